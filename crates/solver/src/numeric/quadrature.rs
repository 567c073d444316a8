//! Adaptive Gauss–Kronrod quadrature with breakpoints.

use std::collections::BinaryHeap;

use crate::{Error, Interrupt, Result};

/// The relative error that refinement aims for.
const GOAL: f64 = 1e-10;
/// The relative error that still counts as converged when rounding noise keeps the goal out of reach.
const ACCEPTABLE: f64 = 1e-7;
const MOST_SPLITS: usize = 3000;

/// The 15-point Kronrod rule from its centre outwards: node, weight, and weight in the embedded 7-point Gauss rule.
const RULE: [(f64, f64, f64); 8] = [
    (0.0, 0.209_482_141_084_727_82, 0.417_959_183_673_469_4),
    (0.207_784_955_007_898_48, 0.204_432_940_075_298_89, 0.0),
    (
        0.405_845_151_377_397_2,
        0.190_350_578_064_785_42,
        0.381_830_050_505_118_9,
    ),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (
        0.741_531_185_599_394_5,
        0.140_653_259_715_525_92,
        0.279_705_391_489_276_64,
    ),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_19, 0.0),
    (
        0.949_107_912_342_758_5,
        0.063_092_092_629_978_56,
        0.129_484_966_168_869_7,
    ),
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_224, 0.0),
];

/// A measure on the line, known both by its density and by the exact mass of an interval.
pub(crate) trait Measure {
    fn density(&self, x: f64) -> f64;
    /// The mass, and how much of it may be rounding.
    fn mass(&self, from: f64, to: f64) -> (f64, f64);
}

struct Length;

impl Measure for Length {
    fn density(&self, _: f64) -> f64 {
        1.0
    }

    fn mass(&self, from: f64, to: f64) -> (f64, f64) {
        (to - from, 0.0)
    }
}

/// ∫ f from the first of the rising `breaks` to the last. An absolute error under `floor` is never refined.
pub(crate) fn integrate(
    f: impl Fn(f64) -> f64,
    breaks: &[f64],
    floor: f64,
    interrupt: &Interrupt,
) -> Result<f64> {
    adapt(&Length, |x| [f(x)], breaks, floor, interrupt).map(|[value]| value)
}

/// ∫ f dμ for each component of `f`, from the first of the rising `breaks` to the last.
pub(crate) fn integrate_against<const N: usize>(
    measure: &impl Measure,
    f: impl Fn(f64) -> [f64; N],
    breaks: &[f64],
    interrupt: &Interrupt,
) -> Result<[f64; N]> {
    adapt(measure, f, breaks, 0.0, interrupt)
}

/// The Kronrod nodes between `from` and `to`, with weights that add up to the exact mass there.
pub(crate) fn nodes(measure: &impl Measure, from: f64, to: f64) -> [(f64, f64); 15] {
    let (half, mass) = (0.5 * (to - from), measure.mass(from, to).0.max(0.0));
    let nodes: [(f64, f64); 15] = std::array::from_fn(|i| {
        let (node, weight, _) = RULE[i.abs_diff(7)];
        let x = from + half * if i < 7 { 1.0 - node } else { 1.0 + node };
        (
            x,
            weight * (measure.density(x) * half / mass.max(f64::MIN_POSITIVE)).clamp(1e-200, 1e3),
        )
    });
    let total: f64 = nodes.iter().map(|node| node.1).sum();
    nodes.map(|(x, weight)| (x, weight / total * mass))
}

struct Cell<const N: usize> {
    from: f64,
    to: f64,
    value: [f64; N],
    error: [f64; N],
}

impl<const N: usize> Cell<N> {
    /// The cell's exact mass times the rule's mean of `f`.
    ///
    /// Only the mean depends on the density, so a spike or an infinite density loses no mass, and the share of the
    /// mass that the rule failed to see counts towards the error.
    fn new(measure: &impl Measure, f: &impl Fn(f64) -> [f64; N], from: f64, to: f64) -> Self {
        let mut cell = Self {
            from,
            to,
            value: [0.0; N],
            error: [0.0; N],
        };
        let (mass, noise) = measure.mass(from, to);
        if mass <= 0.0 {
            return cell;
        }
        let half = 0.5 * (to - from);
        let (mut kronrod, mut gauss) = ([0.0; N], [0.0; N]);
        let (mut least, mut most) = ([f64::INFINITY; N], [f64::NEG_INFINITY; N]);
        let (mut kronrod_mass, mut gauss_mass) = (0.0, 0.0);
        for i in -7_i32..=7 {
            let (node, kronrod_weight, gauss_weight) = RULE[i.unsigned_abs() as usize];
            let x = from + half * (1.0 + node.copysign(f64::from(i)));
            let weight = (measure.density(x) * half / mass).clamp(1e-200, 1e3);
            let values = f(x);
            kronrod_mass += kronrod_weight * weight;
            gauss_mass += gauss_weight * weight;
            for (k, value) in values.into_iter().enumerate() {
                kronrod[k] += kronrod_weight * weight * value;
                gauss[k] += gauss_weight * weight * value;
                least[k] = least[k].min(value);
                most[k] = most[k].max(value);
            }
        }
        let unseen = ((kronrod_mass - 1.0_f64).abs() - noise / mass).clamp(0.0, 1.0);
        for k in 0..N {
            let mean = kronrod[k] / kronrod_mass;
            // In a thin tail the range of `f` says nothing of its mean, so the mean's size bounds a small miss.
            let spread = if unseen < 1e-3 {
                (most[k] - least[k]).min(mean.abs())
            } else {
                most[k] - least[k]
            };
            cell.value[k] = mass * mean;
            cell.error[k] = mass * ((mean - gauss[k] / gauss_mass).abs() + unseen * spread);
        }
        cell
    }

