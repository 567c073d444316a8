//! Price lists, model names, and long-context and batch prices.

use serde_json::json;
use tokenmenu_usage::ByClass;

use crate::support::*;

/// A million tokens of input and a million of output.
fn using(model: &str) -> String {
    format!("customer,model,input_tokens,output_tokens\na,{model},1000000,1000000\n")
}

fn lite_llm() -> String {
    let entry = |input: f64| {
        json!({"litellm_provider": "x",
        "input_cost_per_token": input / 1e6, "output_cost_per_token": 0.0001})
    };
    json!({
        "sample_spec": {"input_cost_per_token": 0.0, "mode": "one of"},
        "fallback_generalizations": {"rules": []},
        "painter": {"litellm_provider": "x", "output_cost_per_image": 0.04},
        "nova-4.1": entry(1.0), "cloud/nova-4.1": entry(2.0), "nova-4.1-2025-01-01": entry(3.0),
        "host/maker/orb": entry(4.0), "left/twin": entry(5.0), "right/twin": entry(6.0),
        "sage-20250101": entry(7.0),
        "ft:nova-4.1": entry(8.0), "host/lark-2": entry(9.0), "lark/lark-2": entry(10.0),
        "long": {
            "input_cost_per_token": 1e-6,
            "output_cost_per_token": 4e-6, "cache_read_input_token_cost": 1e-7,
            "input_cost_per_token_above_200k_tokens": 2e-6,
            "output_cost_per_token_above_200k_tokens": 6e-6,
            "input_cost_per_token_batches": 5e-7, "output_cost_per_token_batches": 2e-6,
            "input_cost_per_token_priority": 3e-6, "output_cost_per_token_priority": 12e-6
        },
        "ranged": {"tiered_pricing": [
            {"range": [0, 200000.0], "input_cost_per_token": 1e-6, "output_cost_per_token": 4e-6},
            {"range": [200000.0, 1e6], "input_cost_per_token": 2e-6, "output_cost_per_token": 6e-6}
        ]}
    })
    .to_string()
}

fn open_router() -> String {
    let entry = |id, slug, price| {
        json!({"id": id, "canonical_slug": slug,
        "pricing": {"prompt": price, "completion": price}})
    };
    let models = [
        entry("x/nova:free", "x/nova-v-20260101", "0"),
        entry("x/nova", "x/nova-v-20260101", "0.0000025"),
        entry("x/auto", "x/auto", "-1"),
    ];
    json!({"data": models}).to_string()
}

#[test]
fn plain_lists_are_read_in_their_usual_spellings() {
    for list in [
        "Model,Input ($/1M tokens),Output ($/1M tokens),Notes\nm,$2.50,$10,new\n",
        "model;input_price;output_price\nPreview models\nM;2,50 €;10\n",
        "name,prompt per 1K tokens,completion per 1K tokens\nm,0.0025,0.01\n",
        "model,input_price_per_token,output_price_per_token\nm,2.5e-6,1e-5\n",
        "Model\tBase Input Tokens\tOutput Tokens\nm\t$2.50 / MTok\t$10 / MTok\n",
        "model,input,output\nm,2.5,10\nm,2.5,10\nother,1,1\n",
        "model,input,output\nother,1,1\n*,2.5,10\n",
        "input,output\n2.5,10\n",
        r#"{"m": {"input": 2.5, "output": 10}}"#,
    ] {
        let usage = read(using("m"), list);
        assert_eq!(
            usage.models[0].prices,
            Some(ByClass {
                input: 2.5,
                cache_read: 2.5,
                cache_write: 2.5,
                output: 10.0
            }),
            "{list}"
        );
    }
}

