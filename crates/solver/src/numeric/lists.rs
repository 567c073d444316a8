//! Small tools for lists of numbers.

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

/// The position of the first of the largest `values`; 0 if there are none.
#[inline]
pub(crate) fn position_of_largest(values: impl IntoIterator<Item = f64>) -> usize {
    let mut values = values.into_iter();
    let Some(mut largest) = values.next() else {
        return 0;
    };
    let mut position = 0;
    for (i, value) in values.enumerate() {
        if value > largest {
            (position, largest) = (i + 1, value);
        }
    }
    position
}
