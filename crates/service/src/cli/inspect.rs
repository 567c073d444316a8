//! `tokenmenu inspect`

use serde_json::{Value, json};
use tokenmenu_usage::{Customer, Usage};

use super::files::{UsageArgs, for_terminal};
use super::inspect_report;
use crate::format::{Problem, csv, json};
use crate::jobs::read::{Refusal, Summed};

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
    if args.csv {
        let usage = args.usage.read(Default::default())?.usage;
        for warning in &usage.warnings {
            eprintln!("warning: {warning}");
        }
        return super::print(&customers_csv(&usage));
    }
    let reading = args.usage.reading(Default::default())?;
    let inspection = match reading.close().and_then(Summed::inspect) {
        Ok(inspection) => inspection,
        Err(Refusal { error, files }) => {
            if !args.json {
                super::print(&inspect_report::files(&files))?;
            }
            return Err(for_terminal(error));
        }
    };
    if args.json {
        super::print(&(json::to_pretty(&inspection)? + "\n"))
    } else {
        super::print(&inspect_report::report(&inspection))
    }
}

const CUSTOMER_COLUMNS: [&str; 5] = [
    "customer",
    "list_value",
    "own_cost",
    "total_tokens",
    "requests",
];

fn customer_row(customer: &Customer) -> impl Iterator<Item = Value> {
    [
        json!(customer.id),
        json!(customer.list_value),
        json!(customer.cost),
        json!(customer.tokens),
        json!(customer.requests),
    ]
    .into_iter()
}

fn customers_csv(usage: &Usage) -> String {
    let rows = usage.customers.iter().map(customer_row);
    String::from_utf8_lossy(&csv::write(&CUSTOMER_COLUMNS, rows)).into()
}
