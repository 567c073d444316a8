//! The leader's menu for continuous buyers, as ranges of types that each follow one rule.

use super::Terms;
use super::rivals::Rivals;
use super::stretches::Stretches;
use crate::buyers::Continuous;
use crate::numeric::{Measure, integrate, sorted_distinct};
use crate::{Interrupt, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    FringeOnly,
    Deterrence,
    /// The quality that is efficient for the type's own virtual type, and no less than the last pool's level. That
    /// floor binds only past the horizon, where no pool is looked for.
    Virtual(f64),
    /// One item, at this level.
    Pooled(f64),
}

#[derive(Clone, Debug)]
pub(super) struct Continuum<'a> {
    rivals: Rivals<'a>,
    buyers: &'a Continuous,
    /// Each rule with the type from which it applies. The first starts at 0.
    ranges: Vec<(f64, Rule)>,
}

impl<'a> Continuum<'a> {
    /// The most profitable menu, and whether it is just the pointwise maximum of virtual surplus.
    pub(super) fn best(
        rivals: Rivals<'a>,
        buyers: &'a Continuous,
        interrupt: &Interrupt,
    ) -> Result<(Self, bool)> {
        let stretches = Stretches::new(rivals, buyers, interrupt)?;
        let deterred = stretches.turns(|theta| stretches.is_deterred(theta), interrupt)?;
        let worth = stretches.turns(|theta| stretches.is_worth_serving(theta), interrupt)?;
        let entries = worth
            .iter()
            .filter(|turn| turn.1)
            .map(|turn| past_gap(buyers, turn.0));
        let mut entries: Vec<f64> = entries
            .filter(|&entry| entry < buyers.support().1)
            .collect();
        entries.dedup();

        let nobody = Self {
            rivals,
            buyers,
            ranges: vec![(0.0, Rule::FringeOnly)],
        };
        let mut best = (nobody.clone(), 0.0);
        let mut keep_if_better = |menu: Self| {
            let [revenue, cost, _] = menu.sales(interrupt)?;
            // The first menu is kept even if its profit underflows.
            if revenue - cost > best.1 || (revenue == 0.0 && best.0.entry().is_none()) {
                best = (menu, revenue - cost);
            }
            interrupt.check()
        };
        for &entry in &entries {
            let mut menu = nobody.clone();
            let (mut reached, mut floor) = (entry, 0.0);
            for pool in stretches.pools(entry)? {
                menu.separate(&deterred, reached, pool.from, floor);
                menu.ranges.push((pool.from, Rule::Pooled(pool.level)));
                (reached, floor) = (pool.to, pool.level);
            }
            menu.separate(&deterred, reached, f64::INFINITY, floor);
            keep_if_better(menu)?;
        }
        // A fringe that fine-tunes can beat the leader at the top, and then it may pay to let the top types go.
        if rivals.fringe.fine_tunes() && !rivals.undercuts(buyers.horizon()) {
            let turns = stretches.turns(|theta| rivals.undercuts(theta), interrupt)?;
            let range = |&(from, undercuts): &(f64, bool)| {
                (
                    past_gap(buyers, from),
                    if undercuts {
                        Rule::Deterrence
                    } else {
                        Rule::FringeOnly
                    },
                )
            };
            let mut menu = nobody.clone();
            menu.ranges.extend(turns.iter().map(range));
            keep_if_better(menu)?;
        }
        let pointwise = entries.len() <= 1
            && !best
                .0
                .ranges
                .iter()
                .any(|range| matches!(range.1, Rule::Pooled(_)));
        Ok((best.0, pointwise))
    }

    /// Gives each type from `from` to `to` its own item. `deterred` says where that is the deterrence quality.
    fn separate(&mut self, deterred: &[(f64, bool)], from: f64, to: f64, floor: f64) {
        let first = deterred
            .partition_point(|turn| turn.0 <= from)
            .saturating_sub(1);
        let turns = deterred[first..]
            .iter()
            .map(|&(start, deterred)| (start.max(from), deterred));
        let rule = |(start, deterred)| {
            (
                start,
                if deterred {
                    Rule::Deterrence
                } else {
                    Rule::Virtual(floor)
                },
            )
        };
        self.ranges
            .extend(turns.take_while(|turn| turn.0 < to).map(rule));
    }

    /// The lowest type served.
    pub(super) fn entry(&self) -> Option<f64> {
        self.spans()
            .find(|span| span.2 != Rule::FringeOnly)
            .map(|span| span.0)
    }

    /// The lowest type from which nobody is held at the deterrence quality.
    pub(super) fn unconstrained(&self) -> Option<f64> {
        let bound = self
            .spans()
            .filter(|span| matches!(span.2, Rule::Deterrence | Rule::FringeOnly));
        let end = bound.last().map_or(0.0, |span| span.1).max(self.entry()?);
        (end < self.buyers.support().1).then_some(end)
    }

    /// The types at which the rule changes.
    pub(super) fn breakpoints(&self) -> Vec<f64> {
        sorted_distinct(self.ranges[1..].iter().map(|range| range.0).collect())
    }

