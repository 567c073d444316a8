//! Names and labels.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// A cell as text. Bytes that are not UTF-8 are Windows-1252, which is what an editor leaves in
/// such a file.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(
            &encoding_rs::WINDOWS_1252
                .decode_without_bom_handling(chunk.invalid())
                .0,
        );
    }
    text.into()
}

/// A name without the differences that editors make unasked: composed accents, plain spaces, quotes
/// and dashes.
pub(crate) fn name(bytes: &[u8]) -> String {
    let visible = |c: &char| !matches!(c, '\0' | '\u{200b}' | '\u{feff}');
    let ordinary = |c| match c {
        '\u{a0}' | '\u{202f}' => ' ',
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        '‐' | '‑' | '–' | '—' => '-',
        other => other,
    };
    let text: String = decode(bytes).nfc().filter(visible).map(ordinary).collect();
    text.trim().replace("\r\n", "\n")
}

/// Lower-case letters and digits alone, so that `Input Tokens` and `input_tokens` are one name.
pub(crate) fn key(text: &str) -> String {
    text.nfkc()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether a cell is one of `words`, in any letter case.
#[inline(always)]
pub(crate) fn is_any(bytes: &[u8], words: &[&str]) -> bool {
    words
        .iter()
        .any(|word| bytes.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether a cell is empty, or holds a database's or a spreadsheet's way to say so.
pub(crate) fn is_blank(bytes: &[u8]) -> bool {
    bytes.len() <= 7
        && is_any(
            bytes,
            &[
                "", "null", "none", "-", "--", "–", "—", "\\N", "(blank)", "(null)", "(none)",
            ],
        )
}

/// Whether a customer or model cell names nothing.
#[inline]
pub(crate) fn is_nameless(bytes: &[u8]) -> bool {
    // Most ids end in a digit, and none of these words does.
    !bytes.last().is_some_and(u8::is_ascii_digit)
        && (is_blank(bytes)
            || is_any(bytes, &["n/a", "#n/a", "<na>", "undefined"])
            || matches!(bytes, b"NaN" | b"nan"))
}

/// How much a cell reads like the label of a total.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Label {
    #[default]
    None,
    /// "acme Total", but also "Total Wine".
    Partly,
    /// "Total" and nothing else.
    Wholly,
}

const TOTALS: &[&str] = &[
    "total", "totals", "subtotal", "sum", "summe", "gesamt", "totale", "totaal", "totalt", "suma",
    "summa", "razem",
];
const TOTAL_PHRASES: &[&str] = &[
    "grand total",
    "grand_total",
    "gesamtergebnis",
    "gesamtsumme",
    "total général",
    "total general",
    "Итого",
    "合計",
    "合计",
    "总计",
    "총계",
];

/// What may stand around and between the words of a label.
fn is_mark(byte: &u8) -> bool {
    matches!(byte, b' ' | b':' | b'*' | b'(' | b')')
}

fn without_marks(bytes: &[u8]) -> &[u8] {
    let start = bytes.iter().take_while(|byte| is_mark(byte)).count();
    let trailing = bytes[start..]
        .iter()
        .rev()
        .take_while(|byte| is_mark(byte))
        .count();
    &bytes[start..bytes.len() - trailing]
}

pub(crate) fn total_label(bytes: &[u8]) -> Label {
    // Most ids end here.
    if bytes.last().is_none_or(u8::is_ascii_digit) && !bytes.contains(&b' ') {
        return Label::None;
    }
    let bytes = without_marks(bytes);
    if is_any(bytes, TOTALS) || is_any(bytes, TOTAL_PHRASES) {
        return Label::Wholly;
    }
    if is_any(bytes, &["all", "all customers", "all users", "overall"]) {
        return Label::Partly;
    }
    let mut words = bytes.split(is_mark);
    match (words.next(), words.next_back()) {
        (Some(first), Some(last)) if is_any(first, TOTALS) || is_any(last, TOTALS) => Label::Partly,
        _ => Label::None,
    }
}
