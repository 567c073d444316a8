//! The types as a finite list of thin slices, over which the bound is a sum.

use crate::buyers::{Buyers, Continuous, Distribution, Points};
use crate::mechanism::fringe::rivals::Rivals;
use crate::numeric::{Length, NODES_PER_CELL, evenly_spaced, sorted_distinct, weighted_nodes};
use crate::technology::PowerCost;
use crate::{Interrupt, Result};

/// More slices than this would take longer than the menu itself: 100,000 points.
const MOST_SLICES: usize = 200_000;
/// Quadrature cells across each component, before refinement.
const GRID: usize = 45;
/// A cell's ends differ by at most this factor, so that a power of the type is smooth across it.
const WIDEST_CELL: f64 = 3.0;
/// Cells shrink by this factor, this many times, towards a type at which the density may be
/// infinite.
const SHRINKAGE: f64 = 0.2;
const REFINEMENTS: i32 = 12;

/// Top-ups are tried from e^−25 to e^10 times the item, in Q^(1/σ). Missing the most tempting one
/// only loosens the bound.
const LN_SMALLEST_TOP_UP: f64 = -25.0;
const LN_LARGEST_TOP_UP: f64 = 10.0;
const TOP_UPS_TRIED: usize = 700;

/// A quadrature node, a point, or the empty stretch between two points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slice {
    pub(super) from: f64,
    pub(super) to: f64,
    /// The type that stands for it.
    pub(super) theta: f64,
    /// `to − from`, with all of its digits.
    pub(super) width: f64,
    /// Its share of the buyers.
    pub(super) mass: f64,
    /// S(θ).
    pub(super) share_above: f64,
    /// ψ(θ).
    pub(super) outside_option: f64,
    /// The mean deterrence quality across it.
    pub(super) deterrence: f64,
    /// The level of a quality under which it would top up.
    pub(super) least_level: f64,
}

/// `None` if there would be too many. `breakpoints` are types at which the best menu may bend.
pub(super) fn cut(
    rivals: Rivals,
    buyers: &Buyers,
    breakpoints: &[f64],
    interrupt: &Interrupt,
) -> Result<Option<Vec<Slice>>> {
    let cutter = Cutter::new(rivals);
    match buyers.distribution() {
        Distribution::Points(points) => {
            Ok((2 * points.values().len() <= MOST_SLICES).then(|| cutter.points(points)))
        }
        Distribution::Continuous(buyers) => {
            let edges = cell_edges(rivals, buyers, breakpoints);
            if NODES_PER_CELL * edges.len() > MOST_SLICES {
                return Ok(None);
            }
            let mut slices = Vec::new();
            for &[from, to] in edges.array_windows() {
                interrupt.check()?;
                cutter.add_cell(buyers, from, to, &mut slices);
            }
            Ok(Some(slices))
        }
    }
}

/// A type tops up any quality under some share of what it would buy on one piece of the fringe's
/// cost.
struct TopUpFloor<'a> {
    piece: &'a PowerCost,
    ln_share: f64,
}

impl<'a> TopUpFloor<'a> {
    /// A top-up of r times the item, in Q^(1/σ), adds θ·Q·((1 + r)^σ − 1) and costs at most
    /// κ·Q^(1/γ)·r^(σ/γ). The floor is the quality at which the best r just pays.
    fn of(piece: &'a PowerCost, sigma: f64) -> Self {
        let mut least_ln_ratio = f64::INFINITY;
        for ln_size in evenly_spaced(LN_SMALLEST_TOP_UP, LN_LARGEST_TOP_UP, TOP_UPS_TRIED) {
            let gain = (sigma * ln_size.exp().ln_1p()).exp_m1();
            least_ln_ratio = least_ln_ratio.min(ln_size * sigma / piece.returns - gain.ln());
        }
        let ln_shortfall = least_ln_ratio + piece.returns.ln();
        Self {
            piece,
            ln_share: -ln_shortfall * piece.returns * piece.elasticity(),
        }
    }

