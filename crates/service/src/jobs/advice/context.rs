//! What every part of an answer is worked out from.

use tokenmenu_solver::Interrupt;
use tokenmenu_solver::advice::{Customer, CustomerBase};
use tokenmenu_solver::behaviour::{Seller, Takings};
use tokenmenu_usage::Usage;

use super::options::{Behaviour, Premises};
use crate::format::Problem;
use crate::format::words::Currency;
use crate::jobs::business::Business;
use crate::jobs::evidence::Evidence;
use crate::jobs::read::Files;
use crate::runtime::Limits;

/// The paper's market needs an elasticity above 1.
const LEAST_PAPER_ELASTICITY: f64 = 1.001;

pub(super) struct Context<'a> {
    pub(super) files: &'a Files,
    pub(super) business: Business<'a>,
    pub(super) premises: Premises,
    /// The paper's calibration, where it has one.
    pub(super) base: Option<CustomerBase>,
    /// A price test, which the worlds have taken in.
    pub(super) evidence: Option<Evidence>,
    pub(super) interrupt: &'a Interrupt,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        files: &'a Files,
        mut premises: Premises,
        limits: &Limits,
        interrupt: &'a Interrupt,
    ) -> Result<Self, Problem> {
        let business = Business::new(
            &files.usage,
            premises.margin,
            &files.attachments,
            limits,
            interrupt,
        )?;
        let evidence = Evidence::among(&files.attachments)?;
        if let Some(evidence) = &evidence {
            if premises.elasticity.is_some() {
                let detail = "leaves the evidence nothing to change; give a range, or neither";
                return Err(Problem::invalid("/elasticity", detail));
            }
            if premises.behaviour == Behaviour::Paper {
                let detail = "the paper's plans are made for one elasticity, and take no evidence; \
                              use robust, or give the estimate as the elasticity";
                return Err(Problem::invalid("/behaviour", detail));
            }
            premises.worlds = evidence.reweighted(&premises.worlds)?;
        }

        let is_paper = premises.behaviour == Behaviour::Paper;
        if is_paper && business.sells_subscriptions() {
            return Err(Problem::invalid(
                "/behaviour",
                "the paper's calibration is for customers who pay by the token; with current \
                 plans, use robust",
            ));
        }
        let is_elastic = (premises.elasticity).is_none_or(|value| value >= LEAST_PAPER_ELASTICITY);
        let has_market = is_paper || (is_elastic && !business.sells_subscriptions());
        let base = has_market.then(|| customer_base(&files.usage, &premises));
        Ok(Self {
            base: base.transpose()?,
            files,
            business,
            premises,
            evidence,
            interrupt,
        })
    }

    pub(super) fn usage(&self) -> &Usage {
        self.business.usage
    }

    pub(super) fn seller(&self) -> &Seller {
        &self.business.seller
    }

    /// The paper's customers, if theirs is the behaviour asked for.
    pub(super) fn paper(&self) -> Option<&CustomerBase> {
        (self.base.as_ref()).filter(|_| self.premises.behaviour == Behaviour::Paper)
    }

    pub(super) fn today(&self) -> Takings {
        self.seller().takings()
    }

    pub(super) fn currency(&self) -> Currency<'_> {
        self.business.currency()
    }
}

fn customer_base(usage: &Usage, premises: &Premises) -> Result<CustomerBase, Problem> {
    let customers = usage.customers.iter().map(|one| mean_month(one, usage));
    Ok(CustomerBase::new(
        customers.collect(),
        premises.margin,
        premises.elasticity,
    )?)
}

fn mean_month(totals: &tokenmenu_usage::Customer, usage: &Usage) -> Customer {
    let mut customer = Customer::new(totals.list_value / usage.months);
    customer.cost = totals.cost.map(|cost| cost / usage.months);
    if let (Some(bills), Some(months)) = (totals.halves, usage.half_months) {
        customer.halves = Some([bills[0] / months[0], bills[1] / months[1]]);
    }
    customer
}
