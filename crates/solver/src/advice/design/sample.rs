//! Small stand-ins for all the customers, one blurred and one not.
//!
//! Customers are drawn in proportion to their size. In the blurred sample the largest appear many
//! times, each copy scaled by its own lognormal factor. A copy lives through the customer's recent
//! months again, with the latest of them as its history.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::behaviour::{MEMORY, Panel};
use crate::numeric::{normal_quantile, standard_normal};

/// The standard deviation of the log of the factor: about how far a customer's size moves from one
/// half of a year to the next.
const BLUR: f64 = 0.4;
/// The sample that is not blurred has at most this many customers.
const MOST_UNBLURRED: usize = 400;
/// Older months say little about those to come.
const RECENT_MONTHS: usize = 12;
/// This share of the draws ignores size, so that a sample can count heads too.
const EVEN_SHARE: f64 = 0.2;
/// Multiples of this, less their whole parts, spread evenly over any run of draws.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// A customer who was drawn.
struct Drawn {
    rank: usize,
    /// How many times it was drawn, and how many it could expect.
    times: usize,
    expected: f64,
}

impl Drawn {
    /// How many customers its copies stand for between them.
    fn stands_for(&self) -> f64 {
        self.expected.recip().max(1.0)
    }
}

/// About `cells` customers times months, of which the first [`MEMORY`] months are history alone.
pub(super) fn blurred(panel: &Panel, cells: usize, are_months_real: bool) -> Panel {
    let first = panel.months().saturating_sub(RECENT_MONTHS);
    let months = MEMORY + panel.months() - first;
    let mut sample = Panel::new(panel.today().clone(), months);
    for drawn in draw(panel, first, cells / months) {
        let customer = panel.customer(drawn.rank);
        let recent = &customer.months[first..];
        let weight = customer.weight * drawn.stands_for() / drawn.times as f64;
        for _ in 0..drawn.times {
            // Every other copy has only the later half, which says most about the months to come.
            let lived = if sample.len().is_multiple_of(2) || !are_months_real {
                recent
            } else {
                &recent[recent.len() / 2..]
            };
            let from_history = lived.iter().cycle().skip(MEMORY * (lived.len() - 1));

            // Each copy stands for the same usage, so the usage stays centred on the same sizes.
            let quantile = ((sample.len() as f64 + 0.5) * GOLDEN_RATIO).fract();
            let factor = (BLUR * normal_quantile(quantile)).exp();
            let copy = from_history.map(|month| month.scaled(factor, panel.today()));
            sample.push(copy.take(months), weight / factor);
        }
    }
    sample
}

/// All the customers if they are few, and otherwise the largest and some of the rest.
pub(super) fn unblurred(panel: &Panel) -> Panel {
    if panel.len() <= MOST_UNBLURRED {
        return panel.clone();
    }
    let mut sample = Panel::new(panel.today().clone(), panel.months());
    for drawn in draw(panel, 0, MOST_UNBLURRED) {
        let customer = panel.customer(drawn.rank);
        let months = customer.months.iter().copied();
        sample.push(months, customer.weight * drawn.stands_for());
    }
    sample
}

/// Evenly spaced draws, by size in the months from `first` on.
fn draw(panel: &Panel, first: usize, draws: usize) -> Vec<Drawn> {
    let sizes: Vec<f64> = (panel.customers())
        .map(|customer| customer.weight * customer.takings(panel.today(), first).turnover())
        .collect();
    let total: f64 = sizes.iter().sum();

    // Drawing plan by plan, and by size within each, gives every plan its share of the draws.
    let mut ranks: Vec<usize> = (0..panel.len()).filter(|&rank| sizes[rank] > 0.0).collect();
    ranks.sort_by_cached_key(|&rank| panel.customer(rank).latest_offer());

    let mut drawn = Vec::new();
    let mut due = 0.5;
    for &rank in &ranks {
        let chance = (1.0 - EVEN_SHARE) * sizes[rank] / total + EVEN_SHARE / ranks.len() as f64;
        let expected = chance * draws as f64;
        due += expected;
        let times = due as usize;
        due -= times as f64;
        if times > 0 {
            drawn.push(Drawn {
                rank,
                times,
                expected,
            });
        }
    }
    drawn
}

/// Every customer once, with its size moved by a random factor that keeps the mean.
pub(in crate::advice) fn drifted(panel: &Panel, seed: u64) -> Panel {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut drifted = Panel::new(panel.today().clone(), panel.months());
    for customer in panel.customers() {
        let factor = (BLUR * standard_normal(&mut rng) - 0.5 * BLUR * BLUR).exp();
        let months = customer.months.iter();
        let scaled = months.map(|month| month.scaled(factor, panel.today()));
        drifted.push(scaled, customer.weight);
    }
    drifted
}
