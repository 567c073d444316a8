//! Buyers as a finite list of weighted marginal values, so that one pass gives every total and its
//! derivatives.

use std::ops::RangeInclusive;

use crate::buyers::{Continuous, Distribution, VirtualTypes};
use crate::numeric::{NODES_PER_CELL, sorted_distinct, weighted_nodes};
use crate::technology::Lineup;
use crate::{Interrupt, Market, Result};

/// Cells across each component, before refinement.
const GRID: usize = 150;
/// Cells shrink by this factor, this many times, towards a type at which demand or the density may
/// be abrupt.
const SHRINKAGE: f64 = 0.25;
const REFINEMENTS: i32 = 22;
/// With more kinks than this the buyers are mostly a histogram, whose edges need no refinement.
const MOST_REFINED_KINKS: usize = 200;
/// With more nodes than this, close neighbours are merged.
const MOST_UNMERGED: usize = 50_000;
/// Their demands differ by less than this share, which makes an error of a 24th of its square.
const CLOSE: f64 = 2e-4;
/// A merged node spans at most this share of its distance to a switch between models.
const SHARE_OF_WAY_TO_SWITCH: f64 = 0.05;

/// Buyers with one marginal value of quality: their type, or for profit their ironed virtual type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) ln_value: f64,
    pub(super) share: f64,
    /// Their type over that value.
    pub(super) markup: f64,
}

/// Collects nodes in the order of their values, and merges close neighbours if there are very many.
struct Merger<'a> {
    virtual_types: Option<&'a VirtualTypes<'a>>,
    nodes: Vec<Node>,
    /// The relative range of values that one node may stand for, far from any switch.
    width: f64,
    switches: Vec<f64>,
    /// The values that the open node takes.
    open: RangeInclusive<f64>,
    sums: OpenSums,
}

/// Sums over the buyers of the open node. Types and values are weighted by share, and relative to
/// the node's lowest value, so that a faint share does not underflow.
#[derive(Default)]
struct OpenSums {
    share: f64,
    theta: f64,
    value: f64,
}

impl<'a> Merger<'a> {
    fn new(virtual_types: Option<&'a VirtualTypes<'a>>, lineup: &Lineup, count: usize) -> Self {
        let width = if count > MOST_UNMERGED {
            CLOSE / lineup.top_elasticity()
        } else {
            0.0
        };
        Self {
            virtual_types,
            nodes: Vec::new(),
            width,
            switches: lineup.breakpoints().collect(),
            open: 0.0..=0.0,
            sums: OpenSums::default(),
        }
    }

    fn add(&mut self, theta: f64, share: f64) {
        let value = self.virtual_types.map_or(theta, |ironed| ironed.at(theta));
        if value <= 0.0 || share <= 0.0 {
            return;
        }
        if !self.open.contains(&value) {
            self.close();
            let reach = self
                .switches
                .iter()
                .map(|switch| SHARE_OF_WAY_TO_SWITCH * (switch - value).abs())
                .fold(self.width * value, f64::min);
            self.open = value..=value + reach;
        }
        let lowest = self.open.start();
        self.sums.share += share;
        self.sums.theta += share * (theta / lowest);
        self.sums.value += share * (value / lowest);
    }

    fn close(&mut self) {
        let OpenSums {
            share,
            theta,
            value,
        } = std::mem::take(&mut self.sums);
        if share > 0.0 {
            self.nodes.push(Node {
                ln_value: (value / share * self.open.start()).ln(),
                share,
                markup: theta / value,
            });
        }
    }
}

/// The buyers of `market`, finely resolved where `lineup` changes model.
pub(super) fn buyer_nodes(
    market: &Market,
    virtual_types: Option<&VirtualTypes>,
    lineup: &Lineup,
    interrupt: &Interrupt,
) -> Result<Vec<Node>> {
    let mut merger;
    match market.buyers().distribution() {
        Distribution::Points(points) => {
            merger = Merger::new(virtual_types, lineup, points.values().len());
            for (&theta, &share) in points.values().iter().zip(points.shares()) {
                merger.add(theta, share);
            }
        }
        Distribution::Continuous(buyers) => {
            let edges = cell_edges(buyers, virtual_types, lineup);
            merger = Merger::new(virtual_types, lineup, NODES_PER_CELL * edges.len());
            for &[from, to] in edges.array_windows() {
                interrupt.check()?;
                for node in weighted_nodes(buyers, from, to) {
                    merger.add(node.at, node.weight);
                }
            }
            // Past the horizon only a Pareto tail counts, and there demand is a power of the type.
            // One node at the horizon, with a larger share, stands for all of it.
            let horizon = buyers.horizon();
            let part_at_horizon = 1.0 - lineup.top_elasticity() / buyers.tail_index();
            merger.add(horizon, buyers.survival(horizon) / part_at_horizon);
        }
    }
    merger.close();
    Ok(merger.nodes)
}

/// The edges of the quadrature cells.
fn cell_edges(
    buyers: &Continuous,
    virtual_types: Option<&VirtualTypes>,
    lineup: &Lineup,
) -> Vec<f64> {
    let switches: Vec<f64> = lineup.breakpoints().collect();
    let bottom = virtual_types
        .and_then(VirtualTypes::threshold)
        .unwrap_or(buyers.support().min);
    let mut edges = buyers.grid(GRID);
    let mut abrupt = vec![bottom, buyers.support().max];
    match virtual_types {
        Some(ironed) => {
            edges.extend(ironed.breakpoints(std::iter::empty()));
            abrupt.extend(
                switches
                    .iter()
                    .filter_map(|&value| ironed.type_reaching(value)),
            );
        }
        None => abrupt.extend(&switches),
    }
    if buyers.kinks().len() <= MOST_REFINED_KINKS {
        abrupt.extend(buyers.kinks());
    }
    for theta in sorted_distinct(abrupt) {
        let reach = if theta > 0.0 {
            theta
        } else {
            buyers.quantile(0.5)
        };
        edges.push(theta);
        for k in 0..REFINEMENTS {
            let step = reach * SHRINKAGE.powi(k);
            edges.extend([theta - step, theta + step]);
        }
    }
    edges.retain(|edge| (bottom..=buyers.horizon()).contains(edge));
    sorted_distinct(edges)
}
