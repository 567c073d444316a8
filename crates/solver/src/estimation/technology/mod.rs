//! A model's technology from its scores at several token budgets.
//!
//! The fit is ln score = ln multiplier + σ·ln mix(x) + σ̂·ln(base + mix(z)), with one multiplier for each model and
//! everything else in common.

mod curve;

use self::curve::{Curve, Logs};
use super::{Estimate, Goodness, Verdict};
use crate::{Interrupt, Result, check};

/// The Jacobian has one entry for each observation and parameter.
const MOST_ENTRIES: usize = 20_000_000;
/// A substitution whose interval is wider than this says nothing useful, and only blurs the rest.
const WIDEST_SUBSTITUTION: f64 = 4.0;
/// The chance of calling a true power law bent.
const FALSE_BEND: f64 = 0.01;
/// An effect this small is the rounding in data with no noise.
const ROUNDING: f64 = 1e-6;

/// One measurement.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    /// Its model's position, below [`Runs::models`].
    pub model: usize,
    /// In the order of [`Runs::classes`].
    pub tokens: Vec<f64>,
    /// The quality reached, on a scale that starts at 0.
    pub score: f64,
}

/// Measurements, and what their numbers stand for.
#[derive(Clone, Debug, PartialEq)]
pub struct Runs {
    /// The names of the inference classes, then of the fine-tuning classes.
    pub classes: Vec<String>,
    /// How many of them are inference classes.
    pub inference_classes: usize,
    /// How many models there are.
    pub models: usize,
    /// The measurements.
    pub runs: Vec<Run>,
}

/// The inference or the fine-tuning part of the technology. A `None` is a value that the data do not identify.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MixFit {
    /// σ or σ̂.
    pub returns: Option<Estimate>,
    /// Each class's weight. They add up to 1.
    pub weights: Vec<Option<Estimate>>,
    /// ρ. Where it is `None` the fit holds it at the given value, or at 0.
    pub substitution: Option<Estimate>,
}

/// What the measurements show.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TechnologyFit {
    /// Whether the returns can be used.
    pub verdict: Verdict,
    /// The inference part.
    pub inference: MixFit,
    /// The fine-tuning part, if there are such classes.
    pub fine_tuning: Option<MixFit>,
    /// The fine-tuning base. It is estimated if some run has no fine-tuning tokens, and otherwise held at 0.
    pub base: Option<Estimate>,
    /// Each model's multiplier, in units of the score.
    pub multipliers: Vec<Option<Estimate>>,
    /// How well the curve explains the scores within each model.
    pub goodness: Goodness,
    /// The verdict and every caveat, in plain words.
    pub findings: Vec<String>,
}

impl TechnologyFit {
    /// `substitution` holds the inference classes' ρ at a known value.
    pub fn new(data: &Runs, substitution: Option<f64>, interrupt: &Interrupt) -> Result<Self> {
        validate(data, substitution)?;
        let logs = Logs::new(data);
        let (mut verdict, mut findings) = (Verdict::Identified, Vec::new());
        let mut note = |worst: Verdict, finding: String| {
            verdict = verdict.max(worst);
            findings.push(finding);
        };

        let plain = logs.unconstrained(interrupt)?;
        for (i, name) in data
            .classes
            .iter()
            .enumerate()
            .filter(|_| data.classes.len() > 1)
        {
            match plain.sum([data.models + i]) {
                Some(Estimate {
                    interval: Some((_, high)),
                    ..
                }) if high < -ROUNDING => note(
                    Verdict::ContradictsModel,
                    format!(
                        "More `{name}` tokens go with a lower score, which the model rules out."
                    ),
                ),
                Some(effect) if effect.value < -ROUNDING => note(
                    Verdict::Inconclusive,
                    format!(
                        "More `{name}` tokens show no gain in score, so their weight goes to 0. Try leaving the class out."
                    ),
                ),
                _ => {}
            }
        }
        let mut curve = Curve::new(&logs, substitution.unwrap_or(0.0));
        let mut fit = curve.first_fit(&plain, interrupt)?;
        for (part, name) in [(0, "inference"), (1, "fine-tuning")] {
            let Some((freed, position)) = curve
                .freeing(part)
                .filter(|_| part == 1 || substitution.is_none())
            else {
                continue;
            };
            let trial = freed.fit([&fit.parameters[..], &[0.0]].concat(), interrupt)?;
            match trial
                .sum([position])
                .filter(|_| trial.converged)
                .map(|rho| (rho, rho.interval))
            {
                Some((rho, Some((low, _)))) if low >= 1.0 => note(
                    Verdict::ContradictsModel,
                    format!(
                        "The substitution among {name} classes is {rho}, and the model needs it below 1. It is held at 0."
                    ),
                ),
                Some((rho, Some((low, high))))
                    if rho.value < 1.0 && high - low <= WIDEST_SUBSTITUTION =>
                {
                    (curve, fit) = (freed, trial)
                }
                _ => note(
                    Verdict::Identified,
                    format!(
                        "The data do not pin down the substitution among {name} classes, so it is held at 0 (Cobb–Douglas). \
                         It needs runs with very different mixes."
                    ),
                ),
            }
        }

        let (inference, fine_tuning) = (
            curve.mix_fit(&fit, 0),
            curve.is_tuned().then(|| curve.mix_fit(&fit, 1)),
        );
        if !fit.converged {
            note(
                Verdict::Inconclusive,
                "The fit did not converge, so treat every figure as rough.".into(),
            );
        }
        if inference
            .weights
            .iter()
            .chain(fine_tuning.iter().flat_map(|mix| &mix.weights))
            .any(Option::is_none)
        {
            let finding = "Some weights are not identified: their classes always move together, or one has no effect on the score.";
            note(Verdict::Identified, finding.into());
        }
        if let Some(tuning) = &fine_tuning {
            let (worst, finding) = judge("returns to fine-tuning", tuning.returns);
            note(worst, finding);
            let total = fit.sum(curve.returns_positions());
            if let Some(total) = total
                .filter(|_| Estimate::against(total, f64::NEG_INFINITY, 1.0) > Verdict::Identified)
            {
                let (worst, finding) = judge("two returns together", Some(total));
                note(worst, finding);
            }
        }
        let bend = curve
            .bend(&fit, FALSE_BEND, interrupt)?
            .and_then(|bend| bend.interval);
        if let Some((low, _)) = bend.filter(|&(low, high)| low > ROUNDING || high < -ROUNDING) {
            let shape = if low > 0.0 {
                "steepen"
            } else {
                "level off, as a score with a ceiling does,"
            };
            note(
                Verdict::ContradictsModel,
                format!(
                    "Scores {shape} as tokens grow, while the model is a power law. The returns are only an average over this range."
                ),
            );
        }
        let goodness = fit.goodness(logs.variation());
        if let Some(explained) = goodness
            .r_squared
            .filter(|&explained| explained < 0.5 && inference.returns.is_some())
        {
            note(
                Verdict::Inconclusive,
                format!(
                    "Tokens explain only {:.0}% of the differences in score. If the runs are of different models, name each \
                     run's `model`.",
                    100.0 * explained
                ),
            );
        }
        let (worst, headline) = judge("returns to scale", inference.returns);
        findings.insert(0, headline);
        Ok(Self {
            verdict: verdict.max(worst),
            inference,
            fine_tuning,
            base: curve.base_position().and_then(|i| fit.sum([i])?.exp()),
            multipliers: (0..data.models).map(|i| fit.sum([i])?.exp()).collect(),
            goodness,
            findings,
        })
    }
}

