//! Objects that are one row each and have only known columns, turned into cells where they lie.
//!
//! Building a `serde_json::Value` for each row takes ten times as long. This reads the usual values
//! itself and hands any other to `serde_json`. It gives the same cells as `rows`, or else declines
//! by returning `None`, and so never has to explain an error.

use foldhash::HashMap;
use serde_json::Value;

use super::flatten::{self, DEPTH, NAME_BYTES};
use super::rows::Known;
use super::token_lists;
use crate::cell::{Stored, text};
use crate::table::block::{Block, trimmed};
use crate::table::search::{count_digits, string_end};

/// Any number of this many digits is printed by `serde_json` as it was written.
const EXACT_DIGITS: usize = 15;
/// Smaller numbers may be printed with an exponent.
const TINY: &[u8] = b"0.0000";
/// `serde_json` refuses 128 levels, counted from the row and not from the value that it is given.
const SAFE_LEVELS: usize = 100;
/// The place of the row itself among the keys.
const ROW: usize = 0;

/// Makes rows of the block's text, which must end with a line end, and says how many there are.
pub(super) fn parse(block: &mut Block, known: &Known) -> Option<u64> {
    str::from_utf8(&block.text).ok()?;
    let mut parser = Parser {
        end: block.text.len(),
        block,
        known,
        at: 0,
        row: 0,
        keys: vec![Key::default()],
        places: HashMap::default(),
    };
    while parser.peek().is_some() {
        parser.row += 1;
        parser.object(ROW)?;
        parser.block.end_row(parser.row, None);
        parser.skip(b',');
    }
    Some(parser.row)
}

/// A field's name within one object of the rows.
#[derive(Default)]
struct Key {
    name: String,
    /// As it was last written, up to its colon.
    written: Vec<u8>,
    /// What comes before the names of its fields, such as `usage.`.
    prefix: String,
    /// How many objects are around it, with the row.
    levels: usize,
    column: Option<usize>,
    /// Rows mostly repeat their order, so these are tried before any lookup: the key that last
    /// followed this one, and the one that last came first inside it.
    next: Option<usize>,
    first: Option<usize>,
    last_row: u64,
}

struct Parser<'a> {
    block: &'a mut Block,
    known: &'a Known,
    at: usize,
    /// Where the JSON ends in the block's text. Cells that had to be decoded follow it.
    end: usize,
    row: u64,
    keys: Vec<Key>,
    /// Each key's place, by that of its parent and its name.
    places: HashMap<(usize, String), usize>,
}

