//! Buyers with a density: one family, or a mixture of several.

use super::Support;
use super::family::Family;
use crate::numeric::{
    Mass, Measure, evenly_spaced, first_where, integrate_against, normal_survival, sorted_distinct,
};
use crate::{Error, Interrupt, Result};

/// Quadrature stops this many standard normal deviations up each tail, at a share of about 1e-149.
const HORIZON_Z: f64 = 26.0;
/// Where integration cells first break, in standard normal deviations.
const LANDMARK_Z: [f64; 11] = [
    -7.0, -4.0, -2.0, 0.0, 2.0, 4.0, 7.0, 11.0, 15.0, 20.0, HORIZON_Z,
];

/// A grid puts two thirds of its types within this many standard normal deviations of the median.
const BULK_Z: f64 = 5.0;
/// However many components there are, a grid has this many types for each.
const FEWEST_GRID_TYPES: f64 = 32.0;

/// Below these, S and f are too near underflow for their ratio to be trusted.
const FAINTEST_SURVIVAL: f64 = 1e-200;
const FAINTEST_DENSITY: f64 = 1e-290;
/// The relative rounding in a survival.
const SURVIVAL_ROUNDING: f64 = 1e-15;
/// Covers the rounding in 1/(1−γ), which would pass a Pareto tail that is exactly on the boundary.
const MOMENT_MARGIN: f64 = 1e-12;

/// An integral has a remainder if its range goes on past the horizon by more than this factor.
const PAST_HORIZON: f64 = 1.001;
/// Two estimates of the remainder must agree to this share of the total.
const REMAINDER_TOLERANCE: f64 = 1e-8;
/// A remainder under this share of the total is left out.
const NEGLIGIBLE_REMAINDER: f64 = 1e-20;
/// A range with no more than this share of the buyers is only a part of some total, and that
/// total's own integral judges the tail.
const FAR_OUT_SHARE: f64 = 1e-30;
/// The remainder is extrapolated from steps over which the survival falls by at most e to this.
const REMAINDER_STEP_DECAY: f64 = 100.0;

#[derive(Clone, Debug)]
struct Component {
    weight: f64,
    family: Family,
}

#[derive(Clone, Debug)]
pub(crate) struct Continuous {
    /// Their weights sum to 1.
    components: Vec<Component>,
    support: Support,
    /// Finite types at which the density may jump, the support's ends included.
    kinks: Vec<f64>,
    /// The kinks and a few quantiles of each component, so that no integral overlooks one.
    landmarks: Vec<f64>,
    horizon: f64,
}

impl Continuous {
    pub(super) fn new(family: Family) -> Self {
        let support = family.support();
        let mut kinks = Vec::new();
        let mut quantiles = Vec::new();
        if let Family::Histogram(bins) = &family {
            kinks.extend(bins.edges());
        } else {
            kinks.extend(
                [support.min, support.max]
                    .into_iter()
                    .filter(|end| end.is_finite()),
            );
            quantiles.extend(LANDMARK_Z.map(|z| family.quantile(normal_survival(z))));
        }
        let horizon = quantiles.last().copied().unwrap_or(support.max);
        let landmarks = sorted_distinct([&kinks[..], &quantiles].concat());
        Self {
            components: vec![Component {
                weight: 1.0,
                family,
            }],
            support,
            kinks,
            landmarks,
            horizon,
        }
    }

