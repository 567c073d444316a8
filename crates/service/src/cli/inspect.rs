//! `tokenmenu inspect`

use serde_json::json;
use tokenmenu_usage::{Customer, Usage};

use super::text::{self, table};
use crate::input::{self, Input, Inspection, MonthsSource, UsageArgs, UsageFile};
use crate::problem::Problem;
use crate::words::grouped;
use crate::{csv_out, json};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print JSON, as POST /v1/usage/inspect answers
    #[arg(long)]
    json: bool,
    /// Print every customer's totals as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    usage: UsageArgs,
}

pub(super) fn run(args: Args) -> Result<(), Problem> {
    let reader = args.usage.reader()?;
    if args.csv {
        let usage = reader.finish().map_err(input::for_terminal)?;
        usage
            .warnings
            .iter()
            .for_each(|warning| eprintln!("warning: {warning}"));
        return super::print(&customers_csv(&usage));
    }
    let files = input::files_of(&reader);
    match reader.inspect().as_ref().map(Inspection::from) {
        Ok(inspection) if args.json => super::print(&(json::to_pretty(&inspection)? + "\n")),
        Ok(inspection) => super::print(&report(&inspection)),
        Err(error) => {
            if !args.json {
                super::print(&files.iter().map(file).collect::<String>())?;
            }
            Err(input::for_terminal(error.clone()))
        }
    }
}

fn customers_csv(usage: &Usage) -> String {
    let row = |one: &Customer| {
        [
            json!(one.id),
            json!(one.list_value),
            json!(one.cost),
            json!(one.tokens),
            json!(one.requests),
        ]
    };
    let rows: Vec<_> = usage.customers.iter().map(row).collect();
    let columns = [
        "customer",
        "list_value",
        "own_cost",
        "total_tokens",
        "requests",
    ];
    String::from_utf8_lossy(&csv_out::write(&columns, rows.iter().map(|row| row.iter()))).into()
}

fn file(file: &UsageFile) -> String {
    let format = match file.format {
        "json_lines" => "JSON Lines".into(),
        other => other.to_uppercase(),
    };
    let separator = file.delimiter.as_deref().map(|delimiter| match delimiter {
        "," => "commas",
        ";" => "semicolons",
        "\t" => "tabs",
        _ => "bars",
    });
    let facts = [
        Some(if file.compressed {
            format!("gzipped {format}")
        } else {
            format
        }),
        file.sheet
            .as_ref()
            .map(|sheet| format!("sheet {}", text::visible(sheet))),
        file.encoding.map(String::from),
        separator.map(|separator| format!("separated by {separator}")),
        file.header_row.map(|row| format!("header in row {row}")),
        Some(format!("{} layout", file.layout)),
    ];
    let used = file.columns.iter().filter_map(|column| {
        Some(vec![
            column.role?.into(),
            column.name.clone(),
            column.examples.first().cloned().unwrap_or_default(),
        ])
    });
    let mut lines = format!(
        "{}: {}\n",
        file.name,
        facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    );
    lines += &table(&["Role", "Column", "Example"], 3, used);
    let unused: Vec<_> = file
        .columns
        .iter()
        .filter(|column| column.role.is_none() && !column.name.is_empty())
        .map(|column| text::visible(&column.name))
        .collect();
    let notes = [
        (!unused.is_empty()).then(|| format!("Not used: {}.", unused.join(", "))),
        file.cached_tokens.map(|place| match place {
            input::CachedTokens::Inside => {
                "Cached tokens are inside the input column, and were taken out of it.".into()
            }
            input::CachedTokens::Separate => {
                "Cached tokens are separate from the input column.".into()
            }
        }),
        file.valued_by.map(|basis| match basis {
            "tokens" => "Usage is valued by its tokens and the price list.".into(),
            "amount" => "Usage is valued by the amount column.".into(),
            _ => "Usage is valued by the price per request.".into(),
        }),
    ];
    lines.extend(
        notes
            .into_iter()
            .flatten()
            .map(|note| text::wrap(&note, "  ", "  ")),
    );
    lines + "\n"
}

