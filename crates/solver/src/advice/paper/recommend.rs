//! The main job: fit a population, find its best plans, and decide whether to trust them.

use super::method::Design;
use super::{CustomerBase, FittedBuyers, Validation};
use crate::advice::request::check_splits;
use crate::advice::{FEWEST_CUSTOMERS, Verdict};
use crate::buyers::Fitter;
use crate::plans::{Effort, Format, Limits, ListPrices, Plan, TiersRequest};
use crate::{Interrupt, Result};

/// Plans are recommended from this held-out profit over today's.
pub const LEAST_RATIO: f64 = 1.01;

/// The best plans for the population behind some customers, and the evidence on them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Advice {
    /// Whether to publish the plans.
    pub verdict: Verdict,
    /// The plans found, whatever the verdict.
    pub plans: Vec<Plan>,
    /// The types that they were fitted to.
    pub buyers: FittedBuyers,
    /// The method's profit on held-out customers, less what existing plans gain by themselves;
    /// `None` with too few.
    pub validation: Option<Validation>,
    /// The same method fitted to the earlier half of the period and scored on the later, where
    /// halves are known.
    pub later_half_ratio: Option<f64>,
    /// What the limits give up in the fitted population, as a share of its profit today;
    /// `None` without limits.
    pub cost_of_limits: Option<f64>,
}

impl CustomerBase {
    /// The exact optimum on a sample tailors plans to its largest customers, so the plans are for a
    /// smooth population instead, and the result is their profit on held-out customers over
    /// `splits` five-fold splits. By default there are up to 50, and fewer for many customers or a
    /// slow search. The same input always gives the same advice.
    ///
    /// # Errors
    ///
    /// If the request is out of range, no plans meet its limits, the bills span too many orders of
    /// magnitude, or `interrupt` is raised.
    pub fn advise(
        &self,
        request: &TiersRequest,
        splits: Option<usize>,
        interrupt: &Interrupt,
    ) -> Result<Advice> {
        request.validate()?;
        let splits = splits.unwrap_or_else(|| self.default_splits(request));
        check_splits(splits)?;
        if self.paying() < FEWEST_CUSTOMERS {
            return Ok(Advice {
                verdict: Verdict::TooFewCustomers,
                plans: Vec::new(),
                buyers: self.fitted_buyers(interrupt)?,
                validation: None,
                later_half_ratio: None,
                cost_of_limits: None,
            });
        }

        let fitter = Fitter::new(interrupt)?;
        let Design {
            buyers,
            tiers,
            profit_today,
        } = self.design(&fitter, &self.ln_bills(), request, Effort::Full, interrupt)?;
        let validation = self.cross_validate(&fitter, request, splits, interrupt)?;
        let unchanged = request.list_prices == ListPrices::Keep
            && tiers.plans.len() == request.limits.existing_plans.len();
        let verdict = if validation.profit_ratio < LEAST_RATIO || unchanged {
            Verdict::NoGain
        } else if validation.low < LEAST_RATIO {
            Verdict::Tentative
        } else {
            Verdict::Firm
        };
        Ok(Advice {
            verdict,
            plans: tiers.plans,
            buyers,
            validation: Some(validation),
            later_half_ratio: self.later_half_ratio(&fitter, request, interrupt)?,
            cost_of_limits: tiers.cost_of_limits.map(|cost| cost / profit_today),
        })
    }

    /// Splits differ less the more customers there are, and a search or many plans make each one
    /// slow.
    fn default_splits(&self, request: &TiersRequest) -> usize {
        let exact = request.format == Format::TwoPart
            || (request.format, request.list_prices) == (Format::MaxSpend, ListPrices::Replace);
        let affordable = if exact && request.limits == Limits::default() {
            50
        } else {
            16
        };
        (30_000 / self.paying())
            .min(affordable)
            .min(1200 / request.count.pow(2))
            .max(2)
    }
}
