//! The header of a page. Field ids are those of `parquet.thrift`.

use std::ops::Range;

use parquet::basic::Encoding;
use parquet::column::page::Page;

use super::damaged;
use super::thrift::Struct;
use crate::Result;
use crate::table::spool::Spool;

/// How much is read in turn to find a header's end. One is long if it quotes its largest value.
const TRIED_BYTES: [u64; 5] = [256, 4 << 10, 64 << 10, 1 << 20, 16 << 20];

// PageHeader, and the values of its type.
const PAGE_TYPE: i64 = 1;
const DATA_PAGE: u8 = 0;
const DICTIONARY_PAGE: u8 = 2;
const DATA_PAGE_V2: u8 = 3;
const INFLATED_BYTES: i64 = 2;
const STORED_BYTES: i64 = 3;
const CHECKSUM: i64 = 4;
const DATA: i64 = 5;
const DICTIONARY: i64 = 7;
const DATA_V2: i64 = 8;
// Each of those three.
const VALUES: i64 = 1;
// DataPageHeader and DictionaryPageHeader
const ENCODING: i64 = 2;
// DataPageHeader
const DEFINITION_ENCODING: i64 = 3;
const REPETITION_ENCODING: i64 = 4;
// DataPageHeaderV2
const NULLS: i64 = 2;
const ROWS: i64 = 3;
const ENCODING_V2: i64 = 4;
const DEFINITION_BYTES: i64 = 5;
const REPETITION_BYTES: i64 = 6;
const IS_COMPRESSED: i64 = 7;

pub(super) struct Header {
    pub(super) kind: Kind,
    pub(super) own_bytes: u64,
    pub(super) stored_bytes: u64,
    pub(super) inflated_bytes: u64,
    pub(super) checksum: Option<u32>,
    /// Nulls count too.
    pub(super) values: u32,
    pub(super) encoding: Encoding,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Dictionary,
    Data(LevelsWithin),
    DataV2(LevelsApart),
}

/// A page of the first version compresses its levels with its values. Each flag says whether they
/// have the one encoding that is not deprecated.
#[derive(Clone, Copy)]
pub(super) struct LevelsWithin {
    pub(super) repetitions_are_runs: bool,
    pub(super) definitions_are_runs: bool,
}

/// A page of the second version keeps its levels uncompressed, before its values.
#[derive(Clone, Copy)]
pub(super) struct LevelsApart {
    pub(super) repetition_bytes: u32,
    pub(super) definition_bytes: u32,
    pub(super) is_compressed: bool,
    nulls: u32,
    rows: u32,
}

impl Header {
    /// The header at the start of `column`, within which its page must lie.
    pub(super) fn read(spool: &Spool, column: Range<u64>) -> Result<Self> {
        let room = column.end - column.start;
        for tried in TRIED_BYTES {
            let bytes = spool.bytes(column.start, tried.min(room) as usize)?;
            if let Some(header) = Struct::read(&bytes) {
                return Self::new(header)
                    .filter(|header| header.own_bytes + header.stored_bytes <= room)
                    .ok_or_else(|| damaged("the header of a page is wrong"));
            }
        }
        Err(damaged("the header of a page is malformed"))
    }

    fn new(header: Struct) -> Option<Self> {
        let (details, kind, encoding) = match header.number(PAGE_TYPE)? {
            DATA_PAGE => {
                let details = header.inner(DATA)?;
                (details, Kind::Data(LevelsWithin::new(details)), ENCODING)
            }
            DICTIONARY_PAGE => (header.inner(DICTIONARY)?, Kind::Dictionary, ENCODING),
            DATA_PAGE_V2 => {
                let details = header.inner(DATA_V2)?;
                let apart = LevelsApart::new(details)?;
                (details, Kind::DataV2(apart), ENCODING_V2)
            }
            _ => return None,
        };
        let code: i32 = details.number(encoding)?;
        Some(Self {
            kind,
            own_bytes: header.size() as u64,
            stored_bytes: header.number::<u32>(STORED_BYTES)?.into(),
            inflated_bytes: header.number::<u32>(INFLATED_BYTES)?.into(),
            checksum: header.number(CHECKSUM).map(i32::cast_unsigned),
            values: details.number(VALUES)?,
            encoding: *(Encoding::VARIANTS.iter()).find(|&&known| known as i32 == code)?,
        })
    }

    /// A data page as the decoder takes it.
    pub(super) fn data_page(&self, content: Vec<u8>) -> Page {
        match self.kind {
            Kind::DataV2(apart) => Page::DataPageV2 {
                buf: content.into(),
                num_values: self.values,
                encoding: self.encoding,
                num_nulls: apart.nulls,
                num_rows: apart.rows,
                def_levels_byte_len: apart.definition_bytes,
                rep_levels_byte_len: apart.repetition_bytes,
                is_compressed: false,
                statistics: None,
            },
            _ => Page::DataPage {
                buf: content.into(),
                num_values: self.values,
                encoding: self.encoding,
                def_level_encoding: Encoding::RLE,
                rep_level_encoding: Encoding::RLE,
                statistics: None,
            },
        }
    }
}

impl LevelsWithin {
    fn new(details: Struct) -> Self {
        let runs = Some(Encoding::RLE as i32);
        Self {
            repetitions_are_runs: details.number(REPETITION_ENCODING) == runs,
            definitions_are_runs: details.number(DEFINITION_ENCODING) == runs,
        }
    }
}

impl LevelsApart {
    fn new(details: Struct) -> Option<Self> {
        Some(Self {
            repetition_bytes: details.number(REPETITION_BYTES)?,
            definition_bytes: details.number(DEFINITION_BYTES)?,
            is_compressed: details.flag(IS_COMPRESSED).unwrap_or(true),
            nulls: details.number(NULLS)?,
            rows: details.number(ROWS)?,
        })
    }
}
