//! `tokenmenu advise`

use std::path::{Path, PathBuf};

use tokenmenu_solver::Interrupt;

use super::advice_report;
use super::files::UsageArgs;
use crate::format::{Problem, json};
use crate::jobs::advice::{self, AdviceOptions};
use crate::runtime::Limits;
use crate::wire::{FeeRounding, Plan, PlanFormat, PlanLimits, Rounding};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    /// Gross margin at list prices, such as 0.6. Needed unless the price list has costs
    #[arg(long, value_name = "SHARE")]
    margin: Option<f64>,
    /// Percent more usage for each percent off [default: 1/margin, at which today's price is the best single price]
    #[arg(long, value_name = "E")]
    elasticity: Option<f64>,
    /// At most this many plans
    #[arg(long, value_name = "N", default_value_t = 3)]
    plans: usize,
    /// two_part: a fee for a lower rate. max_spend: a fee for a capped allowance. min_spend: a commitment
    #[arg(long, default_value = "two_part", hide_possible_values = true)]
    format: PlanFormat,
    /// Withdraw list prices, so that a customer who takes no plan leaves
    #[arg(long)]
    replace_prices: bool,
    /// Print JSON, as POST /v1/advice answers
    #[arg(long)]
    json: bool,
    /// Also write each customer's plan, bills and gain to this CSV file
    #[arg(long, value_name = "FILE")]
    customers_csv: Option<PathBuf>,
    /// Five-fold splits to validate on [default: up to 50]
    #[arg(long, value_name = "N")]
    splits: Option<usize>,

    /// Highest monthly fee
    #[arg(long, value_name = "MONEY", help_heading = "Limits")]
    max_fee: Option<f64>,
    /// Lowest rate as a multiple of list price: 0.7 allows at most 30% off
    #[arg(long, value_name = "RATE", help_heading = "Limits")]
    min_rate: Option<f64>,
    /// Least share of customers who must still buy
    #[arg(long, value_name = "SHARE", help_heading = "Limits")]
    min_served_share: Option<f64>,
    /// Least share of customers on each new plan
    #[arg(long, value_name = "SHARE", help_heading = "Limits")]
    min_plan_share: Option<f64>,
    /// A JSON list of plans that stay as they are. They count towards --plans
    #[arg(long, value_name = "FILE", help_heading = "Limits")]
    existing_plans: Option<PathBuf>,

    /// Give the plans as solved, without rounding
    #[arg(long, help_heading = "Rounding", conflicts_with_all = ["fees", "included_digits", "discount_step_percent"])]
    no_round: bool,
    /// Which fees to use; friendly ones are such as 19, 49 and 200
    #[arg(long, default_value = "friendly", help_heading = "Rounding")]
    fees: FeeRounding,
    /// Significant digits of a capped plan's allowance
    #[arg(long, value_name = "N", default_value_t = Rounding::default().included_digits, help_heading = "Rounding")]
    included_digits: u8,
    /// Discounts are multiples of this many percent
    #[arg(long, value_name = "N", default_value_t = Rounding::default().discount_step_percent, help_heading = "Rounding")]
    discount_step_percent: u8,

    #[command(flatten)]
    usage: UsageArgs,
}

pub(super) fn run(args: Args) -> Result<(), Problem> {
    let Args {
        margin,
        elasticity,
        plans,
        format,
        replace_prices,
        splits,
        ..
    } = args;
    let Args {
        max_fee,
        min_rate,
        min_served_share,
        min_plan_share,
        fees,
        included_digits,
        discount_step_percent,
        ..
    } = args;
    let existing_plans = args
        .existing_plans
        .as_deref()
        .map(read_plans)
        .transpose()?
        .unwrap_or_default();
    let options = AdviceOptions {
        margin,
        elasticity,
        plans,
        format,
        replace_prices,
        limits: Some(PlanLimits {
            max_fee,
            min_rate,
            min_served_share,
            min_plan_share,
            existing_plans,
        }),
        round: !args.no_round,
        rounding: (!args.no_round).then_some(Rounding {
            fees,
            included_digits,
            discount_step_percent,
        }),
        splits,
    };
    let usage = args.usage.read()?;
    let advice = advice::advise(&usage, options, &Limits::default(), &Interrupt::default())
        .map_err(name_the_flag)?;
    let text = if args.json {
        json::to_pretty(&advice)? + "\n"
    } else {
        json::check_finite(&advice).map(|()| advice_report::report(&advice))?
    };
    // The advice comes first, so that a mistyped path does not cost it.
    super::print(&text)?;
    args.customers_csv.map_or(Ok(()), |path| {
        std::fs::write(&path, advice.effect.customers_csv())
            .map_err(|cause| Problem::failure(format!("cannot write {}: {cause}", path.display())))
    })
}

fn read_plans(path: &Path) -> Result<Vec<Plan>, Problem> {
    let failure = |cause: &dyn std::fmt::Display| {
        Problem::failure(format!("--existing-plans {}: {cause}", path.display()))
    };
    let bytes = std::fs::read(path).map_err(|cause| failure(&cause))?;
    json::parse(&bytes).map_err(|problem| failure(&problem))
}

/// The route's message, with the flag in place of the pointer.
fn name_the_flag(problem: Problem) -> Problem {
    let Some(error) = problem.errors().first() else {
        return problem;
    };
    let path = error
        .pointer
        .trim_start_matches("/limits")
        .trim_start_matches("/rounding");
    Problem::failure(
        match path
            .strip_prefix('/')
            .filter(|path| !path.starts_with("customers"))
        {
            Some(path) => {
                let (flag, inside) = path
                    .split_once('/')
                    .map_or((path, String::new()), |(flag, rest)| {
                        (flag, format!(" at /{rest}"))
                    });
                format!("--{}{inside}: {}", flag.replace('_', "-"), error.detail)
            }
            None => error.detail.clone(),
        },
    )
}
