//! The paper's results: optimal menus, the tariffs that implement them, and evidence that buyers would follow them.

mod certificate;
mod fringe;
mod menu;
mod tariff;

pub use certificate::{Certificate, Deviation};
pub use fringe::{Benchmark, Benchmarks, Competition, Cutoffs, FringeItem, Optimality, Region};
pub use menu::{Item, Menu, ModelSwitch};
pub use tariff::{Implementation, TariffForm, TariffItem};
