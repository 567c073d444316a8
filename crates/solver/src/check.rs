//! Checks that the validating constructors share.

use crate::{Error, Result};

/// Fails at `pointer` with `detail` unless the condition `holds`.
pub(crate) fn require(holds: bool, pointer: &str, detail: impl FnOnce() -> String) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::invalid(pointer, detail()))
    }
}

pub(crate) fn positive(value: f64, pointer: &str) -> Result<()> {
    require(value > 0.0 && value.is_finite(), pointer, || {
        format!("must be above 0, but is {value:?}")
    })
}

fn is_non_negative(value: f64) -> bool {
    (0.0..=f64::MAX).contains(&value)
}

pub(crate) fn non_negative(value: f64, pointer: &str) -> Result<()> {
    require(is_non_negative(value), pointer, || {
        format!("must be 0 or more, but is {value:?}")
    })
}

pub(crate) fn all_non_negative(values: &[f64], pointer: &str) -> Result<()> {
    // A loop that never stops early tests several values at once.
    if (values.iter()).fold(true, |all, value| all & is_non_negative(*value)) {
        return Ok(());
    }
    match values.iter().position(|value| !is_non_negative(*value)) {
        Some(i) => non_negative(values[i], &format!("{pointer}/{i}")),
        None => Ok(()),
    }
}

/// `weights`, one for each of `count` things, scaled to sum to 1.
pub(crate) fn normalised(
    mut weights: Vec<f64>,
    count: usize,
    things: &str,
    pointer: &str,
) -> Result<Vec<f64>> {
    require(weights.len() == count, pointer, || {
        format!(
            "has {} weights for {count} {things}; give one weight for each",
            weights.len()
        )
    })?;
    all_non_negative(&weights, pointer)?;
    // Dividing by the largest first keeps the sum finite.
    let largest = weights.iter().copied().fold(0.0, f64::max);
    require(largest > 0.0, pointer, || {
        "every weight is 0; make at least one positive".into()
    })?;
    let total: f64 = weights.iter().map(|weight| weight / largest).sum();
    for weight in &mut weights {
        *weight = *weight / largest / total;
    }
    Ok(weights)
}

/// The position of the first name that an earlier one repeats.
pub(crate) fn first_repeat<'a>(names: impl Iterator<Item = &'a str>) -> Option<usize> {
    let mut seen = std::collections::BTreeSet::new();
    names.into_iter().position(|name| !seen.insert(name))
}

pub(crate) fn named(name: &str, pointer: &str) -> Result<()> {
    require(!name.trim().is_empty(), pointer, || {
        "is empty; give a name".into()
    })
}

/// `value`, unless it has left the range of `f64`.
pub(crate) fn finite(value: f64) -> Result<f64> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Error::overflow())
    }
}

pub(crate) fn share(value: f64, pointer: &str) -> Result<()> {
    require((0.0..=1.0).contains(&value), pointer, || {
        format!("is a share, so it must lie between 0 and 1, but is {value:?}")
    })
}
