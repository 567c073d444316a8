//! Files whose obvious reading gives a wrong total.

use serde_json::{Value, json};
use tokenmenu_usage::Options;

use crate::support::*;

/// Money for one token.
const RICH_PRICES: &str = "model,input,output,cache_read,audio_input,audio_cache_read,\
                           image_output,priority_input,priority_output,flex_input,flex_output\n\
                           m,1e6,1e7,1e5,5e6,5e5,1e8,2e6,2e7,5e5,5e6\n";

/// JSON Lines in which the customers a, b, c and so on each have one of `usages`.
fn log(field: &str, usages: &[Value]) -> String {
    let rows = ('a'..).zip(usages);
    rows.map(|(name, usage)| {
        json!({"customer": name, "model": "m", field: usage}).to_string() + "\n"
    })
    .collect()
}

#[test]
fn an_amount_that_is_a_factor_of_any_total_is_a_quantity() {
    for names in [
        "price,total",
        "unit_price,line_total",
        "rate,subtotal",
        "price,extended",
    ] {
        let file = format!("customer,amount,{names}\na,1000,0.002,2\nb,700,0.01,7\n");
        assert_values(&read(file, ""), &[("a", 2.0), ("b", 7.0)]);
    }
    for other in ["rate,tax\na,100,0.2,20", "price,credits\na,100,2,0"] {
        assert_values(
            &read(format!("customer,amount,{other}\n"), ""),
            &[("a", 100.0)],
        );
    }
}

#[test]
fn a_zero_in_one_spelling_of_input_hides_no_other() {
    let file = "customer,model,input_tokens,prompt_tokens,output_tokens,completion_tokens\n\
                a,m,100,0,1,0\nb,m,0,200,0,2\n";
    assert_values(&read(file, PRICES), &[("a", 110.0), ("b", 220.0)]);
}

#[test]
fn any_status_or_flag_can_void_a_row() {
    for rest in [
        "payment_status,status\na,11,paid,final\nb,20,,void\nc,35,unpaid,draft",
        "state\na,11,paid\nb,20,void\nc,35,draft",
        "refunded,voided\na,11,false,false\nb,20,true,false\nc,35,false,true",
        "status\na,11,paid\nb,20,reversed\nc,35,chargeback\nd,5,requires_action",
        "refunded\na,15,4\nb,20,20",
        "status\na,15,paid\na,-4,chargeback",
    ] {
        assert_values(
            &read(format!("customer,amount,{rest}\n"), ""),
            &[("a", 11.0)],
        );
    }
}

#[test]
fn a_payment_is_worth_what_was_captured_and_kept() {
    let file = "object,customer,currency,amount,amount_captured,amount_refunded\n\
                charge,a,usd,1000,400,0\ncharge,b,usd,1000,400,600\n\
                charge,c,usd,1000,400,100\ncharge,d,usd,1000,1000,300\n";
    assert_values(
        &read(file, ""),
        &[("a", 4.0), ("b", 4.0), ("c", 3.0), ("d", 7.0)],
    );
}

#[test]
fn payments_that_may_bring_nothing_get_a_warning() {
    let file = "customer,currency,amount,status,livemode\na,usd,100,succeeded,true\n\
                b,usd,200,succeeded,false\nc,usd,400,pending,true\nd,usd,800,uncollectible,true\n";
    assert_warns(&read(file, ""), "Usage worth 14.00");
}

#[test]
fn geminis_modalities_and_traffic_types_have_their_prices() {
    let audio = json!({
        "promptTokenCount": 100, "candidatesTokenCount": 1,
        "promptTokensDetails": [
            {"modality": "TEXT", "tokenCount": 20}, {"modality": "AUDIO", "tokenCount": 80},
        ],
    });
    let usages = [
        audio.clone(),
        json!({
            "promptTokenCount": 100, "candidatesTokenCount": 2,
            "candidatesTokensDetails": [{"modality": "IMAGE", "tokenCount": 2}],
        }),
        json!({
            "promptTokenCount": 100, "candidatesTokenCount": 0, "cachedContentTokenCount": 40,
            "promptTokensDetails": [{"modality": "AUDIO", "tokenCount": 100}],
            "cacheTokensDetails": [{"modality": "AUDIO", "tokenCount": 40}],
        }),
        json!({"promptTokenCount": 100, "trafficType": "ON_DEMAND_PRIORITY"}),
        json!({"promptTokenCount": 100, "trafficType": "ON_DEMAND_FLEX"}),
    ];
    assert_values(
        &read(log("usageMetadata", &usages), RICH_PRICES),
        &[
            ("a", 430.0),
            ("b", 300.0),
            ("c", 320.0),
            ("d", 200.0),
            ("e", 50.0),
        ],
    );
    let cell = audio.to_string().replace('"', "\"\"");
    let file = format!("customer,model,usage\na,m,\"{cell}\"\n");
    assert_values(&read(file, RICH_PRICES), &[("a", 430.0)]);
}

