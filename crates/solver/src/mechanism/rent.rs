//! A buyer's information rent: by the envelope theorem, the integral over the types below him of
//! the rate at which surplus grows with the type.

use crate::numeric::integrate;
use crate::{Interrupt, Result};

/// An increment is not refined beyond this share of the rent so far.
const RENT_ROUNDING: f64 = 1e-11;

/// Integrates the rent once, upwards through rising types.
pub(super) struct Rent<'a> {
    /// The type that `total` belongs to.
    reached: f64,
    total: f64,
    /// The rising types at which the rate jumps or bends, less those already passed.
    breaks: &'a [f64],
    cells: Vec<f64>,
}

impl<'a> Rent<'a> {
    /// Types up to `lowest_served` have no rent.
    pub(super) fn starting_at(lowest_served: f64, breaks: &'a [f64]) -> Self {
        Self {
            reached: lowest_served,
            total: 0.0,
            breaks,
            cells: Vec::new(),
        }
    }

    /// The rent of `theta`, which is no lower than any type asked for before. An error under
    /// `floor` is not refined.
    pub(super) fn up_to(
        &mut self,
        theta: f64,
        rate: impl Fn(f64) -> f64,
        floor: f64,
        interrupt: &Interrupt,
    ) -> Result<f64> {
        if theta > self.reached {
            let passed_count = self.breaks.partition_point(|&next| next < theta);
            let (passed, ahead) = self.breaks.split_at(passed_count);
            self.cells.clear();
            self.cells.push(self.reached);
            self.cells
                .extend(passed.iter().filter(|&&next| next > self.reached));
            self.cells.push(theta);
            self.total += integrate(
                rate,
                &self.cells,
                floor + RENT_ROUNDING * self.total,
                interrupt,
            )?;
            self.reached = theta;
            self.breaks = ahead;
        }
        Ok(self.total)
    }
}
