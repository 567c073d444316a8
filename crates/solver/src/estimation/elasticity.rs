//! Price elasticity from usage before and after a price change.
//!
//! In the model every buyer's usage is proportional to price^(−E), with E = 1/(1−γ). So
//! ln(usage after / before) = ln growth − E·ln(price after / before), whatever the buyer's size.

use super::least_squares::Fit;
use super::{Estimate, Goodness, Verdict};
use crate::{Interrupt, Result, check};

/// Price ratios whose logs are this close are the same.
const SAME: f64 = 1e-9;

/// The positions of the parameters. The second is there only if growth is estimated.
const ELASTICITY: usize = 0;
const LN_GROWTH: usize = 1;

/// One customer, or one group of them, over two periods of equal length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PriceChange {
    /// The price for each unit, before and after.
    pub prices: [f64; 2],
    /// The units used, before and after: tokens, or money at one fixed price list.
    pub usage: [f64; 2],
}

impl PriceChange {
    fn validate(&self) -> Result<()> {
        let [price_before, price_after] = self.prices;
        let [usage_before, usage_after] = self.usage;
        check::positive(price_before, "/price_before")?;
        check::positive(price_after, "/price_after")?;
        check::non_negative(usage_before, "/usage_before")?;
        check::non_negative(usage_after, "/usage_after")
    }

    /// `None` without usage in both periods.
    fn in_logs(&self, ln_known_growth: f64) -> Option<LogChange> {
        let [price_before, price_after] = self.prices;
        let [usage_before, usage_after] = self.usage;
        (usage_before > 0.0 && usage_after > 0.0).then(|| LogChange {
            price: price_after.ln() - price_before.ln(),
            usage: usage_after.ln() - usage_before.ln() - ln_known_growth,
        })
    }
}

/// The logs of after over before. Any known growth is taken out of the usage.
struct LogChange {
    price: f64,
    usage: f64,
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
    /// The multiple by which usage would have grown at constant prices; `None` if it was given or
    /// assumed.
    pub growth: Option<Estimate>,
    /// How well a common elasticity explains the changes in usage.
    pub goodness: Goodness,
    /// The verdict and every caveat, in plain words.
    pub findings: Vec<String>,
}

impl ElasticityFit {
    /// Without a known `growth`, it is estimated if the price changes differ, and otherwise taken
    /// to be 1.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if a price or the growth is not positive, a usage is
    /// negative, or nobody has usage in both periods. [`Numerical`](crate::Error::Numerical) if the
    /// fit overflows, and [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn new(
        changes: &[PriceChange],
        growth: Option<f64>,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        for (i, change) in changes.iter().enumerate() {
            change
                .validate()
                .map_err(|error| error.under(format_args!("/observations/{i}")))?;
        }
        if let Some(growth) = growth {
            check::positive(growth, "/growth")?;
        }
        let ln_growth = growth.map_or(0.0, f64::ln);
        let points: Vec<LogChange> = changes
            .iter()
            .filter_map(|change| change.in_logs(ln_growth))
            .collect();
        check::require(!points.is_empty(), "/observations", || {
            "has no customer with usage in both periods; give at least one".into()
        })?;

        let changes_differ = points
            .iter()
            .any(|point| (point.price - points[0].price).abs() > SAME);
        let fits_growth = growth.is_none() && changes_differ;
        let start = vec![1.0; 1 + usize::from(fits_growth)];
        let fit = Fit::new(
            |parameters| residuals(&points, parameters),
            start,
            interrupt,
        )?;
        let elasticity = fit.parameter(ELASTICITY).filter(|_| fit.converged);
        let verdict = Verdict::of(elasticity, 1.0, f64::INFINITY);

        let mut findings = vec![summary(elasticity, verdict)];
        if growth.is_none() && !fits_growth && elasticity.is_some() {
            findings.push(
                "Everyone had the same price change, so its effect cannot be told from a trend in \
                 usage, and none is assumed. Add customers whose price did not change, or give \
                 `growth`."
                    .into(),
            );
        }
        if points.len() < changes.len() {
            findings.push(format!(
                "{} of {} observations have no usage in one period and are left out, since no \
                 buyer in the model starts or stops at a price change. If the price is why they \
                 did, the elasticity is understated.",
                changes.len() - points.len(),
                changes.len()
            ));
        }
        Ok(Self {
            verdict,
            elasticity,
            returns_to_scale: elasticity
                .filter(|estimate| estimate.value > 1.0)
                .map(|estimate| estimate.map(returns_to_scale)),
            growth: fits_growth
                .then(|| fit.parameter(LN_GROWTH)?.exp())
                .flatten(),
            goodness: fit.goodness(variation(&points, fits_growth)),
            findings,
        })
    }
}

fn residuals(points: &[LogChange], parameters: &[f64]) -> Vec<f64> {
    let elasticity = parameters[ELASTICITY];
    let ln_growth = parameters.get(LN_GROWTH).unwrap_or(&0.0);
    points
        .iter()
        .map(|point| point.usage + elasticity * point.price - ln_growth)
        .collect()
}

/// The sum of squares that would be left if prices had no effect.
fn variation(points: &[LogChange], fits_growth: bool) -> f64 {
    let ln_growth = if fits_growth {
        points.iter().map(|point| point.usage).sum::<f64>() / points.len() as f64
    } else {
        0.0
    };
    points
        .iter()
        .map(|point| (point.usage - ln_growth).powi(2))
        .sum()
}

fn returns_to_scale(elasticity: f64) -> f64 {
    1.0 - elasticity.max(1.0).recip()
}

fn summary(elasticity: Option<Estimate>, verdict: Verdict) -> String {
    let Some(elasticity) = elasticity else {
        return "No price changed by enough to measure, and usage at one price cannot reveal \
                elasticity."
            .into();
    };
    let meaning = match (verdict, elasticity.interval) {
        (Verdict::Identified, _) => "It is above 1, as the model needs.",
        (Verdict::ContradictsModel, Some((_, high))) if high <= 0.0 => {
            "Usage did not move against the price, which contradicts the model. Look for \
             something else that changed."
        }
        (Verdict::ContradictsModel, _) => {
            "The model needs more than 1, and these buyers contradict it: a higher price would \
             raise their bills. Do not rely on its menus for them."
        }
        (_, None) => {
            "There are too few observations to give an interval; list customers one by one."
        }
        _ => {
            "The model needs more than 1, and the data cannot tell whether it is. More customers \
             or a larger price change would."
        }
    };
    format!("The elasticity is {elasticity}. {meaning}")
}
