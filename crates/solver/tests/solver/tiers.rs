use std::ops::Range;

use rand::RngExt;
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::Menu;
use tokenmenu_solver::plans::{
    Format, ListPrices, Overage, Plan, Rounding, Tiers, TiersRequest, best_tiers, simulate,
};
use tokenmenu_solver::{Error, Market};

use crate::plans::plan;
use crate::support::*;

const FORMATS: [Format; 3] = [Format::MaxSpend, Format::TwoPart, Format::MinSpend];
const BOTH: [ListPrices; 2] = [ListPrices::Keep, ListPrices::Replace];

fn solve(market: &Market, request: &TiersRequest) -> Tiers {
    best_tiers(market, request, &never()).unwrap()
}

fn profit(market: &Market, plans: &[Plan], list_prices: ListPrices) -> f64 {
    simulate(market, plans, list_prices, &never())
        .unwrap()
        .outcome
        .profit
}

/// Returns of 1/2 and cost index 0.4, so that list prices make a type θ spend θ²/4.
fn square_root(buyers: Buyers) -> Market {
    market(vec![power_model("m", 0.5, 0.4, 0.0)], buyers)
}

fn golden_section(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..80 {
        let step = 0.382 * (high - low);
        if f(low + step) < f(high - step) {
            low += step
        } else {
            high -= step
        }
    }
    low
}

/// What a plan does for one type in [`square_root`], before its fee.
struct Use {
    surplus: f64,
    margin: f64,
}

/// `size` is a cap on quality, or a rate.
fn use_of(format: Format, theta: f64, size: f64) -> Use {
    match format {
        Format::MaxSpend => Use {
            surplus: theta * size,
            margin: -0.4 * size * size,
        },
        _ => Use {
            surplus: theta * theta / 4.0 / size,
            margin: (size - 0.4) * theta * theta / 4.0 / (size * size),
        },
    }
}

/// What the plan for the types at positions `run` adds to profit, at this `size`.
fn earned(types: &[f64], weights: &[f64], run: Range<usize>, format: Format, size: f64) -> f64 {
    let from_start: f64 = weights[run.start..].iter().sum();
    let mut earned = from_start * use_of(format, types[run.start], size).surplus;
    if let Some(&next) = types.get(run.end) {
        earned -= weights[run.end..].iter().sum::<f64>() * use_of(format, next, size).surplus;
    }
    for i in run {
        earned += weights[i] * use_of(format, types[i], size).margin;
    }
    earned
}

/// Tries every set of cutoffs. Given them, profit is a sum over plans, so each plan's size is found
/// on its own; the simulator then judges the result, which also catches sizes that fail to rise.
fn exhaustive(
    types: &[f64],
    weights: &[f64],
    count: u32,
    format: Format,
    list_prices: ListPrices,
) -> f64 {
    let market = square_root(Buyers::points(types.to_vec(), Some(weights.to_vec())).unwrap());
    let mut best = profit(&market, &[], list_prices);
    for set in (1_u32..1 << types.len()).filter(|set| set.count_ones() <= count) {
        let cutoffs: Vec<usize> = (0..types.len()).filter(|i| set >> i & 1 == 1).collect();
        let mut plans = Vec::new();
        let mut fee = 0.0;
        let mut size_below = (list_prices == ListPrices::Keep).then_some(1.0);
        for (i, &start) in cutoffs.iter().enumerate() {
            let end = cutoffs.get(i + 1).copied().unwrap_or(types.len());
            let ln_size = golden_section(
                |ln_size| earned(types, weights, start..end, format, ln_size.exp()),
                -6.0,
                6.0,
            );
            let size = ln_size.exp();
            let surplus_below =
                size_below.map_or(0.0, |below| use_of(format, types[start], below).surplus);
            fee += use_of(format, types[start], size).surplus - surplus_below;
            size_below = Some(size);
            let (included, rate) = if format == Format::MaxSpend {
                (size * size, None)
            } else {
                (0.0, Some(size))
            };
            plans.push(plan(&start.to_string(), fee.max(0.0), included, rate));
        }
        best = best.max(profit(&market, &plans, list_prices));
    }
    best
}

