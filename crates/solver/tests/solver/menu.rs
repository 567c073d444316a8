use rand::RngExt;
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::{Deviation, Item, Menu};
use tokenmenu_solver::{Error, Interrupt, Market};

use crate::support::*;

fn profit(market: &Market) -> f64 {
    Menu::optimal(market, &never()).unwrap().outcome().profit
}

#[test]
fn nobody_prefers_another_item_or_loses_and_profit_is_below_the_surplus() {
    for (seed, mut rng) in cases(300) {
        let market = random_market(&mut rng);
        let menu = Menu::optimal(&market, &never()).unwrap();
        let types = [menu.chart_types(), random_values(&mut rng, 20, 0.0, 12.0)].concat();
        let items = menu.items(&types, &never()).unwrap();
        for own in &items {
            let surplus = own.theta * own.quality - own.price;
            assert!(
                own.buyer_surplus >= 0.0 && (surplus - own.buyer_surplus).abs() <= 1e-9 * own.price,
                "{seed}: {own:?}"
            );
            for other in &items {
                let gain = own.theta * other.quality - other.price - surplus;
                assert!(
                    gain <= 1e-9 * own.theta * own.quality.max(other.quality),
                    "{seed}: {own:?} wants {other:?}"
                );
            }
        }
        let outcome = menu.outcome();
        let bound = market.efficient_surplus(&never()).unwrap() * (1.0 + 1e-9);
        assert!(
            outcome.profit > 0.0 && outcome.profit + outcome.buyer_surplus <= bound,
            "{seed}: {outcome:?}"
        );
        assert_eq!(
            menu.certificate(&items, &never()).unwrap().deviation,
            None,
            "{seed}"
        );
    }
}

/// C = Q².
fn quadratic(buyers: Buyers) -> Market {
    market(vec![power_model("m", 0.5, 1.0, 0.0)], buyers)
}

/// The worst deviation once the price of the item at `position` is changed.
fn mispriced(menu: &Menu, honest: &[Item], position: usize, change: f64) -> Deviation {
    let mut items = honest.to_vec();
    items[position].price += change;
    let certificate = menu.certificate(&items, &never()).unwrap();
    certificate.deviation.unwrap()
}

#[test]
fn the_certificate_catches_a_broken_menu() {
    for buyers in [
        Buyers::uniform(0.0, 1.0),
        Buyers::points(vec![0.6, 0.8, 0.9, 1.0], None),
    ] {
        let market = quadratic(buyers.unwrap());
        let menu = Menu::optimal(&market, &never()).unwrap();
        let honest = menu.items(&[0.8, 0.9, 1.0], &never()).unwrap();
        let undercut = mispriced(&menu, &honest, 1, -0.02);
        assert!(
            undercut.takes == Some(0.9) && undercut.gain > 0.015 && undercut.gain < 0.020_001,
            "{undercut:?}"
        );
        let overpriced = mispriced(&menu, &honest, 2, 1.0);
        assert!(
            overpriced.theta == 1.0 && overpriced.gain > 0.99,
            "{overpriced:?}"
        );
    }
}

/// The least cost among models with returns to scale of 0.4, each a cost index and returns to
/// fine-tuning.
fn least_cost(specs: &[(f64, f64)], quality: f64) -> f64 {
    specs
        .iter()
        .map(|(index, tuning)| index * quality.powf(1.0 / (0.4 + tuning)))
        .fold(f64::INFINITY, f64::min)
}

/// Every rising assignment of qualities from a grid, priced so that each type just prefers its own.
#[test]
fn points_and_several_models_match_exhaustive_search() {
    for (seed, mut rng) in cases(40) {
        let specs = [
            (rng.random_range(0.45..0.55), 0.0),
            (rng.random_range(0.5..0.6), 0.15),
            (rng.random_range(0.65..0.75), 0.3),
        ];
        let mut types = random_values(&mut rng, 5, 0.8, 2.2);
        types.sort_by(f64::total_cmp);
        let weights = random_values(&mut rng, 5, 0.1, 1.0);
        let total: f64 = weights.iter().sum();

        let qualities: Vec<f64> = (0..=20_000)
            .map(|i| 10.0 * (f64::from(i) / 20_000.0).powi(2))
            .collect();
        let mut best = vec![0.0; qualities.len()];
        for i in 0..5 {
            let rent = types.get(i + 1).map_or(0.0, |next| {
                (next - types[i]) * weights[i + 1..].iter().sum::<f64>()
            });
            let mut below = f64::NEG_INFINITY;
            for (slot, &q) in best.iter_mut().zip(&qualities) {
                below = below.max(*slot);
                *slot = below
                    + (weights[i] * (types[i] * q - least_cost(&specs, q)) - rent * q) / total;
            }
        }
        let models = specs
            .iter()
            .map(|(index, tuning)| power_model(&tuning.to_string(), 0.4, *index, *tuning))
            .collect();
        let found = profit(&market(
            models,
            Buyers::points(types, Some(weights)).unwrap(),
        ));
        assert_close(found, best.into_iter().fold(0.0, f64::max), 1e-6, seed);
    }
}

