//! Extreme but legal markets get a finite answer with a clean certificate, or an error that says
//! why.

use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::{Menu, TariffForm};
use tokenmenu_solver::technology::{Lineup, Mix, Model, TokenClass};
use tokenmenu_solver::{Error, Market, Outcome, Result};

use crate::support::*;

fn scaled(unit: f64, values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| value * unit).collect()
}

pub(crate) fn extreme_buyers(unit: f64) -> Vec<(&'static str, Buyers)> {
    let [narrow, also_narrow] = [1.0, 1.3].map(|at: f64| {
        (
            1.0,
            Buyers::lognormal((at * unit).ln(), 1e-7, None).unwrap(),
        )
    });
    let sliver = (
        1e-9,
        Buyers::uniform(5.0 * unit, 5.000_000_01 * unit).unwrap(),
    );
    [
        ("uniform", Buyers::uniform(0.0, unit)),
        ("thin uniform", Buyers::uniform(unit, unit * (1.0 + 1e-9))),
        (
            "narrow components",
            Buyers::mixture(vec![narrow, also_narrow, sliver]),
        ),
        (
            "empty bins",
            Buyers::histogram(
                scaled(unit, &[0.0, 0.5, 1.0, 1.1, 1.2, 1.3, 1.4]),
                vec![0.0, 3.0, 0.0, 0.0, 1.0, 0.0],
            ),
        ),
        ("U-shaped beta", Buyers::beta(0.05, 0.05, 0.0, unit)),
        ("falling beta", Buyers::beta(0.3, 4.0, unit / 2.0, unit)),
        ("rising beta", Buyers::beta(4.0, 0.3, 0.0, unit)),
        ("sharp beta", Buyers::beta(1e6, 1e6, 0.0, 2.0 * unit)),
        ("lognormal", Buyers::lognormal(unit.ln(), 2.0, None)),
        (
            "cut lognormal",
            Buyers::lognormal(unit.ln() + 10.0, 1.0, Some(unit)),
        ),
        ("exponential", Buyers::exponential(unit, None)),
        (
            "flat exponential",
            Buyers::exponential(1e9 * unit, Some(unit)),
        ),
        ("cut Pareto", Buyers::pareto(unit / 100.0, 0.5, Some(unit))),
        ("Pareto", Buyers::pareto(unit, 2.5, None)),
        ("all equal", Buyers::points(vec![unit; 5], None)),
        ("all zero", Buyers::points(vec![0.0; 3], None)),
        (
            "wide points",
            Buyers::points(
                scaled(unit, &[0.0, 1e-12, 1e-6, 1.0]),
                Some(vec![1.0, 1e12, 1e3, 1e-6]),
            ),
        ),
    ]
    .map(|(name, buyers)| (name, buyers.unwrap()))
    .into()
}

/// Runs `solve` on each extreme market. Only overflow and an infinite profit excuse an error.
pub(crate) fn sweep(solve: impl Fn(&Market, &str) -> Result<()>) {
    for sigma in [0.001, 0.5, 0.999] {
        for cost in [1e-12, 1.0, 1e12] {
            for (name, buyers) in extreme_buyers(1.0) {
                let case = format!("{name}, returns {sigma}, cost {cost}");
                let lineup = Lineup::new(vec![power_model("m", sigma, cost, 0.0)]).unwrap();
                match Market::new(lineup, buyers, 1.0, 2.5).and_then(|market| solve(&market, &case))
                {
                    Ok(()) => {}
                    Err(error @ (Error::Numerical(_) | Error::Invalid { .. }))
                        if sigma == 0.999 =>
                    {
                        assert!(error.to_string().contains("`max`"), "{case}: {error}");
                    }
                    Err(error) => panic!("{case}: {error}"),
                }
            }
        }
    }
}

#[test]
fn menus_and_tariffs_are_finite_and_certified() {
    sweep(|market, case| {
        let menu = Menu::optimal(market, &never())?;
        let items = menu.items(&menu.chart_types(), &never())?;
        assert_eq!(
            menu.certificate(&items, &never())?.deviation,
            None,
            "{case}"
        );
        assert!(
            menu.outcome().profit <= market.efficient_surplus(&never())? * (1.0 + 1e-7) + 1e-300,
            "{case}"
        );
        for form in [
            TariffForm::MaxSpend,
            TariffForm::TwoPart,
            TariffForm::MinSpend,
        ] {
            let tariff = menu.tariff(form, &menu.chart_types(), &never())?;
            assert!(
                tariff.items.is_ok() || form != TariffForm::MaxSpend,
                "{case}: {:?}",
                tariff.items
            );
            assert!(
                tariff
                    .items
                    .iter()
                    .flatten()
                    .all(|terms| (terms.upfront + terms.markup.unwrap_or(0.0)).is_finite()),
                "{case}"
            );
        }
        Ok(())
    });
}

/// The optimal menu's outcome for one model, with money and tokens counted in these units.
fn outcome_in_units(money: f64, tokens: f64, buyers: Buyers) -> Outcome {
    let classes = [("input", 1.0), ("output", 4.0)].map(|(name, cost)| TokenClass {
        name: name.into(),
        cost: cost * money * tokens,
        weight: 1.0,
    });
    let mix = Mix::new(classes.into(), -0.5).unwrap();
    let model = Model::new("m".into(), returns(0.4), tokens.powf(0.4), mix, None).unwrap();
    Menu::optimal(&market(vec![model], buyers), &never())
        .unwrap()
        .outcome()
}

#[test]
fn the_units_of_money_and_tokens_change_nothing_else() {
    for (money, tokens) in [(1e-9, 1e6), (1e9, 1e-6)] {
        for ((name, plain), (_, scaled)) in
            extreme_buyers(1.0).into_iter().zip(extreme_buyers(money))
        {
            let want = outcome_in_units(1.0, 1.0, plain);
            let got = outcome_in_units(money, tokens, scaled);
            assert_close(got.profit, want.profit * money, 1e-7, name);
            assert_close(got.served_share, want.served_share, 1e-7, name);
        }
    }
}
