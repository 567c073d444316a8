//! What two reports do not have in common, apart from their pricing.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::figures::{Figures, list};
use super::kind::{ReportKind, is_reading};
use crate::format::words::{decimal, percent};

/// These files are the pricing that is tried, which is what a comparison is for.
const PRICING_ROLES: [&str; 3] = ["proposal", "new_prices", "existing_plans"];

/// The assumptions that figures depend on. The answer's others follow from them.
const ASSUMPTIONS: [&str; 4] = ["behaviour", "margin", "elasticity", "elasticities"];

/// Numbers that differ by less than this share are the same but for rounding.
const ROUNDING: f64 = 1e-9;

/// A reason why a difference may not come from the pricing.
#[derive(Serialize, ToSchema)]
#[schema(as = ComparisonWarning)]
pub(crate) struct Mismatch {
    /// `kind`, `currency`, `period`, `files` or `assumptions`. More kinds may be added.
    kind: &'static str,
    /// The warning in plain words.
    message: String,
}

pub(super) fn mismatches(first: &Figures, second: &Figures) -> Vec<Mismatch> {
    let checks = [
        ("kind", kinds(first, second)),
        ("currency", currencies(first, second)),
        ("period", periods(first, second)),
        ("files", files(first, second)),
        ("assumptions", assumptions(first, second)),
    ];
    let found = checks.into_iter();
    found
        .filter_map(|(kind, message)| {
            Some(Mismatch {
                kind,
                message: message?,
            })
        })
        .collect()
}

/// Whether both name a currency, and not the same one.
pub(super) fn currencies_differ(first: &Figures, second: &Figures) -> bool {
    let both = first.currency().zip(second.currency());
    both.is_some_and(|(first, second)| first != second)
}

fn kinds(first: &Figures, second: &Figures) -> Option<String> {
    let (one, other) = (kind_in_words(first), kind_in_words(second));
    let caveat = match (first.kind, second.kind) {
        (ReportKind::Advice, ReportKind::Evaluation)
        | (ReportKind::Evaluation, ReportKind::Advice) => {
            " Robust advice discounts its gain for having been fitted to the usage, and an \
             evaluation does not, so the same plans can look better in the evaluation."
        }
        _ => "",
    };
    (one != other).then(|| format!("The first report is {one}, and the second {other}.{caveat}"))
}

fn kind_in_words(figures: &Figures) -> &'static str {
    match figures.kind {
        ReportKind::Advice => "advice",
        ReportKind::Evaluation => "an evaluation",
        ReportKind::Audit => "an audit",
        ReportKind::Experiment if is_reading(&figures.answer) => "a price test's reading",
        ReportKind::Experiment => "a price test's design",
    }
}

fn currencies(first: &Figures, second: &Figures) -> Option<String> {
    match (first.currency(), second.currency()) {
        (one, other) if one == other => None,
        (Some(one), Some(other)) => Some(format!(
            "The first report is in {one} and the second in {other}, so their money is not \
             subtracted."
        )),
        (one, other) => Some(format!(
            "One report is in {}, and the other names no currency. The differences hold only if \
             it is the same.",
            one.or(other)?
        )),
    }
}

fn periods(first: &Figures, second: &Figures) -> Option<String> {
    let months = [first, second].map(|figures| &figures.answer["input"]["months"]);
    let is_same = first.period() == second.period() && is_alike(months[0], months[1]);
    if !is_same {
        return Some(format!(
            "The first report covers {}, and the second {}.",
            period_in_words(first),
            period_in_words(second)
        ));
    }
    let [one, other] = [first, second].map(tested_months);
    (!one.is_empty() && !other.is_empty() && one != other)
        .then(|| format!("The first test was read over {one}, and the second over {other}."))
}

/// Empty except for a price test's reading.
fn tested_months(figures: &Figures) -> String {
    let months = list(&figures.answer["months"]).iter();
    let tested = months.filter(|month| month["in_test"] == true);
    let names: Vec<&str> = tested.filter_map(|month| month["month"].as_str()).collect();
    names.join(", ")
}

fn period_in_words(figures: &Figures) -> String {
    let dates = figures.period().map_or_else(
        || "usage without dates".to_owned(),
        |period| format!("{} to {}", period.first, period.last),
    );
    match figures.answer["input"]["months"].as_f64() {
        Some(1.0) => format!("{dates} (1 month)"),
        Some(months) => format!("{dates} ({} months)", decimal(months)),
        None => dates,
    }
}

