//! The score curve, and where each of its parameters sits in the list that the optimiser moves.
//!
//! The list holds each model's log multiplier; then for each mix its returns, and the log of each
//! later class's weight over the first's; then the log of the base and the substitutions, where
//! those are free.

use super::logs::{Logs, Part};
use crate::estimation::Estimate;
use crate::estimation::least_squares::{Fit, INTERVAL_RISK, Partial};
use crate::numeric::{ln_add_exp, ln_power_mean};
use crate::{Interrupt, Result};

/// A fit starts with at least these returns and weights, since it could not move away from 0.
const LEAST_STARTING_RETURNS: f64 = 0.01;
const LEAST_STARTING_WEIGHT: f64 = 0.02;
/// Negative returns are preferred only if their misfit is under this share of the other's.
const CLEARLY_BETTER: f64 = 0.999;

/// The signs that the returns to inference may start with.
const RISING: f64 = 1.0;
const FALLING: f64 = -1.0;

/// The inference or the fine-tuning part of the technology. A `None` is a value that the data do
/// not identify.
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

/// A mix's ρ.
#[derive(Clone, Copy)]
enum Substitution {
    Held(f64),
    Free { position: usize },
}

#[derive(Clone, Copy)]
pub(super) struct Curve<'a> {
    logs: &'a Logs,
    inference_substitution: Substitution,
    tuning_substitution: Substitution,
    parameter_count: usize,
}

impl<'a> Curve<'a> {
    /// The curve with the inference classes' ρ held at `substitution`, and the others' at 0.
    pub(super) fn new(logs: &'a Logs, substitution: f64) -> Self {
        Self {
            logs,
            inference_substitution: Substitution::Held(substitution),
            tuning_substitution: Substitution::Held(0.0),
            parameter_count: logs.models + logs.classes + usize::from(logs.ln_base.is_some()),
        }
    }

    /// The curve with the substitution of `part` as a new last parameter.
    pub(super) fn with_free_substitution(mut self, part: Part) -> Self {
        let free = Substitution::Free {
            position: self.parameter_count,
        };
        match part {
            Part::Inference => self.inference_substitution = free,
            Part::FineTuning => self.tuning_substitution = free,
        }
        self.parameter_count += 1;
        self
    }

    /// The better of two fits, started from the classes that help and from those that hurt in the
    /// `regression`.
    pub(super) fn first_fit(&self, regression: &Fit, interrupt: &Interrupt) -> Result<Fit> {
        let rising = self.fit(self.start(regression, RISING), interrupt)?;
        let falling = self.fit(self.start(regression, FALLING), interrupt)?;
        Ok(if falling.misfit() < CLEARLY_BETTER * rising.misfit() {
            falling
        } else {
            rising
        })
    }

    pub(super) fn fit(&self, start: Vec<f64>, interrupt: &Interrupt) -> Result<Fit> {
        Fit::new(|parameters| self.residuals(parameters), start, interrupt)
    }

    /// The coefficient on the square of the tokens' fitted effect, which is 0 for a power law
    /// (Ramsey's RESET). Its interval misses with chance `risk`.
    pub(super) fn bend(
        &self,
        fit: &Fit,
        risk: f64,
        interrupt: &Interrupt,
    ) -> Result<Option<Estimate>> {
        let effects = self.effects(&fit.parameters);
        let mean = effects.iter().sum::<f64>() / effects.len() as f64;
        let bend_position = self.parameter_count;
        let bent = Fit::new(
            |parameters| {
                let mut residuals = self.residuals(parameters);
                for (residual, effect) in residuals.iter_mut().zip(&effects) {
                    *residual -= parameters[bend_position] * (effect - mean).powi(2);
                }
                residuals
            },
            fit.widened(),
            interrupt,
        )?;
        Ok(bent.sum([bend_position], risk).filter(|_| bent.converged))
    }

    pub(super) fn mix_fit(&self, fit: &Fit, part: Part) -> MixFit {
        let weights = self.weights(&fit.parameters, part);
        MixFit {
            returns: fit.parameter(self.returns_position(part)),
            weights: (0..weights.len())
                .map(|class| self.weight_estimate(fit, part, &weights, class))
                .collect(),
            substitution: self.substitution_estimate(fit, part),
        }
    }

    /// `None` while it is held, or if the data do not identify it.
    pub(super) fn substitution_estimate(&self, fit: &Fit, part: Part) -> Option<Estimate> {
        match self.substitution(part) {
            Substitution::Held(_) => None,
            Substitution::Free { position } => fit.parameter(position),
        }
    }

    /// σ + σ̂.
    pub(super) fn total_returns(&self, fit: &Fit) -> Option<Estimate> {
        let parts = self.logs.parts().iter();
        fit.sum(
            parts.map(|&part| self.returns_position(part)),
            INTERVAL_RISK,
        )
    }

    pub(super) fn base(&self, fit: &Fit) -> Option<Estimate> {
        fit.parameter(self.base_position()?)?.exp()
    }

