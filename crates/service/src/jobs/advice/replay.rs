//! New pricing on the same usage: old and new bills side by side.

use serde::Serialize;
use serde_json::{Value, json};
use tokenmenu_solver::advice::Assessment;
use tokenmenu_solver::behaviour::{self, CustomerReplay, Pricing, Takings};
use tokenmenu_usage::Usage;
use utoipa::ToSchema;

use super::context::Context;
use crate::format::words::to_the_cent;
use crate::format::{Problem, csv};
use crate::jobs::business::ByModel;

/// Arithmetic with no assumption about behaviour: all months, at unchanged usage. Money is a
/// month's mean.
#[derive(Serialize, ToSchema)]
pub(crate) struct Replay {
    /// The change in profit if everybody stays on their own plan. A customer whose plan is
    /// withdrawn takes the cheapest.
    pub(crate) staying: f64,
    /// The change in profit if everybody takes the one plan that is cheapest for them over the
    /// period without cutting their usage.
    pub(crate) switching: f64,
    /// The largest share of any plan's customers who, staying, would pay more or be cut off. A
    /// customer whose plan is withdrawn counts.
    pub(crate) worse_off_share: f64,
    pub(crate) worse_off: WorseOff,
    /// Bills if everybody stays, by the plan that each month was spent on. A null name is list
    /// prices, and usage that no plan covered.
    pub(crate) plans: Vec<BillChange>,
    /// The same by model: each customer's bill is shared out by its usage at list prices. A null
    /// name holds what belongs to no model, such as the fees of those who used nothing.
    pub(crate) models: Vec<BillChange>,
    /// The same by customer, from the largest rise down. Advice lists only those whose bill or
    /// usage changes. Left out if `customers` is false.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub(crate) customers: Option<Vec<CustomerBills>>,
    /// What staying does, as the worlds' figures are given.
    #[serde(skip)]
    pub(super) assessment: Assessment,
}

/// The customers who, staying, would pay more, be cut off or lose their plan.
#[derive(Default, Serialize, ToSchema)]
pub(crate) struct WorseOff {
    pub(crate) customers: usize,
    /// How much more they would pay between them.
    pub(crate) extra_paid: f64,
    /// The usage that they would be refused, at list prices.
    pub(crate) usage_cut_off: f64,
    /// The profit given up by leaving them on their old terms.
    pub(crate) cost_of_old_terms: f64,
}

/// Money is to the cent.
#[derive(Serialize, ToSchema)]
pub(crate) struct BillChange {
    #[schema(required)]
    pub(crate) name: Option<String>,
    pub(crate) bill_before: f64,
    pub(crate) bill_after: f64,
    pub(crate) cost_before: f64,
    pub(crate) cost_after: f64,
}

/// Money is to the cent. A null plan is list prices.
#[derive(Serialize, ToSchema)]
pub(crate) struct CustomerBills {
    pub(crate) customer: String,
    /// Its latest plan, or if it is worse off, the one on which it is.
    #[schema(required)]
    pub(crate) plan_before: Option<String>,
    #[schema(required)]
    plan_after: Option<String>,
    pub(crate) bill_before: f64,
    pub(crate) bill_after: f64,
    cost_before: f64,
    cost_after: f64,
    /// The usage that a hard cap would refuse, at list prices.
    pub(crate) usage_cut_off: f64,
    pub(crate) worse_off: bool,
    /// The plan that would be cheapest for it without cutting its usage.
    #[schema(required)]
    cheapest_plan: Option<String>,
    cheapest_bill: f64,
}

/// Which customers a replay lists.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listed {
    All,
    Changed,
}

impl Replay {
    /// `repriced` is the same usage, valued by a new price list.
    pub(super) fn new(
        context: &Context,
        pricing: &Pricing,
        repriced: Option<&Usage>,
        listed: Listed,
    ) -> Result<Self, Problem> {
        let (business, interrupt) = (&context.business, context.interrupt);
        let replay = match repriced {
            None => business.seller.replay(pricing, interrupt)?,
            Some(usage) => {
                let months = business.repriced_months(usage);
                (business.seller).replay_repriced(pricing, &months, interrupt)?
            }
        };
        let today = business.seller.pricing();
        let mut customers: Vec<CustomerBills> = (replay.customers.iter().zip(&business.names))
            .filter(|(one, _)| listed == Listed::All || is_changed(one))
            .map(|(one, name)| CustomerBills::new(name, one, today, pricing))
            .collect();
        customers.sort_by(|a, b| b.harm().total_cmp(&a.harm()));
        Ok(Self {
            staying: replay.staying,
            switching: replay.switching,
            worse_off_share: replay.worse_off_share,
            worse_off: WorseOff::of(&replay.customers),
            plans: by_plan(&replay, today),
            models: by_model(context, &replay, repriced),
            customers: Some(customers),
            assessment: replay.assessment,
        })
    }

