//! New plans for a seller on list prices, beside those or in their place.
//!
//! Plans are set from the smallest up. Each takes over at the usage that its `size` names, where
//! its bill equals the lowest on offer so far, and its `rate` is the log of how far it lowers the
//! price there. So moving one plan keeps the plans above it in step.

use std::ops::RangeInclusive;

use rand_chacha::ChaCha8Rng;

use super::MOST_NEW_PLANS;
use super::dials::{Dials, Publishable, Setting, Shape, Sizes, between, line_up};
use crate::advice::RobustRequest;
use crate::behaviour::{LineUp, Panel};
use crate::plans::{Format, ListPrices, Plan, Terms, TiersRequest};

/// A first guess lowers the price by between these shares.
const LEAST_CUT: f64 = 0.06;
const MOST_CUT: f64 = 0.6;
/// The entry plan's rate is this share of its dial, since a small change in it moves every bill.
const ENTRY_GEARING: f64 = 0.2;

pub(super) struct BesideList<'a> {
    request: &'a TiersRequest,
    numbers: Publishable<'a>,
    tested_prices: Option<RangeInclusive<f64>>,
    sizes: Sizes,
}

impl<'a> BesideList<'a> {
    pub(super) fn new(panel: &Panel, request: &'a RobustRequest) -> Self {
        let (tested_prices, request) = (request.tested_prices.clone(), &request.plans);
        Self {
            request,
            tested_prices,
            numbers: Publishable {
                rounding: request.rounding,
                limits: &request.limits,
            },
            sizes: Sizes::of(panel),
        }
    }

    /// Where list prices are withdrawn, the first slot is the plan that takes their place.
    fn is_entry(&self, slot: usize) -> bool {
        slot == 0
            && self.request.list_prices == ListPrices::Replace
            && self.request.format != Format::MaxSpend
    }

    /// Its `size` is its fee, and its rate may be above list price.
    fn entry_plan(&self, dials: Dials) -> Terms {
        let rate = self.numbers.rate((ENTRY_GEARING * dials.rate).exp());
        let fee = dials.size.exp();
        // A trace of a fee is only a nuisance.
        let negligible = dials.size < self.sizes.ln_size_at(0.0) - 3.0;
        self.with_rate(
            if negligible {
                0.0
            } else {
                self.numbers.fee(fee)
            },
            rate,
        )
    }

    fn with_rate(&self, fee: f64, rate: f64) -> Terms {
        Terms {
            fee,
            included: match self.request.format {
                Format::MinSpend => fee / rate,
                Format::TwoPart | Format::MaxSpend => 0.0,
            },
            rate: Some(rate),
        }
    }

    /// Whether the plan would in effect be a list price, and one that was not tested.
    fn is_untested_list_price(&self, slot: usize, terms: &Terms) -> bool {
        let (Some(tested), Some(rate)) = (&self.tested_prices, terms.rate) else {
            return false;
        };
        let typical = self.sizes.median();
        let is_for_most = self.is_entry(slot) || terms.bill(typical) < typical;
        is_for_most && !tested.contains(&rate)
    }

    /// The plan that takes over from those `below`; `None` if rounding leaves it no better.
    fn plan_above(&self, below: &[Terms], dials: Dials) -> Option<Terms> {
        let size = dials.size.exp();
        let cut = (-dials.rate.exp()).exp();
        if self.request.format == Format::MaxSpend {
            let fee = self.numbers.fee(size);
            let included = self.numbers.allowance_for(fee, fee / cut);
            let cap = Terms {
                fee,
                included,
                rate: None,
            };
            return (fee > 0.0 && included > 0.0).then_some(cap);
        }

        let rival = (below.iter().filter(|terms| terms.rate.is_some()))
            .min_by(|a, b| a.bill(size).total_cmp(&b.bill(size)))
            .unwrap_or(&Terms::LIST);
        let rival_rate = rival.rate?;
        let rate = self.numbers.rate(rival_rate * cut);
        let fee = self.numbers.fee(match self.request.format {
            Format::MinSpend => rival.bill(size),
            Format::TwoPart | Format::MaxSpend => rival.bill(size) - rate * size,
        });
        (rate < rival_rate).then(|| self.with_rate(fee, rate))
    }
}

impl Shape for BesideList<'_> {
    fn slots(&self) -> usize {
        (self.request.count - self.kept_plans()).min(MOST_NEW_PLANS)
    }

    fn kept_plans(&self) -> usize {
        self.request.limits.existing_plans.len()
    }

    fn draw(&self, slot: usize, rng: &mut ChaCha8Rng) -> Dials {
        if self.is_entry(slot) {
            let smallest = self.sizes.ln_size_at(0.0);
            return Dials {
                size: between(smallest - 6.0, self.sizes.ln_size_at(0.02), rng),
                rate: between(-0.2, 0.5, rng),
                ..Dials::default()
            };
        }
        // Discounts pay mostly near the top, where few larger customers get them for nothing.
        let share = between(0.0, 1.0, rng).sqrt();
        Dials {
            size: self.sizes.ln_size_at(share) + between(-0.4, 0.5, rng),
            rate: between(LEAST_CUT.ln(), MOST_CUT.ln(), rng),
            ..Dials::default()
        }
    }

    fn line_up(&self, setting: &Setting) -> Option<LineUp> {
        let existing = Plan::terms_of(&self.request.limits.existing_plans);
        let mut on_offer = existing.clone();
        if self.request.list_prices == ListPrices::Keep {
            on_offer.push(Terms::LIST);
        }

        let slots = setting.slots.iter().enumerate();
        let mut rising: Vec<(usize, Dials)> = slots
            .filter_map(|(slot, dials)| Some((slot, (*dials)?)))
            .collect();
        rising.sort_by(|a, b| {
            let entry_first = self.is_entry(b.0).cmp(&self.is_entry(a.0));
            entry_first.then(a.1.size.total_cmp(&b.1.size))
        });
        let mut new = Vec::new();
        for (slot, dials) in rising {
            let terms = if self.is_entry(slot) {
                Some(self.entry_plan(dials))
            } else {
                self.plan_above(&on_offer, dials)
            };
            let allowed = terms.filter(|terms| {
                terms.is_usable()
                    && self.request.limits.allow(terms)
                    && !self.is_untested_list_price(slot, terms)
            });
            on_offer.extend(allowed);
            new.extend(allowed);
        }
        (!new.is_empty()).then(|| line_up(existing, 0, new, self.request.list_prices))
    }
}
