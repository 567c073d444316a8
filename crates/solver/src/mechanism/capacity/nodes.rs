//! Buyers as a finite list of weighted marginal values, so that one pass gives every total and its derivatives.

use std::ops::RangeInclusive;

use crate::buyers::{Continuous, Distribution, VirtualTypes};
use crate::numeric::{nodes, sorted_distinct};
use crate::technology::Lineup;
use crate::{Interrupt, Market, Result};

/// Cells across each component, before refinement.
const GRID: usize = 150;
/// Cells shrink fourfold this many times towards a type at which demand or the density may be abrupt.
const REFINEMENTS: i32 = 22;
/// With more kinks than this the buyers are mostly a histogram, whose edges need no refinement.
const MOST_REFINED_KINKS: usize = 200;
/// With more nodes than this, close neighbours are merged.
const MOST_UNMERGED: usize = 50_000;
/// Their demands differ by less than this share, which makes an error of a 24th of its square.
const CLOSE: f64 = 2e-4;

/// Buyers with one marginal value of quality: their type, or for profit their ironed virtual type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) ln_value: f64,
    pub(super) share: f64,
    /// Their type over that value.
    pub(super) markup: f64,
}

/// Collects nodes in the order of their values.
struct Merger {
    nodes: Vec<Node>,
    /// The relative range of values that one node may stand for, far from any switch.
    width: f64,
    switches: Vec<f64>,
    /// The values that the open node takes.
    open: RangeInclusive<f64>,
    /// Its share, and that times its type and its value.
    sums: [f64; 3],
}

impl Merger {
    fn new(lineup: &Lineup, count: usize) -> Self {
        let width = if count > MOST_UNMERGED {
            CLOSE / lineup.top_elasticity()
        } else {
            0.0
        };
        Self {
            nodes: Vec::new(),
            width,
            switches: lineup.breakpoints().collect(),
            open: 0.0..=0.0,
            sums: [0.0; 3],
        }
    }

    fn add(&mut self, theta: f64, value: f64, share: f64) {
        if value <= 0.0 || share <= 0.0 {
            return;
        }
        if !self.open.contains(&value) {
            self.close();
            let reach = self
                .switches
                .iter()
                .map(|switch| 0.05 * (switch - value).abs())
                .fold(self.width * value, f64::min);
            self.open = value..=value + reach;
        }
        // Relative to the node's lowest value, so that a faint share does not underflow.
        let [theta, value] = [theta, value].map(|x| x / self.open.start());
        self.sums = [
            self.sums[0] + share,
            self.sums[1] + share * theta,
            self.sums[2] + share * value,
        ];
    }

    fn close(&mut self) {
        let [share, theta, value] = std::mem::take(&mut self.sums);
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
pub(super) fn of_buyers(
    market: &Market,
    virtual_types: Option<&VirtualTypes>,
    lineup: &Lineup,
    interrupt: &Interrupt,
) -> Result<Vec<Node>> {
    let value = |theta: f64| virtual_types.map_or(theta, |ironed| ironed.at(theta));
    let mut found;
    match market.buyers().distribution() {
        Distribution::Points(points) => {
            found = Merger::new(lineup, points.values().len());
            points
                .values()
                .iter()
                .zip(points.shares())
                .for_each(|(&theta, &share)| found.add(theta, value(theta), share));
        }
        Distribution::Continuous(buyers) => {
            let edges = edges(buyers, virtual_types, lineup);
            found = Merger::new(lineup, 15 * edges.len());
            for cell in edges.windows(2) {
                interrupt.check()?;
                nodes(buyers, cell[0], cell[1])
                    .into_iter()
                    .for_each(|(theta, share)| found.add(theta, value(theta), share));
            }
            // Past the horizon only a Pareto tail counts, and there demand is a power of the type.
            let (last, alpha) = (buyers.horizon(), buyers.tail_index());
            found.add(
                last,
                value(last),
                buyers.survival(last) / (1.0 - lineup.top_elasticity() / alpha),
            );
        }
    }
    found.close();
    Ok(found.nodes)
}

/// The edges of the quadrature cells.
fn edges(buyers: &Continuous, virtual_types: Option<&VirtualTypes>, lineup: &Lineup) -> Vec<f64> {
    let switches: Vec<f64> = lineup.breakpoints().collect();
    let bottom = virtual_types
        .and_then(VirtualTypes::threshold)
        .unwrap_or(buyers.support().0);
    let mut edges = buyers.grid(GRID);
    let mut abrupt = vec![bottom, buyers.support().1];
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
        let steps = (0..REFINEMENTS).map(|k| reach * 0.25_f64.powi(k));
        edges.extend(
            steps
                .flat_map(|step| [theta - step, theta + step])
                .chain([theta]),
        );
    }
    edges.retain(|edge| (bottom..=buyers.horizon()).contains(edge));
    sorted_distinct(edges)
}
