//! The flags that several commands share, and what they all do with them.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::files::attach;
use crate::format::{Problem, json};
use crate::jobs::advice::{Behaviour, CsvTable, Findings};
use crate::jobs::attachments::{Attachments, CURRENT_PLANS, EVIDENCE, SUBSCRIBERS};

/// A flag's share, as a fraction or with a percent sign.
pub(super) fn share(text: &str) -> Result<f64, &'static str> {
    // Moving the point gives the very number that the fraction would, which dividing may not.
    let fraction = (text.strip_suffix('%'))
        .map_or(text.to_owned(), |percent| format!("{}e-2", percent.trim()));
    fraction
        .parse()
        .map_err(|_| "write a share such as 0.6 or 60%")
}

/// How the seller charges today.
#[derive(clap::Args)]
pub(super) struct SellerArgs {
    /// Gross margin at list prices, such as 0.6; 0 for your supplier's bill, with --current-plans.
    /// Needed unless the price list has costs
    #[arg(long, value_name = "SHARE", value_parser = share)]
    pub(super) margin: Option<f64>,
    /// The subscriptions that you sell today: JSON, or a table of name,fee,included,overage
    #[arg(long, value_name = "FILE")]
    current_plans: Option<PathBuf>,
    /// Who is on which: a table of customer,plan and perhaps start,end,seats [default: the usage's
    /// plan column]
    #[arg(long, value_name = "FILE")]
    subscribers: Option<PathBuf>,
}

impl SellerArgs {
    pub(super) fn attachments(&self) -> Result<Attachments, Problem> {
        let mut attachments = Attachments::default();
        attach(
            &mut attachments,
            CURRENT_PLANS,
            self.current_plans.as_deref(),
        )?;
        attach(&mut attachments, SUBSCRIBERS, self.subscribers.as_deref())?;
        Ok(attachments)
    }
}

/// How customers are taken to behave.
#[derive(clap::Args)]
pub(super) struct BehaviourArgs {
    /// robust: many ways of behaving, on each customer's own months. paper: the paper's buyers
    #[arg(long, default_value = "robust", hide_possible_values = true)]
    pub(super) behaviour: Behaviour,
    /// Percent more usage for each percent off [default: five from 0.5 to 1.8; for the paper's
    /// buyers 1/margin]
    #[arg(long, value_name = "E")]
    pub(super) elasticity: Option<f64>,
    /// Five elasticities, evenly spaced from LOW to HIGH
    #[arg(long, value_name = "LOW,HIGH", value_delimiter = ',')]
    pub(super) elasticity_range: Option<Vec<f64>>,
    /// What `experiment read --json` printed. The elasticities move towards what it measured
    #[arg(long, value_name = "FILE")]
    evidence: Option<PathBuf>,
    /// Share of today's profit that the worst world may lose [default: 0.02]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    pub(super) max_loss: Option<f64>,
    /// Withdraw list prices
    #[arg(long)]
    pub(super) replace_prices: bool,
    /// Customers paid list prices by the token, though the file looks like fees
    #[arg(long)]
    pub(super) per_token: bool,
}

impl BehaviourArgs {
    /// Adds the reading of a price test, if one was named.
    pub(super) fn attach_evidence(&self, attachments: &mut Attachments) -> Result<(), Problem> {
        attach(attachments, EVIDENCE, self.evidence.as_deref())
    }
}

/// What to print and write.
#[derive(clap::Args)]
pub(super) struct OutputArgs {
    /// Print JSON, as the route answers
    #[arg(long)]
    pub(super) json: bool,
    /// Leave the list of customers out
    #[arg(long)]
    pub(super) no_customers: bool,
    /// Also write each customer's figures to this CSV file
    #[arg(long, value_name = "FILE")]
    pub(super) customers_csv: Option<PathBuf>,
}

/// A table that is to be written once the answer is printed.
pub(super) struct CsvFile<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
}

impl<'a> CsvFile<'a> {
    pub(super) fn at(path: Option<&'a Path>, table: impl FnOnce() -> Vec<u8>) -> Option<Self> {
        path.map(|path| Self {
            path,
            bytes: table(),
        })
    }
}

impl OutputArgs {
    /// The tables that were asked for. Customers are then left out, if that was asked for too.
    pub(super) fn take_tables<'a>(
        &'a self,
        findings: &mut Findings,
        replay_csv: Option<&'a Path>,
    ) -> [Option<CsvFile<'a>>; 2] {
        let tables = [
            CsvFile::at(self.customers_csv.as_deref(), || {
                findings.csv(CsvTable::Customers)
            }),
            CsvFile::at(replay_csv, || findings.csv(CsvTable::Replay)),
        ];
        if self.no_customers {
            findings.drop_customers();
        }
        tables
    }
}

/// Prints the answer, as JSON or as its `report`, and then writes the `tables`. In that order a
/// mistyped path does not cost the answer.
pub(super) fn deliver<'a, T: Serialize>(
    answer: &T,
    as_json: bool,
    report: fn(&T) -> String,
    tables: impl IntoIterator<Item = Option<CsvFile<'a>>>,
) -> Result<(), Problem> {
    let text = if as_json {
        json::to_pretty(answer)? + "\n"
    } else {
        json::check_finite(answer)?;
        report(answer)
    };
    super::print(&text)?;
    for CsvFile { path, bytes } in tables.into_iter().flatten() {
        std::fs::write(path, bytes).map_err(|cause| {
            Problem::failure(format!("cannot write {}: {cause}", path.display()))
        })?;
    }
    Ok(())
}

/// A job's message, with the flag in place of the pointer.
pub(super) fn name_the_flag(problem: Problem) -> Problem {
    let Some(error) = problem.errors().first() else {
        return problem;
    };
    let path = (error.pointer.trim_start_matches("/limits")).trim_start_matches("/rounding");
    let Some(path) = (path.strip_prefix('/')).filter(|path| !path.starts_with("customers")) else {
        return Problem::failure(&error.detail);
    };
    let (field, inside) = match path.split_once('/') {
        Some((field, rest)) => (field, format!(" at /{rest}")),
        None => (path, String::new()),
    };
    let flag = field.replace('_', "-");
    Problem::failure(format!("--{flag}{inside}: {}", error.detail))
}
