//! A file of fees gets no advice meant for usage that was paid for by the token.

use std::fmt::Write;

use serde_json::Value;

use super::{Folder, amount, list, mentions, panel, text};

const ADVISE: &str = "advise usage.csv --margin 0.6";

/// Fifty customers over three months. `cells` are a row's, after the customer.
fn folder(columns: &str, cells: fn(usize, usize) -> String) -> Folder {
    let mut rows = format!("date,customer,{columns}\n");
    for customer in 0..50 {
        for month in 1..=3 {
            writeln!(
                rows,
                "2026-0{month}-01,c{customer},{}",
                cells(customer, month)
            )
            .unwrap();
        }
    }
    Folder::with(&[("usage.csv", &rows)])
}

fn is_refused(advice: &Value) -> bool {
    let is_refused = advice["recommendation"] == "keep_prices"
        && list(&advice["plans"]).is_empty()
        && text(&advice["summary"]).contains("--current-plans");
    assert_eq!(advice["sign_of_fees"].is_string(), is_refused);
    is_refused
}

#[test]
fn flat_fees_and_fees_for_seats_are_recognised() {
    let flat = folder("amount", |customer, _| {
        [20, 20, 20, 200][customer % 4].to_string()
    });
    assert!(is_refused(&flat.json(ADVISE)));
    assert!(is_refused(
        &flat.json(&format!("{ADVISE} --behaviour paper"))
    ));
    let seats = folder("amount", |customer, _| {
        (19 * (1 + customer % 25)).to_string()
    });
    assert!(is_refused(&seats.json(ADVISE)));
    let taxed = folder("amount", |customer, _| {
        let fee = [20.0, 100.0][customer % 2];
        format!("{:.2}", fee * (1.0 + 0.013 * (customer % 11) as f64))
    });
    assert!(is_refused(&taxed.json(ADVISE)));

    flat.write(
        "plans.csv",
        "name,fee,included,overage\nPro,20,0,unlimited\n",
    );
    let own = flat.json("evaluate usage.csv --margin 0.6 --proposal plans.csv");
    assert!(text(&own["summary"]).starts_with("Do not rely on this."));
    assert!(text(&own["summary"]).contains(text(&own["sign_of_fees"])));
}

#[test]
fn a_plan_column_needs_its_plans_unless_it_is_only_a_label() {
    let folder = folder("amount,plan", |customer, month| {
        format!("{},Pro", amount(customer, 50, month))
    });
    assert!(is_refused(&folder.json(ADVISE)));
    assert!(!is_refused(&folder.json(&format!("{ADVISE} --per-token"))));
}

#[test]
fn metered_amounts_are_not_taken_for_fees_even_if_steady_or_whole() {
    let steady = folder("amount", |customer, _| {
        amount(customer, 50, 1).round().to_string()
    });
    assert!(!is_refused(&steady.json(ADVISE)));
}

#[test]
fn a_negative_margin_points_to_current_plans() {
    let folder = folder("amount", |_, month| month.to_string());
    let refusal = folder.refusal("advise usage.csv --margin -0.2");
    assert!(refusal.contains("--current-plans"), "{refusal}");
}

#[test]
fn a_plan_file_whose_discount_contradicts_its_terms_gets_a_note() {
    let plans = r#"[{"name": "Pro", "fee": 99, "included": 0, "discount": 0.3,
        "overage": {"list_multiple": 0.9}}]"#;
    let mut subscribers = "customer,plan\n".to_owned();
    for customer in 0..40 {
        writeln!(subscribers, "c{customer},Pro").unwrap();
    }
    let folder = Folder::with(&[
        ("usage.csv", &panel(40, 4)),
        ("plans.json", plans),
        ("who.csv", &subscribers),
    ]);
    for command in [
        "evaluate usage.csv --proposal plans.json",
        "advise usage.csv --existing-plans plans.json",
        "audit usage.csv --current-plans plans.json --subscribers who.csv",
    ] {
        let answer = folder.json(&format!("{command} --margin 0.6"));
        assert!(
            mentions(&answer["notes"], "its terms give 0.1"),
            "{command}"
        );
    }
}
