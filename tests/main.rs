//! Black-box tests: the real binary, driven as its users drive it.

mod access;
mod advice;
mod cases;
mod clients;
mod compression;
mod conventions;
mod durability;
mod export;
mod harness;
mod inspect;
mod layout;
mod limits;
mod openapi;
mod page;
mod paper;
mod plans;
mod pooler;
mod released;
mod report_html;
mod reports;
mod running;
mod scenario_results;
mod scenarios;
mod sources;
mod upgrades;
mod uploads;
