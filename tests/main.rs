//! Black-box tests: the real binary, driven as its users drive it.

mod access;
mod cases;
mod clients;
mod conventions;
mod durability;
mod export;
mod harness;
mod inspect;
mod limits;
mod openapi;
mod page;
mod running;
mod scenario_results;
mod scenarios;
