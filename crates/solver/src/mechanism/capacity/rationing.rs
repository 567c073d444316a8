//! The answer for shared capacity: shadow costs, usage and totals.

use super::demand::Demand;
use super::dual::{ACCEPTABLE_MISS, Capacity, Dual, DualPoint};
use super::sharpening::{Clearing, clear};
use crate::buyers::VirtualTypes;
use crate::market::Totals;
use crate::mechanism::{Item, Menu};
use crate::technology::{Lineup, Model};
use crate::{Error, Interrupt, Market, Outcome, Result, check};

/// Each Newton step is cubic in the number of capacities.
const MOST_CAPACITIES: usize = 512;
/// A total this small is too near underflow to be checked.
const FAINTEST_TOTAL: f64 = 1e-290;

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
    /// Empty if prices alone clear the capacity. Otherwise the models between which a mass of
    /// buyers is tied at the shadow costs; the usage and outcome are then those of dividing these
    /// buyers between them. A model is also listed if its buyers are so near the verge of
    /// fine-tuning it that the price's last digits decide their usage.
    pub tied_models: Vec<usize>,
    inflated: Market,
    true_costs: Lineup,
}

impl Rationing {
    /// `capacity` is the total of each class that all buyers may use, or `None` where there is no
    /// limit.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless `capacity` has one entry for each class of each
    /// model, and at most 512 limits, all positive. [`Numerical`](crate::Error::Numerical) if the
    /// shadow costs do not converge or a total overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn solve(
        market: &Market,
        capacity: &[Vec<Option<f64>>],
        objective: Objective,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let models = market.lineup().models();
        let capacities = list_capacities(models, capacity, market.buyer_count())?;
        let dual = Dual {
            models,
            capacities: &capacities,
            is_careful: false,
            interrupt,
        };
        let virtual_types = match objective {
            Objective::Surplus => None,
            Objective::Profit => Some(VirtualTypes::new(market.buyers(), interrupt)?),
        };
        let Clearing { point, tied_models } = clear(market, virtual_types.as_ref(), &dual)?;
        let inflated = market.with_models(dual.inflated(&point.shadow_costs)?)?;

        let sales = Sales::at(&inflated, &point.demand, objective, interrupt)?;
        let means = Totals {
            revenue: sales.revenue,
            cost: mean_true_cost(models, &point),
            surplus: point.demand.value - sales.revenue,
        };

        let mut usage: Vec<Vec<f64>> = Vec::new();
        let mut shadow_costs = Vec::new();
        for classes in &point.classes {
            usage.push(
                classes
                    .iter()
                    .map(|class| class.usage * market.buyer_count())
                    .collect(),
            );
            shadow_costs.push(vec![0.0; classes.len()]);
        }
        for (limit, &shadow_cost) in capacities.iter().zip(&point.shadow_costs) {
            shadow_costs[limit.model][limit.class] = shadow_cost;
            // Only the search's tolerance can put it over.
            let used = &mut usage[limit.model][limit.class];
            *used = used.min(limit.total);
        }
        Ok(Self {
            shadow_costs,
            usage,
            outcome: market.outcome(means, sales.served_share)?,
            tied_models,
            inflated,
            true_costs: market.lineup().clone(),
        })
    }

    /// The market with the shadow costs added to its costs. They are the linear prices that
    /// maximise surplus, and its optimal menu is the one that maximises profit.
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

/// What the seller takes in at the shadow costs.
struct Sales {
    /// The mean over all buyers.
    revenue: f64,
    served_share: f64,
}

impl Sales {
    /// Also solves the `inflated` market by adaptive quadrature, to check the fixed nodes that
    /// `demand` was summed over.
    fn at(
        inflated: &Market,
        demand: &Demand,
        objective: Objective,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let spend = demand.total_spend();
        let (optimum, sales) = match objective {
            Objective::Surplus => {
                let sales = Self {
                    revenue: spend,
                    served_share: inflated.buyers().share_from(f64::MIN_POSITIVE),
                };
                (inflated.efficient_surplus(interrupt)?, sales)
            }
            Objective::Profit => {
                let outcome = Menu::optimal(inflated, interrupt)?.outcome();
                let sales = Self {
                    revenue: demand.objective_value,
                    served_share: outcome.served_share,
                };
                (outcome.profit, sales)
            }
        };
        let gap = (demand.objective_value - spend - optimum / inflated.buyer_count()).abs();
        if gap > ACCEPTABLE_MISS * demand.objective_value + FAINTEST_TOTAL {
            let detail = "demand could not be totalled accurately; truncate the buyers with \
                          `max`, or lower the returns";
            return Err(Error::Numerical(detail.into()));
        }
        Ok(sales)
    }
}

/// What the average buyer's tokens cost without the shadow costs.
fn mean_true_cost(models: &[Model], point: &DualPoint) -> f64 {
    let mut cost = 0.0;
    for (position, (model, priced)) in models.iter().zip(&point.classes).enumerate() {
        // A model in the short form has no classes, so no capacity, and is sold at cost.
        cost += if priced.is_empty() {
            point.demand.spend_on(position)
        } else {
            let classes = model.classes().zip(priced);
            classes
                .map(|(class, priced)| class.cost * priced.usage)
                .sum()
        };
    }
    cost
}

fn list_capacities(
    models: &[Model],
    totals: &[Vec<Option<f64>>],
    buyer_count: f64,
) -> Result<Vec<Capacity>> {
    Model::check_per_class(models, totals.iter().map(Vec::len), "/capacity")?;
    let mut capacities = Vec::new();
    for (model, classes) in totals.iter().enumerate() {
        for (class, &total) in classes.iter().enumerate() {
            let Some(total) = total else { continue };
            check::positive(total, &format!("/capacity/{model}/{class}"))?;
            capacities.push(Capacity {
                model,
                class,
                total,
                per_buyer: check::finite(total / buyer_count)?.max(f64::MIN_POSITIVE),
            });
        }
    }
    check::require(capacities.len() <= MOST_CAPACITIES, "/capacity", || {
        format!(
            "limits {} token classes, and at most {MOST_CAPACITIES} can be; leave out those that \
             are not scarce",
            capacities.len()
        )
    })?;
    Ok(capacities)
}
