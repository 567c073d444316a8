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
use crate::{Error, Market, Result};

/// Each stage is this many times as sharp as the last. The bias from smoothing falls in step with
/// 1/sharpness, so the shadow costs converge as a geometric series.
const SHARPENING: f64 = 10.0;
/// What the rest of that series adds, as a share of its latest term.
const REST_OF_SERIES: f64 = 1.0 / (SHARPENING - 1.0);
/// A total that moves by more than this share in the last stage does not follow that series.
const SETTLED: f64 = 0.05;
/// The last stage has a bias of about 1e-7.
const STAGES: i32 = 7;
/// The switches between models move with the prices, so each stage is solved again on nodes that
/// follow them.
const SOLVES_PER_STAGE: usize = 2;
/// A careful search takes this many steps from one stage to the next.
const CAREFUL_STEPS: i32 = 8;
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
    // Care takes longer, and smoothing the choice to fine-tune costs accuracy, so only the markets
    // that need them get them.
    match sharpen(market, virtual_types, dual) {
        Err(Error::Numerical(_)) => {
            let careful = Dual {
                is_careful: true,
                ..*dual
            };
            sharpen(market, virtual_types, &careful)
        }
        cleared => cleared,
    }
}

fn sharpen(market: &Market, virtual_types: Option<&VirtualTypes>, dual: &Dual) -> Result<Clearing> {
    let mut nodes = buyer_nodes(market, virtual_types, market.lineup(), dual.interrupt)?;
    let mut smooth = dual.at(vec![0.0; dual.capacities.len()], &nodes, SHARP)?;
    if dual.worst_miss(&smooth) <= CLEARED {
        return Ok(Clearing::by_prices_alone(smooth));
    }

    let mut stage_before = smooth.clone();
    for stage in 1..=STAGES {
        let mut shadow_costs = if dual.is_careful {
            approach(dual, smooth.shadow_costs.clone(), &nodes, stage)?
        } else {
            // Two solved stages predict the next.
            let trend = if stage > 2 { SHARPENING.recip() } else { 0.0 };
            extrapolate(&smooth.shadow_costs, &stage_before.shadow_costs, trend)
        };
        stage_before.clone_from(&smooth);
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

    let shadow_costs = extrapolate(
        &smooth.shadow_costs,
        &stage_before.shadow_costs,
        REST_OF_SERIES,
    );
    nodes = nodes_at(market, virtual_types, dual, &shadow_costs)?;
    let sharp = dual.at(shadow_costs, &nodes, SHARP)?;
    if dual.worst_miss(&sharp) <= ACCEPTABLE_MISS {
        return Ok(Clearing::by_prices_alone(sharp));
    }
    Ok(Clearing {
        tied_models: tied_models(dual, &smooth, &sharp),
        point: DualPoint {
            shadow_costs: sharp.shadow_costs,
            ..with_limits_of_totals(smooth, &stage_before)
        },
    })
}

/// Follows the minimum in small steps from the stage before, whose `shadow_costs` these are, to
/// just short of `stage`.
///
/// A model with a tiny capacity has a tiny share of some buyer. A prediction that is slightly off
/// gives it all of him or none, and Newton's method may not find its way back.
fn approach(
    dual: &Dual,
    mut shadow_costs: Vec<f64>,
    nodes: &[Node],
    stage: i32,
) -> Result<Vec<f64>> {
    if stage > 1 {
        for step in 1..CAREFUL_STEPS {
            let part = f64::from(step) / f64::from(CAREFUL_STEPS);
            let sharpness = SHARPENING.powf(f64::from(stage - 1) + part);
            shadow_costs = minimise(dual, shadow_costs, nodes, sharpness)?.shadow_costs;
        }
    }
    Ok(shadow_costs)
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

/// Takes the usage and the totals of the `last` stage to their limits, as the shadow costs are
/// taken. Close substitutes multiply a price's bias many times over.
fn with_limits_of_totals(mut last: DualPoint, before: &DualPoint) -> DualPoint {
    let classes = last.classes.iter_mut().flatten();
    for (class, earlier) in classes.zip(before.classes.iter().flatten()) {
        take_to_limit(&mut class.usage, earlier.usage);
    }
    let (demand, earlier) = (&mut last.demand, &before.demand);
    for (spend, &earlier) in demand.spend.iter_mut().zip(&earlier.spend) {
        take_to_limit(spend, earlier);
    }
    take_to_limit(&mut demand.objective_value, earlier.objective_value);
    take_to_limit(&mut demand.value, earlier.value);
    last
}

fn take_to_limit(total: &mut f64, before: f64) {
    let change = *total - before;
    if change.abs() <= SETTLED * *total {
        *total += REST_OF_SERIES * change;
    }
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
