//! Non-linear least squares by Levenberg–Marquardt, and what the fit says about each parameter.
//!
//! J is the Jacobian of the residuals r. A quantity with gradient g in the parameters responds to
//! the observations by J·(JᵀJ)⁺·g, its *influence*. Its classical standard error is the noise times
//! the length of that, and White's weights each entry by its own residual.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{Estimate, Goodness};
use crate::numeric::root;
use crate::{Error, Interrupt, Result};

/// The step of the central differences. Every parameter is a log or an exponent, so one size suits
/// all.
const STEP: f64 = 1e-5;
/// A parameter that moves the typical residual by less than this for each unit does not move it at
/// all.
const NO_EFFECT: f64 = 1e-8;
/// Along an eigenvector of the scaled JᵀJ with an eigenvalue under this, the fit is flat.
const FLAT: f64 = 1e-12;
/// A quantity that leans on the flat directions by more than this share is not identified.
const LEANS: f64 = 1e-4;

/// The optimiser stops at a relative change this small, or after so many trials for each parameter.
const TOLERANCE: f64 = 1e-13;
const TRIALS_PER_PARAMETER: usize = 50;
const MOST_EIGEN_STEPS: usize = 100_000;
/// Observations whose variance is under this are all the same but for rounding.
const NO_VARIANCE: f64 = 1e-24;
/// Student's t for any interval used here lies between these, even with one degree of freedom.
const LEAST_T: f64 = 1.0;
const MOST_T: f64 = 1e3;

/// The chance that a reported interval misses.
pub(super) const INTERVAL_RISK: f64 = 0.05;

/// How fast a quantity changes with the parameter at a position.
#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub(super) parameter: usize,
    pub(super) slope: f64,
}

struct Problem<'a, F> {
    residuals: F,
    parameters: DVector<f64>,
    interrupt: &'a Interrupt,
}

impl<F: Fn(&[f64]) -> Vec<f64>> Problem<'_, F> {
    /// The residuals; `None`, which stops the optimiser, on an overflow or an interrupt.
    fn at(&self, parameters: &DVector<f64>) -> Option<DVector<f64>> {
        self.interrupt.check().ok()?;
        let residuals = (self.residuals)(parameters.as_slice());
        residuals
            .iter()
            .all(|residual| residual.is_finite())
            .then(|| residuals.into())
    }

    /// The Jacobian's column for the parameter at position `i`.
    fn derivative(&self, i: usize) -> Option<DVector<f64>> {
        let mut moved = self.parameters.clone();
        moved[i] += STEP;
        let up = self.at(&moved)?;
        moved[i] -= 2.0 * STEP;
        let column = (up - self.at(&moved)?) / (2.0 * STEP);
        // Left in, the rounding in an idle parameter's column would send that parameter off at
        // random.
        let is_idle = column.norm() < NO_EFFECT * (column.len() as f64).sqrt();
        Some(if is_idle { column * 0.0 } else { column })
    }
}

impl<F: Fn(&[f64]) -> Vec<f64>> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_, F> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.at(&self.parameters)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let columns = (0..self.parameters.len()).map(|i| self.derivative(i));
        Some(DMatrix::from_columns(&columns.collect::<Option<Vec<_>>>()?))
    }
}

/// How the residuals respond to the parameters at the best fit.
struct Sensitivity {
    /// J, with each column divided by its length.
    jacobian: DMatrix<f64>,
    /// Those lengths, or 1 for an idle parameter.
    scales: DVector<f64>,
    /// The pseudo-inverse of JᵀJ.
    inverse: DMatrix<f64>,
    /// The projection onto the directions in which the fit is flat.
    flat: DMatrix<f64>,
    /// The number of directions in which it is not.
    rank: usize,
}

impl Sensitivity {
    fn new(mut jacobian: DMatrix<f64>) -> Option<Self> {
        let size = jacobian.ncols();
        let mut scales = DVector::from_element(size, 1.0);
        for (mut column, scale) in jacobian.column_iter_mut().zip(&mut scales) {
            let length = column.norm();
            if length > 0.0 {
                column /= length;
                *scale = length;
            }
        }

        let eigen = jacobian
            .tr_mul(&jacobian)
            .try_symmetric_eigen(f64::EPSILON, MOST_EIGEN_STEPS)?;
        let mut inverse = DMatrix::zeros(size, size);
        let mut flat = DMatrix::zeros(size, size);
        let mut rank = 0;
        for (&value, vector) in eigen
            .eigenvalues
            .iter()
            .zip(eigen.eigenvectors.column_iter())
        {
            let projection = vector * vector.transpose();
            if value > FLAT {
                inverse += projection / value;
                rank += 1;
            } else {
                flat += projection;
            }
        }
        Some(Self {
            jacobian,
            scales,
            inverse,
            flat,
            rank,
        })
    }

