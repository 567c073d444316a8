//! The best few plans for a market, and what the limits and the rounding cost.

use std::cmp::Ordering;

use super::by_count::{CountSolver, Solution};
use super::design::PlanProblem;
use super::tail_table::TailTable;
use super::{Effort, Format, Limits, ListPrices, Plan, Simulation, Terms, TiersRequest, simulate};
use crate::numeric::sorted_distinct;
use crate::{Error, Interrupt, Market, Result};

/// About how many types stand for continuous buyers, at full and at quick effort.
const FULL_RESOLUTION: usize = 1500;
const QUICK_RESOLUTION: usize = 200;

/// The best plans found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tiers {
    /// By rising fee. A plan that would add nothing is left out.
    pub plans: Vec<Plan>,
    /// What buyers do with them.
    pub simulation: Simulation,
    /// Whether they are proved best, or only the best found.
    pub exact: bool,
    /// The profit with at most 1, 2, … plans; `None` where so few cannot meet the limits.
    pub profit_by_count: Vec<Option<f64>>,
    /// The profit that the limits give up, before rounding; `None` without limits.
    pub cost_of_limits: Option<f64>,
    /// The profit that rounding gives up; `None` without rounding.
    pub cost_of_rounding: Option<f64>,
}

/// The best plans of a format, exact where the theory allows and otherwise by search.
///
/// # Errors
///
/// [`Error::Invalid`] if the count is 0, a limit is out of range, or no plans were found that meet
/// the limits. [`Error::Numerical`] if a figure overflows, and [`Error::Interrupted`] on request.
pub fn best_tiers(market: &Market, request: &TiersRequest, interrupt: &Interrupt) -> Result<Tiers> {
    best_tiers_below(market, request, f64::INFINITY, Effort::Full, interrupt)
}

/// The same, with no new plan meant only for types above `ceiling`. A quick answer leaves out the
/// comparisons.
pub(crate) fn best_tiers_below(
    market: &Market,
    request: &TiersRequest,
    ceiling: f64,
    effort: Effort,
    interrupt: &Interrupt,
) -> Result<Tiers> {
    let limits = &request.limits;
    request.validate()?;
    limits
        .check_reachable(market)
        .map_err(|error| error.under("/limits"))?;

    let mut table = tail_table(market, request, effort, interrupt)?;
    table.limit_cutoffs(ceiling);
    let solver = CountSolver {
        problem: PlanProblem {
            market,
            format: request.format,
            list_prices: request.list_prices,
            limits,
        },
        plan_count: request.count,
        effort,
        table: &table,
        interrupt,
    };

    let no_limits = Limits::default();
    let compares_limits = effort == Effort::Full && *limits != no_limits;
    let unlimited = if compares_limits {
        solver.with_limits(&no_limits).solve(&[])?
    } else {
        Vec::new()
    };
    let limited = solver.solve(&unlimited)?;
    let published = match request.rounding {
        Some(rounding) => solver.round(&limited, rounding)?,
        None => limited.clone(),
    };

    let best = last_if_within_limits(&published).ok_or_else(limits_not_met)?;
    let plans = name_plans(limits, &best.terms);
    let unlimited_profit = last_if_within_limits(&unlimited).unwrap_or(best).profit();
    let limited_profit = last_if_within_limits(&limited).unwrap_or(best).profit();
    Ok(Tiers {
        simulation: simulate(market, &plans, request.list_prices, interrupt)?,
        plans,
        exact: best.exact,
        profit_by_count: match effort {
            Effort::Full => profit_by_count(request, &published),
            Effort::Quick => Vec::new(),
        },
        cost_of_limits: compares_limits
            .then(|| cost_of_limits(limits, unlimited_profit - limited_profit)),
        cost_of_rounding: request
            .rounding
            .map(|_| (limited_profit - best.profit()).max(0.0)),
    })
}

/// A table with a moment for each power of θ that a buyer's bill can grow with.
fn tail_table<'a>(
    market: &'a Market,
    request: &TiersRequest,
    effort: Effort,
    interrupt: &Interrupt,
) -> Result<TailTable<'a>> {
    let everyone_is_capped = request.format == Format::MaxSpend
        && request.list_prices == ListPrices::Replace
        && request.limits.existing().all(|terms| terms.rate.is_none());
    let mut powers = Vec::new();
    if !everyone_is_capped {
        for model in market.lineup().models() {
            powers.extend(model.costs().iter().map(|cost| cost.elasticity()));
        }
    }
    let resolution = match effort {
        Effort::Full => FULL_RESOLUTION,
        Effort::Quick => QUICK_RESOLUTION,
    };
    let powers = sorted_distinct(powers);
    TailTable::new(market.buyers(), resolution, &powers, interrupt)
}

fn last_if_within_limits(solutions: &[Solution]) -> Option<&Solution> {
    solutions.last().filter(|last| last.score.meets_limits())
}

fn limits_not_met() -> Error {
    Error::invalid(
        "/limits",
        "no plans were found that serve enough buyers within the other limits; lower \
         `min_served_share`, `min_plan_share` or `min_rate`, allow more plans or finer rounding, \
         or keep list prices. A buyer counts as served only if he would pay at most twice list \
         price for more usage",
    )
}

/// The request's count includes the existing plans, and `solutions` go by the count of new ones.
fn profit_by_count(request: &TiersRequest, solutions: &[Solution]) -> Vec<Option<f64>> {
    let existing = request.limits.existing_plans.len();
    (1..=request.count)
        .map(|count| {
            let solution = solutions.get(count.checked_sub(existing)?)?;
            solution.score.meets_limits().then(|| solution.profit())
        })
        .collect()
}

/// Beside existing plans of another format, limits can truly gain. Otherwise a gain only shows the
/// search's error, and is not reported.
fn cost_of_limits(limits: &Limits, profit_lost: f64) -> f64 {
    if limits.existing_plans.is_empty() {
        profit_lost.max(0.0)
    } else {
        profit_lost
    }
}

/// The existing plans and the `new` ones, by rising fee.
fn name_plans(limits: &Limits, new: &[Terms]) -> Vec<Plan> {
    let mut new = new.to_vec();
    new.sort_by(by_fee_then_allowance);
    let unused_names = (1..)
        .map(|i| format!("Plan {i}"))
        .filter(|name| limits.existing_plans.iter().all(|plan| plan.name != *name));
    let mut plans = limits.existing_plans.clone();
    for (terms, name) in new.into_iter().zip(unused_names) {
        plans.push(Plan { name, terms });
    }
    plans.sort_by(|a, b| by_fee_then_allowance(&a.terms, &b.terms));
    plans
}

fn by_fee_then_allowance(a: &Terms, b: &Terms) -> Ordering {
    let by_fee = a.fee.total_cmp(&b.fee);
    by_fee.then(a.included.total_cmp(&b.included))
}
