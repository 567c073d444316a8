//! The leader's menu for continuous buyers, as ranges of types that each follow one rule.
//!
//! A served type pays its payoff u(θ, Q) less its rent. The rent grows with the type at the rate Q
//! − D, where D is the deterrence quality, so it is 0 until the leader gives more than that.

use super::gaps::past_gap;
use super::ironing::{Ironing, Turn};
use super::rivals::Rivals;
use super::terms::{MenuRow, Sales, Terms};
use crate::buyers::Continuous;
use crate::market::Totals;
use crate::mechanism::rent::Rent;
use crate::numeric::{Measure, sorted_distinct};
use crate::{Interrupt, Result};

/// Quality is known only to the rounding in θ, so a rent is known only to this share of θ·Q.
const VALUE_ROUNDING: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    FringeOnly,
    Deterrence,
    /// The quality that is efficient for the type's own virtual type.
    Monopoly {
        /// The last pool's level. It binds only past the horizon, where no pool is looked for.
        least_level: f64,
    },
    /// One item for all.
    Pooled {
        level: f64,
    },
}

/// A rule, which applies up to the next one's start.
#[derive(Clone, Copy, Debug)]
struct RuleStart {
    from: f64,
    rule: Rule,
}

/// The types of the support that follow one rule.
#[derive(Clone, Copy)]
struct Span {
    from: f64,
    to: f64,
    rule: Rule,
}

#[derive(Clone, Debug)]
pub(super) struct Continuum<'a> {
    rivals: Rivals<'a>,
    buyers: &'a Continuous,
    /// The first starts at 0.
    rules: Vec<RuleStart>,
    /// How many choices of the lowest type served were compared.
    entries_compared: usize,
}

impl<'a> Continuum<'a> {
    /// The most profitable of the menus that start at each locally best entry.
    pub(super) fn best(
        rivals: Rivals<'a>,
        buyers: &'a Continuous,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let ironing = Ironing::new(rivals, buyers, interrupt)?;
        let deterred = ironing.turns(|theta| ironing.is_deterred(theta), interrupt)?;
        let entries = entries(&ironing, buyers, interrupt)?;
        let nobody = Self {
            rivals,
            buyers,
            rules: vec![RuleStart {
                from: 0.0,
                rule: Rule::FringeOnly,
            }],
            entries_compared: entries.len(),
        };

        let mut best = BestMenu {
            menu: nobody.clone(),
            profit: 0.0,
        };
        for entry in entries {
            best.consider(
                nobody.clone().serving_from(entry, &ironing, &deterred)?,
                interrupt,
            )?;
        }
        if rivals.may_lose_top(buyers.horizon()) {
            let undercut = ironing.turns(|theta| rivals.undercuts(theta), interrupt)?;
            best.consider(nobody.matching_fringe(&undercut), interrupt)?;
        }
        Ok(best.menu)
    }

    /// Whether the menu is just the pointwise maximum of virtual surplus, which proves it the best.
    pub(super) fn is_pointwise(&self) -> bool {
        let has_pool = self
            .rules
            .iter()
            .any(|start| matches!(start.rule, Rule::Pooled { .. }));
        self.entries_compared <= 1 && !has_pool
    }

    /// The lowest type served.
    pub(super) fn entry(&self) -> Option<f64> {
        self.served_spans().next().map(|span| span.from)
    }

    /// The lowest type from which nobody is held at the deterrence quality.
    pub(super) fn unconstrained(&self) -> Option<f64> {
        let last_bound = self
            .spans()
            .filter(|span| matches!(span.rule, Rule::Deterrence | Rule::FringeOnly))
            .last();
        let end = last_bound.map_or(0.0, |span| span.to).max(self.entry()?);
        (end < self.buyers.support().max).then_some(end)
    }

    /// The types at which the rule changes.
    pub(super) fn breakpoints(&self) -> Vec<f64> {
        sorted_distinct(self.rules[1..].iter().map(|start| start.from).collect())
    }