impl Parser<'_> {
    #[inline]
    fn unread(&self) -> &[u8] {
        &self.block.text[self.at..self.end]
    }

    /// The next byte that is not white space.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.unread().first()? {
                b' ' | b'\t' | b'\r' | b'\n' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    #[inline]
    fn skip(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline]
    fn expect(&mut self, byte: u8) -> Option<()> {
        self.skip(byte).then_some(())
    }

    fn object(&mut self, parent: usize) -> Option<()> {
        self.expect(b'{')?;
        if self.skip(b'}') {
            return Some(());
        }
        let mut key = self.key(parent, self.keys[parent].first)?;
        self.keys[parent].first = Some(key);
        loop {
            self.value(key)?;
            if !self.skip(b',') {
                return self.expect(b'}');
            }
            let next = self.key(parent, self.keys[key].next)?;
            self.keys[key].next = Some(next);
            key = next;
        }
    }

    /// Reads a name and its colon.
    #[inline(always)]
    fn key(&mut self, parent: usize, likely: Option<usize>) -> Option<usize> {
        let place = match likely {
            Some(place) if starts_with(self.unread(), &self.keys[place].written) => place,
            _ => self.look_up_key(parent)?,
        };
        let key = &mut self.keys[place];
        self.at += key.written.len();
        // A name that appears twice replaces all that its first value held.
        let is_repeated = std::mem::replace(&mut key.last_row, self.row) == self.row;
        (!is_repeated).then_some(place)
    }

    /// The key that comes next, without reading past it.
    fn look_up_key(&mut self, parent: usize) -> Option<usize> {
        let start = self.at;
        let Value::String(name) = self.any_value()? else {
            return None;
        };
        self.expect(b':')?;
        let named = (parent, name);
        let place = match self.places.get(&named) {
            Some(&place) => place,
            None => {
                self.keys.push(self.new_key(parent, &named.1)?);
                self.places.insert(named, self.keys.len() - 1);
                self.keys.len() - 1
            }
        };
        self.block.text[start..self.at].clone_into(&mut self.keys[place].written);
        self.at = start;
        Some(place)
    }

    fn new_key(&self, parent: usize, name: &str) -> Option<Key> {
        if name.len() > NAME_BYTES || (parent == ROW && self.known.may_hold_keyed_rows(name)) {
            return None;
        }
        let path = format!("{}{name}", self.keys[parent].prefix);
        Some(Key {
            name: name.into(),
            column: self.known.column(&path),
            prefix: path + ".",
            levels: self.keys[parent].levels + 1,
            ..Key::default()
        })
    }

    #[inline(always)]
    fn value(&mut self, key: usize) -> Option<()> {
        let first = self.peek()?;
        let (start, unread) = (self.at, self.unread());
        match first {
            b'"' => match 1 + string_end(&unread[1..]) {
                close if unread.get(close) == Some(&b'"') => {
                    self.at += close + 1;
                    self.cell(key, start + 1..start + close, Stored::Text)
                }
                _ => self.unusual_value(key),
            },
            b'0'..=b'9' => match usual_number(unread) {
                Some(length) => self.word(key, length, Stored::Number),
                None => self.unusual_value(key),
            },
            b't' if unread.starts_with(b"true") => self.word(key, "true".len(), Stored::Text),
            b'f' if unread.starts_with(b"false") => self.word(key, "false".len(), Stored::Text),
            b'n' if unread.starts_with(b"null") => {
                self.at += "null".len();
                self.keys[key].column.map(drop)
            }
            b'{' if self.keys[key].levels <= DEPTH => self.object(key),
            _ => self.unusual_value(key),
        }
    }

    /// Takes the next `length` bytes as a cell.
    #[inline(always)]
    fn word(&mut self, key: usize, length: usize, stored: Stored) -> Option<()> {
        self.at += length;
        self.cell(key, self.at - length..self.at, stored)
    }

    #[inline(always)]
    fn cell(&mut self, key: usize, text: std::ops::Range<usize>, stored: Stored) -> Option<()> {
        let span = trimmed(&self.block.text, text.start, text.end);
        self.block.set(self.keys[key].column?, span, stored);
        Some(())
    }

    /// A list, text with escapes, a number in another form, or an object that is too deep.
    fn unusual_value(&mut self, key: usize) -> Option<()> {
        let value = self.any_value()?;
        let Key {
            name,
            prefix,
            levels,
            ..
        } = &self.keys[key];
        if let Value::Array(items) = &value
            && (name == token_lists::ITERATIONS
                || (*levels == 1 && self.known.may_list_rows(name, items)))
        {
            return None;
        }
        let mut path = prefix[..prefix.len() - name.len() - ".".len()].to_owned();
        let mut is_known = true;
        flatten::visit(
            name,
            &value,
            &mut path,
            levels - 1,
            &mut |path, text, stored| match self.known.column(path) {
                Some(column) => self.block.put(column, text, stored),
                None => is_known = false,
            },
        );
        (is_known && count_levels(&value) <= SAFE_LEVELS).then_some(())
    }

    fn any_value(&mut self) -> Option<Value> {
        let mut values = serde_json::Deserializer::from_slice(self.unread()).into_iter();
        let value = values.next()?.ok()?;
        self.at += values.byte_offset();
        Some(value)
    }
}

#[inline(always)]
fn starts_with(text: &[u8], start: &[u8]) -> bool {
    (text.get(..start.len())).is_some_and(|own| text::is_same(own, start))
}

fn count_levels(value: &Value) -> usize {
    let deepest = match value {
        Value::Array(items) => items.iter().map(count_levels).max(),
        Value::Object(fields) => fields.values().map(count_levels).max(),
        _ => return 0,
    };
    1 + deepest.unwrap_or(0)
}

/// The length of the number that starts `text`, if `serde_json` would print it the same.
#[inline]
fn usual_number(text: &[u8]) -> Option<usize> {
    let whole = count_digits(text);
    if whole > EXACT_DIGITS || (whole > 1 && text[0] == b'0') {
        return None;
    }
    let mut length = whole;
    if text.get(whole) == Some(&b'.') {
        let decimals = count_digits(&text[whole + 1..]);
        length += 1 + decimals;
        let is_shortest = decimals == 1 || (decimals > 1 && text[length - 1] != b'0');
        if !is_shortest || whole + decimals > EXACT_DIGITS || text.starts_with(TINY) {
            return None;
        }
    }
    (!matches!(text.get(length), Some(b'e' | b'E'))).then_some(length)
}

#[cfg(test)]
mod tests;
