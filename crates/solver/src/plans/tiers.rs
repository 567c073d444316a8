//! The best few plans for a market: which method applies, and what each count of plans earns.

use super::design::{Brief, Design, Score};
use super::exact::Exact;
use super::rounding::Rounder;
use super::search::Search;
use super::simulate::simulate_terms;
use super::sketch::Sketch;
use super::{Format, Limits, ListPrices, Offers, Plan, Rounding, Simulation, Terms};
use crate::numeric::sorted_distinct;
use crate::{Error, Interrupt, Market, Result, check};

/// What plans to look for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TiersRequest {
    /// At most this many plans, existing ones included.
    pub count: usize,
    /// The shape of the new plans.
    pub format: Format,
    /// Whether list prices stay on offer.
    pub list_prices: ListPrices,
    /// None by default.
    pub limits: Limits,
    /// None by default.
    pub rounding: Option<Rounding>,
}

impl TiersRequest {
    /// A request with no limits and no rounding.
    pub fn new(count: usize, format: Format, list_prices: ListPrices) -> Self {
        Self {
            count,
            format,
            list_prices,
            limits: Limits::default(),
            rounding: None,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        check::require(self.count > 0, "/count", || "must be at least 1".into())?;
        self.limits
            .validate(self.count)
            .map_err(|error| error.under("/limits"))
    }
}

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

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Every count, with cutoffs to the limit of precision.
    Full,
    /// The largest count alone, to about four digits of profit: for advice, which solves hundreds of markets.
    Quick,
}

/// Some new plans, and what the simulator makes of them beside the existing ones.
#[derive(Clone)]
struct Solution {
    designs: Vec<Design>,
    terms: Vec<Terms>,
    score: Score,
    exact: bool,
}

/// The best plans of a format, exact where the theory allows and otherwise by search.
pub fn best_tiers(market: &Market, request: &TiersRequest, interrupt: &Interrupt) -> Result<Tiers> {
    best_tiers_below(market, request, f64::INFINITY, Effort::Full, interrupt)
}

/// The same, with no new plan meant only for types above `ceiling`. A quick answer leaves out the comparisons.
pub(crate) fn best_tiers_below(
    market: &Market,
    request: &TiersRequest,
    ceiling: f64,
    effort: Effort,
    interrupt: &Interrupt,
) -> Result<Tiers> {
    let no_limits = Limits::default();
    let mut solver = Solver::new(market, request, effort, interrupt)?;
    solver.sketch.eligible = solver
        .sketch
        .types
        .partition_point(|&theta| theta <= ceiling)
        .max(1);
    let compared = effort == Effort::Full && request.limits != no_limits;
    let free = if compared {
        solver.under(&no_limits).unrounded(&[])?
    } else {
        Vec::new()
    };
    let limited = solver.under(&request.limits).unrounded(&free)?;
    let rounded = solver.under(&request.limits).rounded(&limited)?;

    let best = feasible(&rounded)?;
    let plans = name_plans(&request.limits, &best.terms);
    let profit = |solutions: &[Solution]| {
        feasible(solutions).map_or(best.score.profit, |solution| solution.score.profit)
    };
    // Beside existing plans of another format, limits can truly gain; otherwise a gain only shows the search's error.
    let least_cost = if request.limits.existing_plans.is_empty() {
        0.0
    } else {
        f64::NEG_INFINITY
    };
    let by_count =
        |count: usize| rounded.get(count.checked_sub(request.limits.existing_plans.len())?);
    Ok(Tiers {
        simulation: super::simulate(market, &plans, request.list_prices, interrupt)?,
        plans,
        exact: best.exact,
        profit_by_count: (1..=request.count)
            .filter(|_| effort == Effort::Full)
            .map(|count| {
                by_count(count)
                    .filter(|found| found.score.shortfall == 0.0)
                    .map(|found| found.score.profit)
            })
            .collect(),
        cost_of_limits: compared.then(|| (profit(&free) - profit(&limited)).max(least_cost)),
        cost_of_rounding: request
            .rounding
            .map(|_| (profit(&limited) - best.score.profit).max(0.0)),
    })
}

/// The existing plans and the `new` ones, by rising fee.
fn name_plans(limits: &Limits, new: &[Terms]) -> Vec<Plan> {
    let order = |a: &Terms, b: &Terms| {
        a.fee
            .total_cmp(&b.fee)
            .then(a.included.total_cmp(&b.included))
    };
    let mut new = new.to_vec();
    new.sort_by(order);
    let names = (1..)
        .map(|i| format!("Plan {i}"))
        .filter(|name| limits.existing_plans.iter().all(|plan| plan.name != *name));
    let mut plans = limits.existing_plans.clone();
    plans.extend(
        new.into_iter()
            .zip(names)
            .map(|(terms, name)| Plan { name, terms }),
    );
    plans.sort_by(|a, b| order(&a.terms, &b.terms));
    plans
}

