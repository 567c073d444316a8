//! Old and new bills at unchanged usage.

use super::parts::{legend, money_if_any, section};
use crate::cli::text::table;
use crate::format::words::{counted, grouped, money, percent, signed};
use crate::jobs::advice::{BillChange, Replay};

/// The rest are in the CSV.
const CUSTOMERS_SHOWN: usize = 10;

/// The tables by plan and model are left out where they show no change, unless they are the whole
/// answer.
pub(super) fn sections(replay: &Replay, is_whole_answer: bool) -> String {
    let mut text = String::new();
    if is_whole_answer
        || replay
            .plans
            .iter()
            .any(|row| row.bill_before != row.bill_after)
    {
        let by_plan = bills("Plan today", "List prices", &replay.plans);
        text += &section(
            "A month's bills at the same usage, if nobody changes plan",
            &by_plan,
        );
        text += &section(
            "The same by model",
            &bills("Model", "No usage", &replay.models),
        );
    }
    text + &section("Who is worse off", &worse_off(replay))
}

fn bills(heading: &str, unnamed: &str, changes: &[BillChange]) -> String {
    let rows = changes.iter().map(|change| {
        let name = change.name.as_deref().unwrap_or(unnamed).to_owned();
        let amounts = [
            change.bill_before,
            change.bill_after,
            change.cost_before,
            change.cost_after,
        ];
        let amounts = amounts.map(|amount| grouped(amount, 2));
        [name].into_iter().chain(amounts).collect()
    });
    let header = [heading, "Old bills", "New bills", "Old cost", "New cost"];
    table(&header, 1, rows)
}

fn worse_off(replay: &Replay) -> String {
    let sum = &replay.worse_off;
    if sum.customers == 0 {
        return String::new();
    }
    let customers = replay.customers.iter().flatten();
    let rows = customers
        .filter(|one| one.worse_off && one.harm() > 0.0)
        .take(CUSTOMERS_SHOWN);
    let rows = rows.map(|one| {
        vec![
            one.customer.clone(),
            one.plan_before.clone().unwrap_or("List prices".into()),
            grouped(one.bill_before, 2),
            grouped(one.bill_after, 2),
            money_if_any(one.usage_cut_off),
        ]
    });
    let header = ["Customer", "Plan", "Old bill", "New bill", "Usage cut off"];
    let cut_off = if sum.usage_cut_off > 0.0 {
        format!(", and are refused {} of usage", money(sum.usage_cut_off))
    } else {
        String::new()
    };
    table(&header, 2, rows)
        + &legend(&format!(
            "In all {}, and at most {} of any plan's, would pay more, be cut off or lose the plan \
             that they are on. At the same usage they pay {} more a month{cut_off}. Leaving them \
             on their old terms would change that profit by {} a month. The plan shown is the \
             one on which each would be hurt, and some may have left it since. --replay-csv lists \
             them all.",
            counted(sum.customers, "customer"),
            percent(replay.worse_off_share),
            money(sum.extra_paid),
            signed(-sum.cost_of_old_terms)
        ))
}
