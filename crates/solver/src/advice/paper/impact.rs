//! What some plans would do to each of today's customers, if they were the paper's buyers.

use super::customers::Payer;
use super::{Calibration, CustomerBase};
use crate::behaviour::{Assessment, CustomerImpact, Ledger, Purchase};
use crate::buyers::Buyers;
use crate::plans::{ListPrices, Offers, Plan, Sales, Scale, Terms};
use crate::{Interrupt, Market, Result, check};

/// The paper's market at a calibration, to which plans are put one customer at a time.
pub(super) struct CalibratedMarket {
    calibration: Calibration,
    market: Market,
}

/// Some plans on offer in a calibrated market.
pub(super) struct PlansOnOffer<'a> {
    calibration: Calibration,
    offers: Offers<'a>,
    list_prices: ListPrices,
}

impl CalibratedMarket {
    pub(super) fn new(calibration: Calibration) -> Result<Self> {
        // Offers look only at the market's technology.
        let market = calibration.market(Buyers::points(vec![1.0], None)?, 1.0)?;
        Ok(Self {
            calibration,
            market,
        })
    }

    pub(super) fn offer(&self, plans: &[Terms], list_prices: ListPrices) -> PlansOnOffer<'_> {
        PlansOnOffer {
            calibration: self.calibration,
            offers: Offers::new(&self.market, list_prices, plans.iter().copied()),
            list_prices,
        }
    }
}

impl PlansOnOffer<'_> {
    pub(super) fn impact(&self, payer: &Payer) -> CustomerImpact {
        let choice = self.offers.choose(self.calibration.type_of(payer.ln_bill));
        let today = CustomerImpact {
            usage: payer.bill,
            bill: payer.bill,
            bill_before: payer.bill,
            profit_before: payer.profit(),
            ..CustomerImpact::default()
        };
        if choice.offer == 0 && self.list_prices == ListPrices::Keep {
            return today;
        }
        let usage = choice.cost / self.calibration.cost_index();
        CustomerImpact {
            plan: choice.offer.checked_sub(1),
            usage,
            bill: choice.bill,
            surplus_change: choice.surplus - self.surplus_today(payer),
            profit_change: choice.bill - payer.cost_share * usage - payer.profit(),
            chance_of_leaving: f64::from(choice.offer == 0),
            ..today
        }
    }

    /// The profit on `payers`, over today's. Both bear `unpaid_cost`.
    pub(super) fn profit_ratio(&self, payers: &[Payer], unpaid_cost: f64) -> Result<f64> {
        let changes = payers.iter().map(|payer| self.impact(payer).profit_change);
        let today = payers.iter().map(Payer::profit).sum::<f64>() - unpaid_cost;
        check::finite(1.0 + changes.sum::<f64>() / today)
    }

    fn surplus_today(&self, payer: &Payer) -> f64 {
        payer.bill / (self.calibration.elasticity() - 1.0)
    }

    fn enter(&self, payer: &Payer, impact: &CustomerImpact, plans: &[Terms], ledger: &mut Ledger) {
        if impact.chance_of_leaving > 0.0 {
            ledger.record_leaving(payer.profit());
            return;
        }
        let before = Purchase {
            offer: 0,
            terms: &Terms::LIST,
            seats: 1.0,
            usage: payer.bill,
            sales: Sales {
                buyers: 1.0,
                revenue: payer.bill,
                cost: payer.cost_share * payer.bill,
                surplus: self.surplus_today(payer),
            },
        };
        let after = Purchase {
            offer: impact.plan.map_or(0, |plan| plan + 1),
            terms: impact.plan.map_or(&Terms::LIST, |plan| &plans[plan]),
            seats: 1.0,
            usage: impact.usage,
            sales: Sales {
                buyers: 1.0,
                revenue: impact.bill,
                cost: payer.cost_share * impact.usage,
                surplus: before.sales.surplus + impact.surplus_change,
            },
        };
        ledger.record(&before, &after, 1.0);
    }
}

impl CustomerBase {
    /// Lets each customer pick among `plans`. With none, and list prices kept, this is today. A
    /// customer with no usage of value today has none under the plans either, and its cost stays.
    ///
    /// # Errors
    ///
    /// If a plan is unlimited, a figure overflows, or `interrupt` is raised.
    pub fn assess(
        &self,
        plans: &[Plan],
        list_prices: ListPrices,
        interrupt: &Interrupt,
    ) -> Result<Assessment> {
        Plan::check_bounded(plans).map_err(|error| error.under("/plans"))?;
        let terms = Plan::terms_of(plans);
        let market = CalibratedMarket::new(self.calibration)?;
        let on_offer = market.offer(&terms, list_prices);
        let mut customers = vec![CustomerImpact::default(); self.customers.len()];
        let mut ledger = Ledger::new(plans.len());
        for payer in &self.payers {
            interrupt.check()?;
            let impact = on_offer.impact(payer);
            on_offer.enter(payer, &impact, &terms, &mut ledger);
            customers[payer.position] = impact;
        }
        let unpaid = Sales {
            cost: self.unpaid_cost,
            ..Sales::default()
        };
        ledger.tally.add(0, 0, unpaid);
        Ok(Assessment {
            simulation: ledger
                .tally
                .report(Scale::to_shares(self.paying() as f64))?,
            customers,
            profit_change: ledger.change,
        })
    }
}
