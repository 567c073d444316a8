//! What some plans do to the file's own customers.

use serde::Serialize;
use serde_json::{Value, json};
use tokenmenu_solver::advice::{self, CustomerBase};
use tokenmenu_solver::{Interrupt, plans};
use tokenmenu_usage::Usage;
use utoipa::ToSchema;

use crate::format::{Problem, csv};
use crate::wire::{Finding, OnListPrices, Outcome, PerClass, PlanReport};

/// The plans, simulated on the file's own customers. Shares are of the customers that have any usage.
#[derive(Serialize, ToSchema)]
pub(crate) struct Effect {
    pub(crate) current: Current,
    /// Empty with `keep_prices`.
    pub(crate) plans: Vec<PlanReport>,
    pub(crate) on_list_prices: OnListPrices,
    pub(crate) outcome: Outcome,
    pub(crate) profit_change: ProfitChange,
    /// Null without plans.
    #[schema(required)]
    pub(crate) risk: Option<Risk>,
    /// Findings about the plans, as `/v1/evaluate` makes them.
    pub(crate) findings: Vec<Finding>,
    /// Every customer, from the largest bill down.
    pub(crate) customers: Vec<CustomerImpact>,
    /// How many customers have any usage.
    pub(crate) paying_customers: usize,
}

/// A month at today's list prices.
#[derive(Serialize, ToSchema)]
pub(crate) struct Current {
    pub(crate) revenue: f64,
    pub(crate) cost: f64,
    pub(crate) profit: f64,
}

/// The change in profit against today, by source. The four parts are signed, and add up to `total`.
#[derive(Serialize, ToSchema)]
pub(crate) struct ProfitChange {
    /// Plan fees.
    pub(crate) fees: f64,
    /// Today's usage being charged less than list price, included usage too.
    pub(crate) discounts: f64,
    /// The margin on usage added, or lost to a cap or a higher rate.
    pub(crate) extra_usage: f64,
    /// The profit on customers who leave.
    pub(crate) customers_lost: f64,
    pub(crate) total: f64,
}

