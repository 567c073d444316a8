//! The result: the change in profit to expect, its range, and each world.

use serde::Serialize;
use tokenmenu_solver::advice::{self, Proposal, fewest_customers_holding};
use utoipa::ToSchema;

use super::conditions;
use super::context::Context;
use super::world::WorldChange;

/// How many of the customers who bring most are named.
const NAMED: usize = 5;

/// The change in profit, in money a month, for a business of today's size.
#[derive(Serialize, ToSchema)]
pub(crate) struct Outlook {
    /// The mean.
    pub(crate) expected: f64,
    /// The low end of an 80% range over the worlds, the customers and the months to come.
    pub(crate) low: f64,
    /// Its high end.
    pub(crate) high: f64,
    /// The probability that profit falls.
    pub(crate) chance_of_loss: f64,
    /// Today's profit, or a tenth of revenue if that is larger.
    pub(crate) yardstick: f64,
    /// For robust advice, three measurements: `expected` is their mean, or the first if that is
    /// lower. Null for given plans and the paper's, where `expected` is the mean of `worlds`.
    #[schema(required)]
    pub(crate) checks: Option<Checks>,
    /// What must be true for the plans to pay, in a sentence or two.
    pub(crate) pays_if: String,
    /// The part that existing plans bring by themselves; null if there are none.
    #[schema(required)]
    pub(crate) from_existing_plans: Option<f64>,
    pub(crate) worst_world: WorldChange,
    pub(crate) carried_by: CarriedBy,
    /// Each world on the file's own customers, from the second month on. They are ordered by
    /// elasticity, then choice, then churn.
    pub(crate) worlds: Vec<WorldChange>,
}

/// Each is a mean over the worlds, in money a month.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[schema(as = OutlookChecks)]
pub(crate) struct Checks {
    /// The plans, on the customers and months that they were fitted to. It is too hopeful.
    pub(crate) own_customers: f64,
    /// The same search, shown the earlier half of the period and scored on the later.
    pub(crate) later_months: f64,
    /// The same again, scored on other customers than it was shown. It is too gloomy, since most
    /// large customers will still be there.
    pub(crate) other_customers: f64,
}

impl From<advice::Checks> for Checks {
    fn from(checks: advice::Checks) -> Self {
        Self {
            own_customers: checks.own_customers,
            later_months: checks.later_months,
            other_customers: checks.other_customers,
        }
    }
}

/// Whom the change in profit comes from, as a mean over the worlds.
#[derive(Serialize, ToSchema)]
pub(crate) struct CarriedBy {
    /// The fewest customers who bring half of the gain; 0 if there is none.
    pub(crate) customers_with_half: usize,
    /// The few who bring most.
    pub(crate) largest: Vec<Carrier>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Carrier {
    pub(crate) customer: String,
    pub(crate) profit_change: f64,
}

impl Outlook {
    pub(super) fn new(context: &Context, proposal: &Proposal) -> Self {
        let worlds = WorldChange::all(&context.premises.worlds, &proposal.impact.by_world);
        Self {
            expected: proposal.outlook.expected,
            low: proposal.outlook.low,
            high: proposal.outlook.high,
            chance_of_loss: proposal.outlook.chance_of_loss,
            yardstick: context.today().yardstick(),
            checks: None,
            pays_if: conditions::pays_if(&worlds)
                + &conditions::reliance_on_leavers(proposal.impact.mean.profit_change),
            from_existing_plans: None,
            worst_world: WorldChange::worst(&worlds),
            carried_by: CarriedBy::new(context, proposal),
            worlds,
        }
    }
}

impl CarriedBy {
    pub(super) fn new(context: &Context, proposal: &Proposal) -> Self {
        let customers = &proposal.impact.mean.customers;
        let gains: Vec<f64> = customers.iter().map(|one| one.profit_change).collect();
        let mut gainers: Vec<usize> = (0..gains.len()).filter(|&at| gains[at] > 0.0).collect();
        gainers.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        let largest = gainers.into_iter().take(NAMED).map(|position| Carrier {
            customer: context.business.names[position].clone(),
            profit_change: gains[position],
        });
        Self {
            customers_with_half: fewest_customers_holding(0.5, &gains),
            largest: largest.collect(),
        }
    }
}
