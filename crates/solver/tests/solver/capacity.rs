use rand::RngExt;
use tokenmenu_solver::Market;
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::{Menu, Objective, Rationing};
use tokenmenu_solver::technology::{FineTuning, Lineup, Mix, Model, TokenClass};

use crate::extremes::extreme_buyers;
use crate::support::*;

#[test]
fn the_objective_meets_its_dual_bound_within_capacity() {
    let mut tied = 0;
    for (seed, mut rng) in cases(60) {
        let (market, objective) = (
            random_market(&mut rng),
            [Objective::Surplus, Objective::Profit][seed as usize % 2],
        );
        let free = Rationing::solve(&market, &unlimited(&market), objective, &never()).unwrap();
        let typical = free.usage.iter().flatten().copied().fold(0.0, f64::max);
        let mut capacity = unlimited(&market);
        for limit in capacity.iter_mut().flatten() {
            if rng.random_bool(0.7) {
                *limit = Some(typical * 10_f64.powf(rng.random_range(-2.5..0.0)));
            }
        }
        let found = Rationing::solve(&market, &capacity, objective, &never()).unwrap();
        tied += usize::from(!found.tied_models.is_empty());

        // No feasible plan beats the unconstrained optimum at inflated costs plus what capacity is
        // worth at them.
        let (inflated, outcome) = (found.inflated_market(), found.outcome);
        let (got, mut bound) = match objective {
            Objective::Surplus => (
                outcome.profit + outcome.buyer_surplus,
                inflated.efficient_surplus(&never()).unwrap(),
            ),
            Objective::Profit => (
                outcome.profit,
                Menu::optimal(inflated, &never()).unwrap().outcome().profit,
            ),
        };
        let classes = capacity
            .iter()
            .flatten()
            .zip(found.usage.iter().flatten())
            .zip(found.shadow_costs.iter().flatten());
        for ((limit, &usage), &shadow_cost) in
            classes.filter(|&(_, &shadow_cost)| shadow_cost > 0.0)
        {
            assert_close(usage, limit.unwrap(), 1e-6, seed);
            bound += shadow_cost * limit.unwrap();
        }
        assert_close(got, bound, 1e-6, seed);
    }
    assert!((1..40).contains(&tied), "{tied} markets had a tie");
}

#[test]
fn the_linear_prices_and_the_menu_each_use_just_the_capacity() {
    // Demand is (v/2p)², so at price p the mean usage is E[v²]/4p². For profit v = 2θ − 1.
    let market = market(
        vec![one_class("m", 0.5, 1.0, 1.0)],
        Buyers::uniform(0.0, 1.0).unwrap(),
    );
    for (objective, mean_square) in [
        (Objective::Surplus, 1.0 / 3.0),
        (Objective::Profit, 1.0_f64 / 6.0),
    ] {
        let found = Rationing::solve(&market, &[vec![Some(0.01)]], objective, &never()).unwrap();
        assert_close(
            1.0 + found.shadow_costs[0][0],
            (mean_square / 0.04).sqrt(),
            1e-11,
            "price",
        );
        assert_close(found.outcome.cost, 0.01, 1e-11, "cost");
    }
    let found =
        Rationing::solve(&market, &[vec![Some(0.01)]], Objective::Profit, &never()).unwrap();
    let menu = Menu::optimal(found.inflated_market(), &never()).unwrap();
    let mut items = menu.items(&[0.8, 1.0], &never()).unwrap();
    assert_close(
        found.true_cost(&items[1]),
        0.06,
        1e-11,
        "the top type's tokens",
    );
    assert_eq!(menu.certificate(&items, &never()).unwrap().deviation, None);
    items[0].price *= 0.9;
    assert_eq!(
        menu.certificate(&items, &never())
            .unwrap()
            .deviation
            .unwrap()
            .takes,
        Some(0.8)
    );
}

#[test]
fn a_jump_between_models_is_reported_and_the_tied_buyers_are_divided() {
    // At a price of 4 the better model ties with the other for every buyer, and all of them would
    // use 1/16.
    let models = vec![
        one_class("better", 0.5, 2.0, 1.0),
        one_class("other", 0.5, 1.0, 1.0),
    ];
    let market = market(models, Buyers::points(vec![1.0], None).unwrap());
    let found = Rationing::solve(
        &market,
        &[vec![Some(1.0 / 64.0)], vec![None]],
        Objective::Surplus,
        &never(),
    )
    .unwrap();
    assert_eq!(found.tied_models, [0, 1]);
    assert_close(found.shadow_costs[0][0], 3.0, 1e-9, "shadow cost");
    assert_close(found.usage[1][0], 0.75 / 4.0, 1e-6, "the other model");
}

