use rand::RngExt;
use tokenmenu_solver::buyers::{Buyers, Profile};
use tokenmenu_solver::mechanism::{
    Menu, Regime, RentCondition, ScaleCertificate, Separability, TwoTypes, ValueScale,
};

use crate::extremes::sweep;
use crate::support::*;

fn pair(first: &[f64], second: &[f64], share: f64) -> [(Profile, f64); 2] {
    [(first, share), (second, 1.0 - share)]
        .map(|(values, share)| (Profile::new(values.to_vec(), None).unwrap(), share))
}

#[test]
fn two_types_have_a_third_regime() {
    let profiles = pair(&[0.6, 0.4], &[0.4, 1.0], 0.5);
    let mut menu = TwoTypes::solve(&power_model("m", 0.5, 1.0, 0.0), &profiles, &never()).unwrap();
    assert_eq!((menu.regime, menu.high), (Regime::DistortionWithoutRent, 1));
    assert_close(menu.outcome.profit, 0.10275, 1e-12, "profit");
    assert_eq!(menu.certificate(&profiles).unwrap().deviation, None);

    // The paper's rule would charge the high type more than its item is worth.
    menu.contracts[1].price += 0.04;
    assert_close(
        menu.certificate(&profiles).unwrap().deviation.unwrap().gain,
        0.04,
        1e-9,
        "overcharge",
    );
    menu.contracts[1].price -= 0.04;
    menu.contracts[0].price -= 0.01;
    assert_eq!(
        menu.certificate(&profiles)
            .unwrap()
            .deviation
            .unwrap()
            .takes,
        Some(menu.contracts[0].theta)
    );
}

/// What two tasks of equal weight, done at these `qualities`, are worth to a buyer.
fn worth(values: &[f64], qualities: [f64; 2]) -> f64 {
    (values[0] * qualities[0] + values[1] * qualities[1]) / 2.0
}

/// The profit at the highest prices at which each type takes its own item, if there are any.
fn profit_of(values: &[Vec<f64>; 2], first_share: f64, items: [[f64; 2]; 2]) -> f64 {
    let own = [0, 1].map(|i| worth(&values[i], items[i]));
    let preference = [0, 1].map(|i| own[i] - worth(&values[i], items[1 - i]));
    if preference[0] + preference[1] < -1e-15 {
        return f64::NEG_INFINITY;
    }
    let [first, second] = [0, 1].map(|i| {
        let price = own[i].min(own[1 - i] + preference[i]);
        price - (items[i][0].powi(2) + items[i][1].powi(2)) / 2.0
    });
    first_share * first + (1.0 - first_share) * second
}

#[test]
fn two_types_match_a_search_over_all_contracts() {
    let mut regimes = Vec::new();
    for (seed, mut rng) in cases(40) {
        let values = [(); 2].map(|()| random_values(&mut rng, 2, 0.05, 1.0));
        let share = rng.random_range(0.2..0.8);
        let profiles = pair(&values[0], &values[1], share);
        let menu = TwoTypes::solve(&power_model("m", 0.5, 1.0, 0.0), &profiles, &never()).unwrap();
        assert_eq!(
            menu.certificate(&profiles).unwrap().deviation,
            None,
            "{seed}"
        );
        regimes.push(menu.regime);

        let found = [0, 1].map(|i| [0, 1].map(|task| menu.contracts[i].qualities[task]));
        assert_close(
            profit_of(&values, share, found),
            menu.outcome.profit,
            1e-10,
            seed,
        );
        // The problem is concave, so nothing near or far may do better.
        for reach in [0.5, 1e-2, 1e-4].into_iter().cycle().take(6000) {
            let other =
                found.map(|item| item.map(|q| (q + rng.random_range(-reach..reach)).max(0.0)));
            assert!(
                profit_of(&values, share, other) <= menu.outcome.profit + 1e-14,
                "{seed}: {other:?}"
            );
        }
    }
    for regime in [
        Regime::FullExtraction,
        Regime::DistortionWithoutRent,
        Regime::InformationRent,
    ] {
        assert!(regimes.contains(&regime), "{regime:?} never arose");
    }
}

#[test]
fn two_types_are_certified_at_extremes() {
    let pairs = [
        ([0.6, 0.4], [0.4, 0.61]),
        ([0.9, 0.9], [0.9, 0.9]),
        ([0.0, 0.0], [0.0, 0.0]),
        ([0.0, 0.0], [1e-9, 1.0]),
    ];
    for sigma in [0.001, 0.02, 0.5, 0.999] {
        for unit in [1e-12, 1.0, 1e12] {
            for ((first, second), share) in pairs
                .into_iter()
                .flat_map(|pair| [(pair, 1e-9), (pair, 0.5)])
            {
                let profiles = pair(&first.map(|w| w * unit), &second.map(|w| w * unit), share);
                let menu =
                    TwoTypes::solve(&power_model("m", sigma, unit, 0.0), &profiles, &never())
                        .unwrap();
                assert_eq!(
                    menu.certificate(&profiles).unwrap().deviation,
                    None,
                    "{sigma} {unit} {second:?}"
                );
            }
        }
    }
}

