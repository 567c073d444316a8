//! The optimal menu restated as posted prices (Indirect Implementation), where that works.

use super::certificate::{Certificate, Deviation, PRICE_ROUNDING, Standing};
use super::menu::{Item, Menu, distinct_items, standings};
use crate::buyers::Distribution;
use crate::technology::Lineup;
use crate::text::short;
use crate::{Interrupt, Result};

/// Types of a continuous market whose best responses decide whether a tariff works.
const CHECKED_TYPES: usize = 300;
/// A markup that rises by less than this share is constant but for rounding, as with Pareto types.
const MARKUP_NOISE: f64 = 1e-8;

/// A way to post the menu.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TariffForm {
    /// A fee, then any number of tokens at a markup on cost.
    TwoPart,
    /// A fee for a budget to spend on tokens priced at cost.
    MaxSpend,
    /// A commitment to spend at least so much on tokens at a markup on cost.
    MinSpend,
}

/// The terms meant for one type.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TariffItem {
    /// The type.
    pub theta: f64,
    /// The position of the model that it uses; `None` for an excluded type.
    pub model: Option<usize>,
    /// What the menu means it to use, in money at cost. Under maximum spend this is the cap.
    pub budget: f64,
    /// The fee, or under minimum spend the commitment.
    pub upfront: f64,
    /// Token prices as a multiple of cost, on every model; `None` for an excluded type.
    pub markup: Option<f64>,
}

/// A tariff, or why there is none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Implementation {
    /// The terms for the requested types, or in plain words why buyers would not choose as the menu intends.
    pub items: Result<Vec<TariffItem>, String>,
    /// Buyers' best responses to the terms, overuse included.
    pub certificate: Certificate,
}

impl TariffForm {
    fn terms(self, item: &Item) -> TariffItem {
        let (upfront, markup) = match (self, item.virtual_type.filter(|_| item.cost > 0.0)) {
            (_, None) => (0.0, None),
            (Self::TwoPart, Some(virtual_type)) => {
                let markup = item.theta / virtual_type;
                ((item.price - markup * item.cost).max(0.0), Some(markup))
            }
            (Self::MaxSpend, _) => (item.price, Some(1.0)),
            (Self::MinSpend, _) => (item.price, Some(item.price / item.cost)),
        };
        TariffItem {
            theta: item.theta,
            model: item.model,
            budget: item.cost,
            upfront,
            markup,
        }
    }
}

impl Menu<'_> {
    /// This menu as a tariff of `form`, with the terms that each of `types` picks.
    pub fn tariff(
        &self,
        form: TariffForm,
        types: &[f64],
        interrupt: &Interrupt,
    ) -> Result<Implementation> {
        let reported = self.items(types, interrupt)?;
        let (lineup, buyers) = (self.market().lineup(), self.market().buyers());
        // Types that the market lacks neither get terms of their own nor decide whether the tariff works.
        let horizon = match buyers.distribution() {
            Distribution::Continuous(continuous) => continuous.horizon(),
            Distribution::Points(_) => f64::NEG_INFINITY,
        };
        let own: Vec<Item> = reported
            .iter()
            .filter(|item| item.theta <= horizon)
            .copied()
            .collect();
        let checked = self.items_to_check(&own, CHECKED_TYPES, interrupt)?;
        let mut offers: Vec<TariffItem> = distinct_items(&checked)
            .map(|item| form.terms(item))
            .collect();
        let mut reason = None;
        if form == TariffForm::TwoPart {
            steady_fees(&mut offers);
            reason = self.two_part_obstacle(&checked);
        }
        let certificate = certify(lineup, form, &standings(&checked), &offers, interrupt)?;
        let reason = reason.or_else(|| {
            certificate
                .deviation
                .map(|worst| deviation_reason(form, &worst, &offers))
        });

        let picked = |item: &Item| {
            let offer = offers
                .partition_point(|offer| offer.theta <= item.theta)
                .checked_sub(1)
                .map(|i| offers[i]);
            match offer.and_then(|offer| Some((offer, offer.markup?))) {
                Some((offer, markup)) if form == TariffForm::TwoPart && item.model.is_some() => {
                    let supply = lineup.supply(item.theta / markup);
                    let model = if item.theta > offer.theta {
                        supply.model
                    } else {
                        item.model
                    };
                    TariffItem {
                        theta: item.theta,
                        model,
                        budget: supply.cost,
                        ..offer
                    }
                }
                _ => form.terms(item),
            }
        };
        let items = reason.map_or_else(|| Ok(reported.iter().map(picked).collect()), Err);
        Ok(Implementation { items, certificate })
    }

    /// Two-part tariffs work exactly when the markup θ/φ̄ never rises. A small rise tempts buyers only to second
    /// order, too faintly for the certificate to be the only test.
    fn two_part_obstacle(&self, checked: &[Item]) -> Option<String> {
        const REMEDY: &str =
            "Use a maximum-spend tariff, or ask /v1/tiers for the best two-part plans";
        let served: Vec<_> = checked
            .iter()
            .filter_map(|item| Some((item.theta, item.theta / item.virtual_type?)))
            .collect();
        if let Distribution::Points(_) = self.market().buyers().distribution() {
            return (served.len() > 1).then(|| {
                format!(
                    "The menu serves {} separate types. Each higher one would take the cheaper plan below its own and \
                     simply use more. {REMEDY}.",
                    served.len()
                )
            });
        }
        if let Some(pool) = self.pooling().next() {
            return Some(format!(
                "Types from {} to {} are pooled on one item, but at one token price the higher ones would use more. \
                 {REMEDY}.",
                short(pool.from),
                short(pool.to)
            ));
        }
        let mut lowest = *served.first()?;
        for &(theta, markup) in &served {
            // Rounding in φ̄ is a share of θ, so it grows with the markup.
            if markup > lowest.1 * (1.0 + MARKUP_NOISE * lowest.1) {
                return Some(format!(
                    "The markup would have to rise between types {} and {}, so the higher type would take the lower \
                     one's cheaper tokens. {REMEDY}.",
                    short(lowest.0),
                    short(theta)
                ));
            }
            if markup < lowest.1 {
                lowest = (theta, markup);
            }
        }
        None
    }
}

