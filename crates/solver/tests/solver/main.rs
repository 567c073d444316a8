//! The solver against independent answers: closed forms, exhaustive search and buyers' own best responses.

mod extremes;
mod menu;
mod support;
mod tariffs;
mod technology;
