//! A report's main points as plain HTML, for a reader in which scripts do not run.
//!
//! A saved answer may be of any release, or lack anything, so it is read as JSON, and what is
//! missing is left out.

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::markup::{bullets, card, paragraph, table};
use crate::format::hexadecimal;
use crate::format::words::{Currency, grouped, percent};
use crate::jobs::report::ReportKind;
use crate::runtime::assets::FILES;

const ONLY_THE_MAIN_POINTS: &str = "These are the report’s main points. Open this file in a \
                                    browser, with scripts allowed, for its charts and tables.";
const GENERATED: &str = "This is a generated example. No customer or figure in it is real.";
const NO_OUTLOOK: &str = "This advice is from an earlier release. It takes every customer to be \
                          one of the paper’s buyers, which is usually far more hopeful than \
                          today’s advice. Advise again before you set prices by it.";
const NOT_HELD_OUT: &str = "Nothing is held out: these plans are scored on the same customers and \
                            months that they were chosen for, so plans tuned to this file look \
                            better than they are.";
const MISSING: &str = "–";

pub(super) fn write(kind: ReportKind, answer: &Value) -> String {
    let currency = Currency(answer["input"]["currency"].as_str());
    let statements = [
        sentences(&answer["assumptions"]["statements"]),
        sentences(&answer["statements"]),
        sentences(&answer["notes"]),
    ];
    [
        card(
            "Check before you rely on it",
            &bullets(&warnings(kind, answer)),
        ),
        card("Result", &result(kind, answer, currency)),
        card("Plans", &plans(answer, currency)),
        card("Findings", &bullets(&sentences(&answer["findings"]))),
        card("Assumptions", &bullets(&statements.concat())),
        card("Files", &files(&answer["input"]["files"])),
        paragraph("hint", ONLY_THE_MAIN_POINTS),
    ]
    .concat()
}

fn entries(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// A list of sentences, or of findings that each have one.
fn sentences(list: &Value) -> Vec<&str> {
    let texts = entries(list).iter();
    texts
        .filter_map(|entry| entry.as_str().or(entry["message"].as_str()))
        .collect()
}

fn warnings(kind: ReportKind, answer: &Value) -> Vec<&str> {
    let mut warnings = sentences(&answer["input"]["warnings"]);
    if kind == ReportKind::Advice && answer.get("outlook").is_none() {
        warnings.push(NO_OUTLOOK);
    }
    if kind == ReportKind::Evaluation && answer["outlook"].is_object() {
        warnings.push(NOT_HELD_OUT);
    }
    if entries(&answer["input"]["files"]).iter().any(is_example) {
        warnings.push(GENERATED);
    }
    warnings
}

/// Whether it is the usage of one of the bundled examples.
fn is_example(file: &Value) -> bool {
    let mut same_size = (FILES.iter()).filter(|asset| file["bytes"] == asset.contents.len());
    file["role"] == "usage"
        && same_size.any(|asset| file["sha256"] == hexadecimal(&Sha256::digest(asset.contents)))
}

fn result(kind: ReportKind, answer: &Value, currency: Currency) -> String {
    let mut html = String::new();
    if let Some(summary) = answer["summary"].as_str() {
        html += &paragraph("summary", summary);
    }
    let headline = match kind {
        ReportKind::Advice => expected_change(&answer["outlook"], currency),
        ReportKind::Evaluation => expected_change(&answer["outlook"], currency)
            .or_else(|| replayed_change(&answer["replay"], currency)),
        ReportKind::Audit => profit_today(&answer["current"], currency),
        // The summary of a price test gives its figures and their intervals.
        ReportKind::Experiment => None,
    };
    if let Some(headline) = headline {
        html += &paragraph("figure", &headline);
    }
    for qualifier in [&answer["reason"], &answer["outlook"]["pays_if"]] {
        if let Some(text) = qualifier.as_str() {
            html += &paragraph("muted", text);
        }
    }
    if let Some(period) = period(&answer["input"]) {
        let currency = currency.0.unwrap_or("not stated");
        html += &paragraph("muted", &format!("Period: {period}. Currency: {currency}."));
    }
    html
}

fn expected_change(outlook: &Value, currency: Currency) -> Option<String> {
    let expected = outlook["expected"].as_f64()?;
    let sign = if expected > 0.0 { "+" } else { "" };
    Some(format!(
        "Expected change in profit: {sign}{} a month. 80% range: {}.",
        currency.about(expected),
        currency.range(outlook["low"].as_f64()?, outlook["high"].as_f64()?),
    ))
}

fn replayed_change(replay: &Value, currency: Currency) -> Option<String> {
    let change = currency.signed(replay["staying"].as_f64()?);
    Some(format!("Change in profit: {change} a month."))
}

fn profit_today(current: &Value, currency: Currency) -> Option<String> {
    let profit = currency.exact(current["profit"].as_f64()?);
    Some(format!("Profit today: {profit} a month."))
}

fn period(input: &Value) -> Option<String> {
    let period = &input["period"];
    match period["first"].as_str().zip(period["last"].as_str()) {
        Some((first, last)) => Some(format!("{first} to {last}")),
        None => Some(format!(
            "no dates, taken as {} months",
            input["months"].as_f64()?
        )),
    }
}

fn plans(answer: &Value, currency: Currency) -> String {
    let head = ["Plan", "Fee", "Included", "Then", "Revenue", "Profit"];
    let mut rows = Vec::new();
    for plan in entries(&answer["plans"]) {
        rows.push(vec![
            text(&plan["name"]),
            price(&plan["fee"], currency),
            price(&plan["included"], currency),
            overage(&plan["overage"]),
            amount(&plan["revenue"], currency),
            amount(&plan["profit"], currency),
        ]);
    }
    if rows.is_empty() {
        return String::new();
    }
    let unplanned = &answer["on_list_prices"];
    let has_revenue = unplanned["revenue"].as_f64() > Some(0.0);
    if has_revenue {
        let terms = ["No plan", MISSING, MISSING, "List prices"].map(str::to_owned);
        let earnings = ["revenue", "profit"].map(|name| amount(&unplanned[name], currency));
        rows.push([&terms[..], &earnings[..]].concat());
    }
    table(&head, &rows) + &paragraph("hint", "Money is a month’s, and usage is at list prices.")
}

fn overage(overage: &Value) -> String {
    match overage["list_multiple"].as_f64() {
        None if overage == "blocked" => "A hard cap".into(),
        None => MISSING.into(),
        Some(0.0) => "Unlimited".into(),
        Some(1.0) => "List prices".into(),
        Some(rate @ ..1.0) => format!("{} off", percent(1.0 - rate)),
        Some(rate) => format!("{} above list", percent(rate - 1.0)),
    }
}

fn files(files: &Value) -> String {
    let mut rows = Vec::new();
    for file in entries(files) {
        let role = text(&file["role"]).replace('_', " ");
        rows.push(vec![role, text(&file["sha256"])]);
    }
    table(&["File", "SHA-256"], &rows)
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or(MISSING).to_owned()
}

fn amount(value: &Value, currency: Currency) -> String {
    (value.as_f64()).map_or(MISSING.into(), |amount| currency.exact(amount))
}

/// A price to publish keeps its cents, however large it is.
fn price(value: &Value, currency: Currency) -> String {
    match value.as_f64() {
        Some(price) if price >= 1.0 && price.fract() != 0.0 => {
            let code = currency.0.map(|code| format!(" {code}"));
            grouped(price, 2) + &code.unwrap_or_default()
        }
        _ => amount(value, currency),
    }
}