    /// The ranges that hold some type of the support: where each starts and ends, and its rule.
    fn spans(&self) -> impl Iterator<Item = (f64, f64, Rule)> {
        let (bottom, top) = self.buyers.support();
        let ends = self
            .ranges
            .iter()
            .skip(1)
            .map(|range| range.0)
            .chain([f64::INFINITY]);
        let spans = self
            .ranges
            .iter()
            .zip(ends)
            .map(move |(range, end)| (range.0.max(bottom), end.min(top), range.1));
        spans.filter(|span| span.0 < span.1)
    }

    fn rule(&self, theta: f64) -> Rule {
        self.ranges[self.ranges[1..].partition_point(|range| range.0 <= theta)].1
    }

    /// The type's level, which is 0 if it gets no more than the deterrence quality, and the log of its quality.
    fn item(&self, theta: f64, rule: Rule) -> (f64, f64) {
        let level = match rule {
            Rule::FringeOnly => return (0.0, f64::NEG_INFINITY),
            Rule::Deterrence => 0.0,
            Rule::Virtual(floor) => self.buyers.virtual_type(theta).max(floor),
            Rule::Pooled(level) => level,
        };
        (level, self.rivals.ln_quality(theta, level))
    }

    /// How far a quality exceeds the type's deterrence quality, which is how fast its rent grows.
    fn excess(&self, theta: f64, ln_quality: f64) -> f64 {
        (ln_quality.exp() - self.rivals.ln_deterrence(theta).exp()).max(0.0)
    }

    /// The means of revenue and cost, and the share served.
    fn sales(&self, interrupt: &Interrupt) -> Result<[f64; 3]> {
        let Rivals { leader, fringe } = self.rivals;
        let mut total = [0.0; 3];
        for (from, to, rule) in self
            .spans()
            .filter(|span| span.2 != Rule::FringeOnly && span.0 < self.buyers.horizon())
        {
            let mass = self.buyers.mass(from, to).0;
            let [revenue, cost] = if let Rule::Pooled(_) = rule {
                let ln_quality = self.item(from, rule).1;
                let payoff = self.rivals.payoff(from, ln_quality);
                let rent = self.rivals.payoff(to, ln_quality) - payoff;
                [
                    mass * payoff - self.buyers.survival(to) * rent,
                    mass * leader.cost(ln_quality),
                ]
            } else {
                let of_type = |theta: f64| {
                    let (level, ln_quality) = self.item(theta, rule);
                    let matched = fringe.cost(self.rivals.ln_deterrence(theta));
                    [
                        level * self.excess(theta, ln_quality) + matched,
                        leader.cost(ln_quality),
                    ]
                };
                self.buyers.integral(from, to, of_type, &[], interrupt)?
            };
            total = [total[0] + revenue, total[1] + cost, total[2] + mass];
        }
        Ok(total)
    }

    /// The means of revenue, cost and buyer surplus, and the share served.
    pub(super) fn totals(&self, interrupt: &Interrupt) -> Result<[f64; 4]> {
        let [revenue, cost, served] = self.sales(interrupt)?;
        let before_payment = |theta: f64| match self.rule(theta) {
            Rule::FringeOnly => [self.rivals.outside(theta)],
            rule => [theta * self.item(theta, rule).1.exp()],
        };
        let [value] = self.buyers.integral(
            0.0,
            f64::INFINITY,
            before_payment,
            &self.breakpoints(),
            interrupt,
        )?;
        Ok([revenue, cost, value - revenue, served])
    }

    /// The terms of `types`, which rise within the support. The rent is integrated once, upwards.
    pub(super) fn terms(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<Terms>> {
        let growth = |theta: f64| self.excess(theta, self.item(theta, self.rule(theta)).1);
        let mut breaks = self.breakpoints();
        breaks.extend(
            self.buyers
                .kinks()
                .iter()
                .filter(|&&kink| matches!(self.rule(kink), Rule::Virtual(_))),
        );
        let mut breaks = sorted_distinct(breaks).into_iter().peekable();
        let (mut reached, mut rent) = (self.entry().unwrap_or(f64::INFINITY), 0.0);
        let priced = |&theta: &f64| {
            let ln_quality = self.item(theta, self.rule(theta)).1;
            let quality = ln_quality.exp();
            if theta > reached {
                let inner = std::iter::from_fn(|| breaks.next_if(|&next| next < theta))
                    .filter(|&next| next > reached);
                let cells: Vec<f64> = [reached].into_iter().chain(inner).chain([theta]).collect();
                // Quality is known only to the rounding in θ, so no finer an integral can be had.
                rent += integrate(
                    growth,
                    &cells,
                    1e-13 * theta * quality + 1e-11 * rent,
                    interrupt,
                )?;
                reached = theta;
            }
            let price = if quality > 0.0 {
                self.rivals.payoff(theta, ln_quality) - rent
            } else {
                0.0
            };
            Ok(Terms { quality, price })
        };
        types.iter().map(priced).collect()
    }
}

/// `theta`, or the end of the gap in the support that holds it.
fn past_gap(buyers: &Continuous, theta: f64) -> f64 {
    let later = &buyers.kinks()[buyers.kinks().partition_point(|&kink| kink <= theta)..];
    later
        .iter()
        .take_while(|&&kink| buyers.mass(theta, kink).0 <= 0.0)
        .last()
        .map_or(theta, |&end| end)
}
