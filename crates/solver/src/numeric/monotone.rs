//! Row maxima of a totally monotone matrix.

/// For each row, the first column that holds its largest `entry(row, column)`, in linear time.
///
/// This is SMAWK (Aggarwal, Klawe, Moran, Shor and Wilber, 1987). It needs single crossing: where a later column beats
/// an earlier one in some row, it does so in every later row. There must be at least one column.
pub(crate) fn row_maxima(
    rows: usize,
    columns: usize,
    entry: &impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    let mut best = vec![0; rows];
    fill(1, &(0..columns).collect::<Vec<_>>(), entry, &mut best);
    best
}

/// Drops columns until no more are left than `rows`. A column stays only while it could still be the best of the row at
/// its own position, or of a later one.
fn reduce(rows: usize, columns: &[usize], entry: impl Fn(usize, usize) -> f64) -> Vec<usize> {
    let mut kept: Vec<(usize, f64)> = Vec::with_capacity(rows);
    for &column in columns {
        let mut known = None;
        while let Some(&(_, held)) = kept.last() {
            let challenger = entry(kept.len() - 1, column);
            if challenger <= held {
                break;
            }
            known = Some(challenger);
            kept.pop();
        }
        if kept.len() < rows {
            kept.push((column, known.unwrap_or_else(|| entry(kept.len(), column))));
        }
    }
    kept.into_iter().map(|(column, _)| column).collect()
}

/// Solves rows `stride − 1`, `2·stride − 1` and so on.
fn fill(
    stride: usize,
    columns: &[usize],
    entry: &impl Fn(usize, usize) -> f64,
    best: &mut [usize],
) {
    let rows = best.len() / stride;
    if rows == 0 {
        return;
    }
    let row = |position: usize| (position + 1) * stride - 1;
    // Reducing costs a few entries a column, which is wasted while there are few columns to drop.
    let reduced = (columns.len() > 3 * rows).then(|| {
        reduce(rows, columns, |position, column| {
            entry(row(position), column)
        })
    });
    let kept = reduced.as_deref().unwrap_or(columns);
    fill(stride * 2, kept, entry, best);

    let mut at = 0;
    for position in (0..rows).step_by(2) {
        let last = if position + 1 < rows {
            best[row(position + 1)]
        } else {
            kept[kept.len() - 1]
        };
        let mut choice = kept[at];
        if choice < last {
            let mut highest = entry(row(position), choice);
            while kept[at] < last {
                at += 1;
                let value = entry(row(position), kept[at]);
                if value > highest {
                    (choice, highest) = (kept[at], value);
                }
            }
        }
        best[row(position)] = choice;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_full_scan() {
        for (rows, columns) in [(1, 1), (1, 9), (9, 1), (17, 40), (64, 7), (101, 101)] {
            let entry = |i: usize, j: usize| {
                (i * j) as f64 - ((j * j * 7 + j * 13) % 31 + j * j / 2) as f64
            };
            for (i, found) in row_maxima(rows, columns, &entry).into_iter().enumerate() {
                let highest = (0..columns)
                    .map(|j| entry(i, j))
                    .fold(f64::NEG_INFINITY, f64::max);
                assert_eq!(entry(i, found), highest, "row {i} of {rows} by {columns}");
            }
        }
    }
}
