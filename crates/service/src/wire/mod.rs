//! JSON shapes that several routes share, and their translation to and from the libraries' types.

mod buyers;
mod export;
mod fields;
mod finding;
mod market;
mod model;
mod per_model;
mod plan;
mod plan_notes;
mod plan_options;
mod plan_report;
mod results;

pub(crate) use buyers::{Buyers, Histogram, Points, TypeProfile};
pub(crate) use export::{ExportKeys, ExportRequest, ExportResponse};
pub(crate) use fields::{check_at, each, returns_to_scale};
pub(crate) use finding::Finding;
pub(crate) use market::{Market, example_market};
pub(crate) use model::Model;
pub(crate) use per_model::{PerModel, TaskTokens, in_class_order};
pub(crate) use plan::{ListPrices, Overage, Plan, PlanFormat};
pub(crate) use plan_notes::{notes_on_plans, notes_on_row};
pub(crate) use plan_options::{FeeRounding, PlanLimits, Rounding};
pub(crate) use plan_report::{OnListPrices, PlanReport};
pub(crate) use results::{Certificate, Outcome, PerClass, per_class, tokens_for};
