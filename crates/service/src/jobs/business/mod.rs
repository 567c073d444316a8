//! From what the files say to a seller's customers, month by month, under today's pricing.

mod by_model;
mod costs;
mod figures;
mod period;
mod premise;
mod subscribers;
mod tenure;

use tokenmenu_solver::Interrupt;
use tokenmenu_solver::behaviour::{CustomerMonth, Pricing, Seller};
use tokenmenu_solver::plans::{ListPrices, Plan};
use tokenmenu_usage::{Customer, Usage};

pub(crate) use self::by_model::{ByModel, ModelRow};
pub(crate) use self::costs::Costs;
pub(crate) use self::figures::{Current, Typical};
pub(crate) use self::period::Period;
pub(crate) use self::premise::sign_of_fees;
use self::tenure::{Holding, Tenures};
use super::attachments::{Attachments, CURRENT_PLANS, PlanFile, SUBSCRIBERS};
use crate::format::Problem;
use crate::format::words::{Currency, counted, money};
use crate::runtime::Limits;

/// A seller as its files show it. Its customers are in the order of `names`: first those of the
/// usage, and then subscribers who used nothing.
pub(crate) struct Business<'a> {
    pub(crate) usage: &'a Usage,
    pub(crate) seller: Seller,
    pub(crate) names: Vec<String>,
    pub(crate) period: Period,
    pub(crate) costs: Costs,
    /// What was taken for granted on the way, and what a reader should check.
    pub(crate) notes: Vec<String>,
    tenures: Option<Tenures>,
}

impl<'a> Business<'a> {
    /// Errors point at a part, at `/margin` or at `/customers`.
    pub(crate) fn new(
        usage: &'a Usage,
        margin: Option<f64>,
        attachments: &Attachments,
        limits: &Limits,
        interrupt: &Interrupt,
    ) -> Result<Self, Problem> {
        let plans = current_plans(attachments, limits)?;
        let period = Period::of(usage, plans.is_some())?;
        Seller::check_size(usage.customers.len(), period.len())?;
        let costs = Costs::new(usage, margin, plans.is_some())?;
        let mut names: Vec<String> = usage.customers.iter().map(|one| one.id.clone()).collect();
        let mut notes = Vec::new();
        let (today, tenures) = match plans {
            None => (Pricing::list_prices(), None),
            Some(file) => {
                let plans = file.plans;
                notes.extend(file.notes);
                let tenures = match attachments.subscribers()? {
                    Some(rows) => subscribers::tenures(usage, &period, &plans, rows, limits)?,
                    None => tenure::from_usage(usage, &period, &plans)?,
                };
                names.extend(tenures.without_usage.iter().cloned());
                notes.extend(tenures.notes.iter().cloned());
                (pricing(plans, &tenures, usage, &period)?, Some(tenures))
            }
        };

        let months = Months {
            period: &period,
            costs: &costs,
            tenures: tenures.as_ref(),
        };
        interrupt.check()?;
        notes.extend(months.usage_outside_plans(usage, &today));
        let positions = (0..names.len()).take_while(|_| interrupt.check().is_ok());
        let customers = positions.map(|at| months.of(at, usage.customers.get(at)));
        let seller = Seller::new(today, period.len(), customers);
        // An interrupted seller lacks customers, so it must not be used, nor its error.
        interrupt.check()?;
        Ok(Self {
            usage,
            seller: seller?,
            names,
            period,
            costs,
            notes,
            tenures,
        })
    }

    pub(crate) fn currency(&self) -> Currency<'a> {
        Currency(self.usage.currency.as_deref())
    }

    pub(crate) fn sells_subscriptions(&self) -> bool {
        self.tenures.is_some()
    }

    /// The same customers' months, with the usage valued by another price list.
    pub(crate) fn repriced_months(&self, repriced: &Usage) -> Vec<Vec<CustomerMonth>> {
        let costs = self.costs.after_repricing(repriced);
        let mut customers = Vec::with_capacity(self.names.len());
        for (position, name) in self.names.iter().enumerate() {
            let months = Months {
                period: &self.period,
                costs: costs.as_ref().unwrap_or(&self.costs),
                tenures: self.tenures.as_ref(),
            };
            let mut new = months.of(position, customer_named(repriced, name));
            if costs.is_none() {
                let old = months.of(position, self.usage.customers.get(position));
                for (new, old) in new.iter_mut().zip(old) {
                    new.cost = old.cost;
                }
            }
            customers.push(new);
        }
        customers
    }
}

pub(crate) fn customer_named<'a>(usage: &'a Usage, name: &str) -> Option<&'a Customer> {
    position_of(usage, name).map(|position| &usage.customers[position])
}

pub(crate) fn position_of(usage: &Usage, name: &str) -> Option<usize> {
    (usage.customers)
        .binary_search_by(|customer| customer.id.as_str().cmp(name))
        .ok()
}

