//! Price tests: give some customers another price, and measure the elasticity that advice
//! otherwise has to guess.
//!
//! Usage is valued at list prices throughout, before any discount. Elasticity here is the e for
//! which a price multiple m multiplies usage by m^(−e). A customer who stops counts as zero usage.

mod assignment;
mod comparison;
mod design;
mod forecast;
mod reading;
mod subject;
mod uncontrolled;

pub use comparison::{Interval, WIDEST};
pub use design::{Needed, TestDesign, TestPlan, TestVerdict};
pub use forecast::TELLING_ERROR;
pub use reading::{ArmMonth, Evidence, SizeGroup, Stopping, TestMonth, TestReading};
pub use subject::TestRun;
