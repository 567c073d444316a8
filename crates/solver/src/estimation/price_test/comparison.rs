//! The elasticity from customers who were given different prices at random.
//!
//! If the elasticity is e, undoing it leaves usage that has nothing to do with the assignment. So
//! the estimate is the e at which the scores, less what each customer's past foretells, are
//! uncorrelated with the price cut. The interval holds every e that the randomisation test does
//! not reject. The scores are bounded, so the test's normal approximation holds under heavy tails.

use nalgebra::{SMatrix, SVector};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::subject::Subject;

/// No elasticity outside ± this is considered, so an interval that reaches it has no end there.
pub const WIDEST: f64 = 20.0;
/// A constant and four figures of the past. They are fitted from this many customers.
const TERMS: usize = 5;
const FEWEST_TO_ADJUST: usize = 30;
/// Customers are weighted by how telling their band of steadiness is. A band has at least this
/// many.
const BAND: usize = 40;
const MOST_BANDS: usize = 8;
/// Profit depends most on large customers, so weights also rise with this power of size, up to the
/// size at this quantile.
const SIZE_POWER: f64 = 0.25;
const SIZE_CAP: f64 = 0.9;

type Terms = SVector<f64, TERMS>;

/// An estimate with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The best guess.
    pub estimate: f64,
    /// The interval's width, as that of a normal one.
    pub standard_error: f64,
    /// The low end.
    pub low: f64,
    /// The high end.
    pub high: f64,
}

impl Interval {
    pub(super) fn new(estimate: f64, one_end: f64, other_end: f64) -> Self {
        let low = one_end.min(other_end).min(estimate);
        let high = one_end.max(other_end).max(estimate);
        Self {
            estimate,
            standard_error: (high - low) / (2.0 * NORMAL_95),
            low,
            high,
        }
    }

    /// For data that say nothing.
    pub(super) fn unknown() -> Self {
        Self::new(0.0, -WIDEST, WIDEST)
    }
}

pub(super) const NORMAL_95: f64 = 1.959_963_984_540_054;

/// The multiple of a standard error that gives a 95% interval.
pub(super) fn student_95(degrees_of_freedom: f64) -> f64 {
    let student = StudentsT::new(0.0, 1.0, degrees_of_freedom.clamp(1.0, 1000.0));
    student.map_or(NORMAL_95, |student| student.inverse_cdf(0.975))
}

/// Where `falling` passes through `level`, or the nearer end of the range considered.
pub(super) fn crossing(falling: impl Fn(f64) -> f64, level: f64, from: f64, to: f64) -> f64 {
    let (mut low, mut high) = (from, to);
    while high - low > 1e-7 {
        let middle = 0.5 * (low + high);
        if falling(middle) > level {
            low = middle;
        } else {
            high = middle;
        }
    }
    (0.5e6 * (low + high)).round() / 1e6
}

/// Subjects with their weights.
pub(super) struct Comparison<'a> {
    subjects: &'a [Subject],
    terms: Vec<Terms>,
    weights: Vec<f64>,
    /// The inverse of the terms' weighted cross products.
    inverse: SMatrix<f64, TERMS, TERMS>,
}

impl<'a> Comparison<'a> {
    /// The weights suit an elasticity near `guess`.
    pub(super) fn new(subjects: &'a [Subject], guess: f64) -> Self {
        let is_adjusted = subjects.len() >= FEWEST_TO_ADJUST;
        let terms = subjects.iter().map(|one| terms(one, is_adjusted));
        let mut comparison = Self {
            subjects,
            terms: terms.collect(),
            weights: Vec::new(),
            inverse: SMatrix::zeros(),
        };
        comparison.weigh(vec![1.0; subjects.len()]);
        comparison.weigh(comparison.telling_weights(guess));
        comparison
    }

    /// `None` unless the subjects have different prices.
    pub(super) fn elasticity(subjects: &[Subject]) -> Option<Interval> {
        let first = subjects.first()?.cut;
        subjects.iter().find(|one| one.cut != first)?;
        if subjects.len() < 4 || subjects.iter().all(|one| one.usage == 0.0) {
            return Some(Interval::unknown());
        }
        let pilot = Comparison::new(subjects, 1.0);
        let pilot = crossing(|at| pilot.z(at), 0.0, -WIDEST, WIDEST);
        let comparison = Comparison::new(subjects, pilot);
        let z = |elasticity: f64| comparison.z(elasticity);
        let estimate = crossing(z, 0.0, -WIDEST, WIDEST);
        if estimate.abs() >= WIDEST {
            return Some(Interval::new(estimate, -WIDEST, WIDEST));
        }
        let bound = student_95(comparison.degrees_of_freedom());
        let low = crossing(z, bound, -WIDEST, estimate);
        Some(Interval::new(
            estimate,
            low,
            crossing(z, -bound, estimate, WIDEST),
        ))
    }