#[test]
fn exact_tiers_equal_exhaustive_search() {
    for (seed, mut rng) in cases(30) {
        let mut types: Vec<f64> = random_values(&mut rng, 8, -0.5, 1.5)
            .into_iter()
            .map(f64::exp)
            .collect();
        types.sort_by(f64::total_cmp);
        let weights = random_values(&mut rng, 8, 0.05, 1.0);
        let market = square_root(Buyers::points(types.clone(), Some(weights.clone())).unwrap());
        for (format, list_prices) in [
            (Format::MaxSpend, ListPrices::Replace),
            (Format::TwoPart, ListPrices::Replace),
            (Format::TwoPart, ListPrices::Keep),
        ] {
            let tiers = solve(&market, &TiersRequest::new(4, format, list_prices));
            assert!(tiers.exact);
            for (count, found) in (1..).zip(&tiers.profit_by_count) {
                let want = exhaustive(&types, &weights, count, format, list_prices);
                assert_close(
                    found.unwrap(),
                    want,
                    1e-9,
                    format_args!("{seed} {format:?} {list_prices:?} {count}"),
                );
            }
        }
    }
}

/// With uniform types and C = Q², K caps start at (K + k)/(2K + 1) and earn 1 − 1/(2K + 1)² of the
/// optimum.
#[test]
fn continuous_caps_match_the_closed_form() {
    let market = market(
        vec![power_model("m", 0.5, 1.0, 0.0)],
        Buyers::uniform(0.0, 1.0).unwrap(),
    );
    let tiers = solve(
        &market,
        &TiersRequest::new(12, Format::MaxSpend, ListPrices::Replace),
    );
    for (count, found) in (1..).zip(&tiers.profit_by_count) {
        assert_close(
            found.unwrap(),
            (1.0 - f64::from(2 * count + 1).powi(-2)) / 24.0,
            1e-9,
            count,
        );
    }
    for (k, (plan, takeup)) in (1..).zip(tiers.plans.iter().zip(&tiers.simulation.plans)) {
        assert_close(takeup.share, 1.0 / 25.0, 1e-5, k);
        assert_close(
            plan.included(),
            2.5 * (f64::from(k) / 25.0).powi(2),
            1e-5,
            k,
        );
    }
}

/// Enough points for the parallel partition and the simulator's blocks.
#[test]
fn many_points_approach_the_closed_form_on_any_number_of_threads() {
    let points = Buyers::points(
        (1..=200_000).rev().map(|i| f64::from(i) / 2e5).collect(),
        None,
    )
    .unwrap();
    let market = market(vec![power_model("m", 0.5, 1.0, 0.0)], points);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            solve(
                &market,
                &TiersRequest::new(3, Format::MaxSpend, ListPrices::Replace),
            )
        })
    });
    assert_eq!(one, three);
    // On this grid θ·S is θ·(1 + h − θ), which is the continuum's on [0, 1 + h]. So profit scales
    // by (1 + h)³.
    assert_close(
        one.simulation.outcome.profit,
        48.0 / 49.0 / 24.0 * 1.000_005_f64.powi(3),
        3e-9,
        "three caps",
    );
}

