//! How much of the attainable gain advice captures from samples of 300, and how often its 80% range
//! holds the truth.
//!
//! `cargo bench -p tokenmenu-solver --bench advice_quality [-- SAMPLES [SPLITS]]` prints a Markdown
//! table.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use statrs::distribution::{ContinuousCDF, Gamma, LogNormal};
use tokenmenu_solver::advice::{Customer, CustomerBase, Verdict};
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::plans::{
    Format, ListPrices, Plan, Rounding, TiersRequest, best_tiers, simulate,
};
use tokenmenu_solver::technology::{Lineup, Model, ReturnsToScale};
use tokenmenu_solver::{Interrupt, Market, Result};

const POPULATION: usize = 20_000;
const SAMPLE: usize = 300;
/// Both the cost as a share of list price and the returns to scale.
const K: f64 = 0.4;

/// A name, the distribution function of bills, and the best attainable ratio where a reference
/// figure exists.
type Population = (&'static str, Box<dyn Fn(f64) -> f64>, Option<f64>);

fn lognormal(median: f64, sigma: f64) -> impl Fn(f64) -> f64 {
    let distribution = LogNormal::new(median.ln(), sigma).expect("sigma is positive");
    move |x| distribution.cdf(x)
}

fn pareto(min: f64, shape: f64) -> impl Fn(f64) -> f64 {
    move |x| 1.0 - (min / x).min(1.0).powf(shape)
}

fn weibull(shape: f64) -> impl Fn(f64) -> f64 {
    move |x| 1.0 - (-x.powf(shape)).exp()
}

fn mix(
    weight: f64,
    first: impl Fn(f64) -> f64,
    second: impl Fn(f64) -> f64,
) -> impl Fn(f64) -> f64 {
    move |x| weight * first(x) + (1.0 - weight) * second(x)
}

fn reference_populations() -> Vec<Population> {
    vec![
        ("lognormal, σ 1", Box::new(lognormal(1.0, 1.0)), Some(1.177)),
        (
            "lognormal, σ 1.5",
            Box::new(lognormal(1.0, 1.5)),
            Some(1.109),
        ),
        (
            "lognormal, σ 2.5",
            Box::new(lognormal(1.0, 2.5)),
            Some(1.079),
        ),
        ("Pareto, shape 1.5", Box::new(pareto(1.0, 1.5)), Some(1.143)),
        ("Weibull, shape 0.5", Box::new(weibull(0.5)), Some(1.154)),
        (
            "log-logistic, shape 1.4",
            Box::new(|x: f64| 1.0 / (1.0 + x.powf(-1.4))),
            Some(1.080),
        ),
        (
            "two lognormal humps",
            Box::new(mix(0.8, lognormal(1.0, 0.4), lognormal(30.0, 0.4))),
            Some(1.355),
        ),
    ]
}

fn other_populations() -> Vec<Population> {
    let gamma = Gamma::new(0.3, 1.0).expect("both are positive");
    let upper_humps = mix(5.0 / 6.0, lognormal(15.0, 0.5), lognormal(200.0, 0.5));
    vec![
        ("lognormal, σ 2", Box::new(lognormal(1.0, 2.0)), None),
        ("gamma, shape 0.3", Box::new(move |x| gamma.cdf(x)), None),
        (
            "Lomax, shape 1.8",
            Box::new(|x: f64| 1.0 - (1.0 + x).powf(-1.8)),
            None,
        ),
        ("Pareto, shape 1.2", Box::new(pareto(1.0, 1.2)), None),
        (
            "Fréchet, shape 2",
            Box::new(|x: f64| (-x.powi(-2)).exp()),
            None,
        ),
        ("Weibull, shape 0.3", Box::new(weibull(0.3)), None),
        ("uniform", Box::new(|x: f64| x.min(1.0)), None),
        (
            "log-uniform over e⁹",
            Box::new(|x: f64| (x.ln() / 9.0).clamp(0.0, 1.0)),
            None,
        ),
        (
            "three lognormal humps",
            Box::new(mix(0.7, lognormal(1.0, 0.7), upper_humps)),
            None,
        ),
        (
            "lognormal with a Pareto tail",
            Box::new(mix(0.9, lognormal(1.0, 1.0), pareto(5.0, 1.4))),
            None,
        ),
        (
            "lognormal with 2% whales",
            Box::new(mix(0.98, lognormal(1.0, 1.0), lognormal(60.0, 0.8))),
            None,
        ),
    ]
}

/// Evenly spaced quantiles, scaled to a mean bill of 500 so that rounding meets everyday fees.
fn bills(cdf: &dyn Fn(f64) -> f64) -> Vec<f64> {
    let quantile = |i: usize| {
        let share = (i as f64 + 0.5) / POPULATION as f64;
        let narrow = |(low, high): (f64, f64), _| {
            let middle = 0.5 * (low + high);
            if cdf(middle.exp()) < share {
                (middle, high)
            } else {
                (low, middle)
            }
        };
        (0..40).fold((-60.0, 40.0), narrow).0.exp()
    };
    let bills: Vec<f64> = (0..POPULATION).map(quantile).collect();
    let mean = bills.iter().sum::<f64>() / POPULATION as f64;
    bills.into_iter().map(|bill| 500.0 * bill / mean).collect()
}

fn market(bills: impl Iterator<Item = f64>) -> Result<Market> {
    let lineup = Lineup::new(vec![Model::from_cost_index(
        "all".into(),
        ReturnsToScale::new(K)?,
        K,
        0.0,
    )?])?;
    Market::new(
        lineup,
        Buyers::points(bills.map(|bill| bill.powf(1.0 - K) / K).collect(), None)?,
        1.0,
        1.0 / K,
    )
}

/// Prints one row, and returns the gain captured by the plans found, that by the advice as given,
/// and the coverage.
fn measure(
    (name, cdf, best): &Population,
    samples: u64,
    splits: Option<usize>,
) -> Result<[f64; 3]> {
    let never = Interrupt::default();
    let bills = bills(cdf);
    let truth = market(bills.iter().copied())?;
    let profit = |plans: &[Plan]| {
        simulate(&truth, plans, ListPrices::Keep, &never).map(|found| found.outcome.profit)
    };
    let today = profit(&[])?;
    let mut request = TiersRequest::new(3, Format::TwoPart, ListPrices::Keep);
    // Like the reference figures: the optimum on the population, blurred so that no plan is
    // tailored to one member.
    let blurred = market(
        bills
            .iter()
            .flat_map(|bill| (-4..=4).map(move |i| bill * (0.02 * f64::from(i)).exp())),
    )?;
    let best = best.unwrap_or(profit(&best_tiers(&blurred, &request, &never)?.plans)? / today);
    request.rounding = Some(Rounding::default());

    let mut sums = [0.0; 3];
    for seed in 0..samples {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let sample = (0..SAMPLE)
            .map(|_| Customer::new(bills[rng.random_range(0..POPULATION)]))
            .collect();
        let advice =
            CustomerBase::new(sample, Some(1.0 - K), None)?.advise(&request, splits, &never)?;
        let ratio = profit(&advice.plans)? / today;
        sums[0] += ratio;
        sums[1] += if advice.verdict == Verdict::NoGain {
            1.0
        } else {
            ratio
        };
        sums[2] += f64::from(
            advice
                .validation
                .is_some_and(|range| (range.low..=range.high).contains(&ratio)),
        );
    }
    let [found, advised, coverage] = sums.map(|sum| sum / samples as f64);
    let row = [
        (found - 1.0) / (best - 1.0),
        (advised - 1.0) / (best - 1.0),
        coverage,
    ];
    println!(
        "| {name} | {best:.3} | {found:.3} | {advised:.3} | {} |",
        percents(row)
    );
    Ok(row)
}

fn percents(row: [f64; 3]) -> String {
    row.map(|share| format!("{:.0}%", 100.0 * share))
        .join(" | ")
}

fn main() -> Result<()> {
    let numbers: Vec<usize> = std::env::args()
        .filter_map(|argument| argument.parse().ok())
        .collect();
    let (samples, splits) = (
        numbers.first().map_or(50, |&samples| samples as u64),
        numbers.get(1).copied(),
    );
    println!(
        "| Population | Best attainable | Plans found | Advice as given | Gain captured, found | \
         As given | Coverage |"
    );
    println!("|---|---|---|---|---|---|---|");
    for (title, populations) in [
        ("Mean of the seven", reference_populations()),
        ("Mean of the others", other_populations()),
    ] {
        let rows = populations
            .iter()
            .map(|population| measure(population, samples, splits))
            .collect::<Result<Vec<_>>>()?;
        let means =
            std::array::from_fn(|k| rows.iter().map(|row| row[k]).sum::<f64>() / rows.len() as f64);
        println!("| **{title}** | | | | {} |", percents(means));
    }
    Ok(())
}
