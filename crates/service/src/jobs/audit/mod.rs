//! Where a seller of subscriptions makes and loses money. It assumes nothing about behaviour.
//!
//! Errors point into the options, at a part such as `/current_plans`, or at `/customers`.

mod answer;
mod tables;
mod wording;

use serde::Deserialize;
use tokenmenu_solver::Interrupt;
use utoipa::ToSchema;

pub(crate) use self::answer::{Audit, AuditedModel, AuditedMonth, AuditedPlan, Earnings};
use super::attachments::CURRENT_PLANS;
use super::business::{Business, Period};
use super::read::Files;
use crate::format::Problem;
use crate::runtime::Limits;

/// What an audit takes for granted.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AuditOptions {
    /// The gross margin at list prices; 0 for a supplier's bill. Needed unless the price list has
    /// costs.
    #[schema(minimum = -10, maximum = 0.999)]
    pub(crate) margin: Option<f64>,
    /// Whether to list the customers; true by default.
    pub(crate) customers: bool,
}

impl Default for AuditOptions {
    fn default() -> Self {
        Self {
            margin: None,
            customers: true,
        }
    }
}

pub(crate) fn audit(
    files: &Files,
    margin: Option<f64>,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<Audit, Problem> {
    if files.attachments.get(CURRENT_PLANS).is_none() {
        return Err(Problem::invalid(
            "/current_plans",
            "the plans that you sell today are needed: a table of name,fee,included,overage",
        ));
    }
    let business = Business::new(&files.usage, margin, &files.attachments, limits, interrupt)?;
    let audit = business.seller.audit();
    interrupt.check()?;
    let (plans, on_list_prices) = tables::plans(&business, &audit);
    let models = tables::models(&business, &audit);
    let losing = tables::losing(&business, &audit);
    interrupt.check()?;

    let mut summary = wording::summary(&business, &losing);
    if let Some(warning) = Period::warning(&files.usage) {
        summary = format!("{summary} {warning}");
    }
    let mut findings = wording::findings(&business, &plans, &models);
    let offers = plans.iter().chain(&on_list_prices);
    findings.extend(wording::changers(offers, &losing, business.currency()));
    let mut notes = business.notes.clone();
    notes.extend(wording::averaged_months(&business));
    Ok(Audit {
        summary,
        current: business.seller.takings().into(),
        findings,
        losing,
        plans,
        on_list_prices,
        models,
        months: tables::months(&business, &audit),
        customers: Some(tables::customers(&business, &audit)),
        input: files.input(),
        statements: wording::statements(&business),
        notes,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::attachments::{Attachment, Attachments};
    use crate::jobs::read::Reading;

    #[test]
    fn an_interrupt_stops_it() {
        let plans = Attachment {
            name: "plans".into(),
            bytes: b"name,fee,included,overage\nPro,20,0,unlimited\n".into(),
        };
        let mut attachments = Attachments::default();
        attachments.add(CURRENT_PLANS, plans);
        let mut reading = Reading::new(Default::default(), None, None, attachments).unwrap();
        assert!(
            reading
                .add("usage", &b"customer,amount\na,1\n"[..])
                .unwrap()
        );
        let files = reading.finish().unwrap();

        let (limits, interrupt) = (Limits::default(), Interrupt::default());
        assert!(audit(&files, Some(0.0), &limits, &interrupt).is_ok());
        interrupt.raise();
        let stopped = audit(&files, Some(0.0), &limits, &interrupt).err();
        assert_eq!(stopped.map(|problem| problem.status()), Some(503));
    }
}
