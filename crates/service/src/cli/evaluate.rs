//! `tokenmenu evaluate`

use std::path::PathBuf;

use tokenmenu_solver::Interrupt;

use super::files::{UsageArgs, attach};
use super::html::HtmlArgs;
use super::report;
use super::shared_args::{BehaviourArgs, OutputArgs, SellerArgs, deliver, name_the_flag};
use crate::format::Problem;
use crate::jobs::advice::{self, AppraisalOptions};
use crate::jobs::attachments::{NEW_PRICES, PROPOSAL};
use crate::jobs::report::ReportKind;
use crate::runtime::Limits;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    /// The plans to try: a JSON list, any JSON with `plans`, or a table of
    /// name,fee,included,overage. With --current-plans it is the whole new line-up
    #[arg(long, value_name = "FILE", required_unless_present = "new_prices")]
    proposal: Option<PathBuf>,
    /// A price list to try on the same usage
    #[arg(long, value_name = "FILE")]
    new_prices: Option<PathBuf>,
    #[command(flatten)]
    seller: SellerArgs,
    #[command(flatten)]
    behaviour: BehaviourArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Also write old and new bills at unchanged usage to this CSV file
    #[arg(long, value_name = "FILE")]
    replay_csv: Option<PathBuf>,
    #[command(flatten)]
    usage: UsageArgs,
    #[command(flatten)]
    html: HtmlArgs,
}

pub(super) fn run(args: Args) -> Result<(), Problem> {
    let options = AppraisalOptions {
        margin: args.seller.margin,
        behaviour: args.behaviour.behaviour,
        elasticity: args.behaviour.elasticity,
        elasticity_range: args.behaviour.elasticity_range.clone(),
        max_loss: args.behaviour.max_loss,
        replace_prices: args.behaviour.replace_prices,
        per_token: args.behaviour.per_token,
        ..AppraisalOptions::default()
    };
    let mut attachments = args.seller.attachments()?;
    attach(&mut attachments, PROPOSAL, args.proposal.as_deref())?;
    attach(&mut attachments, NEW_PRICES, args.new_prices.as_deref())?;
    args.behaviour.attach_evidence(&mut attachments)?;
    let files = args.usage.read(attachments)?;

    let mut answer = advice::appraise(&files, &options, &Limits::default(), &Interrupt::default())
        .map_err(name_the_flag)?;
    let tables = (args.output).take_tables(&mut answer.findings, args.replay_csv.as_deref());
    deliver(&answer, args.output.json, report::appraisal, tables)?;
    args.html.write(ReportKind::Evaluation, &answer)
}
