//! The bound and the menu against a fringe that fine-tunes, beside buyers who are simulated afresh.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::IndexedRandom;
use tokenmenu_solver::Market;
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::{Competition, FringeItem, Menu, Optimality};
use tokenmenu_solver::technology::{Lineup, Model};

use crate::support::*;

const FEW_POINTS: &str = "up to 50 points";

/// A leader and a fringe that fine-tunes, whose costs cross among the buyers.
struct Contest {
    sigma: f64,
    leader: Lineup,
    fringe: Lineup,
}

#[derive(Clone, Copy, Default)]
struct Offer {
    quality: f64,
    price: f64,
}

impl Contest {
    fn random(rng: &mut Rng) -> Self {
        let sigma = rng.random_range(0.2..0.5);
        let leader = Lineup::new(vec![random_model(rng, "leader", sigma)]).unwrap();
        let fringe = loop {
            let model = random_model(rng, "open", sigma);
            if model.classes().count() > model.inference_classes() {
                break model;
            }
        };
        // The costs are made to meet near the quality that a middling type would buy.
        let middling = Buyers::points(vec![rng.random_range(0.5..3.0)], None).unwrap();
        let alone = market(leader.models().to_vec(), middling);
        let menu = Menu::optimal(&alone, &never()).unwrap();
        let item = &menu.items(&menu.chart_types(), &never()).unwrap()[0];
        let rival_cost = cost(&Lineup::new(vec![fringe.clone()]).unwrap(), item.quality);
        let multiple = item.cost / rival_cost * rng.random_range(0.9..1.5);
        Self {
            sigma,
            leader,
            fringe: Lineup::new(vec![fringe.with_costs_times(multiple).unwrap()]).unwrap(),
        }
    }

    fn market(&self, buyers: Buyers) -> Market {
        market(self.leader.models().to_vec(), buyers)
    }

    fn fringe(&self) -> &Model {
        &self.fringe.models()[0]
    }

    /// What `theta` makes of the leader's `quality` with its best top-up: a scan, then a zoom on
    /// the best.
    fn value(&self, theta: f64, quality: f64) -> f64 {
        let mut best = theta * quality;
        let (mut centre, mut step, mut reach) = (0.0, 0.25, 60);
        for _ in 0..12 {
            let mut peak = (f64::NEG_INFINITY, centre);
            for i in -reach..=reach {
                let ln_extra: f64 = centre + step * f64::from(i);
                let units = quality.powf(self.sigma.recip()) + (ln_extra / self.sigma).exp();
                let value = theta * units.powf(self.sigma) - cost(&self.fringe, ln_extra.exp());
                // A vanishing top-up is no peak.
                if value > peak.0 && (value - theta * quality).abs() > 1e-13 * value.abs() {
                    peak = (value, ln_extra);
                }
            }
            best = best.max(peak.0);
            (centre, step, reach) = (peak.1, step / 4.0, 4);
        }
        best
    }

    /// The leader's profit from `theta`, who takes the most profitable of its best `offers`.
    fn profit_from(&self, theta: f64, offers: &[Offer]) -> f64 {
        let mut surpluses = vec![(self.value(theta, 0.0), 0.0)];
        for offer in offers {
            let margin = offer.price - cost(&self.leader, offer.quality);
            surpluses.push((self.value(theta, offer.quality) - offer.price, margin));
        }
        let best = surpluses.iter().map(|pair| pair.0).fold(0.0, f64::max);
        let tied = surpluses
            .iter()
            .filter(|pair| pair.0 >= best * (1.0 - 2e-8));
        tied.map(|pair| pair.1).fold(f64::NEG_INFINITY, f64::max)
    }
}

fn cost(lineup: &Lineup, quality: f64) -> f64 {
    lineup.least_cost(quality, 1.0).unwrap().cost
}

fn offers(items: &[FringeItem]) -> Vec<Offer> {
    let mut offers: Vec<Offer> = items
        .iter()
        .filter(|item| item.leader_quality > 0.0)
        .map(|item| Offer {
            quality: item.leader_quality,
            price: item.price,
        })
        .collect();
    offers.dedup_by_key(|offer| offer.quality);
    offers
}

