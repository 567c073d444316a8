//! Months for a file that lacks them.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::panel::Month;
use super::{History, Panel};
use crate::numeric::standard_normal;

/// With fewer whole months than this, a file cannot show how customers vary.
pub const FEWEST_MONTHS: usize = 3;
/// Each customer's usage is then spread over this many months.
pub const SPREAD_MONTHS: usize = 6;
/// The standard deviation of the log of a customer's monthly usage, as measured on public panels
/// of metered use and weighted by size.
pub const MONTHLY_NOISE: f64 = 0.65;

/// Each customer's mean month, repeated with lognormal noise that keeps the mean.
pub(super) fn spread(observed: &Panel) -> Panel {
    let today = observed.today();
    let mut panel = Panel::new(today.clone(), SPREAD_MONTHS);
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for customer in observed.customers() {
        let noise: [f64; SPREAD_MONTHS] =
            std::array::from_fn(|_| (MONTHLY_NOISE * standard_normal(&mut rng)).exp());
        let mean_noise = noise.iter().sum::<f64>() / SPREAD_MONTHS as f64;
        let (typical, share_of_period) = mean_month(customer);
        let months = noise.map(|noise| typical.scaled(noise / mean_noise, today));
        panel.push(months, customer.weight * share_of_period);
    }
    panel
}

/// A customer's mean month on its latest offer, and the share of the period that it stands for.
/// A subscriber pays no fee before joining, so its mean is over its own months alone.
fn mean_month(customer: History) -> (Month, f64) {
    let latest = customer.months.iter().rfind(|month| month.is_present());
    let latest = latest.copied().unwrap_or_default();
    let months = match latest.offer {
        0 => customer.months.len(),
        _ => (customer.months.iter())
            .filter(|month| month.is_present())
            .count(),
    } as f64;

    let (mut wanted, mut cost_of_wanted, mut other_cost) = (0.0, 0.0, 0.0);
    for month in customer.months {
        wanted += month.wanted;
        cost_of_wanted += month.unit_cost * month.wanted;
        other_cost += month.other_cost;
    }
    let mean = Month {
        wanted: wanted / months,
        unit_cost: if wanted > 0.0 {
            cost_of_wanted / wanted
        } else {
            0.0
        },
        other_cost: other_cost / months,
        ..latest
    };
    (mean, months / customer.months.len() as f64)
}
