use rand::RngExt;
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::{Competition, Deviation, Menu, Optimality, Region};
use tokenmenu_solver::technology::{Lineup, Model};
use tokenmenu_solver::{Market, Outcome};

use crate::extremes::{extreme_buyers, sweep};
use crate::support::*;

fn figure_one(buyers: Buyers) -> (Market, Model) {
    (
        market(vec![power_model("leader", 0.5, 0.125, 0.25)], buyers),
        power_model("open", 0.5, 0.1, 0.0),
    )
}

fn cost(lineup: &Lineup, quality: f64) -> f64 {
    lineup.least_cost(quality, 1.0).unwrap().cost
}

/// A fringe with these returns to fine-tuning whose cost crosses the leader's among typical
/// qualities.
fn close_fringe(rng: &mut Rng, leader: &Lineup, sigma: f64, tuning: f64) -> Model {
    let quality: f64 = rng.random_range(0.3..4.0);
    let index =
        cost(leader, quality) / quality.powf((sigma + tuning).recip()) * rng.random_range(0.9..1.3);
    power_model("open", sigma, index, tuning)
}

#[test]
fn figure_one_has_the_papers_cutoffs_and_is_proved() {
    let (market, fringe) = figure_one(Buyers::uniform(0.0, 1.0).unwrap());
    let competition = Competition::solve(&market, &fringe, &never()).unwrap();
    let cutoffs = competition.cutoffs();
    let found = [
        cutoffs.efficient_switch,
        cutoffs.entry,
        cutoffs.monopoly_switch,
        cutoffs.unconstrained,
    ];
    for (got, want) in found
        .into_iter()
        .zip([0.215_166, 0.279_508, 0.607_583, 0.621_614])
    {
        assert!((got.unwrap() - want).abs() < 5e-7, "{got:?} against {want}");
    }
    assert_eq!(competition.optimality(), Optimality::Proved);
}

/// The Buyer's Payoff lemma, written out afresh.
fn payoff(sigma: f64, unit_cost: f64, theta: f64, quality: f64) -> f64 {
    let units = quality.powf(sigma.recip());
    let wanted = (theta * sigma / unit_cost).powf(1.0 / (1.0 - sigma));
    if units < wanted {
        unit_cost * units
    } else {
        theta * (quality - wanted.powf(sigma)) + unit_cost * wanted
    }
}

#[test]
fn points_match_a_search_over_every_rising_allocation() {
    for (seed, mut rng) in cases(60) {
        let (sigma, count) = (rng.random_range(0.3..0.5), rng.random_range(1..10));
        let mut types = random_values(&mut rng, count, 0.1, 2.0);
        types.sort_by(f64::total_cmp);
        let weights: Vec<f64> = random_values(&mut rng, count, 0.1, 1.0)
            .iter()
            .map(|w| w.powi(3))
            .collect();
        let buyers = Buyers::points(types.clone(), Some(weights.clone())).unwrap();
        let market = market(vec![random_model(&mut rng, "leader", sigma)], buyers);
        let fringe = close_fringe(&mut rng, market.lineup(), sigma, 0.0);
        let competition = Competition::solve(&market, &fringe, &never()).unwrap();

        let unit_cost = fringe.cost_law().unwrap().cost_index;
        // With the solver's own qualities among the candidates, the search can equal it and must
        // not beat it.
        let mut qualities: Vec<f64> = (0..3000)
            .map(|i| (f64::from(i) / 250.0 - 5.0).exp())
            .chain([0.0])
            .collect();
        qualities.extend(
            competition
                .items(&types, &never())
                .unwrap()
                .iter()
                .map(|item| item.leader_quality),
        );
        qualities.sort_by(f64::total_cmp);
        let mut best = vec![0.0; qualities.len()];
        for (i, &theta) in types.iter().enumerate() {
            let (above, next) = (
                weights[i + 1..].iter().sum::<f64>(),
                types[(i + 1).min(count - 1)],
            );
            let mut below = f64::NEG_INFINITY;
            for (total, &quality) in best.iter_mut().zip(&qualities) {
                below = below.max(*total);
                let own = payoff(sigma, unit_cost, theta, quality);
                *total = below + weights[i] * (own - cost(market.lineup(), quality))
                    - above * (payoff(sigma, unit_cost, next, quality) - own);
            }
        }
        let want = best.into_iter().fold(0.0, f64::max) / weights.iter().sum::<f64>();
        assert_close(competition.outcome().profit, want, 1e-10, seed);
    }
}

