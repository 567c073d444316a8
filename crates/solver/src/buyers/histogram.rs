//! A density that is constant within each bin.

use crate::{Error, Result, check};

/// Its first and last bins are never empty.
#[derive(Clone, Debug)]
pub(super) struct Histogram {
    edges: Vec<f64>,
    densities: Vec<f64>,
    /// The share above each edge.
    above: Vec<f64>,
}

impl Histogram {
    pub(super) fn new(edges: Vec<f64>, weights: Vec<f64>) -> Result<Self> {
        check::require(edges.len() >= 2, "/edges", || {
            "needs at least two edges, to make one bin".into()
        })?;
        check::all_non_negative(&edges, "/edges")?;
        if let Some(i) = edges.array_windows().position(|[from, to]| to <= from) {
            let detail = format!(
                "must be above the edge before it, {:?}; list the edges in rising order",
                edges[i]
            );
            return Err(Error::invalid(format!("/edges/{}", i + 1), detail));
        }
        let weights = check::normalised(weights, edges.len() - 1, "bins", "/weights")?;
        let first = weights.iter().position(|&weight| weight > 0.0).unwrap_or(0);
        let end = weights
            .iter()
            .rposition(|&weight| weight > 0.0)
            .map_or(weights.len(), |last| last + 1);
        // `abs` turns an edge of −0 into 0.
        let edges: Vec<f64> = edges[first..=end].iter().map(|edge| edge.abs()).collect();
        let weights = &weights[first..end];

        let mut above = vec![0.0; edges.len()];
        for i in (0..weights.len()).rev() {
            above[i] = above[i + 1] + weights[i];
        }
        let densities = edges
            .array_windows()
            .zip(weights)
            .map(|([from, to], weight)| check::finite(weight / (to - from)));
        Ok(Self {
            densities: densities.collect::<Result<_>>()?,
            edges,
            above,
        })
    }

    pub(super) fn edges(&self) -> &[f64] {
        &self.edges
    }

    pub(super) fn survival(&self, theta: f64) -> f64 {
        let bin = self.bin_of(theta);
        let in_bin = self.densities[bin] * (self.edges[bin + 1] - theta);
        (self.above[bin + 1] + in_bin).min(1.0)
    }

    pub(super) fn density(&self, theta: f64) -> f64 {
        self.densities[self.bin_of(theta)]
    }

    /// The bin of a type inside the support.
    fn bin_of(&self, theta: f64) -> usize {
        self.edges[1..self.densities.len()].partition_point(|&edge| edge <= theta)
    }
}
