//! JSON and JSON Lines as a table: one row for each object, with nested fields as columns such as
//! `usage.tokens`.

mod flatten;
mod lines;
mod page;
mod plain;
mod rows;
mod scanner;
mod token_lists;

use std::io::Read;

use serde_json::Value;

pub(super) use self::flatten::leaves;
use self::lines::Lines;
pub(crate) use self::page::Page;
use self::rows::Fields;
pub(super) use self::rows::Rows;
use self::scanner::Scanner;
use super::{Head, Sink, Wanted};
use crate::Result;

/// The most fields that are kept of an object that wraps a list.
const WRAPPER_FIELDS: usize = 256;

fn is_preamble(line: &[u8]) -> bool {
    let is_comment = ["//", "#", "```"]
        .iter()
        .any(|mark| line.starts_with(mark.as_bytes()));
    is_comment || line.trim_ascii().is_empty()
}

/// Whether a file that begins with `start` is JSON. If so, blanks the comments and the code fence
/// above it.
pub(super) fn uncover(start: &mut [u8]) -> bool {
    let length = start
        .split_inclusive(|byte| *byte == b'\n')
        .take_while(|line| is_preamble(line))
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
    std::thread::scope(|scope| {
        let mut lines = Lines::new(scope, wanted.threads);
        read_values(&mut scanner, &mut rows, &mut lines)
    })?;
    rows.finish()
}

fn read_values(scanner: &mut Scanner<impl Read>, rows: &mut Rows, lines: &mut Lines) -> Result<()> {
    let mut first = true;
    while let Some(byte) = scanner.peek()? {
        if scanner.skip(b'`')? {
            continue;
        }
        if !first {
            rows.mark_as_lines();
        }
        match byte {
            b'[' => list(scanner, |item| rows.add(&item))?,
            b'{' if first => first_object(scanner, rows)?,
            b'{' if rows.is_wrapped() => object(scanner, rows, Fields::new())?,
            b'{' if rows.is_past_sample() && lines.is_due(scanner) => lines.read(scanner, rows)?,
            _ => rows.add(&scanner.value()?)?,
        }
        first = false;
        scanner.skip(b',')?;
    }
    Ok(())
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

/// The first object is a row if more follow it and it is no page. Otherwise it may wrap the rows.
fn first_object(scanner: &mut Scanner<impl Read>, rows: &mut Rows) -> Result<()> {
    match scanner.look_ahead()? {
        Some(ahead) if ahead.is_followed && Page::of(&ahead.fields).is_none() => {
            rows.add(&scanner.value()?)
        }
        ahead => object(
            scanner,
            rows,
            ahead.map(|ahead| ahead.fields).unwrap_or_default(),
        ),
    }
}

/// Streams the list that an object wraps, or else takes the object itself as a row. `fields` are
/// those of its fields that are known already, so that rows can have the ones that follow them.
fn object(scanner: &mut Scanner<impl Read>, rows: &mut Rows, mut fields: Fields) -> Result<()> {
    // The name of the list of rows, once there is one.
    let mut streamed = None;
    let start = scanner.position();
    scanner.expect(b'{')?;
    while !scanner.skip(b'}')? {
        let Value::String(name) = scanner.value()? else {
            return Err(scanner.broken("a field's name is expected"));
        };
        scanner.expect(b':')?;
        if scanner.peek()? == Some(b'[') {
            if stream_rows(scanner, rows, &name, &fields, streamed.as_deref())? {
                streamed = Some(name);
            }
        } else if streamed.is_none() && scanner.position() - start > super::ROW_BYTES as u64 {
            return Err(scanner.too_long());
        } else {
            let value = scanner.value()?;
            if streamed.is_none() || fields.len() < WRAPPER_FIELDS {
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
    rows.end_wrapper(&fields);
    Ok(())
}

/// Reads the list called `name`, and says whether it is one of rows. `earlier` is another that was.
fn stream_rows(
    scanner: &mut Scanner<impl Read>,
    rows: &mut Rows,
    name: &str,
    wrapper: &Fields,
    earlier: Option<&str>,
) -> Result<bool> {
    let (mut is_empty, mut shared) = (true, None);
    list(scanner, |item| {
        if std::mem::take(&mut is_empty) && rows.is_row(name, &item) {
            shared = Some(rows.shared(wrapper, &item));
        }
        match (&shared, earlier) {
            (None, _) => Ok(()),
            (Some(shared), None) => rows.add_under(&item, shared),
            (Some(_), Some(earlier)) => Err(rows::two_lists(earlier, name)),
        }
    })?;
    Ok(shared.is_some() || (is_empty && rows.is_empty_page(name, wrapper)))
}
