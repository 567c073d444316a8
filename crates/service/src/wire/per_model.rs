//! Figures by model and token class.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use tokenmenu_solver::technology::Model;

use super::{PerClass, per_class};
use crate::format::{Problem, pointer_step};
use crate::runtime::{Limits, at_most};

/// An answer may hold this many token amounts for each point that a request may hold.
const AMOUNTS_PER_POINT: usize = 4;
/// A name is written once for each task, so this much of one counts as a further amount.
const NAME_BYTES_PER_AMOUNT: usize = 32;

/// A figure for each token class of each model, by name.
pub(crate) type PerModel = BTreeMap<String, PerClass>;

/// The figures of the field at `pointer`, by model and in the order of its classes. `refusal` says
/// why one is wrong.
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
        let model = position(models.iter().map(Model::name), name, "model")
            .map_err(|detail| Problem::invalid(&pointer, detail))?;
        for (name, &figure) in classes {
            let pointer = format!("{pointer}/{}", pointer_step(name));
            let class = class_position(&models[model], name)
                .map_err(|detail| Problem::invalid(&pointer, detail))?;
            if let Some(detail) = refusal(figure) {
                return Err(Problem::invalid(pointer, detail));
            }
            ordered[model][class] = Some(figure);
        }
    }
    Ok(ordered)
}

fn class_position(model: &Model, name: &str) -> Result<usize, String> {
    if model.classes().next().is_none() {
        let detail = "a `cost_index` model has no token classes; give the model by its classes";
        return Err(detail.to_owned());
    }
    let names = model.classes().map(|class| class.name.as_str());
    position(names, name, "class of this model")
}

fn position<'a>(
    names: impl Iterator<Item = &'a str>,
    name: &str,
    thing: &str,
) -> Result<usize, String> {
    let names: Vec<&str> = names.collect();
    let found = names.iter().position(|known| *known == name);
    found.ok_or_else(|| {
        let known = names.join("`, `");
        format!("no {thing} has this name; use one of `{known}`")
    })
}

/// A task's share of a model's inference tokens. It is written as a map, without holding one for
/// each of many tasks.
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
        let amounts = tasks.saturating_mul(models.iter().map(amounts_per_task).max().unwrap_or(0));
        at_most(
            limits.points.saturating_mul(AMOUNTS_PER_POINT),
            amounts,
            "token amounts (tasks times classes)",
            pointer,
        )
    }
}

/// How many amounts one task on `model` is counted as.
fn amounts_per_task(model: &Model) -> usize {
    let mut amounts = model.name().len() / NAME_BYTES_PER_AMOUNT;
    for class in model.classes().take(model.inference_classes()) {
        amounts += 1 + class.name.len() / NAME_BYTES_PER_AMOUNT;
    }
    amounts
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
