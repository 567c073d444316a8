//! Real files from `../shared/data`, against sums made with the `csv` and `serde_json` crates
//! alone.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;
use tokenmenu_usage::{PriceList, Usage, UsageReader};

use crate::support::*;

type Row = HashMap<String, String>;

fn file(path: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/../../../shared/data/{path}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or(0.0)
}

fn sum(rows: &[Row], column: &str) -> u64 {
    rows.iter().map(|row| number(row, column)).sum::<f64>() as u64
}

#[track_caller]
fn assert_sums(usage: &Usage, rows: &[Row], customer: &str, value: impl Fn(&Row) -> Option<f64>) {
    let mut sums = BTreeMap::<&str, f64>::new();
    for (row, value) in rows.iter().filter_map(|row| Some((row, value(row)?))) {
        *sums
            .entry(row.get(customer).map_or("(all usage)", String::as_str))
            .or_default() += value;
    }
    sums.remove("");
    assert_values(
        usage,
        &sums
            .into_iter()
            .map(|(id, sum)| (id, sum.max(0.0)))
            .collect::<Vec<_>>(),
    );
    assert_eq!(usage.rows.read, rows.len() as u64);
}

#[test]
#[ignore = "reads ../shared/data"]
fn servegen() {
    let list = file("servegen/assumed-prices.csv");
    let prices = rows(&list);
    for name in ["14d", "day"] {
        let text = file(&format!("servegen/usage_by_customer_{name}.csv"));
        let (usage, rows) = (
            read_with(&text, &list, |o| o.skip_unpriced = true).unwrap(),
            rows(&text),
        );
        assert_sums(&usage, &rows, "customer", |row| {
            let price = prices.iter().find(|price| price["model"] == row["model"])?;
            Some(
                ["input", "output"]
                    .map(|class| {
                        number(row, &format!("{class}_tokens")) * number(price, class) / 1e6
                    })
                    .iter()
                    .sum(),
            )
        });
        assert_eq!(
            (usage.customers.len(), tokens(&usage)),
            (
                258,
                [
                    sum(&rows, "input_tokens"),
                    0,
                    0,
                    sum(&rows, "output_tokens")
                ]
            )
        );
    }
    refused(
        file("servegen/usage_by_customer_day.csv"),
        &list,
        "/prices",
        &["deepseek-r1"],
    );
}

fn is_charged_usage(row: &Row) -> bool {
    [
        ("Kind", "Included"),
        ("product", "copilot"),
        ("ChargeCategory", "Usage"),
    ]
    .iter()
    .all(|(column, usage)| row.get(*column).is_none_or(|cell| cell == usage))
}

#[test]
#[ignore = "reads ../shared/data"]
fn cursor_copilot_and_focus() {
    for (path, customer, money) in [
        ("cursor/usage-events.csv", "User", "Cost"),
        ("cursor/usage-events-2026-02-17.csv", "User", "Cost"),
        ("copilot/pru-example.csv", "username", "gross_amount"),
        ("focus/focus_sample.csv", "SubAccountId", "ListCost"),
    ] {
        let text = file(path);
        let (usage, rows) = (read(&text, ""), rows(&text));
        assert_sums(&usage, &rows, customer, |row| {
            row[money].parse().ok().filter(|_| is_charged_usage(row))
        });
        assert!(path.starts_with(usage.files[0].layout));
        assert_eq!(
            usage.rows.credits.rows,
            rows.iter()
                .filter(|row| number(row, money) < 0.0 && is_charged_usage(row))
                .count() as u64
        );
        if path.starts_with("cursor") {
            let columns = [
                "Input (w/o Cache Write)",
                "Cache Read",
                "Input (w/ Cache Write)",
                "Output Tokens",
            ];
            assert_eq!(tokens(&usage), columns.map(|column| sum(&rows, column)));
            assert_eq!(
                tokens(&usage).iter().sum::<u64>(),
                sum(&rows, "Total Tokens")
            );
        }
    }
}

/// Each model, used by a customer of its name for 1000 input and 10 output tokens, must cost what
/// `expected` says.
fn check_catalogue(text: &str, expected: &BTreeMap<&str, Option<f64>>) -> Usage {
    let options = options(|o| o.skip_unpriced = true);
    let mut reader = UsageReader::new(
        options.clone(),
        Some(PriceList::read("list", text.as_bytes(), &options).unwrap()),
    )
    .unwrap();
    let rows: String = expected
        .keys()
        .map(|model| format!("\"{model}\",\"{model}\",1000,10\n"))
        .collect();
    reader
        .add(
            "usage",
            format!("customer,model,input_tokens,output_tokens\n{rows}").as_bytes(),
        )
        .unwrap();
    let usage = reader.finish().unwrap();
    let found: HashMap<_, _> = usage
        .customers
        .iter()
        .map(|one| (one.id.as_str(), one.list_value))
        .collect();
    for (model, value) in expected {
        assert_eq!(found.contains_key(model), value.is_some(), "{model}");
        value
            .iter()
            .for_each(|value| assert_close(found[model], *value));
    }
    usage
}

#[test]
#[ignore = "reads ../shared/data"]
fn every_litellm_price() {
    let text = file("catalogues/litellm.json");
    let models: BTreeMap<String, Value> = serde_json::from_str(&text).unwrap();
    let value = |entry: &Value| {
        let price = |field: &str| {
            entry[field]
                .as_f64()
                .or(entry["tiered_pricing"][0][field].as_f64())
        };
        Some(1000.0 * price("input_cost_per_token")? + 10.0 * price("output_cost_per_token")?)
    };
    let expected = models.iter().map(|(name, entry)| {
        (
            name.as_str(),
            value(entry).filter(|_| name != "sample_spec"),
        )
    });
    let usage = check_catalogue(&text, &expected.collect());
    let unit_errors = usage
        .warnings
        .iter()
        .filter(|warning| warning.contains("\"wandb/") && warning.contains("Check its unit"));
    assert_eq!(unit_errors.count(), 13);
}

#[test]
#[ignore = "reads ../shared/data"]
fn every_openrouter_price_by_id_and_by_slug() {
    let text = file("catalogues/openrouter.json");
    let list: Value = serde_json::from_str(&text).unwrap();
    let value = |model: &Value| {
        let price = |field: &str| {
            model["pricing"][field]
                .as_str()
                .unwrap()
                .parse::<f64>()
                .unwrap()
        };
        Some(1000.0 * price("prompt") + 10.0 * price("completion")).filter(|value| *value >= 0.0)
    };
    let models = list["data"].as_array().unwrap();
    let paid = models
        .iter()
        .filter(|model| !model["id"].as_str().unwrap().contains(':'));
    let by_slug = paid.map(|model| (model["canonical_slug"].as_str().unwrap(), value(model)));
    check_catalogue(
        &text,
        &by_slug
            .chain(
                models
                    .iter()
                    .map(|model| (model["id"].as_str().unwrap(), value(model))),
            )
            .collect(),
    );
}
