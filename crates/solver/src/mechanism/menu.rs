//! The profit-maximising menu of token budgets (Optimal Menu, Multi-Model Monopoly).
//!
//! Type θ gets the model and the quality Q that maximise φ̄(θ)·Q − C(Q), where φ̄ is its ironed
//! virtual type. It pays t = θ·Q − ∫Q, with the integral, its rent, taken over the types below it.
//! The paper assumes a continuous distribution, and for several models a rising φ; neither is
//! needed here.

mod checking;
mod pricing;

use crate::buyers::{Distribution, Points, Pool, VirtualTypes};
use crate::market::Totals;
use crate::numeric::{sorted_distinct, thinned};
use crate::{Interrupt, Market, Outcome, Result};

/// Types on the default grid, before breakpoints.
pub(super) const CHART_TYPES: usize = 101;
/// Only a market of very many points or bins has more breakpoints than this.
pub(super) const MOST_CHART_BREAKPOINTS: usize = 4000;
/// A step to one side of a breakpoint, wide enough that rounding in exp and ln cannot pick the
/// wrong model.
const HAIR: f64 = 1e-13;

pub(super) fn just_above(breakpoint: f64) -> f64 {
    breakpoint * (1.0 + HAIR)
}

fn just_below(breakpoint: f64) -> f64 {
    breakpoint * (1.0 - HAIR)
}

/// What one type buys.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Item {
    /// The type, θ.
    pub theta: f64,
    /// The ironed virtual type that the item is efficient for; `None` for an excluded type.
    pub virtual_type: Option<f64>,
    /// The model's position in the line-up; `None` for an excluded type.
    pub model: Option<usize>,
    /// Its aggregate quality, Q.
    pub quality: f64,
    /// What it pays, t.
    pub price: f64,
    /// C(Q), which is also the token budget at cost.
    pub cost: f64,
    /// θ·Q − t.
    pub buyer_surplus: f64,
}

impl Item {
    /// What an excluded type gets.
    fn nothing(theta: f64) -> Self {
        Self {
            theta,
            ..Self::default()
        }
    }

    /// What type `theta` would keep from this item.
    fn surplus_of(&self, theta: f64) -> f64 {
        self.buyer_surplus + (theta - self.theta) * self.quality
    }
}

/// A type at which the menu jumps to another model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelSwitch {
    /// The lowest type on the new model.
    pub theta: f64,
    /// The old model's position in the line-up.
    pub from: usize,
    /// The new model's position.
    pub to: usize,
    /// How much quality rises.
    pub quality_jump: f64,
    /// How much the price rises: θ times the quality jump, which leaves this type indifferent.
    pub price_jump: f64,
}

/// Each type gets the quality that is efficient for its ironed virtual type, and pays θ·Q less its
/// rent ∫Q.
#[derive(Clone, Debug)]
pub struct Menu<'a> {
    market: &'a Market,
    virtual_types: VirtualTypes<'a>,
    /// Served types at which quality jumps or bends.
    breakpoints: Vec<f64>,
    /// Among points, the item of each group of types, stated for its lowest.
    steps: Vec<Item>,
    outcome: Outcome,
}

