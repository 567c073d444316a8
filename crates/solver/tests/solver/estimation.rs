use rand::RngExt;
use tokenmenu_solver::estimation::{
    ElasticityFit, Estimate, PriceChange, Run, Runs, TechnologyFit, Verdict,
};

use crate::support::*;

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * rng.random_range(1e-12..1.0_f64).ln()).sqrt()
        * rng.random_range(0.0..std::f64::consts::TAU).cos()
}

fn covers(estimate: Option<Estimate>, truth: f64) -> bool {
    let (low, high) = estimate.unwrap().interval.unwrap();
    (low..=high).contains(&truth)
}

/// One model's runs. The classes after the first `inference_classes` are for fine-tuning.
fn runs(
    tokens: Vec<Vec<f64>>,
    inference_classes: usize,
    mut score: impl FnMut(&[f64]) -> f64,
) -> Runs {
    let classes = (0..tokens[0].len()).map(|i| format!("class{i}")).collect();
    let runs = tokens
        .into_iter()
        .map(|tokens| Run {
            model: 0,
            score: score(&tokens),
            tokens,
        })
        .collect();
    Runs {
        classes,
        inference_classes,
        models: 1,
        runs,
    }
}

fn random_tokens(rng: &mut Rng, count: usize, classes: usize) -> Vec<Vec<f64>> {
    (0..count)
        .map(|_| {
            (0..classes)
                .map(|i| (12.0 - i as f64 + 1.2 * normal(rng)).exp())
                .collect()
        })
        .collect()
}

fn fit(data: &Runs) -> TechnologyFit {
    TechnologyFit::new(data, None, &never()).unwrap()
}

/// A customer with an elasticity of 1.8 and growth of 1.2. Those whose price stays are the noisier.
fn random_change(rng: &mut Rng, price_stays: bool) -> PriceChange {
    let (price, spread): (f64, f64) = if price_stays { (1.0, 0.3) } else { (0.7, 0.1) };
    let usage = (2.0 * normal(rng)).exp();
    let noise = spread * normal(rng);
    PriceChange {
        prices: [5.0, 5.0 * price],
        usage: [usage, usage * 1.2 * price.powf(-1.8) * noise.exp()],
    }
}

#[test]
fn the_elasticity_interval_covers_the_truth_95_times_in_100() {
    let mut covered = 0;
    for (_, mut rng) in cases(400) {
        let changes: Vec<_> = (0..40).map(|i| random_change(&mut rng, i < 10)).collect();
        let found = ElasticityFit::new(&changes, None, &never()).unwrap();
        covered += usize::from(covers(found.elasticity, 1.8));
    }
    assert!((360..=392).contains(&covered), "{covered} of 400");
}

/// Each change is the price and the usage after, where both were 1 before.
fn fit_changes(changes: &[(f64, f64)], growth: Option<f64>) -> ElasticityFit {
    let changes: Vec<_> = changes
        .iter()
        .map(|&(p, u)| PriceChange {
            prices: [1.0, p],
            usage: [1.0, u],
        })
        .collect();
    ElasticityFit::new(&changes, growth, &never()).unwrap()
}

#[test]
fn elasticity_says_when_it_is_hidden_or_too_low_for_the_model() {
    assert_eq!(
        fit_changes(&[(1.0, 2.0), (1.0, 3.0)], None).verdict,
        Verdict::NotIdentified
    );
    assert_eq!(
        fit_changes(&[(2.0, 0.8), (2.0, 0.81), (2.0, 0.79)], None).verdict,
        Verdict::ContradictsModel
    );
    let single = fit_changes(&[(0.5, 8.0), (0.5, 0.0)], Some(2.0));
    assert_eq!(
        (single.verdict, single.goodness.observations),
        (Verdict::Inconclusive, 1)
    );
    assert_close(single.returns_to_scale.unwrap().value, 0.5, 1e-9, "returns");
    assert!(
        single
            .findings
            .iter()
            .any(|finding| finding.contains("1 of 2")),
        "{:?}",
        single.findings
    );
}

