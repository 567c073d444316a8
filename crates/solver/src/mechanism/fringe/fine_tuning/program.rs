//! The best menu with one item for each of some groups of types.
//!
//! What a type can make of an item, with its best top-up, is convex in the item's quality, so this
//! is a convex program. It starts with the constraints between neighbours, and adds the tangent of
//! each one that a solution breaks. That value is convex in the type too, so a group keeps to its
//! item if its two ends do.

use super::interior_point::{Constraint, Part, Solution, Unknown, maximise_profit};
use crate::market::TIE;
use crate::mechanism::fringe::rivals::Rivals;
use crate::mechanism::fringe::terms::Terms;
use crate::{Interrupt, Result};

/// Exact tangents only ever shrink a buyer's gain. After them come this many rounds in which each
/// tangent to a top-up is raised by a share of his gross value: first a tie, and then ever more.
const CAUTIOUS_ROUNDS: i32 = 12;
const CAUTION_GROWTH: f64 = 4.0;
/// A gain under this share of a buyer's gross value needs no tangent.
const HARMLESS_GAIN: f64 = 0.3 * TIE;
/// Each constraint is eased by this share of its buyer's gross value, so that two which pin a price
/// from both sides leave an interior.
const EASING: f64 = 0.01 * TIE;

/// Neighbouring types that share an item, or one discount from the fringe's prices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group {
    pub(super) lowest: f64,
    /// Infinite if the types for which the item is too small get the deterrence quality instead.
    pub(super) highest: f64,
    pub(super) mass: f64,
    /// A guess at its quality.
    pub(super) quality: f64,
    /// Whether each of its types gets its own deterrence quality. Its item is then the one of these
    /// that has `quality`, and the price of that sets the discount for all.
    pub(super) is_matched: bool,
}

/// A type whose choice is constrained.
#[derive(Clone, Copy)]
struct Chooser {
    theta: f64,
    /// The item that is meant for it, if any.
    item: Option<usize>,
}

/// An item's value to one type, with any top-up, as a line in its quality.
struct Tangent {
    item: usize,
    intercept: f64,
    slope: f64,
}

impl Tangent {
    /// Without a top-up.
    fn whole(item: usize, theta: f64) -> Self {
        Self {
            item,
            intercept: 0.0,
            slope: theta,
        }
    }

    fn surplus(&self, items: &[Terms]) -> f64 {
        let Terms { quality, price } = items[self.item];
        self.intercept + self.slope * quality - price
    }
}

pub(super) struct Solved {
    /// No such menu earns more, if each group is one point.
    pub(super) bound: f64,
    pub(super) profit: f64,
    /// One for each group. Empty, with a profit of 0, if no menu was found that buyers follow.
    pub(super) items: Vec<Terms>,
}

pub(super) struct Program<'a> {
    rivals: Rivals<'a>,
    groups: &'a [Group],
    choosers: Vec<Chooser>,
    unknowns: Vec<Unknown>,
    constraints: Vec<Constraint>,
}

impl<'a> Program<'a> {
    /// `groups` rise, and `unserved` are the nearest types outside them.
    pub(super) fn new(rivals: Rivals<'a>, groups: &'a [Group], unserved: &[f64]) -> Self {
        let mut program = Self {
            rivals,
            groups,
            choosers: Vec::new(),
            unknowns: Vec::new(),
            constraints: Vec::new(),
        };
        for group in groups {
            let typical_type = if group.is_matched {
                rivals.fringe.marginal_cost(group.quality.ln())
            } else {
                group.lowest.max(finite_top(group) / 2.0)
            };
            program.unknowns.push(Unknown {
                mass: group.mass,
                scale: Terms {
                    quality: group.quality,
                    price: group.quality * typical_type,
                },
            });
        }
        for item in 0..groups.len() {
            program.add_group(item);
        }
        for &theta in unserved {
            let chooser = Chooser { theta, item: None };
            let nearest = if theta <= groups[0].lowest {
                0
            } else {
                groups.len() - 1
            };
            program.forbid_item(chooser, nearest);
            program.choosers.push(chooser);
        }
        program
    }