    /// One table, whose first column says whether a row is a plan, a model or a customer.
    pub(super) fn csv(replay: Option<&Self>) -> Vec<u8> {
        const COLUMNS: [&str; 12] = [
            "by",
            "name",
            "bill_before",
            "bill_after",
            "cost_before",
            "cost_after",
            "plan_before",
            "plan_after",
            "usage_cut_off",
            "worse_off",
            "cheapest_plan",
            "cheapest_bill",
        ];
        let mut rows = Vec::new();
        if let Some(replay) = replay {
            rows.extend(replay.plans.iter().map(|plan| plan.cells("plan")));
            rows.extend(replay.models.iter().map(|model| model.cells("model")));
            rows.extend(replay.customers.iter().flatten().map(CustomerBills::cells));
        }
        for row in &mut rows {
            row.resize(COLUMNS.len(), Value::Null);
        }
        csv::write(&COLUMNS, rows.iter().map(|row| row.iter()))
    }
}

fn is_changed(customer: &CustomerReplay) -> bool {
    customer.worse_off || customer.staying.takings != customer.today.takings
}

fn by_plan(replay: &behaviour::Replay, today: &Pricing) -> Vec<BillChange> {
    let plans = [None].into_iter().chain((0..today.plans().len()).map(Some));
    (plans.zip(&replay.by_plan_today))
        .filter(|(plan, row)| plan.is_some() || row.before != Takings::default())
        .map(|(plan, row)| BillChange::new(name_of(today, plan), row.before, row.after))
        .collect()
}

fn by_model(
    context: &Context,
    replay: &behaviour::Replay,
    repriced: Option<&Usage>,
) -> Vec<BillChange> {
    let business = &context.business;
    let customers = &replay.customers;
    let before = ByModel::today(business, customers.iter().map(|one| one.today.takings));
    let after = customers.iter().map(|one| one.staying.takings);
    let after = match repriced {
        Some(usage) => ByModel::repriced(business, usage, after),
        None => ByModel::today(business, after),
    };
    let rows = before.rows().into_iter().map(|old| {
        let new = after.takings_of(old.model);
        BillChange::new(old.model.map(str::to_owned), old.takings, new)
    });
    rows.collect()
}

fn name_of(pricing: &Pricing, plan: Option<usize>) -> Option<String> {
    plan.map(|plan| pricing.plans()[plan].name().to_owned())
}

impl WorseOff {
    fn of(customers: &[CustomerReplay]) -> Self {
        let mut sum = Self::default();
        for customer in customers.iter().filter(|one| one.worse_off) {
            let (before, after) = (customer.today.takings, customer.staying.takings);
            sum.customers += 1;
            sum.extra_paid += (after.revenue - before.revenue).max(0.0);
            sum.usage_cut_off += customer.staying.cut_off;
            sum.cost_of_old_terms += after.profit() - customer.profit_on_old_terms;
        }
        sum
    }
}

impl BillChange {
    fn new(name: Option<String>, before: Takings, after: Takings) -> Self {
        Self {
            name,
            bill_before: to_the_cent(before.revenue),
            bill_after: to_the_cent(after.revenue),
            cost_before: to_the_cent(before.cost),
            cost_after: to_the_cent(after.cost),
        }
    }

    fn cells(&self, kind: &str) -> Vec<Value> {
        vec![
            json!(kind),
            json!(self.name),
            json!(self.bill_before),
            json!(self.bill_after),
            json!(self.cost_before),
            json!(self.cost_after),
        ]
    }
}

impl CustomerBills {
    fn new(name: &str, replay: &CustomerReplay, today: &Pricing, proposed: &Pricing) -> Self {
        let plan_before = name_of(today, replay.worse_off_on.or(replay.today.plan));
        let mut names = proposed.plans().iter().map(|plan| plan.name().to_owned());
        let successor = names.find(|name| Some(name) == plan_before.as_ref());
        Self {
            customer: name.to_owned(),
            plan_before,
            plan_after: successor.or_else(|| name_of(proposed, replay.staying.plan)),
            bill_before: to_the_cent(replay.today.takings.revenue),
            bill_after: to_the_cent(replay.staying.takings.revenue),
            cost_before: to_the_cent(replay.today.takings.cost),
            cost_after: to_the_cent(replay.staying.takings.cost),
            usage_cut_off: to_the_cent(replay.staying.cut_off),
            worse_off: replay.worse_off,
            cheapest_plan: name_of(proposed, replay.switching.plan),
            cheapest_bill: to_the_cent(replay.switching.takings.revenue),
        }
    }

    pub(crate) fn harm(&self) -> f64 {
        self.bill_after - self.bill_before + self.usage_cut_off
    }

    fn cells(&self) -> Vec<Value> {
        vec![
            json!("customer"),
            json!(self.customer),
            json!(self.bill_before),
            json!(self.bill_after),
            json!(self.cost_before),
            json!(self.cost_after),
            json!(self.plan_before),
            json!(self.plan_after),
            json!(self.usage_cut_off),
            json!(self.worse_off),
            json!(self.cheapest_plan),
            json!(self.cheapest_bill),
        ]
    }
}
