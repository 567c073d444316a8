//! What a file says about itself: totals, units, statuses, ids and pages.

use serde_json::json;
use tokenmenu_usage::{Options, Reason, ReasoningTokens, Role, Usage};

use crate::support::*;

fn left_out(usage: &Usage, reason: Reason) -> (u64, f64) {
    let left = usage
        .rows
        .left_out
        .iter()
        .find(|left| left.reason == reason);
    left.map_or((0, 0.0), |left| (left.rows, left.list_value))
}

fn without(role: Role) -> impl FnOnce(&mut Options) {
    move |options| drop(options.columns.insert(role, String::new()))
}

#[track_caller]
fn assert_quiet(usage: &Usage, words: &str) {
    assert!(
        !usage.warnings.join(" ").contains(words),
        "{:?}",
        usage.warnings
    );
}

#[test]
fn each_rows_total_says_which_counts_include_which() {
    let usage = read(
        "customer,prompt_tokens,cached_tokens,completion_tokens,reasoning_tokens,total_tokens\n\
         a,100,30,5,2,105\nb,100,30,5,2,135\nc,100,30,5,2,107\nd,100,30,5,2,137\n",
        PRICES,
    );
    assert_values(
        &usage,
        &[("a", 123.0), ("b", 153.0), ("c", 143.0), ("d", 173.0)],
    );
    for total in [
        "usage.total_tokens",
        "usage_total_tokens",
        "Sum of Total Tokens",
        "totalTokens",
    ] {
        let file =
            format!("customer,input_tokens,output_tokens,reasoning_tokens,{total}\na,1,5,2,8\n");
        assert_values(&read(file, PRICES), &[("a", 71.0)]);
    }
    let off = "customer,input_tokens,output_tokens,total_tokens\na,100,5,905\n";
    assert_warns(&read(off, PRICES), "disagrees with the other counts by 800");
    // A total that leaves out more cached tokens than there is input says nothing about the rest.
    let short = "customer,input_tokens,cache_read_tokens,output_tokens,total_tokens\n\
                 a,100,30,5,105\nb,10,300,5,15\n";
    assert_values(&read(short, PRICES), &[("a", 153.0), ("b", 90.0)]);
}

#[test]
fn reasoning_with_no_total_is_placed_by_name_or_by_the_option() {
    let gemini = "customer,promptTokenCount,candidatesTokenCount,thoughtsTokenCount\na,1,5,2\n";
    assert_values(&read(gemini, PRICES), &[("a", 71.0)]);
    let open = "customer,input_tokens,output_tokens,reasoning_tokens\na,1,5,2\n";
    assert_values(&read(open, PRICES), &[("a", 51.0)]);
    assert_warns(&read(open, PRICES), "--reasoning-tokens");
    let apart = read_with(open, PRICES, |o| {
        o.reasoning_tokens = Some(ReasoningTokens::Separate)
    });
    assert_values(&apart.unwrap(), &[("a", 71.0)]);
}

#[test]
fn a_log_of_two_providers_is_read_by_each_ones_rules() {
    let anthropic = json!({"input_tokens": 60, "cache_read_input_tokens": 30, "output_tokens": 5});
    let openai = json!({"prompt_tokens": 90, "completion_tokens": 5,
        "prompt_tokens_details": {"cached_tokens": 30}});
    let log = json!([{"user": "a", "usage": anthropic}, {"user": "b", "usage": openai}]);
    assert_values(
        &read(log.to_string(), PRICES),
        &[("a", 113.0), ("b", 113.0)],
    );
}

#[test]
fn an_amount_is_a_count_where_the_file_shows_that() {
    for (file, prices, value) in [
        (
            "type,amount\na,input,20000\na,Output tokens,1",
            PRICES,
            20_010.0,
        ),
        (
            "metric,value\na,prompt_tokens,7\na,cache_write_1h,1\na,total,8",
            PRICES,
            10.0,
        ),
        ("type,amount\na,input,20000.5\na,output,1", "", 20_001.5),
        (
            "type,price_per_million,tokens\na,input,2,3000000\na,output,8,500000",
            "",
            10.0,
        ),
        (
            "usage_amount,unit_price,total_cost\na,4000,0.003,12",
            "",
            12.0,
        ),
        ("amount,rate,cost\na,4000,3,12", "", 12.0),
        ("quantity,unit_price\na,4000,0.003", "", 12.0),
        (
            "amount,unit\na,4,1K tokens",
            "model,input,output\n*,500,500",
            2.0,
        ),
        (
            "amount\na,4000 tokens",
            "model,input,output\n*,500,500",
            2.0,
        ),
        ("amount,unit\na,1250,cents", "", 12.5),
        ("amount,currency\na,1250,EUR cents", "", 12.5),
    ] {
        assert_values(&read(format!("customer,{file}\n"), prices), &[("a", value)]);
    }
    let small = "customer,type,amount\na,input,690\na,output,750\n";
    refused(
        small,
        PRICES,
        "/options/amount_column",
        &["--quantity-column"],
    );
    let dear = "customer,type,price,tokens\na,input,2,3000000\n";
    refused(dear, "", "/usage", &["price_per_million"]);
    let unknown = "customer,type,tokens\na,input,5\na,output,5\na,video,5\n";
    refused(unknown, PRICES, "/usage", &["row 4", "no class of tokens"]);
}