fn totals(input: &Input) -> String {
    let whole = |count: u64| grouped(count as f64, 0);
    let dates = input.period.as_ref().map_or_else(String::new, |days| {
        format!("{} to {}, ", days.first, days.last)
    });
    let months = format!(
        "{} month{}",
        (input.months * 100.0).round() / 100.0,
        if input.months == 1.0 { "" } else { "s" }
    );
    let period = match input.months_from {
        MonthsSource::Option => format!("{dates}{months} as --months says"),
        MonthsSource::Dates => format!("{dates}{months}"),
        MonthsSource::Default => "no dates, so taken to be 1 month".into(),
        MonthsSource::Unknown => format!("{dates}length not known"),
    };
    let money = |value: f64| {
        format!(
            "{} {}",
            grouped(value, 2),
            input.currency.as_deref().unwrap_or_default()
        )
    };
    let [read, used, left] = [input.rows, input.rows_used, input.rows - input.rows_used].map(whole);
    let tokens = input.tokens;
    let [fresh, hits, writes, output] = [
        tokens.input,
        tokens.cache_read,
        tokens.cache_write,
        tokens.output,
    ]
    .map(whole);
    let value = match input.months {
        1.0 => money(input.list_value),
        _ => format!(
            "{}, or {} a month",
            money(input.list_value).trim_end(),
            money(input.list_value / input.months).trim_end()
        ),
    };
    let lines = [
        ("Period", Some(period)),
        (
            "Rows",
            Some(format!("{read} read, {used} used, {left} left out")),
        ),
        ("Customers", Some(whole(input.customers as u64))),
        (
            "Tokens",
            Some(format!(
                "{fresh} input, {hits} cache read, {writes} cache write, {output} output"
            ))
            .filter(|_| [&fresh, &hits, &writes, &output] != ["0"; 4]),
        ),
        ("List value", (input.list_value > 0.0).then_some(value)),
    ];
    lines
        .into_iter()
        .filter_map(|(label, fact)| Some(format!("{label:<11} {}\n", fact?.trim_end())))
        .collect()
}

fn report(inspection: &Inspection) -> String {
    let mut report: String = inspection.files.iter().map(file).collect();
    report += &totals(&inspection.input);
    let valued = inspection.input.list_value > 0.0;
    let money = |value: f64| {
        if valued {
            grouped(value, 2)
        } else {
            String::new()
        }
    };
    let count = |value: f64| {
        if value > 0.0 {
            grouped(value, 0)
        } else {
            String::new()
        }
    };
    if inspection.models.iter().any(|model| !model.name.is_empty()) {
        let models = inspection.models.iter().map(|model| {
            let tokens = [
                model.tokens.input,
                model.tokens.cache_read,
                model.tokens.cache_write,
                model.tokens.output,
            ];
            let prices = model.prices.as_ref().map_or_else(String::new, |prices| {
                format!("{} / {}", prices.input, prices.output)
            });
            vec![
                model.name.clone(),
                prices,
                count(tokens.iter().map(|&count| count as f64).sum()),
                money(model.list_value),
            ]
        });
        report += &format!(
            "\n{}",
            table(
                &[
                    "Model",
                    "Input / output per million",
                    "Tokens",
                    "List value"
                ],
                1,
                models
            )
        );
    }
    let customers = inspection.largest_customers.iter().map(|one| {
        let share = format!("{:.1}%", one.share * 100.0);
        vec![
            one.id.clone(),
            count(one.requests),
            count(one.tokens as f64),
            money(one.list_value),
            share,
        ]
    });
    if customers.len() > 0 {
        report += &format!(
            "\n{}",
            table(
                &[
                    "Largest customers",
                    "Requests",
                    "Tokens",
                    "List value",
                    "Share"
                ],
                1,
                customers
            )
        );
    }
    let needs: Vec<_> = inspection
        .needs
        .iter()
        .map(|need| need.detail.clone())
        .collect();
    for (heading, notes) in [
        ("Warnings", &inspection.input.warnings),
        ("Needed before advice", &needs),
    ] {
        if !notes.is_empty() {
            report += &format!("\n{heading}\n");
            report.extend(notes.iter().map(|note| text::wrap(note, "  - ", "    ")));
        }
    }
    report
}
