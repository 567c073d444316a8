//! What every fit reports: estimates, how well it fits, and whether it can be used.

/// A parameter that the data identify.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best fit.
    pub value: f64,
    /// Its 95% interval; `None` when no observations are left over to measure the noise.
    pub interval: Option<(f64, f64)>,
}

impl Estimate {
    /// The estimate of a rising function of this parameter.
    pub(super) fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self {
            value: f(self.value),
            interval: self.interval.map(|(low, high)| (f(low), f(high))),
        }
    }

    /// The estimate of e to the power of this parameter. One that overflows says nothing.
    pub(super) fn exp(self) -> Option<Self> {
        let raised = self.map(f64::exp);
        raised
            .interval
            .map_or(raised.value, |(_, high)| high)
            .is_finite()
            .then_some(raised)
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.3}", self.value)?;
        self.interval.map_or(Ok(()), |(low, high)| {
            write!(f, " (95% interval {low:.3} to {high:.3})")
        })
    }
}

/// Whether the main parameter can be used, from the best case to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Its whole interval lies in the range that the model allows.
    Identified,
    /// It has no interval, or one that is only partly in that range.
    Inconclusive,
    /// The data do not vary in the way that would reveal it.
    NotIdentified,
    /// The data reject the model.
    ContradictsModel,
}

impl Verdict {
    /// How `estimate` stands against the range from `least` to `most` that the model allows.
    pub(super) fn of(estimate: Option<Estimate>, least: f64, most: f64) -> Self {
        let Some(estimate) = estimate else {
            return Self::NotIdentified;
        };
        match estimate.interval {
            Some((low, high)) if high <= least || low >= most => Self::ContradictsModel,
            Some((low, high)) if low > least && high < most => Self::Identified,
            _ => Self::Inconclusive,
        }
    }
}

/// How well the model fits, in logs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Goodness {
    /// The observations used.
    pub observations: usize,
    /// Those left over once the identified parameters are fitted.
    pub degrees_of_freedom: usize,
    /// The share of the variation that the model explains; `None` when there is none to explain.
    pub r_squared: Option<f64>,
    /// The standard deviation of the residuals; `None` with no degrees of freedom.
    pub residual_sd: Option<f64>,
}
