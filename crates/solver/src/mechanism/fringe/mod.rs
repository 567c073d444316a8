//! A leader's menu when buyers can also use an open model at cost (Leader-Fringe Competition), for any buyers.

mod benchmarks;
mod choice;
mod continuum;
mod rivals;
mod steps;
mod stretches;

pub use benchmarks::{Benchmark, Benchmarks};

use self::continuum::Continuum;
use self::rivals::Rivals;
use self::steps::Steps;
use super::Certificate;
use super::menu::HAIR;
use crate::buyers::{Distribution, Points, VirtualTypes};
use crate::market::Totals;
use crate::numeric::{sorted_distinct, thinned};
use crate::technology::Model;
use crate::{Error, Interrupt, Market, Outcome, Result, check};

/// The leader's position in the line-up of both models. The fringe comes first, so that it wins ties.
const LEADER: usize = 1;
/// Types on the default grid, before breakpoints.
const CHART_TYPES: usize = 101;
/// Only a market of very many bins has more breakpoints than this.
const MOST_CHART_BREAKPOINTS: usize = 4000;
/// Items that a type outside the market weighs, besides those of its neighbours.
const WEIGHED_ITEMS: usize = 64;
/// Qualities whose logs are this close came from the same formula, or from two root searches for the same pool.
const SAME_QUALITY: f64 = 1e-9;

/// How much is known about a menu's profit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimality {
    /// No menu earns more: the buyers are points, or each type's best item already rises with the type.
    Proved,
    /// The best, provided that a grid of types found every range that needs pooling.
    Numerical,
    /// Buyers would follow it, but the fringe fine-tunes and another menu may earn more.
    Feasible,
}

/// How a type's quantity from the leader comes about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// It buys nothing from the leader.
    FringeOnly,
    /// It gets just enough not to top up.
    Deterrence,
    /// It gets what a monopolist with no fringe would give it.
    Monopoly,
    /// Neither of those, which irregular buyers and points allow.
    Pooled,
}

/// The types at which the allocations change; `None` where no type reaches one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cutoffs {
    /// The lowest type that the leader serves.
    pub entry: Option<f64>,
    /// The lowest served type from which the fringe's price no longer binds.
    pub unconstrained: Option<f64>,
    /// θ̂: the lowest θ for which the leader's model is the efficient one. It depends on the models alone.
    pub efficient_switch: Option<f64>,
    /// The lowest type whose ironed virtual type reaches θ̂.
    pub monopoly_switch: Option<f64>,
}

/// What one type buys from the leader and from the fringe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FringeItem {
    /// The type, θ.
    pub theta: f64,
    /// How its leader quantity comes about.
    pub region: Region,
    /// q = Q^(1/(σ+σ̂)) of the leader's model.
    pub leader_quantity: f64,
    /// q of the fringe's model.
    pub fringe_quantity: f64,
    /// Q of the leader's model.
    pub leader_quality: f64,
    /// What it pays the leader.
    pub price: f64,
    /// What its tokens cost the leader.
    pub cost: f64,
    /// Its value less its payments to both, so the outside option is included.
    pub buyer_surplus: f64,
}

/// An item of the leader's. The default is to buy nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Terms {
    quality: f64,
    price: f64,
}

#[derive(Clone, Debug)]
enum Schedule<'a> {
    Steps(Steps, &'a Points),
    Continuum(Continuum<'a>),
}

/// The leader's best menu against a fringe that sells at cost.
#[derive(Clone, Debug)]
pub struct Competition<'a> {
    market: &'a Market,
    rivals: Rivals<'a>,
    /// The same buyers, with both models.
    integrated: Market,
    virtual_types: VirtualTypes<'a>,
    schedule: Schedule<'a>,
    optimality: Optimality,
    outcome: Outcome,
}

