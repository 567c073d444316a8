use rand::RngExt;
use tokenmenu_solver::buyers::{Buyers, Profile};
use tokenmenu_solver::mechanism::Menu;
use tokenmenu_solver::technology::{FineTuning, Mix, Model, TokenClass};

use crate::support::*;

/// The contract's formula, written out afresh.
fn ces(tokens: &[f64], weights: &[f64], rho: f64) -> f64 {
    let total: f64 = weights.iter().sum();
    let terms = tokens
        .iter()
        .zip(weights)
        .map(|(x, weight)| (x, weight / total));
    if rho == 0.0 {
        terms.map(|(x, w)| x.powf(w)).product()
    } else {
        terms
            .map(|(x, w)| w * x.powf(rho))
            .sum::<f64>()
            .powf(1.0 / rho)
    }
}

#[test]
fn tokens_deliver_the_quality_and_no_other_use_of_the_money_does_better() {
    for (seed, mut rng) in cases(200) {
        let (costs, weights) = (
            random_values(&mut rng, 4, 0.3, 3.0),
            random_values(&mut rng, 4, 0.2, 1.0),
        );
        let (rho, base) = (
            [0.0, 0.6, -3.0][seed as usize % 3],
            [0.0, 0.2][seed as usize % 2],
        );
        let mix = |range: std::ops::Range<usize>| {
            Mix::new(
                range
                    .map(|i| TokenClass {
                        name: i.to_string(),
                        cost: costs[i],
                        weight: weights[i],
                    })
                    .collect(),
                rho,
            )
            .unwrap()
        };
        let tuning = FineTuning {
            returns: 0.2,
            base,
            mix: mix(2..4),
        };
        let model = Model::new("m".into(), returns(0.4), 2.0, mix(0..2), Some(tuning)).unwrap();
        let quality = |x: &[f64]| {
            2.0 * ces(&x[..2], &weights[..2], rho).powf(0.4)
                * (base + ces(&x[2..], &weights[2..], rho)).powf(0.2)
        };

        let theta = rng.random_range(0.2..6.0);
        let market = market(
            vec![model.clone()],
            Buyers::points(vec![theta], None).unwrap(),
        );
        let item = Menu::optimal(&market, &never())
            .unwrap()
            .items(&[theta], &never())
            .unwrap()[0];
        let tokens = model.tokens(item.cost);
        let spend = |x: &[f64]| x.iter().zip(&costs).map(|(x, cost)| x * cost).sum::<f64>();
        assert_close(quality(&tokens), item.quality, 1e-12, seed);
        assert_close(spend(&tokens), item.cost, 1e-12, seed);
        for _ in 0..100 {
            let other: Vec<f64> = tokens
                .iter()
                .map(|x| x * rng.random_range(0.9..1.1) + rng.random_range(0.0..1e-3))
                .collect();
            assert!(
                theta * quality(&other) - spend(&other) <= theta * item.quality - item.cost,
                "{seed}"
            );
        }
    }
}

#[test]
fn aggregate_types_stay_exact_across_twelve_magnitudes() {
    for scale in [1e-6, 1.0, 1e6] {
        let profile = Profile::new(vec![scale, scale, 0.0, 0.5 * scale], None).unwrap();
        let want = scale * (0.5 + 0.25 * 0.5_f64.powi(200)).powf(0.005);
        assert_close(profile.aggregate_type(returns(0.995)), want, 1e-14, scale);
    }
    let wide = Profile::new(vec![1e-6, 1e6], None).unwrap();
    assert_close(
        wide.aggregate_type(returns(0.995)),
        1e6 * 0.5_f64.powf(0.005),
        1e-14,
        "wide",
    );
    assert_eq!(wide.token_shares(returns(0.995)), [0.0, 1.0]);
}