    pub(super) fn sales(&self, interrupt: &Interrupt) -> Result<Sales> {
        let mut sales = self.leader_sales(interrupt)?;
        let [value] = self.buyers.integral(
            0.0,
            f64::INFINITY,
            |theta| [self.value_before_leader_is_paid(theta)],
            &self.breakpoints(),
            interrupt,
        )?;
        sales.means.surplus = value - sales.means.revenue;
        Ok(sales)
    }

    /// The terms of `types`, which rise within the support.
    pub(super) fn menu(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<MenuRow>> {
        let entry = self.entry().unwrap_or(f64::INFINITY);
        let mut breaks = self.breakpoints();
        let kinks = self.buyers.kinks().iter();
        breaks.extend(kinks.filter(|&&kink| matches!(self.rule_at(kink), Rule::Monopoly { .. })));
        let breaks = sorted_distinct(breaks);

        let mut rent = Rent::starting_at(entry, &breaks);
        let mut menu = Vec::with_capacity(types.len());
        for &theta in types {
            let ln_quality = self.ln_quality_at(theta);
            let quality = ln_quality.exp();
            let own_rent = rent.up_to(
                theta,
                |theta| self.excess(theta, self.ln_quality_at(theta)),
                VALUE_ROUNDING * theta * quality,
                interrupt,
            )?;
            let price = if quality > 0.0 {
                self.rivals.payoff(theta, ln_quality) - own_rent
            } else {
                0.0
            };
            menu.push(MenuRow {
                theta,
                terms: Terms { quality, price },
            });
        }
        Ok(menu)
    }

    /// Serves every type from `entry` up: in the pools that ironing finds, and one by one between
    /// them.
    fn serving_from(mut self, entry: f64, ironing: &Ironing, deterred: &[Turn]) -> Result<Self> {
        let mut reached = entry;
        let mut least_level = 0.0;
        for pool in ironing.pools(entry)? {
            self.separate(deterred, reached, pool.from, least_level);
            self.rules.push(RuleStart {
                from: pool.from,
                rule: Rule::Pooled { level: pool.level },
            });
            reached = pool.to;
            least_level = pool.level;
        }
        self.separate(deterred, reached, f64::INFINITY, least_level);
        Ok(self)
    }

    /// Gives each type from `from` to `to` its own item. `deterred` says where that is the
    /// deterrence quality.
    fn separate(&mut self, deterred: &[Turn], from: f64, to: f64, least_level: f64) {
        let first = deterred
            .partition_point(|turn| turn.from <= from)
            .saturating_sub(1);
        for turn in &deterred[first..] {
            let from = turn.from.max(from);
            if from >= to {
                break;
            }
            let rule = if turn.holds {
                Rule::Deterrence
            } else {
                Rule::Monopoly { least_level }
            };
            self.rules.push(RuleStart { from, rule });
        }
    }

    /// Sells the deterrence quality, at the fringe's price, to just the types that are `undercut`.
    fn matching_fringe(mut self, undercut: &[Turn]) -> Self {
        for turn in undercut {
            self.rules.push(RuleStart {
                from: past_gap(self.buyers, turn.from),
                rule: if turn.holds {
                    Rule::Deterrence
                } else {
                    Rule::FringeOnly
                },
            });
        }
        self
    }

    fn spans(&self) -> impl Iterator<Item = Span> {
        let support = self.buyers.support();
        let ends = self.rules[1..].iter().map(|next| next.from);
        self.rules
            .iter()
            .zip(ends.chain([f64::INFINITY]))
            .map(move |(start, end)| Span {
                from: start.from.max(support.min),
                to: end.min(support.max),
                rule: start.rule,
            })
            .filter(|span| span.from < span.to)
    }

    fn served_spans(&self) -> impl Iterator<Item = Span> {
        self.spans().filter(|span| span.rule != Rule::FringeOnly)
    }

    fn rule_at(&self, theta: f64) -> Rule {
        self.rules[self.rules[1..].partition_point(|start| start.from <= theta)].rule
    }

    /// The type's level under `rule`; 0 if it gets no more than the deterrence quality.
    fn level(&self, theta: f64, rule: Rule) -> f64 {
        match rule {
            Rule::FringeOnly | Rule::Deterrence => 0.0,
            Rule::Monopoly { least_level } => self.buyers.virtual_type(theta).max(least_level),
            Rule::Pooled { level } => level,
        }
    }

    /// The log of the quality that `theta` buys from the leader.
    fn ln_quality_at(&self, theta: f64) -> f64 {
        match self.rule_at(theta) {
            Rule::FringeOnly => f64::NEG_INFINITY,
            rule => self.rivals.ln_quality(theta, self.level(theta, rule)),
        }
    }

    /// How far a quality exceeds the type's deterrence quality, which is how fast its rent grows.
    fn excess(&self, theta: f64, ln_quality: f64) -> f64 {
        (ln_quality.exp() - self.rivals.ln_deterrence(theta).exp()).max(0.0)
    }

    fn value_before_leader_is_paid(&self, theta: f64) -> f64 {
        match self.rule_at(theta) {
            Rule::FringeOnly => self.rivals.outside_option(theta),
            _ => theta * self.ln_quality_at(theta).exp(),
        }
    }

    /// The sales, with the buyers' surplus left at 0.
    fn leader_sales(&self, interrupt: &Interrupt) -> Result<Sales> {
        let mut sales = Sales::default();
        for span in self
            .served_spans()
            .filter(|span| span.from < self.buyers.horizon())
        {
            let mass = self.buyers.mass(span.from, span.to).amount;
            let part = match span.rule {
                Rule::Pooled { level } => self.pool_sales(span, level, mass),
                _ => self.separated_sales(span, interrupt)?,
            };
            sales.means.revenue += part.revenue;
            sales.means.cost += part.cost;
            sales.served_share += mass;
        }
        Ok(sales)
    }

    /// A pool brings its lowest type's payoff from each buyer, less the rent that it hands to the
    /// types above.
    fn pool_sales(&self, span: Span, level: f64, mass: f64) -> Totals {
        let ln_quality = self.rivals.ln_quality(span.from, level);
        let payoff = self.rivals.payoff(span.from, ln_quality);
        let rent = self.rivals.payoff(span.to, ln_quality) - payoff;
        Totals {
            revenue: mass * payoff - self.buyers.survival(span.to) * rent,
            cost: mass * self.rivals.leader.cost(ln_quality),
            surplus: 0.0,
        }
    }

    /// A type with its own item brings its virtual revenue: the fringe's price for the deterrence
    /// quality, and its level for each unit beyond.
    fn separated_sales(&self, span: Span, interrupt: &Interrupt) -> Result<Totals> {
        let Rivals { leader, fringe } = self.rivals;
        let [revenue, cost] = self.buyers.integral(
            span.from,
            span.to,
            |theta| {
                let level = self.level(theta, span.rule);
                let ln_quality = self.rivals.ln_quality(theta, level);
                let fringe_price = fringe.cost(self.rivals.ln_deterrence(theta));
                let revenue = level * self.excess(theta, ln_quality) + fringe_price;
                [revenue, leader.cost(ln_quality)]
            },
            &[],
            interrupt,
        )?;
        Ok(Totals {
            revenue,
            cost,
            surplus: 0.0,
        })
    }
}

/// The most profitable menu so far.
struct BestMenu<'a> {
    menu: Continuum<'a>,
    profit: f64,
}

impl<'a> BestMenu<'a> {
    fn consider(&mut self, menu: Continuum<'a>, interrupt: &Interrupt) -> Result<()> {
        let sales = menu.leader_sales(interrupt)?;
        // The first menu is kept even if its profit underflows.
        let is_faint_first = sales.means.revenue == 0.0 && self.menu.entry().is_none();
        if sales.profit() > self.profit || is_faint_first {
            self.menu = menu;
            self.profit = sales.profit();
        }
        interrupt.check()
    }
}

/// The locally best choices of the lowest type served: those at which serving starts to pay.
fn entries(ironing: &Ironing, buyers: &Continuous, interrupt: &Interrupt) -> Result<Vec<f64>> {
    let mut entries: Vec<f64> = ironing
        .turns(|theta| ironing.is_worth_serving(theta), interrupt)?
        .into_iter()
        .filter(|turn| turn.holds)
        .map(|turn| past_gap(buyers, turn.from))
        .filter(|&entry| entry < buyers.support().max)
        .collect();
    entries.dedup();
    Ok(entries)
}