impl<'a> Competition<'a> {
    /// `market` holds the leader's one model. Errors point below `/market` or `/fringe`.
    pub fn solve(market: &'a Market, fringe: &'a Model, interrupt: &Interrupt) -> Result<Self> {
        let [leader] = market.lineup().models() else {
            let detail = "the leader sells one model against the fringe; keep only that one, or use /v1/menu";
            return Err(Error::invalid("/market/models", detail));
        };
        check::require(
            fringe.returns_to_scale() == leader.returns_to_scale(),
            "/fringe/returns_to_scale",
            || {
                "buyers have one aggregate type only when both models share their returns to scale"
                    .into()
            },
        )?;
        let both = vec![fringe.named("fringe"), leader.named("leader")];
        let integrated = market
            .with_models(both)
            .map_err(|error| error.under("/market"))?;

        let rivals = Rivals { leader, fringe };
        let (schedule, totals, proved) = match market.buyers().distribution() {
            Distribution::Points(points) => {
                let scored = |steps: Steps| {
                    steps
                        .totals(rivals, points, interrupt)
                        .map(|totals| (steps, totals))
                };
                let mut best = scored(Steps::screening(rivals, points, interrupt)?)?;
                // A fringe that fine-tunes can beat the leader at the top, and then it may pay to let the top types go.
                if fringe.fine_tunes() && !rivals.undercuts(market.buyers().support().1) {
                    let matching = scored(Steps::matching(rivals, points))?;
                    if matching.1[0] - matching.1[1] > best.1[0] - best.1[1] {
                        best = matching;
                    }
                }
                (Schedule::Steps(best.0, points), best.1, true)
            }
            Distribution::Continuous(buyers) => {
                let (continuum, pointwise) = Continuum::best(rivals, buyers, interrupt)?;
                let totals = continuum.totals(interrupt)?;
                (Schedule::Continuum(continuum), totals, pointwise)
            }
        };
        let optimality = match (fringe.fine_tunes(), proved) {
            (true, _) => Optimality::Feasible,
            (false, true) => Optimality::Proved,
            (false, false) => Optimality::Numerical,
        };
        let outcome = market.outcome(
            Totals {
                revenue: totals[0],
                cost: totals[1],
                surplus: totals[2],
            },
            totals[3],
        )?;
        let virtual_types = VirtualTypes::new(market.buyers(), interrupt)?;
        Ok(Self {
            market,
            rivals,
            integrated,
            virtual_types,
            schedule,
            optimality,
            outcome,
        })
    }

    /// The leader's totals. Buyer surplus counts every buyer, outside options included.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Whether the menu is known to be the best.
    pub fn optimality(&self) -> Optimality {
        self.optimality
    }

    /// Where this menu and its benchmarks change.
    pub fn cutoffs(&self) -> Cutoffs {
        let (entry, unconstrained) = match &self.schedule {
            Schedule::Steps(steps, _) => (steps.entry(), steps.unconstrained),
            Schedule::Continuum(continuum) => (continuum.entry(), continuum.unconstrained()),
        };
        let lineup = self.integrated.lineup();
        let just_past = |value: f64| (value * (1.0 + HAIR)).max(f64::MIN_POSITIVE);
        let leads = |&value: &f64| {
            value.is_finite() && lineup.supply(just_past(value)).model == Some(LEADER)
        };
        let switch = [0.0].into_iter().chain(lineup.breakpoints()).find(leads);
        let monopoly_switch = switch.and_then(|value| {
            if value > 0.0 {
                self.virtual_types.type_reaching(value)
            } else {
                self.virtual_types.threshold()
            }
        });
        let efficient_switch = switch.filter(|&value| value <= self.market.buyers().support().1);
        Cutoffs {
            entry,
            unconstrained,
            efficient_switch,
            monopoly_switch,
        }
    }

    /// Rising types that draw the menu and its benchmarks well: an even grid, and every breakpoint.
    pub fn chart_types(&self) -> Vec<f64> {
        let Cutoffs {
            entry,
            unconstrained,
            efficient_switch,
            monopoly_switch,
        } = self.cutoffs();
        let mut types = self.market.buyers().chart_grid(CHART_TYPES);
        types.extend(
            [
                entry,
                unconstrained,
                monopoly_switch,
                self.virtual_types.threshold(),
            ]
            .into_iter()
            .flatten(),
        );
        if let Schedule::Continuum(continuum) = &self.schedule {
            types.extend(thinned(&continuum.breakpoints(), MOST_CHART_BREAKPOINTS));
            types.extend(
                efficient_switch
                    .map(|theta| theta * (1.0 + HAIR))
                    .filter(|&theta| self.holds(theta)),
            );
        }
        sorted_distinct(types)
    }