/// The last of `solutions`, if it meets the limits.
fn feasible(solutions: &[Solution]) -> Result<&Solution> {
    solutions.last().filter(|solution| solution.score.shortfall == 0.0).ok_or_else(|| {
        let detail = "no plans were found that serve enough buyers within the other limits; lower `min_served_share`, \
                      `min_plan_share` or `min_rate`, allow more plans or finer rounding, or keep list prices. A buyer counts as \
                      served only if he would pay at most twice list price for more usage";
        Error::invalid("/limits", detail)
    })
}

struct Solver<'a> {
    market: &'a Market,
    request: &'a TiersRequest,
    effort: Effort,
    sketch: Sketch<'a>,
    interrupt: &'a Interrupt,
}

impl<'a> Solver<'a> {
    fn new(
        market: &'a Market,
        request: &'a TiersRequest,
        effort: Effort,
        interrupt: &'a Interrupt,
    ) -> Result<Self> {
        request.validate()?;
        request
            .limits
            .check_reachable(market)
            .map_err(|error| error.under("/limits"))?;
        let only_caps = request.format == Format::MaxSpend
            && request.list_prices == ListPrices::Replace
            && request.limits.existing().all(|terms| terms.rate.is_none());
        let costs = market
            .lineup()
            .models()
            .iter()
            .flat_map(|model| model.costs())
            .filter(|_| !only_caps);
        let powers = sorted_distinct(costs.map(|cost| cost.elasticity()).collect());
        let sketch = Sketch::new(
            market.buyers(),
            if effort == Effort::Full { 1500 } else { 200 },
            &powers,
            interrupt,
        )?;
        Ok(Self {
            market,
            request,
            effort,
            sketch,
            interrupt,
        })
    }

    fn under<'b>(&'b self, limits: &'b Limits) -> Pass<'b> {
        let TiersRequest {
            count,
            format,
            list_prices,
            ..
        } = *self.request;
        let brief = Brief {
            market: self.market,
            format,
            list_prices,
            limits,
        };
        Pass {
            solver: self,
            brief,
            most: count - limits.existing_plans.len(),
        }
    }
}

/// One set of limits. Its lists of solutions run from no new plan up to `most`.
struct Pass<'a> {
    solver: &'a Solver<'a>,
    brief: Brief<'a>,
    most: usize,
}

