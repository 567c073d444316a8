//! The worlds, against closed forms and against themselves with every short cut taken away.

use rand::RngExt;
use tokenmenu_solver::behaviour::{Choice, CustomerMonth, Pricing, Seller, Worlds};
use tokenmenu_solver::plans::{ListPrices, Overage, Plan};

use crate::support::{Rng, assert_close, cases, never};

pub(crate) fn plan(name: &str, fee: f64, included: f64, rate: Option<f64>) -> Plan {
    match rate {
        Some(0.0) => Plan::unlimited(name.into(), fee),
        _ => {
            let overage = rate.map_or(Overage::Blocked, Overage::ListMultiple);
            Plan::new(name.into(), fee, included, overage)
        }
    }
    .unwrap()
}

fn beside_list(plans: Vec<Plan>) -> Pricing {
    Pricing::new(plans, ListPrices::Keep).unwrap()
}

fn month(usage: f64) -> CustomerMonth {
    CustomerMonth::new(usage, 0.4 * usage)
}

fn one_customer(usages: &[f64]) -> Seller {
    let months = usages.iter().copied().map(month).collect();
    Seller::new(Pricing::list_prices(), usages.len(), [months]).unwrap()
}

/// At one elasticity, by way of choosing and then by churn.
fn changes(seller: &Seller, proposal: &Pricing, elasticity: f64) -> Vec<f64> {
    let worlds = Worlds::with_elasticity(elasticity).unwrap();
    seller.impact(proposal, &worlds, &never()).unwrap().by_world
}

fn random_plan(rng: &mut Rng, name: &str) -> Plan {
    let rates = [None, Some(0.0), Some(0.6), Some(0.9), Some(1.4)];
    let included = rng.random_range(0.0..300.0) * f64::from(rng.random_bool(0.7));
    let fee = rng.random_range(0.0..120.0);
    plan(name, fee, included, rates[rng.random_range(0..rates.len())])
}

/// Customers who join, leave, change plans and have seats, beside some on list prices.
fn random_months(rng: &mut Rng, today: &Pricing, months: usize) -> Vec<Vec<CustomerMonth>> {
    let mut customers = Vec::new();
    for _ in 0..25 {
        let size = rng.random_range(0.0..7.0_f64).exp();
        let (mut offer, seats) = (rng.random_range(0..3), f64::from(rng.random_range(1..3)));
        let mut own = Vec::new();
        for _ in 0..months {
            if rng.random_bool(0.05) {
                offer = rng.random_range(0..3);
            }
            let usage = size * rng.random_range(0.2..2.0);
            own.push(match today.plans().get(offer) {
                _ if rng.random_bool(0.15) => CustomerMonth::default(),
                // Usage stays clear of a hard cap, so that nothing is filled in.
                Some(plan) if plan.overage() == Overage::Blocked => {
                    month(usage.min(0.9 * seats * plan.included())).on_plan(offer, seats)
                }
                Some(_) => month(usage).on_plan(offer, seats),
                None => month(usage),
            });
        }
        customers.push(own);
    }
    customers
}

fn random_seller(rng: &mut Rng, months: usize) -> Seller {
    let today = beside_list(vec![random_plan(rng, "A"), random_plan(rng, "B")]);
    let customers = random_months(rng, &today, months);
    Seller::new(today, months, customers).unwrap()
}

#[test]
fn a_steady_customer_on_a_discount_follows_the_demand_curve() {
    let seller = one_customer(&[1000.0; 4]);
    let proposal = beside_list(vec![plan("Team", 100.0, 0.0, Some(0.8))]);
    for elasticity in [0.3, 0.5, 1.0, 1.8] {
        let usage = 1000.0 * 0.9_f64.powf(-2.0 * elasticity);
        let want = 100.0 + (0.8 - 0.4) * usage - 600.0;
        for change in changes(&seller, &proposal, elasticity) {
            assert_close(change, want, 1e-12, elasticity);
        }
    }
}

