//! What a request for advice, or for an evaluation, may ask.

use serde::{Deserialize, Serialize};
use tokenmenu_solver::advice::RobustRequest;
use tokenmenu_solver::behaviour::{Pricing, Worlds};
use tokenmenu_solver::plans::{ListPrices, TiersRequest};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::runtime::{Limits, at_most};
use crate::wire::{Plan, PlanFormat, PlanLimits, Rounding};

/// The plans that a seller on list prices is advised at most, unless it asks for another number.
const DEFAULT_PLANS: usize = 3;
/// The plans that a seller of subscriptions may be advised to add.
const DEFAULT_NEW_TIERS: usize = 2;

/// How customers are taken to behave. `robust` tries many ways, on each customer's own months.
/// `paper` takes them to be the paper's buyers, with one elasticity and the same usage each month.
#[derive(
    Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize, ToSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Behaviour {
    #[default]
    Robust,
    Paper,
}

/// Which table an answer in CSV holds: each customer under the plans, or the replay's old and new
/// bills by plan, model and customer.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CsvTable {
    #[default]
    Customers,
    Replay,
}

/// What advice to give.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AdviceOptions {
    /// The gross margin at list prices, such as 0.6. Needed unless the price list has costs; given
    /// both, the costs are scaled to meet it. With `current_plans` it is 0 for a supplier's bill.
    #[schema(minimum = -10, maximum = 0.999)]
    pub(crate) margin: Option<f64>,
    /// `robust` by default.
    pub(crate) behaviour: Behaviour,
    /// The percentage by which usage rises when prices fall by one percent. By default the worlds
    /// have five, from 0.5 to 1.8. With `paper` it must exceed 1, and is 1/margin by default.
    #[schema(minimum = 0, maximum = 1000)]
    pub(crate) elasticity: Option<f64>,
    /// The lowest and the highest of five evenly spaced elasticities.
    #[schema(min_items = 2, max_items = 2)]
    pub(crate) elasticity_range: Option<Vec<f64>>,
    /// The share of the yardstick that the worst world may lose; 0.02 by default.
    #[schema(minimum = 0, maximum = 1)]
    pub(crate) max_loss: Option<f64>,
    /// At most this many plans, those of today included. By default 3, or today's and 2 more.
    #[schema(minimum = 1)]
    pub(crate) plans: Option<usize>,
    /// `two_part` by default. It does not apply with `current_plans`.
    pub(crate) format: PlanFormat,
    /// Withdraw list prices.
    pub(crate) replace_prices: bool,
    /// Shares in these are of the file's customers, or with `paper` of the fitted population.
    pub(crate) limits: Option<PlanLimits>,
    /// Whether to round the plans; true by default.
    pub(crate) round: bool,
    /// How to round them.
    pub(crate) rounding: Option<Rounding>,
    /// How many five-fold splits to validate on. By default 1, or with `paper` up to 50.
    #[schema(minimum = 1, maximum = 200)]
    pub(crate) splits: Option<usize>,
    /// With `current_plans`, the share of each plan's customers who may pay more, or be cut off, at
    /// unchanged usage; 0.1 by default.
    #[schema(minimum = 0, maximum = 1)]
    pub(crate) max_worse_off: Option<f64>,
    /// With `current_plans`, whether their fees may change.
    pub(crate) change_fees: bool,
    /// Says that customers paid list prices by the token, though the file looks like fees.
    pub(crate) per_token: bool,
    /// Whether to list the customers; true by default.
    pub(crate) customers: bool,
    /// The table for `Accept: text/csv`; `customers` by default.
    pub(crate) table: CsvTable,
}

impl Default for AdviceOptions {
    fn default() -> Self {
        Self {
            margin: None,
            behaviour: Behaviour::Robust,
            elasticity: None,
            elasticity_range: None,
            max_loss: None,
            plans: None,
            format: PlanFormat::TwoPart,
            replace_prices: false,
            limits: None,
            round: true,
            rounding: None,
            splits: None,
            max_worse_off: None,
            change_fees: false,
            per_token: false,
            customers: true,
            table: CsvTable::Customers,
        }
    }
}

/// The plans to try on the customers.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AppraisalOptions {
    /// As for advice.
    #[schema(minimum = -10, maximum = 0.999)]
    pub(crate) margin: Option<f64>,
    /// As for advice.
    pub(crate) behaviour: Behaviour,
    /// As for advice.
    #[schema(minimum = 0, maximum = 1000)]
    pub(crate) elasticity: Option<f64>,
    /// As for advice.
    #[schema(min_items = 2, max_items = 2)]
    pub(crate) elasticity_range: Option<Vec<f64>>,
    /// A note says so if the worst world loses more than this share of the yardstick; 0.02 by
    /// default.
    #[schema(minimum = 0, maximum = 1)]
    pub(crate) max_loss: Option<f64>,
    /// Monthly plans, in the money of the price list, in place of the `proposal` part. With
    /// `current_plans` they are the whole new line-up. A rate of 0 is an unlimited plan.
    pub(crate) plans: Option<Vec<Plan>>,
    /// Withdraw list prices.
    pub(crate) replace_prices: bool,
    /// As for advice.
    pub(crate) per_token: bool,
    /// As for advice.
    pub(crate) customers: bool,
    /// As for advice.
    pub(crate) table: CsvTable,
}

