//! Token capacity that all buyers share (Constrained Efficient Allocation).
//!
//! The constrained optimum is the unconstrained one at costs inflated by shadow costs λ. For profit
//! the same holds with ironed virtual types in place of types. The paper's capacity is per buyer;
//! here one set of shadow costs serves all, and it minimises the convex dual
//!
//! D(λ) = mean surplus of a buyer at costs c + λ, plus λ·capacity per buyer, over λ ≥ 0.
//!
//! Its gradient is the spare capacity. `nodes` makes the buyers a finite list, `demand` totals
//! their spending, `dual` turns that into each class's usage, `newton` finds the minimum for a
//! smoothed choice between models, and `sharpening` takes the smoothing away. `verge` smooths the
//! choice of whether to fine-tune, for the markets that need it.

mod demand;
mod dual;
mod newton;
mod nodes;
mod rationing;
mod sharpening;
mod verge;

pub use rationing::{Objective, Rationing};
