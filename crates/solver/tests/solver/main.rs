//! The solver against independent answers: closed forms, exhaustive search and buyers' own best
//! responses.

mod advice;
mod allocation;
mod behaviour;
mod capacity;
mod capacity_sweep;
mod contracts;
mod estimation;
mod extremes;
mod fringe;
mod fringe_bound;
mod menu;
mod plans;
mod price_test;
mod robust;
mod support;
mod tariffs;
mod technology;
mod tiers;
