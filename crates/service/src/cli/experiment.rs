//! `tokenmenu experiment`

use std::path::PathBuf;

use tokenmenu_solver::Interrupt;

use super::files::{UsageArgs, attach};
use super::html::HtmlArgs;
use super::report;
use super::shared_args::{CsvFile, deliver, name_the_flag, share};
use crate::format::Problem;
use crate::jobs::attachments::{ASSIGNMENT, Attachments};
use crate::jobs::experiment::{self, DesignOptions, ReadingOptions};
use crate::jobs::report::ReportKind;
use crate::runtime::Limits;

#[derive(clap::Subcommand)]
pub(super) enum Step {
    /// Assign customers to another price, and say what the test would tell and cost
    Design(Box<DesignArgs>),
    /// Measure the elasticity from usage before and during a test, or a past price change
    Read(Box<ReadArgs>),
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct DesignArgs {
    /// Share off list prices, such as 0.25; negative for a rise
    #[arg(long, value_name = "SHARE", value_parser = share)]
    discount: f64,
    /// Whole calendar months that the test runs
    #[arg(long, value_name = "N")]
    test_months: usize,
    /// Share of customers who get the tested price [default: 0.5]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    share: Option<f64>,
    /// The same seed and files give the same assignment
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A customer to leave out; repeat it for several
    #[arg(long, value_name = "CUSTOMER")]
    leave_out: Vec<String>,
    /// Leave out this many of the largest customers
    #[arg(long, value_name = "N", default_value_t = 0)]
    leave_out_largest: usize,
    /// Write the assignment to this CSV file
    #[arg(long, value_name = "FILE")]
    assignment_csv: Option<PathBuf>,
    #[command(flatten)]
    shared: SharedArgs,
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct ReadArgs {
    /// A table of customer,price_multiple, where 1 is the control
    #[arg(long, value_name = "FILE", required_unless_present = "discount")]
    assignment: Option<PathBuf>,
    /// For a past change that everybody got: the share off the earlier price, negative for a rise
    #[arg(long, value_name = "SHARE", value_parser = share)]
    discount: Option<f64>,
    /// The test's first day, such as 2026-07-01
    #[arg(long, value_name = "DATE")]
    start: String,
    /// Its last day [default: the usage's]
    #[arg(long, value_name = "DATE")]
    end: Option<String>,
    #[command(flatten)]
    shared: SharedArgs,
}

#[derive(clap::Args)]
struct SharedArgs {
    /// Gross margin at list prices, such as 0.6. Needed unless the price list has costs
    #[arg(long, value_name = "SHARE", value_parser = share)]
    margin: Option<f64>,
    /// Print JSON, as the route answers
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    usage: UsageArgs,
    #[command(flatten)]
    html: HtmlArgs,
}

pub(super) fn run(step: Step) -> Result<(), Problem> {
    match step {
        Step::Design(args) => design(*args),
        Step::Read(args) => read(*args),
    }
}

fn design(args: DesignArgs) -> Result<(), Problem> {
    let options = DesignOptions {
        margin: args.shared.margin,
        discount: args.discount,
        test_months: args.test_months,
        share: args.share,
        seed: args.seed,
        leave_out: args.leave_out,
        leave_out_largest: args.leave_out_largest,
    };
    let files = args.shared.usage.read(Attachments::default())?;
    let answer = experiment::design(&files, &options, &Limits::default(), &Interrupt::default())
        .map_err(name_the_flag)?;
    let assignment = CsvFile::at(args.assignment_csv.as_deref(), || answer.csv());
    deliver(&answer, args.shared.json, report::test_design, [assignment])?;
    args.shared.html.write(ReportKind::Experiment, &answer)
}

fn read(args: ReadArgs) -> Result<(), Problem> {
    let options = ReadingOptions {
        margin: args.shared.margin,
        start: args.start,
        end: args.end,
        discount: args.discount,
    };
    let mut attachments = Attachments::default();
    attach(&mut attachments, ASSIGNMENT, args.assignment.as_deref())?;
    let files = args.shared.usage.read(attachments)?;
    let answer = experiment::read(&files, &options, &Limits::default(), &Interrupt::default())
        .map_err(name_the_flag)?;
    deliver(&answer, args.shared.json, report::test_reading, [])?;
    args.shared.html.write(ReportKind::Experiment, &answer)
}