    /// What each of `types` buys, in their order. A type need not be one that the market has.
    pub fn items(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<FringeItem>> {
        check::all_non_negative(types, "")?;
        let menu = self.menu(types, interrupt)?;
        let item = |&theta: &f64| {
            interrupt.check()?;
            let next = menu.partition_point(|own| own.0 < theta);
            let terms = menu.get(next).filter(|own| own.0 == theta).map_or_else(
                || {
                    let neighbours = &menu[next.saturating_sub(1)..menu.len().min(next + 1)];
                    let offers = neighbours
                        .iter()
                        .chain(choice::sample(&menu, WEIGHED_ITEMS));
                    choice::pick(self.rivals, theta, offers.map(|offer| offer.1))
                },
                |own| own.1,
            );
            self.item(theta, terms)
        };
        types.iter().map(item).collect()
    }

    /// Lets the market's types choose among all of their items, with top-ups, and the fringe alone.
    ///
    /// Among points every type is checked. Among continuous buyers it is a grid, every breakpoint and those of
    /// `reported`. A type of the market's that is in `reported` is offered the terms stated there.
    pub fn certificate(
        &self,
        reported: &[FringeItem],
        interrupt: &Interrupt,
    ) -> Result<Certificate> {
        let mut menu = self.menu(
            &reported.iter().map(|item| item.theta).collect::<Vec<_>>(),
            interrupt,
        )?;
        for item in reported {
            if let Ok(i) = menu.binary_search_by(|own| own.0.total_cmp(&item.theta)) {
                menu[i].1 = Terms {
                    quality: item.leader_quality,
                    price: item.price,
                };
            }
        }
        choice::certify(self.rivals, &menu, interrupt)
    }

    fn holds(&self, theta: f64) -> bool {
        let (bottom, top) = self.market.buyers().support();
        (bottom..=top).contains(&theta)
    }

    /// The terms of the market's own types, in order: every point, or a grid and those of `wanted` in the support.
    fn menu(&self, wanted: &[f64], interrupt: &Interrupt) -> Result<Vec<(f64, Terms)>> {
        match &self.schedule {
            Schedule::Steps(steps, points) => Ok(points
                .values()
                .iter()
                .map(|&theta| (theta, steps.at(theta)))
                .collect()),
            Schedule::Continuum(continuum) => {
                let mut types = self.market.buyers().chart_grid(CHART_TYPES);
                types.extend(
                    continuum
                        .breakpoints()
                        .into_iter()
                        .flat_map(|theta| [theta.next_down(), theta]),
                );
                types.extend(
                    wanted
                        .iter()
                        .map(|theta| theta.abs().min(self.market.buyers().support().1)),
                );
                types.retain(|&theta| self.holds(theta));
                let types = sorted_distinct(types);
                Ok(types
                    .iter()
                    .copied()
                    .zip(continuum.terms(&types, interrupt)?)
                    .collect())
            }
        }
    }

    fn item(&self, theta: f64, Terms { quality, price }: Terms) -> Result<FringeItem> {
        let Rivals { leader, fringe } = self.rivals;
        let matches = |ln_quality: f64| (quality.ln() - ln_quality).abs() <= SAME_QUALITY;
        let region = if quality == 0.0 {
            Region::FringeOnly
        } else if matches(leader.ln_quality_at(self.virtual_types.at(theta))) {
            Region::Monopoly
        } else if matches(self.rivals.ln_deterrence(theta)) {
            Region::Deterrence
        } else {
            Region::Pooled
        };
        let (extra, value) = self.rivals.top_up(theta, quality);
        Ok(FringeItem {
            theta,
            region,
            leader_quantity: check::finite(quantity(leader, quality))?,
            fringe_quantity: check::finite(quantity(fringe, extra))?,
            leader_quality: quality,
            price,
            cost: leader.cost(quality.ln()),
            buyer_surplus: check::finite(value - price)?,
        })
    }
}

/// The paper's q.
fn quantity(model: &Model, quality: f64) -> f64 {
    quality.powf(model.total_returns().recip())
}
