//! Token capacity that all buyers share (Constrained Efficient Allocation).
//!
//! The constrained optimum is the unconstrained one at costs inflated by shadow costs. For profit the same holds with
//! ironed virtual types in place of types.

mod demand;
mod dual;
mod nodes;

use self::dual::{ACCEPTABLE, Dual, Limit, Position};
use super::{Item, Menu};
use crate::buyers::VirtualTypes;
use crate::market::Totals;
use crate::technology::{Lineup, Model};
use crate::{Error, Interrupt, Market, Outcome, Result, check};

/// Each Newton step is cubic in the number of capacities.
const MOST_LIMITS: usize = 512;
/// The sharpness of buyers' choice between models rises tenfold this many times, to a bias of about 1e-7.
const STAGES: i32 = 7;
/// A miss this small, with every buyer on his best model, ends the search early.
const CLEARED: f64 = 1e-10;

/// What the seller maximises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// Value less cost, by linear token prices.
    Surplus,
    /// Revenue less cost, by a menu.
    Profit,
}

/// The best use of limited capacity. Lists are by model, then in the order of [`Model::classes`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rationing {
    /// What one more token of capacity would add to the objective.
    pub shadow_costs: Vec<Vec<f64>>,
    /// The tokens used by all buyers.
    pub usage: Vec<Vec<f64>>,
    /// The totals, with tokens at their true costs.
    pub outcome: Outcome,
    /// Empty if prices alone clear the capacity. Otherwise the models between which a mass of buyers is tied at the
    /// shadow costs; the usage and outcome are then those of dividing these buyers between them.
    pub tied_models: Vec<usize>,
    inflated: Market,
    true_costs: Lineup,
}

impl Rationing {
    /// `capacity` is the total of each class that all buyers may use, or `None` where there is no limit.
    pub fn solve(
        market: &Market,
        capacity: &[Vec<Option<f64>>],
        objective: Objective,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let (models, count) = (market.lineup().models(), market.buyer_count());
        let limits = limits(models, capacity, count)?;
        let dual = Dual {
            models,
            limits: &limits,
            interrupt,
        };
        let ironed = (objective == Objective::Profit)
            .then(|| VirtualTypes::new(market.buyers(), interrupt))
            .transpose()?;
        let (found, tied_models) = search(market, ironed.as_ref(), &dual)?;
        let inflated = market.with_models(dual.inflated(&found.shadow_costs)?)?;

        let spend: f64 = found.demand.spend.iter().sum();
        let (unconstrained, served, revenue) = match objective {
            Objective::Surplus => (
                inflated.efficient_surplus(interrupt)?,
                market.buyers().share_from(f64::MIN_POSITIVE),
                spend,
            ),
            Objective::Profit => {
                let outcome = Menu::optimal(&inflated, interrupt)?.outcome();
                (
                    outcome.profit,
                    outcome.served_share,
                    found.demand.marginal_worth,
                )
            }
        };
        // Adaptive quadrature at the final prices checks the fixed nodes that the search used.
        let gap = (found.demand.marginal_worth - spend - unconstrained / count).abs();
        if gap > ACCEPTABLE * found.demand.marginal_worth + 1e-290 {
            let detail = "demand could not be totalled accurately; truncate the buyers with `max`, or lower the returns";
            return Err(Error::Numerical(detail.into()));
        }

        let mut cost = 0.0;
        for (i, (model, classes)) in models.iter().zip(&found.classes).enumerate() {
            let by_class: f64 = model
                .classes()
                .zip(classes)
                .map(|(class, priced)| class.cost * priced.usage)
                .sum();
            cost += if classes.is_empty() {
                found.demand.spend[2 * i] + found.demand.spend[2 * i + 1]
            } else {
                by_class
            };
        }
        let totals =
            |classes: &Vec<dual::Class>| classes.iter().map(|class| class.usage * count).collect();
        let mut usage: Vec<Vec<f64>> = found.classes.iter().map(totals).collect();
        let mut shadow_costs: Vec<Vec<f64>> = usage
            .iter()
            .map(|classes| vec![0.0; classes.len()])
            .collect();
        for (&Limit { model, class, .. }, &shadow_cost) in limits.iter().zip(&found.shadow_costs) {
            shadow_costs[model][class] = shadow_cost;
            // Only the search's tolerance can put it over.
            usage[model][class] =
                usage[model][class].min(capacity[model][class].unwrap_or(f64::INFINITY));
        }
        let outcome = market.outcome(
            Totals {
                revenue,
                cost,
                surplus: found.demand.worth - revenue,
            },
            served,
        )?;
        Ok(Self {
            shadow_costs,
            usage,
            outcome,
            tied_models,
            inflated,
            true_costs: market.lineup().clone(),
        })
    }