impl Default for AppraisalOptions {
    fn default() -> Self {
        Self {
            margin: None,
            behaviour: Behaviour::Robust,
            elasticity: None,
            elasticity_range: None,
            max_loss: None,
            plans: None,
            replace_prices: false,
            per_token: false,
            customers: true,
            table: CsvTable::Customers,
        }
    }
}

/// What both kinds of request take for granted.
pub(super) struct Premises {
    pub(super) margin: Option<f64>,
    pub(super) behaviour: Behaviour,
    pub(super) elasticity: Option<f64>,
    pub(super) worlds: Worlds,
    /// Whether the user chose the worlds' elasticities.
    pub(super) worlds_are_given: bool,
}

impl Premises {
    fn new(
        margin: Option<f64>,
        behaviour: Behaviour,
        elasticity: Option<f64>,
        range: Option<&[f64]>,
    ) -> Result<Self, Problem> {
        let worlds = match (elasticity, range) {
            (None, None) => Worlds::default(),
            (Some(elasticity), None) => Worlds::with_elasticity(elasticity)?,
            (None, Some(&[low, high])) => Worlds::with_elasticity_range(low, high)?,
            (None, Some(_)) => {
                let detail = "give two elasticities, the lowest and the highest";
                return Err(Problem::invalid("/elasticity_range", detail));
            }
            (Some(_), Some(_)) => {
                let detail = "give one elasticity or a range, not both";
                return Err(Problem::invalid("/elasticity_range", detail));
            }
        };
        Ok(Self {
            margin,
            behaviour,
            elasticity,
            worlds,
            worlds_are_given: elasticity.is_some() || range.is_some(),
        })
    }
}

impl AdviceOptions {
    pub(super) fn premises(&self) -> Result<Premises, Problem> {
        let range = self.elasticity_range.as_deref();
        Premises::new(self.margin, self.behaviour, self.elasticity, range)
    }

    pub(super) fn request(
        &self,
        today: &Pricing,
        worlds: &Worlds,
        limits: &Limits,
    ) -> Result<RobustRequest, Problem> {
        self.check_that_all_apply(today)?;
        let count = match (self.plans, today.plans().len()) {
            (Some(0), _) => return Err(Problem::invalid("/plans", "ask for at least 1 plan")),
            (Some(count), _) => count,
            (None, 0) => DEFAULT_PLANS,
            (None, held) => (held + DEFAULT_NEW_TIERS).min(limits.plans),
        };
        at_most(limits.plans, count, "plans", "/plans")?;

        let list_prices = list_prices(today, self.replace_prices);
        let mut plans = TiersRequest::new(count, self.format.into(), list_prices);
        plans.limits = self.limits.clone().unwrap_or_default().build(limits)?;
        if self.round {
            plans.rounding = Some(self.rounding.unwrap_or_default().build()?);
        }
        let mut request = RobustRequest::new(plans);
        request.worlds = worlds.clone();
        request.max_loss = self.max_loss.unwrap_or(request.max_loss);
        request.max_worse_off = self.max_worse_off.unwrap_or(request.max_worse_off);
        request.change_fees = self.change_fees;
        request.splits = self.splits;
        Ok(request)
    }

    /// An option that would be ignored is refused, so that nobody relies on it.
    fn check_that_all_apply(&self, today: &Pricing) -> Result<(), Problem> {
        const NEEDS_PLANS: &str =
            "applies to a seller of subscriptions; give `current_plans` (--current-plans) too";
        const NEEDS_LIST: &str = "applies to a seller on list prices; with current plans, leave it \
                                  out, or evaluate a line-up of your own";
        let has_plans = !today.plans().is_empty();
        let misplaced = [
            (
                !self.round && self.rounding.is_some(),
                "/rounding",
                "says how to round, but `round` is false; give one or the other",
            ),
            (
                self.behaviour == Behaviour::Paper && self.max_loss.is_some(),
                "/max_loss",
                "does not bind the paper's plans; leave it out, or use the robust behaviour",
            ),
            (!has_plans && self.change_fees, "/change_fees", NEEDS_PLANS),
            (
                !has_plans && self.max_worse_off.is_some(),
                "/max_worse_off",
                NEEDS_PLANS,
            ),
            (
                has_plans && self.replace_prices,
                "/replace_prices",
                NEEDS_LIST,
            ),
            (
                has_plans && self.format != PlanFormat::TwoPart,
                "/format",
                NEEDS_LIST,
            ),
        ];
        match misplaced
            .into_iter()
            .find(|(is_misplaced, ..)| *is_misplaced)
        {
            Some((_, pointer, detail)) => Err(Problem::invalid(pointer, detail)),
            None => Ok(()),
        }
    }
}

impl AppraisalOptions {
    pub(super) fn premises(&self) -> Result<Premises, Problem> {
        if self
            .max_loss
            .is_some_and(|share| !(0.0..=1.0).contains(&share))
        {
            let detail = "is a share, so it must lie between 0 and 1";
            return Err(Problem::invalid("/max_loss", detail));
        }
        let range = self.elasticity_range.as_deref();
        Premises::new(self.margin, self.behaviour, self.elasticity, range)
    }
}

/// List prices stay on offer if they are today, unless they are withdrawn.
pub(super) fn list_prices(today: &Pricing, withdrawn: bool) -> ListPrices {
    if withdrawn {
        ListPrices::Replace
    } else {
        today.beside_plans()
    }
}
