//! Roots, quadrature, hulls and optimal partitions. Knows no economics.

mod envelope;
mod hull;
mod monotone;
mod partition;
mod quadrature;
mod roots;
mod special;

pub(crate) use envelope::{PowerCurve, Stretch, upper_envelope};
pub(crate) use hull::concave_hull;
pub(crate) use monotone::row_maxima;
pub(crate) use partition::best_partitions;
pub(crate) use quadrature::{Measure, integrate, integrate_against, nodes};
pub(crate) use roots::{first_where, rising_root, root};
pub(crate) use special::{
    beta_fraction, ln_add_exp, ln_power_mean, normal_density, normal_mills, normal_survival,
};

/// Sorts `values` and removes repeats.
pub(crate) fn sorted_distinct(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// `steps + 1` evenly spaced values whose ends are exactly `from` and `to`.
pub(crate) fn evenly_spaced(from: f64, to: f64, steps: usize) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |i| {
        if i == steps {
            to
        } else {
            from + (to - from) * (i as f64 / steps as f64)
        }
    })
}

/// At most about `most` of `values`, evenly spread by position, with the first and the last.
pub(crate) fn thinned(values: &[f64], most: usize) -> Vec<f64> {
    if values.len() <= most {
        return values.to_vec();
    }
    evenly_spaced(0.0, (values.len() - 1) as f64, most - 1)
        .map(|i| values[i.round() as usize])
        .collect()
}