    /// The log of the floor's mean over the types between `from` and `to`.
    fn ln_mean(&self, from: f64, to: f64) -> f64 {
        let at_top = self.ln_share + self.piece.ln_quality_at(to.ln());
        if from >= to {
            return at_top;
        }
        // The floor is a multiple of θ^(ε−1).
        let elasticity = self.piece.elasticity();
        let relative_width = (to - from) / to;
        let relative_area = -(elasticity * (-relative_width).ln_1p()).exp_m1() / elasticity;
        at_top + (relative_area / relative_width).ln()
    }
}

struct Cutter<'a> {
    rivals: Rivals<'a>,
    floors: Vec<TopUpFloor<'a>>,
}

impl<'a> Cutter<'a> {
    fn new(rivals: Rivals<'a>) -> Self {
        let sigma = rivals.fringe.returns_to_scale().get();
        let pieces = rivals.fringe.costs().iter();
        Self {
            rivals,
            floors: pieces.map(|piece| TopUpFloor::of(piece, sigma)).collect(),
        }
    }

    fn least_level(&self, from: f64, to: f64) -> f64 {
        let floors = self.floors.iter().map(|floor| floor.ln_mean(from, to));
        let ln_quality = floors.fold(f64::NEG_INFINITY, f64::max);
        self.rivals.leader.marginal_cost(ln_quality)
    }

    /// A slice of no width.
    fn single_type(&self, theta: f64, mass: f64, share_above: f64) -> Slice {
        Slice {
            from: theta,
            to: theta,
            theta,
            width: 0.0,
            mass,
            share_above,
            outside_option: self.rivals.outside_option(theta),
            deterrence: self.rivals.ln_deterrence(theta).exp(),
            least_level: self.least_level(theta, theta),
        }
    }

    fn points(&self, points: &Points) -> Vec<Slice> {
        let mut slices: Vec<Slice> = Vec::new();
        for (i, (&theta, &mass)) in points.values().iter().zip(points.shares()).enumerate() {
            let point = self.single_type(theta, mass, points.share_from(i + 1));
            if let Some(below) = slices.last() {
                slices.push(self.between(below, &point));
            }
            slices.push(point);
        }
        slices
    }

    /// The types between two points have no mass, but rent grows or shrinks across them.
    fn between(&self, below: &Slice, above: &Slice) -> Slice {
        let width = above.theta - below.theta;
        // The outside option grows at the rate of the deterrence quality.
        let deterrence = (above.outside_option - below.outside_option) / width;
        Slice {
            to: above.theta,
            theta: below.theta.midpoint(above.theta),
            width,
            mass: 0.0,
            deterrence: deterrence.max(below.deterrence).min(above.deterrence),
            least_level: self.least_level(below.theta, above.theta),
            ..*below
        }
    }

    fn add_cell(&self, buyers: &Continuous, from: f64, to: f64, slices: &mut Vec<Slice>) {
        let widths = weighted_nodes(&Length, from, to).map(|node| node.weight);
        let mut reached = from;
        for (i, node) in weighted_nodes(buyers, from, to).into_iter().enumerate() {
            let is_last = i + 1 == NODES_PER_CELL;
            let end = if is_last {
                to
            } else {
                to.min(reached + widths[i])
            };
            slices.push(Slice {
                from: reached,
                to: end,
                width: widths[i],
                ..self.single_type(node.at, node.weight, buyers.survival(node.at))
            });
            reached = end;
        }
    }
}

fn cell_edges(rivals: Rivals, buyers: &Continuous, breakpoints: &[f64]) -> Vec<f64> {
    let mut edges = buyers.grid(GRID);
    edges.extend(breakpoints);
    let pieces = rivals.fringe.costs().iter();
    edges.extend(pieces.map(|piece| piece.from_ln_marginal.exp()));
    if !buyers.is_histogram() {
        let median = buyers.quantile(0.5);
        for &kink in buyers.kinks() {
            for k in 0..REFINEMENTS {
                let step = median.max(kink) * SHRINKAGE.powi(k);
                edges.extend([kink - step, kink + step]);
            }
        }
    }
    edges.retain(|edge| (buyers.support().min..=buyers.horizon()).contains(edge));

    let mut edges = sorted_distinct(edges);
    for i in 1..edges.len() {
        let mut edge = edges[i - 1] * WIDEST_CELL;
        while edge > 0.0 && edge < edges[i] {
            edges.push(edge);
            edge *= WIDEST_CELL;
        }
    }
    sorted_distinct(edges)
}
