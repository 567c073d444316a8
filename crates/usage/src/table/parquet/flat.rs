//! A file in which every column has one value for each row, as blocks of cells.

use super::cursor::{Cursor, NextRows};
use super::meter::Meter;
use super::row_too_long;
use crate::Result;
use crate::pipeline::take_ahead;
use crate::table::{Block, Head, PIECE_BYTES, Piece, ROW_BYTES, SAMPLE_BYTES, Sink, Wanted};

pub(super) fn read(
    cursor: Cursor,
    meter: &mut Meter,
    head: Head,
    wanted: &Wanted,
    sink: &mut dyn Sink,
) -> Result<()> {
    let mut decoder = Decoder::new(cursor);
    let mut sample = Block::default();
    while sample.size() < SAMPLE_BYTES
        && let Some(bytes) = decoder.add_row(&mut sample)?
    {
        meter.add_rows(1, bytes, decoder.cursor.inflated())?;
    }
    sink.start(head, sample)?;
    if decoder.has_ended {
        return Ok(());
    }
    take_ahead(decoder, wanted.threads, |decoded| {
        let decoded = decoded?;
        meter.add_rows(decoded.rows, decoded.text_bytes, decoded.inflated)?;
        sink.more(Piece::Cells(decoded.block))
    })
}

/// Some rows, and what the meter must know of them.
struct Decoded {
    block: Block,
    rows: u64,
    text_bytes: usize,
    inflated: u64,
}

struct Decoder<'a> {
    cursor: Cursor<'a>,
    rows: u64,
    has_ended: bool,
}

impl<'a> Decoder<'a> {
    fn new(cursor: Cursor<'a>) -> Self {
        Self {
            cursor,
            rows: 0,
            has_ended: false,
        }
    }

    /// Adds the next row, if there is one, and says how many bytes it is as text.
    fn add_row(&mut self, block: &mut Block) -> Result<Option<usize>> {
        let Some(columns) = self.cursor.next_row()? else {
            self.has_ended = true;
            return Ok(None);
        };
        let mut bytes = columns.len();
        for (place, column) in columns.iter_mut().enumerate() {
            let start = block.text.len();
            if let Some(stored) = column.take(&mut block.text)? {
                bytes += block.text.len() - start;
                if bytes > ROW_BYTES {
                    return Err(row_too_long());
                }
                block.set_from(place, start, stored);
            }
        }
        self.rows += 1;
        block.end_row(self.rows, None);
        Ok(Some(bytes))
    }

    /// The same for many rows, which is quicker column by column. They come to about `room` bytes
    /// at most.
    fn add_rows(&mut self, block: &mut Block, room: usize) -> Result<Option<usize>> {
        let Some(NextRows { columns, count }) = self.cursor.next_rows(room)? else {
            self.has_ended = true;
            return Ok(None);
        };
        let (start, width) = (block.text.len(), columns.len());
        block.add_by_column(self.rows + 1, count, width, |place, cells| {
            columns[place].take_many(count, cells)?;
            // Rows that are anywhere near this long come alone.
            if width + cells.text.len() - start > ROW_BYTES {
                return Err(row_too_long());
            }
            Ok(())
        })?;
        self.rows += count as u64;
        Ok(Some(count * width.max(1) + block.text.len() - start))
    }

    fn piece(&mut self) -> Result<Decoded> {
        let mut block = Block::over(Vec::with_capacity(2 * PIECE_BYTES));
        let (earlier_rows, mut text_bytes) = (self.rows, 0);
        while text_bytes < PIECE_BYTES
            && let Some(bytes) = self.add_rows(&mut block, PIECE_BYTES)?
        {
            text_bytes += bytes;
        }
        Ok(Decoded {
            block,
            rows: self.rows - earlier_rows,
            text_bytes,
            inflated: self.cursor.inflated(),
        })
    }
}

