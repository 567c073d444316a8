//! A bound on the leader's profit within one reach, by weak duality.
//!
//! It keeps three conditions that every menu meets: quality Q rises with the type; Q is enough that
//! its own buyer does not top up; and the rent, which grows at the rate Q − D, is never negative.
//! It drops one: that nobody gains by topping up another type's item.
//!
//! Take any *relief* s(θ) that never rises: the share of buyers above θ whose rents are fixed by
//! their outside options, and so do not grow with his. Then the profit is at most
//!
//! ∫ f·(θ·Q − C(Q) − ψ) − (S − s)·(Q − D) dθ,
//!
//! whose maximum over rising Q is found by pooling adjacent violators. So any relief gives a valid
//! bound, and fitting it only makes the bound tight.

use std::ops::Range;

use super::reach::Reach;
use super::slices::Slice;
use crate::buyers::Buyers;
use crate::mechanism::fringe::rivals::Rivals;
use crate::numeric::position_of_largest;
use crate::{Interrupt, Result};

/// The relief is fitted to at most this many intervals of served types, and to fewer when that
/// would take more slices than this in all.
const MOST_FITS: usize = 8;
const MOST_SLICES_FITTED: usize = 200_000;
/// The last bits of a relief, which leaves it good to about 1e-9. The bound's error is smaller.
const UNFITTED_BITS: u32 = 22;
/// Each end of the interval served is bounded in at most this many brackets.
const BRACKETS: usize = 100;

/// The bound, and the allocation that comes nearest to it.
pub(super) struct Relaxation {
    pub(super) bound: f64,
    /// The slices served.
    pub(super) served: Range<usize>,
    /// For each slice of the reach, served or not.
    pub(super) qualities: Vec<f64>,
}

impl Relaxation {
    /// Every relief bounds every interval of served types. Each is fitted to the interval whose
    /// bound is the highest so far.
    pub(super) fn solve(
        rivals: Rivals,
        buyers: &Buyers,
        reach: &Reach,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let slices = reach.slices;
        let mut relaxation = Self {
            bound: f64::INFINITY,
            served: 0..slices.len(),
            qualities: vec![0.0; slices.len()],
        };
        let mut brackets = Brackets::new(reach);
        let mut fitted = Vec::new();
        let most_fits = (MOST_SLICES_FITTED / slices.len()).clamp(2, MOST_FITS);
        while fitted.len() < most_fits && !fitted.contains(&relaxation.served) {
            let served = relaxation.served.clone();
            let relief = fit_relief(rivals, buyers, slices, served.clone(), interrupt)?;
            let pools = Pools::of(&slices[served.clone()], &relief[served.clone()]);
            let qualities = &mut relaxation.qualities[served.clone()];
            for (quality, fitted_quality) in qualities.iter_mut().zip(pools.qualities(rivals)) {
                *quality = fitted_quality;
            }

            let ends = Ends::new(rivals, reach, &relief);
            brackets.tighten(&ends);
            (relaxation.bound, relaxation.served) = brackets.highest(&ends);
            fitted.push(served);
            if relaxation.served.is_empty() {
                break;
            }
        }
        let added_surplus = slices
            .iter()
            .map(|slice| slice.mass * (rivals.leader_surplus(slice.theta) - slice.outside_option));
        relaxation.bound = relaxation.bound.min(added_surplus.sum());
        Ok(relaxation)
    }
}

/// The relief of each of `slices` that gives the least bound when just those in `served` are. It is
/// constant on either side of them.
fn fit_relief(
    rivals: Rivals,
    buyers: &Buyers,
    slices: &[Slice],
    served: Range<usize>,
    interrupt: &Interrupt,
) -> Result<Vec<f64>> {
    let most = buyers.share_from(slices[served.start].from);
    let least = buyers.share_from(slices[served.end - 1].to.next_up());
    let mut relief = vec![least; slices.len()];
    let own_relief = &mut relief[served.clone()];
    let bits = least.to_bits()..most.max(least).to_bits();
    bisect_relief(rivals, &slices[served.clone()], own_relief, bits, interrupt)?;
    let first = relief[served.start];
    relief[..served.start].fill(first);
    let last = relief[served.end - 1];
    relief[served.end..].fill(last);
    Ok(relief)
}

