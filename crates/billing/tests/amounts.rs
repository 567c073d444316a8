//! The arithmetic of an export: units, rounding, bounds and keys.

use serde_json::json;
use tokenmenu_billing::{Export, Exporter, Result, System};
use tokenmenu_solver::plans::{Overage, Plan};

fn capped(fee: f64, included: f64) -> Plan {
    Plan::new("A".into(), fee, included, Overage::Blocked).unwrap()
}

fn metered(included: f64, rate: f64) -> Plan {
    Plan::new("A".into(), 10.0, included, Overage::ListMultiple(rate)).unwrap()
}

fn named(name: &str) -> Plan {
    Plan::new(name.into(), 1.0, 1.0, Overage::Blocked).unwrap()
}

fn export(system: System, currency: &str, plans: &[Plan]) -> Result<Export> {
    Exporter::new(system, currency)?.export(plans)
}

fn export_at(system: System, currency: &str, meter_decimals: u8, plan: Plan) -> Result<Export> {
    Exporter::new(system, currency)?
        .with_meter_decimals(meter_decimals)?
        .export(&[plan])
}

#[test]
fn a_fee_keeps_the_decimals_that_the_system_can_charge() {
    for (system, currency, billed) in [
        (System::Stripe, "USD", 12.35),
        (System::Stripe, "KWD", 12.35),
        (System::Stripe, "ISK", 12.0),
        (System::Stripe, "MGA", 12.0),
        (System::Stripe, "HUF", 12.35),
        (System::Lago, "HUF", 12.0),
        (System::Lago, "EUR", 12.35),
        (System::Metronome, "EUR", 12.35),
        (System::OpenMeter, "JPY", 12.0),
        (System::OpenMeter, "KWD", 12.346),
    ] {
        let export = export(system, currency, &[capped(12.3456, 0.0)]).unwrap();
        assert_eq!(export.plans[0].fee, billed, "{system:?} {currency}");
    }
}

#[test]
fn a_rate_keeps_the_decimals_that_the_meter_leaves_it() {
    // Stripe has 12 decimals of its own unit, and Lago 15 of the currency. None gets over 9.
    for (system, currency, meter_decimals, billed) in [
        (System::Stripe, "USD", 6, 0.666_666_67),
        (System::Stripe, "JPY", 9, 0.667),
        (System::Stripe, "USD", 0, 0.666_666_667),
        (System::Lago, "USD", 9, 0.666_667),
        (System::Metronome, "USD", 9, 0.666_666_667),
        (System::OpenMeter, "USD", 9, 0.666_666_667),
    ] {
        let export = export_at(system, currency, meter_decimals, metered(0.0, 2.0 / 3.0)).unwrap();
        let case = format!("{system:?} {currency} {meter_decimals}");
        assert_eq!(
            export.plans[0].overage,
            Overage::ListMultiple(billed),
            "{case}"
        );
    }
}

#[test]
fn an_allowance_is_whole_meter_units() {
    let export = export_at(System::Lago, "USD", 3, metered(7.123_51, 0.5)).unwrap();
    assert_eq!(export.plans[0].included, 7.124);
    assert_eq!(export.meter.key, "list_usage_usd_e3");
    assert_eq!(
        export.requests[1].body["plan"]["charges"][0]["properties"]["graduated_ranges"],
        json!([
            {"from_value": 0, "to_value": 7124, "per_unit_amount": "0", "flat_amount": "0"},
            {"from_value": 7125, "to_value": null, "per_unit_amount": "0.0005", "flat_amount": "0"},
        ])
    );
}

#[test]
fn a_small_rounding_is_noted_and_a_doubles_noise_is_not() {
    for (included, is_noted) in [(1_000.000_000_001, true), (1e9 * (0.1 + 0.2), false)] {
        let export = export(System::Lago, "USD", &[capped(1.0, included)]).unwrap();
        assert_eq!(
            export.notes[0].contains("is rounded"),
            is_noted,
            "{included}"
        );
    }
    let export = export_at(System::Lago, "USD", 0, capped(1.0, 1e6_f64.next_up())).unwrap();
    assert!(!export.notes[0].contains("is rounded"));
}