    /// Gives up once the bound shows that the profit cannot pass `profit_to_beat`. The more
    /// `exact_rounds`, the nearer the profit and the bound come.
    pub(super) fn solve(
        mut self,
        profit_to_beat: f64,
        exact_rounds: i32,
        interrupt: &Interrupt,
    ) -> Result<Solved> {
        let mut solved = Solved {
            bound: f64::INFINITY,
            profit: 0.0,
            items: Vec::new(),
        };
        for round in 0..exact_rounds + CAUTIOUS_ROUNDS {
            interrupt.check()?;
            let solution = maximise_profit(self.rivals.leader, &self.unknowns, &self.constraints);
            if round <= exact_rounds {
                solved.bound = solved.bound.min(self.dual_bound(&solution));
            }
            if solved.bound <= profit_to_beat || !self.is_feasible(&solution.items) {
                break;
            }
            let caution = if round < exact_rounds {
                0.0
            } else {
                TIE * CAUTION_GROWTH.powi(round - exact_rounds)
            };
            if !self.forbid_gains(&solution.items, caution) {
                solved.profit = self.profit(&solution.items);
                solved.items = solution.items;
                break;
            }
        }
        Ok(solved)
    }

    fn add_group(&mut self, item: usize) {
        let group = self.groups[item];
        let [bottom, top] = [group.lowest, finite_top(&group)].map(|theta| Chooser {
            theta,
            item: Some(item),
        });
        if item > 0 {
            self.forbid_item(bottom, item - 1);
            self.forbid_fall(item);
        }
        if item + 1 < self.groups.len() {
            self.forbid_item(top, item + 1);
        }
        self.add_chooser(bottom);
        if top.theta > bottom.theta {
            self.add_chooser(top);
        }

        let least_quality = if group.is_matched {
            group.quality
        } else if group.highest.is_finite() {
            0.0
        } else {
            // The item is enough for the lowest type, so that rent never falls above it.
            self.rivals.ln_deterrence(group.lowest).exp()
        };
        let floor = Part {
            item,
            per_quality: -1.0,
            per_price: 0.0,
        };
        self.constraints.push(Constraint {
            parts: [floor, Part::default()],
            limit: -least_quality,
        });
    }

    /// Quality does not fall from the item before to `item`. Buyers' choices imply that, but their
    /// easing would let it slip a little at each item.
    fn forbid_fall(&mut self, item: usize) {
        let parts = [(item - 1, 1.0), (item, -1.0)].map(|(item, per_quality)| Part {
            item,
            per_quality,
            per_price: 0.0,
        });
        if !self.groups[item - 1].is_matched && !self.groups[item].is_matched {
            self.constraints.push(Constraint { parts, limit: 0.0 });
        }
    }

    fn add_chooser(&mut self, chooser: Chooser) {
        self.choosers.push(chooser);
        let outside_option = self.rivals.outside_option(chooser.theta);
        self.forbid(chooser, Part::default(), outside_option);
    }

    /// `chooser` must not prefer `item` as it stands.
    fn forbid_item(&mut self, chooser: Chooser, item: usize) {
        if self.groups[item].is_matched {
            return self.forbid_tangent(chooser, &self.best_match(chooser.theta, item));
        }
        self.forbid_tangent(chooser, &Tangent::whole(item, chooser.theta));
    }

    /// The best that `theta` can make of the matched group of `item`, from outside it. That is one
    /// of the group's two ends, since a top-up's saving is convex in Q^(1/σ).
    fn best_match(&self, theta: f64, item: usize) -> Tangent {
        let (rivals, group) = (self.rivals, &self.groups[item]);
        let [bottom, top] = [group.lowest, finite_top(group)].map(|end| {
            let ln_quality = rivals.ln_deterrence(end);
            rivals.top_up(theta, ln_quality.exp()).net_value - rivals.fringe.cost(ln_quality)
        });
        Tangent {
            item,
            intercept: bottom.max(top) + rivals.fringe.cost(group.quality.ln()),
            slope: 0.0,
        }
    }

    /// The value to `chooser` of what is meant for it, before its price, as a line in the quality.
    fn own_value(&self, chooser: Chooser) -> Option<Tangent> {
        let item = chooser.item?;
        let group = &self.groups[item];
        if !group.is_matched {
            return Some(Tangent::whole(item, chooser.theta));
        }
        let fringe_price = self.rivals.fringe.cost(group.quality.ln());
        Some(Tangent {
            item,
            intercept: self.rivals.outside_option(chooser.theta) + fringe_price,
            slope: 0.0,
        })
    }

    fn forbid_tangent(&mut self, chooser: Chooser, tangent: &Tangent) {
        let other = Part {
            item: tangent.item,
            per_quality: tangent.slope,
            per_price: -1.0,
        };
        self.forbid(chooser, other, tangent.intercept);
    }

    /// A choice whose surplus is `other` plus `fixed` must not beat what is meant for `chooser`.
    fn forbid(&mut self, chooser: Chooser, other: Part, fixed: f64) {
        let theta = chooser.theta;
        let mut own = Part::default();
        let mut limit = EASING * theta * self.rivals.ln_deterrence(theta).exp() - fixed;
        match self.own_value(chooser) {
            Some(value) => {
                limit += value.intercept;
                own = Part {
                    item: value.item,
                    per_quality: -value.slope * (1.0 + EASING),
                    per_price: 1.0,
                }
            }
            None => limit += self.rivals.outside_option(theta),
        }
        self.constraints.push(Constraint {
            parts: [own, other],
            limit,
        });
    }

