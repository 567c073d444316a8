//! Mixtures of lognormals, fitted by expectation–maximisation and averaged by BIC.

use super::Grid;
use super::sample::Sample;
use crate::numeric::{normal_density, normal_survival};

const MOST_COMPONENTS: usize = 4;
/// The fit is one opinion in a blend, so it needs no more than a rough maximum.
const MOST_ROUNDS: usize = 60;
const SETTLED: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Component {
    weight: f64,
    mean: f64,
    spread: f64,
}

pub(super) fn average(sample: &Sample, grid: &Grid) -> Vec<f64> {
    let candidate = |size: usize| {
        // One start spreads the components evenly, and one crowds them into the upper tail.
        let even = climb(sample, size, |k| (k + 0.5) / size as f64);
        let crowded = (size > 1).then(|| climb(sample, size, |k| 0.5 * 0.15_f64.powf(k)));
        let (ln_likelihood, components) =
            crowded.filter(|crowded| crowded.0 > even.0).unwrap_or(even);
        let survival = move |_, y: f64| {
            components
                .iter()
                .map(|c| c.weight * normal_survival((y - c.mean) / c.spread))
                .sum()
        };
        (
            ln_likelihood - 0.5 * (3 * size - 1) as f64 * sample.count.ln(),
            survival,
        )
    };
    grid.average((1..=MOST_COMPONENTS).map(candidate).collect())
}

/// Component k starts at the amount with `share_above(k)` of the sample above it.
fn climb(sample: &Sample, size: usize, share_above: impl Fn(f64) -> f64) -> (f64, Vec<Component>) {
    let parts = size as f64;
    let start = |k| Component {
        weight: 1.0 / parts,
        mean: sample.quantile(share_above(k as f64)),
        spread: sample.spread / parts.sqrt(),
    };
    let mut components: Vec<Component> = (0..size).map(start).collect();
    let mut ln_likelihood = f64::NEG_INFINITY;
    for _ in 0..MOST_ROUNDS {
        let mut moments = [[0.0; 3]; MOST_COMPONENTS];
        let before = std::mem::replace(&mut ln_likelihood, 0.0);
        for group in &sample.groups {
            let mut densities = [0.0; MOST_COMPONENTS];
            for (density, c) in densities.iter_mut().zip(&components) {
                *density =
                    c.weight * normal_density((group.at - c.mean) / c.spread) / c.spread + 1e-300;
            }
            let total: f64 = densities.iter().sum();
            ln_likelihood += group.count * total.ln();
            for ((moment, density), c) in moments.iter_mut().zip(densities).zip(&components) {
                let (count, offset) = (group.count * density / total, group.at - c.mean);
                *moment = [
                    moment[0] + count,
                    moment[1] + count * offset,
                    moment[2] + count * offset * offset,
                ];
            }
        }
        if (ln_likelihood - before).abs() < SETTLED {
            break;
        }
        for (c, [count, first, second]) in components.iter_mut().zip(moments) {
            // One prior observation keeps a component from collapsing onto a single customer.
            let scatter =
                (second - first * first / count).max(0.0) + (sample.spread / parts).powi(2);
            let spread = (scatter / (count + 1.0)).sqrt().max(0.5 * sample.bin_width);
            *c = Component {
                weight: count / sample.count,
                mean: c.mean + first / count,
                spread,
            };
        }
    }
    (ln_likelihood, components)
}
