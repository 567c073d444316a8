//! A test before it is run: who gets which price, what it will tell, and what it will cost.

use super::assignment::assign;
use super::comparison::WIDEST;
use super::forecast::{Noise, TELLING_ERROR};
use super::subject::Past;
use crate::behaviour::{LineUp, Seller, Worlds};
use crate::plans::{ListPrices, Terms};
use crate::{Interrupt, Result, check};

/// What a test that is too weak is told to aim for, so that it is not just at the edge.
const AIMED_ERROR: f64 = 0.3;
/// Nothing deeper or longer is suggested.
const DEEPEST_DISCOUNT: f64 = 0.6;
const LONGEST_SUGGESTED: usize = 12;
/// A test is worth running if its answer should repay it in this many months.
const MONTHS_TO_REPAY: f64 = 24.0;

/// A test to design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestPlan {
    /// The share off list prices; negative for a rise.
    pub discount: f64,
    /// How long the test runs.
    pub months: usize,
    /// The share of customers who get the tested price; a half by default.
    pub share: f64,
    /// The same seed gives the same assignment; 0 by default.
    pub seed: u64,
    /// The positions of customers to leave out.
    pub left_out: Vec<usize>,
    /// How many of the largest customers to leave out as well.
    pub largest_left_out: usize,
    /// What is believed before the test.
    pub worlds: Worlds,
}

impl TestPlan {
    /// A test of half of all customers.
    pub fn new(discount: f64, months: usize) -> Self {
        Self {
            discount,
            months,
            share: 0.5,
            seed: 0,
            left_out: Vec::new(),
            largest_left_out: 0,
            worlds: Worlds::default(),
        }
    }

    /// The tested price over list price.
    pub fn price_multiple(&self) -> f64 {
        // So that 0.1 off is 0.9 in a file, and not 0.9000000000000000222.
        (1e12 * (1.0 - self.discount)).round() / 1e12
    }

    fn validate(&self) -> Result<()> {
        let is_usable = (-2.0..=0.95).contains(&self.discount) && self.discount.abs() >= 0.001;
        check::require(is_usable, "/discount", || {
            format!(
                "must be a share other than 0 from -2 to 0.95, such as 0.25 for 25% off or -0.1 \
                 for a rise of 10%, but is {:?}",
                self.discount
            )
        })?;
        check::require((1..=24).contains(&self.months), "/test_months", || {
            "must be from 1 to 24".into()
        })?;
        check::require((0.01..=0.99).contains(&self.share), "/share", || {
            "must be from 0.01 to 0.99, so that both arms have customers".into()
        })
    }
}

/// Whether to run a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestVerdict {
    /// It is telling, and its answer should repay it within two years.
    WorthRunning,
    /// It is telling, but would take longer to repay.
    TooCostly,
    /// Its error is above [`TELLING_ERROR`].
    TooWeak,
}

/// Each change that would, alone, bring the error down to 0.3. `None` where none within reason
/// does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Needed {
    /// In the direction of the one asked for.
    pub discount: Option<f64>,
    /// The length of the test.
    pub months: Option<usize>,
    /// Customers like these, in the test.
    pub customers: Option<usize>,
}

/// A test, and what to expect of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestDesign {
    /// In the order of the customers. 1 is the control, and `None` is left out or long gone.
    pub price_multiples: Vec<Option<f64>>,
    /// Foreseen, of the elasticity.
    pub standard_error: f64,
    /// The profit that the whole test gives up in the best world; negative if it gains.
    pub least_cost: f64,
    /// The same as a mean over the worlds.
    pub expected_cost: f64,
    /// The same in the worst world.
    pub most_cost: f64,
    /// What its answer should add to the gain from plans, in money a month.
    pub worth: f64,
    /// Whether to run it.
    pub verdict: TestVerdict,
    /// `None` unless it is too weak.
    pub needed: Option<Needed>,
}

