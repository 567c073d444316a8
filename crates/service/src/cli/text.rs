//! Tables and paragraphs for a terminal.

const WIDTH: usize = 100;

/// A user's text with nothing in it that a terminal would act on.
pub(super) fn visible(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A paragraph whose first line starts with `first`, and every other line with `rest`.
pub(super) fn wrap(text: &str, first: &str, rest: &str) -> String {
    let text = visible(text);
    let mut words = text.split(' ');
    let mut line = format!("{first}{}", words.next().unwrap_or_default());
    let mut lines = Vec::new();
    for word in words {
        if width(&line) + 1 + width(word) > WIDTH {
            lines.push(line);
            line = format!("{rest}{word}");
        } else {
            line.push(' ');
            line.push_str(word);
        }
    }
    lines.push(line);
    lines.join("\n") + "\n"
}

/// The columns that a text takes up: two for a Chinese character, and none for an accent.
fn width(text: &str) -> usize {
    unicode_width::UnicodeWidthStr::width(text)
}

/// An indented table. The first `left` columns align left and the others right; a column without
/// values is left out.
pub(super) fn table(
    header: &[&str],
    left: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let mut lines = vec![String::new(); 1 + rows.len()];
    for (column, name) in header.iter().enumerate() {
        if rows.iter().all(|row| row[column].is_empty()) {
            continue;
        }
        let mut cells = vec![visible(name)];
        cells.extend(rows.iter().map(|row| visible(&row[column])));
        let widest = cells.iter().map(|cell| width(cell)).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            let padding = " ".repeat(widest - width(&cell));
            if column < left {
                line.push_str(&format!("  {cell}{padding}"));
            } else {
                line.push_str(&format!("  {padding}{cell}"));
            }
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
    fn wide_characters_keep_columns_aligned() {
        let rows = ["東京電機", "cafe\u{301}"].map(|name| vec![name.into(), "5".into()]);
        assert_eq!(
            table(&["Name", "Sum"], 1, rows),
            "  Name      Sum\n  東京電機    5\n  cafe\u{301}        5\n"
        );
    }

    #[test]
    fn a_table_drops_empty_columns_and_control_codes() {
        let rows = [vec!["a\u{1b}[2J".into(), String::new(), "5".into()]];
        assert_eq!(
            table(&["Name", "None", "Sum"], 1, rows),
            "  Name   Sum\n  a [2J    5\n"
        );
    }
}
