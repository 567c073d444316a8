//! Where a report says that today's pricing makes and loses money.

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::figures::{Figures, finite, list, text};
use super::kind::ReportKind;
use super::plans::{LIST_PRICES, Money, NO_PLAN, RowKind};
use crate::format::Problem;

/// Money is a month's mean, except in `months`. A figure is null if the answer lacks it.
#[derive(Serialize, ToSchema)]
pub(crate) struct ReportAudit {
    #[schema(required)]
    currency: Option<String>,
    /// What `plans` add up to.
    current: Money,
    /// How many customers cost more than they pay.
    #[schema(required)]
    losing_customers: Option<f64>,
    /// Their share of all customers.
    #[schema(required)]
    losing_share: Option<f64>,
    /// By how much, between them.
    #[schema(required)]
    loss: Option<f64>,
    pub(crate) plans: Vec<AuditPlanRow>,
    pub(crate) models: Vec<AuditModelRow>,
    pub(crate) months: Vec<AuditMonthRow>,
}

/// The columns that all three tables have.
#[derive(Serialize, ToSchema)]
#[schema(as = ReportEarnings)]
struct Earnings {
    #[serde(flatten)]
    #[schema(inline)]
    money: Money,
    /// Profit over revenue; null with no revenue.
    #[schema(required)]
    margin: Option<f64>,
    #[schema(required)]
    currency: Option<String>,
}

impl Earnings {
    fn new(money: Money, figures: &Figures) -> Self {
        let both = money
            .profit
            .zip(money.revenue.filter(|&revenue| revenue > 0.0));
        Self {
            money,
            margin: both.and_then(|(profit, revenue)| finite(profit / revenue)),
            currency: figures.currency(),
        }
    }

    /// From a row of an audit, or else from today's side of a row of a replay.
    fn of(row: &Value, figures: &Figures) -> Self {
        let money = match figures.kind {
            ReportKind::Audit => Money::of(row),
            _ => Money::from_bills(row["bill_before"].as_f64(), row["cost_before"].as_f64()),
        };
        Self::new(money, figures)
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = ReportAuditPlanRow)]
pub(crate) struct AuditPlanRow {
    #[schema(required)]
    name: Option<String>,
    kind: RowKind,
    #[schema(required)]
    fee: Option<f64>,
    /// How many customers hold it in a mean month.
    #[schema(required)]
    subscribers: Option<f64>,
    /// How many of its customers cost more than they pay.
    #[schema(required)]
    losing_customers: Option<f64>,
    /// Their share of its customers.
    #[schema(required)]
    losing_share: Option<f64>,
    /// By how much, between them.
    #[schema(required)]
    loss: Option<f64>,
    /// The usage for each seat, at list prices, above which a month costs more than its bill.
    #[schema(required)]
    break_even_usage: Option<f64>,
    /// The share of all allowances that is used.
    #[schema(required)]
    allowance_used: Option<f64>,
    #[serde(flatten)]
    #[schema(inline)]
    earnings: Earnings,
}

impl AuditPlanRow {
    /// A replay has one row with no name, for list prices and for usage that no plan covered.
    fn of(plan: &Value, figures: &Figures) -> Self {
        let name = text(&plan["name"]);
        let sells_plans = figures.answer["assumptions"]["current_plans"].is_array();
        let nameless = if sells_plans {
            "List prices or no plan"
        } else {
            LIST_PRICES
        };
        Self {
            kind: if name.is_some() {
                RowKind::Plan
            } else {
                RowKind::ListPrices
            },
            name: name.or_else(|| Some(nameless.to_owned())),
            fee: plan["fee"].as_f64(),
            subscribers: plan["subscribers"].as_f64(),
            losing_customers: plan["losing_customers"].as_f64(),
            losing_share: plan["losing_share"].as_f64(),
            loss: plan["loss"].as_f64(),
            break_even_usage: plan["break_even_usage"].as_f64(),
            allowance_used: plan["allowance_used"].as_f64(),
            earnings: Earnings::of(plan, figures),
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = ReportAuditModelRow)]
pub(crate) struct AuditModelRow {
    /// Null for what belongs to no model, such as the fees of those who used nothing.
    #[schema(required)]
    model: Option<String>,
    /// Its usage at list prices.
    #[schema(required)]
    usage: Option<f64>,
    #[serde(flatten)]
    #[schema(inline)]
    earnings: Earnings,
}

impl AuditModelRow {
    fn of(model: &Value, figures: &Figures) -> Self {
        Self {
            model: text(&model["model"]).or_else(|| text(&model["name"])),
            usage: model["usage"].as_f64(),
            earnings: Earnings::of(model, figures),
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = ReportAuditMonthRow)]
pub(crate) struct AuditMonthRow {
    /// Such as 2026-03; null if the usage does not date its months.
    #[schema(required)]
    month: Option<String>,
    #[schema(required)]
    customers: Option<f64>,
    #[serde(flatten)]
    #[schema(inline)]
    earnings: Earnings,
}

impl AuditMonthRow {
    fn of(month: &Value, figures: &Figures) -> Self {
        Self {
            month: text(&month["month"]),
            customers: month["customers"].as_f64(),
            earnings: Earnings::of(month, figures),
        }
    }
}

impl ReportAudit {
    /// # Errors
    ///
    /// A 404 for a report that is no audit and has no replay.
    pub(crate) fn of(figures: &Figures) -> Result<Self, Problem> {
        let answer = &figures.answer;
        let is_audit = figures.kind == ReportKind::Audit;
        let tables = if is_audit { answer } else { &answer["replay"] };
        if !tables["plans"].is_array() {
            return Err(figures.lacks("audit", "save the answer of /v1/usage/audit"));
        }
        let mut audit = Self {
            currency: figures.currency(),
            current: Money::of(&answer["current"]),
            losing_customers: answer["losing"]["customers"].as_f64(),
            losing_share: answer["losing"]["share"].as_f64(),
            loss: answer["losing"]["loss"].as_f64(),
            plans: rows(&tables["plans"], figures, AuditPlanRow::of),
            models: rows(&tables["models"], figures, AuditModelRow::of),
            months: rows(&tables["months"], figures, AuditMonthRow::of),
        };
        if is_audit {
            audit.complete_plans(figures);
        }
        Ok(audit)
    }

    /// Adds the rows that an audit's list of plans needs to add up.
    fn complete_plans(&mut self, figures: &Figures) {
        let on_list = &figures.answer["on_list_prices"];
        if on_list.is_object() {
            self.plans.push(AuditPlanRow {
                kind: RowKind::ListPrices,
                ..AuditPlanRow::of(on_list, figures)
            });
        }
        let parts = self.plans.iter().map(|row| row.earnings.money);
        if let Some(rest) = self.current.beyond(parts) {
            self.plans.push(AuditPlanRow {
                name: Some(NO_PLAN.to_owned()),
                kind: RowKind::Rest,
                earnings: Earnings::new(rest, figures),
                ..AuditPlanRow::of(&Value::Null, figures)
            });
        }
    }
}

fn rows<T>(table: &Value, figures: &Figures, row: fn(&Value, &Figures) -> T) -> Vec<T> {
    list(table).iter().map(|one| row(one, figures)).collect()
}
