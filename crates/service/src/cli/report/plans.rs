//! The table of plans.

use super::parts::{heads, legend, money_if_any, overage};
use crate::cli::text::table;
use crate::format::words::{grouped, money};
use crate::jobs::advice::{Effect, Findings};
use crate::wire::PlanReport;

pub(super) fn table_of(findings: &Findings) -> String {
    let effect = &findings.effect;
    if effect.plans.is_empty() {
        return String::new();
    }
    let mut rows = Vec::new();
    let on_list = effect.count(effect.on_list_prices.share);
    if on_list > 0.0 {
        rows.push(rest(
            "List prices",
            on_list,
            money(effect.on_list_prices.profit),
        ));
    }
    rows.extend(effect.plans.iter().map(|plan| row(effect, plan)));
    let leaving = effect.count(1.0 - effect.outcome.served_share);
    if leaving >= 0.05 {
        rows.push(rest("Leave", leaving, String::new()));
    }

    let has_allowances = effect.plans.iter().any(|plan| plan.included > 0.0);
    let header = [
        "Plan",
        "Fee",
        "Includes",
        "Tokens",
        "Requests",
        if has_allowances {
            "More usage"
        } else {
            "Usage"
        },
        "Cheapest from",
        "Customers",
        "Profit",
    ];
    table(&header, 1, rows)
        + &legend(
            "A plan is the cheapest of all on offer from the monthly usage shown, at list prices, \
             until the next one is. Customers are shares of all who were seen in the period, so \
             more than pay in any one month. Some take a plan only in busy months, or only in some \
             worlds.",
        )
}

fn row(effect: &Effect, plan: &PlanReport) -> Vec<String> {
    let tokens: f64 = plan.included_tokens.values().sum();
    vec![
        plan.name.clone(),
        money(plan.fee),
        money_if_any(plan.included),
        if tokens > 0.0 {
            format!("{}M", money(tokens / 1e6))
        } else {
            String::new()
        },
        (plan.included_requests).map_or_else(String::new, |requests| grouped(requests, 0)),
        overage(plan.overage),
        plan.cheapest_from.map_or_else(|| "never".into(), money),
        heads(effect.count(plan.share)),
        money(plan.profit),
    ]
}

/// A row for customers who take no plan.
fn rest(name: &str, customers: f64, profit: String) -> Vec<String> {
    let mut cells = vec![name.to_owned()];
    cells.resize(7, String::new());
    cells.extend([heads(customers), profit]);
    cells
}
