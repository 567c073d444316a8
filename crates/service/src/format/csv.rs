//! Writing CSV in which users' text stays text.

use std::borrow::{Borrow, Cow};

use serde_json::Value;

/// RFC 4180 CSV. Numbers keep every digit, and null is an empty cell.
pub(crate) fn write(
    columns: &[&str],
    rows: impl Iterator<Item = impl Iterator<Item = impl Borrow<Value>>>,
) -> Vec<u8> {
    const SAFE: &str = "writing to memory cannot fail";
    let mut csv = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .flexible(true)
        .from_writer(Vec::new());
    csv.write_record(columns.iter().map(|name| text(name).into_owned()))
        .expect(SAFE);
    for row in rows {
        let cells = row.map(|cell| match cell.borrow() {
            Value::Null => String::new(),
            Value::String(string) => text(string).into_owned(),
            other => other.to_string(),
        });
        csv.write_record(cells).expect(SAFE);
    }
    csv.into_inner().expect(SAFE)
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula. Quoting alone does not
/// stop that.
pub(crate) fn text(text: &str) -> Cow<'_, str> {
    let formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if formula {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        let row = [
            json!("=1+1"),
            json!(" -2"),
            json!(-2.5),
            json!(null),
            json!("a,\"b\"\nc"),
        ];
        let csv = super::write(&["@a", "b", "c", "d", "e"], [row.iter()].into_iter());
        assert_eq!(
            String::from_utf8(csv).unwrap(),
            "'@a,b,c,d,e\r\n'=1+1,' -2,-2.5,,\"a,\"\"b\"\"\nc\"\r\n"
        );
    }
}
