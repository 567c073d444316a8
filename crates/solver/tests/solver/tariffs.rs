use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::{Menu, TariffForm, TariffItem};
use tokenmenu_solver::{Market, Result};

use crate::support::*;

const FORMS: [TariffForm; 3] = [
    TariffForm::TwoPart,
    TariffForm::MaxSpend,
    TariffForm::MinSpend,
];

fn quadratic(buyers: Result<Buyers>) -> Market {
    market(vec![power_model("m", 0.5, 1.0, 0.0)], buyers.unwrap())
}

fn tariff(market: &Market, form: TariffForm, types: &[f64]) -> Result<Vec<TariffItem>, String> {
    Menu::optimal(market, &never())
        .unwrap()
        .tariff(form, types, &never())
        .unwrap()
        .items
}

/// With C = Q² a buyer's best response to any terms has a closed form.
fn best_surplus(form: TariffForm, theta: f64, terms: &TariffItem) -> f64 {
    let Some(markup) = terms.markup else {
        return 0.0;
    };
    let wanted = theta / (2.0 * markup);
    match form {
        TariffForm::TwoPart => theta * wanted - markup * wanted * wanted - terms.upfront,
        TariffForm::MaxSpend => theta * terms.budget.sqrt() - terms.upfront,
        _ => {
            let quality = wanted.max((terms.upfront / markup).sqrt());
            theta * quality - markup * quality * quality
        }
    }
}

#[test]
fn an_implementable_tariff_leaves_every_type_its_menu_surplus() {
    let mut implemented = [0; 3];
    for (seed, mut rng) in cases(90) {
        let market = quadratic(Ok(random_buyers(&mut rng)));
        let menu = Menu::optimal(&market, &never()).unwrap();
        let items = menu.items(&menu.chart_types(), &never()).unwrap();
        for (form, count) in FORMS.into_iter().zip(&mut implemented) {
            let Ok(terms) = tariff(&market, form, &menu.chart_types()) else {
                continue;
            };
            *count += 1;
            for item in items.iter().filter(|item| item.theta < 1e3) {
                let best = terms
                    .iter()
                    .map(|terms| best_surplus(form, item.theta, terms))
                    .fold(0.0, f64::max);
                assert!(
                    (best - item.buyer_surplus).abs() <= 1e-7 * item.price + 1e-12,
                    "{seed} {form:?}: {best}, {item:?}"
                );
            }
        }
    }
    assert!(
        implemented[0] > 10 && implemented[1] == 90 && implemented[2] >= implemented[0],
        "{implemented:?}"
    );
}

#[test]
fn a_constant_markup_survives_rounding_far_up_the_tail() {
    let market = quadratic(Buyers::pareto(1.0, 4.0, None));
    for terms in tariff(&market, TariffForm::TwoPart, &[1.0, 2.0, 1e9]).unwrap() {
        assert_close(terms.markup.unwrap(), 4.0 / 3.0, 1e-13, terms.theta);
        assert_close(terms.upfront, 3.0 / 16.0, 1e-12, terms.theta);
    }
}

#[test]
fn a_rising_markup_fails_without_any_pooling() {
    let parts = vec![
        (0.9, Buyers::pareto(1.0, 4.0, None).unwrap()),
        (0.1, Buyers::pareto(1.0, 2.5, None).unwrap()),
    ];
    let reason = tariff(&quadratic(Buyers::mixture(parts)), TariffForm::TwoPart, &[]).unwrap_err();
    assert!(reason.contains("markup would have to rise"), "{reason}");
}

/// The low type's commitment has markup θ/(γφ), so the high type overuses it exactly when it is
/// over twice as high.
#[test]
fn minimum_spend_on_two_points_works_until_the_high_type_would_overuse() {
    let [near, far] =
        [1.99, 2.01].map(|high| quadratic(Buyers::points(vec![1.0, high], Some(vec![9.0, 1.0]))));
    assert!(tariff(&near, TariffForm::MinSpend, &[]).is_ok());
    assert!(
        tariff(&far, TariffForm::MinSpend, &[])
            .unwrap_err()
            .contains("Type 2.01 would gain")
    );
    assert!(
        tariff(&near, TariffForm::TwoPart, &[])
            .unwrap_err()
            .contains("/v1/tiers")
    );
}

#[test]
fn minimum_spend_fails_when_a_buyer_would_spend_into_the_gap_between_models() {
    let models = vec![
        power_model("small", 0.3, 1.0, 0.0),
        power_model("large", 0.3, 1.2, 0.5),
    ];
    let market = market(
        models,
        Buyers::histogram(vec![1.0, 1.2, 6.0, 6.1], vec![30.0, 0.0, 1.0]).unwrap(),
    );
    let verdict = Menu::optimal(&market, &never())
        .unwrap()
        .tariff(TariffForm::MinSpend, &[], &never())
        .unwrap();
    assert!(verdict.items.is_err() && verdict.certificate.deviation.unwrap().theta > 1.2);
}
