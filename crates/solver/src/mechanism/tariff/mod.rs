//! The optimal menu restated as posted prices (Indirect Implementation), where that works.
//!
//! For an item of price t and cost C, meant for type θ with ironed virtual type φ̄:
//!
//! | Form | Up front | Markup on cost |
//! |---|---|---|
//! | Maximum spend | t, for a budget of C | 1 |
//! | Minimum spend | a commitment of t | t/C |
//! | Two-part | a fee of t − C·θ/φ̄ | θ/φ̄ |
//!
//! The first always works. The others let a buyer use more than the menu intends, so his own best
//! response decides whether they do.

mod best_response;
mod implementation;
mod obstacles;
mod terms;

pub use implementation::Implementation;
pub use terms::{TariffForm, TariffItem};
