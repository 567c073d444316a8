//! The paper's routes beyond their reference cases: the shapes of their answers, and their
//! refusals.

use serde_json::{Value, json};

use crate::harness::{Server, root};

fn model(name: &str, multiplier: f64) -> Value {
    json!({
        "name": name,
        "quality_multiplier": multiplier,
        "inference": {"classes": [{"name": "tokens", "cost": 1}]},
    })
}

fn market(models: &[Value]) -> Value {
    json!({"returns_to_scale": 0.5, "models": models, "buyers": {"uniform": {"min": 0, "max": 1}}})
}

#[track_caller]
fn assert_near(got: &Value, want: f64) {
    assert!(
        (got.as_f64().unwrap() - want).abs() <= 1e-6 * want.abs(),
        "got {got}, want {want}"
    );
}

#[test]
fn a_fringe_that_fine_tunes_gets_a_bound_on_both_routes() {
    let server = Server::start();
    // The fringe has the higher returns, so it wins the top types.
    let leader = market(&[json!({"name": "leader", "cost_index": 0.05})]);
    let open = json!({"name": "open", "cost_index": 0.1, "fine_tuning": {"returns": 0.2}});
    let mut request = json!({"market": leader, "fringe": open});
    let answer = server.post("/v1/fringe", &request).ok();
    let profit = answer["outcome"]["profit"].as_f64().unwrap();
    let bound = answer["profit_bound"].as_f64().unwrap();
    assert!(
        profit < bound && bound < 1.02 * profit,
        "{profit} against {bound}"
    );
    assert_near(&answer["optimality_gap"], 1.0 - profit / bound);
    assert_eq!(answer["optimality"], "feasible");
    assert_eq!(answer["certificate"]["holds"], true);

    request["cost_multiples"] = json!([1]);
    let sweep = server.post("/v1/fringe/sweep", &request).ok();
    for field in ["optimality", "profit_bound", "optimality_gap"] {
        assert_eq!(sweep["items"][0][field], answer[field], "{field}");
    }
}

#[test]
fn a_sweep_agrees_with_the_fringe_route_at_each_cost() {
    let server = Server::start();
    let leader =
        market(&[json!({"name": "leader", "cost_index": 0.125, "fine_tuning": {"returns": 0.25}})]);
    let open = |cost: f64| {
        json!({
            "name": "open",
            "inference": {"classes": [{"name": "tokens", "cost": cost}]},
        })
    };
    let request = json!({"market": leader, "fringe": open(0.1), "cost_multiples": [0.5, 1, 0.001]});
    let sweep = server.post("/v1/fringe/sweep", &request).ok();
    let halved = server
        .post(
            "/v1/fringe",
            &json!({"market": leader, "fringe": open(0.05)}),
        )
        .ok();
    assert_near(
        &sweep["items"][0]["outcome"]["profit"],
        halved["outcome"]["profit"].as_f64().unwrap(),
    );
    assert_eq!(
        (&halved["optimality"], &halved["certificate"]["holds"]),
        (&json!("proved"), &json!(true))
    );
    assert_eq!(sweep["items"][1]["profit_ratio"], 1.0);
    assert_eq!(
        (
            &sweep["items"][2]["cutoffs"]["entry"],
            &sweep["items"][2]["profit_ratio"]
        ),
        (&Value::Null, &json!(0.0))
    );
}

#[test]
fn a_shared_task_lists_both_models_and_the_tokens_add_up() {
    let request = json!({
        "returns_to_scale": 0.5,
        "models": [model("a", 1.0), model("b", 1.0)],
        "profile": {"values": [1, 0]},
        "budgets": {"a": {"tokens": 1}, "b": {"tokens": 3}}
    });
    let tasks = &Server::start().post("/v1/allocation", &request).ok()["tasks"];
    assert_eq!(
        [
            &tasks[0]["model"],
            &tasks[0]["rest"][0]["model"],
            &tasks[1]["model"]
        ],
        [&json!("b"), &json!("a"), &Value::Null]
    );
    assert_near(&tasks[0]["share"], 0.75);
    assert_near(&tasks[0]["tokens"]["tokens"], 3.0);
    assert_near(&tasks[0]["rest"][0]["tokens"]["tokens"], 1.0);
}

#[test]
fn capacity_gives_prices_or_a_menu_and_says_when_neither_clears() {
    let server = Server::start();
    let ask = |models: &[Value], objective: &str| {
        let request = json!({
            "market": market(models),
            "capacity": {"a": {"tokens": 0.01}},
            "objective": objective,
        });
        server.post("/v1/capacity", &request).ok()
    };
    let linear = ask(&[model("a", 1.0)], "surplus");
    assert_near(
        &linear["token_prices"]["a"]["tokens"],
        (1.0_f64 / 0.12).sqrt(),
    );
    let menu = ask(&[model("a", 1.0)], "profit");
    assert_near(
        &menu["items"].as_array().unwrap().last().unwrap()["cost"],
        0.06,
    );
    assert!(
        menu["clears"] == true
            && menu["certificate"]["holds"] == true
            && menu.get("token_prices").is_none()
    );
    let tied = ask(&[model("a", 2.0), model("b", 1.0)], "surplus");
    assert!(
        tied["clears"] == false && tied["reason"].as_str().unwrap().contains("`a` and `b`"),
        "{tied}"
    );
}

