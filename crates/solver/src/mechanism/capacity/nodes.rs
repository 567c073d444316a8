//! Buyers as a finite list of weighted marginal values, so that one pass gives every total and its derivatives.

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
/// A cell whose marginal values differ by less than this share becomes one node, at an error of about its square.
const NARROW: f64 = 1e-5;

/// Buyers with one marginal value of quality: their type, or for profit their ironed virtual type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) ln_value: f64,
    pub(super) share: f64,
    /// Their type over that value.
    pub(super) markup: f64,
}

/// The buyers of `market`, finely resolved where `lineup` changes model.
pub(super) fn of_buyers(
    market: &Market,
    virtual_types: Option<&VirtualTypes>,
    lineup: &Lineup,
    interrupt: &Interrupt,
) -> Result<Vec<Node>> {
    let value = |theta: f64| virtual_types.map_or(theta, |ironed| ironed.at(theta));
    let mut found = Vec::new();
    let mut add = |theta: f64, value: f64, share: f64| {
        if value > 0.0 && share > 0.0 {
            found.push(Node { ln_value: value.ln(), share, markup: theta / value });
        }
    };
    match market.buyers().distribution() {
        Distribution::Points(points) => {
            points.values().iter().zip(points.shares()).for_each(|(&theta, &share)| add(theta, value(theta), share));
        }
        Distribution::Continuous(buyers) => {
            let (edges, switches) = edges(buyers, virtual_types, lineup);
            for cell in edges.windows(2) {
                interrupt.check()?;
                let rule = nodes(buyers, cell[0], cell[1]).map(|(theta, share)| (theta, value(theta), share));
                let (least, most) = (rule[0].1, rule[rule.len() - 1].1);
                let near_switch = switches.iter().any(|switch| (switch / most - 1.0).abs() < 100.0 * NARROW);
                if most == least || (most - least < NARROW * most && !near_switch) {
                    let share: f64 = rule.iter().map(|node| node.2).sum();
                    let [theta, value] = rule.iter().fold([0.0; 2], |[theta, value], node| {
                        [theta + node.0 * (node.2 / share), value + node.1 * (node.2 / share)]
                    });
                    add(theta, value, share);
                } else {
                    rule.into_iter().for_each(|(theta, value, share)| add(theta, value, share));
                }
            }
            // Past the horizon only a Pareto tail counts, and there demand is a power of the type.
            let (last, alpha) = (buyers.horizon(), buyers.tail_index());
            add(last, value(last), buyers.survival(last) / (1.0 - lineup.top_elasticity() / alpha));
        }
    }
    Ok(found)
}

/// The edges of the cells, and the marginal values at which the line-up changes.
fn edges(buyers: &Continuous, virtual_types: Option<&VirtualTypes>, lineup: &Lineup) -> (Vec<f64>, Vec<f64>) {
    let switches: Vec<f64> = lineup.breakpoints().collect();
    let bottom = virtual_types.and_then(VirtualTypes::threshold).unwrap_or(buyers.support().0);
    let mut edges = buyers.grid(GRID);
    let mut abrupt = vec![bottom, buyers.support().1];
    match virtual_types {
        Some(ironed) => {
            edges.extend(ironed.breakpoints(std::iter::empty()));
            abrupt.extend(switches.iter().filter_map(|&value| ironed.type_reaching(value)));
        }
        None => abrupt.extend(&switches),
    }
    if buyers.kinks().len() <= MOST_REFINED_KINKS {
        abrupt.extend(buyers.kinks());
    }
    for theta in sorted_distinct(abrupt) {
        let reach = if theta > 0.0 { theta } else { buyers.quantile(0.5) };
        let steps = (0..REFINEMENTS).map(|k| reach * 0.25_f64.powi(k));
        edges.extend(steps.flat_map(|step| [theta - step, theta + step]).chain([theta]));
    }
    edges.retain(|edge| (bottom..=buyers.horizon()).contains(edge));
    (sorted_distinct(edges), switches)
}
