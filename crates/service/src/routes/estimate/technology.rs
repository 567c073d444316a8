use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::estimation::{MixFit, Run, Runs, TechnologyFit};
use utoipa::ToSchema;

use super::{Estimate, EstimateVerdict, GoodnessOfFit};
use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::{Limits, at_most};
use crate::wire::{self, PerClass};

/// Scores at several token budgets.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"observations": [
    {"tokens": {"input": 1000, "output": 200}, "score": 20.9},
    {"tokens": {"input": 1000, "output": 800}, "score": 27.9},
    {"tokens": {"input": 4000, "output": 200}, "score": 24.3},
    {"tokens": {"input": 4000, "output": 3200}, "score": 41.8},
    {"tokens": {"input": 16000, "output": 800}, "score": 36.4},
    {"tokens": {"input": 16000, "output": 3200}, "score": 48.6}
]}))]
pub(crate) struct TechnologyRequest {
    /// One for each run. All have the same token classes.
    #[schema(min_items = 1)]
    observations: Vec<ScoredRun>,
    /// The classes that are fine-tuning tokens. The others are inference tokens.
    #[serde(default)]
    fine_tuning_classes: Vec<String>,
    /// Holds ρ among the inference classes at this value. By default it is estimated where the data
    /// allow.
    #[schema(exclusive_maximum = 1)]
    substitution: Option<f64>,
}

/// One measurement.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ScoredRun {
    /// Each model gets a multiplier of its own, so that only differences within a model measure the
    /// returns.
    model: Option<String>,
    /// The amount of each class.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: PerClass,
    /// The quality reached, on a scale on which twice the score is worth twice as much.
    #[schema(exclusive_minimum = 0)]
    score: f64,
}

/// Every estimate is null where the data do not identify it.
#[derive(Serialize, ToSchema)]
struct TechnologyResponse {
    verdict: EstimateVerdict,
    /// σ.
    #[schema(required)]
    returns_to_scale: Option<Estimate>,
    inference: EstimatedMix,
    /// Null without `fine_tuning_classes`.
    #[schema(required)]
    fine_tuning: Option<EstimatedFineTuning>,
    /// In the order of their first observations.
    models: Vec<EstimatedModel>,
    /// Of the differences within each model.
    fit: GoodnessOfFit,
    /// The verdict and every caveat, in plain words.
    findings: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct EstimatedMix {
    classes: Vec<EstimatedClass>,
    /// ρ. Where it is null the fit holds it at the given value, or at 0.
    #[schema(required)]
    substitution: Option<Estimate>,
}

#[derive(Serialize, ToSchema)]
struct EstimatedClass {
    name: String,
    #[schema(required)]
    weight: Option<Estimate>,
}

#[derive(Serialize, ToSchema)]
struct EstimatedFineTuning {
    /// σ̂.
    #[schema(required)]
    returns: Option<Estimate>,
    /// It is estimated if some run has no fine-tuning tokens, and otherwise held at 0.
    #[schema(required)]
    base: Option<Estimate>,
    #[serde(flatten)]
    mix: EstimatedMix,
}

#[derive(Serialize, ToSchema)]
struct EstimatedModel {
    /// Null for the observations that name none.
    #[schema(required)]
    name: Option<String>,
    /// In units of the score.
    #[schema(required)]
    quality_multiplier: Option<Estimate>,
}

impl EstimatedMix {
    fn new(fit: &MixFit, names: &[String]) -> Self {
        let classes = names
            .iter()
            .zip(&fit.weights)
            .map(|(name, weight)| EstimatedClass {
                name: name.clone(),
                weight: weight.map(Estimate::from),
            });
        Self {
            classes: classes.collect(),
            substitution: fit.substitution.map(Estimate::from),
        }
    }
}

/// Estimate a model's technology
///
/// Fits returns to scale, class weights, substitution and fine-tuning to scores at several token
/// budgets, by non-linear least squares, with 95% intervals. It says which values the data cannot
/// identify, and when they contradict the model.
#[utoipa::path(post, path = "/v1/estimate/technology", tag = "Estimation",
    request_body = TechnologyRequest,
    responses(
        (status = 200, description = "The estimates and their verdict.", body = TechnologyResponse),
    ))]
pub(crate) async fn post_estimate_technology(
    State(state): State<AppState>,
    Json(request): Json<TechnologyRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| technology(request, limits, interrupt))
        .await
}

fn technology(
    request: TechnologyRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<TechnologyResponse, Problem> {
    at_most(
        limits.points,
        request.observations.len(),
        "observations",
        "/observations",
    )?;
    let names = class_names(&request, limits)?;
    let (tuning, inference): (Vec<_>, Vec<_>) = names
        .iter()
        .cloned()
        .partition(|name| request.fine_tuning_classes.contains(name));
    let classes = [&inference[..], &tuning].concat();

    let mut models: Vec<Option<String>> = Vec::new();
    let runs = wire::each(request.observations, "/observations", |run| {
        if !run.tokens.keys().eq(&names) {
            return Err(Problem::invalid(
                "/tokens",
                format!(
                    "must have the first observation's classes: `{}`",
                    names.join("`, `")
                ),
            ));
        }
        Ok(Run {
            model: model_number(run.model, &mut models, limits)?,
            tokens: classes.iter().map(|class| run.tokens[class]).collect(),
            score: run.score,
        })
    })?;
    let data = Runs {
        classes,
        inference_classes: inference.len(),
        models: models.len(),
        runs,
    };
    let fit = TechnologyFit::new(&data, request.substitution, interrupt)?;

    let models = models
        .into_iter()
        .zip(fit.multipliers)
        .map(|(name, multiplier)| EstimatedModel {
            name,
            quality_multiplier: multiplier.map(Estimate::from),
        });
    Ok(TechnologyResponse {
        verdict: fit.verdict.into(),
        returns_to_scale: fit.inference.returns.map(Estimate::from),
        inference: EstimatedMix::new(&fit.inference, &inference),
        fine_tuning: fit.fine_tuning.map(|mix| EstimatedFineTuning {
            returns: mix.returns.map(Estimate::from),
            base: fit.base.map(Estimate::from),
            mix: EstimatedMix::new(&mix, &tuning),
        }),
        models: models.collect(),
        fit: fit.goodness.into(),
        findings: fit.findings,
    })
}

/// The first observation's token classes, which must include the fine-tuning ones.
fn class_names(request: &TechnologyRequest, limits: &Limits) -> Result<Vec<String>, Problem> {
    let names: Vec<String> = request
        .observations
        .iter()
        .take(1)
        .flat_map(|run| run.tokens.keys().cloned())
        .collect();
    at_most(
        limits.classes,
        names.len(),
        "classes",
        "/observations/0/tokens",
    )?;
    if let Some(i) = request
        .fine_tuning_classes
        .iter()
        .position(|name| !names.contains(name))
    {
        return Err(Problem::invalid(
            format!("/fine_tuning_classes/{i}"),
            "is not a class in the observations' `tokens`; check its spelling",
        ));
    }
    Ok(names)
}

/// The place of `name` among the models `seen` so far. A new one is added.
fn model_number(
    name: Option<String>,
    seen: &mut Vec<Option<String>>,
    limits: &Limits,
) -> Result<usize, Problem> {
    if let Some(number) = seen.iter().position(|known| *known == name) {
        return Ok(number);
    }
    seen.push(name);
    at_most(limits.models, seen.len(), "models", "/model")?;
    Ok(seen.len() - 1)
}