    pub(super) fn multipliers(&self, fit: &Fit) -> Vec<Option<Estimate>> {
        (0..self.logs.models)
            .map(|model| fit.parameter(model)?.exp())
            .collect()
    }

    fn substitution(&self, part: Part) -> Substitution {
        match part {
            Part::Inference => self.inference_substitution,
            Part::FineTuning => self.tuning_substitution,
        }
    }

    fn returns_position(&self, part: Part) -> usize {
        self.logs.models + self.logs.classes_of(part).start
    }

    fn base_position(&self) -> Option<usize> {
        self.logs
            .ln_base
            .map(|_| self.logs.models + self.logs.classes)
    }

    /// The parameters of the Cobb–Douglas curve nearest to the `regression`, among those whose
    /// returns to inference have this sign.
    fn start(&self, regression: &Fit, inference_sign: f64) -> Vec<f64> {
        let mut start = regression.parameters.clone();
        for &part in self.logs.parts() {
            let sign = if part == Part::Inference {
                inference_sign
            } else {
                RISING
            };
            effects_to_mix(
                &mut start[self.logs.models..][self.logs.classes_of(part)],
                sign,
            );
        }
        start.extend(self.logs.ln_base);
        // Each multiplier starts at its best, so that the first steps go to the shape.
        let misses = self.logs.means_by_model(self.residuals(&start));
        for (ln_multiplier, miss) in start.iter_mut().zip(misses) {
            *ln_multiplier += miss;
        }
        start
    }

    /// The interval is that of the weight's log odds, so that it stays between 0 and 1.
    fn weight_estimate(
        &self,
        fit: &Fit,
        part: Part,
        weights: &[f64],
        class: usize,
    ) -> Option<Estimate> {
        if weights.len() == 1 {
            return Some(Estimate {
                value: 1.0,
                interval: Some((1.0, 1.0)),
            });
        }
        let others: f64 = weights[..class].iter().chain(&weights[class + 1..]).sum();
        let gradient: Vec<Partial> = (1..weights.len())
            .map(|k| Partial {
                parameter: self.returns_position(part) + k,
                slope: if k == class {
                    1.0
                } else {
                    -weights[k] / others
                },
            })
            .collect();
        let ln_odds = fit.estimate((weights[class] / others).ln(), &gradient, INTERVAL_RISK)?;
        Some(ln_odds.map(|ln_odds| (1.0 + (-ln_odds).exp()).recip()))
    }

    fn weights(&self, parameters: &[f64], part: Part) -> Vec<f64> {
        let mut ln_ratios = parameters[self.logs.models..][self.logs.classes_of(part)].to_vec();
        // The first class's ratio to itself is 1, and its place holds the returns.
        ln_ratios[0] = 0.0;
        let ln_total = ln_ratios
            .iter()
            .copied()
            .fold(f64::NEG_INFINITY, ln_add_exp);
        ln_ratios
            .iter()
            .map(|ln_ratio| (ln_ratio - ln_total).exp())
            .collect()
    }

    /// What each run's tokens add to its log score.
    fn effects(&self, parameters: &[f64]) -> Vec<f64> {
        let mut effects = vec![0.0; self.logs.runs.len()];
        for &part in self.logs.parts() {
            let returns = parameters[self.returns_position(part)];
            let weights = self.weights(parameters, part);
            let substitution = match self.substitution(part) {
                Substitution::Held(value) => value,
                Substitution::Free { position } => parameters[position],
            };
            let base_position = self.base_position().filter(|_| part == Part::FineTuning);
            for (effect, run) in effects.iter_mut().zip(&self.logs.runs) {
                let ln_tokens = run.ln_tokens[self.logs.classes_of(part)].iter().copied();
                let mut ln_input =
                    ln_power_mean(weights.iter().copied().zip(ln_tokens), substitution);
                if let Some(position) = base_position {
                    ln_input = ln_add_exp(parameters[position], ln_input);
                }
                *effect += returns * ln_input;
            }
        }
        effects
    }

    fn residuals(&self, parameters: &[f64]) -> Vec<f64> {
        let runs = self.logs.runs.iter().zip(self.effects(parameters));
        runs.map(|(run, effect)| run.ln_score - parameters[run.model] - effect)
            .collect()
    }
}

/// Turns the regression's `effects` of one mix's classes into the curve's parameters for it: the
/// returns are the sum of the effects that have this `sign`, and the weights are their shares.
fn effects_to_mix(effects: &mut [f64], sign: f64) {
    let of_this_sign = effects.iter().map(|effect| (sign * effect).max(0.0));
    let returns = of_this_sign.sum::<f64>().max(LEAST_STARTING_RETURNS);
    for effect in effects.iter_mut() {
        *effect = (sign * *effect / returns).max(LEAST_STARTING_WEIGHT).ln();
    }
    let ln_first_weight = effects[0];
    for ln_weight in &mut effects[1..] {
        *ln_weight -= ln_first_weight;
    }
    effects[0] = sign * returns;
}
