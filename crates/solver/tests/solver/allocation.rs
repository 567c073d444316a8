use rand::RngExt;
use tokenmenu_solver::buyers::Profile;
use tokenmenu_solver::mechanism::Allocation;
use tokenmenu_solver::technology::{LeastCost, Lineup, Model};

use crate::support::*;

/// C(Q) = cost_index · Q^(1/(sigma + tuning)).
struct Law {
    sigma: f64,
    cost_index: f64,
    tuning: f64,
}

impl Law {
    fn random(rng: &mut Rng) -> Self {
        Self {
            sigma: [0.2, 0.45, 0.7][rng.random_range(0..3)],
            cost_index: rng.random_range(0.5..1.0),
            tuning: rng.random_range(0.0..0.1),
        }
    }
}

/// The surplus when each task goes to the model that its digit of `assignment` names.
fn surplus_of_assignment(laws: &[Law], values: &[f64], assignment: usize) -> f64 {
    let mut surplus = 0.0;
    for (model, law) in laws.iter().enumerate() {
        let mut demand = 0.0;
        for (task, value) in values.iter().enumerate() {
            if assignment / laws.len().pow(task as u32) % laws.len() == model {
                demand += value.powf(1.0 / (1.0 - law.sigma)) / values.len() as f64;
            }
        }
        let theta = demand.powf(1.0 - law.sigma);
        let gamma = law.sigma + law.tuning;
        let quality = (theta * gamma / law.cost_index).powf(gamma / (1.0 - gamma));
        surplus += (1.0 - gamma) * theta * quality;
    }
    surplus
}

#[test]
fn the_efficient_split_matches_every_assignment_of_tasks_to_models() {
    for (seed, mut rng) in cases(150) {
        let (count, kinds) = (rng.random_range(1..8), rng.random_range(1..4_usize));
        let values = random_values(&mut rng, count, 0.0, 3.0);
        let laws: Vec<Law> = (0..kinds).map(|_| Law::random(&mut rng)).collect();
        let models: Vec<Model> = laws
            .iter()
            .enumerate()
            .map(|(i, law)| power_model(&i.to_string(), law.sigma, law.cost_index, law.tuning))
            .collect();
        let want = (0..kinds.pow(count as u32))
            .map(|assignment| surplus_of_assignment(&laws, &values, assignment))
            .fold(0.0, f64::max);
        let found = Allocation::efficient(
            &models,
            &Profile::new(values.clone(), None).unwrap(),
            &never(),
        )
        .unwrap();
        assert_close(found.value - found.cost, want, 1e-11, seed);
        let by_task: f64 = found
            .parts
            .iter()
            .map(|part| values[part.task] * part.quality / count as f64)
            .sum();
        assert_close(by_task, found.value, 1e-11, seed);
    }
}

/// The most that a task of this `value` gains on any model, at these token prices.
fn best_surplus(value: f64, sigmas: &[f64], prices: &[f64]) -> f64 {
    let mut best: f64 = 0.0;
    for (sigma, price) in sigmas.iter().zip(prices) {
        let quality = (value * sigma / price).powf(sigma / (1.0 - sigma));
        best = best.max((1.0 - sigma) * value * quality);
    }
    best
}

#[test]
fn budgets_are_used_up_and_their_value_meets_the_dual_bound() {
    for (seed, mut rng) in cases(300) {
        let (count, kinds) = (rng.random_range(1..9), rng.random_range(1..6));
        let values: Vec<f64> = (0..count)
            .map(|_| f64::from(rng.random_range(1..12)) / 4.0)
            .collect();
        let sigmas: Vec<f64> = (0..kinds)
            .map(|_| [0.1, 0.3, 0.5, 0.8][rng.random_range(0..4)])
            .collect();
        let models: Vec<Model> = sigmas
            .iter()
            .enumerate()
            .map(|(i, &sigma)| one_class(&i.to_string(), sigma, 1.0, 1.0))
            .collect();
        let budgets: Vec<Vec<f64>> = (0..kinds)
            .map(|_| random_values(&mut rng, 1, 0.5, 5.0))
            .collect();
        let profile = Profile::new(values.clone(), None).unwrap();
        let found = Allocation::of_budgets(&models, &profile, &budgets, &never()).unwrap();

        let (mut value, mut spent, mut done) = (0.0, vec![0.0; kinds], vec![0.0; count]);
        for part in &found.parts {
            let mass = part.share / count as f64;
            value += mass
                * values[part.task]
                * (part.token_share * budgets[part.model][0] / mass).powf(sigmas[part.model]);
            spent[part.model] += part.token_share;
            done[part.task] += part.share;
        }
        assert!(
            spent.iter().chain(&done).all(|total| *total < 1.0 + 1e-9),
            "{seed}: {spent:?} {done:?}"
        );
        assert_close(found.value, value, 1e-9, seed);

        // At any token prices, no allocation beats the budgets' worth plus each task's best
        // surplus.
        let prices: Vec<f64> = found
            .models
            .iter()
            .map(|used| sigmas[used.model] * used.value / used.tokens[0])
            .collect();
        let surplus: f64 = values
            .iter()
            .map(|&value| best_surplus(value, &sigmas, &prices) / count as f64)
            .sum();
        let worth: f64 = prices
            .iter()
            .zip(&budgets)
            .map(|(price, budget)| price * budget[0])
            .sum();
        assert_close(found.value, worth + surplus, 1e-9, seed);
    }
}

