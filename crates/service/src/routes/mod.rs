//! The routes. Each file holds a route's request, response and handler, and its doc comments are
//! the API's text.

mod advice;
mod advice_evaluate;
mod aggregate_type;
mod allocation;
mod audit;
mod capacity;
mod contracts;
mod cost;
mod estimate;
mod evaluate;
mod experiments;
mod export;
mod form;
mod fringe;
mod fringe_sweep;
mod health;
mod inspect;
mod menu;
mod reports;
mod scenarios;
mod shelf;
mod tariffs;
mod tiers;

use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};
use utoipa_axum::routes;

use self::scenarios::{lists, results, saved};
use crate::http::AppState;

/// One line for each path.
#[rustfmt::skip]
fn all() -> Vec<UtoipaMethodRouter<AppState>> {
    vec![
        routes!(advice::post_advice),
        routes!(advice_evaluate::post_advice_evaluate),
        routes!(audit::post_audit),
        routes!(experiments::post_experiment_design),
        routes!(experiments::post_experiment_read),
        routes!(aggregate_type::post_aggregate_type),
        routes!(menu::post_menu),
        routes!(tariffs::post_two_part),
        routes!(tariffs::post_max_spend),
        routes!(tariffs::post_min_spend),
        routes!(fringe::post_fringe),
        routes!(fringe_sweep::post_fringe_sweep),
        routes!(cost::post_cost),
        routes!(allocation::post_allocation),
        routes!(capacity::post_capacity),
        routes!(contracts::two_types::post_two_types),
        routes!(contracts::value_scale::post_value_scale),
        routes!(contracts::separability::post_separability),
        routes!(estimate::elasticity::post_estimate_elasticity),
        routes!(estimate::technology::post_estimate_technology),
        routes!(inspect::post_inspect),
        routes!(tiers::post_tiers),
        routes!(evaluate::post_evaluate),
        routes!(lists::list_scenarios),
        routes!(saved::put_scenario, saved::get_scenario, saved::delete_scenario),
        routes!(lists::list_scenario_versions),
        routes!(saved::get_scenario_version),
        routes!(results::get_scenario_menu),
        routes!(results::get_scenario_plans),
        routes!(results::get_scenario_two_part),
        routes!(results::get_scenario_max_spend),
        routes!(results::get_scenario_min_spend),
        routes!(results::get_scenario_fringe),
        routes!(reports::lists::list_reports),
        routes!(reports::saved::put_report, reports::saved::get_report,
            reports::saved::delete_report),
        routes!(reports::lists::list_report_versions),
        routes!(reports::saved::get_report_version),
        routes!(reports::results::get_report_plans),
        routes!(reports::results::get_report_outlook),
        routes!(reports::results::get_report_audit),
        routes!(reports::comparison::get_report_comparison),
        routes!(reports::html::get_report_html),
        routes!(reports::html::post_report_html),
        routes!(export::post_stripe),
        routes!(export::post_metronome),
        routes!(export::post_lago),
        routes!(export::post_openmeter),
        routes!(health::healthz),
        routes!(health::readyz),
        routes!(health::get_metrics),
    ]
}

pub(crate) fn router() -> OpenApiRouter<AppState> {
    all()
        .into_iter()
        .fold(OpenApiRouter::default(), OpenApiRouter::routes)
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    /// utoipa would silently keep the last of them.
    #[test]
    fn no_two_schemas_share_a_name() {
        let mut seen = HashMap::new();
        for (name, schema) in super::all().into_iter().flat_map(|(schemas, ..)| schemas) {
            let earlier = seen.insert(name.clone(), schema.clone());
            assert!(
                earlier.is_none_or(|earlier| earlier == schema),
                "two different types are named {name}"
            );
        }
    }
}
