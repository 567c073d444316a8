//! Ironing: pooling types until the virtual type φ rises, as the paper's Optimal Menu needs.
//!
//! The type with ironed virtual type v is the best take-it-or-leave-it price when a sale costs v:
//! it maximises (θ − v)·S(θ). That is the concave hull of θ·S against S, read by its slopes.
//!
//! Among points the hull is taken directly. Among continuous buyers, each range on which φ rises
//! offers one candidate price, and a pool is a value of v at which the best candidate jumps from
//! one rise to a later one. A grid only finds the rises; the ends of pools come from root finding.

use super::rises::{Sample, sample_types, split_at_falls, type_at_level};
use super::{Continuous, Points};
use crate::numeric::{Step, concave_hull, position_of_largest, root};
use crate::{Interrupt, Result};

/// About how many types are sampled to find where φ falls.
const GRID: usize = 900;

/// A virtual type this small beside its type is the rounding left at the exclusion threshold.
pub(super) const NEGLIGIBLE: f64 = 1e-13;

/// Served types that share one virtual type, and so one item.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pool {
    /// The lowest of them.
    pub from: f64,
    /// The highest of them.
    pub to: f64,
    /// Their common φ̄.
    pub virtual_type: f64,
}

/// Whom a seller serves, and whom together.
pub(super) struct Ironed {
    /// The lowest type served; `None` when all types are 0.
    pub(super) threshold: Option<f64>,
    /// The pools in order, and among points also each served type that stands alone.
    pub(super) groups: Vec<Pool>,
}

/// φᵢ = θᵢ − (θᵢ₊₁ − θᵢ)·Sᵢ₊₁/fᵢ, pooled until it rises.
pub(super) fn iron_points(points: &Points) -> Ironed {
    let (types, shares) = (points.values(), points.shares());
    // Revenue θ·S peaks at the lowest type served, so the types below the peak need no hull.
    let revenues = types.iter().zip(points.tail_shares());
    let peak = position_of_largest(revenues.map(|(theta, share)| theta * share));
    let hull = concave_hull(peak..types.len(), |i| {
        let rent = types
            .get(i + 1)
            .map_or(0.0, |next| (next - types[i]) * points.share_from(i + 1));
        Step {
            run: shares[i],
            rise: types[i] * shares[i] - rent,
        }
    });

    let ends = hull.iter().skip(1).map(|edge| edge.start);
    let groups: Vec<Pool> = hull
        .iter()
        .zip(ends.chain([types.len()]))
        .map(|(edge, end)| Pool {
            from: types[edge.start],
            to: types[end - 1],
            virtual_type: edge.slope().unwrap_or(0.0),
        })
        .skip_while(|pool| pool.virtual_type <= NEGLIGIBLE * pool.from)
        .collect();
    Ironed {
        threshold: groups.first().map(|group| group.from),
        groups,
    }
}

pub(super) fn iron_continuum(buyers: &Continuous, interrupt: &Interrupt) -> Result<Ironed> {
    // A histogram's φ is linear between its kinks, so those are all that it needs.
    let grid = if buyers.is_histogram() {
        Vec::new()
    } else {
        buyers.grid(GRID)
    };
    let samples = sample_types(
        buyers,
        grid,
        |theta| bounded_virtual_type(buyers, theta),
        interrupt,
    )?;
    let leaders = leaders(buyers, &samples, interrupt)?;

    let mut pools = Vec::new();
    for [below, above] in leaders.array_windows() {
        let virtual_type = above.from_cost;
        pools.push(Pool {
            from: below.rise.best_price(virtual_type)?,
            to: above.rise.best_price(virtual_type)?,
            virtual_type,
        });
    }
    Ok(Ironed {
        threshold: Some(leaders[0].rise.best_price(0.0)?),
        groups: pools,
    })
}

/// A range of types along which φ rises.
#[derive(Clone, Copy)]
struct Rise<'a> {
    buyers: &'a Continuous,
    samples: &'a [Sample],
}

impl Rise<'_> {
    /// The best price within this range when a sale costs `cost`: the type whose φ is that cost.
    fn best_price(&self, cost: f64) -> Result<f64> {
        type_at_level(self.samples, cost, |below, above| {
            root(|theta| self.excess_over(cost, theta, above), below, above)
        })
    }

    /// φ(θ) − `cost`. At θ = 0 the bound makes φ look like zero, which is no root, so a negative
    /// number of the size of `scale` stands in.
    fn excess_over(&self, cost: f64, theta: f64, scale: f64) -> f64 {
        if theta > 0.0 {
            bounded_virtual_type(self.buyers, theta) - cost
        } else {
            -scale
        }
    }

    fn profit(&self, cost: f64) -> f64 {
        // The outer root finder reports a NaN as a failure to converge.
        self.best_price(cost).map_or(f64::NAN, |price| {
            (price - cost) * self.buyers.survival(price)
        })
    }
}

/// A rise that holds the best price from some cost on.
struct Leader<'a> {
    rise: Rise<'a>,
    from_cost: f64,
}

/// The rises that hold the best price at some cost, in order. The last rise is always one of them.
fn leaders<'a>(
    buyers: &'a Continuous,
    all_samples: &'a [Sample],
    interrupt: &Interrupt,
) -> Result<Vec<Leader<'a>>> {
    let lowest = all_samples[0].theta;
    let highest = all_samples[all_samples.len() - 1].theta;
    let mut leaders: Vec<Leader> = Vec::new();
    for samples in split_at_falls(all_samples) {
        interrupt.check()?;
        let (first, last) = (samples[0], samples[samples.len() - 1]);
        let is_falling = samples.len() == 1 && first.theta != lowest;
        if (is_falling || last.level <= 0.0) && last.theta != highest {
            continue;
        }

        let rise = Rise { buyers, samples };
        while let Some(held) = leaders.last()
            && rise.profit(held.from_cost) >= held.rise.profit(held.from_cost)
        {
            leaders.pop();
        }
        // At a cost of this rise's first type every earlier price loses money, so the lead changes
        // before that.
        let from_cost = match leaders.last() {
            Some(held) => root(
                |cost| rise.profit(cost) - held.rise.profit(cost),
                held.from_cost,
                first.theta,
            )?,
            None => 0.0,
        };
        leaders.push(Leader { rise, from_cost });
    }
    Ok(leaders)
}

/// φ, held above −θ to stay finite. Only positive values matter.
fn bounded_virtual_type(buyers: &Continuous, theta: f64) -> f64 {
    buyers.virtual_type(theta).max(-theta)
}
