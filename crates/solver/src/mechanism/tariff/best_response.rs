//! Every type's best response to a tariff, free to use any model and, where the form allows, any
//! amount.

use super::terms::{TariffForm, TariffItem};
use crate::mechanism::certificate::{Certificate, FixedOffer, Offer, Standing};
use crate::technology::{Lineup, Model};
use crate::{Interrupt, Result};

/// The terms of a served type.
#[derive(Clone, Copy)]
struct Posted {
    owner: f64,
    upfront: f64,
    markup: f64,
    /// The usage, at cost, that the payment up front is meant to cover.
    budget: f64,
}

impl Posted {
    fn new(form: TariffForm, item: &TariffItem) -> Option<Self> {
        let markup = item.markup?;
        Some(Self {
            owner: item.theta,
            upfront: item.upfront,
            markup,
            budget: match form {
                TariffForm::MinSpend => item.upfront / markup,
                TariffForm::MaxSpend | TariffForm::TwoPart => item.budget,
            },
        })
    }

    /// The type from which a buyer on `model` spends more than this commitment.
    fn exceeded_from(&self, model: &Model) -> f64 {
        let ln_marginal_cost = model.cost_for(self.budget).ln_marginal_for(self.budget);
        self.markup * ln_marginal_cost.exp()
    }
}

impl Offer for Posted {
    fn owner(&self) -> f64 {
        self.owner
    }
}

/// Lets the rising `standings` choose among `items` and walking away.
pub(super) fn certify(
    lineup: &Lineup,
    form: TariffForm,
    standings: &[Standing],
    items: &[TariffItem],
    interrupt: &Interrupt,
) -> Result<Certificate> {
    let mut certificate = Certificate::begin(standings)?;
    let mut plans: Vec<Posted> = items
        .iter()
        .filter_map(|item| Posted::new(form, item))
        .collect();
    if form == TariffForm::TwoPart {
        plans.sort_by(|a, b| b.markup.total_cmp(&a.markup));
        certificate.consider_offers(
            standings,
            &plans,
            |plan, theta| plan.markup * lineup.supply(theta / plan.markup).surplus - plan.upfront,
            interrupt,
        )?;
        return Ok(certificate);
    }

    let used_up = FixedOffer::by_quality(plans.iter().map(|plan| {
        FixedOffer::new(
            plan.owner,
            lineup.best_for(plan.budget).quality,
            plan.upfront,
        )
    }));
    certificate.consider_offers(standings, &used_up, FixedOffer::surplus, interrupt)?;
    if form == TariffForm::MinSpend {
        for model in lineup.models() {
            interrupt.check()?;
            consider_overuse(&mut certificate, standings, &plans, model)?;
        }
    }
    Ok(certificate)
}

/// Past its commitment a plan is a plain markup. So on `model` a type weighs only the lowest markup
/// among the commitments that it would exceed anyway.
fn consider_overuse(
    certificate: &mut Certificate,
    standings: &[Standing],
    plans: &[Posted],
    model: &Model,
) -> Result<()> {
    let mut by_threshold: Vec<(f64, &Posted)> = plans
        .iter()
        .map(|plan| (plan.exceeded_from(model), plan))
        .collect();
    by_threshold.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let mut not_yet_exceeded = by_threshold.into_iter().peekable();

    let mut cheapest: Option<&Posted> = None;
    for standing in standings {
        while let Some((_, plan)) = not_yet_exceeded.next_if(|&(from, _)| from <= standing.theta) {
            if cheapest.is_none_or(|held| plan.markup < held.markup) {
                cheapest = Some(plan);
            }
        }
        if let Some(plan) = cheapest {
            let ln_value = (standing.theta / plan.markup).ln();
            let at_cost = model.cost_at(ln_value).surplus();
            let surplus = plan.markup * (at_cost.rise(ln_value) + at_cost.offset);
            certificate.consider(standing, surplus, Some(plan.owner))?;
        }
    }
    Ok(())
}
