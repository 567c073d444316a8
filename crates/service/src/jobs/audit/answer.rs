//! The audit's answer.

use serde::Serialize;
use serde_json::{Value, json};
use tokenmenu_solver::behaviour::Takings;
use utoipa::ToSchema;

use crate::format::csv;
use crate::jobs::business::Current;
use crate::jobs::read::Input;
use crate::wire::{Overage, PerClass};

/// Today's plans on the usage as it was. Money is a month's mean, except in `months` and `input`.
#[derive(Serialize, ToSchema)]
pub(crate) struct Audit {
    /// The result in a sentence or two.
    pub(crate) summary: String,
    pub(crate) current: Current,
    /// What stands out, in plain words.
    pub(crate) findings: Vec<String>,
    pub(crate) losing: LosingCustomers,
    /// In the order of `current_plans`.
    pub(crate) plans: Vec<AuditedPlan>,
    /// Null if nobody is on list prices.
    #[schema(required)]
    pub(crate) on_list_prices: Option<AuditedPlan>,
    /// Each customer's bill is shared out by its usage at list prices. Empty if the files name no
    /// models.
    pub(crate) models: Vec<AuditedModel>,
    pub(crate) months: Vec<AuditedMonth>,
    /// Every customer, from the largest loss up. Left out if `customers` is false.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub(crate) customers: Option<Vec<AuditedCustomer>>,
    pub(crate) input: Input,
    /// What the figures take for granted, in plain words.
    pub(crate) statements: Vec<String>,
    /// What else a reader should know.
    pub(crate) notes: Vec<String>,
}

/// Revenue, cost and what is left.
#[derive(Clone, Copy, Serialize, ToSchema)]
pub(crate) struct Earnings {
    pub(crate) revenue: f64,
    pub(crate) cost: f64,
    pub(crate) profit: f64,
    /// Profit over revenue; null with no revenue.
    #[schema(required)]
    pub(crate) margin: Option<f64>,
}

impl From<Takings> for Earnings {
    fn from(takings: Takings) -> Self {
        Self {
            revenue: takings.revenue,
            cost: takings.cost,
            profit: takings.profit(),
            margin: (takings.revenue > 0.0).then(|| takings.profit() / takings.revenue),
        }
    }
}

/// The customers whose cost over the period is above their bills.
#[derive(Serialize, ToSchema)]
pub(crate) struct LosingCustomers {
    pub(crate) customers: usize,
    /// Their share of all customers.
    pub(crate) share: f64,
    /// By how much, between them.
    pub(crate) loss: f64,
    /// The fewest of them who make half of that loss.
    pub(crate) customers_with_half: usize,
}

/// A customer who changed plans counts on each for its months there.
#[derive(Serialize, ToSchema)]
pub(crate) struct AuditedPlan {
    pub(crate) name: String,
    pub(crate) fee: f64,
    pub(crate) included: f64,
    pub(crate) overage: Overage,
    /// How many customers hold it in a mean month.
    pub(crate) subscribers: f64,
    /// How many seats they have.
    pub(crate) seats: f64,
    /// How many customers ever held it.
    pub(crate) customers: usize,
    #[serde(flatten)]
    pub(crate) earnings: Earnings,
    /// Their usage at list prices.
    pub(crate) usage: f64,
    /// The share of its customers whose cost over the period is above their bills.
    pub(crate) losing_share: f64,
    pub(crate) losing_customers: usize,
    /// By how much, between them.
    pub(crate) loss: f64,
    /// How many of its customers used nothing.
    pub(crate) idle_customers: usize,
    /// The usage for each seat, at list prices, above which a month costs more than its bill; null
    /// if no month can.
    #[schema(required)]
    pub(crate) break_even_usage: Option<f64>,
    /// The usage from which overage has made up that loss; null if it never does.
    #[schema(required)]
    pub(crate) recovery_usage: Option<f64>,
    /// `break_even_usage` in tokens of each class, at the typical mix. Empty where tokens are not
    /// known.
    #[schema(value_type = BTreeMap<String, f64>)]
    pub(crate) break_even_tokens: PerClass,
    /// The same in typical requests; null where requests are not counted.
    #[schema(required)]
    pub(crate) break_even_requests: Option<f64>,
    /// The share of all allowances that is used; null if the plan has none.
    #[schema(required)]
    pub(crate) allowance_used: Option<f64>,
    /// How many customers used 98% or more of the allowance in some month.
    pub(crate) customers_at_allowance: usize,
    /// The share of customers' months in which they did.
    pub(crate) months_at_allowance: f64,
    /// A customer's cost for each seat in a month, at each percentile from 0 to 100. Empty if the
    /// plan has no customers.
    pub(crate) cost_percentiles: Vec<f64>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct AuditedModel {
    /// Null for what belongs to no model, such as the fees of those who used nothing.
    #[schema(required)]
    pub(crate) model: Option<String>,
    /// Its usage at list prices.
    pub(crate) usage: f64,
    #[serde(flatten)]
    pub(crate) earnings: Earnings,
    /// What its list prices must be multiplied by for allowances to be spent in proportion to cost,
    /// with total usage unchanged. Above 1, it is priced too low against the others. Null unless
    /// the price list has costs.
    #[schema(required)]
    pub(crate) credit_multiplier: Option<f64>,
    /// Whether it costs more than its list price; null unless the price list has costs.
    #[schema(required)]
    pub(crate) below_cost: Option<bool>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct AuditedMonth {
    /// Such as 2026-03; null if the file does not date its months.
    #[schema(required)]
    pub(crate) month: Option<String>,
    pub(crate) customers: usize,
    #[serde(flatten)]
    pub(crate) earnings: Earnings,
}

/// Money is a mean over the whole period, so that the customers add up.
#[derive(Serialize, ToSchema)]
pub(crate) struct AuditedCustomer {
    pub(crate) customer: String,
    /// Its latest plan; null on list prices, or with none.
    #[schema(required)]
    pub(crate) plan: Option<String>,
    /// In how many months it was a customer.
    pub(crate) months: usize,
    pub(crate) usage: f64,
    pub(crate) revenue: f64,
    pub(crate) cost: f64,
    pub(crate) profit: f64,
    /// In how many months it reached its allowance.
    pub(crate) months_at_allowance: usize,
}

impl Audit {
    /// `customers` as CSV.
    pub(crate) fn csv(&self) -> Vec<u8> {
        const COLUMNS: [&str; 8] = [
            "customer",
            "plan",
            "months",
            "usage",
            "revenue",
            "cost",
            "profit",
            "months_at_allowance",
        ];
        let rows = self.customers.iter().flatten().map(AuditedCustomer::cells);
        csv::write(&COLUMNS, rows.map(IntoIterator::into_iter))
    }
}

impl AuditedCustomer {
    fn cells(&self) -> [Value; 8] {
        [
            json!(self.customer),
            json!(self.plan),
            json!(self.months),
            json!(self.usage),
            json!(self.revenue),
            json!(self.cost),
            json!(self.profit),
            json!(self.months_at_allowance),
        ]
    }
}
