//! The measurements, and what makes them usable.

use crate::{Error, Result, check};

/// The Jacobian has one entry for each observation and parameter.
const MOST_ENTRIES: usize = 20_000_000;
/// Besides one for each model and class, a fit may have a base, two substitutions and a bend.
const FURTHER_PARAMETERS: usize = 4;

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

impl Runs {
    /// The checks on the list as a whole.
    pub(super) fn check_shape(&self) -> Result<()> {
        check::require(!self.runs.is_empty(), "/observations", || {
            "is empty; give each run's tokens and score".into()
        })?;
        let has_inference = (1..=self.classes.len()).contains(&self.inference_classes);
        check::require(has_inference, "/observations/0/tokens", || {
            "has no inference class; give at least one class that is not for fine-tuning".into()
        })?;
        let parameters = self.models + self.classes.len() + FURTHER_PARAMETERS;
        check::require(
            self.runs.len() * parameters <= MOST_ENTRIES,
            "/observations",
            || {
                "has too many runs for this many models and classes; average the runs that have \
                 the same tokens"
                    .into()
            },
        )
    }

    pub(super) fn check_each_run(&self) -> Result<()> {
        for (i, run) in self.runs.iter().enumerate() {
            self.check_run(run)
                .map_err(|error| error.under(format_args!("/observations/{i}")))?;
        }
        Ok(())
    }

    fn check_run(&self, run: &Run) -> Result<()> {
        check::require(run.model < self.models, "/model", || {
            "is not one of the models".into()
        })?;
        check::require(run.tokens.len() == self.classes.len(), "/tokens", || {
            "needs one amount for each class".into()
        })?;
        check::require(run.score > 0.0 && run.score.is_finite(), "/score", || {
            format!(
                "must be above 0, since the fit is in logs, but is {:?}; leave this run out",
                run.score
            )
        })?;

        let (inference, tuning) = run.tokens.split_at(self.inference_classes);
        let is_untuned = tuning.iter().all(|&amount| amount == 0.0);
        let in_use = if is_untuned { inference } else { &run.tokens };
        let Some(bad) = in_use
            .iter()
            .position(|&amount| !(amount > 0.0 && amount.is_finite()))
        else {
            return Ok(());
        };
        let detail = format!(
            "`{}` must be above 0; leave this run out, or merge the class with another. Only the \
             fine-tuning classes may be 0, and only all together",
            self.classes[bad]
        );
        Err(Error::invalid("/tokens", detail))
    }
}
