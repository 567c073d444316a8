//! The results of a scenario, each computed by the function behind its POST route.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::mechanism::TariffForm;

use super::document::Scenario;
use crate::format::Problem;
use crate::format::json::{check_finite, parse, to_vec};
use crate::routes::shelf::{Format, Table};
use crate::routes::{evaluate, fringe, menu, tariffs};
use crate::runtime::Limits;

/// One of a scenario's results.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View {
    Menu,
    Plans,
    Fringe,
    Tariff(TariffForm),
}

impl View {
    /// The field that this result needs and the scenario does not have.
    pub(super) fn lacks(self, scenario: &Scenario) -> Option<&'static str> {
        match self {
            Self::Plans if scenario.plans.is_none() => Some("plans"),
            Self::Fringe if scenario.fringe.is_none() => Some("fringe"),
            _ => None,
        }
    }

    pub(crate) fn render(
        self,
        scenario: &Scenario,
        at: Option<&RawValue>,
        format: Format,
        limits: &Limits,
        interrupt: &Interrupt,
    ) -> Result<Vec<u8>, Problem> {
        if let Some(field) = self.lacks(scenario) {
            return Err(Problem::not_found(format!(
                "this scenario has no `{field}`; save it again with that field"
            )));
        }
        match self {
            Self::Menu => {
                let answer = menu::menu(self.request(scenario, at)?, limits, interrupt)?;
                write(format, &answer, "items")
            }
            Self::Plans if at.is_some() => {
                let detail = "plans are not reported by type; leave `at` out";
                Err(Problem::invalid("/at", detail))
            }
            Self::Plans => {
                let answer = evaluate::evaluate(self.request(scenario, at)?, limits, interrupt)?;
                write(format, &answer, "plans")
            }
            Self::Fringe => {
                let answer = fringe::fringe(self.request(scenario, at)?, limits, interrupt)?;
                write(format, &answer, "items")
            }
            Self::Tariff(form) => {
                let answer = tariffs::tariff(form, self.request(scenario, at)?, limits, interrupt)?;
                write(format, &answer, "items")
            }
        }
    }

    /// The request of this view's POST route. The routes use the scenario's own field names, so an
    /// error's pointer holds for both.
    fn request<T: DeserializeOwned>(
        self,
        scenario: &Scenario,
        at: Option<&RawValue>,
    ) -> Result<T, Problem> {
        let mut fields = BTreeMap::from([("market", Some(&*scenario.market)), ("at", at)]);
        match self {
            Self::Plans => {
                fields.insert("plans", scenario.plans.as_deref());
                fields.insert("list_prices", scenario.list_prices.as_deref());
            }
            Self::Fringe => {
                fields.insert("fringe", scenario.fringe.as_deref());
            }
            Self::Menu | Self::Tariff(_) => {}
        }
        fields.retain(|_, value| value.is_some());
        parse(&to_vec(&fields)?)
    }
}

/// `list` is the field of `result` that gives the rows.
fn write(format: Format, result: &impl Serialize, list: &str) -> Result<Vec<u8>, Problem> {
    format.write(result, || table(result, list))
}

fn table(result: &impl Serialize, list: &str) -> Result<Table, Problem> {
    check_finite(result)?;
    let mut result = json!(result);
    // An empty table would hide why there is no tariff.
    if result["implementable"] == false {
        return Table::new([json!({"implementable": false, "reason": result["reason"]})]);
    }
    let Value::Array(mut rows) = result[list].take() else {
        return Table::new([]);
    };
    rows.extend(list_prices_row(&result["on_list_prices"]));
    Table::new(rows)
}

/// Without those who stay on list prices, the plans' rows would not add up to the outcome.
fn list_prices_row(takeup: &Value) -> Option<Value> {
    let figures = takeup.as_object().filter(|_| takeup["share"] != 0.0)?;
    let mut row = json!({"name": "List prices", "fee": 0.0, "included": 0.0});
    row.as_object_mut()?.extend(figures.clone());
    Some(row)
}
