//! One model's prices.

use crate::cell::currency::Currency;
use crate::error::quoted;

/// Money per million tokens of input, cache reads, cache writes, one-hour cache writes and output.
pub(crate) type Rates = [Option<f64>; 5];

pub(super) const INPUT: usize = 0;
pub(super) const CACHE_READ: usize = 1;
pub(super) const CACHE_WRITE: usize = 2;
pub(super) const CACHE_WRITE_1H: usize = 3;
pub(super) const OUTPUT: usize = 4;

/// The largest price that is accepted at all. It keeps every sum finite.
pub(super) const LARGEST: f64 = 1e15;
/// The plausible prices of a million tokens, in a currency about as large as the dollar.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

/// How quickly requests were served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Service {
    #[default]
    Standard,
    Batch,
    Flex,
    Priority,
}

impl Service {
    /// The content of a `batch` or `service_tier` cell.
    pub(crate) fn named(cell: &[u8]) -> Self {
        let is = |words: &[&str]| {
            words
                .iter()
                .any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
        };
        if is(&[
            "batch", "batches", "true", "t", "yes", "y", "1", "1.0", "wahr", "vrai",
        ]) {
            Self::Batch
        } else if is(&["flex", "flex_discount"]) {
            Self::Flex
        } else if is(&["priority", "priority_on_demand"]) {
            Self::Priority
        } else {
            Self::Standard
        }
    }
}

/// Prices for one service, for requests whose prompt has more tokens than `above`.
#[derive(Clone, Debug, PartialEq)]
struct Tier {
    service: Service,
    above: f64,
    rates: Rates,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub(crate) name: String,
    /// Another name that usage files know it by.
    pub(super) slug: Option<String>,
    tiers: Vec<Tier>,
    pub(super) own_costs: Rates,
    pub(crate) per_request: f64,
}

impl Entry {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub(super) fn set(&mut self, service: Service, above: f64, class: usize, price: f64) {
        let known = self
            .tiers
            .iter()
            .position(|tier| (tier.service, tier.above) == (service, above));
        let place = known.unwrap_or_else(|| {
            self.tiers.push(Tier {
                service,
                above,
                rates: [None; 5],
            });
            self.tiers.len() - 1
        });
        self.tiers[place].rates[class] = Some(price);
    }

    fn tier(&self, service: Service, above: f64) -> Option<&Rates> {
        self.tiers
            .iter()
            .find(|tier| (tier.service, tier.above) == (service, above))
            .map(|tier| &tier.rates)
    }

    fn stated(&self) -> Rates {
        self.tier(Service::Standard, 0.0)
            .copied()
            .unwrap_or_default()
    }

    pub(super) fn has_prices(&self) -> bool {
        self.stated().iter().any(Option::is_some)
    }

    pub(super) fn is_unfixed(&self) -> bool {
        self.per_request < 0.0
            || self
                .tiers
                .iter()
                .flat_map(|tier| tier.rates)
                .flatten()
                .any(|price| price < 0.0)
    }

    pub(super) fn charges_like(&self, other: &Self) -> bool {
        (self.stated(), self.own_costs, self.per_request)
            == (other.stated(), other.own_costs, other.per_request)
    }

    pub(crate) fn offers(&self, service: Service) -> bool {
        service == Service::Standard || self.tier(service, 0.0).is_some()
    }

    /// The prompt lengths past which a request costs more.
    pub(crate) fn thresholds(&self) -> impl Iterator<Item = f64> {
        self.tiers
            .iter()
            .filter(|tier| tier.service == Service::Standard && tier.above > 0.0)
            .map(|tier| tier.above)
    }

