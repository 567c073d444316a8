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
        if let Some(i) = edges.windows(2).position(|pair| pair[1] <= pair[0]) {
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
        let (edges, weights) = (
            edges[first..=end]
                .iter()
                .map(|edge| edge.abs())
                .collect::<Vec<_>>(),
            &weights[first..end],
        );
        let mut above = vec![0.0; edges.len()];
        for i in (0..weights.len()).rev() {
            above[i] = above[i + 1] + weights[i];
        }
        let densities = edges
            .windows(2)
            .zip(weights)
            .map(|(bin, weight)| check::finite(weight / (bin[1] - bin[0])));
        Ok(Self {
            densities: densities.collect::<Result<_>>()?,
            edges,
            above,
        })
    }

    pub(super) fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// The survival and the density at a type inside the support.
    pub(super) fn at(&self, theta: f64) -> (f64, f64) {
        let bin = self.edges[1..self.densities.len()].partition_point(|&edge| edge <= theta);
        let density = self.densities[bin];
        (
            (self.above[bin + 1] + density * (self.edges[bin + 1] - theta)).min(1.0),
            density,
        )
    }
}
