//! One model's prices, applied to rows.

use crate::class::{Class, MILLION, Part, PerClass};
use crate::prices::{Entry, Rates, Region, Service};
use crate::row::{Extras, Row};

/// One row's list value and cost, class by class.
#[derive(Default)]
pub(super) struct Charge {
    pub(super) value: PerClass<f64>,
    pub(super) cost: PerClass<f64>,
    /// The row's service has no price of its own.
    pub(super) unpriced_service: Option<Service>,
    pub(super) unpriced_region: bool,
    pub(super) context: Context,
}

/// What became of long-context prices.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Context {
    #[default]
    Short,
    Long,
    /// The row is marked as long, and the list has no price for that.
    Unpriced,
    /// Some of the row's requests may have been long, but it does not say which.
    Unknown,
}

/// The prices of one service above one threshold.
struct Quote {
    service: Service,
    above: f64,
    rates: Rates,
    is_offered: bool,
}

pub(super) struct Tariff {
    /// A copy of the entry in the price list, which spares each row a lookup.
    pub(super) entry: Entry,
    pub(super) costs: Rates,
    pub(super) standard: Rates,
    has_thresholds: bool,
    /// Those that some row has needed.
    quotes: Vec<Quote>,
}

impl Tariff {
    pub(super) fn new(entry: Entry) -> Self {
        let has_thresholds = entry.thresholds().next().is_some();
        Self {
            costs: entry.costs(),
            standard: entry.rates(Service::Standard, 0.0),
            has_thresholds,
            quotes: Vec::new(),
            entry,
        }
    }

    pub(super) fn was_applied(&self) -> bool {
        !self.quotes.is_empty()
    }

    /// The row's list value, or `None` if it has tokens without a price.
    #[inline]
    pub(super) fn charge(&mut self, row: &Row, requests: f64, charge: &mut Charge) -> Option<f64> {
        let above = self.threshold(row, requests, &mut charge.context);
        let place = self.quote(row.service, above);
        let quote = &self.quotes[place];
        charge.unpriced_service = (!quote.is_offered).then_some(row.service);
        for class in Class::ALL {
            let tokens = row.tokens[class];
            if tokens > 0.0 {
                charge.value[class] = tokens * quote.rates[class]? / MILLION;
                if let Some(cost) = self.costs[class] {
                    charge.cost[class] = tokens * cost / MILLION;
                }
            }
        }
        let mut searches = 0.0;
        if let Some(extras) = &row.extras {
            self.reprice_parts(extras, &quote.rates, charge);
            searches = extras.searches * self.entry.per_search.unwrap_or(0.0);
        }
        if row.region != Region::Anywhere {
            let multiple = self.entry.region_multiple(row.region);
            charge.unpriced_region = multiple.is_none();
            charge.value = PerClass::from_fn(|class| charge.value[class] * multiple.unwrap_or(1.0));
        }
        Some(charge.value.sum() + requests * self.entry.per_request + searches)
    }

    /// The threshold whose prices apply, or zero.
    #[inline]
    fn threshold(&self, row: &Row, requests: f64, context: &mut Context) -> f64 {
        if !self.has_thresholds {
            if row.long_context == Some(true) {
                *context = Context::Unpriced;
            }
            return 0.0;
        }
        let prompt = row.tokens[Class::Input] + row.tokens.cached();
        let passed = self
            .entry
            .thresholds()
            .filter(|&threshold| prompt > threshold);
        let above = match row.long_context {
            Some(true) => self.entry.thresholds().fold(f64::INFINITY, f64::min),
            Some(false) => 0.0,
            None => passed.fold(0.0, f64::max),
        };
        if above > 0.0 && row.long_context.is_none() && requests != 1.0 {
            *context = Context::Unknown;
            return 0.0;
        }
        if above > 0.0 {
            *context = Context::Long;
        }
        above
    }

    #[inline]
    fn quote(&mut self, service: Service, above: f64) -> usize {
        let known =
            (self.quotes.iter()).position(|quote| quote.service == service && quote.above == above);
        known.unwrap_or_else(|| {
            self.quotes.push(Quote {
                service,
                above,
                rates: self.entry.rates(service, above),
                is_offered: self.entry.offers(service),
            });
            self.quotes.len() - 1
        })
    }

    /// Moves parts that have a price of their own from their class's price to it. A part keeps its
    /// ratio to its class in every tier, and its class's margin.
    fn reprice_parts(&self, extras: &Extras, rates: &Rates, charge: &mut Charge) {
        for part in Part::ALL
            .into_iter()
            .filter(|&part| extras.parts[part] > 0.0)
        {
            let (class, millions) = (part.class(), extras.parts[part] / MILLION);
            let (Some(own), Some(usual), Some(rate)) =
                (self.entry.parts[part], self.standard[class], rates[class])
            else {
                continue;
            };
            let Some(ratio) = crate::prices::ratio(Some(own), Some(usual)) else {
                charge.value[class] += millions * own;
                continue;
            };
            let cost = self.costs[class].unwrap_or(0.0);
            charge.value[class] = (charge.value[class] + millions * rate * (ratio - 1.0)).max(0.0);
            charge.cost[class] = (charge.cost[class] + millions * cost * (ratio - 1.0)).max(0.0);
        }
    }
}