    /// The weights sum to 1.
    pub(super) fn mixture(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        let mut all = Self {
            components: Vec::new(),
            support: Support {
                min: f64::INFINITY,
                max: 0.0,
            },
            kinks: Vec::new(),
            landmarks: Vec::new(),
            horizon: 0.0,
        };
        for (weight, part) in parts.filter(|&(weight, _)| weight > 0.0) {
            for mut component in part.components {
                component.weight *= weight;
                all.components.push(component);
            }
            all.support.min = all.support.min.min(part.support.min);
            all.support.max = all.support.max.max(part.support.max);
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

    pub(crate) fn support(&self) -> Support {
        self.support
    }

    pub(crate) fn kinks(&self) -> &[f64] {
        &self.kinks
    }

    /// The highest type worth looking at: the top of the support, or a point far up an unbounded
    /// tail.
    pub(crate) fn horizon(&self) -> f64 {
        self.horizon
    }

    /// The power from which moments are infinite.
    pub(crate) fn tail_index(&self) -> f64 {
        self.families()
            .map(|family| match *family {
                Family::Pareto { alpha, max, .. } if max.is_infinite() => alpha,
                _ => f64::INFINITY,
            })
            .fold(f64::INFINITY, f64::min)
    }

    /// Whether the mean of θ^power is finite.
    pub(crate) fn has_moment(&self, power: f64) -> bool {
        self.tail_index() > power * (1.0 + MOMENT_MARGIN)
    }

    fn families(&self) -> impl Iterator<Item = &Family> {
        self.components.iter().map(|component| &component.family)
    }

    /// S(θ): the share of buyers above `theta`.
    pub(crate) fn survival(&self, theta: f64) -> f64 {
        if theta <= self.support.min {
            return 1.0;
        }
        self.components
            .iter()
            .map(|Component { weight, family }| weight * family.survival(theta))
            .sum::<f64>()
            .min(1.0)
    }

    /// S/f, the rent that serving a type hands to the types above it. Infinite in a gap, and 0 from
    /// the top on.
    pub(crate) fn inverse_hazard(&self, theta: f64) -> f64 {
        let (survival, density) = (self.survival(theta), self.density(theta));
        if survival > FAINTEST_SURVIVAL && (density > FAINTEST_DENSITY || theta <= self.horizon) {
            return survival / density;
        }
        self.families()
            .map(|family| family.far_inverse_hazard(theta))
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
            self.support.min,
            self.horizon,
        )
    }

    /// Whether the virtual type is linear between kinks.
    pub(crate) fn is_histogram(&self) -> bool {
        self.families()
            .all(|family| matches!(family, Family::Histogram(_)))
    }

    /// Rising types from the bottom to the horizon: every kink, and roughly `count` across each
    /// component.
    pub(crate) fn grid(&self, count: usize) -> Vec<f64> {
        let per_component = count as f64 / (self.components.len() as f64).sqrt();
        let per_component = per_component.max(FEWEST_GRID_TYPES) as usize;
        let mut grid = self.landmarks.clone();
        for family in self.families() {
            grid.extend(family_grid(family, per_component));
        }
        grid.retain(|&theta| theta <= self.horizon);
        sorted_distinct(grid)
    }

    /// ∫ f dF over the types between `from` and `to`. `breaks` are types at which `f` jumps or
    /// bends.
    pub(crate) fn integral<const N: usize>(
        &self,
        from: f64,
        to: f64,
        f: impl Fn(f64) -> [f64; N],
        breaks: &[f64],
        interrupt: &Interrupt,
    ) -> Result<[f64; N]> {
        let start = from.max(self.support.min);
        let end = to.min(self.horizon);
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
        let last = to.min(self.support.max);
        if last > end * PAST_HORIZON {
            let tolerance = if self.survival(start) > FAR_OUT_SHARE {
                REMAINDER_TOLERANCE
            } else {
                1.0
            };
            self.add_remainder(&f, (last / end).ln(), tolerance, &mut total)?;
        }
        Ok(total)
    }

    /// Adds the integral over `span` units of ln θ past the horizon.
    ///
    /// It matters only for a Pareto tail whose moment barely exists, and there the integrand is an
    /// exact power of θ. Its rate of decay is measured twice below the horizon, and both must give
    /// the same answer.
    fn add_remainder<const N: usize>(
        &self,
        f: &impl Fn(f64) -> [f64; N],
        span: f64,
        tolerance: f64,
        total: &mut [f64; N],
    ) -> Result<()> {
        let step =
            (REMAINDER_STEP_DECAY * self.inverse_hazard(self.horizon) / self.horizon).min(1.0);
        let [near, middle, far] = [2.0, 1.0, 0.0].map(|back| {
            let theta = self.horizon * (-back * step).exp();
            f(theta).map(|value| value * (self.density(theta) * theta))
        });
        for k in 0..N {
            if far[k].abs() * step <= NEGLIGIBLE_REMAINDER * total[k].abs() {
                continue;
            }
            let estimate = decaying_integral(far[k], (middle[k] / far[k]).ln() / step, span);
            let earlier = decaying_integral(far[k], (near[k] / middle[k]).ln() / step, span);
            total[k] += estimate;
            let settled = (estimate - earlier).abs() <= tolerance * total[k].abs();
            if !settled || !estimate.is_finite() {
                return Err(Error::Numerical(
                    "the total rests on types rarer than one in 1e149; truncate the buyers with \
                     `max`, or lower the returns"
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
            .map(|Component { weight, family }| weight * family.density(theta))
            .sum()
    }

    fn mass(&self, from: f64, to: f64) -> Mass {
        // Component by component, a faint one keeps its digits beside a strong one that lies
        // elsewhere.
        let mut mass = Mass::default();
        for Component { weight, family } in &self.components {
            let above_start = weight * family.survival(from);
            let above_end = weight * family.survival(to);
            if above_start != above_end {
                mass.amount += above_start - above_end;
                mass.noise += SURVIVAL_ROUNDING * above_start;
            }
        }
        mass
    }
}

/// Roughly `count` types across one family, in no order.
fn family_grid(family: &Family, count: usize) -> Vec<f64> {
    if let Family::Histogram(bins) = family {
        let per_bin = count / (bins.edges().len() - 1);
        let bins = bins.edges().array_windows();
        return bins
            .flat_map(|&[from, to]| evenly_spaced(from, to, per_bin))
            .collect();
    }
    let bulk = evenly_spaced(-BULK_Z, BULK_Z, count * 2 / 3);
    let tail = evenly_spaced(BULK_Z, HORIZON_Z, count / 3);
    let mut grid: Vec<f64> = bulk
        .chain(tail)
        .map(|z| family.quantile(normal_survival(z)))
        .collect();
    // Quantiles alone skip the thin middle of a U shape.
    let Support { min, max } = family.support();
    if max.is_finite() {
        grid.extend(evenly_spaced(min, max, count / 3));
    }
    grid
}

/// ∫ height·e^(−decay·u) du from 0 to `span`.
fn decaying_integral(height: f64, decay: f64, span: f64) -> f64 {
    height * -(-decay * span).exp_m1() / decay
}
