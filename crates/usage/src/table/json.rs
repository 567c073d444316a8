//! JSON and JSON Lines as a table: one row for each object, with nested fields as columns such as
//! `usage.tokens`.

mod rows;
mod scanner;

use std::io::Read;

use serde_json::{Map, Value};

use self::rows::Rows;
use self::scanner::Scanner;
use super::{Head, Sink, Wanted};
use crate::error::quoted;
use crate::{Error, Result};

/// Whether a file that begins with `start` is JSON. If so, blanks the comments and the code fence
/// above it.
pub(super) fn uncover(start: &mut [u8]) -> bool {
    let is_preamble = |line: &&[u8]| {
        line.trim_ascii().is_empty()
            || [&b"//"[..], b"#", b"```"]
                .iter()
                .any(|mark| line.starts_with(mark))
    };
    let length = start
        .split_inclusive(|byte| *byte == b'\n')
        .take_while(is_preamble)
        .map(<[u8]>::len)
        .sum();
    let (preamble, text) = start.split_at_mut(length);
    // A title such as "[Draft] usage" opens with a bracket too.
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let is_json = matches!(
        (marks.next(), marks.next()),
        (Some(b'{'), _) | (Some(b'['), Some(b'{' | b'[' | b']') | None)
    );
    preamble
        .iter_mut()
        .filter(|byte| is_json && **byte != b'\n')
        .for_each(|byte| *byte = b' ');
    is_json
}

/// Reads lists of rows, objects that wrap such a list, and rows that stand alone, in any sequence.
pub(super) fn read(
    source: impl Read,
    head: Head,
    wanted: &Wanted,
    sink: &mut dyn Sink,
) -> Result<()> {
    let mut scanner = Scanner::new(source);
    let mut rows = Rows::new(head, wanted, sink);
    let mut first = true;
    while let Some(byte) = scanner.peek()? {
        if scanner.skip(b'`')? {
            continue;
        }
        if !first {
            rows.mark_as_lines();
        }
        match byte {
            b'[' => list(&mut scanner, |item| rows.add(&item))?,
            b'{' if first || rows.is_wrapped() => object(&mut scanner, &mut rows)?,
            _ => rows.add(&scanner.value()?)?,
        }
        first = false;
        scanner.skip(b',')?;
    }
    rows.finish()
}

fn list(scanner: &mut Scanner<impl Read>, mut each: impl FnMut(Value) -> Result<()>) -> Result<()> {
    scanner.expect(b'[')?;
    while !scanner.skip(b']')? {
        each(scanner.value()?)?;
        if scanner.peek()? != Some(b']') {
            scanner.expect(b',')?;
        }
    }
    Ok(())
}

/// Streams the list that an object wraps, or else takes the object itself as a row.
fn object(scanner: &mut Scanner<impl Read>, rows: &mut Rows) -> Result<()> {
    let (mut fields, mut streamed) = (Map::new(), None::<String>);
    let start = scanner.position();
    scanner.expect(b'{')?;
    while !scanner.skip(b'}')? {
        let Value::String(name) = scanner.value()? else {
            return Err(scanner.broken("a field's name is expected"));
        };
        scanner.expect(b':')?;
        if scanner.peek()? == Some(b'[') {
            let mut wanted = None;
            list(scanner, |item| {
                let wanted = *wanted.get_or_insert_with(|| rows.is_row(&name, &item));
                match &streamed {
                    Some(other) if wanted => Err(Error::invalid(format!(
                        "both {} and {} are lists of rows, and one may repeat the other; keep one of them",
                        quoted(other),
                        quoted(&name)
                    ))),
                    _ if wanted => rows.add_under(&item, &fields),
                    _ => Ok(()),
                }
            })?;
            if wanted.unwrap_or(
                name == "data"
                    && fields
                        .keys()
                        .all(|name| name == "object" || name == "has_more"),
            ) {
                streamed = Some(name);
            }
        } else if streamed.is_none() && scanner.position() - start > super::ROW_BYTES as u64 {
            return Err(scanner.too_long());
        } else {
            let value = scanner.value()?;
            if streamed.is_none() || name == "has_more" || name == "currency" {
                fields.insert(name, value);
            }
        }
        if scanner.peek()? != Some(b'}') {
            scanner.expect(b',')?;
        }
    }
    if streamed.is_none() {
        return rows.add(&Value::Object(fields));
    }
    rows.end_page(&fields);
    Ok(())
}
