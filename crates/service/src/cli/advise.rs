//! `tokenmenu advise`

use std::path::{Path, PathBuf};

use tokenmenu_solver::Interrupt;

use super::files::UsageArgs;
use super::html::HtmlArgs;
use super::report;
use super::shared_args::{BehaviourArgs, OutputArgs, SellerArgs, deliver, name_the_flag, share};
use crate::format::{Problem, json};
use crate::jobs::advice::{self, AdviceOptions};
use crate::jobs::report::ReportKind;
use crate::runtime::Limits;
use crate::wire::{FeeRounding, Plan, PlanFormat, PlanLimits, Rounding};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    #[command(flatten)]
    seller: SellerArgs,
    #[command(flatten)]
    behaviour: BehaviourArgs,
    /// At most this many plans, today's included [default: 3, or today's and 2 more]
    #[arg(long, value_name = "N")]
    plans: Option<usize>,
    /// two_part: a fee for a lower rate. max_spend: a fee for a capped allowance. min_spend: a
    /// commitment
    #[arg(long, default_value = "two_part", hide_possible_values = true)]
    format: PlanFormat,
    /// Five-fold splits to validate on [default: 1; for the paper's buyers up to 50]
    #[arg(long, value_name = "N")]
    splits: Option<usize>,
    #[command(flatten)]
    output: OutputArgs,
    /// Also write old and new bills at unchanged usage to this CSV file
    #[arg(long, value_name = "FILE")]
    replay_csv: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    rounding: RoundingArgs,
    #[command(flatten)]
    usage: UsageArgs,
    #[command(flatten)]
    html: HtmlArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
struct LimitArgs {
    /// Highest monthly fee
    #[arg(long, value_name = "MONEY")]
    max_fee: Option<f64>,
    /// Lowest rate as a multiple of list price: 0.7 allows at most 30% off
    #[arg(long, value_name = "RATE")]
    min_rate: Option<f64>,
    /// Least share of customers who must still buy
    #[arg(long, value_name = "SHARE", value_parser = share)]
    min_served_share: Option<f64>,
    /// Least share of customers on each new plan
    #[arg(long, value_name = "SHARE", value_parser = share)]
    min_plan_share: Option<f64>,
    /// A JSON list of plans that stay as they are beside list prices. They count towards --plans
    #[arg(long, value_name = "FILE")]
    existing_plans: Option<PathBuf>,
    /// Share of each current plan's customers who may pay more or be cut off [default: 0.1]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    max_worse_off: Option<f64>,
    /// Let the fees of the current plans change
    #[arg(long)]
    change_fees: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Rounding")]
struct RoundingArgs {
    /// Give the plans as solved, without rounding
    #[arg(long, conflicts_with_all = ["fees", "included_digits", "discount_step_percent"])]
    no_round: bool,
    /// Which fees to use; friendly ones are such as 19, 49 and 200
    #[arg(long, default_value = "friendly")]
    fees: FeeRounding,
    /// Significant digits of an allowance
    #[arg(long, value_name = "N", default_value_t = Rounding::default().included_digits)]
    included_digits: u8,
    /// Discounts are multiples of this many percent
    #[arg(long, value_name = "N", default_value_t = Rounding::default().discount_step_percent)]
    discount_step_percent: u8,
}

pub(super) fn run(args: Args) -> Result<(), Problem> {
    let options = args.options()?;
    let mut attachments = args.seller.attachments()?;
    args.behaviour.attach_evidence(&mut attachments)?;
    let files = args.usage.read(attachments)?;
    let mut answer = advice::advise(&files, &options, &Limits::default(), &Interrupt::default())
        .map_err(name_the_flag)?;
    let tables = (args.output).take_tables(&mut answer.findings, args.replay_csv.as_deref());
    deliver(&answer, args.output.json, report::advice, tables)?;
    args.html.write(ReportKind::Advice, &answer)
}

impl Args {
    fn options(&self) -> Result<AdviceOptions, Problem> {
        let (behaviour, limits, rounding) = (&self.behaviour, &self.limits, &self.rounding);
        let existing_plans = limits.existing_plans.as_deref().map(read_plans);
        Ok(AdviceOptions {
            margin: self.seller.margin,
            behaviour: behaviour.behaviour,
            elasticity: behaviour.elasticity,
            elasticity_range: behaviour.elasticity_range.clone(),
            max_loss: behaviour.max_loss,
            plans: self.plans,
            format: self.format,
            replace_prices: behaviour.replace_prices,
            limits: Some(PlanLimits {
                max_fee: limits.max_fee,
                min_rate: limits.min_rate,
                min_served_share: limits.min_served_share,
                min_plan_share: limits.min_plan_share,
                existing_plans: existing_plans.transpose()?.unwrap_or_default(),
            }),
            round: !rounding.no_round,
            rounding: (!rounding.no_round).then_some(Rounding {
                fees: rounding.fees,
                included_digits: rounding.included_digits,
                discount_step_percent: rounding.discount_step_percent,
            }),
            splits: self.splits,
            max_worse_off: limits.max_worse_off,
            change_fees: limits.change_fees,
            per_token: behaviour.per_token,
            ..AdviceOptions::default()
        })
    }
}

fn read_plans(path: &Path) -> Result<Vec<Plan>, Problem> {
    let bytes = std::fs::read(path).map_err(|cause| unusable(path, cause))?;
    json::parse(&bytes).map_err(|problem| unusable(path, problem))
}

fn unusable(path: &Path, cause: impl std::fmt::Display) -> Problem {
    Problem::failure(format!("--existing-plans {}: {cause}", path.display()))
}
