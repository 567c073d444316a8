//! The answers for a test's design and for its reading.

use serde::Serialize;
use serde_json::json;
use tokenmenu_solver::estimation::price_test;
use utoipa::ToSchema;

use crate::format::csv;
use crate::jobs::business::Current;
use crate::jobs::evidence::{Measured, ReadingVerdict, SizeGroup};
use crate::jobs::read::Input;

/// A price test, before it is run.
#[derive(Serialize, ToSchema)]
pub(crate) struct TestDesign {
    pub(crate) verdict: DesignVerdict,
    /// The verdict and its reasons, in a few sentences.
    pub(crate) summary: String,
    /// The error that the measured elasticity will have, from placebo tests on the file's own
    /// months. The default worlds' elasticities have a standard deviation of 0.45.
    pub(crate) standard_error: f64,
    pub(crate) cost: TestCost,
    /// What the answer should add to the gain from plans, in money a month.
    pub(crate) worth: f64,
    /// Null unless the verdict is `too_weak`.
    #[schema(required)]
    pub(crate) needed: Option<Needed>,
    /// The tested price over list price.
    pub(crate) price_multiple: f64,
    pub(crate) test_months: usize,
    pub(crate) seed: u64,
    pub(crate) control: Arm,
    pub(crate) tested: Arm,
    /// The customers who are in neither arm.
    pub(crate) left_out: usize,
    pub(crate) current: Current,
    /// What to know before running it, in plain words.
    pub(crate) findings: Vec<String>,
    /// What the figures take for granted.
    pub(crate) statements: Vec<String>,
    pub(crate) input: Input,
    /// In the order of the customers' names.
    pub(crate) assignment: Vec<AssignedPrice>,
}

/// `too_weak`: its error is above 0.45. `too_costly`: it is telling, but would take over two years
/// to repay.
#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DesignVerdict {
    WorthRunning,
    TooCostly,
    TooWeak,
}

/// The profit that the whole test gives up; negative if it gains.
#[derive(Serialize, ToSchema)]
pub(crate) struct TestCost {
    /// In the best world.
    pub(crate) low: f64,
    /// The mean over the worlds.
    pub(crate) expected: f64,
    /// In the worst world.
    pub(crate) high: f64,
}

/// Each change that would, alone, bring the error down to 0.3; null where none within reason does.
#[derive(Serialize, ToSchema)]
#[schema(as = NeededForTest)]
pub(crate) struct Needed {
    #[schema(required)]
    pub(crate) discount: Option<f64>,
    #[schema(required)]
    pub(crate) test_months: Option<usize>,
    #[schema(required)]
    pub(crate) customers: Option<usize>,
}

#[derive(Default, Serialize, ToSchema)]
#[schema(as = TestArm)]
pub(crate) struct Arm {
    pub(crate) customers: usize,
    /// Their usage in a mean month, at list prices.
    pub(crate) usage: f64,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct AssignedPrice {
    pub(crate) customer: String,
    /// Its price over list price; 1 is the control.
    pub(crate) price_multiple: f64,
}

impl TestDesign {
    /// `assignment` as CSV.
    pub(crate) fn csv(&self) -> Vec<u8> {
        let rows = (self.assignment.iter())
            .map(|one| [json!(one.customer), json!(one.price_multiple)].into_iter());
        csv::write(&["customer", "price_multiple"], rows)
    }
}

/// What a price test found. Give it to advice as `evidence`.
#[derive(Serialize, ToSchema)]
pub(crate) struct TestReading {
    pub(crate) verdict: ReadingVerdict,
    /// The result in a few sentences.
    pub(crate) summary: String,
    /// The e for which a price multiple m multiplies usage by m to the power −e. An end at ±20 is
    /// no end at all.
    pub(crate) elasticity: Measured,
    /// The price that most tested customers had, over list price.
    pub(crate) price_multiple: f64,
    /// Every multiple in the assignment, rising.
    pub(crate) price_multiples: Vec<f64>,
    /// What `price_multiple` would change in a month's profit, if every customer in the test had
    /// it.
    pub(crate) profit_change: Measured,
    /// The smaller half, the next three tenths and the largest fifth. Empty with under 100
    /// customers, or with no control.
    pub(crate) by_size: Vec<SizeGroup>,
    /// Whether the smallest and the largest differ by more than chance explains.
    pub(crate) sizes_disagree: bool,
    /// Null with no control.
    #[schema(required)]
    pub(crate) stopping: Option<Stopping>,
    pub(crate) customers: TestCustomers,
    /// Both arms in each whole month of the file.
    pub(crate) months: Vec<TestMonth>,
    /// What to check before trusting the result, in plain words.
    pub(crate) findings: Vec<String>,
    /// What the figures take for granted.
    pub(crate) statements: Vec<String>,
    pub(crate) input: Input,
}

/// Among customers with usage in the month before the test, the share with none in its last month.
#[derive(Serialize, ToSchema)]
pub(crate) struct Stopping {
    pub(crate) control: f64,
    pub(crate) tested: f64,
    /// `tested` less `control`.
    pub(crate) difference: Measured,
}

/// What became of every customer of either file.
#[derive(Default, Serialize, ToSchema)]
pub(crate) struct TestCustomers {
    /// In the assignment and the usage, at list price.
    pub(crate) control: usize,
    /// In both, at another price.
    pub(crate) tested: usize,
    /// Of those, the ones with no usage before the start, who cannot be compared.
    pub(crate) without_history: usize,
    /// In the usage alone, and so left out.
    pub(crate) outside_assignment: usize,
    /// In the assignment alone.
    pub(crate) missing: usize,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct TestMonth {
    /// Such as 2026-03.
    pub(crate) month: String,
    /// Whether it counts as a month of the test.
    pub(crate) in_test: bool,
    /// Null with no control.
    #[schema(required)]
    pub(crate) control: Option<ArmMonth>,
    #[schema(required)]
    pub(crate) tested: Option<ArmMonth>,
}

#[derive(Clone, Copy, Serialize, ToSchema)]
pub(crate) struct ArmMonth {
    /// The mean over its customers, at list prices.
    pub(crate) usage: f64,
    /// Usage against each customer's own mean before the test, so that no one customer decides it.
    pub(crate) index: f64,
}

impl From<price_test::ArmMonth> for ArmMonth {
    fn from(month: price_test::ArmMonth) -> Self {
        Self {
            usage: month.usage,
            index: month.index,
        }
    }
}

impl From<price_test::Stopping> for Stopping {
    fn from(stopping: price_test::Stopping) -> Self {
        Self {
            control: stopping.control,
            tested: stopping.tested,
            difference: stopping.difference.into(),
        }
    }
}

impl From<price_test::Needed> for Needed {
    fn from(needed: price_test::Needed) -> Self {
        Self {
            discount: needed.discount,
            test_months: needed.months,
            customers: needed.customers,
        }
    }
}

impl From<price_test::TestVerdict> for DesignVerdict {
    fn from(verdict: price_test::TestVerdict) -> Self {
        match verdict {
            price_test::TestVerdict::WorthRunning => Self::WorthRunning,
            price_test::TestVerdict::TooCostly => Self::TooCostly,
            price_test::TestVerdict::TooWeak => Self::TooWeak,
        }
    }
}
