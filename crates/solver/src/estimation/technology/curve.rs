//! The score curve, and where each of its parameters sits in the list that the optimiser moves.
//!
//! The list holds each model's log multiplier; then for each mix its returns, and the log of each later class's weight
//! over the first's; then the log of the base and the substitutions, where those are free.

use std::ops::Range;

use super::{MixFit, Runs};
use crate::estimation::Estimate;
use crate::estimation::least_squares::Fit;
use crate::numeric::{ln_add_exp, ln_power_mean};
use crate::{Interrupt, Result};

/// The measurements in logs.
pub(super) struct Logs {
    models: usize,
    /// The positions of the inference classes and of the fine-tuning classes.
    parts: [Range<usize>; 2],
    /// Each run's model, log tokens and log score.
    runs: Vec<(usize, Vec<f64>, f64)>,
    /// If some run has no fine-tuning tokens, a first guess at the log of the base.
    ln_base: Option<f64>,
}

impl Logs {
    pub(super) fn new(data: &Runs) -> Self {
        let runs = data.runs.iter().map(|run| {
            (
                run.model,
                run.tokens.iter().map(|x| x.ln()).collect(),
                run.score.ln(),
            )
        });
        let runs: Vec<(usize, Vec<f64>, f64)> = runs.collect();
        let tuning = runs
            .iter()
            .flat_map(|run| &run.1[data.inference_classes..])
            .copied();
        let least = tuning
            .clone()
            .filter(|x| x.is_finite())
            .reduce(f64::min)
            .unwrap_or(0.0);
        let ln_base = tuning.clone().any(f64::is_infinite).then_some(least);
        let parts = [
            0..data.inference_classes,
            data.inference_classes..data.classes.len(),
        ];
        Self {
            models: data.models,
            parts,
            runs,
            ln_base,
        }
    }

    /// The regression of log score on each model and each class's log tokens, whose signs are free.
    pub(super) fn unconstrained(&self, interrupt: &Interrupt) -> Result<Fit> {
        let residuals = |p: &[f64]| {
            let floored = |x: f64| {
                if x.is_finite() {
                    x
                } else {
                    self.ln_base.unwrap_or(0.0) - 1.0
                }
            };
            let effect = |tokens: &[f64]| {
                tokens
                    .iter()
                    .zip(&p[self.models..])
                    .map(|(&x, b)| floored(x) * b)
                    .sum::<f64>()
            };
            self.runs
                .iter()
                .map(|(model, tokens, score)| score - p[*model] - effect(tokens))
                .collect()
        };
        Fit::new(
            residuals,
            vec![0.0; self.models + self.parts[1].end],
            interrupt,
        )
    }

    /// Each model's mean of `figures`, which has one for each run.
    fn means(&self, figures: &[f64]) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); self.models];
        for (run, figure) in self.runs.iter().zip(figures) {
            sums[run.0] = (sums[run.0].0 + figure, sums[run.0].1 + 1.0);
        }
        sums.into_iter()
            .map(|(sum, count): (f64, f64)| sum / count.max(1.0))
            .collect()
    }

    /// The sum of squares of the log scores about their own model's mean.
    pub(super) fn variation(&self) -> f64 {
        let means = self.means(&self.runs.iter().map(|run| run.2).collect::<Vec<_>>());
        self.runs
            .iter()
            .map(|run| (run.2 - means[run.0]).powi(2))
            .sum()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Curve<'a> {
    logs: &'a Logs,
    /// Each mix's substitution while it is held.
    held: [f64; 2],
    /// Its position once it is free.
    free: [Option<usize>; 2],
    size: usize,
}

impl<'a> Curve<'a> {
    pub(super) fn new(logs: &'a Logs, substitution: f64) -> Self {
        let size = logs.models + logs.parts[1].end + usize::from(logs.ln_base.is_some());
        Self {
            logs,
            held: [substitution, 0.0],
            free: [None; 2],
            size,
        }
    }

    /// The curve with the substitution of mix `part` as a new last parameter, if that mix has several classes.
    pub(super) fn freeing(mut self, part: usize) -> Option<(Self, usize)> {
        self.free[part] = Some(self.size);
        (self.logs.parts[part].len() > 1).then_some((
            Self {
                size: self.size + 1,
                ..self
            },
            self.size,
        ))
    }

    pub(super) fn is_tuned(&self) -> bool {
        !self.logs.parts[1].is_empty()
    }

    pub(super) fn returns_positions(&self) -> impl Iterator<Item = usize> {
        self.logs
            .parts
            .iter()
            .filter(|part| !part.is_empty())
            .map(|part| self.logs.models + part.start)
    }

    pub(super) fn base_position(&self) -> Option<usize> {
        self.logs
            .ln_base
            .map(|_| self.logs.models + self.logs.parts[1].end)
    }

