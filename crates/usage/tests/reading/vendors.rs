//! Each vendor's layout on a small made-up file, and the faults that other readers of them have
//! shipped.

use serde_json::json;
use tokenmenu_usage::{CachedTokens, Reason, Usage};

use crate::support::*;

/// Every file here holds 60 fresh input tokens, 30 cache reads, `writes` cache writes and 5 output
/// tokens.
#[track_caller]
fn check(file: &str, layout: &str, customer: &str, writes: u64) -> Usage {
    let usage = read_with(file, PRICES, |o| o.months = Some(1.0)).unwrap();
    assert_eq!(
        (usage.files[0].layout, tokens(&usage)),
        (layout, [60, 30, writes, 5])
    );
    assert_values(
        &usage,
        &[(customer, 60.0 + 3.0 + 2.0 * writes as f64 + 50.0)],
    );
    usage
}

#[test]
fn cached_tokens_inside_input_are_not_billed_twice() {
    let openai = "start_time,end_time,start_time_iso,project_id,num_model_requests,user_id,\
        api_key_id,model,batch,\
        input_tokens,output_tokens,input_cached_tokens,input_uncached_tokens,\
        input_cache_write_tokens,input_text_tokens\n\
        1767225600,1767312000,2026-01-01T00:00:00+00:00,proj,2.0,,key_1,m,False,100.0,5.0,30.0,\
        60.0,10.0,60.0\n\
        1767312000,1767398400,2026-01-02T00:00:00+00:00,,,,,,,,,,,,\n";
    assert_eq!(
        check(openai, "openai", "key_1", 10)
            .rows
            .left_out_for(Reason::NoUsage),
        1
    );
    assert_close(read(openai, PRICES).months, 2.0 / 31.0);
    let daily = "date,user_id,api_key,model,prompt_tokens,completion_tokens,\
        cache_read_input_tokens,\
        cache_creation_input_tokens,spend\n2026-01-01,u,k,m,100,5,30,10,133\n";
    check(daily, "litellm", "u", 10);
    let activity = "generation_id,created_at,cost_total,cost_cache,tokens_prompt,\
        tokens_completion,tokens_reasoning,\
        tokens_cached,model_permaslug,user,api_key_name,app_name\ng,2026-01-01 05:04:04.916,113,\
        -27,90,5,4,30,x/m-20260101,,k,app\n";
    check(activity, "openrouter", "k", 0);
    refused(
        daily.replace(",100,", ",20,"),
        PRICES,
        "/options/cached_tokens",
        &["row 2", "separate"],
    );
}

#[test]
fn separate_cached_tokens_are_not_left_out() {
    check(
        "customer,input_tokens,output_tokens,cache_read_tokens,cache_write_tokens\na,60,5,30,10\n",
        "plain",
        "a",
        10,
    );
    let cursor = "Date,User,Kind,Model,Input (w/ Cache Write),Input (w/o Cache Write),Cache Read,\
        Output Tokens,Total Tokens,Cost\n\
        2026-01-01T10:00:00.000Z,u,Included,m,10,60,30,5,105,Included\n";
    check(cursor, "cursor", "u", 10);
    let anthropic = "usage_date_utc,model_version,api_key,workspace,usage_type,context_window,\
        usage_input_tokens_no_cache,\
        usage_input_tokens_cache_write_5m,usage_input_tokens_cache_write_1h,\
        usage_input_tokens_cache_read,usage_output_tokens\n\
        2026-01-01,m,k,w,standard,≤ 200k,60,10,0,30,5\n";
    check(anthropic, "anthropic", "k", 10);
    let hourly = read_with(anthropic.replace("10,0,", "10,7,"), PRICES, |o| {
        o.months = Some(1.0)
    })
    .unwrap();
    assert_eq!(
        (hourly.list_value(), hourly.tokens.cache_write),
        (133.0 + 21.0, 17)
    );
}

