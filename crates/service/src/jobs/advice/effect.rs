//! What some plans do to the file's own customers.

use serde::Serialize;
use serde_json::{Value, json};
use tokenmenu_solver::advice::{self, Assessment, CustomerBase, Proposal};
use tokenmenu_solver::behaviour::Pricing;
use tokenmenu_solver::plans::{self, ListPrices};
use tokenmenu_usage::Usage;
use utoipa::ToSchema;

use super::context::Context;
use super::risk::Risk;
use crate::format::{Problem, csv};
use crate::jobs::business::{Current, Typical};
use crate::wire::{Finding, OnListPrices, Outcome, PlanReport};

/// The plans, simulated on the file's own customers. With `robust` each figure is a mean over the
/// worlds. Shares are of the customers that have any usage or hold a plan.
#[derive(Serialize, ToSchema)]
pub(crate) struct Effect {
    pub(crate) current: Current,
    /// Empty with `keep_prices`.
    pub(crate) plans: Vec<PlanReport>,
    pub(crate) on_list_prices: OnListPrices,
    /// With `robust`, its `buyer_surplus` is the change in that against today.
    pub(crate) outcome: Outcome,
    pub(crate) profit_change: ProfitChange,
    /// Null without plans, and where today's profit is not above 0.
    #[schema(required)]
    pub(crate) risk: Option<Risk>,
    /// Findings about the plans, as `/v1/evaluate` makes them.
    pub(crate) findings: Vec<Finding>,
    /// Every customer, from the largest bill down. Left out if `customers` is false.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub(crate) customers: Option<Vec<CustomerImpact>>,
    /// How many customers have any usage or hold a plan.
    pub(crate) paying_customers: usize,
}

/// The change in profit against today, by source. The four parts are signed, and add up to `total`.
#[derive(Serialize, ToSchema)]
pub(crate) struct ProfitChange {
    /// Plan fees.
    pub(crate) fees: f64,
    /// Today's usage being charged otherwise than today, included usage too.
    pub(crate) discounts: f64,
    /// The margin on usage added, or lost to a cap or a higher rate. For a new price list, the
    /// change in cost.
    pub(crate) extra_usage: f64,
    /// The profit on customers who leave.
    pub(crate) customers_lost: f64,
    pub(crate) total: f64,
}

/// One customer's month, before and after.
#[derive(Serialize, ToSchema)]
pub(crate) struct CustomerImpact {
    customer: String,
    /// The plan that it most likely takes; null if it stays on list prices or leaves.
    #[schema(required)]
    plan: Option<String>,
    /// Whether it more likely than not stops buying.
    leaves: bool,
    /// The probability of that.
    chance_of_leaving: f64,
    /// Today's bill.
    bill_before: f64,
    bill_after: f64,
    /// Its usage afterwards, in money at list prices.
    usage_after: f64,
    /// Its own gain or loss: the change in what its usage is worth to it, less the change in its
    /// bill.
    customer_gain: f64,
    /// The change in the seller's profit on it.
    profit_change: f64,
}

impl Effect {
    pub(super) fn of(context: &Context, proposal: &Proposal) -> Result<Self, Problem> {
        let pricing = &proposal.pricing;
        if let Some(base) = context.paper() {
            return Self::on_paper(context, base, pricing);
        }
        Ok(Self {
            risk: Risk::in_worlds(context, proposal).filter(|_| !pricing.plans().is_empty()),
            ..Self::new(
                context,
                pricing,
                &proposal.impact.mean,
                context.today().into(),
            )
        })
    }

    /// Today's pricing, which changes nothing.
    pub(super) fn of_keeping(context: &Context) -> Result<Self, Problem> {
        let today = context.seller().pricing();
        if let Some(base) = context.paper() {
            return Self::on_paper(context, base, today);
        }
        let unchanged = context.seller().replay(today, context.interrupt)?;
        Ok(Self {
            plans: Vec::new(),
            findings: Vec::new(),
            ..Self::new(
                context,
                today,
                &unchanged.assessment,
                context.today().into(),
            )
        })
    }