#[test]
fn the_cost_route_gives_the_index_and_the_cheapest_model() {
    let models = [
        model("a", 2.0),
        json!({"name": "b", "cost_index": 1, "fine_tuning": {"returns": 0.25}}),
    ];
    let at = json!([{"quality": 1, "scale": 0.25}, {"quality": 1000}]);
    let cost = Server::start()
        .post(
            "/v1/cost",
            &json!({"returns_to_scale": 0.5, "models": models, "at": at}),
        )
        .ok();
    assert_near(&cost["models"][0]["cost_index"], 0.25);
    assert_near(&cost["items"][0]["tokens"]["tokens"], 1.0);
    assert_eq!(cost["items"][1]["model"], "b");
    assert_near(&cost["items"][1]["cost"], 1e4);
}

#[test]
fn refusals_point_at_the_assumption_that_fails() {
    let server = Server::start();
    let (a, one, two) = (
        model("a", 1.0),
        market(&[model("a", 1.0)]),
        market(&[model("a", 1.0), model("b", 1.0)]),
    );
    let own_returns = json!({"name": "f", "cost_index": 1, "returns_to_scale": 0.3});
    let profiles = |second: Value| {
        json!({
            "returns_to_scale": 0.5,
            "model": a,
            "profiles": [{"values": [1, 2]}, second],
        })
    };
    let budgets = |budgets: Value| {
        json!({
            "returns_to_scale": 0.5,
            "models": [a],
            "profile": {"values": [1]},
            "budgets": budgets,
        })
    };
    let run = |tokens: Value| json!({"tokens": tokens, "score": 1});
    for (path, request, pointer) in [
        (
            "fringe",
            json!({"market": two, "fringe": a}),
            "/market/models",
        ),
        (
            "fringe",
            json!({"market": one, "fringe": own_returns}),
            "/fringe/returns_to_scale",
        ),
        (
            "fringe/sweep",
            json!({"market": one, "fringe": a, "cost_multiples": [1, 0]}),
            "/cost_multiples/1",
        ),
        ("allocation", budgets(json!({"x/y": {}})), "/budgets/x~1y"),
        (
            "allocation",
            budgets(json!({"a": {"tokens": -1}})),
            "/budgets/a/tokens",
        ),
        (
            "capacity",
            json!({"market": one, "capacity": {"a": {"input": 1}}}),
            "/capacity/a/input",
        ),
        (
            "capacity",
            json!({"market": one, "capacity": {"a": {"tokens": 0}}}),
            "/capacity/a/tokens",
        ),
        (
            "contracts/two-types",
            profiles(json!({"values": [1]})),
            "/profiles/1/values",
        ),
        (
            "contracts/two-types",
            profiles(json!({"values": [1, 1], "weights": [1, 2]})),
            "/profiles/1/weights",
        ),
        (
            "contracts/value-scale",
            json!({"market": one, "scales": {"pareto": {"min": 1, "alpha": 0.9}}}),
            "/scales",
        ),
        (
            "contracts/value-scale",
            json!({"market": one, "scales": one["buyers"], "at": [{"value": 1, "scale": -1}]}),
            "/at/0/scale",
        ),
        (
            "estimate/elasticity",
            json!({"observations": []}),
            "/observations",
        ),
        (
            "estimate/technology",
            json!({"observations": [run(json!({"a": 1})), run(json!({"b": 1}))]}),
            "/observations/1/tokens",
        ),
        (
            "estimate/technology",
            json!({"observations": [run(json!({"a": 0}))]}),
            "/observations/0/tokens",
        ),
    ] {
        server
            .post(&format!("/v1/{path}"), &request)
            .invalid_at(pointer);
    }
}

#[test]
#[ignore = "reads ../shared/data"]
fn the_aider_benchmark_measures_returns_only_within_a_model() {
    let mut file = csv::Reader::from_path(root("../shared/data/aider/polyglot.csv")).unwrap();
    let rows: Vec<std::collections::HashMap<String, String>> =
        file.deserialize().map(Result::unwrap).collect();
    let server = Server::start();
    let fit = |column: &str, prefix: &str, named: bool| {
        let runs = rows.iter().filter(|row| {
            row["model"].starts_with(prefix) && !(named && row["model"].contains('+'))
        });
        let runs = runs.filter_map(|row| {
            let amount = row[column]
                .parse::<f64>()
                .ok()
                .filter(|amount| *amount > 0.0)?;
            let model = row["model"].split(" (").next().filter(|_| named);
            Some(json!({
                "model": model,
                "tokens": {column: amount},
                "score": row["pass_rate_2"].parse::<f64>().unwrap(),
            }))
        });
        server
            .post(
                "/v1/estimate/technology",
                &json!({"observations": runs.collect::<Vec<_>>()}),
            )
            .ok()
    };
    let within = fit("completion_tokens", "", true);
    assert_eq!(within["verdict"], "identified");
    assert_near(&within["returns_to_scale"]["value"], 0.095_770_55);
    assert_eq!(fit("total_cost", "", false)["verdict"], "inconclusive");
    assert_eq!(
        fit("completion_tokens", "gpt-5", true)["verdict"],
        "inconclusive"
    );
}