#[test]
fn each_bound_is_taken_and_the_next_number_is_refused() {
    for (largest, too_large, field) in [
        (capped(1e11, 0.0), capped(1e11_f64.next_up(), 0.0), "fee"),
        (capped(0.0, 9e9), capped(0.0, 9e9_f64.next_up()), "included"),
        (
            metered(0.0, 1e4),
            metered(0.0, 1e4_f64.next_up()),
            "overage/list_multiple",
        ),
        (named(&"é".repeat(200)), named(&"é".repeat(201)), "name"),
    ] {
        let error = export(System::Stripe, "USD", &[largest, too_large]).unwrap_err();
        assert_eq!(error.pointer, format!("/plans/1/{field}"));
    }
}

#[test]
fn a_coarser_meter_takes_a_larger_allowance() {
    assert!(export_at(System::Stripe, "USD", 2, capped(0.0, 9e13)).is_ok());
    assert!(export_at(System::Stripe, "USD", 3, capped(0.0, 9e13)).is_err());
}

#[test]
fn only_a_meter_in_millionths_is_fed_tokens_times_their_price() {
    for (meter_decimals, is_offered) in [(5, false), (6, true), (7, false)] {
        let export = export_at(System::Lago, "USD", meter_decimals, named("A")).unwrap();
        let notes = export.notes.join(" ");
        assert_eq!(notes.contains("tokens times the list price"), is_offered);
    }
}

#[test]
fn keys_are_unique_and_short() {
    let long = format!("{} tail", "x".repeat(47));
    let plans = ["Pro", "pro!", "PRO", &long].map(named);
    let export = export(System::Lago, "eur", &plans).unwrap();
    let keys: Vec<_> = export.requests[1..]
        .iter()
        .map(|request| &request.body["plan"]["code"])
        .collect();
    let shortened = format!("{}_eur", "x".repeat(47));
    assert_eq!(keys, ["pro_eur", "pro_eur_2", "pro_eur_3", &shortened]);
}

#[test]
fn usage_has_tiers_only_where_some_is_included_and_the_rest_is_billed() {
    let plans = [capped(10.0, 5.0), metered(0.0, 0.5), metered(5.0, 0.5)];
    let lago = export(System::Lago, "USD", &plans).unwrap();
    let models: Vec<_> = lago.requests[1..]
        .iter()
        .map(|request| &request.body["plan"]["charges"][0]["charge_model"])
        .collect();
    assert_eq!(models, ["standard", "standard", "graduated"]);

    let open_meter = export(System::OpenMeter, "USD", &plans).unwrap();
    let prices: Vec<_> = open_meter.requests[2..]
        .iter()
        .map(|request| request.body["phases"][0]["rateCards"][1]["price"]["type"].as_str())
        .collect();
    assert_eq!(prices, [None, Some("unit"), Some("tiered")]);
}

#[test]
fn open_meter_cuts_off_only_a_capped_plan() {
    for (plan, is_soft) in [(capped(10.0, 5.0), false), (metered(5.0, 0.5), true)] {
        let export = export(System::OpenMeter, "USD", &[plan]).unwrap();
        let usage = &export.requests[2].body["phases"][0]["rateCards"][1];
        assert_eq!(usage["entitlementTemplate"]["isSoftLimit"], is_soft);
    }
}

#[test]
fn stripe_asks_for_the_meters_id_only_if_a_price_needs_it() {
    for (plan, is_needed) in [(capped(10.0, 5.0), false), (metered(5.0, 0.5), true)] {
        let export = export(System::Stripe, "USD", &[plan]).unwrap();
        assert_eq!(export.requests[0].gives_id.is_some(), is_needed);
    }
}
