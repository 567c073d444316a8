//! Seeded random markets, and small helpers.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::technology::{FineTuning, Lineup, Mix, Model, ReturnsToScale, TokenClass};
use tokenmenu_solver::{Interrupt, Market};

pub(crate) type Rng = ChaCha8Rng;

/// One generator for each of `count` cases, with its seed for failure messages.
pub(crate) fn cases(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    (0..count).map(|seed| (seed, Rng::seed_from_u64(seed)))
}

pub(crate) fn never() -> Interrupt {
    Interrupt::default()
}

#[track_caller]
pub(crate) fn assert_close(got: f64, want: f64, tolerance: f64, what: impl std::fmt::Display) {
    assert!(
        (got - want).abs() <= tolerance * want.abs() + 1e-300,
        "{what}: got {got}, want {want}"
    );
}

pub(crate) fn returns(sigma: f64) -> ReturnsToScale {
    ReturnsToScale::new(sigma).unwrap()
}

/// C(Q) = cost_index · Q^(1/(sigma + tuning)).
pub(crate) fn power_model(name: &str, sigma: f64, cost_index: f64, tuning: f64) -> Model {
    Model::from_cost_index(name.into(), returns(sigma), cost_index, tuning).unwrap()
}

/// Quality is multiplier · tokens^sigma.
pub(crate) fn one_class(name: &str, sigma: f64, multiplier: f64, cost: f64) -> Model {
    let mix = Mix::new(
        vec![TokenClass {
            name: "tokens".into(),
            cost,
            weight: 1.0,
        }],
        0.0,
    )
    .unwrap();
    Model::new(name.into(), returns(sigma), multiplier, mix, None).unwrap()
}

pub(crate) fn market(models: Vec<Model>, buyers: Buyers) -> Market {
    Market::new(Lineup::new(models).unwrap(), buyers, 1.0, 2.5).unwrap()
}

pub(crate) fn random_mix(rng: &mut Rng, prefix: &str) -> Mix {
    let classes = (0..rng.random_range(1..4))
        .map(|i| TokenClass {
            name: format!("{prefix}{i}"),
            cost: rng.random_range(0.3..3.0),
            weight: rng.random_range(0.2..1.0),
        })
        .collect();
    Mix::new(classes, [0.0, 0.5, -2.0][rng.random_range(0..3)]).unwrap()
}

/// Token classes, and perhaps fine-tuning with or without a base. Total returns stay under
/// `sigma` + 0.25.
pub(crate) fn random_model(rng: &mut Rng, name: &str, sigma: f64) -> Model {
    let tuning = rng.random_bool(0.7).then(|| FineTuning {
        returns: rng.random_range(0.05..0.25),
        base: if rng.random_bool(0.5) {
            rng.random_range(0.01..0.5)
        } else {
            0.0
        },
        mix: random_mix(rng, "tune"),
    });
    Model::new(
        name.into(),
        returns(sigma),
        rng.random_range(1.5..4.0),
        random_mix(rng, "infer"),
        tuning,
    )
    .unwrap()
}

pub(crate) fn random_models(rng: &mut Rng) -> Vec<Model> {
    let sigma = rng.random_range(0.2..0.5);
    (0..rng.random_range(1..4))
        .map(|i| random_model(rng, &format!("model{i}"), sigma))
        .collect()
}

pub(crate) fn random_values(rng: &mut Rng, count: usize, low: f64, high: f64) -> Vec<f64> {
    (0..count).map(|_| rng.random_range(low..high)).collect()
}

/// One continuous family, with a finite profit up to total returns of 0.75.
pub(crate) fn random_family(rng: &mut Rng) -> Buyers {
    let (low, width) = (
        if rng.random_bool(0.5) {
            0.0
        } else {
            rng.random_range(0.1..3.0)
        },
        rng.random_range(0.2..3.0),
    );
    let max = rng.random_bool(0.3).then_some(low + width + 1.0);
    match rng.random_range(0..6) {
        0 => Buyers::uniform(low, low + width),
        1 => Buyers::beta(
            rng.random_range(0.4..8.0),
            rng.random_range(0.4..8.0),
            low,
            low + width,
        ),
        2 => Buyers::lognormal(
            rng.random_range(-1.0..1.0),
            rng.random_range(0.05..0.8),
            max,
        ),
        3 => Buyers::exponential(width / 2.0, max),
        4 => Buyers::pareto(low + 0.3, rng.random_range(4.5..9.0), max),
        _ => {
            let bins = rng.random_range(2..7);
            let weights = (0..bins).map(|i| {
                if i > 0 && rng.random_bool(0.2) {
                    0.0
                } else {
                    rng.random_range(0.1..5.0)
                }
            });
            Buyers::histogram(
                (0..=bins)
                    .map(|i| low + width * f64::from(i) / 2.0)
                    .collect(),
                weights.collect(),
            )
        }
    }
    .unwrap()
}

/// A family, a mixture or points.
pub(crate) fn random_buyers(rng: &mut Rng) -> Buyers {
    match rng.random_range(0..3) {
        0 => random_family(rng),
        1 => Buyers::mixture(
            (0..rng.random_range(2..4))
                .map(|_| (rng.random_range(0.05..1.0), random_family(rng)))
                .collect(),
        )
        .unwrap(),
        _ => {
            let count = rng.random_range(1..30);
            Buyers::points(
                random_values(rng, count, 0.1, 5.0),
                Some(random_values(rng, count, 0.1, 1.0)),
            )
            .unwrap()
        }
    }
}

pub(crate) fn random_market(rng: &mut Rng) -> Market {
    market(random_models(rng), random_buyers(rng))
}

/// The seeds of a sweep: the first `count`, or those that `SWEEP_SEEDS` gives, as in `1000..5000`.
pub(crate) fn sweep_cases(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let seeds = std::env::var("SWEEP_SEEDS").map_or(0..count, |range| {
        let (from, to) = range.split_once("..").expect("a range such as 1000..5000");
        from.parse().unwrap()..to.parse().unwrap()
    });
    seeds.map(|seed| (seed, Rng::seed_from_u64(seed)))
}

/// Ten to a random power between `low` and `high`.
pub(crate) fn random_magnitude(rng: &mut Rng, low: f64, high: f64) -> f64 {
    10_f64.powf(rng.random_range(low..high))
}

/// No capacity on any class of `market`.
pub(crate) fn unlimited(market: &Market) -> Vec<Vec<Option<f64>>> {
    market
        .lineup()
        .models()
        .iter()
        .map(|model| vec![None; model.classes().count()])
        .collect()
}
