//! Distributions of buyers, and task profiles.

use serde::{Deserialize, Serialize};
use tokenmenu_solver::buyers::{self, Profile};
use tokenmenu_solver::technology::ReturnsToScale;
use utoipa::ToSchema;

use super::fields::{each, one};
use crate::format::{Problem, json};
use crate::runtime::{Limits, at_most};

/// The distribution of the aggregate type θ ≥ 0, in money. It has exactly one key.
///
/// Weights are normalised. A `max` on an unbounded family truncates it and renormalises.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Buyers {
    Uniform(Uniform),
    Beta(Beta),
    Lognormal(Lognormal),
    Exponential(Exponential),
    Pareto(Pareto),
    Histogram(Histogram),
    Mixture(Mixture),
    Points(Points),
    /// Task profiles, each turned into its aggregate type.
    Profiles(Vec<TypeProfile>),
}

/// Types spread evenly over a range.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Uniform {
    #[schema(minimum = 0)]
    min: f64,
    #[schema(exclusive_minimum = 0)]
    max: f64,
}

/// A beta distribution stretched over a range.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Beta {
    #[schema(exclusive_minimum = 0)]
    alpha: f64,
    #[schema(exclusive_minimum = 0)]
    beta: f64,
    #[serde(default)]
    #[schema(default = 0, minimum = 0)]
    min: f64,
    #[serde(default = "one")]
    #[schema(default = 1, exclusive_minimum = 0)]
    max: f64,
}

/// ln θ is normal with mean `mu` and standard deviation `sigma`.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lognormal {
    pub(crate) mu: f64,
    #[schema(exclusive_minimum = 0)]
    pub(crate) sigma: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max: Option<f64>,
}

/// The share of buyers above θ is exp(−θ/mean).
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Exponential {
    #[schema(exclusive_minimum = 0)]
    mean: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<f64>,
}

/// The share of buyers above θ is (min/θ)^alpha. Without `max`, alpha must exceed 1/(1−σ−σ̂).
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Pareto {
    #[schema(exclusive_minimum = 0)]
    min: f64,
    #[schema(exclusive_minimum = 0)]
    alpha: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<f64>,
}

/// Uniform within each bin.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Histogram {
    /// Rising, and one more than `weights`.
    pub(crate) edges: Vec<f64>,
    /// Each bin's weight. A bin may be empty.
    pub(crate) weights: Vec<f64>,
}

/// A mixture of continuous distributions.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mixture {
    #[schema(min_items = 1)]
    pub(crate) components: Vec<MixtureComponent>,
}

/// One part of a mixture.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MixtureComponent {
    #[schema(minimum = 0)]
    pub(crate) weight: f64,
    #[schema(no_recursion)]
    pub(crate) buyers: Buyers,
}

/// Finitely many types, in any order and with repeats.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Points {
    #[schema(min_items = 1)]
    #[serde(deserialize_with = "json::numbers")]
    pub(crate) values: Vec<f64>,
    /// One for each value; equal by default.
    #[serde(default, deserialize_with = "json::optional_numbers")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) weights: Option<Vec<f64>>,
}

/// One kind of buyer, task by task.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TypeProfile {
    /// A label, returned as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) id: Option<String>,
    /// What a unit of quality is worth on each task.
    #[schema(min_items = 1)]
    pub(crate) values: Vec<f64>,
    /// The tasks' measure, normalised to sum to 1; equal by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) weights: Option<Vec<f64>>,
    /// This profile's weight among the buyers. Give it for all profiles or for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0)]
    pub(crate) share: Option<f64>,
}

impl TypeProfile {
    /// Validates the `profiles` field of the object at hand, and gives each profile's weight among
    /// the buyers.
    pub(crate) fn build_all(
        profiles: Vec<Self>,
        limits: &Limits,
    ) -> Result<Vec<(Profile, f64)>, Problem> {
        if profiles.is_empty() {
            return Err(Problem::invalid(
                "/profiles",
                "is empty; list at least one profile",
            ));
        }
        at_most(
            limits.points,
            profiles.iter().map(|profile| profile.values.len()).sum(),
            "tasks",
            "/profiles",
        )?;
        let weighted = profiles.iter().any(|profile| profile.share.is_some());
        let built = each(profiles, "/profiles", |profile| {
            let built = Profile::new(profile.values, profile.weights)?;
            Ok((built, checked_share(profile.share, weighted)?))
        })?;
        if built.iter().all(|(_, share)| *share == 0.0) {
            return Err(Problem::invalid(
                "/profiles/0/share",
                "every share is 0; make at least one positive",
            ));
        }
        Ok(built)
    }
}

/// A profile's weight among the buyers. `weighted` says whether any profile gives one.
fn checked_share(share: Option<f64>, weighted: bool) -> Result<f64, Problem> {
    let detail = match share {
        Some(share) if share < 0.0 => format!("must be 0 or more, but is {share:?}"),
        Some(share) => return Ok(share),
        None if weighted => "is missing; give a share for every profile, or for none".to_owned(),
        None => return Ok(1.0),
    };
    Err(Problem::invalid("/share", detail))
}

impl Buyers {
    /// The solver's buyers. `returns` turns profiles into types.
    pub(crate) fn build(
        self,
        returns: ReturnsToScale,
        limits: &Limits,
    ) -> Result<buyers::Buyers, Problem> {
        use buyers::Buyers as Solver;
        let (key, built) = match self {
            Self::Uniform(given) => ("/uniform", Solver::uniform(given.min, given.max)),
            Self::Beta(given) => (
                "/beta",
                Solver::beta(given.alpha, given.beta, given.min, given.max),
            ),
            Self::Lognormal(given) => (
                "/lognormal",
                Solver::lognormal(given.mu, given.sigma, given.max),
            ),
            Self::Exponential(given) => {
                ("/exponential", Solver::exponential(given.mean, given.max))
            }
            Self::Pareto(given) => ("/pareto", Solver::pareto(given.min, given.alpha, given.max)),
            Self::Histogram(given) => {
                at_most(
                    limits.points,
                    given.weights.len(),
                    "bins",
                    "/histogram/weights",
                )?;
                ("/histogram", Solver::histogram(given.edges, given.weights))
            }
            Self::Mixture(given) => {
                at_most(
                    limits.components,
                    given.size(),
                    "components in all",
                    "/mixture/components",
                )?;
                let parts = each(given.components, "/mixture/components", |part| {
                    let buyers = part.buyers.build(returns, limits);
                    let buyers = buyers.map_err(|problem| problem.under("/buyers"))?;
                    Ok((part.weight, buyers))
                })?;
                ("/mixture", Solver::mixture(parts))
            }
            Self::Points(given) => {
                at_most(
                    limits.points,
                    given.values.len(),
                    "points",
                    "/points/values",
                )?;
                ("/points", Solver::points(given.values, given.weights))
            }
            Self::Profiles(profiles) => {
                let profiles = TypeProfile::build_all(profiles, limits)?;
                let (types, shares) = profiles
                    .iter()
                    .map(|(profile, share)| (profile.aggregate_type(returns), *share))
                    .unzip();
                ("/profiles", Solver::points(types, Some(shares)))
            }
        };
        Ok(built.map_err(|error| error.under(key))?)
    }
}

impl Mixture {
    /// Its components, those of nested mixtures included.
    fn size(&self) -> usize {
        let mut size = self.components.len();
        for part in &self.components {
            if let Buyers::Mixture(inner) = &part.buyers {
                size += inner.size();
            }
        }
        size
    }
}
