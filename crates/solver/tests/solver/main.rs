//! The solver against independent answers: closed forms, exhaustive search and buyers' own best responses.

mod advice;
mod extremes;
mod menu;
mod plans;
mod support;
mod tariffs;
mod technology;
mod tiers;
