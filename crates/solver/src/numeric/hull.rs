//! The concave hull of a curve given by its steps.

/// Consecutive steps that the hull joins into one edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edge {
    /// The position of its first step.
    pub(crate) start: usize,
    pub(crate) run: f64,
    pub(crate) rise: f64,
}

impl Edge {
    pub(crate) fn slope(&self) -> f64 {
        self.rise / self.run
    }
}

/// Joins `(run, rise)` steps until their slopes strictly increase, by pooling adjacent violators.
///
/// Read from the last step back, the edges are the curve's concave hull. Summing steps, in place of subtracting
/// corners, keeps the slope of a short edge exact. Runs must be positive.
pub(crate) fn concave_hull(steps: impl Iterator<Item = (f64, f64)>) -> Vec<Edge> {
    let mut edges: Vec<Edge> = Vec::new();
    for (start, (run, rise)) in steps.enumerate() {
        let mut edge = Edge { start, run, rise };
        while let Some(last) = edges.pop_if(|last| last.slope() >= edge.slope()) {
            edge = Edge { start: last.start, run: last.run + edge.run, rise: last.rise + edge.rise };
        }
        edges.push(edge);
    }
    edges
}