#[test]
fn compaction_is_billed_and_other_iterations_are_pointed_out() {
    let usage = json!({"input_tokens": 100, "output_tokens": 1, "iterations": [
        {"type": "compaction", "input_tokens": 500, "output_tokens": 2},
        {"type": "advisor_message", "input_tokens": 70, "output_tokens": 7},
        {"type": "message", "input_tokens": 100, "output_tokens": 1},
    ]});
    let usage = read(log("usage", &[usage.clone(), usage]), PRICES);
    assert_values(&usage, &[("a", 630.0), ("b", 630.0)]);
    assert_warns(&usage, "154 in all");
}

#[test]
fn two_inner_lists_of_rows_are_refused() {
    let rows = json!([{"model": "m", "input_tokens": 1, "output_tokens": 0}]);
    let line = json!({"customer": "a", "chat": rows, "embeddings": rows});
    let error = read_with(format!("{line}\n{line}\n"), PRICES, |_| {}).unwrap_err();
    assert!(
        error.to_string().contains("join them into one list"),
        "{error}"
    );
}

#[test]
fn files_of_different_kinds_get_a_warning() {
    let details = b"user_id,model,api_key_name,type,price,amount\no,m,a,output_tokens,0.001,2000\n";
    let summary = b"user_id,model,cost\no,m,2\n";
    let usage = read_all(&[details, summary], b"", Options::default()).unwrap();
    assert_warns(&usage, "counts twice");
    let usage = read_all(&[summary, summary], b"", Options::default()).unwrap();
    assert!(!usage.warnings.concat().contains("counts twice"));
}

#[test]
fn each_row_of_a_mixed_log_follows_its_own_provider() {
    let usages = [
        json!({"input_tokens": 100, "input_tokens_details": {"cached_tokens": 80}}),
        json!({"input_tokens": 100, "output_tokens": 0, "cache_read_input_tokens": 80}),
        json!({"input_tokens": 100, "cache_creation_input_tokens": 10}),
        json!({
            "prompt_tokens": 100, "completion_tokens": 10,
            "completion_tokens_details": {"reasoning_tokens": 5},
        }),
        json!({"promptTokenCount": 100, "candidatesTokenCount": 10, "thoughtsTokenCount": 5}),
    ];
    assert_values(
        &read(log("usage", &usages), PRICES),
        &[
            ("a", 28.0),
            ("b", 108.0),
            ("c", 120.0),
            ("d", 200.0),
            ("e", 250.0),
        ],
    );
    assert_values(
        &read(log("usage", &usages[3..]), PRICES),
        &[("a", 200.0), ("b", 250.0)],
    );
}

#[test]
fn a_price_is_for_the_unit_that_its_row_names() {
    let file = "customer,quantity,unit_price,price_unit\n\
                a,1000000,3,per 1M tokens\nb,20000,2,per 10K\nc,5,2,each\n";
    assert_values(&read(file, ""), &[("a", 3.0), ("b", 4.0), ("c", 10.0)]);
}

#[test]
fn offsets_and_links_show_missing_pages() {
    for (paging, is_partial) in [
        (r#""total": 500, "limit": 1, "offset": 0"#, true),
        (r#""total": 1, "limit": 100, "offset": 0"#, false),
        (r#""links": {"next": "x?page=2"}"#, true),
        (r#""links": {"next": null}"#, false),
    ] {
        let file = format!(r#"{{"data": [{{"customer": "a", "amount": 1}}], {paging}}}"#);
        let warnings = read(file, "").warnings.concat();
        assert_eq!(warnings.contains("incomplete"), is_partial, "{paging}");
    }
}

#[test]
fn unpriced_seconds_and_sessions_get_a_warning() {
    let file = "customer,model,input_tokens,output_tokens,audio_seconds,video_seconds,\
                code_interpreter_sessions,audio_latency_seconds\na,m,1,0,6000,300,4,9\n";
    assert_warns(&read(file, PRICES), "6304 in all");
}

#[test]
fn fields_that_first_appear_late_are_heeded() {
    let mut row = json!({"customer": "a", "model": "m", "input_tokens": 1, "output_tokens": 0});
    row["pad"] = "x".repeat(5000).into();
    let start = format!("{row}\n").repeat(1000);
    row["video_tokens"] = 77.into();
    assert_warns(&read(format!("{start}{row}\n"), PRICES), "77 in all");
    row["status"] = "void".into();
    assert_values(&read(format!("{start}{row}\n"), PRICES), &[("a", 1000.0)]);
}
