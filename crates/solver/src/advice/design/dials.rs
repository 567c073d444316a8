//! Line-ups as the search sees them: a few dials for each plan.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::behaviour::{LineUp, Panel};
use crate::plans::{Limits, ListPrices, Rounding, Terms};

/// One plan's dials. Each is a logarithm, so that a step of 0.1 is a small change on any of them.
/// What they mean is up to the [`Shape`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Dials {
    /// Whom the plan is for.
    pub(super) size: f64,
    /// What more usage costs on it.
    pub(super) rate: f64,
    /// Its fee, where that does not follow from the other two.
    pub(super) fee: f64,
}

/// A position of all the dials. An empty slot is a new plan left out, or one of today's left alone.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Setting {
    pub(super) slots: Vec<Option<Dials>>,
}

impl Setting {
    pub(super) fn without(&self, slot: usize) -> Self {
        let mut slots = self.slots.clone();
        slots[slot] = None;
        Self { slots }
    }
}

/// `kept` plans, of which the first `from_today` succeed today's, and then `new` ones by rising
/// fee.
pub(super) fn line_up(
    kept: Vec<Terms>,
    from_today: usize,
    mut new: Vec<Terms>,
    list_prices: ListPrices,
) -> LineUp {
    new.sort_by(|a, b| a.fee.total_cmp(&b.fee));
    let plans = kept.into_iter().chain(new);
    LineUp::new(plans, list_prices, (0..from_today).map(Some))
}

/// A family of line-ups to search among.
pub(super) trait Shape: Sync {
    fn slots(&self) -> usize;

    /// How many plans come before the new ones.
    fn kept_plans(&self) -> usize;

    /// Plausible dials for a slot.
    fn draw(&self, slot: usize, rng: &mut ChaCha8Rng) -> Dials;

    /// The rounded plans; `None` if the setting changes nothing, or leaves nothing on offer.
    fn line_up(&self, setting: &Setting) -> Option<LineUp>;
}

pub(super) fn between(low: f64, high: f64, rng: &mut ChaCha8Rng) -> f64 {
    low + (high - low) * rng.random::<f64>()
}

/// Customers' typical months, for placing plans where the usage is.
pub(super) struct Sizes {
    /// Rising usage for each seat.
    sizes: Vec<f64>,
    /// The usage of all customers up to each size.
    usage_up_to: Vec<f64>,
}

impl Sizes {
    pub(super) fn of(panel: &Panel) -> Self {
        let mut customers = Vec::new();
        for customer in panel.customers() {
            let usage: f64 = customer.months.iter().map(|month| month.wanted).sum();
            let seats: f64 = customer.months.iter().map(|month| month.seats).sum();
            if usage > 0.0 {
                customers.push((usage / seats, usage));
            }
        }
        customers.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut sizes, mut usage_up_to, mut total) = (Vec::new(), Vec::new(), 0.0);
        for (size, usage) in customers {
            total += usage;
            sizes.push(size);
            usage_up_to.push(total);
        }
        Self { sizes, usage_up_to }
    }

    /// The size of the customer in the middle.
    pub(super) fn median(&self) -> f64 {
        self.sizes.get(self.sizes.len() / 2).copied().unwrap_or(0.0)
    }

    /// The log of the size below which `share` of all usage lies.
    pub(super) fn ln_size_at(&self, share: f64) -> f64 {
        let Some(total) = self.usage_up_to.last() else {
            return 0.0;
        };
        let place = self.usage_up_to.partition_point(|&sum| sum < share * total);
        self.sizes[place.min(self.sizes.len() - 1)].ln()
    }
}

/// The numbers that a new plan may use: rounded if that was asked for, and within the limits.
#[derive(Clone, Copy)]
pub(super) struct Publishable<'a> {
    pub(super) rounding: Option<Rounding>,
    pub(super) limits: &'a Limits,
}

impl Publishable<'_> {
    pub(super) fn fee(&self, fee: f64) -> f64 {
        let most = self.limits.max_fee.unwrap_or(f64::MAX);
        let fee = fee.clamp(0.0, most);
        self.rounding
            .map_or(fee, |rounding| rounding.nearest_fee(fee, most))
    }

    pub(super) fn rate(&self, rate: f64) -> f64 {
        let least = self.limits.min_rate.unwrap_or(0.0);
        let rate = rate.max(least);
        self.rounding
            .map_or(rate, |rounding| rounding.nearest_rate(rate, least))
    }

    /// The allowance at or just below `included`.
    pub(super) fn allowance(&self, included: f64) -> f64 {
        self.rounding
            .map_or(included, |rounding| rounding.allowance_up_to(included))
    }

    /// The same, lowered if need be so that `fee` is the least rate times it.
    pub(super) fn allowance_for(&self, fee: f64, included: f64) -> f64 {
        let most = (self.limits.min_rate).map_or(f64::INFINITY, |least| fee / least);
        self.allowance(included.min(most))
    }
}
