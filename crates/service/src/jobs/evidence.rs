//! What a price test measured: the part of its reading that advice takes up again.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use tokenmenu_solver::behaviour::Worlds;
use tokenmenu_solver::estimation::price_test::{self, Interval};
use utoipa::ToSchema;

use super::attachments::{Attachments, EVIDENCE};
use crate::format::{Problem, json};

/// An error counts this many times over where the arms differed before the test.
const UNBALANCED_DOUBT: f64 = 2.0;

/// An estimate with its 95% interval.
#[derive(Clone, Copy, Deserialize, Serialize, ToSchema)]
pub(crate) struct Measured {
    pub(crate) estimate: f64,
    pub(crate) standard_error: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

/// `measured`: the error is at most 0.45. `inconclusive`: it is larger. `unbalanced`: the arms
/// differed before the test. `uncontrolled`: there was no control, so anything else that changed at
/// the time counts as elasticity.
#[derive(Clone, Copy, Deserialize, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ReadingVerdict {
    Measured,
    Inconclusive,
    Unbalanced,
    Uncontrolled,
}

/// The customers in one range of sizes.
#[derive(Deserialize, Serialize, ToSchema)]
pub(crate) struct SizeGroup {
    pub(crate) customers: usize,
    /// The least of their mean months before the test, at list prices.
    pub(crate) from: f64,
    /// The most.
    pub(crate) to: f64,
    pub(crate) share_of_usage: f64,
    pub(crate) elasticity: Measured,
}

/// A reading. Only its elasticity is needed, and whatever else it holds is ignored.
#[derive(Deserialize)]
pub(crate) struct Evidence {
    elasticity: Estimate,
    /// Free text, so that a reading by other means can be given too.
    verdict: Option<String>,
    pub(crate) price_multiple: Option<f64>,
    #[serde(default)]
    price_multiples: Vec<f64>,
    pub(crate) profit_change: Option<Range>,
    #[serde(default)]
    by_size: Vec<SizeGroup>,
    #[serde(default)]
    pub(crate) sizes_disagree: bool,
    #[serde(default)]
    months: Vec<Month>,
}

#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Estimate {
    pub(crate) estimate: f64,
    pub(crate) standard_error: f64,
}

#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Range {
    pub(crate) estimate: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

#[derive(Deserialize)]
struct Month {
    month: String,
    in_test: bool,
}

impl Evidence {
    pub(crate) fn among(attachments: &Attachments) -> Result<Option<Self>, Problem> {
        let Some(file) = attachments.get(EVIDENCE) else {
            return Ok(None);
        };
        json::parse(file.text()).map(Some).map_err(|problem| {
            let name = &file.name;
            refusal(format!(
                "{name}: {problem}; give the JSON that `experiment read --json` printed"
            ))
        })
    }

    /// The estimate that plans are made for. Plans are for the largest customers, so it is theirs
    /// where the sizes disagree.
    pub(crate) fn elasticity(&self) -> Estimate {
        let mut elasticity = match self.by_size.last().filter(|_| self.sizes_disagree) {
            Some(largest) => Estimate {
                estimate: largest.elasticity.estimate,
                standard_error: largest.elasticity.standard_error,
            },
            None => self.elasticity,
        };
        if self.has_verdict("unbalanced") {
            elasticity.standard_error *= UNBALANCED_DOUBT;
        }
        elasticity
    }

    pub(crate) fn has_verdict(&self, verdict: &str) -> bool {
        self.verdict.as_deref() == Some(verdict)
    }

    pub(crate) fn reweighted(&self, worlds: &Worlds) -> Result<Worlds, Problem> {
        let measured = self.elasticity();
        if measured.estimate.abs() >= price_test::WIDEST {
            return Err(refusal(
                "the test found no elasticity at all; leave it out".into(),
            ));
        }
        let price = self.price_multiple.unwrap_or(1.0);
        let worlds = worlds.after_measuring(measured.estimate, measured.standard_error, price);
        worlds.map_err(|error| refusal(Problem::from(error).to_string()))
    }

    /// The multiples of list price that are known by trial. List price itself always is.
    pub(crate) fn tested_prices(&self) -> RangeInclusive<f64> {
        let multiples = self
            .price_multiples
            .iter()
            .copied()
            .chain(self.price_multiple);
        multiples.clone().fold(1.0, f64::min)..=multiples.fold(1.0, f64::max)
    }

    /// Whether the test ran in a month such as 2026-03.
    pub(crate) fn ran_in(&self, month: &str) -> bool {
        (self.months.iter()).any(|one| one.in_test && one.month == month)
    }
}

fn refusal(detail: String) -> Problem {
    Problem::invalid("/evidence", detail)
}

impl From<Interval> for Measured {
    fn from(interval: Interval) -> Self {
        Self {
            estimate: interval.estimate,
            standard_error: interval.standard_error,
            low: interval.low,
            high: interval.high,
        }
    }
}

impl From<&price_test::SizeGroup> for SizeGroup {
    fn from(group: &price_test::SizeGroup) -> Self {
        Self {
            customers: group.customers,
            from: group.from,
            to: group.to,
            share_of_usage: group.share_of_usage,
            elasticity: group.elasticity.into(),
        }
    }
}

impl From<price_test::Evidence> for ReadingVerdict {
    fn from(evidence: price_test::Evidence) -> Self {
        match evidence {
            price_test::Evidence::Measured => Self::Measured,
            price_test::Evidence::Inconclusive => Self::Inconclusive,
            price_test::Evidence::Unbalanced => Self::Unbalanced,
            price_test::Evidence::Uncontrolled => Self::Uncontrolled,
        }
    }
}
