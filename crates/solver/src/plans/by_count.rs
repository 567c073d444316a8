//! The best plans for each count, under one set of limits.
//!
//! Each count tries the exact method first, and searches only if there is none or its plans break
//! a limit. The simulator judges every result, and more plans are kept only if they earn more.

use super::design::{Design, Fees, PlanProblem, Score};
use super::exact::ExactMethod;
use super::rounding::Rounder;
use super::search::Search;
use super::simulate::simulate_terms;
use super::tail_table::TailTable;
use super::{Effort, Format, Limits, ListPrices, Offers, Rounding, Terms};
use crate::{Interrupt, Result};

/// Rounds of polishing for the plans that are returned: enough to reach the limit of precision.
const FINAL_POLISH_ROUNDS: usize = 11;
/// A lower count reports only its profit, whose error is the square of its cutoffs'.
const INTERIM_POLISH_ROUNDS: usize = 4;

/// The search's trials for each plan, and the work that keeps a request within a few seconds. One
/// trial's work is its plans times the models.
const FULL_TRIALS_PER_PLAN: usize = 20_000;
const FULL_WORK_FOR_ALL_COUNTS: usize = 3_000_000;
const QUICK_TRIALS_PER_PLAN: usize = 1500;
const QUICK_WORK: usize = 20_000;

/// The rungs that rounding may move a fee by, shared between the plans.
const SHARED_REACH: usize = 18;
/// With more plans than this, rounding does not revisit them.
const MOST_PLANS_MENDED: usize = 12;

/// Each method's own error, as a share of profit. A smaller gain does not justify another plan.
const EXACT_ERROR: f64 = 1e-12;
const SEARCH_ERROR: f64 = 1e-7;

/// Some new plans, and what the simulator makes of them beside the existing ones.
#[derive(Clone)]
pub(super) struct Solution {
    designs: Vec<Design>,
    /// The plans that somebody picks.
    pub(super) terms: Vec<Terms>,
    pub(super) score: Score,
    /// Whether the plans are proved best.
    pub(super) exact: bool,
}

impl Solution {
    pub(super) fn profit(&self) -> f64 {
        self.score.profit
    }

    /// These plans, unless they add no more than the method's own error to what `fewer` earn.
    fn or_fewer(self, fewer: &Self) -> Self {
        let error = if self.exact {
            EXACT_ERROR
        } else {
            SEARCH_ERROR
        };
        let to_beat = Score {
            profit: fewer.profit() + fewer.profit().abs() * error,
            ..fewer.score
        };
        if self.score.beats(&to_beat) {
            return self;
        }
        Self {
            exact: self.exact,
            ..fewer.clone()
        }
    }
}

/// Designs for 1, 2, … plans.
type DesignsByCount = Vec<Vec<Design>>;

/// Solves one problem for every count. Its lists of solutions start with that of no new plan.
#[derive(Clone, Copy)]
pub(super) struct CountSolver<'a> {
    pub(super) problem: PlanProblem<'a>,
    /// The most plans, existing ones included.
    pub(super) plan_count: usize,
    pub(super) effort: Effort,
    pub(super) table: &'a TailTable<'a>,
    pub(super) interrupt: &'a Interrupt,
}

impl<'a> CountSolver<'a> {
    pub(super) fn with_limits(mut self, limits: &'a Limits) -> Self {
        self.problem.limits = limits;
        self
    }

    /// The best unrounded plans. `unlimited` are the solutions without limits, if those are known.
    pub(super) fn solve(&self, unlimited: &[Solution]) -> Result<Vec<Solution>> {
        let problem = self.problem;
        let most = self.most_new_plans();
        let method = ExactMethod::of(problem.market, problem.format, problem.list_prices);
        let on_grid = match method {
            Some(method) => method.solve(self.table, most, self.interrupt)?,
            None => Vec::new(),
        };
        let first_count = match self.effort {
            Effort::Full => 1,
            Effort::Quick => most.max(1),
        };

        let no_new_plans = self.simulated(Vec::new(), Vec::new(), method.is_some() || most == 0)?;
        let mut solutions = vec![no_new_plans];
        let mut recast = None;
        for count in first_count..=most {
            let fewer = &solutions[solutions.len() - 1];
            let mut starts = vec![fewer.designs.clone()];
            starts.extend(unlimited.get(count).map(|found| found.designs.clone()));

            if let Some(method) = method {
                let rounds = self.polish_rounds(count);
                let designs = on_grid[count - 1].clone();
                let designs = method.polish(self.table, designs, rounds, self.interrupt)?;
                if let Some(proved) = self.proved_if_within_limits(&designs)? {
                    solutions.push(proved.or_fewer(fewer));
                    continue;
                }
                starts.push(designs);
            }

            if recast.is_none() {
                recast = Some(self.recast_exact_designs()?);
            }
            for by_count in recast.iter().flatten() {
                starts.push(by_count[count - 1].clone());
            }
            solutions.push(match self.search(count, &starts)? {
                Some(found) => found.or_fewer(fewer),
                None => fewer.clone(),
            });
        }
        Ok(solutions)
    }

