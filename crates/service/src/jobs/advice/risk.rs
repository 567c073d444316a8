//! How the same plans fare at each elasticity, and without the largest customer.

use serde::Serialize;
use tokenmenu_solver::advice::{Assessment, CustomerBase, Proposal};
use tokenmenu_solver::behaviour::Pricing;
use utoipa::ToSchema;

use super::context::Context;
use super::world::{WorldChange, break_even_elasticities};
use crate::format::Problem;

/// How the same plans fare on the file's own customers when an assumption is wrong.
#[derive(Serialize, ToSchema)]
pub(crate) struct Risk {
    /// The mean of the worlds at each elasticity. With `paper`, from an elasticity of 1.1 up,
    /// recalibrating to today's bills each time.
    pub(crate) by_elasticity: Vec<Sensitivity>,
    /// An elasticity at which the plans earn today's profit; null if that range has none.
    #[schema(required)]
    pub(crate) break_even_elasticity: Option<f64>,
    pub(crate) largest_customer: LargestCustomer,
    /// Profit over today's in the later half of the period, of plans fitted to the earlier half
    /// alone. Null without enough dated months or customers, and for given plans.
    #[schema(required)]
    pub(crate) later_half_profit_ratio: Option<f64>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Sensitivity {
    pub(crate) elasticity: f64,
    /// Profit over today's.
    pub(crate) profit_ratio: f64,
}

/// The customer with the largest bill.
#[derive(Serialize, ToSchema)]
pub(crate) struct LargestCustomer {
    pub(crate) customer: String,
    /// Its share of today's revenue.
    pub(crate) share_of_revenue: f64,
    /// Its part of the change in profit; negative if it loses the seller money, and null if there
    /// is no gain.
    #[schema(required)]
    pub(crate) share_of_gain: Option<f64>,
    /// Profit over today's among all the others; null if they bring no profit.
    #[schema(required)]
    pub(crate) profit_ratio_without: Option<f64>,
}

impl Risk {
    /// `None` where today's profit is not above 0, since the figures are ratios to it.
    pub(super) fn in_worlds(context: &Context, proposal: &Proposal) -> Option<Self> {
        let profit = Some(context.today().profit()).filter(|&profit| profit > 0.0)?;
        let worlds = WorldChange::all(&context.premises.worlds, &proposal.impact.by_world);
        let means = WorldChange::by_elasticity(&worlds);
        let by_elasticity = means.iter().map(|at| Sensitivity {
            elasticity: at.elasticity,
            profit_ratio: 1.0 + at.profit_change / profit,
        });

        let assessment = &proposal.impact.mean;
        let customers = assessment.customers.iter().enumerate();
        let (position, largest) =
            customers.max_by(|(_, a), (_, b)| a.bill_before.total_cmp(&b.bill_before))?;
        let others_profit = profit - largest.profit_before;
        let others_change = assessment.profit_change.total() - largest.profit_change;
        let without = (others_profit > 1e-9 * profit).then(|| 1.0 + others_change / others_profit);
        Some(Self {
            by_elasticity: by_elasticity.collect(),
            break_even_elasticity: break_even_elasticities(&means).first().copied(),
            largest_customer: LargestCustomer::new(context, assessment, position, without),
            later_half_profit_ratio: None,
        })
    }

    pub(super) fn on_paper(
        context: &Context,
        base: &CustomerBase,
        pricing: &Pricing,
        assessment: &Assessment,
    ) -> Result<Self, Problem> {
        let risk = base.risk(pricing.plans(), pricing.beside_plans(), context.interrupt)?;
        let by_elasticity = risk.by_elasticity.iter().map(|at| Sensitivity {
            elasticity: at.elasticity,
            profit_ratio: at.profit_ratio,
        });
        let (largest, without) = (risk.largest_customer, risk.profit_ratio_without_largest);
        Ok(Self {
            by_elasticity: by_elasticity.collect(),
            break_even_elasticity: risk.break_even_elasticity,
            largest_customer: LargestCustomer::new(context, assessment, largest, without),
            later_half_profit_ratio: None,
        })
    }
}

impl LargestCustomer {
    fn new(
        context: &Context,
        assessment: &Assessment,
        position: usize,
        profit_ratio_without: Option<f64>,
    ) -> Self {
        let (own, gain) = (
            assessment.customers[position],
            assessment.profit_change.total(),
        );
        let revenue: f64 = assessment.customers.iter().map(|one| one.bill_before).sum();
        Self {
            customer: context.business.names[position].clone(),
            share_of_revenue: own.bill_before / revenue,
            share_of_gain: (gain > 0.0).then(|| own.profit_change / gain),
            profit_ratio_without,
        }
    }
}
