//! Black-box tests: the real binary, driven as its users drive it.

mod access;
mod cases;
mod conventions;
mod harness;
mod inspect;
mod openapi;
mod running;
