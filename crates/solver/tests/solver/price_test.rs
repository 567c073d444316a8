//! Price tests on generated usage, in which a known elasticity is planted.

use rand::RngExt;
use tokenmenu_solver::advice::RobustRequest;
use tokenmenu_solver::behaviour::{CustomerMonth, Pricing, Seller, Worlds};
use tokenmenu_solver::estimation::price_test::{
    Evidence, TestPlan, TestReading, TestRun, TestVerdict,
};
use tokenmenu_solver::plans::{Format, ListPrices, TiersRequest};

use crate::support::{Rng, assert_close, cases, never};

const BEFORE: usize = 4;
const MONTHS: usize = 6;

/// Heavy-tailed months of heavy-tailed customers, a tenth of them idle.
fn usage(rng: &mut Rng, customers: usize, months: usize) -> Vec<Vec<f64>> {
    let mut all = Vec::new();
    for _ in 0..customers {
        let size = 100.0 * logistic(rng, 0.45).exp();
        let months =
            (0..months).map(|_| size * logistic(rng, 0.3).exp() * f64::from(rng.random_bool(0.9)));
        all.push(months.collect());
    }
    all
}

fn logistic(rng: &mut Rng, scale: f64) -> f64 {
    let share = rng.random_range(1e-4..1.0 - 1e-4_f64);
    scale * (share / (1.0 - share)).ln()
}

fn seller(usage: &[Vec<f64>], months: usize) -> Seller {
    let customers = usage.iter().map(|own| {
        let months = own[..months].iter();
        months
            .map(|&used| CustomerMonth::new(used, 0.4 * used))
            .collect()
    });
    Seller::new(Pricing::list_prices(), months, customers).unwrap()
}

fn coin_tosses(rng: &mut Rng, customers: usize, price: f64) -> Vec<Option<f64>> {
    let tosses = (0..customers).map(|_| Some(if rng.random_bool(0.5) { price } else { 1.0 }));
    tosses.collect()
}

/// Plants an elasticity, which may depend on a customer's earlier usage, and reads it.
fn read(
    usage: &[Vec<f64>],
    prices: &[Option<f64>],
    elasticity: impl Fn(f64) -> f64,
) -> TestReading {
    let mut usage = usage.to_vec();
    let months = usage[0].len();
    for (own, price) in usage.iter_mut().zip(prices) {
        let size = own[..months - 2].iter().sum::<f64>() / (months - 2) as f64;
        for used in &mut own[months - 2..] {
            *used *= price.unwrap_or(1.0).powf(-elasticity(size));
        }
    }
    let run = TestRun::new(months - 2..months);
    seller(&usage, months)
        .read_test(prices, &run, &never())
        .unwrap()
}

#[test]
fn intervals_hold_nineteen_times_in_twenty_and_their_width_is_foreseen() {
    let (mut held, mut squares, mut foreseen, mut unbalanced) = (0, 0.0, 0.0, 0);
    for (seed, mut rng) in cases(200) {
        let usage = usage(&mut rng, 150, MONTHS);
        let (truth, price) = (
            [0.0, 0.7, 2.0][seed as usize % 3],
            [0.8, 1.25][seed as usize % 2],
        );
        let reading = read(&usage, &coin_tosses(&mut rng, 150, price), |_| truth);
        let elasticity = reading.elasticity;
        held += usize::from((elasticity.low..=elasticity.high).contains(&truth));
        unbalanced += usize::from(reading.evidence == Evidence::Unbalanced);
        squares += (elasticity.estimate - truth).powi(2) / 200.0;
        let plan = TestPlan::new(1.0 - price, 2);
        foreseen += seller(&usage, BEFORE).foreseen_error(&plan).unwrap() / 200.0;
    }
    assert!(
        (184..=198).contains(&held) && unbalanced <= 3,
        "{held} {unbalanced}"
    );
    assert!(
        (0.8..1.25).contains(&(foreseen / squares.sqrt())),
        "{foreseen} {}",
        squares.sqrt()
    );
}

