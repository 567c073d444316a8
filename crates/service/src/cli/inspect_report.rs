//! How usage files were understood, for a terminal.

use super::text::{self, table};
use crate::format::words::grouped;
use crate::jobs::read::{
    CachedTokens, Input, Inspection, LargeCustomer, MonthsSource, TokenCounts, UsageFile, UsedModel,
};

pub(super) fn report(inspection: &Inspection) -> String {
    let input = &inspection.input;
    let mut report = files(&inspection.files) + &totals(input);

    if inspection.models.iter().any(|model| !model.name.is_empty()) {
        let header = [
            "Model",
            "Input / output per million",
            "Tokens",
            "List value",
        ];
        let rows = inspection
            .models
            .iter()
            .map(|model| model_row(model, input));
        report += &format!("\n{}", table(&header, 1, rows));
    }
    let customers = &inspection.largest_customers;
    if !customers.is_empty() {
        let header = [
            "Largest customers",
            "Requests",
            "Tokens",
            "List value",
            "Share",
        ];
        let rows = customers.iter().map(|one| customer_row(one, input));
        report += &format!("\n{}", table(&header, 1, rows));
    }

    let needs = inspection.needs.iter().map(|need| &need.detail);
    report + &section("Warnings", input.warnings.iter()) + &section("Needed before advice", needs)
}

pub(super) fn files(files: &[UsageFile]) -> String {
    files.iter().map(file).collect()
}

fn file(file: &UsageFile) -> String {
    let mut lines = format!("{}: {}\n", file.name, file_facts(file).join(", "));
    let used_columns = file.columns.iter().filter_map(|column| {
        let example = column.examples.first().cloned().unwrap_or_default();
        Some(vec![column.role?.into(), column.name.clone(), example])
    });
    lines += &table(&["Role", "Column", "Example"], 3, used_columns);
    for note in file_notes(file) {
        lines += &text::wrap(&note, "  ", "  ");
    }
    lines + "\n"
}

fn file_facts(file: &UsageFile) -> Vec<String> {
    let compression = if file.compressed { "gzipped " } else { "" };
    let format = match file.format {
        "json_lines" => "JSON Lines".into(),
        "parquet" => "Parquet".into(),
        other => other.to_uppercase(),
    };
    let mut facts = vec![format!("{compression}{format}")];
    if let Some(sheet) = &file.sheet {
        facts.push(format!("sheet {}", text::visible(sheet)));
    }
    facts.extend(file.encoding.map(String::from));
    if let Some(delimiter) = &file.delimiter {
        facts.push(format!("separated by {}", delimiter_name(delimiter)));
    }
    if let Some(row) = file.header_row {
        facts.push(format!("header in row {row}"));
    }
    facts.push(format!("{} layout", file.layout));
    facts
}

fn delimiter_name(delimiter: &str) -> &'static str {
    match delimiter {
        "," => "commas",
        ";" => "semicolons",
        "\t" => "tabs",
        _ => "bars",
    }
}

fn file_notes(file: &UsageFile) -> Vec<String> {
    let mut notes = Vec::new();
    let unused: Vec<_> = file
        .columns
        .iter()
        .filter(|column| column.role.is_none() && !column.name.is_empty())
        .map(|column| text::visible(&column.name))
        .collect();
    if !unused.is_empty() {
        notes.push(format!("Not used: {}.", unused.join(", ")));
    }
    if let Some(place) = file.cached_tokens {
        let place = match place {
            CachedTokens::Inside => "inside the input column, and were taken out of it",
            CachedTokens::Separate => "separate from the input column",
        };
        notes.push(format!("Cached tokens are {place}."));
    }
    if let Some(basis) = file.valued_by {
        let basis = match basis {
            "tokens" => "its tokens and the price list",
            "amount" => "the amount column",
            _ => "the price per request",
        };
        notes.push(format!("Usage is valued by {basis}."));
    }
    notes
}

fn totals(input: &Input) -> String {
    let mut lines = labelled("Period", &period(input));
    lines += &labelled("Rows", &rows(input));
    lines += &labelled("Customers", &whole(input.customers as u64));
    if input.tokens.total() > 0.0 {
        lines += &labelled("Tokens", &tokens(input.tokens));
    }
    if input.list_value > 0.0 {
        lines += &labelled("List value", &list_value(input));
    }
    lines
}

fn labelled(label: &str, fact: &str) -> String {
    format!("{label:<11} {fact}\n")
}

fn period(input: &Input) -> String {
    let dates = match &input.period {
        Some(days) => format!("{} to {}, ", days.first, days.last),
        None => String::new(),
    };
    let plural = if input.months == 1.0 { "" } else { "s" };
    let months = format!("{} month{plural}", (input.months * 100.0).round() / 100.0);
    match input.months_from {
        MonthsSource::Option => format!("{dates}{months} as --months says"),
        MonthsSource::Dates => format!("{dates}{months}"),
        MonthsSource::Default => "no dates, so taken to be 1 month".into(),
        MonthsSource::Unknown => format!("{dates}length not known"),
    }
}

fn rows(input: &Input) -> String {
    format!(
        "{} read, {} used, {} left out",
        whole(input.rows),
        whole(input.rows_used),
        whole(input.rows - input.rows_used)
    )
}

fn tokens(tokens: TokenCounts) -> String {
    format!(
        "{} input, {} cache read, {} cache write, {} output",
        whole(tokens.input),
        whole(tokens.cache_read),
        whole(tokens.cache_write),
        whole(tokens.output)
    )
}

fn list_value(input: &Input) -> String {
    let total = with_currency(input.list_value, input);
    if input.months == 1.0 {
        return total;
    }
    let monthly = with_currency(input.list_value / input.months, input);
    format!("{total}, or {monthly} a month")
}

fn with_currency(value: f64, input: &Input) -> String {
    match &input.currency {
        Some(currency) => format!("{} {currency}", grouped(value, 2)),
        None => grouped(value, 2),
    }
}

fn model_row(model: &UsedModel, input: &Input) -> Vec<String> {
    let prices = match &model.prices {
        Some(prices) => format!("{} / {}", prices.input, prices.output),
        None => String::new(),
    };
    vec![
        model.name.clone(),
        prices,
        count_cell(model.tokens.total()),
        money_cell(model.list_value, input),
    ]
}

fn customer_row(customer: &LargeCustomer, input: &Input) -> Vec<String> {
    vec![
        customer.id.clone(),
        count_cell(customer.requests),
        count_cell(customer.tokens as f64),
        money_cell(customer.list_value, input),
        format!("{:.1}%", customer.share * 100.0),
    ]
}

fn whole(count: u64) -> String {
    grouped(count as f64, 0)
}

/// Empty for 0, so that a table leaves out what the files do not count.
fn count_cell(count: f64) -> String {
    if count > 0.0 {
        grouped(count, 0)
    } else {
        String::new()
    }
}

/// Empty while no usage has a value.
fn money_cell(value: f64, input: &Input) -> String {
    if input.list_value > 0.0 {
        grouped(value, 2)
    } else {
        String::new()
    }
}

/// A list under its heading, or nothing if the list is empty.
fn section<'a>(heading: &str, notes: impl Iterator<Item = &'a String>) -> String {
    let list: String = notes.map(|note| text::wrap(note, "  - ", "    ")).collect();
    if list.is_empty() {
        return list;
    }
    format!("\n{heading}\n{list}")
}
