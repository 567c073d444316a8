//! The results of a scenario, each computed by the function behind its POST route.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::mechanism::TariffForm;
use utoipa::ToSchema;

use super::document::{Scenario, request};
use super::table::Table;
use crate::format::Problem;
use crate::format::json::{check_finite, to_vec};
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

/// `json` is the POST route's whole answer. `rows` is its items as an array of flat objects, and `csv` the same rows.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Format {
    Json,
    Rows,
    Csv,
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
        let (market, at) = (("market", Some(&*scenario.market)), ("at", at));
        match self {
            Self::Menu => format.write(
                &menu::menu(request(&[market, at])?, limits, interrupt)?,
                "items",
            ),
            Self::Plans if at.1.is_some() => Err(Problem::invalid(
                "/at",
                "plans are not reported by type; leave `at` out",
            )),
            Self::Plans => {
                let parts = [
                    market,
                    ("plans", scenario.plans.as_deref()),
                    ("list_prices", scenario.list_prices.as_deref()),
                ];
                format.write(
                    &evaluate::evaluate(request(&parts)?, limits, interrupt)?,
                    "plans",
                )
            }
            Self::Fringe => {
                let parts = [market, ("fringe", scenario.fringe.as_deref()), at];
                format.write(
                    &fringe::fringe(request(&parts)?, limits, interrupt)?,
                    "items",
                )
            }
            Self::Tariff(form) => format.write(
                &tariffs::tariff(form, request(&[market, at])?, limits, interrupt)?,
                "items",
            ),
        }
    }
}

impl Format {
    /// `list` is the field of `result` that gives the rows.
    fn write(self, result: &impl Serialize, list: &str) -> Result<Vec<u8>, Problem> {
        let table = || {
            check_finite(result)?;
            let mut result = json!(result);
            match result[list].take() {
                // An empty table would hide why there is no tariff.
                _ if result["implementable"] == false => {
                    Table::new([json!({"implementable": false, "reason": result["reason"]})])
                }
                Value::Array(rows) => Table::new(rows),
                _ => Table::new([]),
            }
        };
        match self {
            Self::Json => to_vec(result),
            Self::Rows => table()?.to_json(),
            Self::Csv => Ok(table()?.to_csv()),
        }
    }
}
