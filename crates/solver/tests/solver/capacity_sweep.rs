//! Shared capacity on a wide range of random markets. Each answer is checked against the conditions
//! that make it the optimum, with no use of the capacity solver's own sums.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::{Menu, Objective, Rationing};
use tokenmenu_solver::technology::{FineTuning, Lineup, Mix, Model, TokenClass};
use tokenmenu_solver::{Error, Market};

use crate::support::*;

/// What an answer promises, as a share of a capacity or of the objective.
const ACCURACY: f64 = 1e-6;

/// How far random markets stray. Spreads are in powers of ten on either side of 1.
struct Spread {
    most_total_returns: f64,
    most_models: usize,
    most_classes: usize,
    costs: f64,
    types: f64,
    /// From nearly fixed proportions to nearly perfect substitutes.
    substitutions: &'static [f64],
    /// The power of ten of the least capacity, as a share of demand.
    tightest: f64,
}

const WIDE: Spread = Spread {
    most_total_returns: 0.8,
    most_models: 5,
    most_classes: 4,
    costs: 1.0,
    types: 1.0,
    substitutions: &[-50.0, -10.0, -2.0, -0.5, 0.0, 0.0, 0.3, 0.7, 0.9, 0.99],
    tightest: -9.0,
};
const EXTREME: Spread = Spread {
    most_total_returns: 0.97,
    most_models: 8,
    most_classes: 8,
    costs: 2.0,
    types: 2.0,
    substitutions: &[-1000.0, -200.0, -10.0, -2.0, 0.0, 0.5, 0.99, 0.999],
    tightest: -15.0,
};

/// Figures by model, then by class.
type PerClass<T> = Vec<Vec<T>>;

struct Case {
    market: Market,
    /// Each type with its share, if the buyers are points.
    points: Vec<(f64, f64)>,
    objective: Objective,
    capacity: PerClass<Option<f64>>,
}

fn wide_mix(rng: &mut Rng, spread: &Spread, prefix: &str, money: f64) -> Mix {
    let classes = (0..rng.random_range(1..=spread.most_classes))
        .map(|i| TokenClass {
            name: format!("{prefix}{i}"),
            cost: money * random_magnitude(rng, -spread.costs, spread.costs),
            weight: rng.random_range(0.1..1.0),
        })
        .collect();
    Mix::new(classes, *spread.substitutions.choose(rng).unwrap()).unwrap()
}

fn wide_model(rng: &mut Rng, spread: &Spread, name: String, sigma: f64, money: f64) -> Model {
    let tuning = rng.random_bool(0.6).then(|| FineTuning {
        returns: rng.random_range(0.01..(spread.most_total_returns - sigma).min(0.4)),
        base: f64::from(rng.random_bool(0.5)) * random_magnitude(rng, -3.0, 1.0),
        mix: wide_mix(rng, spread, "tune", money),
    });
    let multiplier = rng.random_range(1.0..4.0);
    let inference = wide_mix(rng, spread, "infer", money);
    Model::new(name, returns(sigma), multiplier, inference, tuning).unwrap()
}

fn wide_lineup(rng: &mut Rng, spread: &Spread) -> Lineup {
    let sigma = 0.02 + (spread.most_total_returns - 0.04) * rng.random::<f64>().powi(2);
    let money = random_magnitude(rng, -3.0, 1.0);
    let mut models = vec![wide_model(rng, spread, "model0".into(), sigma, money)];
    for i in 1..rng.random_range(1..=spread.most_models) {
        let name = format!("model{i}");
        models.push(if rng.random_bool(0.1) {
            power_model(&name, sigma, money, rng.random_range(0.0..0.02))
        } else {
            wide_model(rng, spread, name, sigma, money)
        });
    }
    Lineup::new(models).unwrap()
}

/// So few types that demand jumps whenever one of them changes model.
fn few_points(rng: &mut Rng, spread: &Spread) -> Vec<(f64, f64)> {
    let count = *[1, 2, 3, 5, 12, 40].choose(rng).unwrap();
    let weights = random_values(rng, count, 0.05, 1.0);
    let total: f64 = weights.iter().sum();
    weights
        .iter()
        .map(|weight| {
            (
                random_magnitude(rng, -spread.types, spread.types),
                weight / total,
            )
        })
        .collect()
}

