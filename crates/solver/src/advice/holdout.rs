//! What the search earns on months and customers that it has not seen.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::RobustRequest;
use super::design::{self, KnownMonths};
use crate::behaviour::{Pools, Seller};
use crate::{Interrupt, Result};

const FOLDS: usize = 5;

/// The later months under plans that were fitted to the earlier ones. Where the search finds
/// nothing, today's pricing stands.
pub(super) struct Holdout<'a> {
    pub(super) seller: &'a Seller,
    pub(super) request: &'a RobustRequest,
    pub(super) interrupt: &'a Interrupt,
}

impl Holdout<'_> {
    /// The search sees every customer, as it does for the plans that are published.
    pub(super) fn on_later_months(&self) -> Result<Pools> {
        let everybody: Vec<usize> = (0..self.seller.simulated().len()).collect();
        self.trial(&everybody, &everybody)
    }

    /// Every fold of this split, under plans that were fitted to the other folds.
    pub(super) fn on_other_customers(&self, split: usize) -> Result<Pools> {
        let customers = self.seller.simulated().len();
        let folds = deal(customers, split);
        let trials = (0..FOLDS).into_par_iter().map(|fold| {
            let (own, others): (Vec<usize>, Vec<usize>) =
                (0..customers).partition(|&rank| folds[rank] == fold);
            self.trial(&others, &own)
        });
        let mut all = Pools::new(customers, self.request.worlds.count());
        for pools in trials.collect::<Result<Vec<_>>>()? {
            all.merge(&pools);
        }
        Ok(all)
    }

    fn trial(&self, seen: &[usize], scored: &[usize]) -> Result<Pools> {
        let (panel, observed) = (self.seller.simulated(), self.seller.observed());
        // The earlier half is the longer, since its first month is not scored.
        let first_later = panel.months() / 2 + 1;
        let earlier = panel.part(seen.iter().copied(), 0..first_later);
        let observed = (self.seller.months_are_assumed())
            .then(|| observed.part(seen.iter().copied(), 0..observed.months()));
        let known = KnownMonths {
            simulated: &earlier,
            observed: observed.as_ref().unwrap_or(&earlier),
        };

        let found = design::best(known, self.seller, self.request, self.interrupt)?;
        let line_up = found.as_ref().map_or(panel.today(), |found| &found.line_up);
        let (scored, worlds) = (scored.iter().copied(), &self.request.worlds);
        panel.pooled_changes(scored, first_later, line_up, worlds, self.interrupt)
    }
}

/// Each customer's fold. Every run of five neighbours in size is dealt out at random, so that each
/// fold has its share of the large ones.
fn deal(customers: usize, split: usize) -> Vec<usize> {
    let mut rng = ChaCha8Rng::seed_from_u64(split as u64);
    let mut folds: Vec<usize> = (0..customers).map(|rank| rank % FOLDS).collect();
    for neighbours in folds.chunks_mut(FOLDS) {
        neighbours.shuffle(&mut rng);
    }
    folds
}