/// The leader's profit with the models of Figure 1, and what is known of it.
fn solve_figure_one(buyers: Buyers) -> (f64, Optimality) {
    let (market, fringe) = figure_one(buyers);
    let competition = Competition::solve(&market, &fringe, &never()).unwrap();
    (competition.outcome().profit, competition.optimality())
}

#[test]
fn irregular_histograms_match_a_fine_grid_of_points() {
    let mut pooled = 0;
    for (seed, mut rng) in cases(40) {
        let (low, width) = (
            [0.0, rng.random_range(0.1..0.4)][seed as usize % 2],
            rng.random_range(0.03..0.15),
        );
        let mut weights: Vec<f64> = random_values(&mut rng, 8, 0.1, 1.0)
            .iter()
            .map(|w| w.powi(4))
            .collect();
        weights[rng.random_range(1..7)] = 0.0;
        // Rounding each type down loses profit in proportion to the step, so two grids give the
        // limit.
        let [coarse, fine] = [1000, 2000].map(|parts| {
            let (types, shares) = (0..8 * parts)
                .map(|i| (low + width * i as f64 / parts as f64, weights[i / parts]))
                .unzip();
            let (profit, _) = solve_figure_one(Buyers::points(types, Some(shares)).unwrap());
            profit
        });
        let edges = (0..=8).map(|i| low + width * f64::from(i)).collect();
        let (got, optimality) = solve_figure_one(Buyers::histogram(edges, weights).unwrap());
        assert_close(got, 2.0 * fine - coarse, 2e-5, seed);
        pooled += usize::from(optimality == Optimality::Numerical);
    }
    assert!(pooled >= 10, "only {pooled} markets needed pooling");
}

#[test]
fn no_buyer_gains_by_any_item_and_any_top_up() {
    for (seed, mut rng) in cases(90) {
        let sigma = rng.random_range(0.3..0.5);
        let market = market(
            vec![random_model(&mut rng, "leader", sigma)],
            random_buyers(&mut rng),
        );
        let fringe = match seed % 3 {
            0 => random_model(&mut rng, "open", sigma),
            kind => close_fringe(
                &mut rng,
                market.lineup(),
                sigma,
                [0.0, 0.12][kind as usize - 1],
            ),
        };
        let competition = Competition::solve(&market, &fringe, &never()).unwrap();
        let fine_tunes = fringe.cost_law().unwrap().returns > sigma;
        assert!(fine_tunes || competition.optimality_gap() == 0.0, "{seed}");
        assert_eq!(
            competition.optimality() == Optimality::Feasible,
            competition.optimality_gap() > 1e-6,
            "{seed}"
        );
        let items = competition
            .items(&competition.chart_types(), &never())
            .unwrap();
        assert_eq!(
            competition.certificate(&items, &never()).unwrap().deviation,
            None,
            "{seed}"
        );

        let open = Lineup::new(vec![fringe.clone()]).unwrap();
        let top_ups: Vec<_> = (0..300)
            .map(|i| (f64::from(i) / 20.0 - 8.0).exp())
            .map(|q| (q, cost(&open, q)))
            .collect();
        let some: Vec<_> = items.iter().step_by(items.len() / 15 + 1).collect();
        for (quality, price) in some
            .iter()
            .map(|item| (item.leader_quality, item.price))
            .chain([(0.0, 0.0)])
        {
            for &(extra, bill) in top_ups.iter().chain(&[(0.0, 0.0)]) {
                let total = (quality.powf(sigma.recip()) + extra.powf(sigma.recip())).powf(sigma);
                for item in &some {
                    let gain = item.theta * total - price - bill - item.buyer_surplus;
                    assert!(
                        gain <= 1e-9 * item.theta * total,
                        "{seed}: {item:?} gains {gain}"
                    );
                }
            }
        }
        let (outcome, benchmarks) = (
            competition.outcome(),
            competition.benchmarks(&[], &never()).unwrap(),
        );
        assert!(
            (0.0..=benchmarks.monopoly_outcome.profit * (1.0 + 1e-9)).contains(&outcome.profit),
            "{seed}"
        );
        assert!(
            outcome.profit + outcome.buyer_surplus <= benchmarks.efficient_surplus * (1.0 + 1e-9),
            "{seed}"
        );
    }
}