/// Draws again until the market's profit is finite and can be totalled without a capacity.
fn random_case(rng: &mut Rng, spread: &Spread) -> Case {
    loop {
        let mut points = Vec::new();
        let buyers = if rng.random_bool(0.7) {
            points = few_points(rng, spread);
            let (types, shares) = points.iter().copied().unzip();
            Buyers::points(types, Some(shares)).unwrap()
        } else {
            random_buyers(rng)
        };
        let objective = *[Objective::Surplus, Objective::Profit].choose(rng).unwrap();
        let Ok(market) = Market::new(wide_lineup(rng, spread), buyers, 1.0, 1.0) else {
            continue;
        };
        if let Some(capacity) = random_capacity(rng, spread, &market, objective) {
            return Case {
                market,
                points,
                objective,
                capacity,
            };
        }
    }
}

/// Limits from three times the demand down to the tightest. The demand is the class's own, or
/// that of the most used class.
fn random_capacity(
    rng: &mut Rng,
    spread: &Spread,
    market: &Market,
    objective: Objective,
) -> Option<PerClass<Option<f64>>> {
    let mut capacity = unlimited(market);
    let free = Rationing::solve(market, &capacity, objective, &never()).ok()?;
    let most_used = free.usage.iter().flatten().copied().fold(0.0, f64::max);
    if most_used < 1e-100 {
        return None;
    }
    let limited_share = *[0.3, 0.7, 0.9, 1.0, 1.0].choose(rng).unwrap();
    let tightest = spread.tightest * [0.1, 0.5, 1.0, 1.0, 1.0].choose(rng).unwrap();
    let follows_own_demand = rng.random_bool(0.6);
    let limits = capacity.iter_mut().flatten();
    for (limit, &used) in limits.zip(free.usage.iter().flatten()) {
        if rng.random_bool(limited_share) {
            let demand = if follows_own_demand && used > 1e-30 * most_used {
                used
            } else {
                most_used
            };
            *limit = Some(demand * random_magnitude(rng, tightest, 0.5));
        }
    }
    Some(capacity)
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

/// No class is over its capacity, and one with a shadow cost has none to spare.
fn check_slackness(case: &Case, found: &Rationing) -> Result<(), String> {
    for (model, limits) in case.capacity.iter().enumerate() {
        for (class, limit) in limits.iter().enumerate() {
            let used = found.usage[model][class] / limit.unwrap_or(f64::INFINITY);
            let shadow_cost = found.shadow_costs[model][class];
            let is_full = (used - 1.0).abs() <= ACCURACY;
            require(
                (shadow_cost == 0.0 && used <= 1.0) || (shadow_cost > 0.0 && is_full),
                || format!("slackness: {used} of a capacity is used, at {shadow_cost:e}"),
            )?;
        }
    }
    Ok(())
}

/// No plan within capacity beats the unconstrained optimum at the inflated costs plus what the
/// capacity is worth at them, so a plan that meets this bound is the best.
fn check_duality_gap(case: &Case, found: &Rationing) -> Result<(), String> {
    let inflated = found.inflated_market();
    let (got, mut bound) = match case.objective {
        Objective::Surplus => (
            found.outcome.profit + found.outcome.buyer_surplus,
            inflated.efficient_surplus(&never()).unwrap(),
        ),
        Objective::Profit => (
            found.outcome.profit,
            Menu::optimal(inflated, &never()).unwrap().outcome().profit,
        ),
    };
    let limits = case.capacity.iter().flatten();
    for (limit, shadow_cost) in limits.zip(found.shadow_costs.iter().flatten()) {
        bound += shadow_cost * limit.unwrap_or(0.0);
    }
    require((got - bound).abs() <= ACCURACY * bound, || {
        format!("duality gap: {got:e} against {bound:e}")
    })
}

/// What a buyer whose marginal value is `value` does with one model sold at cost.
struct Purchase {
    surplus: f64,
    tokens: Vec<f64>,
}

fn purchase(model: &Model, value: f64) -> Purchase {
    // A monopolist gives its only type the efficient item, and takes all of the surplus.
    let alone = market(
        vec![model.clone()],
        Buyers::points(vec![value], None).unwrap(),
    );
    let menu = Menu::optimal(&alone, &never()).unwrap();
    Purchase {
        surplus: menu.outcome().profit,
        tokens: model.tokens(menu.items(&[value], &never()).unwrap()[0].cost),
    }
}

/// The marginal value and the share of each point that is served.
fn marginal_values(case: &Case) -> Vec<(f64, f64)> {
    if case.objective == Objective::Surplus {
        return case.points.clone();
    }
    let menu = Menu::optimal(&case.market, &never()).unwrap();
    let mut values = Vec::new();
    for &(theta, share) in &case.points {
        let item = &menu.items(&[theta], &never()).unwrap()[0];
        values.extend(item.virtual_type.map(|value| (value, share)));
    }
    values
}

/// Among points, the usage is what buyers choose at the prices. Where the answer reports a tie, it
/// lies between the least and the most that buyers could use at values a millionth to either side.
fn check_choices(case: &Case, found: &Rationing) -> Result<(), String> {
    let models = found.inflated_market().lineup().models();
    let mut least: PerClass<f64> = found.usage.iter().map(|m| vec![0.0; m.len()]).collect();
    let mut most = least.clone();
    let (tie, nudge) = if found.tied_models.is_empty() {
        (1e-13, 0.0)
    } else {
        (1e-5, ACCURACY)
    };
    for (value, share) in marginal_values(case) {
        let purchases: Vec<Purchase> = models.iter().map(|model| purchase(model, value)).collect();
        let best = purchases.iter().map(|p| p.surplus).fold(0.0, f64::max);
        let tied: Vec<usize> = (0..models.len())
            .filter(|&model| purchases[model].surplus >= best * (1.0 - tie))
            .collect();
        for &model in &tied {
            let [fewer, more] =
                [-nudge, nudge].map(|by| purchase(&models[model], value * (1.0 + by)));
            for class in 0..more.tokens.len() {
                most[model][class] += share * more.tokens[class];
                least[model][class] += share * fewer.tokens[class] * f64::from(tied.len() == 1);
            }
        }
    }
    for (model, usage) in found.usage.iter().enumerate() {
        for (class, &used) in usage.iter().enumerate() {
            let (least, most) = (least[model][class], most[model][class]);
            let slack = ACCURACY * used.max(case.capacity[model][class].unwrap_or(0.0)) + 1e-200;
            require(least - slack <= used && used <= most + slack, || {
                format!("choices: {used:e} is used, and buyers choose {least:e} to {most:e}")
            })?;
        }
    }
    Ok(())
}

fn solve_and_check(case: &Case) -> Result<Rationing, String> {
    let found = Rationing::solve(&case.market, &case.capacity, case.objective, &never())
        .map_err(|error| format!("refused: {error}"))?;
    check_slackness(case, &found)?;
    check_duality_gap(case, &found)?;
    if !case.points.is_empty() {
        check_choices(case, &found)?;
    }
    Ok(found)
}

fn sweep(count: u64, spread: &Spread) {
    let mut faults = Vec::new();
    let (mut solved, mut tied) = (0, 0);
    for (seed, mut rng) in sweep_cases(count) {
        match solve_and_check(&random_case(&mut rng, spread)) {
            Ok(found) => {
                solved += 1;
                tied += usize::from(!found.tied_models.is_empty());
            }
            Err(fault) => faults.push(format!("seed {seed}: {fault}")),
        }
    }
    println!("{solved} solved, {tied} with a tie; {} not", faults.len());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn wide_markets_converge_to_their_optimum() {
    sweep(120, &WIDE);
}

#[test]
fn extreme_markets_converge_to_their_optimum() {
    sweep(40, &EXTREME);
}

#[test]
fn the_hardest_extreme_markets_converge() {
    let on_the_verge_of_fine_tuning = [150, 151, 341, 361, 769];
    let with_a_model_that_is_barely_used = [2573, 2578];
    for seed in on_the_verge_of_fine_tuning
        .into_iter()
        .chain(with_a_model_that_is_barely_used)
    {
        let case = random_case(&mut Rng::seed_from_u64(seed), &EXTREME);
        assert_eq!(solve_and_check(&case).err(), None, "{seed}");
    }
}

#[test]
fn a_capacity_of_zero_is_refused_by_its_place() {
    for (seed, mut rng) in cases(10) {
        let mut case = random_case(&mut rng, &WIDE);
        case.capacity[0][0] = Some(0.0);
        let refusal = Rationing::solve(&case.market, &case.capacity, case.objective, &never());
        assert!(
            matches!(&refusal, Err(Error::Invalid { pointer, .. }) if pointer == "/capacity/0/0"),
            "{seed}: {refusal:?}"
        );
    }
}
