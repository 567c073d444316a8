//! Names and labels.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::pairs::Pairs;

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

/// `a == b`. Names are short, and calling `memcmp` for each row costs more than comparing them.
#[inline(always)]
pub(crate) fn is_same(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        length if length != b.len() => false,
        0..4 => a.iter().zip(b).all(|(a, b)| a == b),
        4..8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
        8..=16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
        17..=32 => {
            a.first_chunk::<16>() == b.first_chunk() && a.last_chunk::<16>() == b.last_chunk()
        }
        _ => a == b,
    }
}

/// Whether a cell is one of `words`, in any letter case.
#[inline(always)]
pub(crate) fn is_any(bytes: &[u8], words: &[&str]) -> bool {
    words
        .iter()
        .any(|word| bytes.eq_ignore_ascii_case(word.as_bytes()))
}

const BLANKS: &[&str] = &[
    "", "null", "none", "-", "--", "–", "—", "\\N", "(blank)", "(null)", "(none)",
];
const NO_NAMES: &[&str] = &["n/a", "#n/a", "<na>", "undefined"];
const NAMELESS_STARTS: Pairs = (Pairs::NONE.with_starts(BLANKS))
    .with_starts(NO_NAMES)
    .with_starts(&["nan"]);

/// Whether a cell is empty, or holds a database's or a spreadsheet's way to say so.
pub(crate) fn is_blank(bytes: &[u8]) -> bool {
    bytes.len() <= 7 && is_any(bytes, BLANKS)
}

/// Whether a customer or model cell names nothing.
#[inline(always)]
pub(crate) fn is_nameless(bytes: &[u8]) -> bool {
    match *bytes {
        [first, second, ..] if !NAMELESS_STARTS.may_have(first, second) => false,
        _ => says_no_name(bytes),
    }
}

#[inline(never)]
fn says_no_name(bytes: &[u8]) -> bool {
    is_blank(bytes) || is_any(bytes, NO_NAMES) || matches!(bytes, b"NaN" | b"nan")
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
const EVERYBODY: &[&str] = &["all", "all customers", "all users", "overall"];
const LABEL_STARTS: Pairs = (Pairs::NONE.with_starts(TOTALS))
    .with_starts(TOTAL_PHRASES)
    .with_starts(EVERYBODY);
const LABEL_ENDS: Pairs = Pairs::NONE.with_ends(TOTALS);

/// What may stand around and between the words of a label.
#[inline]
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

#[inline(always)]
pub(crate) fn total_label(bytes: &[u8]) -> Label {
    if let (&[first, second, ..], &[.., next_to_last, last]) = (bytes, bytes)
        && !LABEL_STARTS.may_have(first, second)
        && !LABEL_ENDS.may_have(next_to_last, last)
        && !is_mark(&first)
        && !is_mark(&last)
    {
        return Label::None;
    }
    label_by_words(bytes)
}

fn label_by_words(bytes: &[u8]) -> Label {
    // An id such as `total:7` is no label.
    if bytes.last().is_none_or(u8::is_ascii_digit) && !bytes.contains(&b' ') {
        return Label::None;
    }
    let bytes = without_marks(bytes);
    if is_any(bytes, TOTALS) || is_any(bytes, TOTAL_PHRASES) {
        return Label::Wholly;
    }
    if is_any(bytes, EVERYBODY) {
        return Label::Partly;
    }
    let mut words = bytes.split(is_mark);
    match (words.next(), words.next_back()) {
        (Some(first), Some(last)) if is_any(first, TOTALS) || is_any(last, TOTALS) => Label::Partly,
        _ => Label::None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;

    fn word() -> impl Strategy<Value = String> {
        let known = [BLANKS, NO_NAMES, TOTALS, TOTAL_PHRASES, EVERYBODY, &["NaN"]].concat();
        prop_oneof![
            select(known.clone()).prop_map(String::from),
            select(known).prop_map(str::to_ascii_uppercase),
            "[ :*()]",
            "[a-z0-9]{1,3}",
        ]
    }

    #[test]
    fn texts_that_differ_in_any_byte_are_not_the_same() {
        for length in 0..40 {
            let text = vec![b'a'; length];
            assert!(is_same(&text, &text) && !is_same(&text, &[b'a'; 40]));
            for place in 0..length {
                let mut other = text.clone();
                other[place] = b'b';
                assert!(!is_same(&text, &other));
            }
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(5000))]

        #[test]
        fn no_word_is_ruled_out_by_its_ends(words in prop::collection::vec(word(), 0..4)) {
            let cell = words.concat().into_bytes();
            prop_assert_eq!(is_nameless(&cell), says_no_name(&cell));
            prop_assert_eq!(total_label(&cell), label_by_words(&cell));
        }
    }
}