#[test]
fn ironed_histograms_match_a_fine_grid_of_points() {
    for (seed, mut rng) in cases(12) {
        let weights: Vec<f64> = (0..6)
            .map(|i| {
                if i == 3 && seed % 2 == 0 {
                    0.0
                } else {
                    rng.random_range(0.0_f64..2.0).powi(3)
                }
            })
            .collect();
        let models = random_models(&mut rng);
        let exact = market(
            models.clone(),
            Buyers::histogram((1..=7).map(f64::from).collect(), weights.clone()).unwrap(),
        );
        let [coarse, fine] = [2000, 4000].map(|per_bin: usize| {
            let cells =
                (0..6 * per_bin).map(|i| (1.0 + i as f64 / per_bin as f64, weights[i / per_bin]));
            let (values, weights) = cells.unzip();
            profit(&market(
                models.clone(),
                Buyers::points(values, Some(weights)).unwrap(),
            ))
        });
        // The grid's error is first order, so extrapolation removes it.
        assert_close(profit(&exact), 2.0 * fine - coarse, 1e-6, seed);
    }
}

#[test]
fn quality_does_not_fall_where_only_a_faint_tail_is_left() {
    let parts = vec![
        (0.5, Buyers::uniform(0.53, 1.107).unwrap()),
        (0.04, Buyers::lognormal(-1.667, 0.063, None).unwrap()),
    ];
    let market = market(
        vec![power_model("m", 0.5, 1.0, 0.0)],
        Buyers::mixture(parts).unwrap(),
    );
    let menu = Menu::optimal(&market, &never()).unwrap();
    let items = menu
        .items(&[1.106, 1.107_f64.next_down(), 1.107, 1.108, 2.0], &never())
        .unwrap();
    assert!(items.is_sorted_by_key(|item| item.quality), "{items:?}");
    assert_eq!(menu.certificate(&items, &never()).unwrap().deviation, None);
}

#[test]
fn a_pool_too_small_for_any_grid_is_found() {
    let buyers = Buyers::histogram(vec![0.0, 3.0, 4.0], vec![3.0, 1.0 - 1e-6]).unwrap();
    let market = market(vec![power_model("m", 0.5, 1.0, 0.0)], buyers);
    let menu = Menu::optimal(&market, &never()).unwrap();
    let pools: Vec<_> = menu.pooling().collect();
    assert!(
        pools.len() == 1
            && pools[0].from < 3.0
            && pools[0].to > 3.0
            && pools[0].to - pools[0].from < 1e-5,
        "{pools:?}"
    );
}

/// With C = Q², profit is E[φ²]/4 and the efficient surplus E[θ²]/4.
#[test]
fn unbounded_tails_match_closed_forms() {
    for alpha in [2.0001, 2.05, 3.0, 40.0] {
        let market = quadratic(Buyers::pareto(1.0, alpha, None).unwrap());
        let surplus = alpha / (alpha - 2.0) / 4.0;
        assert_close(
            market.efficient_surplus(&never()).unwrap(),
            surplus,
            1e-8,
            alpha,
        );
        assert_close(
            profit(&market),
            surplus * (1.0 - 1.0 / alpha).powi(2),
            1e-8,
            alpha,
        );
    }
    for sigma in [1e-6, 0.5, 3.0, 6.0] {
        let market = quadratic(Buyers::lognormal(0.0, sigma, None).unwrap());
        assert_close(
            market.efficient_surplus(&never()).unwrap(),
            (2.0 * sigma * sigma).exp() / 4.0,
            1e-8,
            sigma,
        );
    }
    assert_close(
        profit(&quadratic(Buyers::exponential(3.0, None).unwrap())),
        4.5 / 1f64.exp(),
        1e-10,
        "exponential",
    );
    for (a, b) in [(0.05, 0.05), (0.5, 3.0), (3.0, 0.01), (1e6, 2e6)] {
        let surplus = quadratic(Buyers::beta(a, b, 0.0, 1.0).unwrap())
            .efficient_surplus(&never())
            .unwrap();
        assert_close(
            surplus,
            a * (a + 1.0) / (a + b) / (a + b + 1.0) / 4.0,
            1e-8,
            format_args!("beta {a} {b}"),
        );
    }
}

#[test]
fn a_switch_jumps_by_the_ratio_in_the_paper() {
    let models = vec![
        power_model("small", 0.4, 0.5, 0.0),
        power_model("dud", 0.4, 3.0, 0.1),
        power_model("large", 0.4, 0.7, 0.3),
    ];
    let market = market(models, Buyers::uniform(0.0, 3.0).unwrap());
    let menu = Menu::optimal(&market, &never()).unwrap();
    let [switch] = menu.model_switches()[..] else {
        panic!("one switch")
    };
    let sides = menu
        .items(&[switch.theta * (1.0 - 1e-10), switch.theta], &never())
        .unwrap();
    assert_eq!(
        (switch.from, switch.to, sides[0].model, sides[1].model),
        (0, 2, Some(0), Some(2))
    );
    assert_close(
        sides[1].quality / sides[0].quality,
        0.6 / 0.3,
        1e-8,
        "quality ratio",
    );
    assert_close(
        switch.quality_jump,
        sides[1].quality - sides[0].quality,
        1e-8,
        "quality jump",
    );
    assert_close(
        switch.price_jump,
        sides[1].price - sides[0].price,
        1e-8,
        "price jump",
    );
    assert!(menu.unused_models() == [1] && !market.lineup().is_ever_best(1));
}

#[test]
fn a_raised_interrupt_stops_the_work() {
    let interrupt = Interrupt::default();
    interrupt.raise();
    let market = market(
        vec![power_model("m", 0.5, 1.0, 0.0)],
        Buyers::uniform(0.0, 1.0).unwrap(),
    );
    assert_eq!(
        Menu::optimal(&market, &interrupt).unwrap_err(),
        Error::Interrupted
    );
}
