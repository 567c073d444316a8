//! What a new line-up does to every customer, over all the worlds.

use std::ops::Range;

use rayon::prelude::*;

use super::account::{Account, FIRST_SCORED};
use super::origins::Origins;
use super::{
    Assessment, CustomerImpact, Ledger, LineUp, Observer, Panel, Pools, Responder, Worlds,
};
use crate::plans::Scale;
use crate::{Interrupt, Result, check};

/// Customers are simulated in this many batches, whatever the number of threads, so that sums come
/// out the same on every machine.
const BATCHES: usize = 16;
/// Fewer customers than this are not worth a batch of their own.
const SMALLEST_BATCH: usize = 500;

/// New pricing, simulated on the customers themselves. Money is a month's mean.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Impact {
    /// The change in profit from the second month on, in the order of [`Worlds::all`].
    pub by_world: Vec<f64>,
    /// The mean over the worlds. Its levels are today's plus those changes, and its buyer surplus
    /// is the change in that, since demand with an elasticity of 0.5 or less gives it no level.
    pub mean: Assessment,
    pub(crate) pools: Pools,
}

impl Impact {
    /// The same impact, with the plan at each position of `order` moved to that place.
    pub(crate) fn with_plans_in(mut self, order: &[usize]) -> Self {
        let plans = &mut self.mean.simulation.plans;
        *plans = order.iter().map(|&plan| plans[plan]).collect();
        for customer in &mut self.mean.customers {
            customer.plan = order.iter().position(|&plan| Some(plan) == customer.plan);
        }
        self
    }
}

/// The sums over some customers.
struct Batch {
    ledger: Ledger,
    origins: Origins,
    pools: Pools,
    customers: Vec<CustomerImpact>,
}

impl Panel {
    /// The customers of the answer are in the panel's order. Its offers' levels are those of the
    /// `observed` months, plus the changes on these.
    pub(crate) fn impact(
        &self,
        observed: &Self,
        line_up: &LineUp,
        worlds: &Worlds,
        interrupt: &Interrupt,
    ) -> Result<Impact> {
        let size = self.len().div_ceil(BATCHES).max(SMALLEST_BATCH);
        let starts: Vec<usize> = (0..self.len()).step_by(size).collect();
        let batches = starts.into_par_iter().map(|start| {
            let ranks = start..(start + size).min(self.len());
            self.simulate_batch(ranks, line_up, worlds, interrupt)
        });
        let mut all = self.empty_batch(line_up, worlds);
        for batch in batches.collect::<Result<Vec<_>>>()? {
            all.ledger.merge(&batch.ledger);
            all.pools.merge(&batch.pools);
            all.origins.merge(&batch.origins);
            all.customers.extend(batch.customers);
        }

        let by_world = all.pools.changes();
        check::finite(by_world.iter().sum())?;
        let present = self.present_customers();
        let scale = Scale::to_shares(present.max(1) as f64);
        let mut simulation = all.ledger.tally.report(scale)?;
        let scored = self.takings_by_offer(FIRST_SCORED);
        let today = observed.takings_by_offer(0);
        all.origins.restate(&mut simulation, &scored, &today);
        // A leaver's loss is in no offer's row.
        let surplus_changes = self.customers().zip(&all.customers);
        simulation.outcome.buyer_surplus = surplus_changes
            .map(|(customer, impact)| customer.weight * impact.surplus_change)
            .sum();
        Ok(Impact {
            by_world,
            mean: Assessment {
                simulation,
                customers: all.customers,
                profit_change: all.ledger.change,
            },
            pools: all.pools,
        })
    }

    /// The change in profit on the customers at `ranks` alone, from month `first` on.
    pub(crate) fn pooled_changes(
        &self,
        ranks: impl Iterator<Item = usize>,
        first: usize,
        line_up: &LineUp,
        worlds: &Worlds,
        interrupt: &Interrupt,
    ) -> Result<Pools> {
        let mut pools = Pools::new(self.len(), worlds.count());
        let mut today = Observer::new(self.today(), worlds);
        let mut proposed = Responder::new(self.today(), line_up, worlds);
        for rank in ranks {
            interrupt.check()?;
            let customer = self.customer(rank);
            let pool = pools.of(rank);
            pool.turnover += customer.weight * customer.takings(self.today(), first).turnover();
            if proposed.leaves_alone(customer.months) {
                continue;
            }
            let weight = customer.weight / (self.months() - first) as f64;
            let habits = today.habits(customer.months);
            proposed.add_changes(&habits, first, weight, &mut pool.changes);
        }
        Ok(pools)
    }

    fn empty_batch(&self, line_up: &LineUp, worlds: &Worlds) -> Batch {
        Batch {
            ledger: Ledger::new(line_up.plans().len()),
            pools: Pools::new(self.len(), worlds.count()),
            origins: Origins::new(self.today(), line_up),
            customers: Vec::new(),
        }
    }

    fn simulate_batch(
        &self,
        ranks: Range<usize>,
        line_up: &LineUp,
        worlds: &Worlds,
        interrupt: &Interrupt,
    ) -> Result<Batch> {
        let mut batch = self.empty_batch(line_up, worlds);
        let mut today = Observer::new(self.today(), worlds);
        let mut proposed = Responder::new(self.today(), line_up, worlds);
        let scored_months = (self.months() - FIRST_SCORED) as f64;
        for rank in ranks {
            interrupt.check()?;
            let customer = self.customer(rank);
            let before = customer.takings(self.today(), FIRST_SCORED);
            let pool = batch.pools.of(rank);
            pool.turnover += customer.weight * before.turnover();

            let mut account = Account::new(self.today(), line_up, customer, worlds);
            if proposed.leaves_alone(customer.months) {
                account.enter_as_before(&mut batch.ledger, &mut batch.origins);
            } else {
                proposed.respond(&today.habits(customer.months), FIRST_SCORED, |response| {
                    response.add_profit_changes(customer.weight / scored_months, &mut pool.changes);
                    account.enter(response, &mut batch.ledger, &mut batch.origins);
                });
            }
            batch.customers.push(account.close(&mut batch.ledger));
        }
        Ok(batch)
    }
}