/// How `returns` stand against the model's range, and that in words.
fn judge(name: &str, returns: Option<Estimate>) -> (Verdict, String) {
    let verdict = Estimate::against(returns, 0.0, 1.0);
    let Some(returns) = returns else {
        return (
            verdict,
            format!(
                "The {name} are not identified: measure one model at several sizes of these tokens, varied on their own."
            ),
        );
    };
    let meaning = match (verdict, returns.interval) {
        (Verdict::Identified, _) => "That is between 0 and 1, as the model needs.",
        (Verdict::ContradictsModel, _) if returns.value >= 1.0 => {
            "Tokens show no diminishing returns, which contradicts the model."
        }
        (Verdict::ContradictsModel, _) => {
            "More tokens do not raise the score, which contradicts the model."
        }
        (_, None) => "There are too few runs to give an interval.",
        _ => {
            "The model needs a value between 0 and 1, and the data cannot confirm it. Add runs, or widen their range."
        }
    };
    (verdict, format!("The {name} are {returns}. {meaning}"))
}

fn validate(data: &Runs, substitution: Option<f64>) -> Result<()> {
    let Runs {
        classes,
        inference_classes,
        models,
        runs,
    } = data;
    check::require(!runs.is_empty(), "/observations", || {
        "is empty; give each run's tokens and score".into()
    })?;
    check::require(
        (1..=classes.len()).contains(inference_classes),
        "/observations/0/tokens",
        || "has no inference class; give at least one class that is not for fine-tuning".into(),
    )?;
    check::require(
        runs.len() * (models + classes.len() + 4) <= MOST_ENTRIES,
        "/observations",
        || {
            "has too many runs for this many models and classes; average the runs that have the same tokens".into()
        },
    )?;
    check::require(
        substitution.is_none_or(|rho| rho < 1.0 && rho.is_finite()),
        "/substitution",
        || "must be below 1; leave it out to estimate it".into(),
    )?;
    for (i, run) in runs.iter().enumerate() {
        let check_run = || {
            check::require(run.model < *models, "/model", || {
                "is not one of the models".into()
            })?;
            check::require(run.tokens.len() == classes.len(), "/tokens", || {
                "needs one amount for each class".into()
            })?;
            check::require(run.score > 0.0 && run.score.is_finite(), "/score", || {
                format!(
                    "must be above 0, since the fit is in logs, but is {:?}; leave this run out",
                    run.score
                )
            })?;
            let untuned = run.tokens[*inference_classes..]
                .iter()
                .all(|&amount| amount == 0.0);
            let checked = if untuned {
                *inference_classes
            } else {
                classes.len()
            };
            let bad = run.tokens[..checked]
                .iter()
                .position(|&amount| !(amount > 0.0 && amount.is_finite()));
            check::require(bad.is_none(), "/tokens", || {
                format!(
                    "`{}` must be above 0; leave this run out, or merge the class with another. Only the fine-tuning \
                     classes may be 0, and only all together",
                    classes[bad.unwrap_or(0)]
                )
            })
        };
        check_run().map_err(|error| error.under(format_args!("/observations/{i}")))?;
    }
    Ok(())
}
