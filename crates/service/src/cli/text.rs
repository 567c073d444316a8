//! Tables and paragraphs for a terminal.

const WIDTH: usize = 100;

/// A user's text with nothing in it that a terminal would act on.
pub(super) fn visible(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A paragraph whose first line starts with `first`, and every other line with `rest`.
pub(super) fn wrap(text: &str, first: &str, rest: &str) -> String {
    let (mut lines, mut line, mut bare) = (String::new(), first.to_owned(), true);
    for word in visible(text).split(' ') {
        if !bare && line.chars().count() + 1 + word.chars().count() > WIDTH {
            lines += &(std::mem::replace(&mut line, rest.into()) + "\n");
        } else if !bare {
            line.push(' ');
        }
        line.push_str(word);
        bare = false;
    }
    lines + &line + "\n"
}

/// An indented table. The first `left` columns align left and the others right; a column without values is left out.
pub(super) fn table(
    header: &[&str],
    left: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let header = header.iter().map(|&name| name.to_owned()).collect();
    let rows: Vec<Vec<String>> = [header]
        .into_iter()
        .chain(rows)
        .map(|row: Vec<_>| row.iter().map(|cell| visible(cell)).collect())
        .collect();
    let mut lines = vec![String::new(); rows.len()];
    for column in
        (0..rows[0].len()).filter(|&column| rows[1..].iter().any(|row| !row[column].is_empty()))
    {
        let width = rows
            .iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(rows.iter().map(|row| &row[column])) {
            *line += &if column < left {
                format!("  {cell:<width$}")
            } else {
                format!("  {cell:>width$}")
            };
        }
    }
    lines
        .iter()
        .filter(|line| !line.is_empty())
        .map(|line| format!("{}\n", line.trim_end()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_drops_empty_columns_and_control_codes() {
        let rows = [vec!["a\u{1b}[2J".into(), String::new(), "5".into()]];
        assert_eq!(
            table(&["Name", "None", "Sum"], 1, rows),
            "  Name   Sum\n  a [2J    5\n"
        );
    }
}
