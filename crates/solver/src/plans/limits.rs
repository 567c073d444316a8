//! What a team will not give up for profit.

use super::{ListPrices, Offers, Plan, Terms};
use crate::{Market, Result, check};

/// A share that misses its limit by less than this is rounding.
const SLACK: f64 = 1e-9;

/// Limits on the plans to be found. They bind the new plans; existing ones stay as they are.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The highest fee.
    pub max_fee: Option<f64>,
    /// The lowest rate as a multiple of list price. For a hard cap that is the fee over the
    /// included usage.
    pub min_rate: Option<f64>,
    /// The least share of buyers who must still buy. One who would pay over twice list price for
    /// more usage than his plan gives him does not count.
    pub min_served_share: Option<f64>,
    /// The least share of buyers on each plan.
    pub min_plan_share: Option<f64>,
    /// Plans that stay on offer unchanged. They count towards the number of plans.
    pub existing_plans: Vec<Plan>,
}

impl Limits {
    /// The checks that need no market.
    pub(crate) fn validate(&self, count: usize) -> Result<()> {
        self.max_fee
            .map_or(Ok(()), |fee| check::non_negative(fee, "/max_fee"))?;
        self.min_rate
            .map_or(Ok(()), |rate| check::positive(rate, "/min_rate"))?;
        check::share(self.min_served_share.unwrap_or(0.0), "/min_served_share")?;
        check::share(self.min_plan_share.unwrap_or(0.0), "/min_plan_share")?;
        Plan::check_names(&self.existing_plans).map_err(|error| error.under("/existing_plans"))?;
        check::require(
            self.existing_plans.len() <= count,
            "/existing_plans",
            || {
                format!(
                    "existing plans count towards the {count} asked for; ask for at least {}",
                    self.existing_plans.len()
                )
            },
        )
    }

    pub(super) fn check_reachable(&self, market: &Market) -> Result<()> {
        Plan::check_bounded(&self.existing_plans)
            .map_err(|error| error.under("/existing_plans"))?;
        let buying = market.buyers().share_from(f64::MIN_POSITIVE);
        check::require(
            self.min_served_share
                .is_none_or(|share| share <= buying + SLACK),
            "/min_served_share",
            || format!("only {buying:.4} of the buyers value the product at all; lower it"),
        )
    }

    pub(super) fn existing(&self) -> impl Iterator<Item = Terms> {
        self.existing_plans.iter().map(|plan| plan.terms)
    }

    pub(crate) fn allow(&self, terms: &Terms) -> bool {
        self.max_fee.is_none_or(|most| terms.fee <= most)
            && self
                .min_rate
                .is_none_or(|least| terms.lowest_rate() >= least * (1.0 - 1e-14))
    }

    /// How far `offers`, which have these `shares` of the buyers, are from meeting the limits. 0
    /// meets them.
    pub(super) fn shortfall(
        &self,
        offers: &Offers,
        shares: &[f64],
        list_prices: ListPrices,
    ) -> f64 {
        let beyond_slack = |gap: f64| (gap - SLACK).max(0.0);
        let served = match (self.min_served_share, list_prices) {
            (Some(_), ListPrices::Replace) => {
                offers.unrationed_share().min(shares[1..].iter().sum())
            }
            _ => shares.iter().sum(),
        };
        let least = self.min_plan_share.unwrap_or(0.0);
        // A plan that nobody picks is dropped, so a thin one can be mended from either side.
        let thin = shares[1 + self.existing_plans.len()..]
            .iter()
            .map(|&share| share.min(beyond_slack(least - share)));
        beyond_slack(self.min_served_share.unwrap_or(0.0) - served) + thin.sum::<f64>()
    }
}
