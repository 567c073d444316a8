//! Roots, quadrature, hulls and optimal partitions. Knows no economics.

mod envelope;
mod hull;
mod kronrod;
mod lists;
mod monotone;
mod normal;
mod partition;
mod power_curve;
mod quadrature;
mod roots;
mod special;

pub(crate) use envelope::{Stretch, upper_envelope};
pub(crate) use hull::{Step, concave_hull};
pub(crate) use kronrod::{Mass, Measure, NODES_PER_CELL, weighted_nodes};
pub(crate) use lists::{evenly_spaced, position_of_largest, sorted_distinct, thinned};
pub(crate) use monotone::row_maxima;
pub(crate) use normal::{normal_quantile, standard_normal};
pub(crate) use partition::best_partitions;
pub(crate) use power_curve::PowerCurve;
pub(crate) use quadrature::{Length, integrate, integrate_against};
pub(crate) use roots::{first_where, rising_root, root};
pub(crate) use special::{
    beta_fraction, ln_add_exp, ln_power_mean, normal_density, normal_mills, normal_survival,
};
