//! Walks the outer levels of a JSON text, and hands each value inside them to `serde_json`.

use std::io::Read;

use serde_json::{Map, Value};

use crate::cell::text;
use crate::table::{PIECE_BYTES, ROW_BYTES, SAMPLE_BYTES, bytes};
use crate::{Error, Result};

pub(super) struct Scanner<R> {
    source: R,
    buffer: Vec<u8>,
    at: usize,
    /// What went before the buffer.
    dropped_bytes: u64,
    dropped_lines: u64,
    ended: bool,
    /// Why reading ahead failed. It is told when those bytes are needed.
    failure: Option<Error>,
}

/// An object that is still to be read.
pub(super) struct Ahead {
    pub(super) fields: Map<String, Value>,
    /// Another object follows it.
    pub(super) is_followed: bool,
}

fn line_ends(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

impl<R: Read> Scanner<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            at: 0,
            dropped_bytes: 0,
            dropped_lines: 0,
            ended: false,
            failure: None,
        }
    }

    pub(super) fn position(&self) -> u64 {
        self.dropped_bytes + self.at as u64
    }

    fn drop_read(&mut self) {
        self.dropped_bytes = self.position();
        self.dropped_lines += line_ends(&self.buffer[..self.at]);
        self.buffer.drain(..self.at);
        self.at = 0;
    }

    /// Reads on, at least doubling what is unread.
    fn refill(&mut self) -> Result<()> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.drop_read();
        if self.buffer.len() >= ROW_BYTES {
            return Err(self.too_long());
        }
        let step = self.buffer.len().max(PIECE_BYTES);
        self.buffer.reserve(step);
        self.ended = (&mut self.source)
            .take(step as u64)
            .read_to_end(&mut self.buffer)?
            < step;
        Ok(())
    }

    /// Takes the lines before the last one, within a piece's length, that opens an object. The cuts
    /// depend on the content alone.
    pub(super) fn take_lines(&mut self) -> Option<Vec<u8>> {
        if self.buffer.len() - self.at < PIECE_BYTES && !self.ended {
            self.failure = self.refill().err();
        }
        let piece = self.buffer[self.at..].get(..PIECE_BYTES)?;
        let lines = piece[..=memchr::memmem::rfind(piece, b"\n{")?].to_vec();
        self.at += lines.len();
        Some(lines)
    }

    /// Makes unread again the text that was last taken.
    pub(super) fn put_back(&mut self, mut text: Vec<u8>) {
        self.drop_read();
        self.dropped_bytes -= text.len() as u64;
        self.dropped_lines -= line_ends(&text);
        text.append(&mut self.buffer);
        self.buffer = text;
    }

    /// The next byte that is not white space.
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            self.at = self.buffer.len() - self.buffer[self.at..].trim_ascii_start().len();
            if self.at < self.buffer.len() || self.ended {
                return Ok(self.buffer.get(self.at).copied());
            }
            self.refill()?;
        }
    }

    pub(super) fn skip(&mut self, byte: u8) -> Result<bool> {
        let found = self.peek()? == Some(byte);
        self.at += usize::from(found);
        Ok(found)
    }

    pub(super) fn expect(&mut self, byte: u8) -> Result<()> {
        match self.skip(byte)? {
            true => Ok(()),
            false if self.at == self.buffer.len() => Err(self.broken("the file is cut short")),
            false => Err(self.broken(&format!("`{}` is expected", char::from(byte)))),
        }
    }

    /// The next object, without reading past it; `None` if it is long or broken.
    pub(super) fn look_ahead(&mut self) -> Result<Option<Ahead>> {
        while self.buffer.len() - self.at < SAMPLE_BYTES && !self.ended {
            self.refill()?;
        }
        let unread = &self.buffer[self.at..];
        let mut values = serde_json::Deserializer::from_slice(unread).into_iter::<Value>();
        let Some(Ok(Value::Object(fields))) = values.next() else {
            return Ok(None);
        };
        let mut rest = unread[values.byte_offset()..].iter();
        let next = rest.find(|byte| !byte.is_ascii_whitespace() && **byte != b',');
        Ok(Some(Ahead {
            fields,
            is_followed: next == Some(&b'{'),
        }))
    }

    pub(super) fn value(&mut self) -> Result<Value> {
        self.peek()?;
        loop {
            let unread = &self.buffer[self.at..];
            let mut values = serde_json::Deserializer::from_slice(unread).into_iter::<Value>();
            let (value, length) = (values.next(), values.byte_offset());
            match value {
                // A number that reaches the end of the buffer may go on.
                Some(Ok(value)) if length < unread.len() || self.ended => {
                    self.at += length;
                    return Ok(value);
                }
                Some(Err(cause)) if !cause.is_eof() => return self.with_stray_bytes(&cause),
                _ if self.ended => return Err(self.broken("the file is cut short")),
                _ => self.refill()?,
            }
        }
    }

    /// Tries a failed value again with any bytes that are not UTF-8 decoded as in other text files.
    fn with_stray_bytes(&mut self, cause: &serde_json::Error) -> Result<Value> {
        let unread = &self.buffer[self.at..];
        let mut values =
            serde_json::Deserializer::from_slice(unread).into_iter::<serde::de::IgnoredAny>();
        if let Some(Ok(_)) = values.next()
            && let Ok(value) = serde_json::from_str(&text::decode(&unread[..values.byte_offset()]))
        {
            self.at += values.byte_offset();
            return Ok(value);
        }
        let line = unread
            .split(|&byte| byte == b'\n')
            .nth(cause.line().saturating_sub(1));
        let at_fault = line.and_then(|line| line.get(cause.column().saturating_sub(1)..));
        let what = match at_fault {
            Some(text) if text.starts_with(b"NaN") => "JSON has no NaN, so write null there".into(),
            _ => cause.to_string(),
        };
        let what = what.split(" at line ").next().unwrap_or_default();
        Err(self.broken_below(what, cause.line().saturating_sub(1) as u64))
    }

    pub(super) fn broken(&self, what: &str) -> Error {
        self.broken_below(what, 0)
    }

    fn broken_below(&self, what: &str, lines: u64) -> Error {
        let line = self.dropped_lines + line_ends(&self.buffer[..self.at]) + 1 + lines;
        Error::invalid(format!(
            "the JSON is broken in line {line} ({what}); mend it or export it again"
        ))
    }

    pub(super) fn too_long(&self) -> Error {
        let limit = bytes::size(ROW_BYTES as u64);
        Error::too_large(format!(
            "one JSON value is longer than {limit}; give a list of rows, or one row on each line"
        ))
    }
}