    /// Adds a tangent for each chooser who gains by another choice. Returns whether any does.
    fn forbid_gains(&mut self, items: &[Terms], caution: f64) -> bool {
        let count_before = self.constraints.len();
        for i in 0..self.choosers.len() {
            let chooser = self.choosers[i];
            let Some(mut tangent) = self.best_deviation(chooser, items) else {
                continue;
            };
            let tops_up = 0.0 < tangent.slope && tangent.slope < chooser.theta;
            if tops_up {
                tangent.intercept += caution * chooser.theta * items[tangent.item].quality;
            }
            self.forbid_tangent(chooser, &tangent);
        }
        self.constraints.len() > count_before
    }

    fn best_deviation(&self, chooser: Chooser, items: &[Terms]) -> Option<Tangent> {
        let (rivals, theta) = (self.rivals, chooser.theta);
        let own = chooser.item.map_or_else(Terms::default, |item| items[item]);
        let outside_option = rivals.outside_option(theta);
        let gross_value = theta * own.quality.max(rivals.ln_deterrence(theta).exp());
        let own_surplus = self
            .own_value(chooser)
            .map_or(outside_option, |value| value.surplus(items));

        let mut best_surplus = own_surplus + HARMLESS_GAIN * gross_value;
        let mut best = None;
        for (item, &Terms { quality, price }) in items.iter().enumerate() {
            let tangent = if self.groups[item].is_matched {
                if chooser.item == Some(item) {
                    continue;
                }
                self.best_match(theta, item)
            } else {
                // The payoff is a bound that spares most top-ups their solving.
                if outside_option + rivals.payoff(theta, quality.ln()) - price <= best_surplus {
                    continue;
                }
                self.tangent_at(theta, item, quality)
            };
            if tangent.surplus(items) > best_surplus {
                best_surplus = tangent.surplus(items);
                best = Some(tangent);
            }
        }
        best
    }

    fn tangent_at(&self, theta: f64, item: usize, quality: f64) -> Tangent {
        let top_up = self.rivals.top_up(theta, quality);
        let slope = self.rivals.marginal_value(theta, quality, top_up);
        Tangent {
            item,
            intercept: top_up.net_value - slope * quality,
            slope,
        }
    }

    /// Whether `items` meet the constraints so far, which they do unless no menu can.
    fn is_feasible(&self, items: &[Terms]) -> bool {
        self.constraints.iter().all(|constraint| {
            let (mut excess, mut size) = (-constraint.limit, 0.0);
            for part in constraint.parts {
                let Terms { quality, price } = items[part.item];
                excess += part.per_quality * quality + part.per_price * price;
                size += (part.per_quality * quality).abs() + (part.per_price * price).abs();
            }
            excess <= EASING * size
        })
    }

    fn profit(&self, items: &[Terms]) -> f64 {
        let mut profit = 0.0;
        for (group, item) in self.groups.iter().zip(items) {
            profit += group.mass * (item.price - self.rivals.leader.cost(item.quality.ln()));
        }
        profit
    }

    /// The most that the Lagrangian can be at the solution's multipliers.
    fn dual_bound(&self, solution: &Solution) -> f64 {
        let mut bound = 0.0;
        let mut per_quality = vec![0.0_f64; self.groups.len()];
        let mut per_price: Vec<f64> = self.groups.iter().map(|group| group.mass).collect();
        for (constraint, multiplier) in self.constraints.iter().zip(&solution.multipliers) {
            bound += multiplier * constraint.limit;
            for part in constraint.parts {
                per_quality[part.item] -= multiplier * part.per_quality;
                per_price[part.item] -= multiplier * part.per_price;
            }
        }
        for (item, group) in self.groups.iter().enumerate() {
            // At the optimum a price has no weight left. It lies between 0 and θ·Q − ψ.
            let left_over = per_price[item].max(0.0);
            let worth = (per_quality[item] + left_over * group.lowest).max(0.0);
            bound += group.mass * self.rivals.leader_surplus(worth / group.mass);
            bound -= left_over * self.rivals.outside_option(group.lowest);
        }
        if bound.is_finite() {
            bound
        } else {
            f64::INFINITY
        }
    }
}

/// The highest type of `group` whose choice needs a constraint.
fn finite_top(group: &Group) -> f64 {
    if group.highest.is_finite() {
        group.highest
    } else {
        group.lowest
    }
}
