//! The best finite menu within one reach: which types to serve, and how to group them.

use std::ops::Range;

use super::program::{Group, Program};
use super::reach::{Reach, inhabited};
use super::relaxation::Relaxation;
use super::slices::Slice;
use crate::buyers::{Buyers, Distribution};
use crate::mechanism::fringe::gaps::{before_gap, past_gap};
use crate::mechanism::fringe::rivals::Rivals;
use crate::mechanism::fringe::terms::Terms;
use crate::{Interrupt, Result};

/// About the most items in one reach. Each step of the program is cubic in them, and what a
/// finite menu loses falls with their square.
const MOST_ITEMS: usize = 50;
/// The program's exact rounds. Groups need fewer, since sharing an item loses more than caution.
const ROUNDS_FOR_POINTS: i32 = 30;
const ROUNDS_FOR_GROUPS: i32 = 14;
/// With no more than this share of the buyers above it, a group is the last that matters.
const NOBODY: f64 = 1e-12;
/// A quality within this share of the deterrence quality is that, but for the relief's last bits.
const SAME_QUALITY: f64 = 1e-5;

#[derive(Default)]
pub(super) struct Found {
    /// No menu earns more within the reach.
    pub(super) bound: f64,
    pub(super) groups: Vec<Group>,
    /// One for each group, or none if no menu was found.
    pub(super) items: Vec<Terms>,
}

pub(super) fn best_menu(
    rivals: Rivals,
    buyers: &Buyers,
    reach: &Reach,
    relaxed: &Relaxation,
    interrupt: &Interrupt,
) -> Result<Found> {
    let search = Search {
        rivals,
        buyers,
        reach,
        relaxed,
    };
    // Among points, every other slice is the stretch between two.
    if buyers.is_discrete() && reach.slices.len() < 2 * MOST_ITEMS {
        search.every_interval(interrupt)
    } else {
        search.relaxed_interval(interrupt)
    }
}

struct Search<'a> {
    rivals: Rivals<'a>,
    buyers: &'a Buyers,
    reach: &'a Reach<'a>,
    relaxed: &'a Relaxation,
}

