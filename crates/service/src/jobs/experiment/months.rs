//! Which whole months a test ran in.

use std::ops::Range;

use jiff::civil::Date;

use crate::format::Problem;
use crate::jobs::business::Period;

/// The months of a test, as places in the period.
pub(super) struct TestMonths {
    pub(super) months: Range<usize>,
    /// A month in which the test began. It is neither before the test nor wholly in it.
    pub(super) mixed: Option<usize>,
    /// Whether a whole month of the test is still to come.
    pub(super) is_early: bool,
    pub(super) findings: Vec<String>,
}

impl TestMonths {
    /// `end` is the test's last day.
    pub(super) fn new(period: &Period, start: &str, end: Option<&str>) -> Result<Self, Problem> {
        let start = date(start, "/start", Date::first_of_month)?;
        let end = end.map(|end| date(end, "/end", Date::last_of_month));
        let end = end.transpose()?;
        if end.is_some_and(|end| end < start) {
            return Err(Problem::invalid(
                "/end",
                "is before the start; correct one of them",
            ));
        }
        let firsts: Option<Vec<Date>> = (0..period.len()).map(|at| period.start_of(at)).collect();
        let firsts = firsts.ok_or_else(|| {
            let detail = "a test is read from dated usage, with at least a whole month before it \
                          and one in it";
            Problem::invalid("/customers", detail)
        })?;

        let before = firsts.partition_point(|first| first.last_of_month() < start);
        let first = firsts.partition_point(|&first| first < start);
        let last =
            firsts.partition_point(|first| end.is_none_or(|end| first.last_of_month() <= end));
        let (opens, closes) = (firsts[0], firsts[firsts.len() - 1].last_of_month());
        if before == 0 || first >= last {
            let missing = if before == 0 {
                "before the test"
            } else {
                "in the test"
            };
            return Err(Problem::invalid(
                if before > 0 && first < firsts.len() {
                    "/end"
                } else {
                    "/start"
                },
                format!(
                    "the usage has whole months from {opens} to {closes}, and none of them is \
                     {missing}; check the dates, or add usage. The end is the test's last day"
                ),
            ));
        }

        let mut findings = Vec::new();
        if first > before {
            findings.push(format!(
                "The test began on {start}, inside a month, so that month is left out."
            ));
        }
        match end {
            Some(end) if end.last_of_month() > closes && end == end.last_of_month() => {
                findings.push(format!(
                    "The usage's last whole month ends on {closes}, before the test does on {end}. \
                     This is an early look: decide nothing by it, and read the test at its end."
                ));
            }
            Some(end) if end != end.last_of_month() => findings.push(format!(
                "The test's last day, {end}, is inside a month, so that month is left out.{}",
                if end
                    .first_of_month()
                    .yesterday()
                    .is_ok_and(|day| day > closes)
                {
                    " The usage ends before the test does, so this is an early look."
                } else {
                    ""
                }
            )),
            Some(_) => {}
            None => findings.push(format!(
                "With no end given, the test is taken to run to {closes}. If it ended sooner, the \
                 elasticity is too low: set `end` (--end)."
            )),
        }
        Ok(Self {
            months: first..last,
            mixed: (first > before).then_some(before),
            is_early: end.is_some_and(|end| (end - closes).get_days() >= 28),
            findings,
        })
    }
}

/// A day, or a month, of which `day_of` picks the day.
fn date(text: &str, pointer: &str, day_of: fn(Date) -> Date) -> Result<Date, Problem> {
    let text = text.trim();
    let day = text.parse::<Date>().ok();
    let day = day.or_else(|| format!("{text}-01").parse().ok().map(day_of));
    day.ok_or_else(|| {
        Problem::invalid(
            pointer,
            format!("`{text}` is no date; write it like 2026-07-01"),
        )
    })
}
