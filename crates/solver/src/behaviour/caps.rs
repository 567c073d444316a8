//! What customers would have used in the months that they spent at a hard cap.
//!
//! Such a month shows only that the customer wanted at least the cap. A lognormal is fitted to the
//! plan's months, with those at the cap as censored, and they are filled in from its tail.

use super::panel::Month;
use super::{MONTHLY_NOISE, Panel};
use crate::numeric::{normal_density, normal_quantile, normal_survival};

/// A cap stops the request that would pass it, so a month at the cap falls a little short of it.
const AT_CAP: f64 = 0.98;
/// Demand that nobody has seen is taken to be at most this many times the cap.
const MOST_UNSEEN: f64 = 3.0;
/// A fit to fewer months under the cap than this would be noise.
const FEWEST_TO_FIT: usize = 10;
const FITTING_ROUNDS: usize = 200;

/// Whether a month's usage reaches `allowance` for each seat.
pub(super) fn reaches(month: &Month, allowance: f64) -> bool {
    allowance > 0.0 && month.is_present() && month.usage >= AT_CAP * allowance * month.seats
}

/// Fills in every month at a hard cap, and returns how many there are.
pub(super) fn fill(panel: &mut Panel) -> usize {
    let offers = panel.today().offers().to_vec();
    let mut filled = 0;
    for (offer, terms) in offers.iter().enumerate() {
        if terms.rate.is_none() && terms.included > 0.0 {
            filled += fill_plan(panel, offer, terms.included);
        }
    }
    filled
}

/// A month at the cap.
struct Censored {
    cell: usize,
    /// The share of its customer's months on the plan that are at the cap.
    how_often: f64,
}

fn fill_plan(panel: &mut Panel, offer: usize, cap: f64) -> usize {
    let mut censored = Vec::new();
    let mut seen = Moments::default();
    for (rank, customer) in panel.customers().enumerate() {
        let (first_new, mut on_plan) = (censored.len(), 0.0);
        for (at, month) in customer.months.iter().enumerate() {
            if month.offer != offer || !month.is_present() {
                continue;
            }
            on_plan += 1.0;
            if reaches(month, cap) {
                let cell = rank * panel.months() + at;
                censored.push(Censored {
                    cell,
                    how_often: 0.0,
                });
            } else if month.usage > 0.0 {
                seen.add((month.usage / (cap * month.seats)).ln());
            }
        }
        let own = &mut censored[first_new..];
        let how_often = own.len() as f64 / on_plan;
        own.iter_mut().for_each(|month| month.how_often = how_often);
    }

    // A customer who is always at the cap probably wants more than one who touched it once.
    censored.sort_by(|a, b| a.how_often.total_cmp(&b.how_often));
    let fit = Lognormal::fit(seen, censored.len() as f64);
    for (place, Censored { cell, .. }) in censored.iter().enumerate() {
        let share_above = 1.0 - (place as f64 + 0.5) / censored.len() as f64;
        let multiple = fit.above_cap(share_above).clamp(1.0, MOST_UNSEEN);
        let month = &mut panel.cells_mut()[*cell];
        month.wanted = month.wanted.max(multiple * cap * month.seats);
    }
    censored.len()
}

#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    sum: f64,
    sum_of_squares: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        self.count += 1.0;
        self.sum += value;
        self.sum_of_squares += value * value;
    }
}

/// The distribution of ln(wanted / cap).
#[derive(Clone, Copy, Debug)]
struct Lognormal {
    mean: f64,
    deviation: f64,
}

impl Lognormal {
    /// Maximum likelihood, by expectation–maximisation, with `censored` more values above 0.
    fn fit(seen: Moments, censored: f64) -> Self {
        let mut fit = Self {
            mean: 0.0,
            deviation: MONTHLY_NOISE,
        };
        if seen.count < FEWEST_TO_FIT as f64 {
            return fit;
        }
        let count = seen.count + censored;
        for _ in 0..FITTING_ROUNDS {
            let Self { mean, deviation } = fit;
            let cap = (-mean / deviation).min(30.0);
            let hazard = normal_density(cap) / normal_survival(cap);
            let tail_mean = mean + deviation * hazard;
            let tail_square = mean * tail_mean + deviation * deviation;
            fit.mean = (seen.sum + censored * tail_mean) / count;
            let square = (seen.sum_of_squares + censored * tail_square) / count;
            fit.deviation = (square - fit.mean * fit.mean).max(1e-6).sqrt();
        }
        fit
    }

    /// The multiple of the cap that `share` of the months at the cap exceed.
    fn above_cap(&self, share: f64) -> f64 {
        let beyond = share * normal_survival(-self.mean / self.deviation);
        (self.mean - self.deviation * normal_quantile(beyond)).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_censored_lognormal_is_recovered() {
        let (mut seen, mut censored) = (Moments::default(), 0.0);
        for step in 0..10_000 {
            let value = -0.4 + 0.9 * normal_quantile((f64::from(step) + 0.5) / 10_000.0);
            if value < 0.0 {
                seen.add(value);
            } else {
                censored += 1.0;
            }
        }
        let fit = Lognormal::fit(seen, censored);
        assert!((fit.mean + 0.4).abs() < 1e-3, "{fit:?}");
        assert!((fit.deviation - 0.9).abs() < 1e-3, "{fit:?}");
        assert!((fit.above_cap(1.0) - 1.0).abs() < 1e-9);
    }
}