#[test]
fn stripe_amounts_follow_their_currency_and_their_refunds() {
    for (currency, value) in [("eur", 40.0), ("krw", 4000.0), ("kwd", 4.0)] {
        let charge = json!({"object": "charge", "customer": "a", "amount": 5000,
            "amount_captured": 5000,
            "amount_refunded": 1000, "currency": currency});
        assert_values(&read(charge.to_string(), ""), &[("a", value)]);
    }
    let converted = "object,customer,amount_due,currency\ninvoice,a,12.5,usd\n";
    refused(converted, "", "/options/amount_unit", &["fractions"]);
    assert_warns(&read("customer,amount\ncus_1,1250\n", ""), "Stripe");
}

#[test]
fn rows_that_were_not_charged_are_valued_and_left_out() {
    let invoices = "customer,amount,status\na,1,paid\na,2,VOID.\nb,4,failed\nc,8,canceled\n";
    let usage = read(invoices, "");
    assert_values(&usage, &[("a", 1.0), ("c", 8.0)]);
    assert_eq!(left_out(&usage, Reason::NotCharged), (2, 6.0));
    assert_warns(&usage, "worth 8.00 was counted");
    assert_eq!(
        read_with(invoices, "", without(Role::Status))
            .unwrap()
            .list_value(),
        15.0
    );
    let cursor = "User,Kind,Model,Input (w/o Cache Write),Output Tokens\n\
                  u,Included,m,1,1\nu,\"Aborted, Not Charged\",m,2,1\nu,\"Errored, No Charge\",x,\
                  2,1\n";
    let usage = read(cursor, PRICES);
    assert_values(&usage, &[("u", 11.0)]);
    assert_eq!(left_out(&usage, Reason::NotCharged), (2, 12.0));
}

#[test]
fn cursors_api_has_cents_and_pages() {
    let tokens = json!({"inputTokens": 1, "outputTokens": 1, "totalCents": 250});
    let events = ["Usage-based", "USAGE_EVENT_KIND_ERRORED_NOT_CHARGED"]
        .map(|kind| json!({"userEmail": "u", "kind": kind, "tokenUsage": tokens}));
    let reply = json!({"pagination": {"numPages": 3, "currentPage": 1}, "usageEvents": events});
    let usage = read(reply.to_string(), "");
    assert_values(&usage, &[("u", 2.5)]);
    assert_warns(&usage, "3 pages");
}

#[test]
fn repeats_are_valued_and_left_out_however_far_apart() {
    let rows: String = (0..80_000)
        .map(|n| format!("r{},customer-number-{},2\n", n % 50_000, n % 10))
        .collect();
    let log = format!("request_id,customer,amount\n{rows}");
    for threads in [1, 3] {
        let usage = read_with(&log, "", |o| o.threads = Some(threads)).unwrap();
        assert_eq!(usage.list_value(), 100_000.0);
        assert_eq!(left_out(&usage, Reason::Repeat), (30_000, 60_000.0));
    }
    assert_eq!(
        read_with(&log, "", without(Role::RequestId))
            .unwrap()
            .list_value(),
        160_000.0
    );
    let counters = "request_id,date,customer,amount\n1,2026-01-01,a,2\n1,2026-01-02,a,2\n";
    assert_eq!(read(counters, "").list_value(), 4.0);
    let ids = ["0", "0", "1", "2"].map(|id| {
        format!(
            "{},2026-01-0{},a,2\n",
            id.repeat(36),
            id.len() + usize::from(id == "2")
        )
    });
    assert_eq!(
        read(format!("id,date,customer,amount\n{}", ids.concat()), "").list_value(),
        6.0
    );
    let streamed = "request_id,customer,input_tokens,output_tokens\nr,a,5,1\nr,a,5,9\n";
    assert_warns(&read(streamed, PRICES), "the id of the row before");
}

fn page(day: i64, has_more: bool) -> Vec<u8> {
    let result =
        json!({"input_tokens": 1, "input_cached_tokens": 0, "output_tokens": 0, "user_id": "u"});
    let bucket = json!({"start_time": 1_767_225_600 + day * 86_400, "results": [result]});
    json!({"has_more": has_more, "data": [bucket]})
        .to_string()
        .into()
}

fn read_pages(pages: &[Vec<u8>]) -> Usage {
    let files: Vec<_> = pages.iter().map(Vec::as_slice).collect();
    read_all(&files, PRICES.as_bytes(), Options::default()).unwrap()
}

