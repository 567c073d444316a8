//! Mixtures of lognormals, fitted by expectation–maximisation and averaged by BIC.
//!
//! A mixture with p free parameters, fitted to n amounts with likelihood L, has the weight
//! L/n^(p/2).

use super::grid::{Candidate, Grid};
use super::sample::Sample;
use crate::numeric::{normal_density, normal_survival};

const MOST_COMPONENTS: usize = 4;
/// The fit is one opinion in a blend, so it needs no more than a rough maximum.
const MOST_ROUNDS: usize = 60;
/// A change in the log-likelihood that is small enough to stop at.
const SETTLED: f64 = 1e-3;
/// In a crowded start, each component has this part of the share above the one before it.
const CROWDING: f64 = 0.15;
/// The least spread of a component, in bins.
const NARROWEST_SPREAD: f64 = 0.5;
/// Added to every density, so that an amount far from all components has a finite log-likelihood.
const LEAST_DENSITY: f64 = 1e-300;

/// A normal distribution of log amounts.
#[derive(Clone, Copy)]
struct Component {
    weight: f64,
    mean: f64,
    spread: f64,
}

impl Component {
    fn weighted_density(&self, ln_amount: f64) -> f64 {
        self.weight * normal_density((ln_amount - self.mean) / self.spread) / self.spread
    }

    fn weighted_survival(&self, ln_amount: f64) -> f64 {
        self.weight * normal_survival((ln_amount - self.mean) / self.spread)
    }
}

/// The part of the sample that one component accounts for, measured from the component's mean.
#[derive(Clone, Copy, Default)]
struct Members {
    count: f64,
    sum: f64,
    sum_of_squares: f64,
}

/// Where the components' means start.
#[derive(Clone, Copy)]
enum Start {
    /// At evenly spaced quantiles.
    Even,
    /// At the median, and then ever further into the upper tail.
    Crowded,
}

impl Start {
    /// The share of the sample above component `k` of `size`.
    fn share_above(self, k: usize, size: usize) -> f64 {
        match self {
            Self::Even => (k as f64 + 0.5) / size as f64,
            Self::Crowded => 0.5 * CROWDING.powf(k as f64),
        }
    }
}

struct Mixture {
    components: Vec<Component>,
    ln_likelihood: f64,
    /// What BIC takes off the log-likelihood.
    penalty: f64,
}

/// The average of the best mixtures of each size, as shares on `grid`.
pub(super) fn average(sample: &Sample, grid: &Grid) -> Vec<f64> {
    let mixtures: Vec<Mixture> = (1..=MOST_COMPONENTS)
        .map(|size| Mixture::best_of_size(sample, size))
        .collect();
    grid.average(&mixtures)
}

impl Mixture {
    fn best_of_size(sample: &Sample, size: usize) -> Self {
        let even = Self::fit(sample, size, Start::Even);
        if size == 1 {
            return even;
        }
        let crowded = Self::fit(sample, size, Start::Crowded);
        if crowded.ln_likelihood > even.ln_likelihood {
            crowded
        } else {
            even
        }
    }

    fn fit(sample: &Sample, size: usize, start: Start) -> Self {
        let components = (0..size).map(|k| Component {
            weight: 1.0 / size as f64,
            mean: sample.quantile(start.share_above(k, size)),
            spread: sample.spread / (size as f64).sqrt(),
        });
        // Each component has a weight, a mean and a spread, and the weights sum to 1.
        let parameters = 3 * size - 1;
        let mut mixture = Self {
            components: components.collect(),
            ln_likelihood: f64::NEG_INFINITY,
            penalty: 0.5 * parameters as f64 * sample.count.ln(),
        };
        for _ in 0..MOST_ROUNDS {
            let before = mixture.ln_likelihood;
            let members = mixture.share_out(sample);
            if (mixture.ln_likelihood - before).abs() < SETTLED {
                break;
            }
            mixture.refit(sample, &members);
        }
        mixture
    }

    /// The expectation step: divides each group among the components, and updates the likelihood.
    fn share_out(&mut self, sample: &Sample) -> [Members; MOST_COMPONENTS] {
        let mut members = [Members::default(); MOST_COMPONENTS];
        self.ln_likelihood = 0.0;
        for group in &sample.groups {
            let mut densities = [0.0; MOST_COMPONENTS];
            for (density, component) in densities.iter_mut().zip(&self.components) {
                *density = component.weighted_density(group.mean) + LEAST_DENSITY;
            }
            let total: f64 = densities.iter().sum();
            self.ln_likelihood += group.count * total.ln();
            for (k, component) in self.components.iter().enumerate() {
                let count = group.count * densities[k] / total;
                let offset = group.mean - component.mean;
                members[k].count += count;
                members[k].sum += count * offset;
                members[k].sum_of_squares += count * offset * offset;
            }
        }
        members
    }

    /// The maximisation step: fits each component to its members.
    fn refit(&mut self, sample: &Sample, members: &[Members]) {
        // One prior observation keeps a component from collapsing onto a single customer.
        let prior_variance = (sample.spread / self.components.len() as f64).powi(2);
        for (component, own) in self.components.iter_mut().zip(members) {
            let scatter = (own.sum_of_squares - own.sum * own.sum / own.count).max(0.0);
            let variance = (scatter + prior_variance) / (own.count + 1.0);
            *component = Component {
                weight: own.count / sample.count,
                mean: component.mean + own.sum / own.count,
                spread: variance.sqrt().max(NARROWEST_SPREAD * sample.bin_width()),
            };
        }
    }
}

impl Candidate for Mixture {
    fn ln_weight(&self) -> f64 {
        self.ln_likelihood - self.penalty
    }

    fn survival(&self, _edge: usize, ln_amount: f64) -> f64 {
        self.components
            .iter()
            .map(|component| component.weighted_survival(ln_amount))
            .sum()
    }
}
