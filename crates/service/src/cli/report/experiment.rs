//! A price test's design, and its reading.

use super::parts::{bullets, in_currency, legend, paragraph, section, warnings, what_was_read};
use crate::cli::text::table;
use crate::format::words::{grouped, money, percent, price_in_words};
use crate::jobs::evidence::Measured;
use crate::jobs::experiment::{Arm, TestDesign, TestReading};

pub(in crate::cli) fn test_design(design: &TestDesign) -> String {
    let arms = [
        arm("List prices".into(), &design.control),
        arm(price_in_words(design.price_multiple), &design.tested),
    ];
    let arms = table(&["Arm", "Customers", "Usage a month"], 1, arms)
        + &legend(&format!(
            "Seed {} gives this assignment, and --assignment-csv writes it to a file.",
            design.seed
        ));
    let figures = [
        ("Cost of the whole test, in the best world", design.cost.low),
        ("  expected", design.cost.expected),
        ("  in the worst world", design.cost.high),
        ("Worth of its answer, each month", design.worth),
        ("Profit a month today", design.current.profit),
    ];
    let figures = figures.map(|(label, amount)| vec![label.to_owned(), money(amount)]);
    let sections = [
        section("Arms", &arms),
        section(
            &in_currency("Money", &design.input),
            &table(&["", "Amount"], 1, figures),
        ),
        section("Before you run it", &bullets(&design.findings)),
        section("Assumptions", &bullets(&design.statements)),
        what_was_read(&design.input),
    ];
    paragraph(&design.summary) + &warnings(&design.input) + &sections.concat()
}

fn arm(name: String, arm: &Arm) -> Vec<String> {
    vec![name, grouped(arm.customers as f64, 0), money(arm.usage)]
}

pub(in crate::cli) fn test_reading(reading: &TestReading) -> String {
    let sections = [
        section("Elasticity", &elasticities(reading)),
        section(
            "Usage against each customer's own earlier mean",
            &months(reading),
        ),
        section("Findings", &bullets(&reading.findings)),
        section("Assumptions", &bullets(&reading.statements)),
        what_was_read(&reading.input),
    ];
    paragraph(&reading.summary) + &warnings(&reading.input) + &sections.concat()
}

fn elasticities(reading: &TestReading) -> String {
    let counts = &reading.customers;
    let compared = counts.control + counts.tested - counts.without_history;
    let mut rows = vec![elasticity("All".into(), compared, reading.elasticity)];
    rows.extend(reading.by_size.iter().map(|group| {
        let name = format!("{} to {} a month", money(group.from), money(group.to));
        elasticity(name, group.customers, group.elasticity)
    }));
    let stopping = reading.stopping.as_ref().map(|stopping| {
        legend(&format!(
            "By its last month {} of the tested customers had stopped, and {} of the control.",
            percent(stopping.tested),
            percent(stopping.control)
        ))
    });
    table(&["Size", "Customers", "Estimate", "95% interval"], 1, rows)
        + &stopping.unwrap_or_default()
}

fn elasticity(name: String, customers: usize, measured: Measured) -> Vec<String> {
    vec![
        name,
        grouped(customers as f64, 0),
        format!("{:.2}", measured.estimate),
        format!("{:.2} to {:.2}", measured.low, measured.high),
    ]
}

fn months(reading: &TestReading) -> String {
    let rows = reading.months.iter().map(|month| {
        let [control, tested] = [month.control, month.tested]
            .map(|arm| arm.map_or_else(String::new, |arm| format!("{:.2}", arm.index)));
        let mark = if month.in_test { "test" } else { "" };
        vec![month.month.clone(), mark.to_owned(), control, tested]
    });
    table(&["Month", "", "Control", "Tested"], 2, rows)
}
