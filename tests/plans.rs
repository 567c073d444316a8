//! Menus, tiers and evaluation, beyond the reference cases.

use serde_json::{Value, json};

use crate::cases::assert_agrees;
use crate::harness::{Server, root};

fn market(buyers: Value) -> Value {
    json!({
        "returns_to_scale": 0.5,
        "models": [{"name": "base", "cost_index": 1}],
        "buyers": buyers,
        "list_markup": 2,
    })
}

#[test]
fn a_type_that_the_market_lacks_gets_the_item_that_it_would_pick() {
    let server = Server::start();
    let items = |buyers: Value, at: Value| {
        server
            .post("/v1/menu", &json!({"market": market(buyers), "at": at}))
            .ok()["items"]
            .take()
    };
    // The virtual types are 1 and 3, so the qualities are 0.5 and 1.5.
    let low = json!({"quality": 0.5, "price": 1});
    let (none, high) = (
        json!({"quality": 0, "price": 0, "virtual_type": null}),
        json!({"quality": 1.5, "price": 4, "buyer_surplus": 11}),
    );
    assert_agrees(
        &json!([high, none, low]),
        &items(json!({"points": {"values": [2, 3]}}), json!([10, 1.9, 2.9])),
    );
    let top = json!({"quality": 0.5, "price": 0.375, "buyer_surplus": 0.625});
    assert_agrees(
        &json!([top]),
        &items(json!({"uniform": {"min": 0, "max": 1}}), json!([2])),
    );
    let profiles =
        json!({"profiles": [{"values": [2, 2], "share": 1}, {"values": [3], "share": 1}]});
    assert_agrees(&json!([low]), &items(profiles, json!([2])));
}

#[test]
fn the_default_grid_holds_every_breakpoint() {
    let mut market = market(json!({"histogram": {"edges": [1, 2, 3, 4], "weights": [8, 1, 2]}}));
    market["models"] = json!([
        {"name": "small", "cost_index": 0.5},
        {"name": "dud", "cost_index": 9, "fine_tuning": {"returns": 0.1}},
        {"name": "large", "cost_index": 0.9, "fine_tuning": {"returns": 0.2}}
    ]);
    let menu = Server::start()
        .post("/v1/menu", &json!({"market": market}))
        .ok();
    let types: Vec<&Value> = menu["items"]
        .as_array()
        .unwrap()
        .iter()
        .map(|item| &item["theta"])
        .collect();
    for point in [
        "/exclusion_threshold",
        "/pooling/0/from",
        "/pooling/0/to",
        "/model_switches/0/theta",
    ] {
        assert!(types.contains(&menu.pointer(point).unwrap()), "{point}");
    }
    assert_eq!(
        menu["unused_models"],
        json!([{"name": "dud", "never_best": true}])
    );
}

#[test]
fn tiers_are_accepted_as_they_stand_and_earn_what_was_said() {
    let server = Server::start();
    let market = market(json!({"lognormal": {"mu": 3, "sigma": 0.4}}));
    for format in ["two_part", "max_spend", "min_spend"] {
        let request = json!({
            "market": market,
            "count": 2,
            "format": format,
            "list_prices": "keep",
            "rounding": {},
        });
        let tiers = server.post("/v1/tiers", &request).ok();
        let evaluated = server
            .post(
                "/v1/evaluate",
                &json!({"market": market, "plans": tiers["plans"], "list_prices": "keep"}),
            )
            .ok();
        assert_eq!(
            (&evaluated["plans"], &evaluated["outcome"]),
            (&tiers["plans"], &tiers["outcome"])
        );
        assert_eq!(tiers["by_count"][1]["profit"], tiers["outcome"]["profit"]);
    }
}

#[test]
fn poes_smallest_plan_is_noticed_to_be_its_cheapest() {
    let request = std::fs::read_to_string(root("crates/service/assets/examples/poe.json")).unwrap();
    let answer = Server::start()
        .post("/v1/evaluate", &serde_json::from_str(&request).unwrap())
        .ok();
    for kind in ["unit_price_rises", "undercut"] {
        let found = answer["findings"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|finding| finding["kind"] == kind);
        let pairs: Vec<_> = found
            .map(|finding| json!([finding["plan"], finding["other_plan"]]))
            .collect();
        assert_eq!(
            pairs,
            ["Standard", "Pro", "Advanced", "Premium"].map(|plan| json!([plan, "Basic"])),
            "{kind}"
        );
    }
}

#[test]
fn bad_plans_and_limits_are_pointed_at() {
    let server = Server::start();
    let market = market(json!({"points": {"values": [0, 1]}}));
    let plan = json!({"name": "a", "fee": 1, "included": 0, "overage": "blocked"});
    let evaluate = |plans: Value| {
        server.post(
            "/v1/evaluate",
            &json!({"market": market, "plans": plans, "list_prices": "keep"}),
        )
    };
    evaluate(json!([plan, plan])).invalid_at("/plans/1/name");
    evaluate(json!([{"name": "a", "fee": 1, "included": 0, "overage": {"list_multiple": 0}}]))
        .invalid_at("/plans/0/overage/list_multiple");
    evaluate(json!([{"name": "a", "fee": 1, "included": 0, "overage": "blocked", "fees": 2}]))
        .invalid_at("/plans/0/fees");

    let tiers = |count: usize, limits: Value| {
        server.post(
            "/v1/tiers",
            &json!({
                "market": market,
                "count": count,
                "format": "two_part",
                "list_prices": "replace",
                "limits": limits,
            }),
        )
    };
    tiers(0, json!({})).invalid_at("/count");
    tiers(65, json!({})).invalid_at("/count");
    tiers(1, json!({"min_served_share": 0.9})).invalid_at("/limits/min_served_share");
    tiers(1, json!({"max_fee": -1})).invalid_at("/limits/max_fee");
}

#[test]
fn a_discount_or_model_that_contradicts_the_terms_gets_a_note() {
    let server = Server::start();
    let market = market(json!({"uniform": {"min": 0, "max": 40}}));
    let evaluate = |plans: &Value| {
        let request = json!({"market": market, "plans": plans, "list_prices": "keep"});
        server.post("/v1/evaluate", &request).ok()
    };
    let terms =
        json!([{"name": "Pro", "fee": 20, "included": 0, "overage": {"list_multiple": 0.8}}]);
    let first = evaluate(&terms);
    let mut plans = first["plans"].clone();
    assert_eq!(evaluate(&plans), first);
    assert_eq!(first["notes"], json!([]));

    plans[0]["discount"] = json!(0.5);
    plans[0]["model"] = json!("large");
    let edited = evaluate(&plans);
    assert_eq!(edited["outcome"], first["outcome"]);
    let tiers = json!({"market": market, "count": 2, "format": "two_part", "list_prices": "keep",
        "limits": {"existing_plans": plans}});
    let export = json!({"plans": plans, "currency": "USD"});
    for answer in [
        edited,
        server.post("/v1/tiers", &tiers).ok(),
        server.post("/v1/export/lago", &export).ok(),
    ] {
        let notes = answer["notes"].to_string();
        assert!(notes.contains("`discount` of 0.5, which was not used: its terms give 0.2"));
        assert!(notes.contains("a plan is open to every model"), "{notes}");
    }

    plans[0]["discount"] = json!({"any": ["shape"]});
    plans[0]["model"] = json!(null);
    assert_eq!(evaluate(&plans)["notes"].as_array().unwrap().len(), 1);
}
