use rand::RngExt;
use rand::seq::SliceRandom;
use tokenmenu_solver::Error;
use tokenmenu_solver::advice::{Advice, Customer, CustomerBase, FittedBuyers, Verdict};
use tokenmenu_solver::plans::{Format, ListPrices, Rounding, TiersRequest};

use crate::plans::plan;
use crate::support::*;

fn lognormal_bills(rng: &mut Rng, count: usize, sigma: f64) -> Vec<f64> {
    let normal = |_| {
        (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt()
            * (std::f64::consts::TAU * rng.random::<f64>()).cos()
    };
    (0..count)
        .map(normal)
        .map(|z| 200.0 * (sigma * z).exp())
        .collect()
}

fn base(bills: &[f64], elasticity: Option<f64>) -> CustomerBase {
    CustomerBase::new(
        bills.iter().copied().map(Customer::new).collect(),
        Some(0.6),
        elasticity,
    )
    .unwrap()
}

fn request() -> TiersRequest {
    let mut request = TiersRequest::new(3, Format::TwoPart, ListPrices::Keep);
    request.rounding = Some(Rounding::default());
    request
}

fn advise(bills: &[f64]) -> Advice {
    base(bills, None)
        .advise(&request(), Some(3), &never())
        .unwrap()
}

/// At a rate r and elasticity ε, a customer who used L uses L·r^(−ε), and gains L·(r^(1−ε) − 1)/(ε
/// − 1) before the fee.
#[test]
fn each_customer_follows_the_demand_curve_at_its_own_cost() {
    let customer = |bill: f64, cost: f64| {
        let mut customer = Customer::new(bill);
        customer.cost = Some(cost);
        customer
    };
    let base = CustomerBase::new(
        vec![
            customer(10.0, 5.0),
            customer(0.0, 0.0),
            customer(1000.0, 300.0),
        ],
        None,
        Some(2.0),
    )
    .unwrap();
    assert_close(base.calibration().margin(), 705.0 / 1010.0, 1e-14, "margin");
    let found = base
        .assess(
            &[plan("p", 100.0, 0.0, Some(0.8))],
            ListPrices::Keep,
            &never(),
        )
        .unwrap();
    let [small, idle, large] = found.customers[..] else {
        panic!("three customers")
    };
    assert_eq!(
        (small.plan, small.bill, idle.bill, large.plan),
        (None, 10.0, 0.0, Some(0))
    );
    for (got, want) in [
        (large.usage, 1562.5),
        (large.bill, 1350.0),
        (large.surplus_change, 150.0),
        (large.profit_change, 1350.0 - 0.3 * 1562.5 - 700.0),
        (found.profit_change.fees, 100.0),
        (found.profit_change.discounts, -200.0),
        (found.profit_change.extra_usage, 0.5 * 562.5),
    ] {
        assert_close(got, want, 1e-12, want);
    }
}

#[test]
fn the_parts_of_a_profit_change_add_up() {
    for (seed, mut rng) in cases(20) {
        let base = base(
            &lognormal_bills(&mut rng, 50, 1.5),
            Some(rng.random_range(1.1..3.0)),
        );
        let plans = [
            plan("cap", 150.0, 120.0, None),
            plan("over", 500.0, 600.0, Some(1.1)),
            plan("rate", 900.0, 0.0, Some(0.7)),
        ];
        let today = base
            .assess(&[], ListPrices::Keep, &never())
            .unwrap()
            .simulation
            .outcome
            .profit;
        let found = base.assess(&plans, ListPrices::Replace, &never()).unwrap();
        let parts = found.profit_change;
        let total = parts.fees + parts.discounts + parts.extra_usage + parts.customers_lost;
        assert_close(today + total, found.simulation.outcome.profit, 1e-12, seed);
    }
}

/// One customer who takes the plan at any elasticity: the plan breaks even where fee + L(r −
/// k)·r^(−ε) = L(1 − k).
#[test]
fn the_break_even_elasticity_matches_the_closed_form() {
    let risk = base(&[1000.0], None)
        .risk(
            &[plan("p", 50.0, 0.0, Some(0.8))],
            ListPrices::Keep,
            &never(),
        )
        .unwrap();
    assert_close(
        risk.break_even_elasticity.unwrap(),
        (550.0_f64 / 400.0).ln() / 1.25_f64.ln(),
        1e-4,
        "break-even",
    );
    assert_eq!(risk.by_elasticity[0].elasticity, 1.1);
    assert_close(
        risk.by_elasticity[0].profit_ratio,
        (50.0 + 400.0 * 1.25_f64.powf(1.1)) / 600.0,
        1e-12,
        "at 1.1",
    );
}

#[test]
fn a_large_sample_recovers_its_population_and_the_attainable_gain() {
    let (_, mut rng) = cases(1).next().unwrap();
    let advice = advise(&lognormal_bills(&mut rng, 20_000, 1.0));
    let FittedBuyers::Histogram { edges, weights } = &advice.buyers else {
        panic!("a smooth population")
    };
    let ln_bills = edges
        .windows(2)
        .map(|bin| (0.2 * (bin[0] + bin[1])).ln() / 0.6);
    let above = |z: f64| {
        ln_bills
            .clone()
            .zip(weights)
            .filter(|(y, _)| *y > 200_f64.ln() + z)
            .map(|(_, w)| w)
            .sum::<f64>()
    };
    assert_close(above(0.0), 0.5, 0.05, "above the median");
    assert_close(above(2.0), 0.02275, 0.15, "two deviations up");
    // The best three plans earn 1.177 of today's profit on this population.
    let validation = advice.validation.unwrap();
    assert!(
        advice.verdict == Verdict::Firm
            && validation.low < 1.177
            && 1.177 < validation.high
            && validation.high < 1.19,
        "{validation:?}"
    );
}

#[test]
fn advice_ignores_order_and_threads() {
    let (_, mut rng) = cases(1).next().unwrap();
    let mut bills = lognormal_bills(&mut rng, 200, 1.5);
    let first = advise(&bills);
    bills.shuffle(&mut rng);
    for threads in [1, 5] {
        assert_eq!(
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| advise(&bills)),
            first
        );
    }
}