#[test]
fn a_faulty_list_names_the_place() {
    for (list, words) in [
        (
            "model,input,output\nm,2,8\nm,3,8\n",
            "row 3: \"m\" has other prices in row 2",
        ),
        ("model,input,output\nm,2,50,10\n", "row 2: it has 4 cells"),
        ("model,input,output\nm,two,8\n", "row 2, column \"input\""),
        (
            "model,input,output\nm,2,\n",
            "without a price for all its tokens",
        ),
        ("model,input_cost,output_cost\nm,2,8\n", "your own cost"),
        ("model,input,prompt,output\nm,2,3,8\n", "mean the same"),
        ("product,input,output\nm,2,8\nn,1,4\n", "no column `model`"),
        ("model,input,output\n", "no models"),
        (
            "customer,model,input_tokens,output_tokens\na,m,5,5\n",
            "a price list needs",
        ),
        (
            r#"{"m": {"input_cost_per_token": 1e-6,}}"#,
            "JSON is broken",
        ),
        (r#"{"m": {"input_cost_per_token": "cheap"}}"#, "not a price"),
    ] {
        refused(using("m"), list, "/prices", &[words]);
    }
}

#[test]
fn dated_and_prefixed_names_match_and_each_inexact_match_is_reported() {
    for (model, entry) in [
        ("nova-4.1", "nova-4.1"),
        ("cloud/nova-4.1", "cloud/nova-4.1"),
        ("nova-4.1-2025-01-01", "nova-4.1-2025-01-01"),
        ("Nova 4.1", "nova-4.1"),
        ("other/nova-4-1", "nova-4.1"),
        ("nova-4.1-2026-02-03", "nova-4.1"),
        ("cloud/nova-4.1-20260203", "cloud/nova-4.1"),
        ("us.anthropic.nova-4-1-20260203-v1:0", "nova-4.1"),
        ("nova-4-1@20260203", "nova-4.1"),
        ("ft:nova-4.1:acme::x1", "ft:nova-4.1"),
        ("orb", "host/maker/orb"),
        ("lark-2", "lark/lark-2"),
        ("sage", "sage-20250101"),
    ] {
        let usage = read(using(model), &lite_llm());
        assert_eq!(usage.models[0].priced_as.as_deref(), Some(entry), "{model}");
        assert_eq!(
            usage
                .warnings
                .iter()
                .any(|warning| warning.contains("was priced as")),
            model != entry
        );
    }
    for model in [
        "nova-4.1-mini",
        "nova-4",
        "sage-20260101",
        "nova-4.1-8192",
        "sample_spec",
        "painter",
    ] {
        refused(
            using(model),
            &lite_llm(),
            "/prices",
            &[model, "row 2", "--skip-unpriced"],
        );
    }
    refused(
        using("twin"),
        &lite_llm(),
        "/prices",
        &["\"left/twin\", \"right/twin\""],
    );
    let aliased = |to: &str| {
        read_with(using("twin"), &lite_llm(), |o| {
            o.model_aliases = [("twin".into(), to.into())].into()
        })
    };
    assert_values(&aliased("right/twin").unwrap(), &[("a", 106.0)]);
    assert_refused(aliased("nothing"), "/prices", &["alias \"nothing\""]);
}

#[test]
fn a_slug_means_the_paid_model() {
    assert_values(
        &read(using("x/nova-v-20260101"), &open_router()),
        &[("a", 5.0)],
    );
    let usage = read(
        using("x/nova") + "b,x/nova-v-20260101:free,5,5\n",
        &open_router(),
    );
    assert_values(&usage, &[("a", 5.0), ("b", 0.0)]);
    assert_warns(&usage, "is zero");
}

#[test]
fn a_price_of_minus_one_is_never_multiplied_through() {
    let csv = using("x/nova") + "b,x/auto,7,7\nb,unknown,1,1\n";
    refused(
        &csv,
        &open_router(),
        "/prices",
        &[
            "\"x/auto\" (first in usage, row 3) has a negative price",
            "\"unknown\"",
        ],
    );
    refused(
        using("m"),
        "model,input,output\nm,-1,-1\n",
        "/prices",
        &["negative price"],
    );
    let usage = read_with(&csv, &open_router(), |o| o.skip_unpriced = true).unwrap();
    assert_values(&usage, &[("a", 5.0)]);
    assert_warns(&usage, "2 rows of models with no price");
    assert_eq!(
        (usage.tokens.input, usage.classes.unwrap().input.tokens),
        (1_000_008, 1_000_000)
    );
}

#[test]
fn a_long_context_price_applies_to_single_requests_only() {
    let rows = "a,long,200000,1000,1\nb,long,300000,1000,1\nc,ranged,300000,1000,1\nd,long,300000,\
        1000,40\n";
    let usage = read(
        format!("customer,model,input_tokens,output_tokens,requests\n{rows}"),
        &lite_llm(),
    );
    assert_values(
        &usage,
        &[("a", 0.204), ("b", 0.606), ("c", 0.606), ("d", 0.304)],
    );
    assert_warns(&usage, "could not be applied to 1 row");

    let totals = read(using("long"), &lite_llm());
    assert_values(&totals, &[("a", 5.0)]);
    assert_warns(&totals, "--rows-are-requests");
    assert_values(
        &read_with(using("long"), &lite_llm(), |o| o.rows_are_requests = true).unwrap(),
        &[("a", 8.0)],
    );

    let cached = "request_id,customer,model,input_tokens,cache_read_tokens,output_tokens\n1,a,\
        long,100000,200000,0\n";
    assert_values(&read(cached, &lite_llm()), &[("a", 0.24)]);
    let marked = "customer,model,context_window,input_tokens,output_tokens\na,long,0-200k,1e6,0\n\
        b,long,200k-1M,1e6,0\n";
    let plain = "model,input,output,long_context_threshold,long_context_input\nlong,1,4,200k,2\n";
    for list in [&lite_llm(), plain] {
        assert_values(&read(marked, list), &[("a", 1.0), ("b", 2.0)]);
    }
}

#[test]
fn batch_prices_apply_where_rows_say_so() {
    let csv = "customer,model,batch,service_tier,input_tokens,output_tokens\n\
        a,long,False,default,1e5,1e5\nb,long,True,,1e5,1e5\nc,long,,priority,1e5,1e5\n";
    assert_values(
        &read(csv, &lite_llm()),
        &[("a", 0.5), ("b", 0.25), ("c", 1.5)],
    );
    let usage = read(
        csv,
        "model,input,output,batch_input,batch_output\nlong,1,4,0.5,2\n",
    );
    assert_values(&usage, &[("a", 0.5), ("b", 0.25), ("c", 0.5)]);
    assert_warns(&usage, "price for 1 row");
    assert_warns(&read(using("long"), &lite_llm()), "which rows were batch");
}

#[test]
fn implausible_and_missing_prices_are_pointed_out() {
    for (prices, words) in [
        ("0.000002,0.000008", "Check its unit"),
        ("15000,60000", "Check its unit"),
        ("8,2", "Check the columns"),
    ] {
        assert_warns(
            &read(using("m"), &format!("model,input,output\nm,{prices}\n")),
            words,
        );
    }
    let usage = read(
        "customer,input_tokens,output_tokens,cache_read_tokens\na,0,0,1e6\n",
        "model,input,output\nm,2,8\n",
    );
    assert_values(&usage, &[("a", 2.0)]);
    assert_warns(&usage, "no price for cache reads");
    refused(
        "customer,input_tokens\na,1\n",
        "model,input\nm,1\nn,2\n",
        "/prices",
        &["rows with no model"],
    );
}

#[test]
fn costs_are_kept_only_if_every_used_model_has_them() {
    let list = "model,input,output,cache_read,input_cost,output_cost\nm,2,8,0.2,1,2\nn,1,4,0.1,,\n";
    let csv = "customer,model,input_tokens,output_tokens,cache_read_tokens\na,m,1e6,1e6,1e6\n";
    let usage = read(csv, list);
    assert_close(usage.cost().unwrap(), 3.1);
    assert_eq!(
        usage.classes.unwrap().map(|class| class.cost.unwrap()),
        ByClass {
            input: 1.0,
            cache_read: 0.1,
            cache_write: 0.0,
            output: 2.0
        }
    );
    let partly = read(format!("{csv}a,n,1,1,1\n"), list);
    assert_eq!(partly.cost(), None);
    assert_warns(&partly, "no cost for \"n\"");
}
