//! From usage before and during a test to the elasticity.

use serde::Deserialize;
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::estimation::price_test::{self, TestRun};
use utoipa::ToSchema;

use super::answer::{TestMonth, TestReading};
use super::assignment::Assignment;
use super::months::TestMonths;
use super::wording;
use crate::format::Problem;
use crate::jobs::business::{Business, Period};
use crate::jobs::read::Files;
use crate::runtime::Limits;

/// When the test ran.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = TestReadingOptions)]
pub(crate) struct ReadingOptions {
    /// As for advice.
    #[schema(minimum = 0.001, maximum = 0.999)]
    pub(crate) margin: Option<f64>,
    /// The test's first day, such as 2026-07-01. Only whole calendar months count.
    pub(crate) start: String,
    /// Its last day; by default the usage's.
    pub(crate) end: Option<String>,
    /// In place of an assignment, for a past change that everybody got: the share off the earlier
    /// price, negative for a rise. The usage must be valued at the earlier prices throughout.
    #[schema(minimum = -2, maximum = 0.95)]
    pub(crate) discount: Option<f64>,
}

pub(crate) fn read(
    files: &Files,
    options: &ReadingOptions,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<TestReading, Problem> {
    let business = Business::new(
        &files.usage,
        options.margin,
        &files.attachments,
        limits,
        interrupt,
    )?;
    let months = TestMonths::new(&business.period, &options.start, options.end.as_deref())?;
    let assignment = Assignment::new(&files.usage, &files.attachments, options.discount)?;
    let mut run = TestRun::new(months.months.clone());
    run.history = months.mixed.unwrap_or(run.history);
    let reading = (business.seller).read_test(&assignment.price_multiples, &run, interrupt)?;

    let customers = assignment.counts(reading.without_history);
    let mut findings = wording::reading_findings(&business, &reading, &customers, &assignment);
    findings.extend(months.findings);
    let by_month = by_month(&business.period, &reading, &run);
    findings.extend(by_month.iter().find(|month| is_empty(month)).map(|month| {
        format!(
            "Nobody has any usage in {}. If the files lack it, add it.",
            month.month
        )
    }));
    let early = if months.is_early {
        "This is an early look, so decide nothing by it. "
    } else {
        ""
    };
    Ok(TestReading {
        verdict: reading.evidence.into(),
        summary: format!("{early}{}", wording::reading_summary(&business, &reading)),
        elasticity: reading.elasticity.into(),
        price_multiple: reading.price_multiple,
        price_multiples: assignment.distinct_multiples(),
        profit_change: reading.profit_change.into(),
        by_size: reading.by_size.iter().map(Into::into).collect(),
        sizes_disagree: reading.sizes_disagree,
        stopping: reading.stopping.map(Into::into),
        customers,
        months: by_month,
        findings,
        statements: wording::reading_statements(&business),
        input: files.input(),
    })
}

fn is_empty(month: &TestMonth) -> bool {
    let mut arms = month.control.iter().chain(&month.tested);
    arms.all(|arm| arm.usage == 0.0)
}

fn by_month(period: &Period, reading: &price_test::TestReading, run: &TestRun) -> Vec<TestMonth> {
    let months = reading.months.iter().enumerate();
    months
        .map(|(place, arms)| TestMonth {
            month: period.name_of(place).unwrap_or_default(),
            in_test: run.months.contains(&place),
            control: arms.control.map(Into::into),
            tested: arms.tested.map(Into::into),
        })
        .collect()
}