#[test]
fn common_returns_give_the_type_times_the_combined_quality_even_at_extremes() {
    for sigma in [0.001, 0.5, 0.999] {
        for unit in [1e-12, 1.0, 1e12] {
            let profile = Profile::new(
                vec![0.0, 1e-6 * unit, 0.99 * unit, unit],
                Some(vec![1.0, 5.0, 1.0, 1e-3]),
            )
            .unwrap();
            let models = [
                one_class("0", sigma, 1.0, 1.0),
                one_class("1", sigma, 1.0, 1.0),
                one_class("2", sigma, 1.0, 1.0),
            ];
            let found = Allocation::of_budgets(
                &models,
                &profile,
                &[vec![2e9], vec![0.0], vec![5e9]],
                &never(),
            )
            .unwrap();
            let want = profile.aggregate_type(returns(sigma)) * 7e9_f64.powf(sigma);
            assert_close(found.value, want, 1e-10, format_args!("{sigma} {unit}"));
        }
    }
    let nothing = Profile::new(vec![0.0; 2], None).unwrap();
    assert_eq!(
        Allocation::efficient(&[one_class("0", 0.5, 1.0, 1.0)], &nothing, &never()).unwrap(),
        Allocation::default()
    );
}

fn cost_at(lineup: &Lineup, quality: f64, scale: f64) -> LeastCost {
    lineup.least_cost(quality, scale).unwrap()
}

#[test]
fn cost_is_rising_and_convex_in_quality_and_falls_with_scale() {
    for (seed, mut rng) in cases(100) {
        let lineup = Lineup::new(vec![random_model(&mut rng, "m", 0.4)]).unwrap();
        let (quality, scale) = (rng.random_range(0.1..5.0), rng.random_range(0.1..1.0));
        let here = cost_at(&lineup, quality, scale);
        let more = cost_at(&lineup, quality * 1.1, scale);
        let wider = cost_at(&lineup, quality, scale * 1.1);
        let just_above = cost_at(&lineup, quality + 1e-6, scale);
        let just_below = cost_at(&lineup, quality - 1e-6, scale);
        let slope = (just_above.cost - just_below.cost) / 2e-6;
        assert_close(here.marginal_cost, slope, 1e-6, seed);
        assert!(
            more.marginal_cost > here.marginal_cost
                && cost_at(&lineup, 0.0, scale).marginal_cost == 0.0,
            "{seed}"
        );
        assert!(
            wider.cost < here.cost && wider.marginal_cost < here.marginal_cost,
            "{seed}"
        );

        // The tokens for that cost, valued by the gain function, give the quality back.
        let (model, whole) = (&lineup.models()[0], cost_at(&lineup, quality, 1.0));
        let profile = Profile::new(vec![1.0], None).unwrap();
        let used = Allocation::of_budgets(
            lineup.models(),
            &profile,
            &[model.tokens(whole.cost)],
            &never(),
        )
        .unwrap();
        assert_close(used.value, quality, 1e-11, seed);
        let law = model.cost_law().unwrap();
        if quality >= law.from_quality {
            assert_close(
                law.cost_index * quality.powf(law.returns.recip()) - law.base_worth,
                whole.cost,
                1e-11,
                seed,
            );
        }
    }
}
