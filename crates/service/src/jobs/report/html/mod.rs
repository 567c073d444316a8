//! A report as one HTML file that loads nothing.
//!
//! The file holds the answer as JSON, and the page's own modules, which draw it. Until they do, and
//! wherever scripts do not run, it shows the report's main points as plain HTML.

mod bundle;
mod markup;
mod plain;

use self::bundle::{BUNDLE, Bundle};
use self::markup::escaped;
use super::{Report, ReportKind};
use crate::format::{Problem, json};

/// The file. `origin` says, in a sentence, where a saved report is kept. The same report always
/// gives the same bytes.
///
/// # Errors
///
/// As [`Report::figures`].
pub(crate) fn write(report: &Report, origin: Option<&str>) -> Result<String, Problem> {
    let title = (report.title.as_deref()).filter(|title| !title.trim().is_empty());
    let title = escaped(title.unwrap_or(name_of(report.kind)));
    let lead = escaped(&lead(report, origin));
    let plain = plain::write(report.kind, &report.figures()?.answer);
    let report = inert_json(report)?;
    let Bundle {
        policy,
        styles,
        scripts,
        licences,
    } = &*BUNDLE;
    Ok(format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
{styles}</head>
<body>
<main class="view stack report-file">
<div class="heading">
<div><h1>{title}</h1><p class="lead">{lead}</p></div>
<div id="report-actions" class="actions"></div>
</div>
<div id="report" class="results"><div class="stack plain-report">
{plain}</div></div>
</main>
<script id="report-json" type="application/json">{report}</script>
{scripts}{licences}</body>
</html>
"#
    ))
}

fn name_of(kind: ReportKind) -> &'static str {
    match kind {
        ReportKind::Advice => "Pricing advice",
        ReportKind::Evaluation => "Evaluation",
        ReportKind::Audit => "Audit of subscriptions",
        ReportKind::Experiment => "Price test",
    }
}

fn lead(report: &Report, origin: Option<&str>) -> String {
    let mut sentences = vec![format!("{} by tokenmenu.", name_of(report.kind))];
    sentences.extend(origin.map(str::to_owned));
    sentences.push(if report.keep_customers {
        "It holds customers’ names.".into()
    } else {
        "Customers’ names are replaced by labels.".into()
    });
    sentences.join(" ")
}

/// JSON that cannot end its `script` element, or open a comment in it. Only a string can hold a
/// `<`, and there the escape means the same.
fn inert_json(report: &Report) -> Result<String, Problem> {
    Ok(json::to_string(report)?.replace('<', "\\u003c"))
}