    /// The market with the shadow costs added to its costs. They are the linear prices that maximise surplus, and its
    /// optimal menu is the one that maximises profit.
    pub fn inflated_market(&self) -> &Market {
        &self.inflated
    }

    /// What an item of that menu costs the seller without the shadow costs.
    pub fn true_cost(&self, item: &Item) -> f64 {
        let Some(model) = item.model else { return 0.0 };
        let tokens = self.inflated.lineup().models()[model].tokens(item.cost);
        if tokens.is_empty() {
            return item.cost;
        }
        self.true_costs.models()[model]
            .classes()
            .zip(tokens)
            .map(|(class, amount)| class.cost * amount)
            .sum()
    }
}

fn limits(models: &[Model], capacity: &[Vec<Option<f64>>], buyer_count: f64) -> Result<Vec<Limit>> {
    Model::check_per_class(models, capacity.iter().map(Vec::len), "/capacity")?;
    let mut limits = Vec::new();
    for (model, classes) in capacity.iter().enumerate() {
        for (class, total) in classes
            .iter()
            .enumerate()
            .filter_map(|(class, total)| Some((class, (*total)?)))
        {
            check::positive(total, &format!("/capacity/{model}/{class}"))?;
            limits.push(Limit {
                model,
                class,
                capacity: check::finite(total / buyer_count)?.max(f64::MIN_POSITIVE),
            });
        }
    }
    check::require(limits.len() <= MOST_LIMITS, "/capacity", || {
        format!(
            "limits {} token classes, and at most {MOST_LIMITS} can be; leave out those that are not scarce",
            limits.len()
        )
    })?;
    Ok(limits)
}

/// The dual's minimum, and the models between which buyers are tied there.
fn search(
    market: &Market,
    ironed: Option<&VirtualTypes>,
    dual: &Dual,
) -> Result<(Position, Vec<usize>)> {
    let nodes_at = |shadow_costs: &[f64]| {
        nodes::of_buyers(
            market,
            ironed,
            &Lineup::new(dual.inflated(shadow_costs)?)?,
            dual.interrupt,
        )
    };
    let mut nodes = nodes::of_buyers(market, ironed, market.lineup(), dual.interrupt)?;
    let mut smooth = dual.position(vec![0.0; dual.limits.len()], &nodes, f64::INFINITY)?;
    if dual.worst_miss(&smooth) <= CLEARED {
        return Ok((smooth, Vec::new()));
    }

    // The bias from smoothing falls in step with 1/sharpness, so two stages predict the next and the limit.
    let onward = |now: &[f64], before: &[f64], part: f64| -> Vec<f64> {
        now.iter()
            .zip(before)
            .map(|(&now, before)| {
                if now > 0.0 {
                    (now + part * (now - before)).max(0.0)
                } else {
                    0.0
                }
            })
            .collect()
    };
    let mut before = smooth.shadow_costs.clone();
    for stage in 1..=STAGES {
        let mut start = onward(
            &smooth.shadow_costs,
            &before,
            if stage > 2 { 0.1 } else { 0.0 },
        );
        before.clone_from(&smooth.shadow_costs);
        // The switches between models move with the prices, and the nodes follow them.
        for _ in 0..2 {
            smooth = dual.minimise(start, &nodes, 10_f64.powi(stage))?;
            start = smooth.shadow_costs.clone();
            nodes = nodes_at(&start)?;
        }
        let sharp = dual.position(start, &nodes, f64::INFINITY)?;
        if dual.worst_miss(&sharp) <= CLEARED {
            return Ok((sharp, Vec::new()));
        }
    }
    let limit = onward(&smooth.shadow_costs, &before, 1.0 / 9.0);
    nodes = nodes_at(&limit)?;
    let sharp = dual.position(limit, &nodes, f64::INFINITY)?;
    if dual.worst_miss(&sharp) <= ACCEPTABLE {
        return Ok((sharp, Vec::new()));
    }
    let moves = |&model: &usize| {
        let (shared, whole) = (
            smooth.demand.spend[2 * model],
            sharp.demand.spend[2 * model],
        );
        (shared - whole).abs() > 0.5 * ACCEPTABLE * shared.max(whole)
    };
    let mut tied: Vec<usize> = (0..dual.models.len()).filter(moves).collect();
    if tied.is_empty() {
        tied.extend(
            dual.limits
                .iter()
                .zip(dual.misses(&sharp))
                .find(|(_, miss)| *miss > ACCEPTABLE)
                .map(|(limit, _)| limit.model),
        );
    }
    Ok((
        Position {
            shadow_costs: sharp.shadow_costs,
            ..smooth
        },
        tied,
    ))
}