#[test]
fn pages_may_come_in_any_order_but_none_may_be_missing() {
    assert_quiet(
        &read_pages(&[page(2, false), page(0, true), page(1, true)]),
        "page",
    );
    assert_warns(&read_pages(&[page(0, false), page(1, true)]), "more follow");
    assert_warns(
        &read_pages(&[page(0, true), page(1, true), page(3, false)]),
        "no page was lost",
    );
    let empty = br#"{"object": "page", "data": [], "has_more": false}"#.to_vec();
    assert_quiet(&read_pages(&[page(0, true), page(1, true), empty]), "page");
    let [first, second] = [1, 2].map(|number| {
        let meta = json!({"page": number, "totalPages": 2});
        json!({"data": [{"user": "u", "cost": number}], "meta": meta})
            .to_string()
            .into_bytes()
    });
    assert_warns(
        &read_pages(std::slice::from_ref(&second)),
        "2 pages, and only 1 was given",
    );
    assert_quiet(&read_pages(&[second, first]), "page");
}

#[test]
fn a_customer_may_be_named_after_its_list() {
    let lines = [("a", 1), ("b", 2)].map(|(user, input)| {
        json!({"usage": [{"model": "m", "input_tokens": input, "output_tokens": 0}],
            "user_id": user})
        .to_string()
    });
    assert_values(&read(lines.join("\n"), PRICES), &[("a", 1.0), ("b", 2.0)]);
    assert_values(&read(&lines[0], PRICES), &[("a", 1.0)]);
}

#[test]
fn the_owner_of_a_file_is_not_its_customer() {
    let usage = read("account_id,user,amount\nours,a,1\nours,b,2\n", "");
    assert_values(&usage, &[("a", 1.0), ("b", 2.0)]);
    assert_warns(&usage, "is the same in every row");
}

#[test]
fn a_plain_list_prices_premiums_or_their_size_is_given() {
    let file = "customer,input_tokens,input_audio_tokens,output_tokens,web_search_requests,speed,\
        inference_geo\n\
                a,10,4,0,0,standard,global\nb,10,0,0,3,standard,eu\nc,10,0,0,0,fast,global\n";
    let prices = "model,input,output,audio_input,web_search,eu_multiplier,fast_multiplier\nm,1e6,\
        1e6,5e6,2,1.5,6\n";
    assert_values(
        &read(file, prices),
        &[("a", 26.0), ("b", 21.0), ("c", 60.0)],
    );
    let unpriced = read(file, PRICES);
    assert_eq!(unpriced.list_value(), 30.0);
    for words in [
        "`audio_input` price for 4",
        "for 3 searches",
        "no regional price",
        "no fast price",
    ] {
        assert_warns(&unpriced, words);
    }
}

#[test]
fn only_columns_that_could_change_the_bill_are_pointed_out() {
    let usage = read(
        "customer,input_tokens,output_tokens,video_tokens,max_tokens,tokens_per_second,token_id\n\
         a,1,1,700,9,9,9\nb,1,1,50,9,9,9\n",
        PRICES,
    );
    assert_warns(&usage, "The counts in \"video_tokens\", 750 in all");
}

#[test]
fn cached_tokens_in_unreadable_json_are_pointed_out() {
    let file = "user,prompt_tokens,completion_tokens,extra\n\
                a,90,5,{'cached_tokens': 30}\nb,90,5,\"{\"\"cached_tokens\"\": 3\"\n";
    let usage = read(file, PRICES);
    assert_values(&usage, &[("a", 113.0), ("b", 140.0)]);
    assert_warns(&usage, "1 row (first: usage, row 3) mentions cached tokens");
}

#[test]
fn a_log_needs_no_counts_but_a_summary_does() {
    let priced = |o: &mut Options| (o.price_per_request, o.rows_are_requests) = (Some(0.5), true);
    let log = read_with("user,path\na,/x\nb,/x\na,/y\n", "", priced).unwrap();
    assert_values(&log, &[("a", 1.0), ("b", 0.5)]);
    let dated = "date,user,latency_ms\n2026-01-01,a,70\n2026-01-02,a,90\n";
    assert_values(
        &read_with(dated, "", |o| o.price_per_request = Some(0.5)).unwrap(),
        &[("a", 1.0)],
    );
    let daily = read_with("date,user,hits\n2026-01-01,a,70\n", "", |o| {
        o.price_per_request = Some(0.5)
    });
    assert_refused(daily, "/usage", &["--requests-column"]);
}

#[test]
fn nan_is_refused_with_a_remedy() {
    refused(
        "customer,amount\na,NaN\n",
        "",
        "/usage",
        &["leave the cell empty"],
    );
    refused(
        r#"[{"customer": "a", "amount": NaN}]"#,
        "",
        "/usage",
        &["write null"],
    );
}

#[test]
fn spans_are_read_as_a_collector_exports_them() {
    let attributes = [
        ("user.id", json!({"stringValue": "a"})),
        ("gen_ai.usage.input_tokens", json!({"intValue": "90"})),
        (
            "gen_ai.usage.cache_read.input_tokens",
            json!({"intValue": "30"}),
        ),
        ("gen_ai.usage.output_tokens", json!({"intValue": "5"})),
    ]
    .map(|(key, value)| json!({"key": key, "value": value}));
    let spans = json!([{"name": "chat", "attributes": attributes}]);
    let export = json!({"resourceSpans": [{"scopeSpans": [{"spans": spans}]}]});
    assert_values(&read(export.to_string(), PRICES), &[("a", 113.0)]);
}
