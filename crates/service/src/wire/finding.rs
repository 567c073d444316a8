//! What an audit of plans finds.

use serde::Serialize;
use tokenmenu_solver::plans;
use utoipa::ToSchema;

/// Something about a plan that its owner should know.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Finding {
    /// `unpicked`, `dominated`, `loses_money`, `undercut` or `unit_price_rises`. More kinds may be
    /// added.
    pub(crate) kind: &'static str,
    /// The plan at fault.
    pub(crate) plan: String,
    /// The plan that it is compared with; null if there is none.
    #[schema(required)]
    other_plan: Option<String>,
    /// The finding in plain words.
    pub(crate) message: String,
}

impl Finding {
    pub(crate) fn all(findings: Vec<plans::Finding>, plans: &[plans::Plan]) -> Vec<Self> {
        findings
            .into_iter()
            .map(|finding| Self::new(finding, plans))
            .collect()
    }

    fn new(finding: plans::Finding, plans: &[plans::Plan]) -> Self {
        Self {
            kind: finding.kind.as_str(),
            plan: plans[finding.plan].name().to_owned(),
            other_plan: finding.other.map(|other| plans[other].name().to_owned()),
            message: finding.message,
        }
    }
}
