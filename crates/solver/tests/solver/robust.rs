//! The robust design keeps its limits, and finds what an exhaustive search does.

use rand::RngExt;
use tokenmenu_solver::advice::{Proposal, RobustRequest, Verdict};
use tokenmenu_solver::behaviour::{CustomerMonth, Pricing, Seller, Worlds};
use tokenmenu_solver::plans::{Format, ListPrices, Overage, Rounding, TiersRequest};
use tokenmenu_solver::{Error, Interrupt};

use crate::behaviour::plan;
use crate::support::{Rng, cases, never};

/// Sizes spread evenly in logs from 20 to 2,000, with noise in each month.
fn usages(rng: &mut Rng, customers: usize, months: usize) -> Vec<Vec<CustomerMonth>> {
    let mut all = Vec::new();
    for _ in 0..customers {
        let size = 20.0 * 100_f64.powf(rng.random());
        let usages = (0..months).map(|_| size * rng.random_range(-0.7..0.7_f64).exp());
        all.push(
            usages
                .map(|usage| CustomerMonth::new(usage, 0.4 * usage))
                .collect(),
        );
    }
    all
}

fn on_list_prices(customers: Vec<Vec<CustomerMonth>>) -> Seller {
    Seller::new(Pricing::list_prices(), customers[0].len(), customers).unwrap()
}

fn request(count: usize, format: Format, list_prices: ListPrices) -> RobustRequest {
    let mut plans = TiersRequest::new(count, format, list_prices);
    plans.rounding = Some(Rounding::default());
    RobustRequest::new(plans)
}

fn best(seller: &Seller, request: &RobustRequest) -> Option<Proposal> {
    seller.advise(request, &never()).unwrap().best
}

fn mean(figures: &[f64]) -> f64 {
    figures.iter().sum::<f64>() / figures.len() as f64
}

fn worst(figures: &[f64]) -> f64 {
    figures.iter().copied().fold(f64::INFINITY, f64::min)
}

#[test]
fn every_format_keeps_every_limit_on_the_files_own_customers() {
    let formats = [Format::TwoPart, Format::MinSpend, Format::MaxSpend];
    let mut found = 0;
    for (seed, mut rng) in cases(6) {
        // More customers than the search's samples hold.
        let seller = on_list_prices(usages(&mut rng, 3000, 4));
        let list_prices = [ListPrices::Keep, ListPrices::Replace][seed as usize / 3];
        let mut request = request(2, formats[seed as usize % 3], list_prices);
        request.max_loss = 0.03;
        let limits = &mut request.plans.limits;
        (limits.max_fee, limits.min_rate) = (Some(2500.0), Some(0.7));
        (limits.min_plan_share, limits.min_served_share) = (Some(0.01), Some(0.97));

        let Some(Proposal {
            pricing, impact, ..
        }) = best(&seller, &request)
        else {
            continue;
        };
        found += 1;
        let simulation = &impact.mean.simulation;
        assert!(
            worst(&impact.by_world) >= -0.03 * seller.takings().profit(),
            "seed {seed}"
        );
        assert!(mean(&impact.by_world) > 0.0 && simulation.outcome.served_share >= 0.97);
        assert_eq!(
            impact,
            seller.impact(&pricing, &request.worlds, &never()).unwrap()
        );
        for (plan, takeup) in pricing.plans().iter().zip(&simulation.plans) {
            assert!(takeup.share >= 0.01 && plan.fee() <= 2500.0, "seed {seed}");
            assert!(plan.discount().unwrap() <= 0.3 + 1e-12, "seed {seed}");
            match (request.plans.format, plan.overage()) {
                (Format::TwoPart, Overage::ListMultiple(_)) => assert_eq!(plan.included(), 0.0),
                (Format::MinSpend, Overage::ListMultiple(rate)) => {
                    assert!((plan.included() * rate - plan.fee()).abs() < 1e-9);
                }
                (format, overage) => {
                    assert_eq!((format, overage), (Format::MaxSpend, Overage::Blocked))
                }
            }
        }
    }
    assert!(found >= 4, "plans were found for only {found}");
}

