//! Solves the leader's problem, and answers questions about its menu.

use super::continuum::Continuum;
use super::fine_tuning::{self, CLOSED_GAP, Listed};
use super::rivals::{Rivals, quantity};
use super::steps::Steps;
use super::terms::{MenuRow, Terms};
use super::{Cutoffs, FringeItem, Optimality, Region, choice};
use crate::buyers::{Distribution, VirtualTypes};
use crate::mechanism::Certificate;
use crate::mechanism::menu::{CHART_TYPES, MOST_CHART_BREAKPOINTS, just_above};
use crate::numeric::{sorted_distinct, thinned};
use crate::technology::Model;
use crate::{Error, Interrupt, Market, Outcome, Result, check};

/// The leader's position in the line-up of both models. The fringe comes first, so that it wins
/// ties.
pub(super) const LEADER: usize = 1;
/// Qualities whose logs are this close came from the same formula, or from two root searches for
/// the same pool.
const SAME_QUALITY: f64 = 1e-9;

/// The leader's menu, in the form that suits the buyers.
#[derive(Clone, Debug)]
enum Schedule<'a> {
    Steps(Steps<'a>),
    Continuum(Continuum<'a>),
    Listed(Listed<'a>),
}

impl Schedule<'_> {
    /// The types at which the rule changes. Steps change only at the buyers' own points.
    fn breakpoints(&self) -> Vec<f64> {
        match self {
            Self::Steps(_) => Vec::new(),
            Self::Continuum(continuum) => continuum.breakpoints(),
            Self::Listed(listed) => listed.breakpoints(),
        }
    }
}

/// The leader's best menu against a fringe that sells at cost.
#[derive(Clone, Debug)]
pub struct Competition<'a> {
    market: &'a Market,
    rivals: Rivals<'a>,
    /// The same buyers, with both models.
    pub(super) integrated: Market,
    virtual_types: VirtualTypes<'a>,
    schedule: Schedule<'a>,
    outcome: Outcome,
    profit_bound: f64,
}

impl<'a> Competition<'a> {
    /// `market` holds the leader's one model.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid), below `/market` or `/fringe`, if the leader has several
    /// models, the two models differ in their returns to scale, or the fringe's returns make
    /// surplus infinite. [`Numerical`](crate::Error::Numerical) if a root or a total cannot be
    /// found, and [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn solve(market: &'a Market, fringe: &'a Model, interrupt: &Interrupt) -> Result<Self> {
        let [leader] = market.lineup().models() else {
            let detail = "the leader sells one model against the fringe; keep only that one, or \
                          use /v1/menu";
            return Err(Error::invalid("/market/models", detail));
        };
        if fringe.returns_to_scale() != leader.returns_to_scale() {
            let detail =
                "buyers have one aggregate type only when both models share their returns to scale";
            return Err(Error::invalid("/fringe/returns_to_scale", detail));
        }
        let integrated = market
            .with_models(vec![fringe.named("fringe"), leader.named("leader")])
            .map_err(|error| error.under("/market"))?;

