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

/// Two inference classes and then two fine-tuning classes, with returns of 0.4 and 0.2.
struct Technology {
    costs: Vec<f64>,
    weights: Vec<f64>,
    rho: f64,
    base: f64,
}

impl Technology {
    fn mix(&self, positions: std::ops::Range<usize>) -> Mix {
        let classes = positions.map(|i| TokenClass {
            name: i.to_string(),
            cost: self.costs[i],
            weight: self.weights[i],
        });
        Mix::new(classes.collect(), self.rho).unwrap()
    }

    fn model(&self) -> Model {
        let tuning = FineTuning {
            returns: 0.2,
            base: self.base,
            mix: self.mix(2..4),
        };
        Model::new("m".into(), returns(0.4), 2.0, self.mix(0..2), Some(tuning)).unwrap()
    }

    fn quality(&self, tokens: &[f64]) -> f64 {
        let inference = ces(&tokens[..2], &self.weights[..2], self.rho);
        let tuning = ces(&tokens[2..], &self.weights[2..], self.rho);
        2.0 * inference.powf(0.4) * (self.base + tuning).powf(0.2)
    }

    fn spend(&self, tokens: &[f64]) -> f64 {
        tokens
            .iter()
            .zip(&self.costs)
            .map(|(amount, cost)| amount * cost)
            .sum()
    }
}

#[test]
fn tokens_deliver_the_quality_and_no_other_use_of_the_money_does_better() {
    for (seed, mut rng) in cases(200) {
        let technology = Technology {
            costs: random_values(&mut rng, 4, 0.3, 3.0),
            weights: random_values(&mut rng, 4, 0.2, 1.0),
            rho: [0.0, 0.6, -3.0][seed as usize % 3],
            base: [0.0, 0.2][seed as usize % 2],
        };
        let model = technology.model();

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
        assert_close(technology.quality(&tokens), item.quality, 1e-12, seed);
        assert_close(technology.spend(&tokens), item.cost, 1e-12, seed);
        for _ in 0..100 {
            let other: Vec<f64> = tokens
                .iter()
                .map(|x| x * rng.random_range(0.9..1.1) + rng.random_range(0.0..1e-3))
                .collect();
            assert!(
                theta * technology.quality(&other) - technology.spend(&other)
                    <= theta * item.quality - item.cost,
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
