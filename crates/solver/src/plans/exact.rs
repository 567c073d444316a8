//! The best K plans where they can be proved best: hard caps in place of list prices, and two-part tariffs.
//!
//! Plans split the sorted types into runs. In both cases a run earns width·h(slope) along a chord of a concave hull,
//! with h convex, which gives the Monge property that the optimal partition needs.

use super::design::Design;
use super::sketch::Sketch;
use super::{Format, ListPrices};
use crate::numeric::{best_partitions, concave_hull, sorted_distinct};
use crate::{Interrupt, Market, Result};

/// Grid steps to each side of a cutoff in one round of polishing, and how much finer each round is than the last.
const WINDOW: i32 = 8;
const ZOOM: f64 = 4.0;

/// A problem that the partition solves.
#[derive(Clone, Copy, Debug)]
pub(super) enum Exact<'a> {
    /// The hull of θ·S against S. A run gets the efficient quality for its slope, its mean virtual type.
    Caps(&'a Market),
    /// With τ a type's bill at list prices, the hull of τ·S against the total τ above the cutoff.
    TwoPart {
        market: &'a Market,
        elasticity: f64,
        list_prices: ListPrices,
    },
}

impl<'a> Exact<'a> {
    pub(super) fn of(market: &'a Market, format: Format, list_prices: ListPrices) -> Option<Self> {
        match (format, list_prices, market.lineup().single_power()) {
            (Format::MaxSpend, ListPrices::Replace, _) => Some(Self::Caps(market)),
            (Format::TwoPart, _, Some(cost)) => Some(Self::TwoPart {
                market,
                elasticity: cost.elasticity(),
                list_prices,
            }),
            _ => None,
        }
    }

    /// The powers of θ that its sketch must hold.
    pub(super) fn powers(&self) -> Vec<f64> {
        match *self {
            Self::Caps(_) => Vec::new(),
            Self::TwoPart { elasticity, .. } => vec![elasticity],
        }
    }

    /// For each count from 1 to `most`, the best designs whose cutoffs are types of `sketch`.
    pub(super) fn solve(
        &self,
        sketch: &Sketch,
        most: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<Vec<Design>>> {
        let (widths, power) = match *self {
            Self::Caps(_) => (&sketch.shares[..], None),
            Self::TwoPart { elasticity, .. } => (sketch.moments(elasticity), Some(elasticity)),
        };
        // A cutoff, with the width and the revenue above it. Past the last there is nothing.
        let corner = |i: usize| match sketch.cutoffs().get(i) {
            Some(&theta) => (
                theta,
                widths[i],
                sketch.shares[i] * power.map_or(theta, |power| (theta / sketch.unit).powf(power)),
            ),
            None => (f64::INFINITY, 0.0, 0.0),
        };
        let hull = concave_hull(0..sketch.eligible, |i| {
            let (below, above) = (corner(i), corner(i + 1));
            (below.1 - above.1, below.2 - above.2)
        });
        let paying = hull
            .iter()
            .skip_while(|edge| edge.slope().is_none_or(|slope| self.gain(slope) <= 0.0));
        let corners: Vec<_> = paying
            .map(|edge| edge.start)
            .chain([sketch.eligible])
            .map(corner)
            .collect();

        let slope =
            |a: usize, b: usize| (corners[a].2 - corners[b].2) / (corners[a].1 - corners[b].1);
        let end = corners.len() - 1;
        let worth = |a: usize, b: usize| (corners[a].1 - corners[b].1) * self.gain(slope(a, b));
        let designs = |starts: Vec<usize>| {
            let ends = starts.iter().skip(1).copied().chain([end]);
            starts
                .iter()
                .zip(ends)
                .map(|(&a, b)| Design {
                    cutoff: corners[a].0,
                    size: self.size(slope(a, b)),
                })
                .collect()
        };
        Ok(best_partitions(end, most, worth, interrupt)?
            .into_iter()
            .map(designs)
            .collect())
    }

    /// Frees the cutoffs of continuous buyers from the grid, by solving again on ever finer grids around them.
    pub(super) fn polish(
        &self,
        sketch: &Sketch,
        mut designs: Vec<Design>,
        rounds: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<Design>> {
        let (Self::Caps(market) | Self::TwoPart { market, .. }) = *self;
        if sketch.is_discrete() || designs.is_empty() {
            return Ok(designs);
        }
        let (count, last) = (designs.len(), sketch.eligible - 1);
        let mut zoom = 1.0;
        for _ in 0..rounds {
            zoom *= ZOOM;
            let window = |design: &Design| {
                // Knots of different origin can all but coincide, so the spacing is taken over several.
                let i = sketch
                    .types
                    .partition_point(|&theta| theta < design.cutoff)
                    .min(last);
                let step = (sketch.types[last.min(i + 3)] - sketch.types[i.saturating_sub(3)])
                    / 3.0
                    / zoom;
                let (cutoff, knot) = (design.cutoff, sketch.types[i]);
                (-WINDOW..=WINDOW)
                    .map(move |k| cutoff + step * f64::from(k))
                    .chain([knot])
            };
            let types = designs
                .iter()
                .flat_map(window)
                .map(|theta| theta.clamp(sketch.types[0], sketch.types[last]));
            let fine = Sketch::at(
                market.buyers(),
                sorted_distinct(types.collect()).into(),
                &self.powers(),
                interrupt,
            )?;
            designs = self
                .solve(&fine, count, interrupt)?
                .pop()
                .unwrap_or_default();
        }
        Ok(designs)
    }

    /// What a run of this slope earns per unit of width, over what its buyers bring without a plan.
    fn gain(&self, slope: f64) -> f64 {
        match *self {
            Self::Caps(market) => market.lineup().supply(slope).surplus,
            Self::TwoPart {
                market,
                elasticity,
                list_prices,
            } => {
                let (e, rate) = (elasticity - 1.0, self.size(slope));
                // In units of the best that any run can earn, so that a large elasticity cannot overflow.
                let best = ((slope + e) / elasticity).max(0.0).powf(elasticity);
                match list_prices {
                    ListPrices::Replace => best,
                    ListPrices::Keep if !(0.0..1.0).contains(&rate) => 0.0,
                    ListPrices::Keep => {
                        let k = market.list_markup().recip();
                        (best - k.powf(e) * (slope + e * (1.0 - k))).max(0.0)
                    }
                }
            }
        }
    }

    fn size(&self, slope: f64) -> f64 {
        match *self {
            Self::Caps(market) => market.lineup().supply(slope).cost * market.list_markup(),
            Self::TwoPart {
                market, elasticity, ..
            } => elasticity / (slope + elasticity - 1.0) / market.list_markup(),
        }
    }
}