    /// The influence of each observation on a quantity; `None` if the data do not identify it.
    fn influence(&self, gradient: &[Partial]) -> Option<DVector<f64>> {
        let mut scaled = DVector::zeros(self.scales.len());
        for &Partial { parameter, slope } in gradient {
            scaled[parameter] += slope / self.scales[parameter];
        }
        if (&self.flat * &scaled).norm() > LEANS * scaled.norm() {
            return None;
        }
        Some(&self.jacobian * (&self.inverse * scaled))
    }
}

fn out_of_range() -> Error {
    Error::Numerical(
        "the fit left the range of a 64-bit number; check the observations' units".into(),
    )
}

/// A least-squares fit.
pub(super) struct Fit {
    pub(super) parameters: Vec<f64>,
    pub(super) converged: bool,
    residuals: DVector<f64>,
    sensitivity: Sensitivity,
}

impl Fit {
    /// Minimises the sum of squares of `residuals` from `start`. There must be a parameter and a
    /// residual.
    pub(super) fn new(
        residuals: impl Fn(&[f64]) -> Vec<f64>,
        start: Vec<f64>,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let problem = Problem {
            residuals,
            parameters: start.into(),
            interrupt,
        };
        let (problem, report) = LevenbergMarquardt::new()
            .with_tol(TOLERANCE)
            .with_patience(TRIALS_PER_PARAMETER)
            .minimize(problem);
        let converged = report.termination.was_successful()
            || matches!(
                report.termination,
                TerminationReason::NoImprovementPossible(_)
            );
        let found = problem.residuals().zip(problem.jacobian());
        interrupt.check()?;
        let (residuals, jacobian) = found.ok_or_else(out_of_range)?;
        Ok(Self {
            parameters: problem.parameters.as_slice().to_vec(),
            converged,
            residuals,
            sensitivity: Sensitivity::new(jacobian).ok_or_else(out_of_range)?,
        })
    }

    /// The parameter at `position`; `None` if the data do not identify it.
    pub(super) fn parameter(&self, position: usize) -> Option<Estimate> {
        self.sum([position], INTERVAL_RISK)
    }

    /// The sum of the parameters at `positions`, with an interval that misses with chance `risk`.
    pub(super) fn sum(
        &self,
        positions: impl IntoIterator<Item = usize>,
        risk: f64,
    ) -> Option<Estimate> {
        let gradient: Vec<Partial> = positions
            .into_iter()
            .map(|parameter| Partial {
                parameter,
                slope: 1.0,
            })
            .collect();
        let value = gradient
            .iter()
            .map(|term| self.parameters[term.parameter])
            .sum();
        self.estimate(value, &gradient, risk)
    }

    /// These parameters and a further one at 0, from which to start a wider fit.
    pub(super) fn widened(&self) -> Vec<f64> {
        [&self.parameters[..], &[0.0]].concat()
    }

    /// A function of the parameters with this `value` and `gradient`, and an interval that misses
    /// with chance `risk`.
    pub(super) fn estimate(&self, value: f64, gradient: &[Partial], risk: f64) -> Option<Estimate> {
        if !value.is_finite() {
            return None;
        }
        let margin = self.margin(&self.sensitivity.influence(gradient)?, risk);
        Some(Estimate {
            value,
            interval: margin.map(|margin| (value - margin, value + margin)),
        })
    }

    /// Half the width of an interval. The standard error is the larger of the classical one and
    /// White's, which allows for uneven noise.
    fn margin(&self, influence: &DVector<f64>, risk: f64) -> Option<f64> {
        let classical = self.noise()? * influence.norm();
        let freedom = self.degrees_of_freedom() as f64;
        let small_sample_factor = (self.residuals.len() as f64 / freedom).sqrt();
        let white = small_sample_factor * influence.component_mul(&self.residuals).norm();
        let student = StudentsT::new(0.0, 1.0, freedom).ok()?;
        let t = root(|t| 2.0 * student.sf(t) - risk, LEAST_T, MOST_T).ok()?;
        Some(classical.max(white) * t)
    }

    fn degrees_of_freedom(&self) -> usize {
        self.residuals.len().saturating_sub(self.sensitivity.rank)
    }

    /// The sum of squares of the residuals.
    pub(super) fn misfit(&self) -> f64 {
        self.residuals.norm_squared()
    }

    /// The standard deviation of the residuals, if any observations are left over to measure it.
    fn noise(&self) -> Option<f64> {
        let freedom = self.degrees_of_freedom();
        (freedom > 0).then(|| self.residuals.norm() / (freedom as f64).sqrt())
    }

    /// `variation` is the sum of squares that the model sets out to explain.
    pub(super) fn goodness(&self, variation: f64) -> Goodness {
        let explained = 1.0 - self.misfit() / variation;
        Goodness {
            observations: self.residuals.len(),
            degrees_of_freedom: self.degrees_of_freedom(),
            r_squared: (variation > NO_VARIANCE * self.residuals.len() as f64)
                .then_some(explained.max(0.0)),
            residual_sd: self.noise(),
        }
    }
}
