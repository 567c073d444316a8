//! From past usage to an assignment, with its error, cost and worth.

use serde::Deserialize;
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::estimation::price_test::TestPlan;
use utoipa::ToSchema;

use super::answer::{Arm, AssignedPrice, TestCost, TestDesign};
use super::wording;
use crate::format::Problem;
use crate::jobs::business::{Business, position_of};
use crate::jobs::read::Files;
use crate::runtime::Limits;

/// The test to design.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DesignOptions {
    /// As for advice.
    #[schema(minimum = 0.001, maximum = 0.999)]
    pub(crate) margin: Option<f64>,
    /// The share off list prices, such as 0.25; negative for a rise.
    #[schema(minimum = -2, maximum = 0.95)]
    pub(crate) discount: f64,
    /// How many whole calendar months the test runs.
    #[schema(minimum = 1, maximum = 24)]
    pub(crate) test_months: usize,
    /// The share of customers who get the tested price; 0.5 by default.
    #[schema(minimum = 0.01, maximum = 0.99)]
    pub(crate) share: Option<f64>,
    /// The same seed and files give the same assignment; 0 by default.
    #[serde(default)]
    pub(crate) seed: u64,
    /// Customers to leave out of the test, by name.
    #[serde(default)]
    pub(crate) leave_out: Vec<String>,
    /// How many of the largest customers to leave out as well.
    #[serde(default)]
    pub(crate) leave_out_largest: usize,
}

pub(crate) fn design(
    files: &Files,
    options: &DesignOptions,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<TestDesign, Problem> {
    let business = Business::new(
        &files.usage,
        options.margin,
        &files.attachments,
        limits,
        interrupt,
    )?;
    let plan = plan(options, &business)?;
    let design = business.seller.design_test(&plan, interrupt)?;

    let (mut control, mut tested, mut assignment) = (Arm::default(), Arm::default(), Vec::new());
    for (customer, multiple) in files.usage.customers.iter().zip(&design.price_multiples) {
        let Some(price_multiple) = *multiple else {
            continue;
        };
        let arm = if price_multiple == 1.0 {
            &mut control
        } else {
            &mut tested
        };
        arm.customers += 1;
        arm.usage += customer.list_value / files.usage.months;
        assignment.push(AssignedPrice {
            customer: customer.id.clone(),
            price_multiple,
        });
    }

    let left_out = business.names.len() - assignment.len();
    Ok(TestDesign {
        verdict: design.verdict.into(),
        summary: wording::design_summary(&business, &plan, &design),
        standard_error: design.standard_error,
        cost: TestCost {
            low: design.least_cost,
            expected: design.expected_cost,
            high: design.most_cost,
        },
        worth: design.worth,
        needed: design.needed.map(Into::into),
        price_multiple: plan.price_multiple(),
        test_months: plan.months,
        seed: plan.seed,
        control,
        tested,
        left_out,
        current: business.seller.takings().into(),
        findings: wording::design_findings(&business, &plan, left_out),
        statements: wording::design_statements(&business),
        input: files.input(),
        assignment,
    })
}

fn plan(options: &DesignOptions, business: &Business) -> Result<TestPlan, Problem> {
    let mut plan = TestPlan::new(options.discount, options.test_months);
    plan.share = options.share.unwrap_or(plan.share);
    plan.seed = options.seed;
    plan.largest_left_out = options.leave_out_largest;
    for name in &options.leave_out {
        let position = position_of(business.usage, name.trim()).ok_or_else(|| {
            let detail = format!("the usage has no customer `{name}`; spell it as the file does");
            Problem::invalid("/leave_out", detail)
        })?;
        plan.left_out.push(position);
    }
    Ok(plan)
}
