//! The audit in plain words.

use super::answer::{AuditedModel, AuditedPlan, LosingCustomers};
use crate::format::words::{Currency, counted, percent};
use crate::jobs::business::{Business, Period};
use crate::wire::Overage;

/// A model's price is out of line when cost would raise it by this much against the others.
const OUT_OF_LINE: f64 = 1.1;

pub(super) fn summary(business: &Business, losing: &LosingCustomers) -> String {
    let (today, currency) = (business.seller.takings(), business.currency());
    let verb = if today.profit() < 0.0 { "lose" } else { "earn" };
    let result = format!(
        "Today's plans {verb} {} a month, on revenue of {}.",
        currency.exact(today.profit().abs()),
        currency.exact(today.revenue)
    );
    if losing.customers == 0 {
        return format!("{result} No customer costs more than it pays.");
    }
    format!(
        "{result} Cost is above the bill for {} ({}), by {} a month in all, and half of that comes \
         from {}.",
        counted(losing.customers, "customer"),
        percent(losing.share),
        currency.exact(losing.loss),
        counted(losing.customers_with_half, "customer")
    )
}

pub(super) fn findings(
    business: &Business,
    plans: &[AuditedPlan],
    models: &[AuditedModel],
) -> Vec<String> {
    let mut findings = Vec::new();
    for plan in plans {
        findings.extend(losses(plan, business.currency()));
        findings.extend(allowance(plan));
    }
    findings.extend(models.iter().filter_map(underpriced));
    findings
}

/// Why the plans' loss-makers do not add up to the summary's, where they do not.
pub(super) fn changers<'a>(
    offers: impl Iterator<Item = &'a AuditedPlan> + Clone,
    losing: &LosingCustomers,
    currency: Currency,
) -> Option<String> {
    let customers: usize = offers.clone().map(|offer| offer.losing_customers).sum();
    let loss = currency.exact(offers.map(|offer| offer.loss).sum());
    let loss_in_all = currency.exact(losing.loss);
    (customers != losing.customers || loss != loss_in_all).then(|| {
        format!(
            "Plan by plan the loss-makers come to {customers} and their loss to {loss}, and in \
             all to {} and {loss_in_all}. A customer who changed plans counts on each, and a loss \
             on one can be made up on another.",
            losing.customers
        )
    })
}

fn losses(plan: &AuditedPlan, currency: Currency) -> Option<String> {
    let (name, earnings) = (&plan.name, plan.earnings);
    if plan.customers == 0 {
        return Some(format!("Nobody is on {name}."));
    }
    if earnings.revenue == 0.0 {
        let cost = currency.exact(earnings.cost);
        return Some(format!(
            "{name} brings no revenue, and costs {cost} a month."
        ));
    }
    let break_even = plan.break_even_usage.map_or_else(String::new, |usage| {
        let until = (plan.recovery_usage).map_or_else(String::new, |until| {
            format!(" up to {}", currency.exact(until))
        });
        let usage = currency.exact(usage);
        format!(" A seat loses money from a usage of {usage} a month{until}, at list prices.")
    });
    let whole = if earnings.profit < 0.0 {
        format!(
            "{name} loses {} a month. ",
            currency.exact(-earnings.profit)
        )
    } else {
        String::new()
    };
    (plan.losing_customers > 0).then(|| {
        format!(
            "{whole}On {name}, {} of customers cost more than they pay, by {} a month in \
             all.{break_even}",
            percent(plan.losing_share),
            currency.exact(plan.loss)
        )
    })
}

fn allowance(plan: &AuditedPlan) -> Option<String> {
    let limit = match plan.overage {
        Overage::Blocked => "hit the cap",
        Overage::ListMultiple(_) => "used it up",
    };
    Some(format!(
        "On {}, {} of the allowance is used, and {} of {} {limit} at least once.",
        plan.name,
        percent(plan.allowance_used?),
        plan.customers_at_allowance,
        counted(plan.customers, "customer")
    ))
}

fn underpriced(model: &AuditedModel) -> Option<String> {
    let name = model.model.as_ref()?;
    match model.credit_multiplier {
        Some(multiplier @ OUT_OF_LINE..) => Some(format!(
            "{name} is priced too low against the other models{}, which steers customers towards \
             it. Counting its usage {multiplier:.2} times would follow cost.",
            if model.below_cost? {
                ", and below its cost"
            } else {
                ""
            }
        )),
        None if model.usage == 0.0 && model.earnings.cost > 0.0 => Some(format!(
            "{name} has a cost but no price, so no allowance limits it."
        )),
        _ => None,
    }
}

pub(super) fn statements(business: &Business) -> Vec<String> {
    let mut statements = vec![
        "Bills are worked out from the current plans and the usage at list prices. Discounts, \
         refunds, taxes and payment fees are not known."
            .to_owned(),
        "A customer who changed plans counts on each for its months there, and in the totals for \
         all its months together."
            .to_owned(),
        business.costs.statement(),
        business.period.statement(business.usage),
    ];
    if business.usage.models.len() > 1 && !business.costs.are_listed() {
        statements.push(
            "Every model is taken to have the same margin. To see which are priced too low, give a \
             price list with your own prices and their costs (`input_cost` and so on)."
                .into(),
        );
    }
    statements
}

pub(super) fn averaged_months(business: &Business) -> Option<String> {
    let is_averaged = matches!(business.period, Period::Mean { months } if months != 1.0);
    is_averaged.then(|| {
        "The file shows no whole month, so each customer is billed for its average month. That \
         misses overage in busy months, and who hits a cap."
            .into()
    })
}