/// The most that any menu with these `qualities` earns from three types, who may top up.
///
/// Every assignment of a quality or nothing to each type is tried, rising or not, at the highest
/// prices that keep each type to its own.
fn exhaustive_profit(contest: &Contest, types: &[f64], shares: &[f64], qualities: &[f64]) -> f64 {
    let qualities = [&[0.0], qualities].concat();
    let costs: Vec<f64> = qualities
        .iter()
        .map(|&q| cost(&contest.leader, q))
        .collect();
    let values: Vec<Vec<f64>> = types
        .iter()
        .map(|&theta| qualities.iter().map(|&q| contest.value(theta, q)).collect())
        .collect();
    let count = qualities.len();
    let mut best = 0.0_f64;
    for code in 0..count.pow(3) {
        let picks = [code % count, code / count % count, code / count / count];
        if let Some(prices) = highest_prices(&values, picks) {
            let margins = (0..3).map(|i| shares[i] * (prices[i] - costs[picks[i]]));
            best = best.max(margins.sum());
        }
    }
    best
}

/// By Bellman and Ford's method; `None` if no prices keep each type to its pick.
fn highest_prices(values: &[Vec<f64>], picks: [usize; 3]) -> Option<[f64; 3]> {
    let mut prices = [0, 1, 2].map(|i| values[i][picks[i]] - values[i][0]);
    for _ in 0..4 {
        let before = prices;
        for i in 0..3 {
            for j in 0..3 {
                prices[i] = prices[i].min(prices[j] + (values[i][picks[i]] - values[i][picks[j]]));
            }
        }
        if prices == before {
            let nothing_is_free = (0..3).all(|i| picks[i] > 0 || prices[i] == 0.0);
            return nothing_is_free.then_some(prices);
        }
    }
    None
}

#[test]
fn no_menu_for_three_types_beats_the_bound_and_the_best_comes_near() {
    let mut with_profit = 0;
    for (seed, mut rng) in sweep_cases(25) {
        let contest = Contest::random(&mut rng);
        let middle = rng.random_range(0.5..3.0);
        let ratio = 1.0 + random_magnitude(&mut rng, -1.3, 0.2);
        let types = [
            middle / ratio,
            middle,
            middle * ratio.powf(rng.random_range(0.5..1.5)),
        ];
        let weights = random_values(&mut rng, 3, 0.05, 1.0);
        let shares: Vec<f64> = weights
            .iter()
            .map(|w| w / weights.iter().sum::<f64>())
            .collect();
        let market = contest.market(Buyers::points(types.into(), Some(weights)).unwrap());
        let competition = Competition::solve(&market, contest.fringe(), &never()).unwrap();
        assert_eq!(competition.optimality(), Optimality::Proved, "{seed}");

        // The search has a coarse grid, and a fine one around each of the solver's qualities.
        let mut qualities: Vec<f64> = (-12..12).map(|i| 3.0 * 1.4_f64.powi(i)).collect();
        for offer in offers(&competition.items(&types, &never()).unwrap()) {
            for change in [-0.1, -0.02, -0.003, -1e-5, 0.0, 1e-5, 0.003, 0.02, 0.1] {
                qualities.push(offer.quality * (1.0 + change));
            }
        }
        let best = exhaustive_profit(&contest, &types, &shares, &qualities);
        let bound = competition.profit_bound();
        assert!(
            best <= bound * (1.0 + 1e-8) + 1e-12,
            "{seed}: {best} > {bound}"
        );
        assert_close(best, competition.outcome().profit, 1e-4, seed);
        with_profit += usize::from(best > 0.0);
    }
    assert!(with_profit >= 15, "only {with_profit} earned anything");
}

#[test]
fn points_who_choose_for_themselves_bring_the_reported_profit() {
    for (seed, mut rng) in sweep_cases(15) {
        let contest = Contest::random(&mut rng);
        let count = *[2, 6, 15].choose(&mut rng).unwrap();
        let types = random_values(&mut rng, count, 0.2, 4.0);
        let market = contest.market(Buyers::points(types.clone(), None).unwrap());
        let competition = Competition::solve(&market, contest.fringe(), &never()).unwrap();
        let offers = offers(&competition.items(&types, &never()).unwrap());
        let total: f64 = types
            .iter()
            .map(|&theta| contest.profit_from(theta, &offers))
            .sum();
        assert_close(
            total / count as f64,
            competition.outcome().profit,
            1e-6,
            seed,
        );
    }
}