    /// The prices of a service above a threshold. What the list leaves out moves in step with what it states.
    pub(crate) fn rates(&self, service: Service, above: f64) -> Rates {
        let mut base = self.stated();
        base[CACHE_READ] = base[CACHE_READ].or(base[INPUT]);
        base[CACHE_WRITE] = base[CACHE_WRITE].or(base[INPUT]);
        base[CACHE_WRITE_1H] = base[CACHE_WRITE_1H].or(base[CACHE_WRITE]);
        let tier = |service, above| {
            self.tier(service, above)
                .map_or(base, |stated| filled(stated, &base))
        };
        if above == 0.0 || service == Service::Standard {
            return tier(service, above);
        }
        let (long, served) = (tier(Service::Standard, above), tier(service, 0.0));
        let both = std::array::from_fn(|class| {
            Some(long[class]? * ratio(served[class], base[class]).unwrap_or(1.0))
        });
        self.tier(service, above)
            .map_or(both, |stated| filled(stated, &both))
    }

    /// The seller's costs. A cache class without one has the margin of input.
    pub(crate) fn costs(&self) -> Rates {
        let prices = self.rates(Service::Standard, 0.0);
        let mut costs = self.own_costs;
        for (class, like) in [
            (CACHE_READ, INPUT),
            (CACHE_WRITE, INPUT),
            (CACHE_WRITE_1H, CACHE_WRITE),
        ] {
            costs[class] = costs[class]
                .or_else(|| Some(costs[like]? * ratio(prices[class], prices[like]).unwrap_or(1.0)));
        }
        costs
    }

    /// What looks wrong or is missing, given the tokens that were used.
    pub(crate) fn doubts(&self, tokens: &[f64; 5], currency: Option<Currency>) -> Vec<String> {
        let (name, stated) = (quoted(&self.name), self.stated());
        let used = || (0..5).filter(|&class| tokens[class] > 0.0);
        let prices = || used().filter_map(|class| stated[class]);
        let like_dollar = currency.is_none_or(|currency| {
            ["USD", "EUR", "GBP", "CHF", "CAD", "AUD"].contains(&&*currency.name())
        });
        let mut doubts = Vec::new();
        let odd = |price: &f64| {
            *price > 0.0 && (price < PLAUSIBLE.start() || (like_dollar && price > PLAUSIBLE.end()))
        };
        if let Some(price) = prices().find(odd) {
            doubts.push(format!(
                "A price of {price} per million tokens for {name} is implausible. Check its unit."
            ));
        } else if prices().next().is_some() && prices().all(|price| price == 0.0) {
            doubts.push(format!(
                "The price of {name} is zero, so its usage is worth nothing."
            ));
        }
        let exceeds = |a: usize, b: usize| {
            stated[a]
                .zip(stated[b])
                .is_some_and(|(a, b)| a > b && b > 0.0)
        };
        for (high, low, words) in [
            (INPUT, OUTPUT, "input than for output"),
            (CACHE_READ, INPUT, "cache reads than for input"),
        ] {
            if exceeds(high, low) && tokens[high] > 0.0 {
                doubts.push(format!(
                    "{name} charges more for {words}, which is implausible. Check the columns."
                ));
            }
        }
        if used().any(|class| {
            self.own_costs[class]
                .zip(stated[class])
                .is_some_and(|(cost, price)| cost > price)
        }) {
            doubts.push(format!(
                "{name} costs more than its list price for some tokens."
            ));
        }
        for class in used().filter(|&class| stated[class].is_none()) {
            let (what, instead) = match class {
                CACHE_READ => ("cache reads", "input"),
                CACHE_WRITE_1H if stated[CACHE_WRITE].is_some() => {
                    ("one-hour cache writes", "other cache writes")
                }
                CACHE_WRITE_1H => ("one-hour cache writes", "input"),
                _ => ("cache writes", "input"),
            };
            doubts.push(format!(
                "{name} has no price for {what}, so they were priced like {instead}."
            ));
        }
        doubts
    }
}

fn ratio(new: Option<f64>, old: Option<f64>) -> Option<f64> {
    Some(new? / old?).filter(|ratio| *ratio <= LARGEST)
}

/// `stated`, with each gap taken from `base`; a cache price moves as the input price does.
fn filled(stated: &Rates, base: &Rates) -> Rates {
    let step = ratio(stated[INPUT], base[INPUT]).unwrap_or(1.0);
    std::array::from_fn(|class| {
        stated[class]
            .or(base[class].map(|price| if class == OUTPUT { price } else { price * step }))
    })
}