impl<'a> Menu<'a> {
    /// The optimal menu for `market`.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if a total overflows, or ironing or an integral does
    /// not converge, and [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn optimal(market: &'a Market, interrupt: &Interrupt) -> Result<Self> {
        let buyers = market.buyers();
        let mut menu = Self::without_totals(market, VirtualTypes::new(buyers, interrupt)?);
        let means = match buyers.distribution() {
            Distribution::Points(points) => menu.means_over_points(points),
            Distribution::Continuous(_) => menu.means_over_continuum(interrupt)?,
        };
        let threshold = menu.exclusion_threshold();
        let served_share = threshold.map_or(0.0, |theta| buyers.share_from(theta));
        menu.outcome = market.outcome(means, served_share)?;
        Ok(menu)
    }

    /// The totals over all buyers.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The lowest type served; `None` when every type is 0.
    pub fn exclusion_threshold(&self) -> Option<f64> {
        self.virtual_types.threshold()
    }

    /// The ranges of served types that share an item.
    pub fn pooling(&self) -> impl Iterator<Item = &Pool> {
        self.virtual_types.pools()
    }

    /// Rising types that draw the menu well: an even grid, and every breakpoint.
    pub fn chart_types(&self) -> Vec<f64> {
        let mut types = self.market.buyers().chart_grid(CHART_TYPES);
        types.extend(thinned(&self.breakpoints, MOST_CHART_BREAKPOINTS));
        types.extend(self.model_switches().iter().map(|switch| switch.theta));
        sorted_distinct(types)
    }

    /// Where the menu changes model, in order.
    pub fn model_switches(&self) -> Vec<ModelSwitch> {
        let lineup = self.market.lineup();
        let mut switches: Vec<ModelSwitch> = Vec::new();
        for value in lineup.breakpoints() {
            let Some(theta) = self.virtual_types.type_reaching(just_above(value)) else {
                break;
            };
            let value_below = self.virtual_types.at(theta.next_down());
            let below = lineup.supply(value_below.min(just_below(value)));
            let above = lineup.supply(self.virtual_types.at(theta));
            // One jump in the virtual type can pass several breakpoints.
            if let (Some(from), Some(to)) = (below.model, above.model)
                && from != to
                && switches.last().is_none_or(|last| last.theta < theta)
            {
                let quality_jump = above.quality - below.quality;
                switches.push(ModelSwitch {
                    theta,
                    from,
                    to,
                    quality_jump,
                    price_jump: theta * quality_jump,
                });
            }
        }
        switches
    }

    /// The positions of the models that no buyer is given.
    pub fn unused_models(&self) -> Vec<usize> {
        let (lineup, switches) = (self.market.lineup(), self.model_switches());
        let top = match self.market.buyers().distribution() {
            Distribution::Points(_) => self.market.buyers().support().max,
            Distribution::Continuous(continuous) => continuous.horizon(),
        };
        let top_model = lineup.supply(self.virtual_types.at(top)).model;
        let mut unused: Vec<usize> = (0..lineup.models().len()).collect();
        unused.retain(|&model| top_model != Some(model));
        unused.retain(|&model| switches.iter().all(|switch| switch.from != model));
        unused
    }

    pub(super) fn virtual_types(&self) -> &VirtualTypes<'a> {
        &self.virtual_types
    }

    /// The items of the optimal menu for `market`, which has the same buyers and other costs. Its
    /// totals are left at 0.
    pub(super) fn repriced<'b>(&self, market: &'b Market) -> Menu<'b>
    where
        'a: 'b,
    {
        Menu::without_totals(market, self.virtual_types.clone())
    }

    fn without_totals(market: &'a Market, virtual_types: VirtualTypes<'a>) -> Self {
        let breakpoints = virtual_types.breakpoints(market.lineup().breakpoints().map(just_above));
        let mut menu = Self {
            market,
            virtual_types,
            breakpoints,
            steps: Vec::new(),
            outcome: Outcome::default(),
        };
        if market.buyers().is_discrete() {
            menu.steps = menu.price_steps();
        }
        menu
    }

    pub(super) fn market(&self) -> &Market {
        self.market
    }

    fn means_over_points(&self, points: &Points) -> Totals {
        let mut means = Totals::default();
        let mut types = points.values().iter().zip(points.shares()).rev().peekable();
        for step in self.steps.iter().rev() {
            while let Some((&theta, share)) = types.next_if(|&(&theta, _)| theta >= step.theta) {
                means.revenue += share * step.price;
                means.cost += share * step.cost;
                means.surplus += share * step.surplus_of(theta);
            }
        }
        means
    }

    /// Revenue is the mean of φ̄·Q. Rent is found as value less revenue, whose integrands are free
    /// of the noise in θ − φ̄.
    fn means_over_continuum(&self, interrupt: &Interrupt) -> Result<Totals> {
        let lineup = self.market.lineup();
        let [revenue, cost, value] = self.virtual_types.mean(
            |theta, virtual_type| {
                let supply = lineup.supply(virtual_type);
                [
                    virtual_type * supply.quality,
                    supply.cost,
                    theta * supply.quality,
                ]
            },
            lineup.breakpoints(),
            interrupt,
        )?;
        Ok(Totals {
            revenue,
            cost,
            surplus: value - revenue,
        })
    }
}