#[test]
fn no_nudge_improves_the_plans_and_none_beats_the_menu() {
    for (seed, mut rng) in cases(18) {
        let models = if seed % 2 == 0 {
            random_models(&mut rng)
        } else {
            vec![power_model("m", 0.45, 0.5, 0.0)]
        };
        let market = market(models, random_buyers(&mut rng));
        let (format, list_prices) = (FORMATS[seed as usize % 3], BOTH[seed as usize / 3 % 2]);
        let tiers = solve(&market, &TiersRequest::new(2, format, list_prices));
        let best = tiers.simulation.outcome.profit;
        assert!(
            best <= Menu::optimal(&market, &never()).unwrap().outcome().profit * (1.0 + 1e-9),
            "{seed}"
        );
        assert!(
            tiers.profit_by_count.is_sorted()
                && tiers.profit_by_count[1].is_some_and(|last| (last - best).abs() <= 1e-12 * best)
        );
        for _ in 0..40 {
            let nudged = tiers.plans.iter().map(|old| {
                let fee = old.fee() * rng.random_range(0.97..1.03);
                let size = rng.random_range(0.97..1.03);
                match (format, old.overage()) {
                    (Format::TwoPart, Overage::ListMultiple(rate)) => {
                        plan(old.name(), fee, 0.0, Some(rate * size))
                    }
                    (Format::MinSpend, _) => plan(
                        old.name(),
                        fee,
                        old.included() * size,
                        Some(fee / old.included() / size),
                    ),
                    _ => plan(old.name(), fee, old.included() * size, None),
                }
            });
            let slack = if tiers.exact { 1e-9 } else { 1e-5 };
            assert!(
                profit(&market, &nudged.collect::<Vec<_>>(), list_prices) <= best * (1.0 + slack),
                "{seed}"
            );
        }
    }
}

#[test]
fn limits_hold_and_their_cost_is_reported() {
    let points = Buyers::points(
        (1..=60)
            .map(|i| 4.0 * (f64::from(i) / 25.0).exp())
            .collect(),
        None,
    )
    .unwrap();
    for market in [
        square_root(Buyers::lognormal(2.5, 0.5, None).unwrap()),
        square_root(points),
    ] {
        for format in FORMATS {
            let mut request = TiersRequest::new(3, format, ListPrices::Replace);
            let free = solve(&market, &request).simulation.outcome.profit;
            request.limits.max_fee = Some(150.0);
            request.limits.min_rate = Some(0.8);
            request.limits.min_served_share = Some(0.9);
            request.limits.min_plan_share = Some(0.2);
            for rounding in [None, Some(Rounding::default())] {
                request.rounding = rounding;
                let tiers = solve(&market, &request);
                let outcome = tiers.simulation.outcome;
                assert!(
                    !tiers.exact && outcome.served_share >= 0.9 - 1e-8,
                    "{format:?} {outcome:?}"
                );
                assert!(
                    tiers
                        .plans
                        .iter()
                        .all(|plan| plan.fee() <= 150.0 && plan.discount().unwrap() <= 0.2 + 1e-12)
                );
                assert!(
                    tiers
                        .simulation
                        .plans
                        .iter()
                        .all(|takeup| takeup.share >= 0.2 - 1e-8),
                    "{format:?}"
                );
                let costs = tiers.cost_of_limits.unwrap() + tiers.cost_of_rounding.unwrap_or(0.0);
                assert!(
                    costs > 0.0 && (free - costs - outcome.profit).abs() < 1e-3 * free,
                    "{format:?}"
                );
            }
        }
    }
}

/// One cap for uniform types up to 1 and C = Q² must reach down to 1 − share, and is efficient for
/// that type.
#[test]
fn a_served_share_limit_matches_the_closed_form() {
    let market = market(
        vec![power_model("m", 0.5, 1.0, 0.0)],
        Buyers::uniform(0.0, 1.0).unwrap(),
    );
    let mut request = TiersRequest::new(1, Format::MaxSpend, ListPrices::Replace);
    request.limits.min_served_share = Some(0.6);
    assert_close(
        solve(&market, &request).simulation.outcome.profit,
        0.6 * 0.4 * 0.4 / 4.0,
        1e-6,
        "binding",
    );
    request.limits.min_served_share = Some(0.2);
    let slack = solve(&market, &request);
    assert!(slack.exact && slack.cost_of_limits == Some(0.0));
}

/// What type `theta` uses on its pick of `plans`, at list prices. Cost is 0.4 of that.
fn usage(plans: &[Plan], theta: f64) -> f64 {
    let alone = square_root(Buyers::points(vec![theta], None).unwrap());
    let simulation = simulate(&alone, plans, ListPrices::Replace, &never()).unwrap();
    simulation.outcome.cost / 0.4
}

