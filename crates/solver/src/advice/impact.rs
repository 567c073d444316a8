//! What some plans would do to each of today's customers.

use super::customers::Payer;
use super::{Calibration, CustomerBase};
use crate::buyers::Buyers;
use crate::plans::{ListPrices, Offers, Plan, Simulation, Takeup, Terms};
use crate::{Interrupt, Market, Outcome, Result, check};

/// One customer's month under the plans. A customer with no usage today has none under them either.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CustomerImpact {
    /// The position of the plan that it takes; `None` if it stays on list prices, or leaves where they are replaced.
    pub plan: Option<usize>,
    /// Its usage, in money at list prices.
    pub usage: f64,
    /// What it pays.
    pub bill: f64,
    /// Its own gain or loss: the change in what its usage is worth to it, less the change in its bill.
    pub surplus_change: f64,
    /// The change in the seller's profit on it.
    pub profit_change: f64,
}

/// Where a change in profit comes from. The parts are signed, and add up to the change.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ProfitChange {
    /// Plan fees.
    pub fees: f64,
    /// Today's usage being charged less than list price, included usage too.
    pub discounts: f64,
    /// The margin on usage added, or lost to a cap or a higher rate.
    pub extra_usage: f64,
    /// The profit on customers who leave.
    pub customers_lost: f64,
}

/// Some plans, simulated on the customers themselves, each at its own cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// Who picks what.
    pub simulation: Simulation,
    /// In the order of the customers.
    pub customers: Vec<CustomerImpact>,
    /// The change in profit against today, by source.
    pub profit_change: ProfitChange,
}

/// The simulator's offers in a calibrated market, put to one customer at a time.
pub(super) struct Bench {
    calibration: Calibration,
    market: Market,
}

impl Bench {
    pub(super) fn new(calibration: Calibration) -> Result<Self> {
        // Offers look only at the market's technology.
        Ok(Self {
            calibration,
            market: calibration.market(Buyers::points(vec![1.0], None)?, 1.0)?,
        })
    }

    /// A function from a customer to what `plans` do to it.
    pub(super) fn offer(
        &self,
        plans: &[Terms],
        list_prices: ListPrices,
    ) -> impl Fn(&Payer) -> CustomerImpact + Sync + use<'_> {
        let offers = Offers::new(&self.market, list_prices, plans.iter().copied());
        move |payer| {
            let choice = offers.choose(self.calibration.type_of(payer.ln_bill));
            if choice.offer == 0 && list_prices == ListPrices::Keep {
                return CustomerImpact {
                    usage: payer.bill,
                    bill: payer.bill,
                    ..CustomerImpact::default()
                };
            }
            let usage = choice.cost / self.calibration.cost_index();
            CustomerImpact {
                plan: choice.offer.checked_sub(1),
                usage,
                bill: choice.bill,
                surplus_change: choice.surplus - self.surplus_today(payer),
                profit_change: choice.bill - payer.cost_share * usage - payer.profit(),
            }
        }
    }

    /// The profit of `plans` on `payers`, over today's.
    pub(super) fn profit_ratio(
        &self,
        payers: &[Payer],
        plans: &[Terms],
        list_prices: ListPrices,
    ) -> Result<f64> {
        let offer = self.offer(plans, list_prices);
        let change: f64 = payers.iter().map(|payer| offer(payer).profit_change).sum();
        check::finite(1.0 + change / payers.iter().map(Payer::profit).sum::<f64>())
    }

    fn surplus_today(&self, payer: &Payer) -> f64 {
        payer.bill / (self.calibration.elasticity() - 1.0)
    }
}

impl CustomerBase {
    /// Lets each customer pick among `plans`. With none, and list prices kept, this is today.
    pub fn assess(
        &self,
        plans: &[Plan],
        list_prices: ListPrices,
        interrupt: &Interrupt,
    ) -> Result<Assessment> {
        let terms = Plan::terms_of(plans);
        let bench = Bench::new(self.calibration)?;
        let offer = bench.offer(&terms, list_prices);
        let mut customers = vec![CustomerImpact::default(); self.customers.len()];
        let (mut on_list, mut takeups) = (Takeup::default(), vec![Takeup::default(); plans.len()]);
        let (mut change, mut buyer_surplus) = (ProfitChange::default(), 0.0);
        for payer in &self.payers {
            interrupt.check()?;
            let impact = offer(payer);
            customers[payer.position] = impact;
            buyer_surplus += bench.surplus_today(payer) + impact.surplus_change;
            let takeup = match impact.plan {
                Some(plan) => {
                    let (terms, kept) = (
                        terms[plan],
                        payer.bill.min(impact.usage).min(terms[plan].most_usage()),
                    );
                    let discount = terms.bill(kept) - terms.fee - kept;
                    change.fees += terms.fee;
                    change.discounts += discount;
                    change.extra_usage += impact.profit_change - terms.fee - discount;
                    &mut takeups[plan]
                }
                None if list_prices == ListPrices::Keep => &mut on_list,
                None => {
                    change.customers_lost += impact.profit_change;
                    continue;
                }
            };
            takeup.share += 1.0;
            takeup.revenue += impact.bill;
            takeup.cost += payer.cost_share * impact.usage;
        }

        let all = || takeups.iter().chain([&on_list]);
        let (revenue, cost) = (
            all().map(|takeup| takeup.revenue).sum(),
            all().map(|takeup| takeup.cost).sum::<f64>(),
        );
        let served_share = all().map(|takeup| takeup.share).sum::<f64>() / self.paying() as f64;
        let outcome = Outcome {
            revenue,
            cost,
            profit: check::finite(revenue - cost)?,
            buyer_surplus,
            served_share,
        };
        takeups
            .iter_mut()
            .chain([&mut on_list])
            .for_each(|takeup| takeup.share /= self.paying() as f64);
        Ok(Assessment {
            simulation: Simulation {
                plans: takeups,
                list_prices: on_list,
                outcome,
            },
            customers,
            profit_change: change,
        })
    }
}
