//! What either behaviour concludes, before it is put in an answer.

use tokenmenu_solver::advice::{Checks, FittedBuyers, Proposal};

use super::answer::Validation;
use super::headline::Headline;

pub(super) struct Decision {
    pub(super) headline: Headline,
    /// The pricing to publish; `None` to keep today's.
    pub(super) change: Option<Proposal>,
    pub(super) validation: Option<Validation>,
    /// Whether the robust search ran.
    pub(super) has_searched: bool,
    pub(super) checks: Option<Checks>,
    pub(super) cost_of_limits: Option<f64>,
    pub(super) from_existing_plans: Option<f64>,
    pub(super) later_half_ratio: Option<f64>,
    /// The paper's population, if it was fitted on the way.
    pub(super) buyers: Option<FittedBuyers>,
}

impl Decision {
    pub(super) fn keep(headline: Headline) -> Self {
        Self {
            headline,
            change: None,
            validation: None,
            has_searched: false,
            checks: None,
            cost_of_limits: None,
            from_existing_plans: None,
            later_half_ratio: None,
            buyers: None,
        }
    }

    pub(super) fn change(headline: Headline, proposal: Proposal) -> Self {
        Self {
            change: Some(proposal),
            ..Self::keep(headline)
        }
    }
}
