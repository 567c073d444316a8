use serde::Serialize;
use tokenmenu_solver::plans;
use utoipa::ToSchema;

/// Something about a plan that its owner should know.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Finding {
    /// `unpicked`, `dominated`, `loses_money`, `undercut` or `unit_price_rises`. More kinds may be added.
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
        let name = |i: usize| plans[i].name().to_owned();
        let named = |finding: plans::Finding| Self {
            kind: finding.kind.as_str(),
            plan: name(finding.plan),
            other_plan: finding.other.map(name),
            message: finding.message,
        };
        findings.into_iter().map(named).collect()
    }
}
