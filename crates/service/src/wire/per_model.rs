use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use tokenmenu_solver::technology::Model;

use super::{PerClass, per_class};
use crate::format::{Problem, pointer_step};
use crate::runtime::{Limits, at_most};

/// A figure for each token class of each model, by name.
pub(crate) type PerModel = BTreeMap<String, PerClass>;

/// The figures of the field at `pointer`, by model and in the order of its classes. `refusal` says why one is wrong.
pub(crate) fn in_class_order(
    figures: &PerModel,
    models: &[Model],
    pointer: &str,
    refusal: impl Fn(f64) -> Option<String>,
) -> Result<Vec<Vec<Option<f64>>>, Problem> {
    let mut ordered: Vec<Vec<_>> = models
        .iter()
        .map(|model| vec![None; model.classes().count()])
        .collect();
    for (name, classes) in figures {
        let pointer = format!("{pointer}/{}", pointer_step(name));
        let i = position(models.iter().map(Model::name), name, "model")
            .map_err(|detail| Problem::invalid(&pointer, detail))?;
        for (class, &figure) in classes {
            let found = if ordered[i].is_empty() {
                Err(
                    "a `cost_index` model has no token classes; give the model by its classes"
                        .to_owned(),
                )
            } else {
                position(
                    models[i].classes().map(|class| class.name.as_str()),
                    class,
                    "class of this model",
                )
            };
            let checked = found.and_then(|j| refusal(figure).map_or(Ok(j), Err));
            let j = checked.map_err(|detail| {
                Problem::invalid(format!("{pointer}/{}", pointer_step(class)), detail)
            })?;
            ordered[i][j] = Some(figure);
        }
    }
    Ok(ordered)
}

fn position<'a>(
    names: impl Iterator<Item = &'a str>,
    name: &str,
    thing: &str,
) -> Result<usize, String> {
    let names: Vec<&str> = names.collect();
    let unknown = || {
        format!(
            "no {thing} has this name; use one of `{}`",
            names.join("`, `")
        )
    };
    names
        .iter()
        .position(|known| *known == name)
        .ok_or_else(unknown)
}

/// A task's share of a model's inference tokens. It is written as a map, without holding one for each of many tasks.
#[derive(Clone, Default)]
pub(crate) struct TaskTokens {
    totals: Arc<PerClass>,
    share: f64,
}

impl TaskTokens {
    /// All of the inference tokens among `tokens`, which follow the order of the model's classes.
    pub(crate) fn all(model: &Model, tokens: &[f64]) -> Self {
        Self {
            totals: Arc::new(per_class(
                model,
                tokens[..model.inference_classes()].iter().copied(),
            )),
            share: 1.0,
        }
    }

    pub(crate) fn share(&self, share: f64) -> Self {
        Self {
            totals: Arc::clone(&self.totals),
            share,
        }
    }

    /// Refuses so many `tasks` on these `models` that the answer would dwarf the request.
    pub(crate) fn check_size(
        tasks: usize,
        models: &[Model],
        pointer: &str,
        limits: &Limits,
    ) -> Result<(), Problem> {
        // A long name is written once for each task, so it counts as several classes.
        let width = |model: &Model| {
            let classes = model.classes().take(model.inference_classes());
            model.name().len() / 32
                + classes
                    .map(|class| 1 + class.name.len() / 32)
                    .sum::<usize>()
        };
        let amounts = tasks.saturating_mul(models.iter().map(width).max().unwrap_or(0));
        at_most(
            limits.points.saturating_mul(4),
            amounts,
            "token amounts (tasks times classes)",
            pointer,
        )
    }
}

impl Serialize for TaskTokens {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.totals
                .iter()
                .map(|(class, total)| (class, total * self.share)),
        )
    }
}
