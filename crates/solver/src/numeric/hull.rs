//! The concave hull of a curve given by its steps.

use std::ops::Range;

use rayon::prelude::*;

/// Long curves are pooled in pieces of this fixed size first, so the result is the same on any
/// number of threads.
const PIECE: usize = 1 << 15;

/// One step along a curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) run: f64,
    pub(crate) rise: f64,
}

/// Consecutive steps that the hull joins into one edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edge {
    /// The position of its first step.
    pub(crate) start: usize,
    run: f64,
    rise: f64,
}

impl Edge {
    /// `None` for an edge with no run, which only the first can be.
    pub(crate) fn slope(&self) -> Option<f64> {
        (self.run > 0.0).then(|| self.rise / self.run)
    }
}

/// Joins the steps at `positions` until their slopes strictly increase, by pooling adjacent
/// violators.
///
/// Read from the last step back, the edges are the curve's concave hull. Summing steps, in place of
/// subtracting corners, keeps the slope of a short edge exact. A step with no run joins the edge
/// before it.
pub(crate) fn concave_hull(
    positions: Range<usize>,
    step: impl Fn(usize) -> Step + Sync,
) -> Vec<Edge> {
    if positions.len() <= PIECE {
        return pool_steps(positions, &step);
    }
    let end = positions.end;
    let pieces: Vec<Vec<Edge>> = positions
        .into_par_iter()
        .step_by(PIECE)
        .map(|from| pool_steps(from..end.min(from + PIECE), &step))
        .collect();
    pool(pieces.into_iter().flatten())
}

fn pool_steps(positions: Range<usize>, step: &impl Fn(usize) -> Step) -> Vec<Edge> {
    pool(positions.map(|start| {
        let Step { run, rise } = step(start);
        Edge { start, run, rise }
    }))
}

fn pool(edges: impl Iterator<Item = Edge>) -> Vec<Edge> {
    let mut hull: Vec<Edge> = Vec::new();
    for mut edge in edges {
        while let Some(last) = hull.pop_if(|last| last.slope() >= edge.slope()) {
            edge = Edge {
                start: last.start,
                run: last.run + edge.run,
                rise: last.rise + edge.rise,
            };
        }
        hull.push(edge);
    }
    hull
}
