//! What a team asks of robust advice.

use std::ops::RangeInclusive;

use crate::behaviour::{Pricing, Worlds};
use crate::plans::TiersRequest;
use crate::{Result, check};

/// The share of the yardstick that the worst world may lose, unless another is asked for.
pub const DEFAULT_MAX_LOSS: f64 = 0.02;
const MOST_SPLITS: usize = 200;

/// What advice to give.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RobustRequest {
    /// How many plans, of which format, within which limits, and how rounded. A seller of
    /// subscriptions keeps today's plans, which count towards the number, and list prices if it has
    /// them; the format does not apply.
    pub plans: TiersRequest,
    /// The 45 worlds by default.
    pub worlds: Worlds,
    /// The share of the yardstick that the worst world may lose; 0.02 by default.
    pub max_loss: f64,
    /// The share of each of today's plans' customers who may pay more, or be cut off, at unchanged
    /// usage; 0.1 by default.
    pub max_worse_off: f64,
    /// Whether the fees of today's plans may change; not by default.
    pub change_fees: bool,
    /// The multiples of list price that a test has covered. A plan that most customers would take
    /// is in effect a list price, and its rate stays among them. No limit by default.
    pub tested_prices: Option<RangeInclusive<f64>>,
    /// How many five-fold splits to validate on; 1 by default.
    pub splits: Option<usize>,
}

impl RobustRequest {
    /// A request with every default.
    pub fn new(plans: TiersRequest) -> Self {
        Self {
            plans,
            worlds: Worlds::default(),
            max_loss: DEFAULT_MAX_LOSS,
            max_worse_off: 0.1,
            change_fees: false,
            tested_prices: None,
            splits: None,
        }
    }

    /// Checks the request for a seller whose pricing is `today`.
    ///
    /// # Errors
    ///
    /// If a figure is out of range, or too few plans are asked for to keep today's.
    pub fn validate(&self, today: &Pricing) -> Result<()> {
        self.plans.validate()?;
        check::share(self.max_loss, "/max_loss")?;
        check::share(self.max_worse_off, "/max_worse_off")?;
        self.splits.map_or(Ok(()), check_splits)?;

        let held = today.plans().len();
        check::require(self.plans.count >= held, "/plans", || {
            format!("today's plans count towards the number asked for; ask for at least {held}")
        })?;
        let existing = &self.plans.limits.existing_plans;
        check::require(
            held == 0 || existing.is_empty(),
            "/limits/existing_plans",
            || "is for a seller on list prices; add these plans to the current ones instead".into(),
        )
    }
}

pub(super) fn check_splits(splits: usize) -> Result<()> {
    check::require((1..=MOST_SPLITS).contains(&splits), "/splits", || {
        format!("must be from 1 to {MOST_SPLITS}")
    })
}
