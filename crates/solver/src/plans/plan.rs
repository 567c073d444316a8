//! One plan, which covers hard caps, overage, commitments and two-part tariffs.

use super::Terms;
use crate::{Error, Result, check};

/// What happens past a plan's included usage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Overage {
    /// A hard cap.
    Blocked,
    /// More usage costs this multiple of list price: the plan's rate.
    ListMultiple(f64),
}

/// What a buyer who takes no plan can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListPrices {
    /// Stay on list prices, with no fee.
    Keep,
    /// Leave.
    Replace,
}

/// A shape of plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A fee for an allowance, with a hard cap.
    MaxSpend,
    /// A fee for a rate, with nothing included.
    TwoPart,
    /// A commitment to spend the fee at the plan's rate.
    MinSpend,
}

/// For `fee` the buyer gets `included` money of usage at list prices.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) name: String,
    pub(crate) terms: Terms,
}

impl Plan {
    /// A plan whose usage has a price or a cap.
    ///
    /// # Errors
    ///
    /// If the name is empty, the fee or the included usage is negative, or a rate is not positive.
    pub fn new(name: String, fee: f64, included: f64, overage: Overage) -> Result<Self> {
        let mut plan = Self::unlimited(name, fee)?;
        check::non_negative(included, "/included")?;
        plan.terms.included = included;
        plan.terms.rate = match overage {
            Overage::Blocked => None,
            Overage::ListMultiple(rate) => Some(check_rate(rate)?),
        };
        Ok(plan)
    }

    /// A fee for any amount of usage: a rate of 0. The paper's buyers would use without bound, so
    /// it serves only in [`behaviour`](crate::behaviour).
    ///
    /// # Errors
    ///
    /// If the name is empty, or the fee is negative.
    pub fn unlimited(name: String, fee: f64) -> Result<Self> {
        check::named(&name, "/name")?;
        check::non_negative(fee, "/fee")?;
        let terms = Terms {
            fee,
            included: 0.0,
            rate: Some(0.0),
        };
        Ok(Self { name, terms })
    }

    /// Refuses unlimited plans, for the paper's buyers.
    pub(crate) fn check_bounded(plans: &[Self]) -> Result<()> {
        for (position, plan) in plans.iter().enumerate() {
            let rate = plan.terms.rate.map(check_rate).transpose();
            rate.map_err(|error| error.under(format!("/{position}")))?;
        }
        Ok(())
    }

    /// Checks that plans can be told apart.
    ///
    /// # Errors
    ///
    /// If two of them share a name.
    pub fn check_names(plans: &[Self]) -> Result<()> {
        let repeat = check::first_repeat(plans.iter().map(Self::name));
        repeat.map_or(Ok(()), |i| {
            Err(Error::invalid(
                format!("/{i}/name"),
                "another plan has this name; rename one of them",
            ))
        })
    }

    pub(crate) fn terms_of(plans: &[Self]) -> Vec<Terms> {
        plans.iter().map(|plan| plan.terms).collect()
    }

    /// The plan's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the buyer pays whatever he uses.
    pub fn fee(&self) -> f64 {
        self.terms.fee
    }

    /// The usage that the fee covers, in money at list prices.
    pub fn included(&self) -> f64 {
        self.terms.included
    }

    /// What happens past the included usage.
    pub fn overage(&self) -> Overage {
        self.terms
            .rate
            .map_or(Overage::Blocked, Overage::ListMultiple)
    }

    /// The deepest discount on list prices that the plan gives; negative if it is dearer.
    /// `None` if it allows no usage.
    pub fn discount(&self) -> Option<f64> {
        Some(1.0 - self.terms.lowest_rate()).filter(|discount| discount.is_finite())
    }

    /// The usage, in money at list prices, from which this plan costs less than list prices would.
    pub fn pays_off_from(&self) -> Option<f64> {
        self.cheapest_from(&[], ListPrices::Keep)
    }

    /// The usage from which this plan costs less than every other of `plans`, and than list prices
    /// if they are kept.
    pub fn cheapest_from(&self, plans: &[Self], list_prices: ListPrices) -> Option<f64> {
        let others = plans.iter().filter(|plan| plan.name != self.name);
        let mut rivals: Vec<Terms> = others.map(|plan| plan.terms).collect();
        rivals.extend((list_prices == ListPrices::Keep).then_some(Terms::LIST));

        // Between two neighbouring crossings the order of the bills cannot change.
        let crossings = rivals.iter().flat_map(|rival| self.terms.crossings(rival));
        let mut usages = crate::numeric::sorted_distinct(crossings.chain([0.0]).collect());
        usages.push(2.0 * usages[usages.len() - 1] + 1.0);
        let cheapest = usages.windows(2).find(|pair| {
            let middle = 0.5 * (pair[0] + pair[1]);
            let bill = self.terms.bill(middle);
            (rivals.iter()).all(|rival| bill < rival.bill(middle) * (1.0 - 1e-12))
        });
        cheapest.map(|pair| pair[0])
    }

    /// The bill for a month's `usage` at list prices, or for as much of it as a hard cap allows.
    /// `seats` multiply the fee and the included usage.
    pub fn bill(&self, usage: f64, seats: f64) -> f64 {
        let served = self.terms.served(usage, seats);
        self.terms.bill_for_seats(served, seats)
    }
}

fn check_rate(rate: f64) -> Result<f64> {
    let usable = rate > 0.0 && rate.is_finite();
    check::require(usable, "/overage/list_multiple", || {
        format!(
            "must be above 0, but is {rate:?}; free usage has no bound, so use a large `included` \
             instead"
        )
    })?;
    Ok(rate)
}