impl Pass<'_> {
    /// `free` are the solutions without limits, if those are known.
    fn unrounded(&self, free: &[Solution]) -> Result<Vec<Solution>> {
        let Solver {
            market,
            effort,
            ref sketch,
            interrupt,
            ..
        } = *self.solver;
        let exact = Exact::of(market, self.brief.format, self.brief.list_prices);
        let on_grid = exact
            .map(|exact| exact.solve(sketch, self.most, interrupt))
            .transpose()?
            .unwrap_or_default();
        let mut hints = None;
        let mut solutions =
            vec![self.judge(Vec::new(), Vec::new(), exact.is_some() || self.most == 0)?];
        for count in if effort == Effort::Full {
            1
        } else {
            self.most.max(1)
        }..=self.most
        {
            let fewer = &solutions[solutions.len() - 1];
            let mut starts = vec![fewer.designs.clone()];
            starts.extend(free.get(count).map(|solution| solution.designs.clone()));

            // The best plans without limits are also the best with them, if they happen to meet them.
            let mut found = None;
            if let Some(exact) = exact {
                // A lower count reports only its profit, whose error is the square of its cutoffs'.
                let rounds = match effort {
                    Effort::Quick => 0,
                    Effort::Full if count < self.most => 4,
                    Effort::Full => 11,
                };
                let designs =
                    exact.polish(sketch, on_grid[count - 1].clone(), rounds, interrupt)?;
                starts.push(designs.clone());
                let unbound = Brief {
                    limits: &Limits::default(),
                    ..self.brief
                };
                let terms = unbound.price(&mut unbound.standing_offers(), &designs, false);
                if self.brief.limits.existing_plans.is_empty()
                    && terms.iter().all(|terms| self.brief.limits.allow(terms))
                {
                    found = Some(self.judge(designs, terms, true)?)
                        .filter(|found| found.score.shortfall == 0.0);
                }
            }
            if found.is_none() {
                if hints.is_none() {
                    hints = Some(self.hints()?);
                }
                starts.extend(
                    hints
                        .iter()
                        .flatten()
                        .map(|by_count| by_count[count - 1].clone()),
                );
                found = self.search(count, &starts)?;
            }
            solutions.push(found.map_or_else(|| fewer.clone(), |found| better_of(fewer, found)));
        }
        Ok(solutions)
    }

    /// Starts for the search, by count: the exact caps and the exact two-part plans, recast in the format at hand.
    fn hints(&self) -> Result<Vec<Vec<Vec<Design>>>> {
        let Solver {
            market,
            ref sketch,
            interrupt,
            ..
        } = *self.solver;
        let markup = market.list_markup();
        let mut hints = Vec::new();
        for (format, list_prices) in [
            (Format::MaxSpend, ListPrices::Replace),
            (Format::TwoPart, self.brief.list_prices),
        ] {
            let tabled = |exact: &Exact| {
                exact
                    .powers()
                    .iter()
                    .all(|&power| !sketch.moments(power).is_empty())
            };
            let Some(exact) = Exact::of(market, format, list_prices).filter(tabled) else {
                continue;
            };
            let recast = |design: Design| {
                let marginal_value = if format == Format::TwoPart {
                    design.cutoff / (design.size * markup)
                } else {
                    let budget = design.size / markup;
                    market.lineup().models()[market.lineup().best_for(budget).0]
                        .cost_for(budget)
                        .ln_marginal_for(budget)
                        .exp()
                };
                self.brief.design(design.cutoff, marginal_value)
            };
            let by_count = exact.solve(sketch, self.most, interrupt)?.into_iter();
            hints.push(
                by_count
                    .map(|designs| designs.into_iter().map(recast).collect())
                    .collect(),
            );
        }
        Ok(hints)
    }

    fn search(&self, count: usize, starts: &[Vec<Design>]) -> Result<Option<Solution>> {
        let Solver {
            market,
            effort,
            ref sketch,
            interrupt,
            ..
        } = *self.solver;
        // A trial's work grows with plans and models, and the whole request must fit in a few seconds.
        let work =
            (count + self.brief.limits.existing_plans.len()) * market.lineup().models().len();
        let steps = match effort {
            Effort::Full => (20_000 * count).min(3_000_000 / (self.most * work)),
            Effort::Quick => (1500 * count).min(20_000 / work),
        };
        let mut best: Option<Solution> = None;
        for designs in (Search {
            brief: self.brief,
            sketch,
            interrupt,
        })
        .run(count, starts, steps)?
        {
            let terms = self
                .brief
                .price(&mut self.brief.standing_offers(), &designs, true);
            let found = self.judge(designs, terms, false)?;
            best = best
                .filter(|best| !found.score.beats(&best.score))
                .or(Some(found));
        }
        Ok(best)
    }

    fn rounded(&self, unrounded: &[Solution]) -> Result<Vec<Solution>> {
        let Solver {
            request,
            effort,
            ref sketch,
            interrupt,
            ..
        } = *self.solver;
        let Some(rounding) = request.rounding else {
            return Ok(unrounded.to_vec());
        };
        let rounder = Rounder {
            rounding,
            brief: self.brief,
            sketch,
            interrupt,
        };
        let mut solutions = vec![unrounded[0].clone()];
        for (i, solution) in unrounded.iter().enumerate().skip(1) {
            let reach = match solution.designs.len() {
                plans @ 1..=9 if effort == Effort::Full => 18 / plans as i64,
                ..=12 => 1,
                _ => 0,
            };
            let found = self.judge(
                solution.designs.clone(),
                rounder.round(&solution.designs, reach)?,
                false,
            )?;
            solutions.push(better_of(&solutions[i - 1], found));
        }
        Ok(solutions)
    }

    /// Simulates `terms`, and drops those that nobody picks.
    fn judge(&self, designs: Vec<Design>, terms: Vec<Terms>, exact: bool) -> Result<Solution> {
        let Brief {
            market,
            list_prices,
            limits,
            ..
        } = self.brief;
        let all: Vec<Terms> = limits.existing().chain(terms.iter().copied()).collect();
        let Simulation {
            plans,
            list_prices: on_list,
            outcome,
        } = simulate_terms(market, &all, list_prices, self.solver.interrupt)?;
        let shares: Vec<f64> = [on_list.share]
            .into_iter()
            .chain(plans.iter().map(|takeup| takeup.share))
            .collect();
        let picked = terms
            .into_iter()
            .zip(&plans[limits.existing_plans.len()..])
            .filter(|(_, takeup)| takeup.share > 0.0);
        let score = Score::new(
            limits.shortfall(&Offers::new(market, list_prices, all), &shares, list_prices),
            outcome.profit,
        );
        Ok(Solution {
            designs,
            terms: picked.map(|(terms, _)| terms).collect(),
            score,
            exact,
        })
    }
}

/// `more` plans, unless they add no more than the method's own error to what `fewer` earn.
fn better_of(fewer: &Solution, more: Solution) -> Solution {
    let margin = fewer.score.profit.abs() * if more.exact { 1e-12 } else { 1e-7 };
    if more.score.beats(&Score {
        profit: fewer.score.profit + margin,
        ..fewer.score
    }) {
        more
    } else {
        Solution {
            exact: more.exact,
            ..fewer.clone()
        }
    }
}