#[test]
fn a_price_rise_loses_customers_by_their_loss_of_surplus() {
    let seller = one_customer(&[100.0; 3]);
    let dearer = Pricing::new(vec![plan("Fee", 10.0, 0.0, Some(1.0))], ListPrices::Replace);
    let worlds = Worlds::with_elasticity(1.0).unwrap();
    let impact = seller.impact(&dearer.unwrap(), &worlds, &never()).unwrap();
    for (world, change) in worlds.all().iter().zip(impact.by_world) {
        assert_close(
            change,
            (-world.churn * 0.1).exp() * 70.0 - 60.0,
            1e-12,
            world.churn,
        );
    }
    let [stays, gains] = [0.5, 1.5, 3.0]
        .iter()
        .fold([0.0; 2], |[stays, gains], churn: &f64| {
            let staying = (-0.1 * churn).exp();
            [
                stays + staying / 3.0,
                gains - 100.0 * (1.0 - staying) / churn / 3.0,
            ]
        });
    let outcome = impact.mean.simulation.outcome;
    assert_close(outcome.served_share, stays, 1e-12, "served");
    assert_close(outcome.buyer_surplus, gains, 1e-12, "surplus");
    assert_close(impact.mean.profit_change.fees, 10.0 * stays, 1e-12, "fees");
    assert_close(
        impact.mean.profit_change.customers_lost,
        60.0 * (stays - 1.0),
        1e-12,
        "lost",
    );
}

#[test]
fn only_foresight_sees_a_busy_month_coming_and_bills_must_save_a_twentieth() {
    let proposal = beside_list(vec![plan("Team", 100.0, 0.0, Some(0.8))]);
    let worlds = Worlds::with_elasticity(0.01).unwrap().all();
    let spike = changes(&one_customer(&[100.0, 100.0, 5000.0]), &proposal, 0.01);
    for (world, change) in worlds.iter().zip(spike) {
        assert_eq!(change < 0.0, world.choice == Choice::Foresight);
    }
    // The plan saves 3.3% at a usage of 600, and 5.7% at 700.
    for (usage, moves) in [(600.0, false), (700.0, true)] {
        let by_bills = changes(&one_customer(&[usage; 3]), &proposal, 0.01)[8];
        assert_eq!(by_bills != 0.0, moves, "{usage}");
    }
}

#[test]
fn an_unchanged_line_up_changes_nothing() {
    for (seed, mut rng) in cases(60) {
        let seller = random_seller(&mut rng, 1 + seed as usize % 6);
        let impact = seller
            .impact(seller.pricing(), &Worlds::default(), &never())
            .unwrap();
        assert!(
            impact.by_world.iter().all(|&change| change == 0.0),
            "seed {seed}"
        );
        let replay = seller.replay(seller.pricing(), &never()).unwrap();
        assert_eq!(
            (replay.staying, replay.worse_off_share),
            (0.0, 0.0),
            "seed {seed}"
        );
        let revenue = impact.mean.simulation.outcome.revenue;
        assert_close(revenue, seller.takings().revenue, 1e-9, seed);
    }
}

#[test]
fn each_plan_of_an_unchanged_line_up_earns_what_the_audit_says() {
    for (seed, mut rng) in cases(60) {
        // With under three months, the worlds run on assumed ones.
        let seller = random_seller(&mut rng, 1 + seed as usize % 6);
        let impact = seller.impact(seller.pricing(), &Worlds::default(), &never());
        let (simulation, audit) = (impact.unwrap().mean.simulation, seller.audit());
        let simulated = simulation.plans.iter().chain([&simulation.list_prices]);
        for (offer, audited) in simulated.zip(audit.plans.iter().chain(&audit.list_prices)) {
            assert_close(offer.revenue, audited.takings.revenue, 1e-9, seed);
            assert_close(offer.cost, audited.takings.cost, 1e-9, seed);
        }
    }
}

/// Customers who are out of a line-up's reach are not simulated. One who has changed plans
/// always is.
#[test]
fn skipping_customers_changes_no_figure() {
    for (seed, mut rng) in cases(150) {
        let today = beside_list(vec![random_plan(&mut rng, "A"), random_plan(&mut rng, "B")]);
        let mut customers = random_months(&mut rng, &today, 5);
        let [a, b] = [0, 1].map(|at| today.plans()[at].clone());
        let moved = plan("B", b.fee(), rng.random_range(0.0..400.0), Some(0.7));
        let proposal = beside_list(vec![a, moved, random_plan(&mut rng, "C")]);
        for months in &mut customers {
            months.splice(0..0, [CustomerMonth::default(); 4]);
        }
        let skipping = Seller::new(today.clone(), 9, customers.clone()).unwrap();
        // A month on another plan, too long ago to remember, makes a customer be simulated.
        for months in &mut customers {
            let first = months
                .iter()
                .find(|month| month.usage > 0.0 || month.plan.is_some());
            let other = usize::from(first.is_some_and(|month| month.plan == Some(0)));
            months[0] = month(0.0).on_plan(other, 1.0);
        }
        let simulated = Seller::new(today, 9, customers).unwrap();

        let [quick, full] = [skipping, simulated].map(|seller| {
            (seller.profit_changes_from(4, &proposal, &Worlds::default(), &never())).unwrap()
        });
        for (quick, full) in quick.into_iter().zip(full) {
            assert!(
                (quick - full).abs() < 1e-7 * (1.0 + full.abs()),
                "seed {seed}: {quick} {full}"
            );
        }
    }
}

