//! Advice, and the evaluation of a team's own plans.

use super::parts::{bullets, in_currency, legend, paragraph, section, warnings, what_was_read};
use super::{plans, replay, worlds};
use crate::cli::text::table;
use crate::format::words::{Currency, change, counted, money, percent, signed};
use crate::jobs::advice::{Advice, Appraisal, Behaviour, Findings, Outlook};

pub(in crate::cli) fn advice(advice: &Advice) -> String {
    let limits = (advice.cost_of_limits).map(|cost| {
        format!(
            "The limits, and any existing plans, give up about {} of today's profit.",
            percent(cost.max(0.0))
        )
    });
    paragraph(&advice.summary) + &paragraph(&advice.reason) + &body(&advice.findings, limits)
}

pub(in crate::cli) fn appraisal(appraisal: &Appraisal) -> String {
    paragraph(&appraisal.summary) + &body(&appraisal.findings, None)
}

fn body(findings: &Findings, extra_note: Option<String>) -> String {
    let (input, effect) = (&findings.input, &findings.effect);
    let mut text = String::new();
    if let Some(outlook) = &findings.outlook {
        text += &paragraph(&outlook.pays_if);
    }
    text += &warnings(input);
    text += &section(&in_currency("Profit a month", input), &profit(findings));
    text += &section(&in_currency("Plans", input), &plans::table_of(findings));
    if let Some(outlook) = &findings.outlook {
        let heading = "Change in a month's profit in each world, on the file's own customers";
        text += &section(heading, &worlds::picture(&outlook.worlds));
        text += &section("Where the change comes from", &sources(findings, outlook));
    }
    if let Some(replay) = &findings.replay {
        text += &replay::sections(replay, findings.outlook.is_none());
    }

    let about_plans = effect.findings.iter().map(|finding| &finding.message);
    let notes = about_plans.chain(&extra_note).chain(&findings.notes);
    text += &section("Notes", &bullets(notes));
    text += &section("Assumptions", &bullets(&findings.assumptions.statements));
    text + &what_was_read(input)
}

fn profit(findings: &Findings) -> String {
    let today = findings.effect.current.profit;
    let mut rows = vec![vec![
        "Today".into(),
        money(today),
        String::new(),
        String::new(),
    ]];
    let mut changes = Vec::new();
    if let Some(outlook) = &findings.outlook {
        changes.extend([
            ("Expected with the plans", outlook.expected),
            ("  low end of the 80% range", outlook.low),
            ("  high end", outlook.high),
            ("Worst world", outlook.worst_world.profit_change),
        ]);
        if findings.assumptions.behaviour == Behaviour::Paper {
            let total = findings.effect.profit_change.total;
            changes.push(("If customers are the paper's buyers", total));
        }
    }
    if let Some(replay) = &findings.replay {
        changes.extend([
            ("Same usage, and nobody changes plan", replay.staying),
            (
                "Same usage, and all take their cheapest plan",
                replay.switching,
            ),
        ]);
    }
    for (label, amount) in changes {
        let is_telling = today > 0.0 && today >= 0.1 * findings.effect.current.revenue;
        let share = is_telling.then(|| change(1.0 + amount / today));
        let cells = [
            money(today + amount),
            signed(amount),
            share.unwrap_or_default(),
        ];
        rows.push([label.to_owned()].into_iter().chain(cells).collect());
    }
    let worst = findings.outlook.as_ref().map(|outlook| {
        legend(&format!(
            "In the worst world {}.",
            outlook.worst_world.in_words()
        ))
    });
    table(&["", "Profit", "Change", ""], 1, rows) + &worst.unwrap_or_default()
}

fn sources(findings: &Findings, outlook: &Outlook) -> String {
    let parts = &findings.effect.profit_change;
    let named = [
        ("fees", parts.fees),
        ("charges for today's usage", parts.discounts),
        ("more or less usage", parts.extra_usage),
        ("customers lost", parts.customers_lost),
    ];
    let named: Vec<String> = (named.iter().filter(|(_, amount)| *amount != 0.0))
        .map(|(name, amount)| format!("{name} {}", signed(*amount)))
        .collect();
    if named.is_empty() {
        return String::new();
    }
    let whose = match findings.assumptions.behaviour {
        Behaviour::Robust => "On the file's own customers, the mean of the worlds",
        Behaviour::Paper => "For the paper's buyers, the change",
    };
    let total = Currency(findings.input.currency.as_deref()).signed(parts.total);
    let mut lines = vec![format!("{whose} is {total} a month: {}.", named.join(", "))];

    let months = if findings.assumptions.months_assumed {
        "assumed months"
    } else {
        "period"
    };
    lines.extend(outlook.checks.map(|checks| {
        format!(
            "The expected change is the mean of three, or the first if that is lower: {} on those \
             customers, {} when the search sees only the earlier half of the {months} and is \
             scored on the later, and {} when it is scored on other customers too.",
            signed(checks.own_customers),
            signed(checks.later_months),
            signed(checks.other_customers)
        )
    }));

    let carried = &outlook.carried_by;
    if carried.customers_with_half > 0 {
        let largest: Vec<String> = (carried.largest.iter().take(3))
            .map(|one| format!("{} ({})", one.customer, signed(one.profit_change)))
            .collect();
        lines.push(format!(
            "Over the worlds, half of the gain rests on {}. Most comes from {}.",
            counted(carried.customers_with_half, "customer"),
            largest.join(", ")
        ));
    }
    bullets(&lines)
}
