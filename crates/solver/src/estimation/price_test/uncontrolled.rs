//! A change of price for everybody, with no control.
//!
//! The customers' mean score after the change is set against the same figure at earlier dates, when
//! nothing changed. The elasticity is the one that makes it usual, and the interval holds those
//! that leave it within the seller's own earlier swings.

use super::comparison::{Interval, WIDEST, crossing, student_95};
use super::subject::{Subject, TestRun};
use crate::behaviour::Panel;
use crate::{Result, check};

/// Each date, real or placebo, is judged by up to this many months before it.
const HISTORY: usize = 3;
/// Two earlier dates, each with a month before it and a month after.
const FEWEST_MONTHS_BEFORE: usize = 3;
/// A few calm months do not rule out a season or a launch. This swing in log usage is always added.
const UNSEEN_SWING: f64 = 0.05;

/// `ranks` all got `price_multiple` for the months of `run`.
pub(super) fn elasticity(
    panel: &Panel,
    ranks: &[usize],
    run: &TestRun,
    price_multiple: f64,
) -> Result<Interval> {
    let gap = run.months.start - run.history;
    check::require(run.history >= FEWEST_MONTHS_BEFORE + gap, "/start", || {
        format!(
            "with no control, the seller's own earlier swings are all there is to go by; give \
             usage for at least {} whole months before the change",
            FEWEST_MONTHS_BEFORE + gap
        )
    })?;
    let third = (run.history - gap) / 3;
    let window = Window {
        history: third.min(HISTORY),
        gap,
        // A longer stretch has drifted further than any placebo.
        length: run.months.len().min(third),
    };

    let mut usual = Vec::new();
    for first in 0..=run.history - window.history - gap - window.length {
        usual.extend(mean_score(&window.subjects(panel, ranks, first, 1.0), 0.0));
    }
    let subjects = window.subjects(panel, ranks, run.history - window.history, price_multiple);
    if usual.len() < 2 || subjects.iter().all(|one| one.usage == 0.0) {
        return Ok(Interval::unknown());
    }

    let dates = usual.len() as f64;
    let mean = usual.iter().sum::<f64>() / dates;
    let variance = usual
        .iter()
        .map(|score| (score - mean).powi(2))
        .sum::<f64>()
        / (dates - 1.0);
    // Stretches that overlap are not separate evidence.
    let separate = (dates / window.length as f64).max(2.0);
    let swing = student_95(separate - 1.0) * (variance * (1.0 + separate.recip())).sqrt();
    // A score moves by at most a quarter of a change in log usage.
    let margin = swing.hypot(student_95(f64::INFINITY) * 0.25 * UNSEEN_SWING);

    let direction = -price_multiple.ln().signum();
    let excess =
        |elasticity: f64| direction * (mean_score(&subjects, elasticity).unwrap_or(mean) - mean);
    let [estimate, low, high] =
        [0.0, margin, -margin].map(|level| crossing(excess, level, -WIDEST, WIDEST));
    Ok(Interval::new(estimate, low, high))
}

/// A run of months: some history, perhaps one in which the price changed, and then the rest.
struct Window {
    history: usize,
    gap: usize,
    length: usize,
}

impl Window {
    /// The customers as they look in the window that begins at month `first`.
    fn subjects(&self, panel: &Panel, ranks: &[usize], first: usize, price: f64) -> Vec<Subject> {
        let start = self.history + self.gap;
        let run = TestRun {
            months: start..start + self.length,
            history: self.history,
        };
        let mut subjects = Vec::new();
        for &rank in ranks {
            let mut customer = panel.customer(rank);
            customer.months = &customer.months[first..];
            subjects.extend(Subject::new(customer, &run, price));
        }
        subjects
    }
}

/// Weighted by steadiness. `None` for no subjects.
fn mean_score(subjects: &[Subject], elasticity: f64) -> Option<f64> {
    let (mut sum, mut total) = (0.0, 0.0);
    for subject in subjects {
        sum += subject.past.steadiness * subject.score_at(elasticity);
        total += subject.past.steadiness;
    }
    (total > 0.0).then(|| sum / total)
}