/// Cobb–Douglas, with equal weights.
fn even_mix(names: &[&str], cost: f64) -> Mix {
    let classes = names.iter().map(|&name| TokenClass {
        name: name.into(),
        cost,
        weight: 1.0,
    });
    Mix::new(classes.collect(), 0.0).unwrap()
}

#[test]
fn a_sliver_of_fine_tuning_beside_a_base_is_priced_at_its_marginal_value() {
    // Quality is √X·(1 + √(a·b))^¼, and type 2 buys X = 1. The first unit of fine-tuning is worth
    // 1/2 to him and costs 2·√(p·q). With b four times a, p is four times q.
    let tuning = FineTuning {
        returns: 0.25,
        base: 1.0,
        mix: even_mix(&["a", "b"], 0.01),
    };
    let inference = even_mix(&["x"], 1.0);
    let model = Model::new("m".into(), returns(0.5), 1.0, inference, Some(tuning)).unwrap();
    let market = market(vec![model], Buyers::points(vec![2.0], None).unwrap());
    for sliver in [1e-8, 1e-10, 1e-12, 1e-15, 1e-25] {
        let capacity = [vec![None, Some(sliver), Some(4.0 * sliver)]];
        let found = Rationing::solve(&market, &capacity, Objective::Surplus, &never()).unwrap();
        assert_close(found.shadow_costs[0][1], 0.49, 1e-6, sliver);
        assert_close(found.shadow_costs[0][2], 0.115, 1e-6, sliver);
        assert_close(found.usage[0][0], 1.0, 1e-6, sliver);
        assert_close(found.usage[0][1], sliver, 1e-6, sliver);
    }
}

#[test]
fn very_many_points_agree_with_the_density_that_they_sample() {
    let models = vec![
        one_class("small", 0.4, 1.0, 0.1),
        power_model("large", 0.4, 0.2, 0.3),
    ];
    let count = 100_000;
    let points = Buyers::points(
        (0..count)
            .map(|i| (f64::from(i) + 0.5) / f64::from(count))
            .collect(),
        None,
    );
    let [sampled, exact] = [points, Buyers::uniform(0.0, 1.0)].map(|buyers| {
        let market = market(models.clone(), buyers.unwrap());
        Rationing::solve(
            &market,
            &[vec![Some(0.02)], vec![]],
            Objective::Surplus,
            &never(),
        )
        .unwrap()
    });
    assert!(
        exact.tied_models.is_empty() && exact.shadow_costs[0][0] > 0.0,
        "{:?}",
        exact.shadow_costs
    );
    assert_close(
        sampled.shadow_costs[0][0],
        exact.shadow_costs[0][0],
        1e-4,
        "shadow cost",
    );
}

#[test]
fn extreme_markets_in_any_units_follow_the_power_law() {
    for (sigma, money, tokens) in [
        (0.001, 1e12, 1.0),
        (0.5, 1e-12, 1e6_f64),
        (0.5, 1e9, 1e-6),
        (0.999, 1.0, 1.0),
    ] {
        for (name, buyers) in extreme_buyers(money) {
            let lineup = Lineup::new(vec![one_class(
                "m",
                sigma,
                tokens.powf(sigma),
                money * tokens,
            )]);
            let Ok(market) = Market::new(lineup.unwrap(), buyers, 1.0, 1.0) else {
                continue;
            };
            for objective in [Objective::Surplus, Objective::Profit] {
                let case = format!("{name}, returns {sigma}, {objective:?}");
                let free = match Rationing::solve(&market, &unlimited(&market), objective, &never())
                {
                    Ok(free) => free.usage[0][0],
                    Err(error) => {
                        assert!(
                            sigma == 0.999 && error.to_string().contains("`max`"),
                            "{case}: {error}"
                        );
                        continue;
                    }
                };
                let limit = if free > 0.0 { free / 1000.0 } else { 1.0 };
                let found = Rationing::solve(&market, &[vec![Some(limit)]], objective, &never())
                    .expect(&case);
                let rise = if free > 0.0 {
                    1000_f64.powf(1.0 - sigma) - 1.0
                } else {
                    0.0
                };
                assert_close(found.shadow_costs[0][0], rise * money * tokens, 1e-8, case);
            }
        }
    }
}