#[test]
fn every_table_adds_up_to_the_mean_of_the_worlds() {
    for (seed, mut rng) in cases(60) {
        let seller = random_seller(&mut rng, 1 + seed as usize % 6);
        let plans = vec![random_plan(&mut rng, "A"), random_plan(&mut rng, "C")];
        let list_prices = [ListPrices::Keep, ListPrices::Replace][seed as usize % 2];
        let proposal = Pricing::new(plans, list_prices).unwrap();
        let impact = seller
            .impact(&proposal, &Worlds::default(), &never())
            .unwrap();
        let (mean, today) = (&impact.mean, seller.takings());

        let total = today.profit() + impact.by_world.iter().sum::<f64>() / 45.0;
        let by_customer: f64 = mean.customers.iter().map(|one| one.profit_change).sum();
        let offers = mean
            .simulation
            .plans
            .iter()
            .chain([&mean.simulation.list_prices]);
        for (what, profit) in [
            ("outcome", mean.simulation.outcome.profit),
            ("sources", today.profit() + mean.profit_change.total()),
            ("customers", today.profit() + by_customer),
            (
                "offers",
                offers.map(|offer| offer.revenue - offer.cost).sum(),
            ),
        ] {
            assert!(
                (profit - total).abs() < 1e-9 * today.revenue,
                "seed {seed}: {what}"
            );
        }
    }
}

#[test]
fn seats_multiply_the_fee_and_the_allowance() {
    let today = Pricing::new(
        vec![plan("Team", 30.0, 40.0, Some(1.0))],
        ListPrices::Replace,
    );
    let proposal = Pricing::new(
        vec![plan("Team", 30.0, 25.0, Some(0.8))],
        ListPrices::Replace,
    );
    let (today, proposal) = (today.unwrap(), proposal.unwrap());
    let [one, five] = [1.0, 5.0].map(|seats| {
        let months = [10.0, 35.0, 80.0].map(|usage| month(seats * usage).on_plan(0, seats));
        let seller = Seller::new(today.clone(), 3, [months.to_vec()]).unwrap();
        changes(&seller, &proposal, 1.1)
    });
    for (one, five) in one.into_iter().zip(five) {
        assert!(one != 0.0);
        assert_close(five, 5.0 * one, 1e-12, "seats");
    }
}

#[test]
fn demand_at_a_cap_is_filled_in_but_never_past_three_times() {
    let capped = |cap: f64| Pricing::new(vec![plan("Pro", 20.0, cap, None)], ListPrices::Replace);
    let customers = (0..200).map(|rank| {
        let usage = (f64::from(rank) / 30.0).exp().min(60.0);
        vec![month(usage).on_plan(0, 1.0); 3]
    });
    let seller = Seller::new(capped(60.0).unwrap(), 3, customers).unwrap();
    assert_eq!(seller.months_at_a_cap(), 3 * 77);
    let [higher, tripled, endless] =
        [90.0, 180.0, 1e6].map(|cap| changes(&seller, &capped(cap).unwrap(), 1.0)[0]);
    assert!(tripled < higher && higher < 0.0);
    assert_close(endless, tripled, 1e-9, "unseen demand");
}

