//! What usage costs the seller: from the margin, from the price list, or from both.

use std::ops::RangeInclusive;

use tokenmenu_usage::Usage;

use crate::format::Problem;
use crate::format::words::percent;

/// A seller by the token must earn something on a token.
const MARGINS_ON_LIST_PRICES: RangeInclusive<f64> = 0.001..=0.999;
/// With subscriptions, list prices are only a unit of account, and may be at cost or below it.
const MARGINS_WITH_PLANS: RangeInclusive<f64> = -10.0..=0.999;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Costs {
    /// The gross margin at list prices.
    pub(crate) margin: f64,
    source: Source,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    /// All usage has the margin.
    Margin,
    /// The price list has costs.
    PriceList,
    /// It has, and they imply this margin, so they are scaled to meet the one given.
    Scaled { implied: f64 },
}

impl Costs {
    pub(crate) fn new(
        usage: &Usage,
        margin: Option<f64>,
        has_plans: bool,
    ) -> Result<Self, Problem> {
        let implied = (usage.cost())
            .map(|cost| 1.0 - cost / usage.list_value())
            .filter(|margin| margin.is_finite());
        let (margin, source) = match (margin, implied) {
            (Some(margin), Some(implied @ ..1.0)) => (margin, Source::Scaled { implied }),
            (Some(margin), _) => (margin, Source::Margin),
            (None, Some(implied)) => (implied, Source::PriceList),
            (None, None) => return Err(Problem::invalid("/margin", missing(has_plans))),
        };
        let allowed = if has_plans {
            MARGINS_WITH_PLANS
        } else {
            MARGINS_ON_LIST_PRICES
        };
        let costs = Self { margin, source };
        if allowed.contains(&margin) {
            Ok(costs)
        } else {
            Err(Problem::invalid("/margin", costs.out_of_range(&allowed)))
        }
    }

    /// The cost of usage that has this list value, and this cost by the price list.
    pub(crate) fn of(&self, list_value: f64, listed_cost: Option<f64>) -> f64 {
        match (self.source, listed_cost) {
            (Source::PriceList, Some(cost)) => cost,
            (Source::Scaled { implied }, Some(cost)) => {
                cost * (1.0 - self.margin) / (1.0 - implied)
            }
            _ => (1.0 - self.margin) * list_value,
        }
    }

    /// Whether customers and models can differ in their margin.
    pub(crate) fn are_listed(&self) -> bool {
        !matches!(self.source, Source::Margin)
    }

    /// How usage is costed under a new price list; `None` if the costs stay as they are.
    pub(crate) fn after_repricing(&self, repriced: &Usage) -> Option<Self> {
        match (self.source, repriced.cost()) {
            (Source::Margin, Some(_)) => Some(Self {
                source: Source::PriceList,
                ..*self
            }),
            (_, Some(_)) => Some(*self),
            // At a margin of 0 the price list is the supplier's.
            (Source::Margin, None) if self.margin == 0.0 => Some(*self),
            (_, None) => None,
        }
    }

    pub(crate) fn statement(&self) -> String {
        let margin = percent(self.margin);
        match self.source {
            Source::Margin if self.margin == 0.0 => {
                "The margin at list prices is 0, so the file's money is what the usage costs you."
                    .into()
            }
            Source::Margin if self.margin < 0.0 => format!(
                "The margin at list prices is {margin}, so usage costs you more than the file's \
                 money. That is not your margin after fees, which is worked out: if the file is \
                 your supplier's bill, give a margin of 0."
            ),
            Source::Margin => format!("The gross margin at list prices is {margin} on all usage."),
            Source::PriceList => format!(
                "The gross margin at list prices is {margin}, from the price list's costs; each \
                 customer has its own."
            ),
            Source::Scaled { implied } => format!(
                "The gross margin at list prices is {margin}, as you gave it. The price list's \
                 costs imply {}, and were scaled to match.",
                percent(implied)
            ),
        }
    }

    fn out_of_range(&self, allowed: &RangeInclusive<f64>) -> String {
        let (margin, least, most) = (self.margin, allowed.start(), allowed.end());
        let fault = match self.source {
            Source::PriceList => format!(
                "the price list's costs come to {} of list prices, and the gross margin must be \
                 from {} to {}; check the costs, or give the margin",
                percent(1.0 - margin),
                percent(*least),
                percent(*most)
            ),
            _ => format!(
                "the gross margin must be a share from {least} to {most}, such as 0.6 for 60%, but \
                 is {margin:?}"
            ),
        };
        if margin < *least && *least > 0.0 {
            format!(
                "{fault}. If you sell subscriptions, give `current_plans` (--current-plans), and \
                 with your supplier's bill a margin of 0"
            )
        } else {
            fault
        }
    }
}

fn missing(has_plans: bool) -> String {
    let supplier = if has_plans {
        "; for your supplier's bill give 0"
    } else {
        ""
    };
    format!(
        "the gross margin is needed, such as 0.6, unless the price list has costs (`input_cost` \
         and so on){supplier}"
    )
}
