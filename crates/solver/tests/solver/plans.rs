use rand::RngExt;
use tokenmenu_solver::Market;
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::Menu;
use tokenmenu_solver::plans::{FindingKind, ListPrices, Overage, Plan, audit, simulate};
use tokenmenu_solver::technology::Lineup;

use crate::support::*;

pub(crate) fn plan(name: &str, fee: f64, included: f64, rate: Option<f64>) -> Plan {
    Plan::new(
        name.into(),
        fee,
        included,
        rate.map_or(Overage::Blocked, Overage::ListMultiple),
    )
    .unwrap()
}

fn random_plans(rng: &mut Rng) -> Vec<Plan> {
    let one = |i: usize| {
        let included = if rng.random_bool(0.3) {
            0.0
        } else {
            rng.random_range(0.1..6.0)
        };
        let rate = rng.random_bool(0.7).then(|| rng.random_range(0.4..1.3));
        plan(
            &i.to_string(),
            rng.random_range(0.05..0.5) + 0.5 * included,
            included,
            rate,
        )
    };
    (0..4).map(one).collect()
}

/// The buyer tries every plan, model and amount on a fine grid.
#[test]
fn the_simulator_agrees_with_brute_force() {
    for (seed, mut rng) in cases(25) {
        let specs = [(0.5, 0.0), (rng.random_range(0.55..0.7), 0.2)];
        let (plans, theta) = (random_plans(&mut rng), rng.random_range(0.3..4.0));
        let list_prices = if seed % 2 == 0 {
            ListPrices::Keep
        } else {
            ListPrices::Replace
        };
        let mut best = (0.0, 0.0);
        for plan in plans
            .iter()
            .chain((list_prices == ListPrices::Keep).then_some(&plan("list", 0.0, 0.0, Some(1.0))))
        {
            for usage in
                (0..200_000).map(|i| plan.included() + 100.0 * (f64::from(i) / 2e5).powi(2))
            {
                let bill = match plan.overage() {
                    Overage::ListMultiple(rate) => plan.fee() + rate * (usage - plan.included()),
                    Overage::Blocked if usage == plan.included() => plan.fee(),
                    Overage::Blocked => break,
                };
                let quality = specs
                    .iter()
                    .map(|(index, tuning)| (usage / 2.5 / index).powf(0.4 + tuning))
                    .fold(0.0, f64::max);
                if theta * quality - bill > best.0 {
                    best = (theta * quality - bill, bill);
                }
            }
        }
        let models = specs
            .iter()
            .map(|(index, tuning)| power_model(&tuning.to_string(), 0.4, *index, *tuning))
            .collect();
        let market = market(models, Buyers::points(vec![theta], None).unwrap());
        let outcome = simulate(&market, &plans, list_prices, &never())
            .unwrap()
            .outcome;
        assert_close(outcome.buyer_surplus, best.0, 1e-7, seed);
        assert_close(outcome.revenue, best.1, 1e-3, seed);
    }
}

#[test]
fn continuous_buyers_agree_with_a_fine_grid_and_stay_below_the_optimum() {
    for (seed, mut rng) in cases(20) {
        let (models, plans) = (random_models(&mut rng), random_plans(&mut rng));
        let smooth = market(models.clone(), Buyers::uniform(0.0, 3.0).unwrap());
        let grid = market(
            models,
            Buyers::points(
                (0..30_000).map(|i| (f64::from(i) + 0.5) / 1e4).collect(),
                None,
            )
            .unwrap(),
        );
        for list_prices in [ListPrices::Keep, ListPrices::Replace] {
            let [got, want] = [&smooth, &grid]
                .map(|market| simulate(market, &plans, list_prices, &never()).unwrap());
            assert_close(got.outcome.revenue, want.outcome.revenue, 2e-4, seed);
            assert_close(got.outcome.cost, want.outcome.cost, 2e-4, seed);
            assert_close(
                got.outcome.buyer_surplus,
                want.outcome.buyer_surplus,
                1e-6,
                seed,
            );
            assert!(
                got.plans
                    .iter()
                    .zip(&want.plans)
                    .all(|(a, b)| (a.share - b.share).abs() < 1e-4),
                "{seed}"
            );
            assert!(
                got.outcome.profit <= Menu::optimal(&smooth, &never()).unwrap().outcome().profit,
                "{seed}"
            );
        }
    }
}