#[test]
fn an_assignment_is_balanced_fair_and_reproducible() {
    let (_, mut rng) = cases(1).next().unwrap();
    let usage: Vec<Vec<f64>> = (0..20)
        .map(|_| vec![rng.random_range(1.0..99.0); 3])
        .collect();
    let seller = seller(&usage, 3);
    for share in [0.5, 0.3] {
        let mut times_tested = [0.0; 20];
        let mut plan = TestPlan::new(0.25, 2);
        for seed in 0..400 {
            (plan.share, plan.seed) = (share, seed);
            let design = seller.design_test(&plan, &never()).unwrap();
            let tested = (0..20).filter(|&at| design.price_multiples[at] == Some(0.75));
            assert_eq!(tested.clone().count() as f64, 20.0 * share);
            tested.for_each(|at| times_tested[at] += 1.0);
        }
        assert!(
            times_tested
                .iter()
                .all(|times| (times / 400.0 - share).abs() < 0.09)
        );
        assert_eq!(
            seller.design_test(&plan, &never()),
            seller.design_test(&plan, &never())
        );
    }
}

#[test]
fn the_cost_of_a_test_follows_the_demand_curve() {
    let design =
        seller(&vec![vec![100.0; 3]; 10], 3).design_test(&TestPlan::new(0.25, 2), &never());
    let design = design.unwrap();
    // Five customers for two months, at a margin of 35 in place of 60.
    let [least, most] = [1.8, 0.5].map(|e| 10.0 * (60.0 - 35.0 * 0.875_f64.powf(-2.0 * e)));
    assert_close(design.least_cost, least, 1e-12, "best world");
    assert_close(design.most_cost, most, 1e-12, "worst world");
}

#[test]
fn a_weak_test_is_worth_little_and_is_told_what_it_needs() {
    let (_, mut rng) = cases(1).next().unwrap();
    let seller = seller(&usage(&mut rng, 400, BEFORE), BEFORE);
    let [weak, strong] = [0.02, 0.4].map(|discount| {
        seller
            .design_test(&TestPlan::new(discount, 2), &never())
            .unwrap()
    });
    assert_eq!(weak.verdict, TestVerdict::TooWeak);
    assert!(strong.needed.is_none() && strong.worth > 4.0 * weak.worth);
    let enough = TestPlan::new(weak.needed.unwrap().discount.unwrap(), 2);
    assert!((0.27..=0.3).contains(&seller.foreseen_error(&enough).unwrap()));
}

#[test]
fn sizes_that_disagree_customers_who_stop_and_unfair_arms_are_noticed() {
    let (_, mut rng) = cases(1).next().unwrap();
    let mut usage = usage(&mut rng, 3000, MONTHS);
    let prices = coin_tosses(&mut rng, 3000, 1.3);
    let by_size = read(&usage, &prices, |size| if size > 150.0 { 2.0 } else { 0.3 });
    assert!(by_size.sizes_disagree && by_size.by_size[2].elasticity.low > 1.3);

    let by_fame: Vec<_> = usage
        .iter()
        .map(|own| Some(if own[0] > 100.0 { 0.8 } else { 1.0 }))
        .collect();
    assert_eq!(
        read(&usage, &by_fame, |_| 1.0).evidence,
        Evidence::Unbalanced
    );

    // Those who stay use the same, so dropping those who stop would find no response at all.
    for (own, price) in usage.iter_mut().zip(&prices) {
        if *price != Some(1.0) && rng.random_bool(0.2) {
            own[BEFORE..].fill(0.0);
        }
    }
    let stopped = read(&usage, &prices, |_| 0.0);
    let difference = stopped.stopping.unwrap().difference;
    assert!(stopped.elasticity.low > 0.8 && difference.low < 0.18 && 0.18 < difference.high);
}

