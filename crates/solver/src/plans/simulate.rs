//! The one simulator. Every figure that is reported for plans comes from here.

use super::usage::Usage;
use super::{ListPrices, Offers, Plan, Terms};
use crate::buyers::Distribution;
use crate::market::Totals;
use crate::numeric::Stretch;
use crate::{Interrupt, Market, Outcome, Result};

/// Among more points than `MANY`, a block of neighbours whose ends clearly make the same choice is summed at once.
const MANY: usize = 10_000;
const BLOCK: usize = 256;

/// The buyers who pick one offer. Money is a total, multiplied by the market's buyer count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Takeup {
    /// Their share of all buyers.
    pub share: f64,
    /// What they pay.
    pub revenue: f64,
    /// What their usage costs the seller.
    pub cost: f64,
    /// The position of the model that most of them use; `None` if there are none.
    pub model: Option<usize>,
}

/// Who picks what.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// In the order of the plans.
    pub plans: Vec<Takeup>,
    /// Those who stay on list prices; nobody if they are replaced.
    pub list_prices: Takeup,
    /// The totals over all buyers.
    pub outcome: Outcome,
}

/// Lets every buyer take the plan, the model and the usage that suit him best.
pub fn simulate(
    market: &Market,
    plans: &[Plan],
    list_prices: ListPrices,
    interrupt: &Interrupt,
) -> Result<Simulation> {
    simulate_terms(market, &Plan::terms_of(plans), list_prices, interrupt)
}

/// Share, revenue, cost and buyer surplus, for each offer and then each model.
type Tally = Vec<[f64; 4]>;

fn add(sum: &mut [f64; 4], part: [f64; 4]) {
    sum.iter_mut()
        .zip(part)
        .for_each(|(sum, part)| *sum += part);
}

pub(super) fn simulate_terms(
    market: &Market,
    plans: &[Terms],
    list_prices: ListPrices,
    interrupt: &Interrupt,
) -> Result<Simulation> {
    let offers = Offers::new(market, list_prices, plans.iter().copied());
    let models = market.lineup().models().len();
    let mut tally: Tally = vec![[0.0; 4]; offers.count() * models];
    let schedule = offers.schedule();
    let add_stretch = |tally: &mut Tally, stretch: &Stretch<Usage>, share: f64, rise: f64| {
        let Totals {
            revenue,
            cost,
            surplus,
        } = stretch.totals(share, rise);
        add(
            &mut tally[stretch.label.offer * models + stretch.label.model],
            [share, revenue, cost, surplus],
        );
    };
    match market.buyers().distribution() {
        Distribution::Points(points) => {
            let stretch_of =
                |theta: f64| schedule[1..].partition_point(|stretch| stretch.from <= theta.ln());
            let count = |range: std::ops::Range<usize>| {
                let mut part = tally.clone();
                for (types, shares) in points.values()[range.clone()]
                    .chunks(BLOCK)
                    .zip(points.shares()[range].chunks(BLOCK))
                {
                    let (first, last) = (types[0], types[types.len() - 1]);
                    let alike = points.values().len() > MANY
                        && first > 0.0
                        && stretch_of(first) == stretch_of(last);
                    if alike && offers.is_decided(first) && offers.is_decided(last) {
                        let stretch = &schedule[stretch_of(first)];
                        let add = |(mass, rise), (&theta, share): (&f64, &f64)| {
                            (
                                mass + share,
                                rise + share * stretch.rise(theta, || theta.ln()),
                            )
                        };
                        let (mass, rise) = types.iter().zip(shares).fold((0.0, 0.0), add);
                        add_stretch(&mut part, stretch, mass, rise);
                        continue;
                    }
                    for (&theta, &share) in types.iter().zip(shares) {
                        let choice = offers.choose(theta);
                        // A type of 0 uses nothing, even on list prices.
                        if theta > 0.0 || choice.offer > 0 {
                            let figures = [1.0, choice.bill, choice.cost, choice.surplus]
                                .map(|figure| share * figure);
                            add(&mut part[choice.offer * models + choice.model], figures);
                        }
                    }
                }
                part
            };
            for part in points.map_chunks(0, count, interrupt)? {
                tally
                    .iter_mut()
                    .zip(part)
                    .for_each(|(sum, part)| add(sum, part));
            }
        }
        Distribution::Continuous(continuous) => {
            for (i, stretch) in schedule.iter().enumerate() {
                let (from, to) = (
                    stretch.from.exp(),
                    schedule
                        .get(i + 1)
                        .map_or(f64::INFINITY, |next| next.from.exp()),
                );
                let share = (continuous.survival(from) - continuous.survival(to)).max(0.0);
                let [rise] = continuous.integral(
                    from,
                    to,
                    |theta| [stretch.curve.rise(theta.ln())],
                    &[],
                    interrupt,
                )?;
                add_stretch(&mut tally, stretch, share, rise);
            }
        }
    }
    if list_prices == ListPrices::Replace {
        tally[..models].fill([0.0; 4]);
    }

    let mut all = [0.0; 4];
    let takeup = |by_model: &[[f64; 4]]| {
        let mut sum = [0.0; 4];
        by_model.iter().for_each(|part| add(&mut sum, *part));
        add(&mut all, sum);
        let model = (0..models)
            .filter(|&i| by_model[i][0] > 0.0)
            .max_by(|&a, &b| by_model[a][0].total_cmp(&by_model[b][0]));
        Takeup {
            share: sum[0].min(1.0),
            revenue: sum[1] * market.buyer_count(),
            cost: sum[2] * market.buyer_count(),
            model,
        }
    };
    let mut plans: Vec<Takeup> = tally.chunks(models).map(takeup).collect();
    let [served_share, revenue, cost, surplus] = all;
    Ok(Simulation {
        list_prices: plans.remove(0),
        plans,
        outcome: market.outcome(
            Totals {
                revenue,
                cost,
                surplus,
            },
            served_share,
        )?,
    })
}
