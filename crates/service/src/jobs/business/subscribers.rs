//! Who held which plan, from a table of subscriptions.
//!
//! A subscription pays the whole fee for every month that it touches, from its start to its end.
//! Where two touch the same month, the one that started later holds it.

use jiff::civil::Date;
use tokenmenu_solver::behaviour::Seller;
use tokenmenu_solver::plans::Plan;
use tokenmenu_usage::{Subscriber, Usage};

use super::tenure::{Holding, Tenures, plan_named};
use super::{Period, position_of};
use crate::format::Problem;
use crate::format::words::counted;
use crate::runtime::{Limits, at_most};

/// A message names this many customers.
const SHOWN: usize = 3;

pub(super) fn tenures(
    usage: &Usage,
    period: &Period,
    plans: &[Plan],
    mut rows: Vec<Subscriber>,
    limits: &Limits,
) -> Result<Tenures, Problem> {
    rows.sort_by(|a, b| (&a.customer, a.start).cmp(&(&b.customer, b.start)));
    let spans = spans(usage, period);
    let customers = usage.customers.len() + count_without_usage(usage, &rows, &spans);
    at_most(limits.points, customers, "customers", "/subscribers")?;
    Seller::check_size(customers, period.len())?;
    let mut tenures = Tenures::new(usage.customers.len(), period);
    let mut is_listed = vec![false; usage.customers.len()];
    for own in rows.chunk_by(|a, b| a.customer == b.customer) {
        let holdings = holdings(own, &spans, plans).map_err(refusal)?;
        let name = &own[0].customer;
        if let Some(position) = position_of(usage, name) {
            is_listed[position] = true;
            tenures.of_mut(position).copy_from_slice(&holdings);
        } else if holdings
            .iter()
            .any(|held| matches!(held, Holding::Plan { .. }))
        {
            tenures.add_without_usage(name.clone(), &holdings);
        }
    }

    let unlisted = usage.customers.iter().zip(is_listed);
    let unlisted: Vec<&str> = unlisted
        .filter(|(_, is_listed)| !is_listed)
        .map(|(customer, _)| customer.id.as_str())
        .collect();
    if !unlisted.is_empty() {
        return Err(refusal(format!(
            "the subscribers lack {} of the usage, such as {}; add each with its plan, or with an \
             empty plan for list prices, and check that both files spell customers alike",
            counted(unlisted.len(), "customer"),
            quoted(&unlisted)
        )));
    }
    let notes = notes(&tenures, &rows, &spans, usage);
    tenures.notes = notes;
    Ok(tenures)
}

/// The subscribers who have a plan in the period and no usage. `rows` are sorted by customer.
fn count_without_usage(usage: &Usage, rows: &[Subscriber], spans: &[Span]) -> usize {
    rows.chunk_by(|a, b| a.customer == b.customer)
        .filter(|own| position_of(usage, &own[0].customer).is_none())
        .filter(|own| own.iter().any(|row| pays_in(row, spans)))
        .count()
}

fn pays_in(row: &Subscriber, spans: &[Span]) -> bool {
    row.plan.is_some() && spans.iter().any(|span| span.is_touched_by(row))
}

fn refusal(detail: String) -> Problem {
    Problem::invalid("/subscribers", detail)
}

fn quoted(names: &[&str]) -> String {
    let shown: Vec<String> = (names.iter().take(SHOWN))
        .map(|name| format!("`{name}`"))
        .collect();
    shown.join(", ")
}

/// The days of one month of the period, both included.
#[derive(Clone, Copy, PartialEq)]
struct Span {
    first: Date,
    last: Date,
}

impl Span {
    /// For usage with no dates.
    const ALWAYS: Self = Self {
        first: Date::MIN,
        last: Date::MAX,
    };

    fn is_touched_by(self, row: &Subscriber) -> bool {
        row.start.is_none_or(|start| start <= self.last)
            && row.end.is_none_or(|end| end >= self.first)
    }
}

fn spans(usage: &Usage, period: &Period) -> Vec<Span> {
    let whole_file = usage.period.map_or(Span::ALWAYS, |days| Span {
        first: days.first,
        last: days.last,
    });
    let span_of = |place: usize| {
        period.start_of(place).map_or(whole_file, |first| Span {
            first,
            last: first.last_of_month(),
        })
    };
    (0..period.len()).map(span_of).collect()
}

/// One customer's holdings, from its `rows` by rising start.
fn holdings(rows: &[Subscriber], spans: &[Span], plans: &[Plan]) -> Result<Vec<Holding>, String> {
    if let Some([a, b]) = rows.array_windows().find(|[a, b]| clash(a, b)) {
        return Err(format!(
            "{} and {} both give `{}` a subscription from the same day; keep one, with all its \
             seats, or give each its `start`",
            a.place, b.place, a.customer
        ));
    }
    let mut holdings = vec![Holding::Nothing; spans.len()];
    for row in rows {
        let plan = row.plan.as_ref();
        let plan = plan.map(|name| plan_named(plans, name, &row.place));
        let held = Holding::new(plan.transpose()?, row.seats);
        for (holding, span) in holdings.iter_mut().zip(spans) {
            if span.is_touched_by(row) {
                *holding = held;
            }
        }
    }
    Ok(holdings)
}

/// A plan that was given up on its first day is no rival to the next.
fn clash(earlier: &Subscriber, later: &Subscriber) -> bool {
    earlier.start == later.start && (earlier.start.is_none() || earlier.end != earlier.start)
}

fn notes(tenures: &Tenures, rows: &[Subscriber], spans: &[Span], usage: &Usage) -> Vec<String> {
    let mut notes = Vec::new();
    let idle: Vec<&str> = tenures.without_usage.iter().map(String::as_str).collect();
    if !idle.is_empty() {
        notes.push(format!(
            "The usage has no row for {}, such as {}. They count as paying and using nothing: \
             check that the usage is complete.",
            counted(idle.len(), "subscriber"),
            quoted(&idle)
        ));
    }
    if (rows.iter()).any(|row| row.start.is_some() || row.end.is_some()) {
        notes.push(if spans.contains(&Span::ALWAYS) {
            "The usage has no dates, so each subscriber counts on its latest plan, even if that \
             has ended."
                .into()
        } else {
            "A subscription pays its whole fee for each month that it touches, with no proration. \
             In the month of a change the later plan counts."
                .into()
        });
    }
    let overlaps = rows.array_windows().filter(|[earlier, later]| {
        earlier.customer == later.customer && earlier.end.is_some() && earlier.end > later.start
    });
    match overlaps.count() {
        0 => {}
        count => notes.push(format!(
            "In {} a customer's subscriptions overlap. Only the one that started later counts \
             then, so give a customer with two at once one row with all its seats.",
            counted(count, "case")
        )),
    }
    if !usage.plans.is_empty() {
        notes.push("Plans come from the subscribers, and not from the usage's plan column.".into());
    }
    notes
}