/// How the same plans fare when an assumption is wrong.
#[derive(Serialize, ToSchema)]
pub(crate) struct Risk {
    /// From an elasticity of 1.1 up, recalibrating to today's bills each time.
    pub(crate) by_elasticity: Vec<Sensitivity>,
    /// The elasticity nearest the assumed one at which the plans earn today's profit; null if that range has none.
    #[schema(required)]
    pub(crate) break_even_elasticity: Option<f64>,
    pub(crate) largest_customer: LargestCustomer,
    /// Profit over today's in the later half of the period, of plans fitted to the earlier half alone. Null without
    /// dates, with too few customers, and for given plans.
    #[schema(required)]
    pub(crate) later_half_profit_ratio: Option<f64>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Sensitivity {
    pub(crate) elasticity: f64,
    /// Profit over today's.
    pub(crate) profit_ratio: f64,
}

/// The customer with the largest bill.
#[derive(Serialize, ToSchema)]
pub(crate) struct LargestCustomer {
    pub(crate) customer: String,
    /// Its share of today's revenue.
    pub(crate) share_of_revenue: f64,
    /// Its part of the change in profit; negative if it loses the seller money, and null if there is no gain.
    #[schema(required)]
    pub(crate) share_of_gain: Option<f64>,
    /// Profit over today's among all the others; null if they bring no profit.
    #[schema(required)]
    pub(crate) profit_ratio_without: Option<f64>,
}

/// One customer's month, before and after.
#[derive(Serialize, ToSchema)]
pub(crate) struct CustomerImpact {
    customer: String,
    /// The plan that it takes; null if it stays on list prices or leaves.
    #[schema(required)]
    plan: Option<String>,
    /// Whether it stops buying.
    pub(crate) leaves: bool,
    /// Today's bill, which is also today's usage at list prices.
    bill_before: f64,
    bill_after: f64,
    /// Its usage afterwards, in money at list prices.
    usage_after: f64,
    /// Its own gain or loss: the change in what its usage is worth to it, less the change in its bill.
    customer_gain: f64,
    /// The change in the seller's profit on it.
    profit_change: f64,
}

impl Effect {
    pub(super) fn new(
        usage: &Usage,
        base: &CustomerBase,
        plans: &[plans::Plan],
        list_prices: plans::ListPrices,
        interrupt: &Interrupt,
    ) -> Result<Self, Problem> {
        let today = base
            .assess(&[], plans::ListPrices::Keep, interrupt)?
            .simulation
            .outcome;
        let advice::Assessment {
            simulation,
            customers: impacts,
            profit_change: change,
            ..
        } = base.assess(plans, list_prices, interrupt)?;
        let total = simulation.outcome.profit - today.profit;
        let bill = |i: usize| usage.customers[i].list_value / usage.months;

        let report = |(plan, takeup): (&plans::Plan, &plans::Takeup)| PlanReport {
            included_tokens: typical_tokens(usage, plan.included()),
            ..PlanReport::new(plan, plans, list_prices, *takeup)
        };
        let risk = |risk: advice::Risk| Risk {
            by_elasticity: risk
                .by_elasticity
                .iter()
                .map(|at| Sensitivity {
                    elasticity: at.elasticity,
                    profit_ratio: at.profit_ratio,
                })
                .collect(),
            break_even_elasticity: risk.break_even_elasticity,
            largest_customer: LargestCustomer {
                customer: usage.customers[risk.largest_customer].id.clone(),
                share_of_revenue: bill(risk.largest_customer) / today.revenue,
                share_of_gain: (total > 0.0)
                    .then(|| impacts[risk.largest_customer].profit_change / total),
                profit_ratio_without: risk.profit_ratio_without_largest,
            },
            later_half_profit_ratio: None,
        };
        let customer = |(i, impact): (usize, &advice::CustomerImpact)| CustomerImpact {
            customer: usage.customers[i].id.clone(),
            plan: impact.plan.map(|plan| plans[plan].name().to_owned()),
            leaves: bill(i) > 0.0
                && impact.plan.is_none()
                && list_prices == plans::ListPrices::Replace,
            bill_before: bill(i),
            bill_after: impact.bill,
            usage_after: impact.usage,
            customer_gain: impact.surplus_change,
            profit_change: impact.profit_change,
        };
        let mut customers: Vec<_> = impacts.iter().enumerate().map(customer).collect();
        customers.sort_by(|a, b| b.bill_before.total_cmp(&a.bill_before));

        let advice::ProfitChange {
            fees,
            discounts,
            extra_usage,
            customers_lost,
            ..
        } = change;
        let findings = plans::audit(
            plans,
            list_prices,
            base.calibration().cost_index().recip(),
            &simulation,
        );
        Ok(Self {
            current: Current {
                revenue: today.revenue,
                cost: today.cost,
                profit: today.profit,
            },
            plans: plans.iter().zip(&simulation.plans).map(report).collect(),
            on_list_prices: simulation.list_prices.into(),
            outcome: simulation.outcome.into(),
            profit_change: ProfitChange {
                fees,
                discounts,
                extra_usage,
                customers_lost,
                total,
            },
            risk: (!plans.is_empty())
                .then(|| base.risk(plans, list_prices, interrupt))
                .transpose()?
                .map(risk),
            findings: Finding::all(findings, plans),
            customers,
            paying_customers: base.paying(),
        })
    }

    /// How many customers make up `share`.
    pub(crate) fn count(&self, share: f64) -> usize {
        (share * self.paying_customers as f64).round() as usize
    }

    /// `customers` as CSV.
    pub(crate) fn customers_csv(&self) -> Vec<u8> {
        const COLUMNS: [&str; 8] = [
            "customer",
            "plan",
            "leaves",
            "bill_before",
            "bill_after",
            "usage_after",
            "customer_gain",
            "profit_change",
        ];
        let row = |one: &CustomerImpact| {
            let figures = [
                one.bill_before,
                one.bill_after,
                one.usage_after,
                one.customer_gain,
                one.profit_change,
            ];
            [json!(one.customer), json!(one.plan), json!(one.leaves)]
                .into_iter()
                .chain(figures.map(Value::from))
        };
        csv::write(&COLUMNS, self.customers.iter().map(row))
    }
}

/// `included` money of usage, in tokens at the mix of the whole file.
fn typical_tokens(usage: &Usage, included: f64) -> PerClass {
    let Some(classes) = usage.classes.as_ref().filter(|_| included > 0.0) else {
        return PerClass::new();
    };
    let value: f64 = classes
        .named()
        .iter()
        .map(|(_, class)| class.list_value)
        .sum();
    let used = classes
        .named()
        .into_iter()
        .filter(|(_, class)| class.tokens > 0 && value > 0.0);
    used.map(|(name, class)| {
        (
            name.to_owned(),
            (class.tokens as f64 * included / value).round(),
        )
    })
    .collect()
}