#[test]
fn exact_scores_give_back_every_parameter() {
    for (seed, mut rng) in cases(12) {
        let (sigma, weight, rho) = (
            rng.random_range(0.1..0.6),
            rng.random_range(0.2..0.8),
            [-1.5, 0.5, -0.3][seed as usize % 3],
        );
        let mut tokens = random_tokens(&mut rng, 30, 3);
        tokens.iter_mut().step_by(5).for_each(|run| run[2] = 0.0);
        let found = fit(&runs(tokens, 2, |x| {
            3.0 * (weight * x[0].powf(rho) + (1.0 - weight) * x[1].powf(rho)).powf(sigma / rho)
                * (4000.0 + x[2]).powf(0.15)
        }));
        assert_eq!(
            found.verdict,
            Verdict::Identified,
            "{seed}: {:?}",
            found.findings
        );
        let (mix, tuning) = (&found.inference, found.fine_tuning.as_ref().unwrap());
        let estimates = [
            mix.returns,
            mix.weights[0],
            mix.substitution,
            tuning.returns,
            found.base,
            found.multipliers[0],
        ];
        for (got, want) in estimates
            .into_iter()
            .zip([sigma, weight, rho, 0.15, 4000.0, 3.0])
        {
            assert_close(got.unwrap().value, want, 1e-6, seed);
        }
    }
}

#[test]
fn the_technology_intervals_cover_the_truth_95_times_in_100() {
    let mut covered = [0; 3];
    for (_, mut rng) in cases(200) {
        let tokens = random_tokens(&mut rng, 40, 2);
        let mix = fit(&runs(tokens, 2, |x| {
            (0.4 / x[0].sqrt() + 0.6 / x[1].sqrt()).powf(-0.7) * (0.05 * normal(&mut rng)).exp()
        }))
        .inference;
        for (i, hit) in [
            covers(mix.returns, 0.35),
            covers(mix.weights[0], 0.4),
            covers(mix.substitution, -0.5),
        ]
        .into_iter()
        .enumerate()
        {
            covered[i] += usize::from(hit);
        }
    }
    assert!(
        covered.iter().all(|count| (182..=198).contains(count)),
        "{covered:?} of 200"
    );
}

fn doubling_budgets(classes: usize) -> Vec<Vec<f64>> {
    (0..12).map(|i| vec![2_f64.powi(i); classes]).collect()
}

#[test]
fn technology_says_what_the_runs_cannot_show_and_what_they_contradict() {
    let fixed_mix = fit(&runs(doubling_budgets(2), 2, |x| x[0].powf(0.4)));
    assert_close(
        fixed_mix.inference.returns.unwrap().value,
        0.4,
        1e-9,
        "returns",
    );
    assert_eq!(
        (
            fixed_mix.inference.weights,
            fixed_mix.inference.substitution
        ),
        (vec![None, None], None)
    );

    let mut one_run_each = runs(doubling_budgets(1), 1, |x| x[0].powf(0.4));
    one_run_each.models = 12;
    one_run_each
        .runs
        .iter_mut()
        .enumerate()
        .for_each(|(i, run)| run.model = i);
    assert_eq!(fit(&one_run_each).verdict, Verdict::NotIdentified);

    let spread = random_tokens(&mut cases(1).next().unwrap().1, 20, 2);
    for (data, words) in [
        (
            runs(doubling_budgets(1), 1, |x| x[0].powf(1.2)),
            "no diminishing returns",
        ),
        (
            runs(doubling_budgets(1), 1, |x| x[0].powf(-0.2)),
            "do not raise",
        ),
        (
            runs(doubling_budgets(1), 1, |x| x[0] / (30.0 + x[0])),
            "level off",
        ),
        (
            runs(spread.clone(), 2, |x| x[0].powf(0.5) * x[1].powf(-0.2)),
            "`class1` tokens go with a lower score",
        ),
        (
            runs(spread, 1, |x| x[0].powf(0.7) * x[1].powf(0.6)),
            "two returns together",
        ),
    ] {
        let found = fit(&data);
        assert_eq!(found.verdict, Verdict::ContradictsModel, "{words}");
        assert!(
            found.findings.concat().contains(words),
            "{words}: {:?}",
            found.findings
        );
    }
}