fn current_plans(attachments: &Attachments, limits: &Limits) -> Result<Option<PlanFile>, Problem> {
    match attachments.plans(CURRENT_PLANS, limits)? {
        Some(file) if file.plans.is_empty() => Err(Problem::invalid(
            "/current_plans",
            "lists no plans; give the plans that you sell today, or leave it out",
        )),
        None if attachments.get(SUBSCRIBERS).is_some() => Err(Problem::invalid(
            "/subscribers",
            "says who is on which plan, so the plans are needed too; give `current_plans` \
             (--current-plans)",
        )),
        file => Ok(file),
    }
}

/// List prices are on offer only if somebody is on them today.
fn pricing(
    plans: Vec<Plan>,
    tenures: &Tenures,
    usage: &Usage,
    period: &Period,
) -> Result<Pricing, Problem> {
    let on_list = usage.customers.iter().enumerate().any(|(position, one)| {
        let holdings = tenures.of(position);
        let mut used = one.by_month.iter().filter(|month| month.list_value > 0.0);
        used.any(|month| {
            let place = period.place_of(month.month);
            place.is_some_and(|place| holdings[place] == Holding::ListPrices)
        })
    });
    let list_prices = if on_list {
        ListPrices::Keep
    } else {
        ListPrices::Replace
    };
    Ok(Pricing::new(plans, list_prices)?)
}

/// Makes each customer's months.
struct Months<'a> {
    period: &'a Period,
    costs: &'a Costs,
    tenures: Option<&'a Tenures>,
}

impl Months<'_> {
    fn of(&self, position: usize, customer: Option<&Customer>) -> Vec<CustomerMonth> {
        let mut months = vec![CustomerMonth::default(); self.period.len()];
        for used in customer.iter().flat_map(|customer| &customer.by_month) {
            if let Some(place) = self.period.place_of(used.month) {
                let to_month = self.period.to_whole_month(place);
                months[place].usage += to_month * used.list_value;
                months[place].cost += to_month * self.costs.of(used.list_value, used.cost);
            }
        }
        let holdings = self.tenures.iter().flat_map(|tenures| tenures.of(position));
        for (month, holding) in months.iter_mut().zip(holdings) {
            match *holding {
                Holding::Plan { plan, seats } => *month = month.on_plan(plan, seats),
                Holding::ListPrices => {}
                Holding::Nothing => month.usage = 0.0,
            }
        }
        months
    }

    /// Warnings about usage that today's plans, as they were given, would not have allowed.
    fn usage_outside_plans(&self, usage: &Usage, today: &Pricing) -> Vec<String> {
        let Some(tenures) = self.tenures else {
            return Vec::new();
        };
        let (mut unpaid, mut past_cap) = (Excess::default(), Excess::default());
        for (position, customer) in usage.customers.iter().enumerate() {
            let as_listed = Months {
                tenures: None,
                ..*self
            };
            let months = as_listed.of(position, Some(customer));
            for (month, holding) in months.iter().zip(tenures.of(position)) {
                match *holding {
                    Holding::Nothing => unpaid.add(month.usage),
                    Holding::Plan { plan, seats } => {
                        past_cap.add(beyond_cap(&today.plans()[plan], month.usage, seats));
                    }
                    Holding::ListPrices => {}
                }
            }
        }
        let months = self.period.len() as f64;
        let mut warnings = Vec::new();
        if unpaid.months > 0 {
            warnings.push(format!(
                "In {} a customer had usage, {} a month in all, though no subscription covered \
                 it. It counts as cost with no revenue. If it was billed at list prices, give the \
                 customer a row with an empty plan.",
                counted(unpaid.months, "case"),
                money(unpaid.usage / months)
            ));
        }
        if past_cap.months > 0 {
            warnings.push(format!(
                "In {} a customer's month passed its plan's hard cap, by {} a month in all. That \
                 usage counts as cost with no revenue. Check the allowances and the seats.",
                counted(past_cap.months, "case"),
                money(past_cap.usage / months)
            ));
        }
        warnings
    }
}

/// Usage that nobody paid for.
#[derive(Default)]
struct Excess {
    months: usize,
    usage: f64,
}

impl Excess {
    fn add(&mut self, usage: f64) {
        self.months += usize::from(usage > 0.0);
        self.usage += usage;
    }
}

fn beyond_cap(plan: &Plan, usage: f64, seats: f64) -> f64 {
    /// A cap lets the request that reaches it finish.
    const OVERSHOOT: f64 = 1.02;
    let cap = seats * plan.included();
    let is_capped = plan.overage() == tokenmenu_solver::plans::Overage::Blocked;
    if is_capped && usage > OVERSHOOT * cap {
        usage - cap
    } else {
        0.0
    }
}
