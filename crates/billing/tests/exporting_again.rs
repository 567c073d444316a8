//! What a second export to the same account depends on: keys, notes and events.

use tokenmenu_billing::{Export, Exporter, Keys, System};
use tokenmenu_solver::plans::{Overage, Plan};

const SYSTEMS: [System; 4] = [
    System::Stripe,
    System::Metronome,
    System::Lago,
    System::OpenMeter,
];

fn plan(name: &str, fee: f64, included: f64, rate: f64) -> Plan {
    Plan::new(name.into(), fee, included, Overage::ListMultiple(rate)).unwrap()
}

fn team() -> Plan {
    plan("Team", 49.0, 0.0, 0.85)
}

fn export(system: System, keys: Keys, plans: &[Plan]) -> Export {
    let exporter = Exporter::new(system, "USD").unwrap().with_keys(keys);
    exporter.export(plans).unwrap()
}

fn last_key(export: &Export) -> String {
    export.requests.last().unwrap().plan_key.clone().unwrap()
}

fn key_by_terms(plans: &[Plan]) -> String {
    last_key(&export(System::Lago, Keys::Terms, plans))
}

#[test]
fn keys_stay_as_accounts_hold_them() {
    for system in SYSTEMS {
        let by_default = Exporter::new(system, "USD").unwrap().export(&[team()]);
        assert_eq!(last_key(&by_default.unwrap()), "team_usd");
        // printf '["Team","list_usage_usd_e6","49","0","0.85"]' | sha256sum
        let by_terms = export(system, Keys::Terms, &[team()]);
        assert_eq!(last_key(&by_terms), "team_usd_405e8259");
    }
}

#[test]
fn a_key_by_terms_follows_what_is_billed_and_nothing_else() {
    let key = key_by_terms(&[team()]);
    for changed in [
        plan("team!", 49.0, 0.0, 0.85),
        plan("Team", 49.01, 0.0, 0.85),
        plan("Team", 49.0, 1.0, 0.85),
        plan("Team", 49.0, 0.0, 0.8),
        Plan::new("Team".into(), 49.0, 0.0, Overage::Blocked).unwrap(),
    ] {
        assert_ne!(key_by_terms(&[changed]), key);
    }
    assert_eq!(key_by_terms(&[plan("Team", 49.001, 0.0, 0.85)]), key);
    assert_eq!(key_by_terms(&[plan("team!", 1.0, 0.0, 1.0), team()]), key);
}

#[test]
fn the_longest_key_fits_open_meter() {
    let long = plan(&"x".repeat(200), 1.0, 0.0, 1.0);
    assert_eq!(key_by_terms(&vec![long; 64]).len(), 64);
}

#[test]
fn the_notes_skip_every_request_that_plans_share() {
    for system in SYSTEMS {
        let export = export(system, Keys::Name, &[team()]);
        let shared = export.requests.iter().filter(|one| one.plan_key.is_none());
        let advice = match shared.count() {
            1 => "skip request 1,",
            2 => "skip requests 1 and 2,",
            count => panic!("{system:?} shares {count} requests"),
        };
        let notes = export.notes.join(" ");
        assert!(notes.contains(advice), "{system:?}: {notes}");
        assert!(notes.contains("set `keys` to `terms`"), "{system:?}");
    }
}

#[test]
fn a_repeated_metronome_package_cannot_take_the_alias() {
    for keys in [Keys::Name, Keys::Terms] {
        let export = export(System::Metronome, keys, &[team()]);
        let package = &export.requests.last().unwrap().body;
        assert_eq!(package["uniqueness_key"], last_key(&export));
        assert_eq!(package["aliases"][0]["name"], last_key(&export));
    }
}

#[test]
fn lago_subscribers_are_billed_from_their_own_start() {
    let notes = export(System::Lago, Keys::Name, &[team()]).notes.join(" ");
    assert!(notes.contains("`billing_time` set to `anniversary`"));
}

#[test]
fn lago_takes_the_currencies_that_only_its_server_lists() {
    for (currency, minor_units) in [("BHD", 5124), ("JOD", 5124), ("KWD", 5124), ("IRR", 512)] {
        let exporter = Exporter::new(System::Lago, currency).unwrap();
        let export = exporter.export(&[plan("A", 5.124, 0.0, 1.0)]).unwrap();
        assert_eq!(export.requests[1].body["plan"]["amount_cents"], minor_units);
    }
}

#[test]
fn a_sample_event_has_its_id_where_it_says() {
    for system in SYSTEMS {
        let event = export(system, Keys::Name, &[team()]).usage_event;
        let id = event.body.pointer(event.id_pointer).unwrap();
        assert_eq!(id, "YOUR_ID_FOR_THE_CALL", "{system:?}");
        assert!(event.description.contains("worth 0.0081 USD"));
    }
}