    /// Each of the `unrounded` solutions, made fit to publish.
    pub(super) fn round(
        &self,
        unrounded: &[Solution],
        rounding: Rounding,
    ) -> Result<Vec<Solution>> {
        let rounder = Rounder {
            rounding,
            problem: self.problem,
            table: self.table,
            interrupt: self.interrupt,
        };
        let mut solutions = vec![unrounded[0].clone()];
        for Solution { designs, .. } in &unrounded[1..] {
            let terms = rounder.round(designs, self.rounding_reach(designs.len()))?;
            let found = self.simulated(designs.clone(), terms, false)?;
            solutions.push(found.or_fewer(&solutions[solutions.len() - 1]));
        }
        Ok(solutions)
    }

    fn most_new_plans(&self) -> usize {
        self.plan_count - self.problem.limits.existing_plans.len()
    }

    fn polish_rounds(&self, count: usize) -> usize {
        match self.effort {
            Effort::Quick => 0,
            Effort::Full if count < self.most_new_plans() => INTERIM_POLISH_ROUNDS,
            Effort::Full => FINAL_POLISH_ROUNDS,
        }
    }

    fn rounding_reach(&self, plans: usize) -> i64 {
        if plans > MOST_PLANS_MENDED {
            0
        } else if plans > 0 && self.effort == Effort::Full {
            (SHARED_REACH / plans) as i64
        } else {
            1
        }
    }

    /// The best plans without limits are also the best with them, if they happen to meet them.
    fn proved_if_within_limits(&self, designs: &[Design]) -> Result<Option<Solution>> {
        let unlimited = PlanProblem {
            limits: &Limits::default(),
            ..self.problem
        };
        let terms = unlimited.price(&mut unlimited.standing_offers(), designs, Fees::AtTie);
        let limits = self.problem.limits;
        if !limits.existing_plans.is_empty() || !terms.iter().all(|terms| limits.allow(terms)) {
            return Ok(None);
        }
        let solution = self.simulated(designs.to_vec(), terms, true)?;
        Ok(solution.score.meets_limits().then_some(solution))
    }

    /// Starts for the search: the exact caps and the exact two-part plans, each recast in the
    /// format at hand so that its cutoff buys the same quality.
    fn recast_exact_designs(&self) -> Result<Vec<DesignsByCount>> {
        let mut recast = Vec::new();
        for (format, list_prices) in [
            (Format::MaxSpend, ListPrices::Replace),
            (Format::TwoPart, self.problem.list_prices),
        ] {
            let method = ExactMethod::of(self.problem.market, format, list_prices);
            let Some(method) = method.filter(|method| method.can_use(self.table)) else {
                continue;
            };
            let solved = PlanProblem {
                format,
                ..self.problem
            };
            let mut by_count = method.solve(self.table, self.most_new_plans(), self.interrupt)?;
            for design in by_count.iter_mut().flatten() {
                let marginal_value = solved.marginal_value(*design);
                *design = self.problem.design(design.cutoff, marginal_value);
            }
            recast.push(by_count);
        }
        Ok(recast)
    }

    /// The simulator's pick among the search's finalists.
    fn search(&self, count: usize, starts: &[Vec<Design>]) -> Result<Option<Solution>> {
        let search = Search {
            problem: self.problem,
            table: self.table,
            interrupt: self.interrupt,
        };
        let mut best: Option<Solution> = None;
        for designs in search.run(count, starts, self.search_trials(count))? {
            let mut offers = self.problem.standing_offers();
            let terms = self.problem.price(&mut offers, &designs, Fees::Shaded);
            let found = self.simulated(designs, terms, false)?;
            if (best.as_ref()).is_none_or(|best| found.score.beats(&best.score)) {
                best = Some(found);
            }
        }
        Ok(best)
    }

    fn search_trials(&self, count: usize) -> usize {
        let plans = count + self.problem.limits.existing_plans.len();
        let work_per_trial = plans * self.problem.market.lineup().models().len();
        let (trials_per_plan, work) = match self.effort {
            Effort::Full => (
                FULL_TRIALS_PER_PLAN,
                FULL_WORK_FOR_ALL_COUNTS / self.most_new_plans(),
            ),
            Effort::Quick => (QUICK_TRIALS_PER_PLAN, QUICK_WORK),
        };
        (trials_per_plan * count).min(work / work_per_trial)
    }

    /// Simulates the `new` plans beside the existing ones, and drops those that nobody picks.
    fn simulated(&self, designs: Vec<Design>, new: Vec<Terms>, exact: bool) -> Result<Solution> {
        let PlanProblem {
            market,
            list_prices,
            limits,
            ..
        } = self.problem;
        let all: Vec<Terms> = limits.existing().chain(new.iter().copied()).collect();
        let simulation = simulate_terms(market, &all, list_prices, self.interrupt)?;

        let mut shares = vec![simulation.list_prices.share];
        shares.extend(simulation.plans.iter().map(|takeup| takeup.share));
        let offers = Offers::new(market, list_prices, all);
        let shortfall = limits.shortfall(&offers, &shares, list_prices);

        let new_takeups = &simulation.plans[limits.existing_plans.len()..];
        let picked = (new.into_iter().zip(new_takeups))
            .filter(|(_, takeup)| takeup.share > 0.0)
            .map(|(terms, _)| terms);
        Ok(Solution {
            designs,
            terms: picked.collect(),
            score: Score::new(shortfall, simulation.outcome.profit),
            exact,
        })
    }
}