    fn middle(&self) -> f64 {
        let spans_magnitudes = self.from > 0.0 && self.to > 8.0 * self.from;
        if spans_magnitudes {
            self.from.sqrt() * self.to.sqrt()
        } else {
            self.from + 0.5 * (self.to - self.from)
        }
    }
}

/// Each component's total size and total error.
fn tally<const N: usize>(cells: &[Cell<N>]) -> ([f64; N], [f64; N]) {
    (
        std::array::from_fn(|k| cells.iter().map(|cell| cell.value[k].abs()).sum()),
        std::array::from_fn(|k| cells.iter().map(|cell| cell.error[k]).sum()),
    )
}

fn adapt<const N: usize>(
    measure: &impl Measure,
    f: impl Fn(f64) -> [f64; N],
    breaks: &[f64],
    floor: f64,
    interrupt: &Interrupt,
) -> Result<[f64; N]> {
    let mut cells = Vec::with_capacity(breaks.len());
    for ends in breaks.windows(2).filter(|ends| ends[1] > ends[0]) {
        interrupt.check()?;
        cells.push(Cell::new(measure, &f, ends[0], ends[1]));
    }
    let mut splits_left = MOST_SPLITS + 4 * cells.len();
    // Each round recounts the totals, since a running sum cannot recover from an early estimate that was far too large.
    loop {
        let (size, error) = tally(&cells);
        if size.iter().any(|size| !size.is_finite()) {
            return Err(Error::overflow());
        }
        let within =
            |goal: f64| (0..N).all(|k| error[k] <= goal * size[k] + floor + f64::MIN_POSITIVE);
        if within(GOAL) || (splits_left == 0 && within(ACCEPTABLE)) {
            return Ok(std::array::from_fn(|k| {
                cells.iter().map(|cell| cell.value[k]).sum()
            }));
        }
        if splits_left == 0 {
            return Err(Error::Numerical(
                "an integral over the buyers did not converge; widen very narrow components, or give them as `points`"
                    .into(),
            ));
        }
        let badness = |cell: &Cell<N>| {
            (0..N)
                .map(|k| cell.error[k] / size[k].max(f64::MIN_POSITIVE))
                .fold(0.0, f64::max)
        };
        let mut worst: BinaryHeap<_> = cells
            .iter()
            .enumerate()
            .map(|(i, cell)| (badness(cell).to_bits(), i))
            .collect();
        let bar = worst
            .peek()
            .map_or(0.0, |&(bits, _)| f64::from_bits(bits) / 16.0);
        while let Some((_, i)) = worst
            .pop()
            .filter(|&(bits, _)| f64::from_bits(bits) >= bar && splits_left > 0)
        {
            interrupt.check()?;
            splits_left -= 1;
            let (from, middle, to) = (cells[i].from, cells[i].middle(), cells[i].to);
            if from < middle && middle < to {
                cells[i] = Cell::new(measure, &f, from, middle);
                cells.push(Cell::new(measure, &f, middle, to));
            } else {
                cells[i].error = [0.0; N];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(f: impl Fn(f64) -> f64, from: f64, to: f64) -> Result<f64> {
        integrate(f, &[from, to], 0.0, &Interrupt::default())
    }

    #[test]
    fn matches_closed_forms() {
        assert!((plain(|x| x.powi(20), 0.0, 1.0).unwrap() * 21.0 - 1.0).abs() < 1e-14);
        assert!((plain(|x| x.powf(0.001), 0.0, 1.0).unwrap() * 1.001 - 1.0).abs() < 1e-10);
        assert!((plain(f64::recip, 1e-100, 1e100).unwrap() / 1e200_f64.ln() - 1.0).abs() < 1e-10);
    }

    #[test]
    fn does_not_hide_nan() {
        assert!(plain(|x| (x - 0.5).sqrt(), 0.0, 1.0).is_err());
    }
}
