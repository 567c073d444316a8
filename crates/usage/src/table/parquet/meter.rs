//! A Parquet file's share of the limit on bytes: its pages decompressed or its cells as text,
//! whichever is more. Text counts because a few bytes can repeat a value a billion times.

use super::damaged;
use super::footer::Footer;
use super::schema::Schema;
use crate::Result;
use crate::table::caller::Caller;
use crate::table::{PIECE_BYTES, Wanted, bytes};

/// How much text shows what all the rows will come to.
const PROBED_BYTES: u64 = 16 << 20;
/// As text, real usage is five to fifty times its Parquet file.
const WILD_RATIO: u64 = 1000;
/// How far over the limit a forecast must be, since later rows may be shorter.
const FORECAST_MARGIN: u64 = 2;

pub(super) struct Meter<'a> {
    spent: &'a std::cell::Cell<u64>,
    limit: u64,
    /// What earlier files have used.
    earlier: u64,
    file_bytes: u64,
    all_rows: u64,
    rows: u64,
    text_bytes: u64,
    /// It is asked, after each piece of text, whether to go on.
    caller: &'a Caller<'a>,
    next_check: u64,
}

impl<'a> Meter<'a> {
    /// Refuses at once a file whose footer is over the limit, or contradicts itself.
    pub(super) fn new(
        footer: &Footer,
        schema: &Schema,
        file_bytes: u64,
        wanted: &Wanted<'a>,
        caller: &'a Caller<'a>,
    ) -> Result<Self> {
        let (mut rows, mut stored, mut inflated) = (0u64, 0u64, 0u64);
        for group in footer.row_groups() {
            let group = group?;
            rows = rows.saturating_add(group.rows);
            for leaf in schema.leaves.iter().filter(|_| group.rows > 0) {
                let chunk = group.chunk(leaf.place)?;
                stored = stored.saturating_add(chunk.stored_bytes);
                inflated = inflated.saturating_add(chunk.inflated_bytes);
            }
        }
        let mut meter = Self {
            spent: wanted.spent,
            limit: wanted.bytes,
            earlier: wanted.spent.get().saturating_sub(file_bytes),
            file_bytes,
            all_rows: rows,
            rows: 0,
            text_bytes: 0,
            caller,
            next_check: PIECE_BYTES as u64,
        };
        let cells = (rows.max(footer.rows)).saturating_mul(schema.leaves.len() as u64);
        meter.spend(cells.max(inflated))?;
        if stored > file_bytes {
            return Err(damaged("its columns claim more bytes than it has"));
        }
        // Some writers leave the total at 0.
        if footer.rows != rows && footer.rows != 0 {
            return Err(damaged("its counts of rows disagree"));
        }
        Ok(meter)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.all_rows == 0
    }

    /// `inflated` is the size of all the pages so far.
    pub(super) fn add_rows(&mut self, rows: u64, text_bytes: usize, inflated: u64) -> Result<()> {
        let was_probed = self.text_bytes >= PROBED_BYTES;
        self.rows += rows;
        self.text_bytes += text_bytes as u64;
        if !was_probed && self.text_bytes >= PROBED_BYTES && self.expands_wildly() {
            return Err(bytes::too_large(self.limit));
        }
        self.spend(self.text_bytes.max(inflated))?;
        if self.text_bytes >= self.next_check {
            self.next_check = self.text_bytes + PIECE_BYTES as u64;
            self.caller.check()?;
        }
        Ok(())
    }

    fn expands_wildly(&self) -> bool {
        let forecast = (self.text_bytes / self.rows).saturating_mul(self.all_rows);
        forecast / FORECAST_MARGIN > self.limit && forecast / WILD_RATIO > self.file_bytes
    }

    fn spend(&mut self, bytes: u64) -> Result<()> {
        let spent = self.earlier.saturating_add(bytes.max(self.file_bytes));
        self.spent.set(spent);
        if spent > self.limit {
            return Err(bytes::too_large(self.limit));
        }
        Ok(())
    }
}