/// Tries the middle relief on all of `slices`. Those up to the lowest rent need more of it, and the
/// rest need less. Halving the bit patterns finds a relief of any magnitude.
fn bisect_relief(
    rivals: Rivals,
    slices: &[Slice],
    relief: &mut [f64],
    bits: Range<u64>,
    interrupt: &Interrupt,
) -> Result<()> {
    if slices.is_empty() || (bits.end - bits.start) >> UNFITTED_BITS == 0 {
        relief.fill(f64::from_bits(bits.start));
        return Ok(());
    }
    interrupt.check()?;
    let middle = bits.start.midpoint(bits.end);
    relief.fill(f64::from_bits(middle));
    let split = lowest_rent(slices, Pools::of(slices, relief).qualities(rivals));
    let (lower, upper) = relief.split_at_mut(split);
    bisect_relief(rivals, &slices[..split], lower, middle..bits.end, interrupt)?;
    bisect_relief(
        rivals,
        &slices[split..],
        upper,
        bits.start..middle,
        interrupt,
    )
}

/// How many of `slices` come before the lowest rent.
fn lowest_rent(slices: &[Slice], qualities: impl Iterator<Item = f64>) -> usize {
    let mut lowest = 0;
    let mut rent_over_lowest = 0.0;
    for (i, (slice, quality)) in slices.iter().zip(qualities).enumerate() {
        let excess = quality - slice.deterrence;
        if slice.width > 0.0 {
            rent_over_lowest += slice.width * excess;
        }
        // A point has no width, and goes with the side on which the rent moves as it would.
        if rent_over_lowest <= 0.0 && excess < 0.0 {
            lowest = i + 1;
            rent_over_lowest = 0.0;
        }
    }
    lowest
}

/// Neighbouring slices with one quality Q, whose part of the bound is worth·Q − mass·C(Q) + fixed.
#[derive(Clone, Copy)]
struct Pool {
    slices: usize,
    mass: f64,
    worth: f64,
    fixed: f64,
    least_level: f64,
}

impl Pool {
    fn of(slice: &Slice, relief: f64) -> Self {
        let rent_weight = (slice.share_above - relief) * slice.width;
        Self {
            slices: 1,
            mass: slice.mass,
            worth: slice.mass * slice.theta - rent_weight,
            fixed: rent_weight * slice.deterrence - slice.mass * slice.outside_option,
            least_level: slice.least_level,
        }
    }

    fn join(&mut self, other: Self) {
        self.slices += other.slices;
        self.mass += other.mass;
        self.worth += other.worth;
        self.fixed += other.fixed;
        self.least_level = self.least_level.max(other.least_level);
    }

    /// The level of its best quality. It is infinite if quality has worth and no buyer to make it
    /// for.
    fn level(&self) -> f64 {
        self.least_level.max(self.worth / self.mass)
    }

    fn bound(&self, rivals: Rivals) -> f64 {
        let ln_quality = rivals.leader.ln_quality_at(self.level());
        let cost = rivals.leader.cost(ln_quality);
        let bound = self.worth * ln_quality.exp() - self.mass * cost + self.fixed;
        if bound.is_finite() {
            bound
        } else {
            f64::INFINITY
        }
    }
}

/// The way in which slices are added.
#[derive(Clone, Copy)]
enum Direction {
    Upwards,
    Downwards,
}

/// Pools whose levels rise with the type, in the order in which they were added.
#[derive(Default)]
struct Pools(Vec<Pool>);

impl Pools {
    fn of(slices: &[Slice], relief: &[f64]) -> Self {
        let mut pools = Self(Vec::with_capacity(slices.len()));
        for (slice, &relief) in slices.iter().zip(relief) {
            pools.add(Pool::of(slice, relief), Direction::Upwards);
        }
        pools
    }

    /// Returns the pool that `new` has become.
    fn add(&mut self, mut new: Pool, direction: Direction) -> Pool {
        while let Some(last) = self.0.pop_if(|last| match direction {
            Direction::Upwards => last.level() > new.level(),
            Direction::Downwards => last.level() < new.level(),
        }) {
            new.join(last);
        }
        self.0.push(new);
        new
    }

    /// One for each slice.
    fn qualities(&self, rivals: Rivals) -> impl Iterator<Item = f64> {
        self.0.iter().flat_map(move |pool| {
            let quality = rivals.leader.ln_quality_at(pool.level()).exp();
            std::iter::repeat_n(quality, pool.slices)
        })
    }
}

