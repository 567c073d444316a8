//! Row maxima of a totally monotone matrix.

/// For each row, the first column that holds its largest `entry(row, column)`, in linear time.
///
/// This is SMAWK (Aggarwal, Klawe, Moran, Shor and Wilber, 1987). It needs single crossing: where a later column beats
/// an earlier one in some row, it does so in every later row. There must be at least one column.
pub(crate) fn row_maxima(rows: usize, columns: usize, entry: &impl Fn(usize, usize) -> f64) -> Vec<usize> {
    let mut best = vec![0; rows];
    fill(1, 0..columns, entry, &mut best);
    best
}

/// Solves rows `stride − 1`, `2·stride − 1` and so on.
fn fill(stride: usize, columns: impl Iterator<Item = usize>, entry: &impl Fn(usize, usize) -> f64, best: &mut [usize]) {
    let rows = best.len() / stride;
    if rows == 0 {
        return;
    }
    let row = |position: usize| (position + 1) * stride - 1;

    // A column stays only while it could still be the best of the row at its own position or of a later one.
    let mut kept: Vec<usize> = Vec::new();
    let mut kept_entries: Vec<f64> = Vec::new();
    for column in columns {
        let mut beaten_with = None;
        while let Some(&held) = kept_entries.last() {
            let challenger = entry(row(kept.len() - 1), column);
            if challenger <= held {
                break;
            }
            beaten_with = Some(challenger);
            kept.pop();
            kept_entries.pop();
        }
        if kept.len() < rows {
            kept_entries.push(beaten_with.unwrap_or_else(|| entry(row(kept.len()), column)));
            kept.push(column);
        }
    }
    drop(kept_entries);
    fill_kept(stride * 2, &kept, entry, best);

    let mut at = 0;
    for position in (0..rows).step_by(2) {
        let last = if position + 1 < rows { best[row(position + 1)] } else { kept[kept.len() - 1] };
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

/// Gives the recursion one iterator type.
fn fill_kept(stride: usize, columns: &[usize], entry: &impl Fn(usize, usize) -> f64, best: &mut [usize]) {
    fill(stride, columns.iter().copied(), entry, best);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_full_scan() {
        for (rows, columns) in [(1, 1), (1, 9), (9, 1), (17, 40), (64, 7), (101, 101)] {
            let entry = |i: usize, j: usize| (i * j) as f64 - ((j * j * 7 + j * 13) % 31 + j * j / 2) as f64;
            for (i, found) in row_maxima(rows, columns, &entry).into_iter().enumerate() {
                let highest = (0..columns).map(|j| entry(i, j)).fold(f64::NEG_INFINITY, f64::max);
                assert_eq!(entry(i, found), highest, "row {i} of {rows} by {columns}");
            }
        }
    }
}
