//! What a measurement of the elasticity should add to the gain from plans.

use rayon::prelude::*;

use super::design::{self, Design, KnownMonths};
use super::outlook::mean;
use super::{FEWEST_CUSTOMERS, RobustRequest};
use crate::behaviour::{Seller, Worlds};
use crate::plans::{Format, ListPrices, Rounding, TiersRequest};
use crate::{Interrupt, Result};

impl Seller {
    /// In money a month. For each of five equally likely results, the plans that the result would
    /// lead to are set against those advised without it, in the worlds that it would leave.
    pub(crate) fn worth_of_measuring(
        &self,
        standard_error: f64,
        worlds: &Worlds,
        interrupt: &Interrupt,
    ) -> Result<f64> {
        if self.active_customers() < FEWEST_CUSTOMERS {
            return Ok(0.0);
        }
        let unsure = self.quick_design(worlds, interrupt)?;
        let gains = (worlds
            .likely_after_measuring(standard_error)
            .into_par_iter())
        .map(|worlds| {
            let informed = self.quick_design(&worlds, interrupt)?;
            let with = design::blurred_gain(self.simulated(), informed.as_ref(), &worlds);
            let without = design::blurred_gain(self.simulated(), unsure.as_ref(), &worlds);
            Ok(with.max(0.0) - without)
        })
        .collect::<Result<Vec<f64>>>()?;
        Ok(mean(&gains).max(0.0))
    }

    /// The default advice: three rounded two-part plans beside list prices.
    fn quick_design(&self, worlds: &Worlds, interrupt: &Interrupt) -> Result<Option<Design>> {
        let mut plans = TiersRequest::new(3, Format::TwoPart, ListPrices::Keep);
        plans.rounding = Some(Rounding::default());
        let mut request = RobustRequest::new(plans);
        request.worlds = worlds.clone();
        let known = KnownMonths {
            simulated: self.simulated(),
            observed: self.observed(),
        };
        design::roughly_best(known, &request, interrupt)
    }
}
