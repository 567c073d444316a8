//! The measurements in logs, and the plain regression that gives the curve its start.

use std::ops::Range;

use super::Runs;
use crate::estimation::least_squares::Fit;
use crate::{Interrupt, Result};

/// One of the two mixes of a technology.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Inference,
    FineTuning,
}

impl Part {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Inference => "inference",
            Self::FineTuning => "fine-tuning",
        }
    }
}

pub(super) struct LogRun {
    pub(super) model: usize,
    /// −∞ for a class that is not used.
    pub(super) ln_tokens: Vec<f64>,
    pub(super) ln_score: f64,
}

pub(super) struct Logs {
    pub(super) models: usize,
    pub(super) classes: usize,
    inference_classes: usize,
    pub(super) runs: Vec<LogRun>,
    /// If some run has no fine-tuning tokens, a first guess at the log of the base: the least
    /// amount that any other has.
    pub(super) ln_base: Option<f64>,
}

impl Logs {
    pub(super) fn new(data: &Runs) -> Self {
        let runs: Vec<LogRun> = data
            .runs
            .iter()
            .map(|run| LogRun {
                model: run.model,
                ln_tokens: run.tokens.iter().map(|amount| amount.ln()).collect(),
                ln_score: run.score.ln(),
            })
            .collect();
        let ln_tuning = runs
            .iter()
            .flat_map(|run| &run.ln_tokens[data.inference_classes..]);
        let (used, unused): (Vec<f64>, Vec<f64>) = ln_tuning.partition(|ln| ln.is_finite());
        let least = used.into_iter().reduce(f64::min).unwrap_or(0.0);
        Self {
            models: data.models,
            classes: data.classes.len(),
            inference_classes: data.inference_classes,
            runs,
            ln_base: (!unused.is_empty()).then_some(least),
        }
    }

    /// The parts that have classes.
    pub(super) fn parts(&self) -> &'static [Part] {
        if self.classes > self.inference_classes {
            &[Part::Inference, Part::FineTuning]
        } else {
            &[Part::Inference]
        }
    }

    /// The positions of the classes of `part`.
    pub(super) fn classes_of(&self, part: Part) -> Range<usize> {
        match part {
            Part::Inference => 0..self.inference_classes,
            Part::FineTuning => self.inference_classes..self.classes,
        }
    }

    /// The regression of log score on each model and each class's log tokens, whose signs are free.
    /// Its parameters are the models' constants, then the classes' effects.
    pub(super) fn regression(&self, interrupt: &Interrupt) -> Result<Fit> {
        let start = vec![0.0; self.models + self.classes];
        Fit::new(
            |parameters| self.regression_residuals(parameters),
            start,
            interrupt,
        )
    }

    fn regression_residuals(&self, parameters: &[f64]) -> Vec<f64> {
        let (constants, effects) = parameters.split_at(self.models);
        // No tokens have no log, so they count as a little less than the least that any run has.
        let ln_none = self.ln_base.unwrap_or(0.0) - 1.0;
        let mut residuals = Vec::with_capacity(self.runs.len());
        for run in &self.runs {
            let amounts = run
                .ln_tokens
                .iter()
                .map(|&ln| if ln.is_finite() { ln } else { ln_none });
            let from_tokens: f64 = amounts.zip(effects).map(|(ln, effect)| ln * effect).sum();
            residuals.push(run.ln_score - constants[run.model] - from_tokens);
        }
        residuals
    }

    /// Each model's mean of `figures`, which has one for each run.
    pub(super) fn means_by_model(&self, figures: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.models];
        let mut counts = vec![0.0_f64; self.models];
        for (run, figure) in self.runs.iter().zip(figures) {
            sums[run.model] += figure;
            counts[run.model] += 1.0;
        }
        sums.iter()
            .zip(counts)
            .map(|(sum, count)| sum / count.max(1.0))
            .collect()
    }

    /// The sum of squares of the log scores about their own model's mean.
    pub(super) fn variation(&self) -> f64 {
        let means = self.means_by_model(self.runs.iter().map(|run| run.ln_score));
        self.runs
            .iter()
            .map(|run| (run.ln_score - means[run.model]).powi(2))
            .sum()
    }
}