#[test]
fn a_density_has_the_bound_of_many_points_and_a_menu_that_buyers_follow() {
    const TYPES: usize = 120;
    for (seed, mut rng) in sweep_cases(6) {
        let contest = Contest::random(&mut rng);
        let (low, width) = (rng.random_range(0.0..1.0), rng.random_range(0.5..3.0));
        let uniform = contest.market(Buyers::uniform(low, low + width).unwrap());
        let competition = Competition::solve(&uniform, contest.fringe(), &never()).unwrap();

        // The bound for evenly spaced points tends to the density's, in step with the spacing.
        let [coarse, fine] = [2000, 4000].map(|count| {
            let types = (0..count).map(|i| low + width * (f64::from(i) + 0.5) / f64::from(count));
            let points = contest.market(Buyers::points(types.collect(), None).unwrap());
            let sampled = Competition::solve(&points, contest.fringe(), &never()).unwrap();
            sampled.profit_bound()
        });
        let (limit, bound) = (2.0 * fine - coarse, competition.profit_bound());
        let error = (fine - coarse).abs() + 1e-3 * fine;
        assert!(
            (limit - bound).abs() <= error,
            "{seed}: {limit} against {bound}"
        );

        // No buyer does better than reported, and each does that well.
        let types: Vec<f64> = (0..TYPES)
            .map(|_| low + width * rng.random::<f64>())
            .collect();
        let items = competition.items(&types, &never()).unwrap();
        let offers = offers(&items);
        for item in items.iter().take(6) {
            let best = best_surplus(&contest, item.theta, &offers);
            assert_close(item.buyer_surplus, best, 1e-8, seed);
        }
    }
}

/// The most that `theta` can keep, from any of `offers` or from the fringe alone.
fn best_surplus(contest: &Contest, theta: f64, offers: &[Offer]) -> f64 {
    let surpluses = offers
        .iter()
        .map(|offer| contest.value(theta, offer.quality) - offer.price);
    surpluses.fold(contest.value(theta, 0.0), f64::max)
}

#[test]
fn where_the_fringe_wins_the_top_the_menu_beats_matching_its_price() {
    // The leader's Q²/20 is under the fringe's Q^(1/0.7)/10 up to this quality.
    let last_undercut = 2_f64.powf(1.0 / (2.0 - 1.0 / 0.7));
    let contest = Contest {
        sigma: 0.5,
        leader: Lineup::new(vec![power_model("leader", 0.5, 0.05, 0.0)]).unwrap(),
        fringe: Lineup::new(vec![power_model("open", 0.5, 0.1, 0.2)]).unwrap(),
    };
    let market = contest.market(Buyers::uniform(0.0, 1.0).unwrap());
    let competition = Competition::solve(&market, contest.fringe(), &never()).unwrap();

    let types: Vec<f64> = (0..4000).map(|i| (f64::from(i) + 0.5) / 4000.0).collect();
    let items = competition.items(&types, &never()).unwrap();
    let (mut earned, mut by_matching) = (0.0, 0.0);
    for item in &items {
        earned += (item.price - item.cost) / 4000.0;
        let quality = (7.0 * item.theta).powf(0.7 / 0.3).min(last_undercut);
        by_matching += (cost(&contest.fringe, quality) - cost(&contest.leader, quality)) / 4000.0;
    }
    assert_close(earned, competition.outcome().profit, 1e-3, "profit");
    assert!(
        earned > 1.01 * by_matching,
        "{earned} against {by_matching}"
    );
    assert!(competition.optimality_gap() < 0.01);
    let offers = offers(&items.iter().copied().step_by(5).collect::<Vec<_>>());
    for item in items.iter().step_by(100) {
        let best = best_surplus(&contest, item.theta, &offers);
        assert_close(item.buyer_surplus, best, 1e-8, item.theta);
    }
}

