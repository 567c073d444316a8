//! The result of a query as a stream of CSV.

use std::io::{self, Cursor, Read};

use futures_util::TryStreamExt;
use futures_util::stream::BoxStream;
use sqlx::postgres::PgRow;
use sqlx::{Column, Row, TypeInfo, ValueRef};
use tokio::runtime::Runtime;

use super::describe;

/// How much is fetched ahead of the reader.
const CHUNK_BYTES: usize = 64 << 10;
const FRACTIONAL_TYPES: [&str; 3] = ["NUMERIC", "FLOAT4", "FLOAT8"];

pub(super) struct Rows<'a> {
    runtime: &'a Runtime,
    result: BoxStream<'a, Result<PgRow, sqlx::Error>>,
    /// Which columns hold fractions. It is `None` before the first row.
    fractional: Option<Vec<bool>>,
    has_ended: bool,
    chunk: Cursor<Vec<u8>>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(
        runtime: &'a Runtime,
        result: BoxStream<'a, Result<PgRow, sqlx::Error>>,
    ) -> Self {
        Self {
            runtime,
            result,
            fractional: None,
            has_ended: false,
            chunk: Cursor::default(),
        }
    }

    async fn fetch(&mut self) -> io::Result<Vec<u8>> {
        let mut csv = csv::WriterBuilder::new().from_writer(Vec::new());
        while !self.has_ended && csv.get_ref().len() < CHUNK_BYTES {
            match self.result.try_next().await.map_err(failure)? {
                Some(row) => self.write(&row, &mut csv)?,
                None if self.fractional.is_none() => {
                    return Err(io::Error::other("the query gave no rows; widen --query"));
                }
                None => self.has_ended = true,
            }
        }
        csv.into_inner().map_err(csv::IntoInnerError::into_error)
    }

    fn write(&mut self, row: &PgRow, csv: &mut csv::Writer<Vec<u8>>) -> io::Result<()> {
        if self.fractional.is_none() {
            csv.write_record(row.columns().iter().map(Column::name))?;
        }
        let fractional = self
            .fractional
            .get_or_insert_with(|| fractional_columns(row));
        for (column, &is_fractional) in fractional.iter().enumerate() {
            let value = row.try_get_raw(column).map_err(failure)?;
            // A query without parameters gives every value as text.
            let text = if value.is_null() {
                &[]
            } else {
                value.as_bytes().map_err(io::Error::other)?
            };
            if is_fractional && has_three_decimals(text) {
                csv.write_field([text, b"0"].concat())?;
            } else {
                csv.write_field(text)?;
            }
        }
        Ok(csv.write_record(None::<&[u8]>)?)
    }
}

fn failure(error: sqlx::Error) -> io::Error {
    io::Error::other(describe(error))
}

fn fractional_columns(row: &PgRow) -> Vec<bool> {
    let types = row.columns().iter().map(|column| column.type_info().name());
    types.map(|name| FRACTIONAL_TYPES.contains(&name)).collect()
}

/// In CSV 1.234 could be a thousand and more, and 1.2340 cannot.
fn has_three_decimals(number: &[u8]) -> bool {
    matches!(number, [.., b'.', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'])
}

impl Read for Rows<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let runtime = self.runtime;
            self.chunk = Cursor::new(runtime.block_on(self.fetch())?);
        }
        self.chunk.read(buffer)
    }
}