fn outcome(market: &Market, fringe: &Model) -> Outcome {
    Competition::solve(market, fringe, &never())
        .unwrap()
        .outcome()
}

#[test]
fn a_far_dearer_fringe_leaves_the_monopoly_and_a_cheaper_equal_leaves_nothing() {
    for (seed, mut rng) in cases(30) {
        let market = market(
            vec![random_model(&mut rng, "leader", 0.4)],
            random_buyers(&mut rng),
        );
        let monopoly = Menu::optimal(&market, &never()).unwrap().outcome().profit;
        let far_dearer = power_model("open", 0.4, 1e18, [0.0, 0.2][seed as usize % 2]);
        assert_close(outcome(&market, &far_dearer).profit, monopoly, 1e-8, seed);
        for multiple in [0.9, 1.0] {
            let equal = market.lineup().models()[0]
                .with_costs_times(multiple)
                .unwrap();
            assert_eq!(outcome(&market, &equal).profit, 0.0, "{seed}");
        }
    }
}

#[test]
fn a_fringe_that_fine_tunes_gives_the_same_three_regions() {
    let (market, _) = figure_one(Buyers::uniform(0.0, 1.0).unwrap());
    let fringe = power_model("open", 0.5, 0.11, 0.1);
    let competition = Competition::solve(&market, &fringe, &never()).unwrap();
    // The leader enters where both make the fringe's efficient quality at the same cost.
    let quality = (0.125_f64 / 0.11).powf(1.0 / (1.0 / 0.6 - 1.0 / 0.75));
    assert_close(
        competition.cutoffs().entry.unwrap(),
        0.11 / 0.6 * quality.powf(1.0 / 0.6 - 1.0),
        1e-10,
        "entry",
    );
    assert_eq!(competition.optimality(), Optimality::Proved);
    let items = competition.items(&[0.1, 0.5, 0.9], &never()).unwrap();
    let regions: Vec<_> = items.iter().map(|item| item.region).collect();
    assert_eq!(
        regions,
        [Region::FringeOnly, Region::Deterrence, Region::Monopoly]
    );
    assert_close(
        items[1].leader_quality,
        (0.5_f64 * 0.6 / 0.11).powf(1.5),
        1e-12,
        "deterrence",
    );
}

#[test]
fn a_faint_tail_past_a_bounded_component_changes_nothing() {
    let [unbounded, truncated] = [None, Some(1.0)].map(|max| {
        let parts = [
            Buyers::beta(0.4, 4.2, 0.0, 1.17),
            Buyers::uniform(0.5, 1.17),
            Buyers::lognormal(-1.425, 0.046, max),
        ];
        let (market, fringe) =
            figure_one(Buyers::mixture(parts.map(|part| (1.0, part.unwrap())).into()).unwrap());
        let competition = Competition::solve(&market, &fringe, &never()).unwrap();
        let items = competition.items(&[1.169, 1.17, 1.171], &never()).unwrap();
        assert_eq!(
            competition.certificate(&items, &never()).unwrap().deviation,
            None
        );
        competition.outcome().profit
    });
    assert_close(unbounded, truncated, 1e-9, "profit");
}

