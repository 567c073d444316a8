//! Non-linear least squares by Levenberg–Marquardt, and what the fit says about each parameter.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{Estimate, Goodness};
use crate::numeric::root;
use crate::{Error, Interrupt, Result};

/// The step of the central differences. Every parameter is a log or an exponent, so one size suits all.
const STEP: f64 = 1e-5;
/// A parameter that moves the typical residual by less than this for each unit does not move it at all.
const NO_EFFECT: f64 = 1e-8;
/// Along an eigenvector of the scaled JᵀJ with an eigenvalue under this, the fit is flat.
const FLAT: f64 = 1e-12;
/// A quantity that leans on the flat directions by more than this share is not identified.
const LEANS: f64 = 1e-4;

struct Problem<'a, F> {
    residuals: F,
    parameters: DVector<f64>,
    interrupt: &'a Interrupt,
}

impl<F: Fn(&[f64]) -> Vec<f64>> Problem<'_, F> {
    fn at(&self, parameters: &DVector<f64>) -> Option<DVector<f64>> {
        self.interrupt.check().ok()?;
        let residuals = (self.residuals)(parameters.as_slice());
        residuals
            .iter()
            .all(|residual| residual.is_finite())
            .then(|| residuals.into())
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
        let column = |i: usize| {
            let mut moved = self.parameters.clone();
            moved[i] += STEP;
            let up = self.at(&moved)?;
            moved[i] -= 2.0 * STEP;
            let column = (up - self.at(&moved)?) / (2.0 * STEP);
            // Left in, the rounding in an idle parameter's column would send that parameter off at random.
            let idle = column.norm() < NO_EFFECT * (column.len() as f64).sqrt();
            Some(if idle { column * 0.0 } else { column })
        };
        Some(DMatrix::from_columns(
            &(0..self.parameters.len())
                .map(column)
                .collect::<Option<Vec<_>>>()?,
        ))
    }
}

/// A least-squares fit.
pub(super) struct Fit {
    pub(super) parameters: Vec<f64>,
    pub(super) converged: bool,
    residuals: DVector<f64>,
    jacobian: DMatrix<f64>,
    /// The lengths of the Jacobian's columns, which the two matrices below are scaled by.
    scales: DVector<f64>,
    /// The pseudo-inverse of JᵀJ.
    inverse: DMatrix<f64>,
    /// The projection onto the directions in which the fit is flat.
    flat: DMatrix<f64>,
    freedom: usize,
}

impl Fit {
    /// Minimises the sum of squares of `residuals` from `start`. There must be a parameter and a residual.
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
            .with_tol(1e-13)
            .with_patience(50)
            .minimize(problem);
        let converged = report.termination.was_successful()
            || matches!(
                report.termination,
                TerminationReason::NoImprovementPossible(_)
            );
        let found = problem.residuals().zip(problem.jacobian());
        interrupt.check()?;
        let failed = || {
            Error::Numerical(
                "the fit left the range of a 64-bit number; check the observations' units".into(),
            )
        };
        let (residuals, mut jacobian) = found.ok_or_else(failed)?;

        let size = jacobian.ncols();
        let scales = DVector::from_fn(size, |i, _| {
            Some(jacobian.column(i).norm())
                .filter(|&n| n > 0.0)
                .unwrap_or(1.0)
        });
        jacobian
            .column_iter_mut()
            .zip(&scales)
            .for_each(|(mut column, scale)| column /= *scale);
        let eigen = jacobian
            .tr_mul(&jacobian)
            .try_symmetric_eigen(f64::EPSILON, 100_000)
            .ok_or_else(failed)?;
        let (mut inverse, mut flat, mut rank) =
            (DMatrix::zeros(size, size), DMatrix::zeros(size, size), 0);
        for (&value, vector) in eigen
            .eigenvalues
            .iter()
            .zip(eigen.eigenvectors.column_iter())
        {
            let outer = vector * vector.transpose();
            if value > FLAT {
                inverse += outer / value;
                rank += 1;
            } else {
                flat += outer;
            }
        }
        let (parameters, freedom) = (
            problem.parameters.as_slice().to_vec(),
            residuals.len().saturating_sub(rank),
        );
        Ok(Self {
            parameters,
            converged,
            residuals,
            jacobian,
            scales,
            inverse,
            flat,
            freedom,
        })
    }

    /// The sum of the parameters at `positions`; `None` if the data do not identify it.
    pub(super) fn sum(&self, positions: impl IntoIterator<Item = usize>) -> Option<Estimate> {
        let gradient: Vec<_> = positions.into_iter().map(|i| (i, 1.0)).collect();
        self.estimate(
            gradient.iter().map(|&(i, _)| self.parameters[i]).sum(),
            &gradient,
            0.05,
        )
    }

    /// A function of the parameters with this `value` and `gradient`, and an interval that misses with chance `risk`.
    ///
    /// The standard error is the larger of the classical one and White's, which allows for uneven noise.
    pub(super) fn estimate(
        &self,
        value: f64,
        gradient: &[(usize, f64)],
        risk: f64,
    ) -> Option<Estimate> {
        let mut scaled = DVector::zeros(self.parameters.len());
        gradient
            .iter()
            .for_each(|&(i, slope)| scaled[i] += slope / self.scales[i]);
        if (&self.flat * &scaled).norm() > LEANS * scaled.norm() || !value.is_finite() {
            return None;
        }
        let interval = self.noise().and_then(|noise| {
            let influence = &self.jacobian * (&self.inverse * scaled);
            let correction = (self.residuals.len() as f64 / self.freedom as f64).sqrt();
            let error = (noise * influence.norm())
                .max(correction * influence.component_mul(&self.residuals).norm());
            let student = StudentsT::new(0.0, 1.0, self.freedom as f64).ok()?;
            let half = error * root(|t| 2.0 * student.sf(t) - risk, 1.0, 1e3).ok()?;
            Some((value - half, value + half))
        });
        Some(Estimate { value, interval })
    }

    /// The sum of squares of the residuals.
    pub(super) fn misfit(&self) -> f64 {
        self.residuals.norm_squared()
    }

    fn noise(&self) -> Option<f64> {
        (self.freedom > 0).then(|| self.residuals.norm() / (self.freedom as f64).sqrt())
    }

    /// `variation` is the sum of squares that the model sets out to explain.
    pub(super) fn goodness(&self, variation: f64) -> Goodness {
        let explained = 1.0 - self.misfit() / variation;
        Goodness {
            observations: self.residuals.len(),
            degrees_of_freedom: self.freedom,
            r_squared: (variation > 1e-24 * self.residuals.len() as f64)
                .then_some(explained.max(0.0)),
            residual_sd: self.noise(),
        }
    }
}
