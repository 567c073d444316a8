//! The advice as a pricing manager reads it in a terminal.

use super::text::{table, wrap};
use crate::format::words::{change, counted, money, percent};
use crate::jobs::advice::{Advice, Effect, Recommendation};
use crate::wire::{Overage, PlanReport};

pub(super) fn report(advice: &Advice) -> String {
    let Advice { input, effect, .. } = advice;
    let mut text = wrap(&advice.summary, "", "") + &wrap(&advice.reason, "", "");
    if advice.recommendation != Recommendation::KeepPrices {
        text += &format!("\nPlans\n{}", plans(effect));
    }
    let unit = input
        .currency
        .as_ref()
        .map_or_else(String::new, |currency| format!(", in {currency}"));
    text += &format!("\nProfit a month{unit}\n{}", profit(advice));

    let read = format!(
        "{} of {} rows, from {}, make up {} a month at list prices.",
        input.rows_used,
        input.rows,
        counted(input.customers, "customer"),
        money(effect.current.revenue)
    );
    let findings = effect
        .findings
        .iter()
        .map(|finding| finding.message.clone());
    let limits = advice.cost_of_limits.map(|cost| {
        format!(
            "The limits give up about {} of today's profit.",
            percent(cost.max(0.0))
        )
    });
    let sections = [
        ("Risks", risks(advice)),
        (
            "Notes",
            findings
                .chain(limits)
                .chain(advice.notes.iter().cloned())
                .collect(),
        ),
        ("Assumptions", advice.assumptions.statements.clone()),
        (
            "What was read",
            [read]
                .into_iter()
                .chain(input.warnings.iter().cloned())
                .collect(),
        ),
    ];
    for (heading, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
        text += &format!("\n{heading}\n");
        text.extend(lines.iter().map(|line| wrap(line, "  - ", "    ")));
    }
    text
}

fn plans(effect: &Effect) -> String {
    let row = |plan: &PlanReport| {
        let rate = match plan.overage {
            Overage::Blocked => "capped".into(),
            Overage::ListMultiple(1.0) => "list price".into(),
            Overage::ListMultiple(rate @ ..1.0) => format!("{} off", percent(1.0 - rate)),
            Overage::ListMultiple(rate) => format!("{} over list", percent(rate - 1.0)),
        };
        let tokens: f64 = plan.included_tokens.values().sum();
        vec![
            plan.name.clone(),
            money(plan.fee),
            if plan.included > 0.0 {
                money(plan.included)
            } else {
                String::new()
            },
            if tokens > 0.0 {
                format!("{}M", money(tokens / 1e6))
            } else {
                String::new()
            },
            rate,
            plan.pays_off_from.map(money).unwrap_or_default(),
            effect.count(plan.share).to_string(),
            money(plan.profit),
        ]
    };
    let rest = |name: &str, count: usize, profit: String| {
        let cells = [name.into()]
            .into_iter()
            .chain(vec![String::new(); 5])
            .chain([count.to_string(), profit]);
        (count > 0).then(|| cells.collect())
    };
    let on_list = rest(
        "List prices",
        effect.count(effect.on_list_prices.share),
        money(effect.on_list_prices.profit),
    );
    let leaving = rest(
        "Leave",
        effect
            .customers
            .iter()
            .filter(|customer| customer.leaves)
            .count(),
        String::new(),
    );
    let usage = if effect.plans.iter().any(|plan| plan.included > 0.0) {
        "More usage"
    } else {
        "Usage"
    };
    let header = [
        "Plan",
        "Fee a month",
        "Includes",
        "In tokens",
        usage,
        "Pays off from",
        "Customers",
        "Profit",
    ];
    let legend = "A plan pays off from the monthly bill at list prices at which the same usage costs less on it.";
    table(
        &header,
        1,
        on_list
            .into_iter()
            .chain(effect.plans.iter().map(row))
            .chain(leaving),
    ) + &wrap(legend, "  ", "  ")
}

fn profit(advice: &Advice) -> String {
    let (today, parts) = (advice.effect.current.profit, &advice.effect.profit_change);
    let row = |label: &str, amount: String, ratio: String, range: String| {
        vec![label.to_owned(), amount, ratio, range]
    };
    let mut rows = vec![row("Today", money(today), String::new(), String::new())];
    let keep = advice.recommendation == Recommendation::KeepPrices;
    rows.extend(advice.validation.map(|held_out| {
        let label = if keep {
            "The best plans, on held-out customers"
        } else {
            "With the plans, on held-out customers"
        };
        let range = format!("{} to {}", change(held_out.low), change(held_out.high));
        row(
            label,
            money(today * held_out.profit_ratio),
            change(held_out.profit_ratio),
            range,
        )
    }));
    if !keep {
        let own = advice.effect.outcome.profit;
        rows.push(row(
            "With the plans, on the file's own customers",
            money(own),
            change(own / today),
            String::new(),
        ));
        let sources = [
            ("  fees", parts.fees),
            ("  discounts given", parts.discounts),
            ("  extra usage", parts.extra_usage),
            ("  customers lost", parts.customers_lost),
        ];
        for (label, amount) in sources.into_iter().filter(|source| source.1 != 0.0) {
            rows.push(row(
                label,
                format!("{}{}", if amount > 0.0 { "+" } else { "" }, money(amount)),
                String::new(),
                String::new(),
            ));
        }
    }
    table(&["", "Profit", "Change", "80% range"], 1, rows)
}

fn risks(advice: &Advice) -> Vec<String> {
    let Some(risk) = &advice.effect.risk else {
        return Vec::new();
    };
    let shown = |elasticity: f64| {
        [
            1.1,
            1.3,
            1.5,
            2.0,
            3.0,
            5.0,
            10.0,
            advice.assumptions.elasticity,
        ]
        .contains(&elasticity)
    };
    let points = risk.by_elasticity.iter().filter(|at| shown(at.elasticity));
    let points: Vec<_> = points
        .map(|at| format!("{} at {:.2}", change(at.profit_ratio), at.elasticity))
        .collect();
    let break_even = risk
        .break_even_elasticity
        .map_or_else(String::new, |at| format!(" They break even at {at:.2}."));
    let mut lines = vec![format!(
        "If elasticity differs, the same plans change profit on the file's customers by {}.{break_even} One published \
         estimate for LLM tokens is 1.1.",
        points.join(", ")
    )];

    let largest = &risk.largest_customer;
    let gain = match largest.share_of_gain {
        Some(share @ 0.0..) => format!(" and {} of the gain", percent(share)),
        Some(_) => ", and earns less under the plans".into(),
        None => String::new(),
    };
    let without = largest
        .profit_ratio_without
        .map_or_else(String::new, |ratio| {
            format!(" Without it the change is {}.", change(ratio))
        });
    lines.push(format!(
        "The largest customer, {}, is {} of revenue{gain}.{without}",
        largest.customer,
        percent(largest.share_of_revenue)
    ));
    lines.extend(risk.later_half_profit_ratio.map(|ratio| {
        format!(
            "Plans fitted to the earlier half of the period change profit in the later half by {}.",
            change(ratio)
        )
    }));
    lines
}
