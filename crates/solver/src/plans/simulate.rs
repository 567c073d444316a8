//! What the paper's buyers do with some plans, over a whole market.

use std::ops::Range;

use super::usage::Usage;
use super::{ListPrices, Offers, Plan, Sales, Scale, Simulation, Tally, Terms};
use crate::buyers::{Continuous, Distribution, Points};
use crate::numeric::Stretch;
use crate::{Interrupt, Market, Result};

/// Among more points than `MANY`, a block of neighbours whose ends clearly make the same choice is
/// summed at once.
const MANY: usize = 10_000;
const BLOCK: usize = 256;

/// Lets every buyer take the plan, the model and the usage that suit him best.
///
/// # Errors
///
/// If a plan is unlimited, a figure overflows, an integral does not converge, or `interrupt` is
/// raised.
pub fn simulate(
    market: &Market,
    plans: &[Plan],
    list_prices: ListPrices,
    interrupt: &Interrupt,
) -> Result<Simulation> {
    Plan::check_bounded(plans).map_err(|error| error.under("/plans"))?;
    simulate_terms(market, &Plan::terms_of(plans), list_prices, interrupt)
}

pub(super) fn simulate_terms(
    market: &Market,
    plans: &[Terms],
    list_prices: ListPrices,
    interrupt: &Interrupt,
) -> Result<Simulation> {
    let offers = Offers::new(market, list_prices, plans.iter().copied());
    let simulator = Simulator {
        schedule: offers.schedule(),
        offers,
        empty: Tally::new(plans.len(), market.lineup().models().len()),
    };
    let mut tally = match market.buyers().distribution() {
        Distribution::Points(points) => simulator.over_points(points, interrupt)?,
        Distribution::Continuous(continuous) => simulator.over_continuum(continuous, interrupt)?,
    };
    if list_prices == ListPrices::Replace {
        tally.withdraw_list_prices();
    }
    let mut simulation = tally.report(Scale::to_totals(market.buyer_count()))?;
    // Nobody buys at a loss, so less than 0 is rounding.
    simulation.outcome.buyer_surplus = simulation.outcome.buyer_surplus.max(0.0);
    Ok(simulation)
}

struct Simulator<'a> {
    offers: Offers<'a>,
    /// Which use of which offer wins, by rising type.
    schedule: Vec<Stretch<Usage>>,
    empty: Tally,
}

impl Simulator<'_> {
    fn over_continuum(&self, buyers: &Continuous, interrupt: &Interrupt) -> Result<Tally> {
        let mut tally = self.empty.clone();
        for (place, stretch) in self.schedule.iter().enumerate() {
            let from = stretch.from.exp();
            let to = (self.schedule.get(place + 1)).map_or(f64::INFINITY, |next| next.from.exp());
            let share = (buyers.survival(from) - buyers.survival(to)).max(0.0);
            let rise_at = |theta: f64| [stretch.curve.rise(theta.ln())];
            let [rise] = buyers.integral(from, to, rise_at, &[], interrupt)?;
            add_stretch(&mut tally, stretch, share, rise);
        }
        Ok(tally)
    }

    fn over_points(&self, points: &Points, interrupt: &Interrupt) -> Result<Tally> {
        let mut tally = self.empty.clone();
        for part in points.map_chunks(0, |range| self.over_range(points, range), interrupt)? {
            tally.merge(&part);
        }
        Ok(tally)
    }

    fn over_range(&self, points: &Points, range: Range<usize>) -> Tally {
        let mut tally = self.empty.clone();
        let types = points.values()[range.clone()].chunks(BLOCK);
        for (types, shares) in types.zip(points.shares()[range].chunks(BLOCK)) {
            let shared = (points.values().len() > MANY).then(|| self.stretch_of_all(types));
            match shared.flatten() {
                Some(stretch) => add_block(&mut tally, stretch, types, shares),
                None => self.add_one_by_one(&mut tally, types, shares),
            }
        }
        tally
    }

    /// The stretch that all of the rising `types` clearly pick, if there is one.
    fn stretch_of_all(&self, types: &[f64]) -> Option<&Stretch<Usage>> {
        let (first, last) = (types[0], types[types.len() - 1]);
        let place = self.place_of(first);
        let alike = first > 0.0
            && place == self.place_of(last)
            && self.offers.is_decided(first)
            && self.offers.is_decided(last);
        alike.then(|| &self.schedule[place])
    }

    fn place_of(&self, theta: f64) -> usize {
        self.schedule[1..].partition_point(|stretch| stretch.from <= theta.ln())
    }

    fn add_one_by_one(&self, tally: &mut Tally, types: &[f64], shares: &[f64]) {
        for (&theta, &share) in types.iter().zip(shares) {
            let choice = self.offers.choose(theta);
            // A type of 0 uses nothing, even on list prices.
            if theta > 0.0 || choice.offer > 0 {
                let sales = Sales {
                    buyers: 1.0,
                    revenue: choice.bill,
                    cost: choice.cost,
                    surplus: choice.surplus,
                };
                tally.add(choice.offer, choice.model, sales.times(share));
            }
        }
    }
}

fn add_block(tally: &mut Tally, stretch: &Stretch<Usage>, types: &[f64], shares: &[f64]) {
    let (mut mass, mut rise) = (0.0, 0.0);
    for (&theta, share) in types.iter().zip(shares) {
        mass += share;
        rise += share * stretch.rise(theta, || theta.ln());
    }
    add_stretch(tally, stretch, mass, rise);
}

fn add_stretch(tally: &mut Tally, stretch: &Stretch<Usage>, share: f64, rise: f64) {
    let totals = stretch.totals(share, rise);
    let sales = Sales {
        buyers: share,
        revenue: totals.revenue,
        cost: totals.cost,
        surplus: totals.surplus,
    };
    tally.add(stretch.label.offer, stretch.label.model, sales);
}