    fn on_paper(
        context: &Context,
        base: &CustomerBase,
        pricing: &Pricing,
    ) -> Result<Self, Problem> {
        let today = base.assess(&[], ListPrices::Keep, context.interrupt)?;
        let today = today.simulation.outcome;
        let current = Current {
            revenue: today.revenue,
            cost: today.cost,
            profit: today.profit,
        };
        let assessment = base.assess(pricing.plans(), pricing.beside_plans(), context.interrupt)?;
        let mut effect = Self::new(context, pricing, &assessment, current);
        effect.paying_customers = base.paying();
        if !pricing.plans().is_empty() {
            effect.risk = Some(Risk::on_paper(context, base, pricing, &assessment)?);
        }
        Ok(effect)
    }

    pub(super) fn new(
        context: &Context,
        pricing: &Pricing,
        assessment: &Assessment,
        current: Current,
    ) -> Self {
        let (plans, simulation) = (pricing.plans(), &assessment.simulation);
        let reports = (plans.iter().zip(&simulation.plans))
            .map(|(plan, takeup)| PlanReport::new(plan, plans, pricing.beside_plans(), *takeup));
        let list_markup = (1.0 - context.business.costs.margin).recip();
        let findings = plans::audit(plans, pricing.beside_plans(), list_markup, simulation);

        let names = &context.business.names;
        let mut customers: Vec<CustomerImpact> = (assessment.customers.iter().zip(names))
            .map(|(impact, name)| CustomerImpact::new(name, impact, plans))
            .collect();
        customers.sort_by(|a, b| b.bill_before.total_cmp(&a.bill_before));
        let mut effect = Self {
            current,
            plans: reports.collect(),
            on_list_prices: simulation.list_prices.into(),
            outcome: simulation.outcome.into(),
            profit_change: assessment.profit_change.into(),
            risk: None,
            findings: Finding::all(findings, plans),
            customers: Some(customers),
            paying_customers: context.seller().active_customers(),
        };
        effect.count_allowances_in(context.usage());
        effect
    }

    /// States the allowances at the prices by which `usage` was valued.
    pub(super) fn count_allowances_in(&mut self, usage: &Usage) {
        let typical = Typical::of(usage);
        for plan in &mut self.plans {
            plan.included_tokens = typical.tokens(plan.included);
            plan.included_requests = typical.requests(plan.included);
        }
    }

    /// How many customers make up `share`.
    pub(crate) fn count(&self, share: f64) -> f64 {
        share * self.paying_customers as f64
    }

    /// `customers` as CSV.
    pub(super) fn customers_csv(&self) -> Vec<u8> {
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
        let rows = self.customers.iter().flatten().map(CustomerImpact::cells);
        csv::write(&COLUMNS, rows.map(IntoIterator::into_iter))
    }
}

impl From<advice::ProfitChange> for ProfitChange {
    fn from(change: advice::ProfitChange) -> Self {
        Self {
            fees: change.fees,
            discounts: change.discounts,
            extra_usage: change.extra_usage,
            customers_lost: change.customers_lost,
            total: change.total(),
        }
    }
}

impl CustomerImpact {
    fn new(name: &str, impact: &advice::CustomerImpact, plans: &[plans::Plan]) -> Self {
        Self {
            customer: name.to_owned(),
            plan: impact.plan.map(|plan| plans[plan].name().to_owned()),
            leaves: impact.chance_of_leaving > 0.5,
            chance_of_leaving: impact.chance_of_leaving,
            bill_before: impact.bill_before,
            bill_after: impact.bill,
            usage_after: impact.usage,
            customer_gain: impact.surplus_change,
            profit_change: impact.profit_change,
        }
    }

    fn cells(&self) -> [Value; 8] {
        [
            json!(self.customer),
            json!(self.plan),
            json!(self.leaves),
            json!(self.bill_before),
            json!(self.bill_after),
            json!(self.usage_after),
            json!(self.customer_gain),
            json!(self.profit_change),
        ]
    }
}