#[test]
fn bad_records_are_refused_with_their_place() {
    for (months, words) in [
        (vec![month(1.0)], "has 1 months"),
        (vec![month(f64::NAN); 2], "no usable amount"),
        (vec![month(1.0).on_plan(0, 1.0); 2], "lacks"),
        (vec![month(0.0); 2], "no customer has any usage"),
    ] {
        let error = Seller::new(Pricing::list_prices(), 2, [months]).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_customer_looks_back_exactly_three_months() {
    let proposal = beside_list(vec![plan("Team", 100.0, 0.0, Some(0.8))]);
    let worlds = Worlds::with_elasticity(1.0).unwrap();
    let seller = one_customer(&[50_000.0, 10.0, 10.0, 10.0, 10.0, 10.0]);
    for (first, remembers) in [(3, true), (4, false)] {
        let changes = seller
            .profit_changes_from(first, &proposal, &worlds, &never())
            .unwrap();
        // By history and by bills.
        assert!(
            changes[3..]
                .iter()
                .all(|&change| (change != 0.0) == remembers),
            "{first}"
        );
    }
}

#[test]
fn a_cap_is_worth_only_what_it_allows_and_bills_rule_it_out_if_it_would_have_cut() {
    let seller = one_customer(&[100.0; 3]);
    // At an elasticity of 0.5, going from 100 to 80 loses 200·ln(1.25) − 20 = 24.6 of worth.
    for (fee, is_taken) in [(75.0, true), (76.0, false)] {
        let changes = changes(
            &seller,
            &beside_list(vec![plan("Cap", fee, 80.0, None)]),
            0.5,
        );
        let want = if is_taken { fee - 32.0 - 60.0 } else { 0.0 };
        assert!(
            (changes[0] - want).abs() < 1e-9 && changes[8] == 0.0,
            "{changes:?}"
        );
    }
}

#[test]
fn a_newcomer_with_no_plan_to_stay_on_goes_by_the_month_and_an_idle_month_has_no_fee() {
    let plans = vec![
        plan("Dear", 0.0, 0.0, Some(3.0)),
        plan("Flat", 100.0, 0.0, Some(0.0)),
    ];
    let proposal = Pricing::new(plans, ListPrices::Replace).unwrap();
    for change in changes(&one_customer(&[0.0, 100.0, 0.0]), &proposal, 0.5) {
        // It pays 100 for twice its need, in one of two scored months.
        assert_close(change, (100.0 - 80.0 - 60.0) / 2.0, 1e-12, "newcomer");
    }
}

#[test]
fn the_sources_of_a_change_are_told_apart() {
    let on_offer =
        |fee, rate| Pricing::new(vec![plan("A", fee, 0.0, Some(rate))], ListPrices::Replace);
    let months = vec![month(100.0).on_plan(0, 1.0); 3];
    let seller = Seller::new(on_offer(50.0, 1.0).unwrap(), 3, [months]).unwrap();
    let worlds = Worlds::with_elasticity(0.5).unwrap();
    let impact = seller.impact(&on_offer(1.0, 1.5).unwrap(), &worlds, &never());
    // Usage falls to 80, and the lower fee leaves the customer better off.
    let change = impact.unwrap().mean.profit_change;
    assert_close(change.fees, -49.0, 1e-12, "fees");
    assert_close(change.discounts, 0.5 * 80.0, 1e-12, "charges");
    assert_close(change.extra_usage, -0.6 * 20.0, 1e-12, "usage");

    let ruinous = seller.impact(&on_offer(5000.0, 1.0).unwrap(), &worlds, &never());
    assert_eq!(ruinous.unwrap().mean.customers[0].plan, None);
}

#[test]
fn the_replay_knows_who_is_cut_off_and_who_could_save() {
    let today = Pricing::new(vec![plan("Pro", 20.0, 0.0, Some(0.0))], ListPrices::Replace);
    let customers = [5.0, 100.0].map(|usage| vec![month(usage).on_plan(0, 1.0); 3]);
    let seller = Seller::new(today.unwrap(), 3, customers).unwrap();
    let plans = vec![
        plan("Pro", 20.0, 50.0, None),
        plan("Meter", 2.0, 0.0, Some(1.0)),
    ];
    let replay = seller.replay(&Pricing::new(plans, ListPrices::Replace).unwrap(), &never());
    let replay = replay.unwrap();
    assert_close(replay.staying, 0.4 * 50.0, 1e-12, "the cap saves cost");
    assert_close(
        replay.switching,
        (7.0 - 20.0) + (102.0 - 20.0),
        1e-12,
        "both take the meter",
    );
    assert_eq!(replay.worse_off_share, 0.5);
}

#[test]
fn assumed_months_keep_each_customers_mean() {
    let proposal = Pricing::new(vec![plan("Half", 0.0, 0.0, Some(0.5))], ListPrices::Replace);
    let worlds = Worlds::with_elasticity(0.5).unwrap();
    let changes =
        one_customer(&[90.0]).profit_changes_from(0, &proposal.unwrap(), &worlds, &never());
    assert_close(changes.unwrap()[0], 0.1 * 120.0 - 54.0, 1e-12, "mean");
}
