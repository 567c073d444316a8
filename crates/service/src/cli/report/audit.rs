//! The audit of today's plans.

use super::parts::{
    bullets, heads, in_currency, legend, money_if_any, overage, paragraph, section, warnings,
    what_was_read,
};
use crate::cli::text::table;
use crate::format::words::{money, percent};
use crate::jobs::audit::{Audit, AuditedModel, AuditedMonth, AuditedPlan, Earnings};

/// The rest are in the CSV.
const CUSTOMERS_SHOWN: usize = 10;
const EARNINGS: [&str; 4] = ["Revenue", "Cost", "Profit", "Margin"];

pub(in crate::cli) fn audit(audit: &Audit) -> String {
    let plans: Vec<&AuditedPlan> = audit.plans.iter().chain(&audit.on_list_prices).collect();
    let sections = [
        section(
            &in_currency("A month by plan", &audit.input),
            &by_plan(&plans),
        ),
        section("Terms and their use", &terms(&plans)),
        section("Findings", &bullets(&audit.findings)),
        section(
            "Who costs most beyond their bill, in a mean month",
            &losing(audit),
        ),
        section("A month by model", &by_model(&audit.models)),
        section("By month", &by_month(&audit.months)),
        section("Notes", &bullets(&audit.notes)),
        section("Assumptions", &bullets(&audit.statements)),
        what_was_read(&audit.input),
    ];
    paragraph(&audit.summary) + &warnings(&audit.input) + &sections.concat()
}

/// `first`, the earnings, and `last`.
fn row(first: [String; 2], earnings: Earnings, last: Option<String>) -> Vec<String> {
    let mut cells = first.to_vec();
    cells.extend([earnings.revenue, earnings.cost, earnings.profit].map(money));
    cells.push(earnings.margin.map(percent).unwrap_or_default());
    cells.extend(last);
    cells
}

fn by_plan(plans: &[&AuditedPlan]) -> String {
    let rows = plans.iter().map(|plan| {
        let first = [plan.name.clone(), heads(plan.subscribers)];
        row(first, plan.earnings, Some(percent(plan.losing_share)))
    });
    let header = [
        &["Plan", "Subscribers"],
        &EARNINGS[..],
        &["Cost more than they pay"],
    ]
    .concat();
    table(&header, 1, rows)
}

fn terms(plans: &[&AuditedPlan]) -> String {
    let rows = plans.iter().map(|plan| {
        vec![
            plan.name.clone(),
            money(plan.fee),
            money_if_any(plan.included),
            overage(plan.overage),
            match (plan.break_even_usage, plan.recovery_usage) {
                (None, _) => "never".into(),
                (Some(from), None) => money(from),
                (Some(from), Some(to)) => format!("{} to {}", money(from), money(to)),
            },
            plan.allowance_used.map(percent).unwrap_or_default(),
            (plan.allowance_used)
                .map_or_else(String::new, |_| plan.customers_at_allowance.to_string()),
        ]
    });
    let header = [
        "Plan",
        "Fee",
        "Includes",
        "More usage",
        "Loses from",
        "Allowance used",
        "Reached it",
    ];
    table(&header, 1, rows)
        + &legend("A seat loses money from the monthly usage shown, at list prices.")
}

fn losing(audit: &Audit) -> String {
    let customers = audit.customers.iter().flatten();
    let rows = customers
        .take(CUSTOMERS_SHOWN)
        .filter(|one| one.profit < 0.0);
    let rows = rows.map(|one| {
        vec![
            one.customer.clone(),
            one.plan.clone().unwrap_or_default(),
            money(one.revenue),
            money(one.cost),
            money(-one.profit),
        ]
    });
    table(&["Customer", "Plan", "Bill", "Cost", "Loss"], 2, rows)
}

fn by_model(models: &[AuditedModel]) -> String {
    let rows = models.iter().map(|model| {
        let name = model.model.clone().unwrap_or("No usage".into());
        let multiplier = model.credit_multiplier.map(|times| format!("{times:.2}"));
        let first = [name, money(model.usage)];
        row(first, model.earnings, Some(multiplier.unwrap_or_default()))
    });
    let header = [&["Model", "Usage"], &EARNINGS[..], &["Credit multiplier"]].concat();
    table(&header, 1, rows)
}

fn by_month(months: &[AuditedMonth]) -> String {
    let numbered = (1..).zip(months).filter(|_| months.len() > 1);
    let rows = numbered.map(|(number, month): (usize, _)| {
        let name = month.month.clone().unwrap_or_else(|| number.to_string());
        row([name, heads(month.customers as f64)], month.earnings, None)
    });
    table(&[&["Month", "Customers"], &EARNINGS[..]].concat(), 1, rows)
}
