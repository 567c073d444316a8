//! Buyers with a density: one family, or a mixture of several.

use super::family::Family;
use crate::numeric::{
    Measure, evenly_spaced, first_where, integrate_against, normal_survival, sorted_distinct,
};
use crate::{Error, Interrupt, Result};

/// Quadrature stops this many standard normal deviations up each tail, at a share of about 1e-149.
const HORIZON_Z: f64 = 26.0;
/// Where integration cells first break, in standard normal deviations.
const LANDMARK_Z: [f64; 11] = [
    -7.0, -4.0, -2.0, 0.0, 2.0, 4.0, 7.0, 11.0, 15.0, 20.0, HORIZON_Z,
];

#[derive(Clone, Debug)]
pub(crate) struct Continuous {
    components: Vec<(f64, Family)>,
    support: (f64, f64),
    /// Finite types at which the density may jump, the support's ends included.
    kinks: Vec<f64>,
    /// The kinks and a few quantiles of each component, so that no integral overlooks one.
    landmarks: Vec<f64>,
    horizon: f64,
}

impl Continuous {
    pub(super) fn new(family: Family) -> Self {
        let support = family.support();
        let (kinks, quantiles) = match &family {
            Family::Histogram(bins) => (bins.edges().to_vec(), Vec::new()),
            _ => (
                [support.0, support.1]
                    .into_iter()
                    .filter(|end| end.is_finite())
                    .collect(),
                LANDMARK_Z
                    .iter()
                    .map(|&z| family.quantile(normal_survival(z)))
                    .collect(),
            ),
        };
        let horizon = quantiles.last().copied().unwrap_or(support.1);
        let landmarks = sorted_distinct([&kinks[..], &quantiles].concat());
        Self {
            components: vec![(1.0, family)],
            support,
            kinks,
            landmarks,
            horizon,
        }
    }

    /// The weights sum to 1.
    pub(super) fn mixture(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        let (components, kinks, landmarks) = Default::default();
        let mut all = Self {
            components,
            support: (f64::INFINITY, 0.0),
            kinks,
            landmarks,
            horizon: 0.0,
        };
        for (weight, part) in parts.filter(|part| part.0 > 0.0) {
            all.components.extend(
                part.components
                    .into_iter()
                    .map(|(share, family)| (weight * share, family)),
            );
            all.support = (
                all.support.0.min(part.support.0),
                all.support.1.max(part.support.1),
            );
            all.kinks.extend(part.kinks);
            all.landmarks.extend(part.landmarks);
            all.horizon = all.horizon.max(part.horizon);
        }
        Self {
            kinks: sorted_distinct(all.kinks),
            landmarks: sorted_distinct(all.landmarks),
            ..all
        }
    }

    pub(crate) fn support(&self) -> (f64, f64) {
        self.support
    }

    pub(crate) fn kinks(&self) -> &[f64] {
        &self.kinks
    }

    /// The highest type worth looking at: the top of the support, or a point far up an unbounded tail.
    pub(crate) fn horizon(&self) -> f64 {
        self.horizon
    }

    /// The power from which moments are infinite.
    pub(crate) fn tail_index(&self) -> f64 {
        let index = |(_, family): &(f64, Family)| match *family {
            Family::Pareto { alpha, max, .. } if max.is_infinite() => alpha,
            _ => f64::INFINITY,
        };
        self.components
            .iter()
            .map(index)
            .fold(f64::INFINITY, f64::min)
    }

    /// S(θ): the share of buyers above `theta`.
    pub(crate) fn survival(&self, theta: f64) -> f64 {
        if theta <= self.support.0 {
            return 1.0;
        }
        self.components
            .iter()
            .map(|(weight, family)| weight * family.survival(theta))
            .sum::<f64>()
            .min(1.0)
    }

    /// S/f, the rent that serving a type hands to the types above it. Infinite in a gap, and 0 from the top on.
    pub(crate) fn inverse_hazard(&self, theta: f64) -> f64 {
        let (survival, density) = (self.survival(theta), self.density(theta));
        if survival > 1e-200 && (density > 1e-290 || theta <= self.horizon) {
            return survival / density;
        }
        self.components
            .iter()
            .map(|(_, family)| family.far_inverse_hazard(theta))
            .fold(0.0, f64::max)
    }

    /// φ(θ) = θ − S/f, before ironing.
    pub(crate) fn virtual_type(&self, theta: f64) -> f64 {
        theta - self.inverse_hazard(theta)
    }

    /// The lowest type with at most `share` of the buyers above it.
    pub(crate) fn quantile(&self, share: f64) -> f64 {
        first_where(
            |theta| self.survival(theta) <= share,
            self.support.0,
            self.horizon,
        )
    }