#[test]
fn a_nested_cache_field_is_not_read_as_zero() {
    let result = json!({"uncached_input_tokens": 60,
        "cache_read_input_tokens": 30, "output_tokens": 5, "model": "m",
        "cache_creation": {"ephemeral_5m_input_tokens": 10, "ephemeral_1h_input_tokens": 0},
        "server_tool_use": {"web_search_requests": 0}, "api_key_id": null, "workspace_id": "w"});
    let page = json!({"data": [{"results": [result],
        "starting_at": "2026-01-01T00:00:00Z"}], "has_more": true});
    assert_warns(
        &check(&page.to_string(), "anthropic", "w", 10),
        "more follow",
    );

    let result = json!({"input_tokens": 90, "input_cached_tokens": 30, "output_tokens": 5,
        "model": "m", "user_id": "u"});
    let buckets = json!([{"start_time": 1767225600,
        "results": []}, {"start_time": 1767312000, "results": [result]}]);
    let page = json!({"object": "page", "data": buckets}).to_string();
    assert_eq!(
        check(&page, "openai", "u", 0)
            .period
            .unwrap()
            .first
            .to_string(),
        "2026-01-01"
    );

    let usage = json!({"prompt_tokens": 90, "completion_tokens": 5,
        "prompt_tokens_details": {"cached_tokens": 30}});
    check(
        &json!({"user": "u", "model": "m", "usage": usage}).to_string(),
        "plain",
        "u",
        0,
    );
    let usage = json!({"input_tokens": 60, "output_tokens": 5,
        "cache_read_input_tokens": 30, "cache_creation_input_tokens": 10,
        "cache_creation": {"ephemeral_5m_input_tokens": 3, "ephemeral_1h_input_tokens": 7}});
    assert_values(
        &read(json!({"user": "u", "usage": usage}).to_string(), PRICES),
        &[("u", 113.0 + 6.0 + 21.0)],
    );

    let in_a_cell = "end_user,prompt_tokens,completion_tokens,metadata\nu,90,5,\
        \"{\"\"cached_tokens\"\": 30}\"\n";
    check(in_a_cell, "plain", "u", 0);
}

#[test]
fn where_no_vendor_says_the_figures_or_the_option_decide() {
    let helicone = "request_user_id,request_body,model,prompt_tokens,completion_tokens,\
        prompt_cache_read_tokens,cost_usd\n\
        u,\"line one\nline, two\",m,90,5,30,113\n";
    assert_values(&read(helicone, PRICES), &[("u", 143.0)]);
    let open = "customer,input_tokens,output_tokens,cached_tokens\na,90,5,30\n";
    refused(
        open,
        PRICES,
        "/options/cached_tokens",
        &["row 2", "inside or separate"],
    );
    for (place, value) in [
        (CachedTokens::Inside, 113.0),
        (CachedTokens::Separate, 143.0),
    ] {
        assert_values(
            &read_with(helicone, PRICES, |o| o.cached_tokens = Some(place)).unwrap(),
            &[("u", value)],
        );
    }
    assert_values(&read(helicone, ""), &[("u", 113.0)]);
    assert_values(
        &read(helicone.replace(",30,", ",0,"), PRICES),
        &[("u", 140.0)],
    );
    let suspect =
        "customer,input_tokens,output_tokens,cache_read_tokens,total_tokens\na,90,5,30,95\n";
    assert_warns(&read(suspect, PRICES), "--cached-tokens");
    let header = "customer,input_tokens,output_tokens,cached_tokens,total_tokens";
    check(&format!("{header}\na,90,5,30,95\n"), "plain", "a", 0);
    check(&format!("{header}\na,60,5,30,95\n"), "plain", "a", 0);
}

#[test]
fn cents_are_not_read_as_dollars() {
    let day = |day, cents| {
        json!({"starting_at": format!("2026-01-0{day}T00:00:00Z"),
        "results": [{"currency": "USD", "amount": cents, "workspace_id": "w"}]})
    };
    let usage = read(
        json!({"data": [day(1, "12345.5"), day(2, "100")]}).to_string(),
        "",
    );
    assert_values(&usage, &[("w", 124.455)]);
    assert_warns(&usage, "read as cents");
    let dollars = json!({"data": [{"start_time": 1767225600,
        "results": [{"amount": {"value": 6.5, "currency": "usd"}, "project_id": "p"}]}]});
    assert_values(
        &read_with(dollars.to_string(), "", |o| o.months = Some(1.0)).unwrap(),
        &[("p", 6.5)],
    );
}