fn files(first: &Figures, second: &Figures) -> Option<String> {
    let (Some(one), Some(other)) = (checksums(first), checksums(second)) else {
        let unknown = "At least one report has no checksums of its files, so they may not be the \
                       same files.";
        return Some(unknown.to_owned());
    };
    let roles: BTreeSet<&str> = one.keys().chain(other.keys()).copied().collect();
    let changed: Vec<String> = (roles.into_iter())
        .filter(|role| !PRICING_ROLES.contains(role) && one.get(role) != other.get(role))
        .map(|role| role.replace('_', " "))
        .collect();
    if !changed.is_empty() {
        let changed = changed.join(", ");
        return Some(format!(
            "The reports were made from different files: {changed}."
        ));
    }
    let (one, other) = (&first.answer["input"], &second.answer["input"]);
    let totals = ["rows_used", "customers", "list_value"];
    let is_read_alike = totals
        .iter()
        .all(|&total| is_alike(&one[total], &other[total]));
    let message = "The reports read the same files differently: they count other rows or \
                   customers, or value them otherwise.";
    (!is_read_alike).then(|| message.to_owned())
}

/// The sorted checksums of each role's files, unless some are not known.
fn checksums(figures: &Figures) -> Option<BTreeMap<&str, Vec<&str>>> {
    let mut by_role: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for file in list(&figures.answer["input"]["files"]) {
        let checksums = by_role.entry(file["role"].as_str()?).or_default();
        checksums.push(file["sha256"].as_str()?);
    }
    for checksums in by_role.values_mut() {
        checksums.sort_unstable();
    }
    (!by_role.is_empty()).then_some(by_role)
}

fn assumptions(first: &Figures, second: &Figures) -> Option<String> {
    let (one, other) = (&first.answer["assumptions"], &second.answer["assumptions"]);
    if !one.is_object() || !other.is_object() {
        return statements(first, second);
    }
    // With the worlds, the paper's one elasticity plays no part in the figures.
    let has_worlds = one["behaviour"] == "robust" && other["behaviour"] == "robust";
    let changed: Vec<String> = (ASSUMPTIONS.iter())
        .filter(|&&name| !(has_worlds && name == "elasticity"))
        .filter(|&&name| !is_alike(&one[name], &other[name]))
        .map(|&name| change_in_words(name, &one[name], &other[name]))
        .collect();
    (!changed.is_empty()).then(|| format!("The assumptions differ: {}.", changed.join("; ")))
}

fn change_in_words(name: &str, one: &Value, other: &Value) -> String {
    let [one, other] = [one, other].map(|value| match value.as_f64() {
        Some(margin) if name == "margin" => percent(margin),
        _ => shown(value),
    });
    if one == other {
        format!("{name}, slightly")
    } else {
        format!("{name} {one} against {other}")
    }
}

/// Audits and price tests have their assumptions only as sentences, which other kinds word
/// otherwise.
fn statements(first: &Figures, second: &Figures) -> Option<String> {
    if kind_in_words(first) != kind_in_words(second) {
        return None;
    }
    let [one, other] = [first, second].map(|figures| {
        let sentences = list(&figures.answer["statements"]).iter();
        sentences.filter_map(Value::as_str).collect::<BTreeSet<_>>()
    });
    let mut message = String::from("The assumptions differ.");
    if let Some(own) = one.difference(&other).next() {
        message += &format!(" The first report says: {own}");
    }
    if let Some(own) = other.difference(&one).next() {
        message += &format!(" The second says: {own}");
    }
    (one != other).then_some(message)
}

/// Equal, however a client wrote the numbers.
fn is_alike(one: &Value, other: &Value) -> bool {
    if let (Some(one), Some(other)) = (one.as_f64(), other.as_f64()) {
        return (one - other).abs() <= ROUNDING * one.abs().max(other.abs());
    }
    if let (Some(one), Some(other)) = (one.as_array(), other.as_array()) {
        return one.len() == other.len() && one.iter().zip(other).all(|(a, b)| is_alike(a, b));
    }
    one == other
}

fn shown(value: &Value) -> String {
    match value {
        Value::Null => "not stated".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(values) => values.iter().map(shown).collect::<Vec<_>>().join(", "),
        other => other.as_f64().map_or_else(|| other.to_string(), decimal),
    }
}