#[test]
fn awkward_samples_get_finite_advice() {
    let (_, mut rng) = cases(1).next().unwrap();
    let ordinary = lognormal_bills(&mut rng, 60, 1.0);
    let samples = [
        vec![20.0; 100],
        [vec![20.0; 99], vec![1e9]].concat(),
        [vec![1e-300; 40], ordinary.clone()].concat(),
        [vec![5.0; 500], vec![50.0; 100], vec![500.0; 20]].concat(),
        ordinary.iter().map(|bill| bill * 1e-9).collect(),
        ordinary.iter().map(|bill| bill * 1e15).collect(),
        lognormal_bills(&mut rng, 30, 12.0),
    ];
    for (i, bills) in samples.iter().enumerate() {
        for (margin, elasticity) in [
            (0.6, None),
            (0.001, None),
            (0.999, None),
            (0.6, Some(1.001)),
            (0.9, Some(30.0)),
        ] {
            let base = CustomerBase::new(
                bills.iter().copied().map(Customer::new).collect(),
                Some(margin),
                elasticity,
            )
            .unwrap();
            let advice = base
                .advise(&request(), Some(1), &never())
                .unwrap_or_else(|error| panic!("{i} {margin} {elasticity:?}: {error}"));
            let validation = advice.validation.unwrap();
            assert!(
                validation.low.is_finite() && validation.high.is_finite(),
                "{i} {margin}"
            );
        }
    }
    // Equal customers lose nearly all their surplus to one plan.
    assert!(advise(&samples[0]).validation.unwrap().profit_ratio > 1.3);
}

#[test]
fn few_customers_or_no_gain_keep_todays_prices() {
    let (_, mut rng) = cases(1).next().unwrap();
    let few = advise(&lognormal_bills(&mut rng, 29, 1.0));
    assert!(
        few.verdict == Verdict::TooFewCustomers && few.validation.is_none() && few.plans.is_empty()
    );

    let mut timid = request();
    timid.limits.min_rate = Some(0.995);
    assert_eq!(
        base(&lognormal_bills(&mut rng, 100, 1.0), None)
            .advise(&timid, Some(1), &never())
            .unwrap()
            .verdict,
        Verdict::NoGain
    );
}

#[test]
fn what_existing_plans_earn_is_not_counted_as_gain() {
    let (_, mut rng) = cases(1).next().unwrap();
    let base = base(&lognormal_bills(&mut rng, 200, 1.0), None);
    let mut request = request();
    request.limits.existing_plans = vec![plan("Old", 150.0, 0.0, Some(0.7))];
    let alone = base
        .validate(&request.limits.existing_plans, ListPrices::Keep, &never())
        .unwrap()
        .profit_ratio;
    let [none, two] = [1, 3].map(|count| {
        request.count = count;
        base.advise(&request, Some(1), &never()).unwrap()
    });
    assert!(
        alone > 1.1
            && none.verdict == Verdict::NoGain
            && none.validation.unwrap().profit_ratio == 1.0,
        "{alone}"
    );
    assert!(
        two.validation.unwrap().profit_ratio < 1.06,
        "{:?}",
        two.validation
    );
}

#[test]
fn bad_calibrations_point_at_their_cause() {
    let pointer = |bill: f64, margin, elasticity| match CustomerBase::new(
        vec![Customer::new(bill)],
        margin,
        elasticity,
    ) {
        Err(Error::Invalid { pointer, .. }) => pointer,
        other => panic!("{other:?}"),
    };
    assert_eq!(pointer(1.0, None, None), "/margin");
    assert_eq!(pointer(1.0, Some(60.0), None), "/margin");
    assert_eq!(pointer(1.0, Some(0.6), Some(-1.5)), "/elasticity");
    assert_eq!(pointer(0.0, Some(0.6), None), "/customers");
    assert_eq!(pointer(f64::NAN, Some(0.6), None), "/customers/0");
}
