//! Several token classes combined into one input.

use crate::numeric::ln_power_mean;
use crate::{Error, Result, check};

/// One kind of token, such as input or output.
#[derive(Clone, Debug, PartialEq)]
pub struct TokenClass {
    /// Unique within a model.
    pub name: String,
    /// What one token costs the seller, c.
    pub cost: f64,
    /// Its weight in the mix, α.
    pub weight: f64,
}

/// mix(x) = (Σ weight·x^ρ)^(1/ρ), with weights that sum to 1. ρ = 0 is Cobb–Douglas.
#[derive(Clone, Debug)]
pub struct Mix {
    classes: Vec<TokenClass>,
    substitution: f64,
    ln_unit_cost: f64,
}

impl Mix {
    /// A mix of `classes` with `substitution` ρ. Their weights are scaled to sum to 1.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless there is a class, each has a name and a positive
    /// cost and weight, and ρ < 1.
    pub fn new(mut classes: Vec<TokenClass>, substitution: f64) -> Result<Self> {
        check::require(!classes.is_empty(), "/classes", || {
            "is empty; list at least one token class".into()
        })?;
        for (i, class) in classes.iter().enumerate() {
            check::named(&class.name, "/name")
                .and(check::positive(class.cost, "/cost"))
                .and(check::positive(class.weight, "/weight"))
                .map_err(|error| error.under(format_args!("/classes/{i}")))?;
        }
        check::require(
            substitution < 1.0 && substitution.is_finite(),
            "/substitution",
            || {
                format!(
                    "must be below 1 (0 is Cobb–Douglas), but is {substitution:?}; merge classes \
                     that are perfect substitutes"
                )
            },
        )?;
        let weights = classes.iter().map(|class| class.weight).collect();
        let weights = check::normalised(weights, classes.len(), "classes", "/classes")?;
        for (class, weight) in classes.iter_mut().zip(weights) {
            class.weight = weight;
        }
        // The unit cost is the power mean of cost over weight, with the power −ρ/(1−ρ).
        let ratios = classes
            .iter()
            .map(|class| (class.weight, class.cost.ln() - class.weight.ln()));
        let ln_unit_cost = ln_power_mean(ratios, -substitution / (1.0 - substitution));
        Ok(Self {
            classes,
            substitution,
            ln_unit_cost,
        })
    }

    /// The same mix, with each class at the next of `costs`.
    pub(super) fn with_costs(&self, costs: &mut impl Iterator<Item = f64>) -> Result<Self> {
        let mut classes = self.classes.clone();
        for (class, cost) in classes.iter_mut().zip(costs) {
            class.cost = cost;
        }
        // This mix is valid, so only a cost out of range can be at fault.
        Self::new(classes, self.substitution).map_err(|_| Error::overflow())
    }

    pub(crate) fn classes(&self) -> &[TokenClass] {
        &self.classes
    }

    pub(crate) fn substitution(&self) -> f64 {
        self.substitution
    }

    /// The log of the least cost of one unit of the mix.
    pub(crate) fn ln_unit_cost(&self) -> f64 {
        self.ln_unit_cost
    }

    /// ln mix(x) of these tokens of each class.
    pub(crate) fn ln_units(&self, tokens: &[f64]) -> f64 {
        ln_power_mean(
            self.classes
                .iter()
                .zip(tokens)
                .map(|(class, x)| (class.weight, x.ln())),
            self.substitution,
        )
    }

    /// The tokens of each class that make the most of `spend`: for each unit of the mix,
    /// (weight·unit cost/cost)^(1/(1−ρ)).
    pub(crate) fn tokens(&self, spend: f64) -> impl Iterator<Item = f64> {
        let ln_units = spend.ln() - self.ln_unit_cost;
        self.classes.iter().map(move |class| {
            let ln_bargain = class.weight.ln() + self.ln_unit_cost - class.cost.ln();
            (ln_units + ln_bargain / (1.0 - self.substitution)).exp()
        })
    }
}
