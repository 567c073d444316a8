//! One model's prices.

use super::terms::{Region, Service};
use crate::cell::currency::Currency;
use crate::class::Class::{self, CacheRead, CacheWrite, CacheWrite1h, Input, Output};
use crate::class::{PerClass, PerPart};

/// Money per million tokens of each class.
pub(crate) type Rates = PerClass<Option<f64>>;

/// The largest price that is accepted at all. It keeps every sum finite.
pub(super) const LARGEST: f64 = 1e15;

/// The entries of a price list, as they were read.
pub(super) struct Entries {
    pub(super) entries: Vec<Entry>,
    pub(super) currency: Option<Currency>,
}

/// Prices for one service, for requests whose prompt has more tokens than `above`.
#[derive(Clone, Debug, PartialEq)]
struct Tier {
    service: Service,
    above: f64,
    rates: Rates,
}

/// What the prices of all tokens are multiplied by on some terms.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Multiples {
    pub(super) fast: Option<f64>,
    pub(super) us: Option<f64>,
    pub(super) eu: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub(crate) name: String,
    /// Another name that usage files know it by.
    pub(super) slug: Option<String>,
    tiers: Vec<Tier>,
    pub(super) own_costs: Rates,
    /// Standard prices per million tokens.
    pub(crate) parts: PerPart<Option<f64>>,
    pub(super) multiples: Multiples,
    pub(crate) per_request: f64,
    pub(crate) per_search: Option<f64>,
    /// It has prices on conditions that rows do not show, such as the time of day.
    pub(super) has_unused_prices: bool,
}

impl Entry {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub(super) fn set(&mut self, service: Service, above: f64, class: Class, price: f64) {
        let known =
            (self.tiers.iter()).position(|tier| tier.service == service && tier.above == above);
        let place = known.unwrap_or_else(|| {
            self.tiers.push(Tier {
                service,
                above,
                rates: Rates::default(),
            });
            self.tiers.len() - 1
        });
        self.tiers[place].rates[class] = Some(price);
    }

    fn tier(&self, service: Service, above: f64) -> Option<&Rates> {
        let found = (self.tiers.iter()).find(|tier| tier.service == service && tier.above == above);
        found.map(|tier| &tier.rates)
    }

    /// The standard prices that the list itself gives.
    pub(super) fn stated(&self) -> Rates {
        self.tier(Service::Standard, 0.0)
            .copied()
            .unwrap_or_default()
    }

    pub(super) fn has_prices(&self) -> bool {
        self.stated().values().any(Option::is_some)
    }

    /// A router has a price of -1, since it depends on the model that it picks.
    pub(super) fn is_unfixed(&self) -> bool {
        let prices = self.tiers.iter().flat_map(|tier| tier.rates.values());
        self.per_request < 0.0 || prices.flatten().any(|&price| price < 0.0)
    }

    pub(super) fn charges_like(&self, other: &Self) -> bool {
        self.stated() == other.stated()
            && self.own_costs == other.own_costs
            && self.per_request == other.per_request
    }

    pub(crate) fn offers(&self, service: Service) -> bool {
        service == Service::Standard
            || self.tier(service, 0.0).is_some()
            || self.service_multiple(service).is_some()
    }

    fn service_multiple(&self, service: Service) -> Option<f64> {
        self.multiples
            .fast
            .filter(|_| service == Service::Fast && self.tier(service, 0.0).is_none())
    }

    pub(crate) fn region_multiple(&self, region: Region) -> Option<f64> {
        match region {
            Region::Anywhere => Some(1.0),
            Region::Us => self.multiples.us,
            Region::Eu => self.multiples.eu,
            Region::Other => None,
        }
    }

    /// The prompt lengths past which a request costs more.
    pub(crate) fn thresholds(&self) -> impl Iterator<Item = f64> {
        let standard = self
            .tiers
            .iter()
            .filter(|tier| tier.service == Service::Standard);
        standard.map(|tier| tier.above).filter(|&above| above > 0.0)
    }

    /// The standard prices. A cache class without one is priced like input.
    fn base(&self) -> Rates {
        let mut base = self.stated();
        base[CacheRead] = base[CacheRead].or(base[Input]);
        base[CacheWrite] = base[CacheWrite].or(base[Input]);
        base[CacheWrite1h] = base[CacheWrite1h].or(base[CacheWrite]);
        base
    }

    /// A tier's prices, with those that it lacks made from `fallback`.
    fn tier_or(&self, service: Service, above: f64, fallback: Rates) -> Rates {
        let Some(stated) = self.tier(service, above) else {
            return fallback;
        };
        // A cache price moves as the input price does.
        let step = ratio(stated[Input], fallback[Input]).unwrap_or(1.0);
        Rates::from_fn(|class| {
            let moved =
                fallback[class].map(|price| if class == Output { price } else { price * step });
            stated[class].or(moved)
        })
    }

    /// The prices of a service above a threshold. What the list leaves out moves in step with what
    /// it states.
    pub(crate) fn rates(&self, service: Service, above: f64) -> Rates {
        let base = self.base();
        let long = self.tier_or(Service::Standard, above, base);
        if let Some(multiple) = self.service_multiple(service) {
            return Rates::from_fn(|class| Some(long[class]? * multiple));
        }
        if above == 0.0 || service == Service::Standard {
            return self.tier_or(service, above, base);
        }
        let served = self.tier_or(service, 0.0, base);
        let both = Rates::from_fn(|class| {
            Some(long[class]? * ratio(served[class], base[class]).unwrap_or(1.0))
        });
        self.tier_or(service, above, both)
    }

    /// The seller's costs. A cache class without one has the margin of input.
    pub(crate) fn costs(&self) -> Rates {
        let (prices, mut costs) = (self.base(), self.own_costs);
        for (class, like) in [
            (CacheRead, Input),
            (CacheWrite, Input),
            (CacheWrite1h, CacheWrite),
        ] {
            let step = ratio(prices[class], prices[like]).unwrap_or(1.0);
            costs[class] = costs[class].or(costs[like].map(|cost| cost * step));
        }
        costs
    }
}

/// `None` if either is missing, or `old` is about zero.
pub(crate) fn ratio(new: Option<f64>, old: Option<f64>) -> Option<f64> {
    Some(new? / old?).filter(|ratio| *ratio <= LARGEST)
}

/// `value` times ten to the power `shift`, as exactly as if it had been written so. Multiplying
/// would leave 2.4999999999999996. `None` if it is too large to be a price.
pub(super) fn shifted(value: f64, shift: i32) -> Option<f64> {
    let shifted: f64 = format!("{value}e{shift}").parse().ok()?;
    (shifted.abs() <= LARGEST).then_some(shifted)
}