    /// How many standard deviations the cheaper arm is ahead, once `elasticity` is undone.
    pub(super) fn z(&self, elasticity: f64) -> f64 {
        let total: f64 = self.weights.iter().sum();
        let cuts = self.subjects.iter().zip(&self.weights);
        let mean_cut = cuts.map(|(one, weight)| weight * one.cut).sum::<f64>() / total;
        let (mut sum, mut squares) = (0.0, 0.0);
        for (at, residual) in self.residuals(elasticity).into_iter().enumerate() {
            let part = self.weights[at] * (self.subjects[at].cut - mean_cut) * residual;
            sum += part;
            squares += part * part;
        }
        let variance = squares * self.subjects.len() as f64 / self.degrees_of_freedom();
        if variance > 0.0 {
            sum / variance.sqrt()
        } else {
            0.0
        }
    }

    /// For subjects whose prices were all alike: the variance of the log difference in usage that
    /// a random split into halves would show. `None` if none of them used anything.
    pub(super) fn placebo_variance(&self) -> Option<f64> {
        let (mut squares, mut slope) = (0.0, 0.0);
        for (at, residual) in self.residuals(0.0).into_iter().enumerate() {
            let score = self.subjects[at].score_at(0.0);
            squares += (self.weights[at] * residual).powi(2);
            slope += self.weights[at] * score * (1.0 - score);
        }
        let squares = squares * self.subjects.len() as f64 / self.degrees_of_freedom();
        (slope > 0.0).then(|| 4.0 * squares / (slope * slope))
    }

    fn degrees_of_freedom(&self) -> f64 {
        let count = self.subjects.len();
        let fitted = if count >= FEWEST_TO_ADJUST { TERMS } else { 1 };
        count.saturating_sub(fitted + 1).max(1) as f64
    }

    fn weigh(&mut self, weights: Vec<f64>) {
        let mut products = SMatrix::<f64, TERMS, TERMS>::zeros();
        for (terms, &weight) in self.terms.iter().zip(&weights) {
            products += weight * terms * terms.transpose();
        }
        // A trace on the diagonal settles terms that do not vary, as when nobody is ever idle.
        products += SMatrix::identity() * 1e-9 * products[(0, 0)];
        self.inverse = products.try_inverse().unwrap_or_else(SMatrix::zeros);
        self.weights = weights;
    }

    /// Each score, less its weighted least-squares fit on the past.
    fn residuals(&self, elasticity: f64) -> Vec<f64> {
        let subjects = self.subjects.iter();
        let mut scores: Vec<f64> = subjects.map(|one| one.score_at(elasticity)).collect();
        let mut moments = Terms::zeros();
        for ((terms, weight), score) in self.terms.iter().zip(&self.weights).zip(&scores) {
            moments += terms * (weight * score);
        }
        let coefficients = self.inverse * moments;
        for (score, terms) in scores.iter_mut().zip(&self.terms) {
            *score -= terms.dot(&coefficients);
        }
        scores
    }

    /// In each band of steadiness, the scores' slope in log usage over their variance: the weight
    /// that makes the error least.
    fn telling_weights(&self, elasticity: f64) -> Vec<f64> {
        /// Each band is drawn towards the mean by as much as this many customers would.
        const PRIOR: f64 = 2.0;
        let count = self.subjects.len();
        let squares: Vec<f64> = (self.residuals(elasticity).iter()).map(|r| r * r).collect();
        let slopes: Vec<f64> = (self.subjects.iter())
            .map(|one| one.score_at(elasticity) * (1.0 - one.score_at(elasticity)))
            .collect();
        let prior_square = PRIOR * squares.iter().sum::<f64>() / count as f64 + 1e-12;
        let prior_slope = PRIOR * slopes.iter().sum::<f64>() / count as f64 + 1e-12;

        let mut sizes: Vec<f64> = self.subjects.iter().map(|one| one.past.size).collect();
        sizes.sort_by(f64::total_cmp);
        let size_cap = sizes[(SIZE_CAP * count as f64) as usize];

        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| {
            let (a, b) = (self.subjects[a].past, self.subjects[b].past);
            (a.steadiness.total_cmp(&b.steadiness)).then(a.size.total_cmp(&b.size))
        });
        let mut weights = vec![0.0; count];
        for band in order.chunks(count.div_ceil((count / BAND).clamp(1, MOST_BANDS))) {
            let slope = prior_slope + band.iter().map(|&at| slopes[at]).sum::<f64>();
            let square = prior_square + band.iter().map(|&at| squares[at]).sum::<f64>();
            for &at in band {
                let size = (self.subjects[at].past.size / size_cap).min(1.0);
                weights[at] = slope / square * size.powf(SIZE_POWER);
            }
        }
        weights
    }
}

fn terms(subject: &Subject, is_adjusted: bool) -> Terms {
    let past = subject.past;
    if is_adjusted {
        Terms::new(
            1.0,
            past.steadiness,
            past.activity,
            past.level.ln(),
            past.latest,
        )
    } else {
        Terms::new(1.0, 0.0, 0.0, 0.0, 0.0)
    }
}