impl Seller {
    /// Assigns customers on list prices to a test, and foresees its error, its cost and its worth.
    ///
    /// # Errors
    ///
    /// If the plan is out of range, fewer than two customers are left, the seller has plans, or
    /// `interrupt` is raised.
    pub fn design_test(&self, plan: &TestPlan, interrupt: &Interrupt) -> Result<TestDesign> {
        plan.validate()?;
        self.require_list_prices()?;
        let (ranks, pasts) = self.eligible(plan);
        check::require(ranks.len() >= 2, "/customers", || {
            "a test needs at least 2 customers with recent usage; leave fewer out".into()
        })?;

        let is_tested = assign(&pasts, plan.share, plan.seed);
        let mut price_multiples = vec![None; self.observed().len()];
        let mut tested = Vec::new();
        for (&rank, is_tested) in ranks.iter().zip(is_tested) {
            price_multiples[rank] = Some(if is_tested {
                plan.price_multiple()
            } else {
                1.0
            });
            tested.extend(is_tested.then_some(rank));
        }

        let noise = Noise::of(self.simulated(), &ranks, plan.months);
        let standard_error = error_of(noise, plan);
        let costs = self.costs(&tested, plan, interrupt)?;
        let expected_cost = costs.iter().sum::<f64>() / costs.len() as f64;
        let worth = self.worth_of_measuring(standard_error, &plan.worlds, interrupt)?;
        let verdict = if standard_error > TELLING_ERROR {
            TestVerdict::TooWeak
        } else if MONTHS_TO_REPAY * worth < expected_cost {
            TestVerdict::TooCostly
        } else {
            TestVerdict::WorthRunning
        };
        Ok(TestDesign {
            price_multiples: self.in_given_order(price_multiples),
            standard_error,
            least_cost: costs.iter().copied().fold(f64::INFINITY, f64::min),
            expected_cost,
            most_cost: costs.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            worth,
            verdict,
            needed: (verdict == TestVerdict::TooWeak).then(|| needed(noise, plan, ranks.len())),
        })
    }

    /// The error alone of the test that [`Self::design_test`] would design. It is far quicker.
    ///
    /// # Errors
    ///
    /// If the plan is out of range, or the seller has plans.
    pub fn foreseen_error(&self, plan: &TestPlan) -> Result<f64> {
        plan.validate()?;
        self.require_list_prices()?;
        let (ranks, _) = self.eligible(plan);
        Ok(error_of(
            Noise::of(self.simulated(), &ranks, plan.months),
            plan,
        ))
    }

    pub(super) fn require_list_prices(&self) -> Result<()> {
        check::require(self.pricing().plans().is_empty(), "/current_plans", || {
            "a price test changes list prices, so it is for customers who pay those".into()
        })
    }

    /// The ranks of the customers who can be in the test, and their pasts.
    fn eligible(&self, plan: &TestPlan) -> (Vec<usize>, Vec<Past>) {
        let panel = self.observed();
        let mut is_left_out = vec![false; panel.len()];
        for &position in plan.left_out.iter().filter(|&&at| at < panel.len()) {
            is_left_out[position] = true;
        }
        (plan.largest_left_out..panel.len())
            .filter(|&rank| !is_left_out[self.position_of(rank)])
            .filter_map(|rank| Some((rank, Past::of(panel.customer(rank), panel.months())?)))
            .unzip()
    }

    /// In each world, the profit given up on the `tested` customers over the whole test.
    fn costs(&self, tested: &[usize], plan: &TestPlan, interrupt: &Interrupt) -> Result<Vec<f64>> {
        let price = Terms {
            rate: Some(plan.price_multiple()),
            ..Terms::LIST
        };
        let line_up = LineUp::new([price], ListPrices::Replace, []);
        let (panel, tested) = (self.simulated(), tested.iter().copied());
        let pools = panel.pooled_changes(tested, 0, &line_up, &plan.worlds, interrupt)?;
        let costs = pools.changes().into_iter();
        costs
            .map(|change| check::finite(0.0 - change * plan.months as f64))
            .collect()
    }
}

fn error_of(noise: Option<Noise>, plan: &TestPlan) -> f64 {
    noise.map_or(WIDEST, |noise| {
        noise.standard_error(plan.price_multiple(), plan.share, plan.months)
    })
}

fn needed(noise: Option<Noise>, plan: &TestPlan, customers: usize) -> Needed {
    let Some(noise) = noise else {
        return Needed::default();
    };
    let multiple = plan.price_multiple();
    let excess = noise.standard_error(multiple, plan.share, plan.months) / AIMED_ERROR;
    let change = 1.0 - multiple.powf(excess);
    let discount = (100.0 * change.abs()).ceil().copysign(change) / 100.0;
    Needed {
        discount: (discount.abs() <= DEEPEST_DISCOUNT).then_some(discount),
        months: (plan.months..=LONGEST_SUGGESTED)
            .find(|&months| noise.standard_error(multiple, plan.share, months) <= AIMED_ERROR),
        customers: Some((customers as f64 * excess * excess).ceil() as usize),
    }
}
