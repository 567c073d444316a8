//! The paper's results: optimal menus, the tariffs that implement them, and evidence that buyers
//! would follow them.
//!
//! | In the paper | Here |
//! |---|---|
//! | Efficient Allocation, Buyer Indirect Utility | [`Allocation`] |
//! | Constrained Efficient Allocation | [`Rationing`] |
//! | Optimal Menu, Multi-Model Monopoly | [`Menu`] |
//! | Indirect Implementation | [`Menu::tariff`] |
//! | Leader-Fringe Competition | [`Competition`] |
//! | Contractible Tasks | [`Separability`], [`TwoTypes`], [`ValueScale`] |

mod allocation;
mod capacity;
mod certificate;
mod contracts;
mod fringe;
mod menu;
mod rent;
mod tariff;

pub use allocation::{Allocation, ModelUse, TaskPart};
pub use capacity::{Objective, Rationing};
pub use certificate::{Certificate, Deviation};
pub use contracts::{
    Regime, RentCondition, ScaleCertificate, ScaleItem, Separability, TaskContract, TwoTypes,
    ValueScale,
};
pub use fringe::{Benchmark, Benchmarks, Competition, Cutoffs, FringeItem, Optimality, Region};
pub use menu::{Item, Menu, ModelSwitch};
pub use tariff::{Implementation, TariffForm, TariffItem};