impl Search<'_> {
    /// Gives each point its own item, and tries every interval of points. That is exact.
    fn every_interval(&self, interrupt: &Interrupt) -> Result<Found> {
        let Reach { slices, core } = self.reach;
        // The likeliest comes first, so that most others are given up early.
        let mut intervals = Vec::from_iter(inhabited(slices, self.relaxed.served.clone()));
        for entry in 0..=core.start {
            for exit in core.end..=slices.len() {
                let interval = inhabited(slices, entry..exit);
                intervals.extend(interval.filter(|new| !intervals.contains(new)));
            }
        }

        let mut found = Found::default();
        let mut best_profit = 0.0;
        for served in intervals {
            let groups: Vec<Group> = served.step_by(2).map(|i| self.group(i..i + 1)).collect();
            let program = Program::new(self.rivals, &groups, &self.unserved(&groups));
            let solved = program.solve(best_profit, ROUNDS_FOR_POINTS, interrupt)?;
            found.bound = found.bound.max(solved.bound);
            if solved.profit > best_profit {
                best_profit = solved.profit;
                found.groups = groups;
                found.items = solved.items;
            }
        }
        found.bound = found.bound.min(self.relaxed.bound);
        Ok(found)
    }

    /// Groups the types that the relaxation serves.
    fn relaxed_interval(&self, interrupt: &Interrupt) -> Result<Found> {
        let mut found = Found {
            bound: self.relaxed.bound,
            ..Found::default()
        };
        if let Some(served) = inhabited(self.reach.slices, self.relaxed.served.clone()) {
            found.groups = self.groups(served);
            let program = Program::new(self.rivals, &found.groups, &self.unserved(&found.groups));
            found.items = program
                .solve(f64::NEG_INFINITY, ROUNDS_FOR_GROUPS, interrupt)?
                .items;
        }
        Ok(found)
    }

    /// Each long run in which the relaxation gives the deterrence quality is one matched group. The
    /// other types are cut into groups that lose about the same by sharing an item.
    fn groups(&self, served: Range<usize>) -> Vec<Group> {
        let matched = self.matched_runs(served.clone());
        let matched_need: f64 = matched.iter().map(|run| self.need_of(run.clone())).sum();
        let need_per_item = (self.need_of(served.clone()) - matched_need) / MOST_ITEMS as f64;

        let mut groups = Vec::new();
        let mut start = served.start;
        for run in matched {
            self.add_shared_groups(start..run.start, need_per_item, &mut groups);
            start = run.end;
            groups.push(Group {
                is_matched: true,
                ..self.group(run)
            });
        }
        self.add_shared_groups(start..served.end, need_per_item, &mut groups);
        if let Some(last) = groups.last_mut().filter(|last| self.can_stay_open(last)) {
            last.highest = f64::INFINITY;
        }
        groups
    }

    /// Among points there are none, since a point's best item lies off its deterrence quality.
    fn matched_runs(&self, served: Range<usize>) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        if self.buyers.is_discrete() {
            return runs;
        }
        for i in served.clone() {
            let slice = &self.reach.slices[i];
            let is_deterred = (self.quality(i) / slice.deterrence - 1.0).abs() <= SAME_QUALITY;
            match runs.last_mut().filter(|run| run.end == i) {
                Some(run) if is_deterred || slice.mass == 0.0 => run.end += 1,
                None if is_deterred => runs.push(i..i + 1),
                _ => {}
            }
        }
        let least_need = self.need_of(served) / MOST_ITEMS as f64;
        runs.retain(|run| self.need_of(run.clone()) >= least_need);
        runs
    }

    fn add_shared_groups(
        &self,
        members: Range<usize>,
        need_per_item: f64,
        groups: &mut Vec<Group>,
    ) {
        let total = self.need_of(members.clone());
        let count = ((total / need_per_item).round() as usize).clamp(1, MOST_ITEMS);
        let mut start = members.start;
        let mut need = 0.0;
        let mut number = 1;
        for i in members.clone() {
            need += self.need_for_items(i);
            let is_full = number < count && need * count as f64 >= total * number as f64;
            // Types that the relaxation pools stay together.
            if i + 1 == members.end || (is_full && self.quality(i + 1) > self.quality(i)) {
                let own = if self.buyers.is_discrete() {
                    inhabited(self.reach.slices, start..i + 1)
                } else {
                    Some(start..i + 1)
                };
                groups.extend(own.map(|own| self.group(own)));
                start = i + 1;
                number = (need / total * count as f64) as usize + 1;
            }
        }
    }

    fn need_of(&self, members: Range<usize>) -> f64 {
        members.map(|i| self.need_for_items(i)).sum()
    }

    /// A group loses about S·θ·Q times the cube of its relative width, so the best widths go by the
    /// cube root.
    fn need_for_items(&self, i: usize) -> f64 {
        let Slice {
            theta,
            width,
            share_above,
            ..
        } = self.reach.slices[i];
        (share_above * theta * self.quality(i)).cbrt() * width / theta
    }

    /// Whether the types above `group` may have the deterrence quality, which a long tail needs.
    fn can_stay_open(&self, group: &Group) -> bool {
        !self.buyers.is_discrete()
            && self.buyers.share_from(group.highest) <= NOBODY
            && group.quality.ln() >= self.rivals.ln_deterrence(group.lowest)
    }

    fn group(&self, members: Range<usize>) -> Group {
        let slices = self.reach.slices;
        let mass: f64 = members.clone().map(|i| slices[i].mass).sum();
        let quality = if mass > 0.0 {
            let parts = members
                .clone()
                .map(|i| slices[i].mass / mass * self.quality(i));
            parts.sum()
        } else {
            self.quality(members.end - 1)
        };
        Group {
            lowest: slices[members.start].from,
            highest: slices[members.end - 1].to,
            mass,
            quality,
            is_matched: false,
        }
    }

    /// A guess at the quality of the slice at `i`.
    fn quality(&self, i: usize) -> f64 {
        let relaxed = self.relaxed.qualities[i];
        if relaxed.is_normal() {
            relaxed
        } else {
            self.reach.slices[i].deterrence
        }
    }

    /// The market's nearest types on each side of `groups`, if it has any.
    fn unserved(&self, groups: &[Group]) -> Vec<f64> {
        let (lowest, highest) = (groups[0].lowest, groups[groups.len() - 1].highest);
        let (below, above) = match self.buyers.distribution() {
            Distribution::Points(points) => {
                let types = points.values();
                let below = &types[..types.partition_point(|&theta| theta < lowest)];
                let above = &types[types.partition_point(|&theta| theta <= highest)..];
                (below.last().copied(), above.first().copied())
            }
            Distribution::Continuous(buyers) => (
                Some(before_gap(buyers, lowest)).filter(|&theta| theta > buyers.support().min),
                Some(past_gap(buyers, highest)).filter(|&theta| theta < buyers.support().max),
            ),
        };
        below.into_iter().chain(above).collect()
    }
}
