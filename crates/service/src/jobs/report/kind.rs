//! The kinds of report, and how an answer shows its kind.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::format::Problem;

/// Which route answered: `advice` is `/v1/advice`, `evaluation` is `/v1/advice/evaluate`, `audit`
/// is `/v1/usage/audit`, and `experiment` is a price test's design or its reading.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ReportKind {
    Advice,
    Evaluation,
    Audit,
    Experiment,
}

impl ReportKind {
    const ALL: [Self; 4] = [
        Self::Advice,
        Self::Evaluation,
        Self::Audit,
        Self::Experiment,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Advice => "advice",
            Self::Evaluation => "evaluation",
            Self::Audit => "audit",
            Self::Experiment => "experiment",
        }
    }

    /// Fails only for an answer that is plainly of another kind or of none, since other releases
    /// have other fields.
    pub(super) fn check(self, answer: &Value) -> Result<(), Problem> {
        if self.fits(answer) {
            return Ok(());
        }
        let kind = self.name();
        let detail = match Self::ALL.into_iter().find(|other| other.fits(answer)) {
            Some(other) => {
                let other = other.name();
                format!("this answer is of the kind `{other}`, not `{kind}`; set `kind` to that")
            }
            None => format!(
                "this is no answer of the kind `{kind}`, which has {}; send the JSON of {} as it \
                 came",
                self.marks(),
                self.source()
            ),
        };
        Err(Problem::invalid("/answer", detail))
    }

    fn fits(self, answer: &Value) -> bool {
        let has_plans = answer["plans"].is_array();
        let has_today = answer["current"].is_object();
        let has_outcome = answer["outcome"].is_object();
        let recommends = answer["recommendation"].is_string();
        match self {
            Self::Advice => has_plans && recommends,
            Self::Evaluation => {
                let is_advice = recommends && answer["reason"].is_string();
                has_plans && has_today && has_outcome && !is_advice
            }
            Self::Audit => has_plans && has_today && (!has_outcome || answer["losing"].is_object()),
            Self::Experiment => {
                let has_result = answer["standard_error"].is_number() || is_reading(answer);
                answer["verdict"].is_string() && has_result
            }
        }
    }

    fn marks(self) -> &'static str {
        match self {
            Self::Advice => "`recommendation` and a list of `plans`",
            Self::Evaluation => "`current`, `outcome` and a list of `plans`",
            Self::Audit => "`current` and a list of `plans`",
            Self::Experiment => "`verdict`, and `standard_error` or `elasticity`",
        }
    }

    fn source(self) -> &'static str {
        match self {
            Self::Advice => "/v1/advice or `tokenmenu advise --json`",
            Self::Evaluation => "/v1/advice/evaluate or `tokenmenu evaluate --json`",
            Self::Audit => "/v1/usage/audit or `tokenmenu audit --json`",
            Self::Experiment => "/v1/experiments/design or /v1/experiments/read",
        }
    }
}

/// Whether an experiment's answer is a test's reading, and not its design.
pub(super) fn is_reading(answer: &Value) -> bool {
    answer["elasticity"].is_object()
}
