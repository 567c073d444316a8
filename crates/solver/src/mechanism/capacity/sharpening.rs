//! From a smoothed choice between models to the buyers' own.
//!
//! The dual has a kink wherever a mass of buyers is tied between two models. So it is minimised for
//! a smoothed choice, ever sharper, until buyers' own choices clear the capacity. If they never do,
//! the optimum divides the tied buyers, as the last smoothed choice does.

use super::demand::{SHARP, inference_mix};
use super::dual::{ACCEPTABLE_MISS, Dual, DualPoint};
use super::newton::minimise;
use super::nodes::{Node, buyer_nodes};
use crate::buyers::VirtualTypes;
use crate::technology::Lineup;
use crate::{Market, Result};

/// Each stage is this many times as sharp as the last. The bias from smoothing falls in step with
/// 1/sharpness, so the shadow costs converge as a geometric series.
const SHARPENING: f64 = 10.0;
/// The last stage has a bias of about 1e-7.
const STAGES: i32 = 7;
/// The switches between models move with the prices, so each stage is solved again on nodes that
/// follow them.
const SOLVES_PER_STAGE: usize = 2;
/// A miss this small, with every buyer on his best model, ends the search early.
const CLEARED: f64 = 1e-10;

/// The dual's minimum.
pub(super) struct Clearing {
    pub(super) point: DualPoint,
    /// The models between which buyers are tied there.
    pub(super) tied_models: Vec<usize>,
}

impl Clearing {
    fn by_prices_alone(point: DualPoint) -> Self {
        Self {
            point,
            tied_models: Vec::new(),
        }
    }
}

/// With `virtual_types` the capacity goes to profit, and without them to surplus.
pub(super) fn clear(
    market: &Market,
    virtual_types: Option<&VirtualTypes>,
    dual: &Dual,
) -> Result<Clearing> {
    let mut nodes = buyer_nodes(market, virtual_types, market.lineup(), dual.interrupt)?;
    let mut smooth = dual.at(vec![0.0; dual.capacities.len()], &nodes, SHARP)?;
    if dual.worst_miss(&smooth) <= CLEARED {
        return Ok(Clearing::by_prices_alone(smooth));
    }

    let mut stage_before = smooth.shadow_costs.clone();
    for stage in 1..=STAGES {
        // Two solved stages predict the next.
        let trend = if stage > 2 { SHARPENING.recip() } else { 0.0 };
        let mut shadow_costs = extrapolate(&smooth.shadow_costs, &stage_before, trend);
        stage_before.clone_from(&smooth.shadow_costs);
        for _ in 0..SOLVES_PER_STAGE {
            smooth = minimise(dual, shadow_costs, &nodes, SHARPENING.powi(stage))?;
            shadow_costs = smooth.shadow_costs.clone();
            nodes = nodes_at(market, virtual_types, dual, &shadow_costs)?;
        }
        let sharp = dual.at(shadow_costs, &nodes, SHARP)?;
        if dual.worst_miss(&sharp) <= CLEARED {
            return Ok(Clearing::by_prices_alone(sharp));
        }
    }

    let rest_of_series = (SHARPENING - 1.0).recip();
    let shadow_costs = extrapolate(&smooth.shadow_costs, &stage_before, rest_of_series);
    nodes = nodes_at(market, virtual_types, dual, &shadow_costs)?;
    let sharp = dual.at(shadow_costs, &nodes, SHARP)?;
    if dual.worst_miss(&sharp) <= ACCEPTABLE_MISS {
        return Ok(Clearing::by_prices_alone(sharp));
    }
    Ok(Clearing {
        tied_models: tied_models(dual, &smooth, &sharp),
        point: DualPoint {
            shadow_costs: sharp.shadow_costs,
            ..smooth
        },
    })
}

fn nodes_at(
    market: &Market,
    virtual_types: Option<&VirtualTypes>,
    dual: &Dual,
    shadow_costs: &[f64],
) -> Result<Vec<Node>> {
    let lineup = Lineup::new(dual.inflated(shadow_costs)?)?;
    buyer_nodes(market, virtual_types, &lineup, dual.interrupt)
}

/// Carries each positive shadow cost on by `part` of its last change.
fn extrapolate(latest: &[f64], before: &[f64], part: f64) -> Vec<f64> {
    let mut onward = vec![0.0; latest.len()];
    for (i, &cost) in latest.iter().enumerate() {
        if cost > 0.0 {
            onward[i] = (cost + part * (cost - before[i])).max(0.0);
        }
    }
    onward
}

/// The models whose demand depends on how ties are broken, or else the first that misses a
/// capacity.
fn tied_models(dual: &Dual, smooth: &DualPoint, sharp: &DualPoint) -> Vec<usize> {
    let mut tied = Vec::new();
    for model in 0..dual.models.len() {
        let when_divided = smooth.demand.spend[inference_mix(model)];
        let when_whole = sharp.demand.spend[inference_mix(model)];
        let noise = 0.5 * ACCEPTABLE_MISS * when_divided.max(when_whole);
        if (when_divided - when_whole).abs() > noise {
            tied.push(model);
        }
    }
    if tied.is_empty()
        && let Some(missed) = dual.misses(sharp).position(|miss| miss > ACCEPTABLE_MISS)
    {
        tied.push(dual.capacities[missed].model);
    }
    tied
}
