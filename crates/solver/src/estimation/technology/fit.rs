//! Fits the curve step by step, and checks each step against the model.

use super::curve::{Curve, MixFit};
use super::findings::Findings;
use super::logs::{Logs, Part};
use super::runs::Runs;
use crate::estimation::{Estimate, Goodness, Verdict};
use crate::{Interrupt, Result, check};

/// The chance of calling a true power law bent.
const FALSE_BEND: f64 = 0.01;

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
    /// The fine-tuning base. It is estimated if some run has no fine-tuning tokens, and otherwise
    /// held at 0.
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
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if there is no run or no inference class, there are too
    /// many runs, `substitution` is not below 1, or a run has an unknown model or an amount or
    /// score that is not positive. [`Numerical`](crate::Error::Numerical) if the fit overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn new(data: &Runs, substitution: Option<f64>, interrupt: &Interrupt) -> Result<Self> {
        data.check_shape()?;
        let is_allowed = substitution.is_none_or(|rho| rho < 1.0 && rho.is_finite());
        check::require(is_allowed, "/substitution", || {
            "must be below 1; leave it out to estimate it".into()
        })?;
        data.check_each_run()?;

        let logs = Logs::new(data);
        let mut findings = Findings::new();
        let regression = logs.regression(interrupt)?;
        // A lone class's effect is the returns to scale, which are judged below.
        if data.classes.len() > 1 {
            for (class, name) in data.classes.iter().enumerate() {
                if let Some(effect) = regression.parameter(data.models + class) {
                    findings.check_class(name, effect);
                }
            }
        }

        let mut curve = Curve::new(&logs, substitution.unwrap_or(0.0));
        let mut fit = curve.first_fit(&regression, interrupt)?;
        for &part in logs.parts() {
            let is_given = part == Part::Inference && substitution.is_some();
            if is_given || logs.classes_of(part).len() == 1 {
                continue;
            }
            let freed = curve.with_free_substitution(part);
            let trial = freed.fit(fit.widened(), interrupt)?;
            let estimate = freed.substitution_estimate(&trial, part);
            if findings.accepts_substitution(part, estimate.filter(|_| trial.converged)) {
                curve = freed;
                fit = trial;
            }
        }

        let inference = curve.mix_fit(&fit, Part::Inference);
        let is_tuned = logs.parts().contains(&Part::FineTuning);
        let fine_tuning = is_tuned.then(|| curve.mix_fit(&fit, Part::FineTuning));
        let goodness = fit.goodness(logs.variation());

        findings.check_convergence(fit.converged);
        findings.check_weights(&inference, fine_tuning.as_ref());
        if let Some(tuning) = &fine_tuning {
            findings.check_fine_tuning(tuning.returns, curve.total_returns(&fit));
        }
        findings.check_bend(curve.bend(&fit, FALSE_BEND, interrupt)?);
        if inference.returns.is_some() {
            findings.check_goodness(&goodness);
        }
        findings.lead_with(inference.returns);
        Ok(Self {
            verdict: findings.verdict,
            inference,
            fine_tuning,
            base: curve.base(&fit),
            multipliers: curve.multipliers(&fit),
            goodness,
            findings: findings.sentences,
        })
    }
}