    /// The better of two fits, started from the classes that help and from those that hurt in `unconstrained`.
    pub(super) fn first_fit(&self, unconstrained: &Fit, interrupt: &Interrupt) -> Result<Fit> {
        let [rising, falling] = [1.0, -1.0].map(|sign: f64| {
            let mut start = unconstrained.parameters.clone();
            for ((part, position), sign) in self
                .logs
                .parts
                .iter()
                .zip(self.returns_positions())
                .zip([sign, 1.0])
            {
                let effects = &mut start[position..position + part.len()];
                let returns = effects
                    .iter()
                    .map(|effect| (sign * effect).max(0.0))
                    .sum::<f64>()
                    .max(0.01);
                let ln_weight = |effect: f64| (sign * effect / returns).max(0.02).ln();
                let first = ln_weight(effects[0]);
                effects
                    .iter_mut()
                    .for_each(|effect| *effect = ln_weight(*effect) - first);
                effects[0] = sign * returns;
            }
            start.extend(self.logs.ln_base);
            // Each multiplier starts at its best, so that the first steps go to the shape.
            for (model, mean) in self
                .logs
                .means(&self.residuals(&start))
                .into_iter()
                .enumerate()
            {
                start[model] += mean;
            }
            self.fit(start, interrupt)
        });
        let (rising, falling) = (rising?, falling?);
        Ok(if falling.misfit() < 0.999 * rising.misfit() {
            falling
        } else {
            rising
        })
    }

    pub(super) fn fit(&self, start: Vec<f64>, interrupt: &Interrupt) -> Result<Fit> {
        Fit::new(|p| self.residuals(p), start, interrupt)
    }

    /// The coefficient on the square of the tokens' fitted effect, which is 0 for a power law (Ramsey's RESET).
    pub(super) fn bend(
        &self,
        fit: &Fit,
        risk: f64,
        interrupt: &Interrupt,
    ) -> Result<Option<Estimate>> {
        let effects = self.effects(&fit.parameters);
        let mean = effects.iter().sum::<f64>() / effects.len() as f64;
        let residuals = |p: &[f64]| {
            let plain = self.residuals(p).into_iter().zip(&effects);
            plain
                .map(|(residual, effect)| residual - p[self.size] * (effect - mean).powi(2))
                .collect()
        };
        let bent = Fit::new(residuals, [&fit.parameters[..], &[0.0]].concat(), interrupt)?;
        Ok(bent
            .estimate(bent.parameters[self.size], &[(self.size, 1.0)], risk)
            .filter(|_| bent.converged))
    }

    pub(super) fn mix_fit(&self, fit: &Fit, part: usize) -> MixFit {
        let position = self.logs.models + self.logs.parts[part].start;
        let weights = self.weights(&fit.parameters, part);
        // The interval is that of the weight's log odds, so that it stays between 0 and 1.
        let weight = |j: usize| {
            let rest: f64 = weights
                .iter()
                .enumerate()
                .filter(|other| other.0 != j)
                .map(|other| other.1)
                .sum();
            if weights.len() == 1 {
                return Some(Estimate {
                    value: 1.0,
                    interval: Some((1.0, 1.0)),
                });
            }
            let slope = |k: usize| (position + k, if k == j { 1.0 } else { -weights[k] / rest });
            let odds = fit.estimate(
                (weights[j] / rest).ln(),
                &(1..weights.len()).map(slope).collect::<Vec<_>>(),
                0.05,
            )?;
            Some(odds.map(|ln_odds| (1.0 + (-ln_odds).exp()).recip()))
        };
        MixFit {
            returns: fit.sum([position]),
            weights: (0..weights.len()).map(weight).collect(),
            substitution: self.free[part].and_then(|i| fit.sum([i])),
        }
    }

    fn weights(&self, p: &[f64], part: usize) -> Vec<f64> {
        let mut logs = p[self.logs.models..][self.logs.parts[part].clone()].to_vec();
        logs[0] = 0.0;
        let total = logs.iter().copied().fold(f64::NEG_INFINITY, ln_add_exp);
        logs.into_iter().map(|log| (log - total).exp()).collect()
    }

    /// What each run's tokens add to its log score.
    fn effects(&self, p: &[f64]) -> Vec<f64> {
        let mut effects = vec![0.0; self.logs.runs.len()];
        for (part, position) in self.returns_positions().enumerate() {
            let (weights, substitution) = (
                self.weights(p, part),
                self.free[part].map_or(self.held[part], |i| p[i]),
            );
            let ln_base = self.base_position().filter(|_| part == 1).map(|i| p[i]);
            for (effect, run) in effects.iter_mut().zip(&self.logs.runs) {
                let tokens = run.1[self.logs.parts[part].clone()].iter().copied();
                let ln_mix = ln_power_mean(weights.iter().copied().zip(tokens), substitution);
                *effect +=
                    p[position] * ln_base.map_or(ln_mix, |ln_base| ln_add_exp(ln_base, ln_mix));
            }
        }
        effects
    }

    fn residuals(&self, p: &[f64]) -> Vec<f64> {
        self.effects(p)
            .into_iter()
            .zip(&self.logs.runs)
            .map(|(effect, run)| run.2 - p[run.0] - effect)
            .collect()
    }
}