#[test]
fn each_scale_gets_the_menu_of_its_aggregate_types() {
    for (seed, mut rng) in cases(30) {
        let models = [0, 1]
            .map(|i| random_model(&mut rng, &i.to_string(), 0.4))
            .to_vec();
        let (values, scales) = (
            random_values(&mut rng, 6, 0.1, 3.0),
            random_values(&mut rng, 3, 0.05, 1.0),
        );
        let of_values = market(
            models.clone(),
            Buyers::points(values.clone(), None).unwrap(),
        );
        let of_scales = Buyers::points(scales.clone(), None).unwrap();
        let contracts = ValueScale::solve(&of_values, &of_scales, &never()).unwrap();
        let mut profit = 0.0;
        for scale in scales {
            let types: Vec<f64> = values.iter().map(|value| value * scale.powf(0.6)).collect();
            let known = market(models.clone(), Buyers::points(types.clone(), None).unwrap());
            let menu = Menu::optimal(&known, &never()).unwrap();
            profit += menu.outcome().profit / 3.0;
            let items = contracts.items(
                &values
                    .iter()
                    .map(|&value| (value, scale))
                    .collect::<Vec<_>>(),
                &never(),
            );
            for (got, want) in items
                .unwrap()
                .iter()
                .zip(menu.items(&types, &never()).unwrap())
            {
                assert_close(got.price, want.price, 1e-10, seed);
                assert_close(got.cost, want.cost, 1e-10, seed);
            }
        }
        assert_close(
            contracts.outcome(&never()).unwrap().profit,
            profit,
            1e-10,
            seed,
        );
    }
}

fn check_uniform_scales(buyers: Buyers) -> (RentCondition, ScaleCertificate) {
    let scales = Buyers::uniform(0.0, 1.0).unwrap();
    let market = market(vec![power_model("m", 0.3, 1.0, 0.6)], buyers);
    let contracts = ValueScale::solve(&market, &scales, &never()).unwrap();
    (
        contracts.rent_condition(&never()).unwrap(),
        contracts.certificate(&never()).unwrap(),
    )
}

#[test]
fn the_rent_condition_fails_just_where_a_buyer_gains_by_claiming_more_tasks() {
    // With uniform values the rent is at most w·q/2e, and grows as s^((1−σ)·e).
    let (condition, certificate) = check_uniform_scales(Buyers::uniform(0.0, 1.0).unwrap());
    assert_close(condition.ratio, 0.35, 1e-9, "uniform");
    assert!(condition.holds && certificate.values.deviation.is_none());

    let (condition, certificate) = check_uniform_scales(
        Buyers::histogram(vec![1.0, 1.1, 3.0, 3.1], vec![50.0, 0.0, 1.0]).unwrap(),
    );
    let (own, taken) = certificate.scales.unwrap();
    assert!(
        !condition.holds && taken.unwrap() > own,
        "{condition:?} {certificate:?}"
    );
}

#[test]
fn value_and_scale_are_finite_and_certified_at_extremes() {
    let scales = Buyers::points(vec![0.0, 1e-9, 0.5, 1.0], None).unwrap();
    sweep(|market, case| {
        let contracts = ValueScale::solve(market, &scales, &never())?;
        contracts.items(&contracts.chart_types(), &never())?;
        assert!(contracts.outcome(&never())?.profit >= 0.0, "{case}");
        assert!(contracts.rent_condition(&never())?.holds, "{case}");
        assert_eq!(
            contracts.certificate(&never())?.values.deviation,
            None,
            "{case}"
        );
        Ok(())
    });
}

/// Tests `count` random buyers, whose task mix turns by the angle `tilt(size)`.
fn test_sample(rng: &mut Rng, count: usize, tilt: fn(f64) -> f64) -> Separability {
    let mut profiles = Vec::new();
    for _ in 0..count {
        let size: f64 = rng.random_range(0.0..1.0);
        let angle = rng.random_range(0.0..0.5) + tilt(size);
        let values = vec![size * angle.cos(), size * angle.sin()];
        profiles.push((Profile::new(values, None).unwrap(), 1.0));
    }
    Separability::test(returns(0.5), &profiles, &never()).unwrap()
}

#[test]
fn separability_is_rejected_when_mix_follows_size_and_seldom_otherwise() {
    let false_alarms = cases(100)
        .map(|(_, mut rng)| test_sample(&mut rng, 25, |_| 0.0))
        .filter(|test| test.p_value <= 0.05)
        .count();
    assert!(false_alarms <= 11, "{false_alarms} in 100");
    for (seed, mut rng) in cases(5) {
        assert_eq!(
            test_sample(&mut rng, 60, |size| 0.5 * size).looks_separable,
            Some(false),
            "{seed}"
        );
        // Middling buyers differ from both ends, which no plain correlation shows.
        assert_eq!(
            test_sample(&mut rng, 100, |size| 2.0 * (size - 0.5).abs()).looks_separable,
            Some(false),
            "{seed}"
        );
        assert_eq!(
            test_sample(&mut rng, 3, |size| size).looks_separable,
            None,
            "{seed}"
        );
    }
}