        let rivals = Rivals { leader, fringe };
        let (mut schedule, mut sales) = match market.buyers().distribution() {
            Distribution::Points(points) => {
                let (steps, sales) = Steps::best(rivals, points, interrupt)?;
                (Schedule::Steps(steps), sales)
            }
            Distribution::Continuous(buyers) => {
                let continuum = Continuum::best(rivals, buyers, interrupt)?;
                let sales = continuum.sales(interrupt)?;
                (Schedule::Continuum(continuum), sales)
            }
        };
        let mut mean_gap = 0.0;
        if fringe.fine_tunes() {
            let (profit, breakpoints) = (sales.profit(), schedule.breakpoints());
            let review = fine_tuning::review(
                rivals,
                market.buyers(),
                &integrated,
                profit,
                &breakpoints,
                interrupt,
            )?;
            if let Some((listed, better_sales)) = review.better {
                (schedule, sales) = (Schedule::Listed(listed), better_sales);
            }
            mean_gap = review.bound - sales.profit();
        }
        let outcome = market.outcome(sales.means, sales.served_share)?;
        Ok(Self {
            market,
            rivals,
            integrated,
            outcome,
            virtual_types: VirtualTypes::new(market.buyers(), interrupt)?,
            schedule,
            profit_bound: check::finite(outcome.profit + mean_gap * market.buyer_count())?,
        })
    }

    /// The leader's totals. Buyer surplus counts every buyer, outside options included.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Whether the menu is known to be the best.
    pub fn optimality(&self) -> Optimality {
        let is_pointwise = match &self.schedule {
            Schedule::Continuum(continuum) => continuum.is_pointwise(),
            Schedule::Steps(_) | Schedule::Listed(_) => true,
        };
        if self.optimality_gap() > CLOSED_GAP {
            Optimality::Feasible
        } else if is_pointwise || self.rivals.fringe.fine_tunes() {
            Optimality::Proved
        } else {
            Optimality::Numerical
        }
    }

    /// No menu earns the leader more than this. Unless the fringe fine-tunes, it is this menu's
    /// own profit.
    pub fn profit_bound(&self) -> f64 {
        self.profit_bound
    }

    /// How far the profit is under [`Self::profit_bound`], as a share of that bound.
    pub fn optimality_gap(&self) -> f64 {
        if self.profit_bound > self.outcome.profit.max(0.0) {
            (1.0 - self.outcome.profit / self.profit_bound).min(1.0)
        } else {
            0.0
        }
    }

    /// Where this menu and its benchmarks change.
    pub fn cutoffs(&self) -> Cutoffs {
        let (entry, unconstrained) = match &self.schedule {
            Schedule::Steps(steps) => (steps.entry(), steps.unconstrained()),
            Schedule::Continuum(continuum) => (continuum.entry(), continuum.unconstrained()),
            Schedule::Listed(listed) => (listed.entry(), listed.unconstrained()),
        };
        let switch = self.value_at_which_leader_is_best();
        let monopoly_switch = switch.and_then(|value| {
            if value > 0.0 {
                self.virtual_types.type_reaching(value)
            } else {
                self.virtual_types.threshold()
            }
        });
        Cutoffs {
            entry,
            unconstrained,
            efficient_switch: switch.filter(|&value| value <= self.market.buyers().support().max),
            monopoly_switch,
        }
    }

    /// Rising types that draw the menu and its benchmarks well: an even grid, and every breakpoint.
    pub fn chart_types(&self) -> Vec<f64> {
        let buyers = self.market.buyers();
        let cutoffs = self.cutoffs();
        let mut types = buyers.chart_grid(CHART_TYPES);
        types.extend(cutoffs.entry);
        types.extend(cutoffs.unconstrained);
        types.extend(cutoffs.monopoly_switch);
        types.extend(self.virtual_types.threshold());
        if !buyers.is_discrete() {
            types.extend(thinned(
                &self.schedule.breakpoints(),
                MOST_CHART_BREAKPOINTS,
            ));
            let past_switch = cutoffs.efficient_switch.map(just_above);
            types.extend(past_switch.filter(|&theta| buyers.support().contains(theta)));
        }
        sorted_distinct(types)
    }

    /// What each of `types` buys, in their order. A type need not be one that the market has.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if a type is negative or not finite,
    /// [`Numerical`](crate::Error::Numerical) if its item overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn items(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<FringeItem>> {
        check::all_non_negative(types, "")?;
        let menu = self.menu(types, interrupt)?;
        let mut weighed = choice::spread_of_items(&menu);
        if let Schedule::Listed(listed) = &self.schedule {
            weighed.extend(listed.items());
        }
        let mut items = Vec::with_capacity(types.len());
        for &theta in types {
            interrupt.check()?;
            items.push(self.item(theta, choice::pick(self.rivals, &menu, &weighed, theta))?);
        }
        Ok(items)
    }

    /// Lets the market's types choose among all of their items, with top-ups, and the fringe alone.
    ///
    /// Among points every type is checked. Among continuous buyers it is a grid, every breakpoint
    /// and those of `reported`. A type of the market's that is in `reported` is offered the terms
    /// stated there.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if a price or a gain overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn certificate(
        &self,
        reported: &[FringeItem],
        interrupt: &Interrupt,
    ) -> Result<Certificate> {
        let types: Vec<f64> = reported.iter().map(|item| item.theta).collect();
        let mut menu = self.menu(&types, interrupt)?;
        for item in reported {
            if let Ok(i) = menu.binary_search_by(|row| row.theta.total_cmp(&item.theta)) {
                menu[i].terms = Terms {
                    quality: item.leader_quality,
                    price: item.price,
                };
            }
        }
        match self.schedule {
            Schedule::Listed(_) => choice::certify_with_top_ups(self.rivals, &menu, interrupt),
            _ => choice::certify(self.rivals, &menu, interrupt),
        }
    }

    /// θ̂: the lowest marginal value at which the leader's model is the efficient one.
    fn value_at_which_leader_is_best(&self) -> Option<f64> {
        let lineup = self.integrated.lineup();
        [0.0]
            .into_iter()
            .chain(lineup.breakpoints())
            .find(|&value| {
                let past = just_above(value).max(f64::MIN_POSITIVE);
                value.is_finite() && lineup.supply(past).model == Some(LEADER)
            })
    }

    /// The terms of the market's own types, in order: every point, or a grid and those of `wanted`
    /// in the support.
    fn menu(&self, wanted: &[f64], interrupt: &Interrupt) -> Result<Vec<MenuRow>> {
        match &self.schedule {
            Schedule::Steps(steps) => Ok(steps.menu()),
            Schedule::Continuum(continuum) => continuum.menu(&self.grid_with(wanted), interrupt),
            Schedule::Listed(listed) => Ok(match self.market.buyers().distribution() {
                Distribution::Points(points) => listed.menu(points.values()),
                Distribution::Continuous(_) => listed.menu(&self.grid_with(wanted)),
            }),
        }
    }

    /// Rising types of continuous buyers: a grid, both sides of each breakpoint, and `wanted`.
    fn grid_with(&self, wanted: &[f64]) -> Vec<f64> {
        let support = self.market.buyers().support();
        let mut types = self.market.buyers().chart_grid(CHART_TYPES);
        for theta in self.schedule.breakpoints() {
            types.extend([theta.next_down(), theta]);
        }
        types.extend(wanted.iter().map(|theta| theta.abs().min(support.max)));
        types.retain(|&theta| support.contains(theta));
        sorted_distinct(types)
    }

    fn item(&self, theta: f64, Terms { quality, price }: Terms) -> Result<FringeItem> {
        let Rivals { leader, fringe } = self.rivals;
        let top_up = self.rivals.top_up(theta, quality);
        Ok(FringeItem {
            theta,
            region: self.region(theta, quality),
            leader_quantity: check::finite(quantity(leader, quality))?,
            fringe_quantity: check::finite(quantity(fringe, top_up.quality))?,
            leader_quality: quality,
            price,
            cost: leader.cost(quality.ln()),
            buyer_surplus: check::finite(top_up.net_value - price)?,
        })
    }

    fn region(&self, theta: f64, quality: f64) -> Region {
        if quality == 0.0 {
            return Region::FringeOnly;
        }
        let ln_quality = quality.ln();
        let ln_monopoly = self
            .rivals
            .leader
            .ln_quality_at(self.virtual_types.at(theta));
        if (ln_quality - ln_monopoly).abs() <= SAME_QUALITY {
            Region::Monopoly
        } else if (ln_quality - self.rivals.ln_deterrence(theta)).abs() <= SAME_QUALITY {
            Region::Deterrence
        } else {
            Region::Pooled
        }
    }
}