#[test]
fn a_change_with_no_control_allows_for_growth_and_for_the_sellers_swings() {
    let (mut held, mut widths) = (0, [0.0; 2]);
    for (seed, mut rng) in cases(80) {
        let mut usage = usage(&mut rng, 200, 12);
        let swing = [0.02, 0.15][seed as usize % 2];
        for month in 0..12 {
            let common = (0.05 * month as f64 + logistic(&mut rng, swing)).exp();
            usage.iter_mut().for_each(|own| own[month] *= common);
        }
        let reading = read(&usage, &[Some(0.7); 200], |_| 1.2);
        assert_eq!(reading.evidence, Evidence::Uncontrolled);
        held += usize::from((reading.elasticity.low..=reading.elasticity.high).contains(&1.2));
        widths[seed as usize % 2] += reading.elasticity.standard_error;
    }
    assert!(
        held >= 73 && widths[1] > 2.0 * widths[0],
        "{held} {widths:?}"
    );
}

#[test]
fn after_a_strong_test_advice_earns_more_in_the_true_world() {
    let (_, mut rng) = cases(1).next().unwrap();
    let usage = usage(&mut rng, 5000, 10);
    let (past, year) = (seller(&usage, BEFORE), seller(&usage, 10));
    let test: Vec<Vec<f64>> = usage.iter().map(|own| own[..MONTHS].to_vec()).collect();
    let prices = past
        .design_test(&TestPlan::new(0.25, 2), &never())
        .unwrap()
        .price_multiples;
    let mut request = RobustRequest::new(TiersRequest::new(3, Format::TwoPart, ListPrices::Keep));
    let unsure = past.advise(&request, &never()).unwrap().best;
    assert!(unsure.is_some());

    for truth in [0.5, 1.8] {
        let measured = read(&test, &prices, |_| truth).elasticity;
        request.worlds = Worlds::default()
            .after_measuring(measured.estimate, measured.standard_error, 0.75)
            .unwrap();
        let sure = past.advise(&request, &never()).unwrap().best;
        let true_worlds = Worlds::with_elasticity(truth).unwrap();
        let [before, after] = [&unsure, &sure].map(|advice| {
            let today = Pricing::list_prices();
            let pricing = advice.as_ref().map_or(&today, |advice| &advice.pricing);
            let changes = year.profit_changes_from(MONTHS, pricing, &true_worlds, &never());
            changes.unwrap().iter().sum::<f64>()
        });
        assert!(after > before, "at {truth}: {after} against {before}");
    }
}

#[test]
fn missing_rows_are_not_taken_for_a_response() {
    let (_, mut rng) = cases(1).next().unwrap();
    let mut usage = vec![vec![100.0; MONTHS]; 100];
    let prices = coin_tosses(&mut rng, 100, 0.75);
    usage
        .iter_mut()
        .for_each(|own| own[BEFORE - 2..BEFORE].fill(0.0));
    // With no response, a quarter off loses a quarter of a month's 10,000.
    assert_close(
        read(&usage, &prices, |_| 0.0).profit_change.estimate,
        -2500.0,
        1e-3,
        "gap",
    );

    for (own, price) in usage.iter_mut().zip(&prices) {
        if *price == Some(1.0) {
            own[BEFORE..].fill(0.0);
        }
    }
    let refusal =
        seller(&usage, MONTHS).read_test(&prices, &TestRun::new(BEFORE..MONTHS), &never());
    assert!(refusal.unwrap_err().to_string().contains("both arms"));
}

#[test]
fn a_strong_result_overrules_a_range_that_had_ruled_it_out() {
    let narrow = Worlds::with_elasticity_range(0.5, 0.8).unwrap();
    let after = narrow.after_measuring(5.0, 0.1, 1.0).unwrap();
    assert!(
        after
            .elasticities()
            .iter()
            .all(|one| (one - 5.0).abs() < 0.3),
        "{after:?}"
    );
}
