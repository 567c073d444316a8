//! A small table, held in memory: a price list, plans or subscribers.

use super::{Block, Cell, Head, Opened, Piece, Record, Sink, Wanted};
use crate::{Error, Result};

/// All the rows of a table.
#[derive(Default)]
pub(crate) struct WholeTable {
    pub(crate) head: Head,
    blocks: Vec<Block>,
    pub(crate) rows: usize,
}

struct Collector<'a> {
    table: WholeTable,
    most_rows: usize,
    what: &'a str,
}

impl WholeTable {
    /// Reads at most `most_rows` rows. `what` names the table in messages: "a price list".
    pub(crate) fn read(
        file: Opened,
        wanted: &Wanted,
        most_rows: usize,
        what: &str,
    ) -> Result<Self> {
        let mut collector = Collector {
            table: Self::default(),
            most_rows,
            what,
        };
        file.read(wanted, &mut collector)?;
        Ok(collector.table)
    }

    /// Every row, numbered as in the file.
    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let mut next_offset = 0;
        self.blocks.iter().flat_map(move |block| {
            let offset = next_offset;
            next_offset += block.advance;
            block.records().map(move |mut record| {
                record.number += offset;
                record
            })
        })
    }

    pub(crate) fn column(&self, index: usize) -> impl Iterator<Item = Cell<'_>> {
        self.records().map(move |record| record.cell(index))
    }
}

impl Sink for Collector<'_> {
    fn start(&mut self, head: Head, sample: Block) -> Result<()> {
        self.table.head = head;
        self.more(Piece::Cells(sample))
    }

    fn widen(&mut self, columns: &[String]) -> Result<()> {
        self.table.head.columns = columns.to_vec();
        Ok(())
    }

    fn more(&mut self, piece: Piece) -> Result<()> {
        let block = piece.into_block();
        self.table.rows += block.records().len();
        self.table.blocks.push(block);
        if self.table.rows > self.most_rows {
            return Err(Error::invalid(format!(
                "{} has at most {} rows; is this the usage file?",
                self.what, self.most_rows
            )));
        }
        Ok(())
    }
}
