//! The audit by plan, model, month and customer.

use tokenmenu_solver::advice::fewest_customers_holding;
use tokenmenu_solver::behaviour::{Audit, OfferAudit};
use tokenmenu_solver::plans::Plan;

use super::answer::{AuditedCustomer, AuditedModel, AuditedMonth, AuditedPlan, LosingCustomers};
use crate::jobs::business::{Business, ByModel, ModelRow, Typical};
use crate::wire::Overage;

/// Today's plans, and list prices if anybody is on them.
pub(super) fn plans(business: &Business, audit: &Audit) -> (Vec<AuditedPlan>, Option<AuditedPlan>) {
    let typical = Typical::of(business.usage);
    let plans = business.seller.pricing().plans().iter().zip(&audit.plans);
    let plans = plans.map(|(terms, offer)| plan(Some(terms), offer, &typical));
    let on_list = (audit.list_prices.as_ref()).map(|offer| plan(None, offer, &typical));
    (plans.collect(), on_list)
}

/// `None` stands for list prices.
fn plan(terms: Option<&Plan>, offer: &OfferAudit, typical: &Typical) -> AuditedPlan {
    let break_even = offer.break_even_usage.unwrap_or(0.0);
    AuditedPlan {
        name: terms.map_or("List prices", Plan::name).to_owned(),
        fee: terms.map_or(0.0, Plan::fee),
        included: terms.map_or(0.0, Plan::included),
        overage: terms.map_or(Overage::ListMultiple(1.0), |plan| plan.overage().into()),
        subscribers: offer.subscribers,
        seats: offer.seats,
        customers: offer.customers,
        earnings: offer.takings.into(),
        usage: offer.usage,
        losing_share: offer.losing_customers as f64 / offer.customers.max(1) as f64,
        losing_customers: offer.losing_customers,
        loss: offer.loss,
        idle_customers: offer.idle_customers,
        break_even_usage: offer.break_even_usage,
        recovery_usage: offer.recovery_usage,
        break_even_tokens: typical.tokens(break_even),
        break_even_requests: typical.requests(break_even),
        allowance_used: offer.allowance_used,
        customers_at_allowance: offer.customers_at_allowance,
        months_at_allowance: offer.months_at_allowance,
        cost_percentiles: percentiles(&offer.costs_per_seat),
    }
}

fn percentiles(rising: &[f64]) -> Vec<f64> {
    let Some(last) = rising.len().checked_sub(1) else {
        return Vec::new();
    };
    (0..=100).map(|at| rising[(at * last + 50) / 100]).collect()
}

pub(super) fn models(business: &Business, audit: &Audit) -> Vec<AuditedModel> {
    let takings = audit.customers.iter().map(|customer| customer.takings);
    let rows = ByModel::today(business, takings).rows();
    let priced = rows.iter().filter(|row| row.model.is_some());
    let cost: f64 = priced.clone().map(|row| row.takings.cost).sum();
    let mean_unit_cost = cost / priced.map(|row| row.list_value).sum::<f64>();
    let mut models: Vec<AuditedModel> = (rows.iter())
        .map(|row| model(row, business.costs.are_listed(), mean_unit_cost))
        .collect();
    models.sort_by(|a, b| b.earnings.cost.total_cmp(&a.earnings.cost));
    models
}

fn model(row: &ModelRow, has_costs: bool, mean_unit_cost: f64) -> AuditedModel {
    let is_known = has_costs && row.model.is_some();
    let multiplier = row.takings.cost / row.list_value / mean_unit_cost;
    AuditedModel {
        model: row.model.map(str::to_owned),
        usage: row.list_value,
        earnings: row.takings.into(),
        credit_multiplier: (is_known && multiplier.is_finite()).then_some(multiplier),
        below_cost: is_known.then_some(row.takings.cost > row.list_value * (1.0 + 1e-9)),
    }
}

pub(super) fn months(business: &Business, audit: &Audit) -> Vec<AuditedMonth> {
    let months = audit.months.iter().enumerate();
    months
        .map(|(place, month)| AuditedMonth {
            month: business.period.name_of(place),
            customers: month.customers,
            earnings: month.takings.into(),
        })
        .collect()
}

pub(super) fn customers(business: &Business, audit: &Audit) -> Vec<AuditedCustomer> {
    let plans = business.seller.pricing().plans();
    let mut customers: Vec<AuditedCustomer> = (audit.customers.iter().zip(&business.names))
        .map(|(customer, name)| AuditedCustomer {
            customer: name.clone(),
            plan: customer.plan.map(|plan| plans[plan].name().to_owned()),
            months: customer.months,
            usage: customer.usage,
            revenue: customer.takings.revenue,
            cost: customer.takings.cost,
            profit: customer.takings.profit(),
            months_at_allowance: customer.months_at_allowance,
        })
        .collect();
    customers.sort_by(|a, b| a.profit.total_cmp(&b.profit));
    customers
}

pub(super) fn losing(business: &Business, audit: &Audit) -> LosingCustomers {
    let losses: Vec<f64> = (audit.customers.iter())
        .map(|customer| -customer.takings.profit())
        .filter(|&loss| loss > 0.0)
        .collect();
    let unpaid = (audit.customers.iter()).filter(|one| one.months == 0 && one.takings.cost > 0.0);
    let all = business.seller.active_customers() + unpaid.count();
    LosingCustomers {
        customers: losses.len(),
        share: losses.len() as f64 / all.max(1) as f64,
        loss: losses.iter().fold(0.0, |sum, loss| sum + loss),
        customers_with_half: fewest_customers_holding(0.5, &losses),
    }
}