#[test]
fn quoted_headers_and_added_columns_change_nothing() {
    let copilot = "\u{feff}\"date\",\"new\",\"username\",\"model\",\"quantity\",\
        \"aic_gross_amount\",\"net_amount\",\"gross_amount\"\n\
        \"2026-01-01\",\"9\",\"u\",\"M 4.5\",\"2.5\",\"9\",\"0\",\"0.1\"\n\"2026-01-31\",\"9\",\
        \"\",\"M 4.5\",\"1\",\"9\",\"0\",\"0.04\"\n";
    let usage = read(copilot, "");
    assert_values(&usage, &[("u", 0.1)]);
    assert_eq!(
        (
            usage.files[0].layout,
            usage.rows.left_out_for(Reason::NoCustomer)
        ),
        ("copilot", 1)
    );
    let earlier = "Timestamp,User,Model,Requests Used\n2026-01-01T10:00:00Z,u,m,0.25\n\
        2026-01-02T10:00:00Z,u,m,1.125\n";
    assert_values(
        &read_with(earlier, "", |o| o.price_per_request = Some(2.0)).unwrap(),
        &[("u", 2.75)],
    );
}

#[test]
fn money_columns_have_their_vendors_quirks() {
    let dashboard = "Date,Team,Spend ($),Requests,Prompt Tokens,Completion Tokens\n2026-01-01,t,\
        \"1,234.5000\",3,1,1\n2026-01-02,t,0.5,3,1,1\n";
    assert_values(&read(dashboard, ""), &[("t", 1235.0)]);
    let cursor = "User,Input (w/o Cache Write),Output Tokens,Cost\nu,1,1,$0.50\nu,1,1,Included\nu,\
        1,1,Free\nu,0,0,-\n";
    let usage = read(cursor, "");
    assert_values(&usage, &[("u", 0.5)]);
    assert_eq!(usage.rows.left_out_for(Reason::NoAmount), 2);
    let focus = "BilledCost,BillingAccountId,BillingCurrency,BillingPeriodStart,ChargePeriodStart,\
        ListCost,SubAccountId\n\
        8,1,EUR,2026-01-01 00:00:00,2026-01-05 00:00:00,10,s\n-1,1,EUR,2026-01-01 00:00:00,\
        2026-01-06 00:00:00,-1,s\n\
        1,1,EUR,2026-01-01 00:00:00,2026-01-06 00:00:00,1,NULL\n";
    let usage = read(focus, "");
    assert_values(&usage, &[("s", 9.0)]);
    assert_eq!(
        (
            usage.files[0].layout,
            usage.currency.as_deref(),
            usage.rows.credits.rows
        ),
        ("focus", Some("EUR"), 1)
    );
}

#[test]
fn the_customer_is_the_most_specific_column_that_is_filled() {
    let logs = |rows: &str| read(format!("team_id,user,end_user,spend\n{rows}"), "");
    assert_values(&logs("t,u,e,1\nt,u,f,2\n"), &[("e", 1.0), ("f", 2.0)]);
    assert_values(
        &logs("t,default_user_id,,1\ns,default_user_id,,2\n"),
        &[("s", 2.0), ("t", 1.0)],
    );
    let sparse = logs("t,u,e,1\nt,u,,2\nt,v,,4\n");
    assert_values(&sparse, &[("u", 3.0), ("v", 4.0)]);
    assert_warns(&sparse, "\"end_user\" often names nobody");
    let files: [&[u8]; 2] = [
        b"user,end_user,spend\nu,,1\n",
        b"user,end_user,spend\nu,e,2\n",
    ];
    assert_values(
        &read_all(&files, b"", options(|_| {})).unwrap(),
        &[("u", 3.0)],
    );
}