impl Iterator for Decoder<'_> {
    type Item = Result<Decoded>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        let piece = self.piece();
        self.has_ended |= piece.is_err();
        Some(piece)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use parquet::data_type::{ByteArray, ByteArrayType};
    use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder};
    use parquet::file::writer::SerializedFileWriter;
    use parquet::schema::parser::parse_message_type;
    use proptest::prelude::*;

    use super::super::footer::{self, Footer};
    use super::super::schema::Schema;
    use super::*;
    use crate::table::spool::Spool;

    const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/parquet");
    const FILES: &[&str] = &[
        "types",
        "types-old",
        "usage-snappy",
        "usage-spark",
        "usage-delta-zstd",
        "usage-duckdb",
        "usage-duckdb-v2",
    ];

    /// The file's rows and their size as text, when `add` takes them out.
    fn decoded(
        file: &[u8],
        add: impl Fn(&mut Decoder, &mut Block) -> Option<usize>,
    ) -> Vec<String> {
        let spool = Spool::of(file).unwrap();
        let footer = footer::bytes(&spool).unwrap();
        let footer = Footer::new(&footer).unwrap();
        let schema = Schema::new(footer.schema).unwrap();
        let mut decoder = Decoder::new(Cursor::new(spool, &footer, &schema));
        let mut block = Block::default();
        let bytes: usize = std::iter::from_fn(|| add(&mut decoder, &mut block)).sum();
        let mut lines = vec![format!("{bytes} bytes")];
        for record in block.records() {
            let cells: Vec<_> = (0..record.len()).map(|at| record.cell(at)).collect();
            lines.push(format!("{} {cells:?}", record.number));
        }
        lines
    }

    /// A file of one column, in many pages.
    fn written(texts: &[Option<Vec<u8>>], settings: WriterPropertiesBuilder) -> Vec<u8> {
        let schema = Arc::new(parse_message_type("message m { optional binary name; }").unwrap());
        let settings = settings
            .set_write_batch_size(10)
            .set_data_page_row_count_limit(50);
        let mut file =
            SerializedFileWriter::new(Vec::new(), schema, Arc::new(settings.build())).unwrap();
        let levels: Vec<_> = texts.iter().map(|text| i16::from(text.is_some())).collect();
        let values: Vec<_> = texts
            .iter()
            .flatten()
            .cloned()
            .map(ByteArray::from)
            .collect();
        let mut group = file.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        let writer = column.typed::<ByteArrayType>();
        writer.write_batch(&values, Some(&levels), None).unwrap();
        column.close().unwrap();
        group.close().unwrap();
        file.into_inner().unwrap()
    }

    fn text() -> impl Strategy<Value = Option<Vec<u8>>> {
        prop::option::of(prop_oneof![
            "[ ab]{0,3}|[ a-zé]{0,40}".prop_map(String::into_bytes),
            prop::collection::vec(any::<u8>(), 0..4),
        ])
    }

    proptest! {
        #![proptest_config(crate::seeded(10))]

        #[test]
        fn texts_are_the_same_with_a_dictionary_without_one_and_with_one_given_up(
            texts in prop::collection::vec(text(), 200..400),
        ) {
            let plain = written(&texts, WriterProperties::builder().set_dictionary_enabled(false));
            let expected = decoded(&plain, |decoder, block| decoder.add_row(block).unwrap());
            for limit in [500, 1 << 20] {
                let settings = WriterProperties::builder().set_dictionary_page_size_limit(limit);
                let file = written(&texts, settings);
                let one_by_one = decoded(&file, |decoder, block| decoder.add_row(block).unwrap());
                let many = decoded(&file, |decoder, block| decoder.add_rows(block, 999).unwrap());
                prop_assert!(expected.len() > 50 && one_by_one == expected && many == expected);
            }
        }

        #[test]
        fn rows_are_the_same_one_by_one_and_by_column(room in 0..20_000_usize) {
            for name in FILES {
                let file = std::fs::read(format!("{FIXTURES}/{name}.parquet")).unwrap();
                let one_by_one = decoded(&file, |decoder, block| decoder.add_row(block).unwrap());
                let many = decoded(&file, |decoder, block| decoder.add_rows(block, room).unwrap());
                prop_assert!(one_by_one.len() > 1 && many == one_by_one, "{name}");
            }
        }
    }
}
