//! One plan, which covers hard caps, overage, commitments and two-part tariffs.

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

/// A plan without its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Terms {
    pub(crate) fee: f64,
    pub(crate) included: f64,
    /// `None` is a hard cap.
    pub(crate) rate: Option<f64>,
}

impl Terms {
    pub(crate) const LIST: Self = Self {
        fee: 0.0,
        included: 0.0,
        rate: Some(1.0),
    };
    pub(crate) const NOTHING: Self = Self {
        fee: 0.0,
        included: 0.0,
        rate: None,
    };

    /// The bill for `usage` at list prices; infinite past a hard cap.
    pub(crate) fn bill(&self, usage: f64) -> f64 {
        if usage <= self.included {
            self.fee
        } else {
            self.fee + self.rate.unwrap_or(f64::INFINITY) * (usage - self.included)
        }
    }

    pub(crate) fn most_usage(&self) -> f64 {
        self.rate.map_or(self.included, |_| f64::INFINITY)
    }

    /// The lowest price per unit of list usage that the plan can come to.
    pub(crate) fn lowest_rate(&self) -> f64 {
        let when_used_up = if self.included > 0.0 {
            self.fee / self.included
        } else {
            f64::INFINITY
        };
        self.rate
            .map_or(when_used_up, |rate| rate.min(when_used_up))
    }

    /// The usages at which the bills of two plans may start or stop being equal.
    fn crossings(&self, other: &Self) -> impl Iterator<Item = f64> {
        let lines = |terms: &Self| {
            [(terms.fee, 0.0)]
                .into_iter()
                .chain(terms.rate.map(|r| (terms.fee - r * terms.included, r)))
        };
        let meetings =
            lines(self).flat_map(move |a| lines(other).map(move |b| (b.0 - a.0) / (a.1 - b.1)));
        meetings
            .chain([0.0, self.included, other.included])
            .filter(|usage| usage.is_finite() && *usage >= 0.0)
    }
}

/// For `fee` the buyer gets `included` money of usage at list prices.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) name: String,
    pub(crate) terms: Terms,
}

impl Plan {
    /// The fee and the included usage are not negative, and a rate is positive.
    pub fn new(name: String, fee: f64, included: f64, overage: Overage) -> Result<Self> {
        check::named(&name, "/name")?;
        check::non_negative(fee, "/fee")?;
        check::non_negative(included, "/included")?;
        let rate = match overage {
            Overage::Blocked => None,
            Overage::ListMultiple(rate) => {
                check::require(
                    rate > 0.0 && rate.is_finite(),
                    "/overage/list_multiple",
                    || {
                        format!(
                            "must be above 0, but is {rate:?}; free usage has no bound, so use a large `included` instead"
                        )
                    },
                )?;
                Some(rate)
            }
        };
        Ok(Self {
            name,
            terms: Terms {
                fee,
                included,
                rate,
            },
        })
    }

    /// Refuses a list in which two plans share a name.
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

    /// The deepest discount on list prices that the plan gives; negative if it is dearer. `None` if it allows no usage.
    pub fn discount(&self) -> Option<f64> {
        Some(1.0 - self.terms.lowest_rate()).filter(|discount| discount.is_finite())
    }

    /// The usage, in money at list prices, from which this plan costs less than list prices would.
    pub fn pays_off_from(&self) -> Option<f64> {
        self.cheapest_from(&[], ListPrices::Keep)
    }

    /// The usage from which this plan costs less than every other of `plans`, and than list prices if they are kept.
    pub fn cheapest_from(&self, plans: &[Self], list_prices: ListPrices) -> Option<f64> {
        let others = plans
            .iter()
            .filter(|plan| plan.name != self.name)
            .map(|plan| plan.terms);
        let others: Vec<Terms> = others
            .chain((list_prices == ListPrices::Keep).then_some(Terms::LIST))
            .collect();
        let usages = others
            .iter()
            .flat_map(|other| self.terms.crossings(other))
            .chain([0.0])
            .collect();
        let usages = crate::numeric::sorted_distinct(usages);
        let cheapest = |usage: f64| {
            others
                .iter()
                .all(|other| self.terms.bill(usage) < other.bill(usage) * (1.0 - 1e-12))
        };
        let ends = usages
            .iter()
            .skip(1)
            .copied()
            .chain([2.0 * usages[usages.len() - 1] + 1.0]);
        usages
            .iter()
            .zip(ends)
            .find(|(from, to)| cheapest(0.5 * (*from + to)))
            .map(|(from, _)| *from)
    }
}
