//! Row maxima of a totally monotone matrix.

/// Dropping columns costs a few entries each, which pays only with more than this many to a row.
const COLUMNS_WORTH_REDUCING: usize = 3;

/// For each row, the first column that holds its largest `entry(row, column)`, in linear time.
///
/// This is SMAWK (Aggarwal, Klawe, Moran, Shor and Wilber, 1987). It needs single crossing: where a
/// later column beats an earlier one in some row, it does so in every later row. There must be at
/// least one column.
pub(crate) fn row_maxima(
    rows: usize,
    columns: usize,
    entry: &impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    let mut best = vec![0; rows];
    fill(1, &(0..columns).collect::<Vec<_>>(), entry, &mut best);
    best
}

/// A column that is still in the running, with its entry in the row at its own position.
struct Contender {
    column: usize,
    entry: f64,
}

/// Drops columns until no more are left than `rows`. A column stays only while it could still be
/// the best of the row at its own position, or of a later one.
fn reduce(rows: usize, columns: &[usize], entry: impl Fn(usize, usize) -> f64) -> Vec<usize> {
    let mut kept: Vec<Contender> = Vec::with_capacity(rows);
    for &column in columns {
        let mut known_entry = None;
        while let Some(held) = kept.last() {
            let challenger = entry(kept.len() - 1, column);
            if challenger <= held.entry {
                break;
            }
            known_entry = Some(challenger);
            kept.pop();
        }
        if kept.len() < rows {
            let entry = known_entry.unwrap_or_else(|| entry(kept.len(), column));
            kept.push(Contender { column, entry });
        }
    }
    kept.into_iter().map(|held| held.column).collect()
}

/// The row at `position` among rows `stride − 1`, `2·stride − 1` and so on.
fn strided_row(stride: usize, position: usize) -> usize {
    (position + 1) * stride - 1
}

/// Solves every `stride`-th row: every other one of them by recursion, and then each of the rest
/// by a scan between the answers of its two neighbours.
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
    let reduced = (columns.len() > COLUMNS_WORTH_REDUCING * rows).then(|| {
        reduce(rows, columns, |position, column| {
            entry(strided_row(stride, position), column)
        })
    });
    let kept = reduced.as_deref().unwrap_or(columns);
    fill(stride * 2, kept, entry, best);

    let mut at = 0;
    for position in (0..rows).step_by(2) {
        let last = if position + 1 < rows {
            best[strided_row(stride, position + 1)]
        } else {
            kept[kept.len() - 1]
        };
        let mut choice = kept[at];
        if choice < last {
            let mut highest = entry(strided_row(stride, position), choice);
            while kept[at] < last {
                at += 1;
                let value = entry(strided_row(stride, position), kept[at]);
                if value > highest {
                    (choice, highest) = (kept[at], value);
                }
            }
        }
        best[strided_row(stride, position)] = choice;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lines of rising slope with ragged intercepts, which cross once at most.
    fn entry(i: usize, j: usize) -> f64 {
        (i * j) as f64 - ((j * j * 7 + j * 13) % 31 + j * j / 2) as f64
    }

    #[test]
    fn agrees_with_a_full_scan() {
        for (rows, columns) in [(1, 1), (1, 9), (9, 1), (17, 40), (64, 7), (101, 101)] {
            for (i, found) in row_maxima(rows, columns, &entry).into_iter().enumerate() {
                let highest = (0..columns)
                    .map(|j| entry(i, j))
                    .fold(f64::NEG_INFINITY, f64::max);
                assert_eq!(entry(i, found), highest, "row {i} of {rows} by {columns}");
            }
        }
    }
}