#[test]
fn a_tied_buyer_takes_what_earns_the_seller_more() {
    let market = market(
        vec![power_model("m", 0.5, 1.0, 0.0)],
        Buyers::points(vec![2.0], None).unwrap(),
    );
    // 2.5 of usage is a quality of 1, which is worth 2.
    let served = |fee: f64| {
        simulate(
            &market,
            &[plan("p", fee, 2.5, None)],
            ListPrices::Replace,
            &never(),
        )
        .unwrap()
        .outcome
        .served_share
    };
    assert_eq!([served(2.0 + 1e-9), served(2.0 + 1e-8)], [1.0, 0.0]);
    // Here he is tied on a plan that loses money.
    let losing = simulate(
        &market,
        &[plan("p", 8.0, 40.0, None)],
        ListPrices::Replace,
        &never(),
    )
    .unwrap();
    assert_eq!(losing.outcome.served_share, 0.0);
}

#[test]
fn a_plan_pays_off_where_its_bill_crosses_the_others() {
    let plans = [
        plan("small", 20.0, 0.0, Some(0.8)),
        plan("large", 100.0, 0.0, Some(0.6)),
        plan("cap", 50.0, 40.0, None),
    ];
    assert_close(
        plans[0].pays_off_from().unwrap(),
        100.0,
        1e-12,
        "against list prices",
    );
    assert_close(
        plans[1].pays_off_from().unwrap(),
        250.0,
        1e-12,
        "against list prices",
    );
    assert_close(
        plans[1].cheapest_from(&plans, ListPrices::Keep).unwrap(),
        400.0,
        1e-12,
        "against the small plan",
    );
    assert_eq!(
        (plans[2].pays_off_from(), plans[2].discount()),
        (None, Some(-0.25))
    );
    assert_eq!(
        plan("commit", 70.0, 100.0, Some(0.7)).pays_off_from(),
        Some(70.0)
    );
}

#[test]
fn the_audit_finds_each_fault_and_no_other() {
    let market = market(
        vec![power_model("m", 0.5, 0.4, 0.0)],
        Buyers::uniform(0.0, 20.0).unwrap(),
    );
    let found = |plans: &[Plan]| {
        let simulation = simulate(&market, plans, ListPrices::Replace, &never()).unwrap();
        audit(plans, ListPrices::Replace, 2.5, &simulation)
            .into_iter()
            .map(|f| (f.kind, f.plan, f.other))
            .collect::<Vec<_>>()
    };
    let small = plan("small", 10.0, 10.0, None);
    assert_eq!(found(&[small.clone(), plan("large", 40.0, 50.0, None)]), []);
    assert_eq!(
        found(&[small.clone(), plan("worse", 11.0, 10.0, None)]),
        [
            (FindingKind::Unpicked, 1, None),
            (FindingKind::Dominated, 1, Some(0))
        ]
    );
    assert_eq!(
        found(&[plan("generous", 10.0, 50.0, None)]),
        [(FindingKind::LosesMoney, 0, None)]
    );
    assert_eq!(
        found(&[small.clone(), plan("large", 31.0, 30.0, None)]),
        [
            (FindingKind::Undercut, 1, Some(0)),
            (FindingKind::UnitPriceRises, 1, Some(0))
        ]
    );
    assert_eq!(
        found(&[small, plan("large", 26.0, 25.0, None)]),
        [(FindingKind::UnitPriceRises, 1, Some(0))]
    );
}

#[test]
fn an_offer_reports_totals_and_the_model_that_most_of_its_buyers_use() {
    let models = vec![
        power_model("small", 0.5, 1.0, 0.0),
        power_model("large", 0.5, 1.0, 0.3),
    ];
    let [mostly_low, mostly_high] = [[3.0, 1.0], [1.0, 3.0]].map(|weights| {
        let buyers = Buyers::points(vec![0.01, 100.0], Some(weights.to_vec())).unwrap();
        let market = Market::new(Lineup::new(models.clone()).unwrap(), buyers, 10.0, 2.0).unwrap();
        simulate(&market, &[], ListPrices::Keep, &never()).unwrap()
    });
    assert_eq!(mostly_low.list_prices.model, Some(0));
    assert_eq!(mostly_high.list_prices.model, Some(1));
    assert_eq!(mostly_low.list_prices.cost, mostly_low.outcome.cost);
    assert_eq!(mostly_low.list_prices.revenue, mostly_low.outcome.revenue);
}