#[test]
fn a_token_amount_of_usage_does_not_count_as_serving() {
    let market = square_root(Buyers::uniform(0.0, 100.0).unwrap());
    for format in FORMATS {
        let mut request = TiersRequest::new(3, format, ListPrices::Replace);
        request.limits.min_served_share = Some(0.9);
        let plans = solve(&market, &request).plans;
        // Twice list price leaves a quarter of the θ²/4 that a type uses at list prices.
        let served = (0..1000)
            .map(|i| 0.05 + f64::from(i) / 10.0)
            .filter(|&theta| usage(&plans, theta) >= theta * theta / 16.0 * (1.0 - 1e-9));
        assert!(served.count() >= 898, "{format:?}: {plans:?}");
    }
}

#[test]
fn existing_plans_stay_and_impossible_limits_are_refused() {
    let market = square_root(Buyers::uniform(0.0, 20.0).unwrap());
    let mut request = TiersRequest::new(2, Format::TwoPart, ListPrices::Keep);
    let old = plan("Plan 1", 9.0, 10.0, Some(1.0));
    request.limits.existing_plans = vec![old.clone()];
    let tiers = solve(&market, &request);
    assert!(
        tiers.plans.len() == 2
            && tiers.plans.contains(&old)
            && Plan::check_names(&tiers.plans).is_ok()
    );
    assert_eq!(
        tiers.profit_by_count[0],
        Some(profit(&market, &[old], ListPrices::Keep))
    );

    // A fee of 0 buys nothing at a positive rate.
    let mut request = TiersRequest::new(2, Format::MinSpend, ListPrices::Replace);
    (request.limits.max_fee, request.limits.min_served_share) = (Some(0.0), Some(0.5));
    let refusal = best_tiers(&market, &request, &never());
    assert!(matches!(refusal, Err(Error::Invalid { pointer, .. }) if pointer == "/limits"));
}

#[test]
fn one_rounded_plan_is_the_best_of_all_round_ones() {
    let fees: Vec<f64> = (1..=10)
        .chain([12, 15])
        .chain((19..100).filter(|fee| fee % 5 == 0 || fee % 10 == 9))
        .map(f64::from)
        .collect();
    for (seed, mut rng) in cases(10) {
        let market =
            square_root(Buyers::points(random_values(&mut rng, 40, 3.0, 20.0), None).unwrap());
        let mut request = TiersRequest::new(1, Format::TwoPart, ListPrices::Keep);
        request.rounding = Some(Rounding::default());
        let tiers = solve(&market, &request);
        let all = fees.iter().flat_map(|&fee| {
            (1..100).map(move |rate| plan("Plan 1", fee, 0.0, Some(f64::from(rate) / 100.0)))
        });
        let all: Vec<Plan> = all.collect();
        let best = all
            .iter()
            .map(|plan| profit(&market, std::slice::from_ref(plan), ListPrices::Keep))
            .fold(0.0, f64::max);
        assert!(
            !tiers.exact && all.contains(&tiers.plans[0]),
            "{seed}: {:?}",
            tiers.plans
        );
        assert_close(tiers.simulation.outcome.profit, best, 1e-12, seed);
    }
}

#[test]
fn extreme_markets_get_finite_plans_below_the_optimum() {
    crate::extremes::sweep(|market, case| {
        let optimum = Menu::optimal(market, &never())?.outcome().profit;
        for (format, list_prices) in [
            (Format::MaxSpend, ListPrices::Replace),
            (Format::TwoPart, ListPrices::Keep),
        ] {
            let mut request = TiersRequest::new(2, format, list_prices);
            for rounding in [None, Some(Rounding::default())] {
                request.rounding = rounding;
                let profit = best_tiers(market, &request, &never())?
                    .simulation
                    .outcome
                    .profit;
                assert!(
                    profit >= 0.0 && profit <= optimum * (1.0 + 1e-6) + 1e-300,
                    "{case} {format:?}: {profit} of {optimum}"
                );
            }
        }
        Ok(())
    });
}