/// Far up a heavy tail a fee is a tiny difference of two huge amounts, and mostly rounding. Between neighbours it must
/// rise by the fall in markup times a usage that lies between theirs, which pins it down without that subtraction.
fn steady_fees(offers: &mut [TariffItem]) {
    for i in 1..offers.len() {
        let (below, offer) = (offers[i - 1], &mut offers[i]);
        let Some((before, markup)) = below.markup.zip(offer.markup) else {
            continue;
        };
        let fall = before - markup;
        if fall.abs() <= 1e-14 * markup {
            (offer.upfront, offer.markup) = (below.upfront, below.markup);
        } else if fall > 0.0 {
            offer.upfront = offer
                .upfront
                .min(below.upfront + fall * offer.budget)
                .max(below.upfront + fall * below.budget);
        }
    }
}

fn deviation_reason(form: TariffForm, deviation: &Deviation, offers: &[TariffItem]) -> String {
    let (theta, gain) = (short(deviation.theta), short(deviation.gain));
    let own = offers
        .iter()
        .rfind(|offer| offer.theta <= deviation.theta)
        .map(|offer| offer.theta);
    let choice = match deviation.takes {
        None => "walking away".into(),
        takes if takes == own => "using more than the menu intends".into(),
        Some(other) => format!(
            "taking the terms meant for type {} and using as much as suits it",
            short(other)
        ),
    };
    let why = match form {
        TariffForm::MinSpend => {
            " A commitment cannot stop overuse, so the price per unit of cost must fall with size, and no buyer may want \
             to spend into a gap between items. A maximum-spend tariff has no such conditions."
        }
        _ => "",
    };
    format!("Type {theta} would gain {gain} by {choice}.{why}")
}

/// Every type's best response to `offers`, free to use any model and, where the form allows, any amount.
fn certify(
    lineup: &Lineup,
    form: TariffForm,
    standings: &[Standing],
    offers: &[TariffItem],
    interrupt: &Interrupt,
) -> Result<Certificate> {
    let mut certificate = Certificate::begin(standings, |_| 0.0)?;
    let priced = offers
        .iter()
        .filter_map(|offer| Some((offer, offer.markup?)));
    if form == TariffForm::TwoPart {
        let mut plans: Vec<_> = priced
            .map(|(offer, markup)| (offer.theta, (markup, offer.upfront)))
            .collect();
        plans.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
        let surplus = |theta: f64, &(markup, fee): &(f64, f64)| {
            markup * lineup.supply(theta / markup).surplus - fee
        };
        certificate.consider_offers(standings, &plans, surplus, interrupt)?;
        return Ok(certificate);
    }

    let budget = |offer: &TariffItem, markup: f64| {
        if form == TariffForm::MaxSpend {
            offer.budget
        } else {
            offer.upfront / markup
        }
    };
    let spent = |(offer, markup)| {
        (
            lineup.best_for(budget(offer, markup)).1,
            offer.upfront * (1.0 + PRICE_ROUNDING),
        )
    };
    let mut exact_use: Vec<_> = priced
        .clone()
        .map(|offer| (offer.0.theta, spent(offer)))
        .collect();
    exact_use.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
    certificate.consider_offers(
        standings,
        &exact_use,
        |theta, (quality, price)| theta * quality - price,
        interrupt,
    )?;
    if form == TariffForm::MaxSpend {
        return Ok(certificate);
    }

    // Past its commitment a plan is a plain markup. So on each model a type weighs only the lowest markup among the
    // commitments that it would exceed anyway.
    for model in lineup.models() {
        interrupt.check()?;
        let exceeded_from = |(offer, markup): (&TariffItem, f64)| {
            let budget = budget(offer, markup);
            (
                markup * model.cost_for(budget).ln_marginal_for(budget).exp(),
                markup,
                offer.theta,
            )
        };
        let mut plans: Vec<_> = priced.clone().map(exceeded_from).collect();
        plans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut plans = plans.into_iter().peekable();
        let mut cheapest: Option<(f64, f64)> = None;
        for standing in standings {
            while let Some((_, markup, owner)) = plans.next_if(|plan| plan.0 <= standing.theta) {
                cheapest = cheapest
                    .filter(|held| held.0 <= markup)
                    .or(Some((markup, owner)));
            }
            if let Some((markup, owner)) = cheapest {
                let ln_value = (standing.theta / markup).ln();
                let curve = model.cost_at(ln_value).surplus();
                certificate.consider(
                    standing,
                    markup * (curve.rise(ln_value) + curve.offset),
                    Some(owner),
                )?;
            }
        }
    }
    Ok(certificate)
}
