//! The error that a test will have, from placebo tests on the seller's own history.

use super::comparison::{Comparison, WIDEST};
use super::subject::{Subject, TestRun};
use crate::behaviour::Panel;

/// The default worlds' elasticities have this standard deviation. A test with a larger error says
/// less than was assumed already.
pub const TELLING_ERROR: f64 = 0.45;
/// Placebo tests start at up to this many of the latest months.
const PLACEBOS: usize = 3;
/// Where the history is too short to tell, this share of a month's variance is taken to last.
const LASTING_SHARE: f64 = 0.5;

/// The variance of the log difference between two halves of the customers, over a test of m
/// months, is `lasting` + `monthly` / m. Customers' drift does not average out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Noise {
    lasting: f64,
    monthly: f64,
}

impl Noise {
    /// For a test of about `months`, among the customers at `ranks`. `None` if they show nothing.
    pub(super) fn of(panel: &Panel, ranks: &[usize], months: usize) -> Option<Self> {
        let short = placebo_variance(panel, ranks, 1)?;
        let length = months.max(2).min(panel.months() / 2);
        let long = (length > 1).then(|| placebo_variance(panel, ranks, length));
        let Some(long) = long.flatten() else {
            return Some(Self {
                lasting: LASTING_SHARE * short,
                monthly: (1.0 - LASTING_SHARE) * short,
            });
        };
        let length = length as f64;
        let monthly = ((short - long) / (1.0 - length.recip())).clamp(0.0, length * long);
        Some(Self {
            lasting: long - monthly / length,
            monthly,
        })
    }

    /// Of the elasticity, where `share` of the customers get `price_multiple` for `months`.
    pub(super) fn standard_error(self, price_multiple: f64, share: f64, months: usize) -> f64 {
        let variance =
            (self.lasting + self.monthly / months as f64) / (4.0 * share * (1.0 - share));
        (variance.sqrt() / price_multiple.ln().abs()).min(WIDEST)
    }
}

fn placebo_variance(panel: &Panel, ranks: &[usize], months: usize) -> Option<f64> {
    let latest = panel
        .months()
        .checked_sub(months)
        .filter(|&start| start > 0)?;
    // A placebo with one month of history foretells less than the real test will.
    let earliest = latest.saturating_sub(PLACEBOS - 1).max(2).min(latest);
    let mut precisions = Vec::new();
    for start in earliest..=latest {
        let customers = ranks.iter().map(|&rank| panel.customer(rank));
        let subjects: Vec<Subject> = customers
            .filter_map(|customer| {
                Subject::new(customer, &TestRun::new(start..start + months), 1.0)
            })
            .collect();
        if subjects.len() >= 4 {
            // Customers who have joined since then will be in the test too.
            let joined = ranks.len() as f64 / subjects.len() as f64;
            let variance = Comparison::new(&subjects, 0.0).placebo_variance();
            precisions.extend(variance.map(|variance| joined / variance.max(1e-12)));
        }
    }
    (!precisions.is_empty()).then(|| precisions.len() as f64 / precisions.iter().sum::<f64>())
}
