//! Price elasticity from usage before and after a price change.
//!
//! In the model every buyer's usage is proportional to price^(−E), with E = 1/(1−γ). So
//! ln(usage after / before) = ln growth − E·ln(price after / before), whatever the buyer's size.

use super::least_squares::Fit;
use super::{Estimate, Goodness, Verdict};
use crate::{Interrupt, Result, check};

/// Price ratios whose logs are this close are the same.
const SAME: f64 = 1e-9;

/// One customer, or one group of them, over two periods of equal length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PriceChange {
    /// The price for each unit, before and after.
    pub prices: [f64; 2],
    /// The units used, before and after: tokens, or money at one fixed price list.
    pub usage: [f64; 2],
}

/// What a price change shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ElasticityFit {
    /// Whether `elasticity` can be used. The model needs it above 1.
    pub verdict: Verdict,
    /// E; `None` if no price changed.
    pub elasticity: Option<Estimate>,
    /// γ = 1 − 1/E, with its interval cut at 0; `None` unless E is above 1.
    pub returns_to_scale: Option<Estimate>,
    /// The multiple by which usage would have grown at constant prices; `None` if it was given or assumed.
    pub growth: Option<Estimate>,
    /// How well a common elasticity explains the changes in usage.
    pub goodness: Goodness,
    /// The verdict and every caveat, in plain words.
    pub findings: Vec<String>,
}

impl ElasticityFit {
    /// Without a known `growth`, it is estimated if the price changes differ, and otherwise taken to be 1.
    pub fn new(
        changes: &[PriceChange],
        growth: Option<f64>,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        for (i, change) in changes.iter().enumerate() {
            check::positive(change.prices[0], "/price_before")
                .and(check::positive(change.prices[1], "/price_after"))
                .and(check::non_negative(change.usage[0], "/usage_before"))
                .and(check::non_negative(change.usage[1], "/usage_after"))
                .map_err(|error| error.under(format_args!("/observations/{i}")))?;
        }
        growth.map_or(Ok(()), |growth| check::positive(growth, "/growth"))?;
        let ln_ratio = |[before, after]: [f64; 2]| after.ln() - before.ln();
        let active = changes
            .iter()
            .filter(|change| change.usage[0] > 0.0 && change.usage[1] > 0.0);
        let ln_growth = growth.map_or(0.0, f64::ln);
        let points: Vec<_> = active
            .map(|change| (ln_ratio(change.prices), ln_ratio(change.usage) - ln_growth))
            .collect();
        check::require(!points.is_empty(), "/observations", || {
            "has no customer with usage in both periods; give at least one".into()
        })?;

        let fits_growth = growth.is_none()
            && points
                .iter()
                .any(|point| (point.0 - points[0].0).abs() > SAME);
        let residuals = |p: &[f64]| {
            points
                .iter()
                .map(|(x, y)| y + p[0] * x - p.get(1).unwrap_or(&0.0))
                .collect()
        };
        let fit = Fit::new(
            residuals,
            vec![1.0; 1 + usize::from(fits_growth)],
            interrupt,
        )?;
        let centre = if fits_growth {
            points.iter().map(|point| point.1).sum::<f64>() / points.len() as f64
        } else {
            0.0
        };
        let goodness = fit.goodness(points.iter().map(|point| (point.1 - centre).powi(2)).sum());
        let elasticity = fit.sum([0]).filter(|_| fit.converged);
        let verdict = Estimate::against(elasticity, 1.0, f64::INFINITY);

        let mut findings = vec![summary(elasticity, verdict)];
        if growth.is_none() && !fits_growth && elasticity.is_some() {
            findings.push(
                "Everyone had the same price change, so its effect cannot be told from a trend in usage, and none is \
                 assumed. Add customers whose price did not change, or give `growth`."
                    .into(),
            );
        }
        if points.len() < changes.len() {
            findings.push(format!(
                "{} of {} observations have no usage in one period and are left out, since no buyer in the model starts \
                 or stops at a price change. If the price is why they did, the elasticity is understated.",
                changes.len() - points.len(),
                changes.len()
            ));
        }
        let returns = |elasticity: Estimate| elasticity.map(|e| 1.0 - e.max(1.0).recip());
        Ok(Self {
            verdict,
            elasticity,
            returns_to_scale: elasticity
                .filter(|estimate| estimate.value > 1.0)
                .map(returns),
            growth: fits_growth.then(|| fit.sum([1])?.exp()).flatten(),
            goodness,
            findings,
        })
    }
}

fn summary(elasticity: Option<Estimate>, verdict: Verdict) -> String {
    let Some(elasticity) = elasticity else {
        return "No price changed by enough to measure, and usage at one price cannot reveal elasticity.".into();
    };
    let meaning = match (verdict, elasticity.interval) {
        (Verdict::Identified, _) => "It is above 1, as the model needs.",
        (Verdict::ContradictsModel, Some((_, high))) if high <= 0.0 => {
            "Usage did not move against the price, which contradicts the model. Look for something else that changed."
        }
        (Verdict::ContradictsModel, _) => {
            "The model needs more than 1, and these buyers contradict it: a higher price would raise their bills. Do not \
             rely on its menus for them."
        }
        (_, None) => {
            "There are too few observations to give an interval; list customers one by one."
        }
        _ => {
            "The model needs more than 1, and the data cannot tell whether it is. More customers or a larger price change would."
        }
    };
    format!("The elasticity is {elasticity}. {meaning}")
}
