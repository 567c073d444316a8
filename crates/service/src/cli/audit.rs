//! `tokenmenu audit`

use tokenmenu_solver::Interrupt;

use super::files::UsageArgs;
use super::html::HtmlArgs;
use super::report;
use super::shared_args::{CsvFile, OutputArgs, SellerArgs, deliver, name_the_flag};
use crate::format::Problem;
use crate::jobs::audit;
use crate::jobs::report::ReportKind;
use crate::runtime::Limits;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    #[command(flatten)]
    seller: SellerArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    usage: UsageArgs,
    #[command(flatten)]
    html: HtmlArgs,
}

pub(super) fn run(args: Args) -> Result<(), Problem> {
    let files = args.usage.read(args.seller.attachments()?)?;
    let (limits, interrupt) = (Limits::default(), Interrupt::default());
    let mut answer =
        audit::audit(&files, args.seller.margin, &limits, &interrupt).map_err(name_the_flag)?;
    let customers = CsvFile::at(args.output.customers_csv.as_deref(), || answer.csv());
    if args.output.no_customers {
        answer.customers = None;
    }
    deliver(&answer, args.output.json, report::audit, [customers])?;
    args.html.write(ReportKind::Audit, &answer)
}