#[test]
fn a_type_far_above_the_buyers_tops_up_the_largest_item() {
    let (market, fringe) = figure_one(Buyers::points(vec![0.4], None).unwrap());
    let items = Competition::solve(&market, &fringe, &never())
        .unwrap()
        .items(&[0.4, 5.0, 0.1], &never())
        .unwrap();
    assert_eq!(
        (items[1].leader_quality, items[1].price),
        (items[0].leader_quality, items[0].price)
    );
    assert_close(
        items[1].fringe_quantity,
        625.0 - items[0].leader_quantity.powf(1.5),
        1e-12,
        "top-up",
    );
    assert_eq!(items[2].region, Region::FringeOnly);
}

/// The worst deviation once the price of type `theta` is changed.
fn mispriced(competition: &Competition, theta: f64, change: f64) -> Deviation {
    let mut items = competition.items(&[theta], &never()).unwrap();
    items[0].price += change;
    competition
        .certificate(&items, &never())
        .unwrap()
        .deviation
        .unwrap()
}

#[test]
fn the_certificate_catches_an_overcharge_and_an_item_worth_topping_up() {
    let (market, fringe) = figure_one(Buyers::uniform(0.0, 1.0).unwrap());
    let competition = Competition::solve(&market, &fringe, &never()).unwrap();
    let overcharged = mispriced(&competition, 0.45, 0.01);
    assert_eq!(overcharged.theta, 0.45);
    assert_close(overcharged.gain, 0.01, 1e-8, "overcharged");

    // A deterred type has no rent, so one who tops up a smaller item gains the whole of its
    // discount.
    let mut items = competition.items(&[0.3], &never()).unwrap();
    (items[0].leader_quality, items[0].price) = (0.1, 0.0);
    let free_sample = competition
        .certificate(&items, &never())
        .unwrap()
        .deviation
        .unwrap();
    assert!(
        free_sample.theta == 0.3 && free_sample.takes == Some(0.3),
        "{free_sample:?}"
    );
    assert_eq!(mispriced(&competition, 0.3, -0.01).takes, Some(0.3));
    assert_close(
        mispriced(&competition, 0.3, -0.01).gain,
        0.01,
        1e-8,
        "discounted",
    );
}

#[test]
fn extreme_markets_are_finite_and_certified() {
    sweep(|plain, case| {
        let open = &plain.lineup().models()[0];
        let law = open.cost_law()?;
        let tuned = power_model(
            "open",
            law.returns,
            law.cost_index,
            0.0005 * (1.0 - law.returns),
        );
        for fringe in [open.with_costs_times(1.5)?, open.clone(), tuned] {
            let competition = Competition::solve(plain, &fringe, &never())?;
            let items = competition.items(&competition.chart_types(), &never())?;
            assert_eq!(
                competition.certificate(&items, &never())?.deviation,
                None,
                "{case}"
            );
            assert!(competition.outcome().profit >= 0.0, "{case}");
        }
        Ok(())
    });
}

#[test]
fn the_unit_of_money_changes_nothing_else() {
    for money in [1e-9, 1e9] {
        for ((name, plain), (_, scaled)) in
            extreme_buyers(1.0).into_iter().zip(extreme_buyers(money))
        {
            let [want, got] = [(plain, 1.0), (scaled, money)].map(|(buyers, money)| {
                let market = market(vec![power_model("leader", 0.3, 0.2 * money, 0.2)], buyers);
                outcome(&market, &power_model("open", 0.3, 0.1 * money, 0.0))
            });
            assert_close(got.profit, want.profit * money, 1e-7, name);
            assert_close(got.served_share, want.served_share, 1e-7, name);
        }
    }
}