/// Budgets of 2, 4, 8, … tokens, with three runs at each. `ln_score` takes the log of the budget.
fn noisy_runs(rng: &mut Rng, noise: f64, ln_score: impl Fn(f64) -> f64) -> Runs {
    let budgets = (0..30).map(|i| vec![2_f64.powi(1 + i / 3)]).collect();
    runs(budgets, 1, |tokens| {
        (ln_score(tokens[0].ln()) + noise * normal(rng)).exp()
    })
}

/// How many of 400 noisy samples of `ln_score` get a finding with `words` in it.
fn samples_found_to(words: &str, ln_score: impl Fn(f64) -> f64) -> usize {
    let mut count = 0;
    for (_, mut rng) in cases(400) {
        let found = fit(&noisy_runs(&mut rng, 0.05, &ln_score));
        if found.findings.concat().contains(words) {
            assert_eq!(found.verdict, Verdict::ContradictsModel);
            count += 1;
        }
    }
    count
}

#[test]
fn the_residuals_are_those_of_the_regression_line() {
    // In logs the runs are (0, 0), (1, 1), (2, 1) and (3, 2). Their line is 0.1 + 0.6·x, which
    // misses by 0.1 twice and by 0.3 twice: a sum of squares of 0.2, out of 2.
    let mut ln_scores = [0.0_f64, 1.0, 1.0, 2.0].into_iter();
    let budgets = (0..4).map(|x| vec![f64::from(x).exp()]).collect();
    let found = fit(&runs(budgets, 1, |_| ln_scores.next().unwrap().exp()));

    let goodness = found.goodness;
    assert_eq!((goodness.observations, goodness.degrees_of_freedom), (4, 2));
    assert_close(goodness.r_squared.unwrap(), 0.9, 1e-9, "R²");
    let noise = (0.2_f64 / 2.0).sqrt();
    assert_close(goodness.residual_sd.unwrap(), noise, 1e-9, "noise");
}

#[test]
fn the_residuals_of_a_price_change_are_measured_from_the_growth_that_is_assumed() {
    // At half the price, log usage grows by 1, 2 and 3: by 2 on average, with misses of ±1.
    let changes = [1.0_f64, 2.0, 3.0].map(|growth| PriceChange {
        prices: [2.0, 1.0],
        usage: [1.0, growth.exp()],
    });
    let goodness = ElasticityFit::new(&changes, None, &never())
        .unwrap()
        .goodness;
    assert_close(goodness.residual_sd.unwrap(), 1.0, 1e-9, "noise");
    assert_close(goodness.r_squared.unwrap(), 1.0 - 2.0 / 14.0, 1e-9, "R²");
}

#[test]
fn the_residual_test_rejects_a_true_power_law_about_once_in_100() {
    // At a rate of 1%, more than 10 in 400 has a chance of 0.3%. At 5%, so few has one of 1%.
    let rejected = samples_found_to("the model is a power law", |x| 0.4 * x);
    assert!(rejected <= 10, "{rejected} of 400");
}

#[test]
fn the_residual_test_sees_a_slight_bend_either_way_through_noise() {
    // The bend's standard error is 0.05/√(3·528·ln⁴2) = 0.0026, so ±0.015 is 5.7 of them. Student's
    // t at 1% is 2.8, which leaves it unseen about once in 100.
    for (bend, words) in [(0.015, "steepen"), (-0.015, "level off")] {
        let seen = samples_found_to(words, |x| 0.4 * x + bend * x * x);
        assert!(seen >= 390, "{words}: {seen} of 400");
    }
}