#[test]
fn the_search_finds_most_of_what_a_grid_does_and_it_holds_on_new_customers() {
    let (_, mut rng) = cases(1).next().unwrap();
    let [seen, fresh] = [(); 2].map(|()| on_list_prices(usages(&mut rng, 2000, 5)));
    let advice = best(&seen, &request(1, Format::TwoPart, ListPrices::Keep)).unwrap();
    let on_fresh =
        |pricing: &Pricing| fresh.profit_changes_from(1, pricing, &Worlds::default(), &never());

    let mut on_grid = 0.0_f64;
    for rate in [0.9, 0.8, 0.7, 0.6, 0.5] {
        for break_even in [1500.0, 2000.0, 2500.0, 3000.0, 4000.0] {
            let plans = vec![plan("Grid", (1.0 - rate) * break_even, 0.0, Some(rate))];
            let changes = on_fresh(&Pricing::new(plans, ListPrices::Keep).unwrap()).unwrap();
            if worst(&changes) >= -0.02 * fresh.takings().profit() {
                on_grid = on_grid.max(mean(&changes));
            }
        }
    }
    let earned = mean(&on_fresh(&advice.pricing).unwrap());
    assert!(earned > 0.7 * on_grid, "{earned} against {on_grid}");
    assert!(advice.outlook.low < earned && earned < advice.outlook.high);
    assert!((advice.outlook.expected - earned).abs() < 0.01 * fresh.takings().profit());
}

#[test]
fn a_gain_that_ends_with_the_earlier_months_is_not_promised() {
    let (_, mut rng) = cases(1).next().unwrap();
    let mut customers = usages(&mut rng, 1500, 6);
    // The large customers grow tenfold, and would get their discounts for nothing.
    for months in customers
        .iter_mut()
        .filter(|months| months[0].usage > 800.0)
    {
        for month in &mut months[4..] {
            *month = CustomerMonth::new(10.0 * month.usage, 10.0 * month.cost);
        }
    }
    let request = request(2, Format::TwoPart, ListPrices::Keep);
    let advice = on_list_prices(customers)
        .advise(&request, &never())
        .unwrap();
    let checks = advice.checks.unwrap();
    assert!(
        checks.own_customers > 0.0 && checks.later_months < 0.0,
        "{checks:?}"
    );
    assert_eq!(advice.verdict, Verdict::NoGain);
}

#[test]
fn advice_does_not_depend_on_the_customers_order_and_a_known_elasticity_earns_more() {
    let (_, mut rng) = cases(1).next().unwrap();
    let mut customers = usages(&mut rng, 3000, 4);
    let mut request = request(2, Format::TwoPart, ListPrices::Keep);
    let seller = on_list_prices(customers.clone());
    let unsure = best(&seller, &request).unwrap();
    customers.reverse();
    let reversed = best(&on_list_prices(customers), &request).unwrap();
    assert_eq!(
        (&unsure.pricing, unsure.outlook),
        (&reversed.pricing, reversed.outlook)
    );

    request.worlds = Worlds::with_elasticity(1.8).unwrap();
    let sure = best(&seller, &request).unwrap();
    assert!(mean(&sure.impact.by_world) > mean(&unsure.impact.by_world[36..]));
    assert!(sure.is_firm(seller.takings().yardstick()));
}

#[test]
fn few_customers_get_no_plans_and_an_interrupt_stops_the_search() {
    let (_, mut rng) = cases(1).next().unwrap();
    let request = request(2, Format::TwoPart, ListPrices::Keep);
    let few = on_list_prices(usages(&mut rng, 29, 4)).advise(&request, &never());
    assert_eq!(few.unwrap().verdict, Verdict::TooFewCustomers);

    let interrupt = Interrupt::default();
    interrupt.raise();
    let stopped = on_list_prices(usages(&mut rng, 30, 4)).advise(&request, &interrupt);
    assert_eq!(stopped, Err(Error::Interrupted));
}
