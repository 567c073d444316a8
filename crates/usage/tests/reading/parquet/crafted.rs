//! The smallest Parquet file, written from `parquet.thrift` so that any claim in it can be changed.

use tokenmenu_usage::{Result, Usage};

use crate::support::read_with;

pub(super) const GZIP: i64 = 2;
pub(super) const LZO: i64 = 3;
pub(super) const LZ4: i64 = 5;
pub(super) const DELTA_LENGTH_BYTE_ARRAY: i64 = 6;
const RLE: i64 = 3;
const INT64: i64 = 2;
const COLUMNS: [&str; 2] = ["customer", "amount"];

/// Both columns have the same integers, in one page.
pub(super) struct Crafted {
    pub(super) rows: i64,
    pub(super) codec: i64,
    pub(super) encoding: i64,
    /// The page's content, and its size once decompressed.
    pub(super) stored: Vec<u8>,
    pub(super) page_bytes: i64,
    /// How many groups are around the columns.
    pub(super) depth: usize,
    values: i64,
}

impl Crafted {
    pub(super) fn new(values: &[i64]) -> Self {
        let stored: Vec<u8> = values.iter().flat_map(|it| it.to_le_bytes()).collect();
        Self {
            rows: values.len() as i64,
            codec: 0,
            encoding: 0,
            page_bytes: stored.len() as i64,
            stored,
            depth: 0,
            values: values.len() as i64,
        }
    }

    pub(super) fn read(&self) -> Result<Usage> {
        read_with(self.bytes(), "", |_| {})
    }

    pub(super) fn bytes(&self) -> Vec<u8> {
        let page = self.page();
        let footer = self.footer(page.len() as i64);
        let length = (footer.len() as u32).to_le_bytes();
        [b"PAR1", &page[..], &page, &footer, &length, b"PAR1"].concat()
    }

    fn page(&self) -> Vec<u8> {
        let mut header = Thrift::default();
        header.number(1, 0).number(2, self.page_bytes);
        header.number(3, self.stored.len() as i64).inner(5);
        header.number(1, self.values).number(2, self.encoding);
        header.number(3, RLE).number(4, RLE).end().end();
        [&header.bytes[..], &self.stored].concat()
    }

    fn footer(&self, chunk_bytes: i64) -> Vec<u8> {
        let mut footer = Thrift::default();
        footer.list(2, self.depth + 1 + COLUMNS.len());
        for _ in 0..self.depth {
            footer.text(4, "group").number(5, 1).end();
        }
        footer.text(4, "root").number(5, COLUMNS.len() as i64).end();
        for name in COLUMNS {
            footer.number(1, INT64).number(3, 0).text(4, name).end();
        }
        footer
            .number(3, self.rows)
            .list(4, 1)
            .list(1, COLUMNS.len());
        for start in [4, 4 + chunk_bytes] {
            footer.inner(3).number(4, self.codec).number(6, chunk_bytes);
            footer.number(7, chunk_bytes).number(9, start).end().end();
        }
        footer.number(3, self.rows).end().end();
        footer.bytes
    }
}

/// Thrift's compact protocol, with every field's id and every list's length in full.
#[derive(Default)]
pub(super) struct Thrift {
    pub(super) bytes: Vec<u8>,
}

impl Thrift {
    const I32: u8 = 5;
    const BINARY: u8 = 8;
    const LIST: u8 = 9;
    const STRUCT: u8 = 12;

    pub(super) fn varint(&mut self, mut number: u64) -> &mut Self {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
        self
    }

    fn field(&mut self, id: u64, kind: u8) -> &mut Self {
        self.bytes.push(kind);
        self.varint(id << 1)
    }

    fn number(&mut self, id: u64, number: i64) -> &mut Self {
        self.field(id, Self::I32).varint((number as u64) << 1)
    }

    fn text(&mut self, id: u64, text: &str) -> &mut Self {
        self.field(id, Self::BINARY).varint(text.len() as u64);
        self.bytes.extend(text.bytes());
        self
    }

    /// A list of structures, each of which must be ended.
    fn list(&mut self, id: u64, length: usize) -> &mut Self {
        self.field(id, Self::LIST).bytes.push(0xf0 | Self::STRUCT);
        self.varint(length as u64)
    }

    fn inner(&mut self, id: u64) -> &mut Self {
        self.field(id, Self::STRUCT)
    }

    fn end(&mut self) -> &mut Self {
        self.varint(0)
    }
}
