//! Which plan each customer held in each month, and how a usage file's own plan column says so.

use tokenmenu_solver::plans::Plan;
use tokenmenu_usage::{Customer, Usage};

use super::Period;
use crate::format::Problem;

/// What one customer pays by in one month.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Holding {
    /// It is no customer, so any usage is unpaid.
    Nothing,
    ListPrices,
    Plan {
        plan: usize,
        seats: f64,
    },
}

impl Holding {
    pub(super) fn new(plan: Option<usize>, seats: f64) -> Self {
        plan.map_or(Self::ListPrices, |plan| Self::Plan { plan, seats })
    }
}

/// Every customer's holdings over a period.
pub(super) struct Tenures {
    months: usize,
    /// The customers of the usage, and then those of `without_usage`.
    holdings: Vec<Holding>,
    pub(super) without_usage: Vec<String>,
    pub(super) notes: Vec<String>,
}

impl Tenures {
    pub(super) fn new(customers: usize, period: &Period) -> Self {
        Self {
            months: period.len(),
            holdings: vec![Holding::Nothing; customers * period.len()],
            without_usage: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn of(&self, position: usize) -> &[Holding] {
        &self.holdings[position * self.months..][..self.months]
    }

    pub(super) fn of_mut(&mut self, position: usize) -> &mut [Holding] {
        &mut self.holdings[position * self.months..][..self.months]
    }

    pub(super) fn add_without_usage(&mut self, name: String, holdings: &[Holding]) {
        self.without_usage.push(name);
        self.holdings.extend(holdings);
    }
}

/// The position of the plan that a file calls `name`. `place` says where the file does so.
pub(super) fn plan_named(plans: &[Plan], name: &str, place: &str) -> Result<usize, String> {
    let folded = name.trim().to_lowercase();
    let exact = plans.iter().position(|plan| plan.name() == name);
    let alike = (plans.iter()).position(|plan| plan.name().trim().to_lowercase() == folded);
    exact.or(alike).ok_or_else(|| {
        let known: Vec<String> = plans
            .iter()
            .map(|one| format!("`{}`", one.name()))
            .collect();
        format!(
            "{place} names the plan `{name}`, which is not among the current plans ({}); add it to \
             those, or correct the name. For list prices leave the cell empty",
            known.join(", ")
        )
    })
}

/// A customer on a plan pays from its first month in the file to its last.
pub(super) fn from_usage(
    usage: &Usage,
    period: &Period,
    plans: &[Plan],
) -> Result<Tenures, Problem> {
    let mut tenures = Tenures::new(usage.customers.len(), period);
    let named = (usage.plans.iter())
        .map(|name| plan_named(plans, name, "the usage's plan column"))
        .collect::<Result<Vec<_>, _>>()
        .map_err(|detail| Problem::invalid("/current_plans", detail))?;
    let everybody = match plans {
        _ if !named.is_empty() => None,
        [only] => {
            let name = only.name();
            let note = format!("No file names plans, so every customer is taken to be on {name}.");
            tenures.notes.push(note);
            Some(0)
        }
        _ => {
            return Err(Problem::invalid(
                "/subscribers",
                "nothing says who is on which plan; give `subscribers` (--subscribers), a table of \
                 customer,plan, or name the usage's plan column in `plan_column` (--plan-column)",
            ));
        }
    };

    for (position, customer) in usage.customers.iter().enumerate() {
        let plan_of = |place: Option<usize>| place.map(|place| named[place]).or(everybody);
        hold_between_rows(customer, period, plan_of, tenures.of_mut(position));
    }
    tenures.notes.push(
        "Each customer pays for one seat from its first month in the file to its last. Subscribers \
         who never used anything are missing, and so are their fees, unless the file has a row for \
         them: `subscribers` (--subscribers) adds them."
            .into(),
    );
    Ok(tenures)
}

/// In a month with no row, a customer keeps the plan of the month before.
fn hold_between_rows(
    customer: &Customer,
    period: &Period,
    plan_of: impl Fn(Option<usize>) -> Option<usize>,
    holdings: &mut [Holding],
) {
    for (at, used) in customer.by_month.iter().enumerate() {
        let next = customer.by_month.get(at + 1);
        let until = next.map_or(used.month + 1, |next| next.month);
        for place in (used.month..until).filter_map(|month| period.place_of(month)) {
            holdings[place] = Holding::new(plan_of(used.plan), 1.0);
        }
    }
}