    /// Whether the virtual type is linear between kinks.
    pub(crate) fn is_histogram(&self) -> bool {
        self.components
            .iter()
            .all(|(_, family)| matches!(family, Family::Histogram(_)))
    }

    /// Rising types from the bottom to the horizon: every kink, and roughly `count` across each component.
    pub(crate) fn grid(&self, count: usize) -> Vec<f64> {
        let count = (count as f64 / (self.components.len() as f64).sqrt()).max(32.0) as usize;
        let mut grid = self.landmarks.clone();
        for (_, family) in &self.components {
            if let Family::Histogram(bins) = family {
                let parts = count / (bins.edges().len() - 1);
                grid.extend(
                    bins.edges()
                        .windows(2)
                        .flat_map(|bin| evenly_spaced(bin[0], bin[1], parts)),
                );
                continue;
            }
            let scores = evenly_spaced(-5.0, 5.0, count * 2 / 3).chain(evenly_spaced(
                5.0,
                HORIZON_Z,
                count / 3,
            ));
            grid.extend(scores.map(|z| family.quantile(normal_survival(z))));
            // Quantiles alone skip the thin middle of a U shape.
            let (min, max) = family.support();
            if max.is_finite() {
                grid.extend(evenly_spaced(min, max, count / 3));
            }
        }
        grid.retain(|&theta| theta <= self.horizon);
        sorted_distinct(grid)
    }

    /// ∫ f dF over the types between `from` and `to`. `breaks` are types at which `f` jumps or bends.
    pub(crate) fn integral<const N: usize>(
        &self,
        from: f64,
        to: f64,
        f: impl Fn(f64) -> [f64; N],
        breaks: &[f64],
        interrupt: &Interrupt,
    ) -> Result<[f64; N]> {
        let (start, end) = (from.max(self.support.0), to.min(self.horizon));
        if start > end {
            return Ok([0.0; N]);
        }
        let landmarks = &self.landmarks[self.landmarks.partition_point(|&x| x <= start)..];
        let inner = landmarks
            .iter()
            .take_while(|&&x| x < end)
            .chain(breaks.iter().filter(|&&x| start < x && x < end));
        let cells = sorted_distinct(inner.copied().chain([start, end]).collect());
        let mut total = integrate_against(self, &f, &cells, interrupt)?;
        let last = to.min(self.support.1);
        if last > end * 1.001 {
            // A range that starts far out is only a part of some total, and the total's own integral judges its tail.
            let tolerance = if self.survival(start) > 1e-30 {
                1e-8
            } else {
                1.0
            };
            self.add_remainder(&f, (last / end).ln(), tolerance, &mut total)?;
        }
        Ok(total)
    }

    /// Adds the integral over `span` units of ln θ past the horizon.
    ///
    /// It matters only for a Pareto tail whose moment barely exists, and there the integrand is an exact power of θ.
    fn add_remainder<const N: usize>(
        &self,
        f: &impl Fn(f64) -> [f64; N],
        span: f64,
        tolerance: f64,
        total: &mut [f64; N],
    ) -> Result<()> {
        let step = (100.0 * self.inverse_hazard(self.horizon) / self.horizon).min(1.0);
        let [near, middle, far] = [2.0, 1.0, 0.0].map(|back| {
            let theta = self.horizon * (-back * step).exp();
            f(theta).map(|value| value * (self.density(theta) * theta))
        });
        for k in 0..N {
            if far[k].abs() * step <= 1e-20 * total[k].abs() {
                continue;
            }
            let remainder = |decay: f64| far[k] * -(-decay * span).exp_m1() / decay;
            let (estimate, earlier) = (
                remainder((middle[k] / far[k]).ln() / step),
                remainder((near[k] / middle[k]).ln() / step),
            );
            total[k] += estimate;
            let settled = (estimate - earlier).abs() <= tolerance * total[k].abs();
            if !settled || !estimate.is_finite() {
                return Err(Error::Numerical(
                    "the total rests on types rarer than one in 1e149; truncate the buyers with `max`, or lower the returns"
                        .into(),
                ));
            }
        }
        Ok(())
    }
}

impl Measure for Continuous {
    fn density(&self, theta: f64) -> f64 {
        self.components
            .iter()
            .map(|(weight, family)| weight * family.density(theta))
            .sum()
    }

    fn mass(&self, from: f64, to: f64) -> (f64, f64) {
        // Component by component, a faint one keeps its digits beside a strong one that lies elsewhere.
        self.components
            .iter()
            .fold((0.0, 0.0), |(mass, noise), (weight, family)| {
                let (above, beyond) =
                    (weight * family.survival(from), weight * family.survival(to));
                if above == beyond {
                    (mass, noise)
                } else {
                    (mass + (above - beyond), noise + 1e-15 * above)
                }
            })
    }
}