#[test]
fn two_types_far_apart_keep_no_rent() {
    // Each gets its efficient quality for all that it adds, since the small item is of little use
    // to the large buyer. The three regions would leave him a rent.
    let types = [1.0_f64, 100.0];
    let leader = power_model("leader", 0.25, 0.5, 0.25);
    let market = market(vec![leader], Buyers::points(types.into(), None).unwrap());
    let fringe = power_model("open", 0.25, 0.6, 0.25);
    let competition = Competition::solve(&market, &fringe, &never()).unwrap();
    // With C = κ·Q² the surplus is θ²/4κ.
    let added = types.map(|theta| theta * theta / 4.0 * (1.0 / 0.5 - 1.0 / 0.6));
    let want = 0.5 * (added[0] + added[1]);
    assert_close(competition.outcome().profit, want, 1e-8, "profit");
    assert_close(competition.profit_bound(), want, 1e-8, "bound");
}

#[test]
fn more_points_than_can_be_sliced_get_the_added_surplus_as_their_bound() {
    let types: Vec<f64> = (0..100_001).map(|i| 1.0 + f64::from(i) / 1e5).collect();
    let mean_square = types.iter().map(|theta| theta * theta).sum::<f64>() / types.len() as f64;
    let leader = power_model("leader", 0.25, 0.5, 0.25);
    let market = market(vec![leader], Buyers::points(types, None).unwrap());
    let fringe = power_model("open", 0.25, 0.6, 0.25);
    let competition = Competition::solve(&market, &fringe, &never()).unwrap();
    let want = mean_square / 4.0 * (1.0 / 0.5 - 1.0 / 0.6);
    assert_close(competition.profit_bound(), want, 1e-9, "bound");
    assert_eq!(competition.optimality(), Optimality::Feasible);
}

fn quantile(sorted: &[f64], rank: f64) -> f64 {
    sorted[(rank * (sorted.len() - 1) as f64) as usize]
}

fn summary(sorted_gaps: &[f64]) -> String {
    let optimal = sorted_gaps.partition_point(|&gap| gap <= 1e-6);
    let quantiles =
        [0.5, 0.9, 0.99, 1.0].map(|rank| format!("{:.1e}", quantile(sorted_gaps, rank)));
    format!(
        "{} markets, {optimal} optimal; median, 90%, 99% and worst gap {}",
        sorted_gaps.len(),
        quantiles.join(", ")
    )
}

/// The seeds take turns among few points, many points, one family and a mixture.
fn buyers_of_each_kind(seed: u64, rng: &mut Rng) -> (&'static str, Buyers) {
    let (kind, count) = match seed % 4 {
        0 => (FEW_POINTS, rng.random_range(1..=50)),
        1 => ("51 to 2,000 points", rng.random_range(51..=2000)),
        2 => return ("continuous", random_family(rng)),
        _ => {
            let parts = [0.3, 0.7].map(|weight| (weight, random_family(rng)));
            return ("continuous", Buyers::mixture(parts.into()).unwrap());
        }
    };
    let types = random_values(rng, count, 0.1, 5.0);
    (kind, Buyers::points(types, None).unwrap())
}

#[test]
fn random_markets_are_certified_and_near_their_bound() {
    let mut gaps_by_kind = BTreeMap::<&str, Vec<f64>>::new();
    for (seed, mut rng) in sweep_cases(48) {
        let contest = Contest::random(&mut rng);
        let (kind, buyers) = buyers_of_each_kind(seed, &mut rng);
        let market = contest.market(buyers);
        let competition = Competition::solve(&market, contest.fringe(), &never()).unwrap();
        let items = competition
            .items(&competition.chart_types(), &never())
            .unwrap();
        let certificate = competition.certificate(&items, &never()).unwrap();
        assert_eq!(certificate.deviation, None, "{seed}");
        if competition.profit_bound() > 0.0 {
            gaps_by_kind
                .entry(kind)
                .or_default()
                .push(competition.optimality_gap());
        }
    }
    for (kind, gaps) in &mut gaps_by_kind {
        gaps.sort_by(f64::total_cmp);
        println!("{kind}: {}", summary(gaps));
    }
    assert!(gaps_by_kind.values().all(|gaps| quantile(gaps, 0.9) < 0.02));
    let few_points = gaps_by_kind.get(FEW_POINTS);
    assert!(few_points.is_none_or(|gaps| quantile(gaps, 0.9) <= 1e-6));
}