/// The bound at one relief, in two parts: for the types served below a place in the core, and for
/// those above it.
struct Ends {
    /// By the first slice served.
    by_entry: Vec<f64>,
    /// By the position past the last slice served. Those inside the core do not count.
    by_exit: Vec<f64>,
}

impl Ends {
    fn new(rivals: Rivals, reach: &Reach, relief: &[f64]) -> Self {
        let slices = reach.slices;
        let middle = parting(reach, relief);
        let lone_pool = |i: usize| Pool::of(&slices[i], relief[i]);
        let below = (0..middle).rev().map(lone_pool);
        let mut by_entry = running_bounds(rivals, below, Direction::Downwards);
        by_entry.reverse();
        let above = (middle..slices.len()).map(lone_pool);
        let mut by_exit = vec![f64::NEG_INFINITY; middle];
        by_exit.extend(running_bounds(rivals, above, Direction::Upwards));

        // An empty slice at an end matters only if rent there would help the leader. Otherwise the
        // bound without it covers the same menus, since rent is never negative.
        for (i, slice) in slices
            .iter()
            .enumerate()
            .filter(|(_, slice)| slice.mass == 0.0)
        {
            if i < reach.core.start && relief[i] <= slice.share_above {
                by_entry[i] = f64::NEG_INFINITY;
            }
            if i >= reach.core.end && relief[i] >= slice.share_above {
                by_exit[i + 1] = f64::NEG_INFINITY;
            }
        }
        Self { by_entry, by_exit }
    }
}

/// A place in the core at which to part the bound. Quality need not rise across it, so it is chosen
/// where that frees nothing: at an end of the reach, or between two pools.
fn parting(reach: &Reach, relief: &[f64]) -> usize {
    let Range { start, end } = reach.core;
    if end == reach.slices.len() {
        return end;
    }
    let mut position = 0;
    for pool in Pools::of(reach.slices, relief).0 {
        if position >= start {
            break;
        }
        position += pool.slices;
    }
    position.min(end)
}

/// The bound for none of `lone_pools`, for the first, for the first two, and so on.
fn running_bounds(
    rivals: Rivals,
    lone_pools: impl Iterator<Item = Pool>,
    direction: Direction,
) -> Vec<f64> {
    let mut pools = Pools::default();
    let mut bounds = vec![0.0];
    for lone in lone_pools {
        let newest = pools.add(lone, direction);
        bounds.push(bounds[bounds.len() - newest.slices] + newest.bound(rivals));
    }
    bounds
}

/// The least bound so far for each bracket of entries with each bracket of exits.
struct Brackets {
    entries: Vec<Range<usize>>,
    exits: Vec<Range<usize>>,
    /// By entry, then by exit.
    bounds: Vec<f64>,
}

impl Brackets {
    fn new(reach: &Reach) -> Self {
        let entries = brackets_of(0..reach.core.start + 1);
        let exits = brackets_of(reach.core.end..reach.slices.len() + 1);
        Self {
            bounds: vec![f64::INFINITY; entries.len() * exits.len()],
            entries,
            exits,
        }
    }

    fn tighten(&mut self, ends: &Ends) {
        let mut above = Vec::new();
        for exits in &self.exits {
            above.push(ends.by_exit[best_in(&ends.by_exit, exits)]);
        }
        for (entries, bounds) in self.entries.iter().zip(self.bounds.chunks_mut(above.len())) {
            let below = ends.by_entry[best_in(&ends.by_entry, entries)];
            for (bound, above) in bounds.iter_mut().zip(&above) {
                *bound = bound.min(below + above);
            }
        }
    }

    /// The highest bound, and the slices served in its brackets that do best by `ends`.
    fn highest(&self, ends: &Ends) -> (f64, Range<usize>) {
        let highest = position_of_largest(self.bounds.iter().copied());
        let entry = best_in(&ends.by_entry, &self.entries[highest / self.exits.len()]);
        let exit = best_in(&ends.by_exit, &self.exits[highest % self.exits.len()]);
        (self.bounds[highest], entry..exit)
    }
}

fn brackets_of(positions: Range<usize>) -> Vec<Range<usize>> {
    let size = positions.len().div_ceil(BRACKETS);
    let end = positions.end;
    let starts = positions.step_by(size);
    starts.map(|start| start..end.min(start + size)).collect()
}

fn best_in(bounds: &[f64], bracket: &Range<usize>) -> usize {
    bracket.start + position_of_largest(bounds[bracket.clone()].iter().copied())
}
