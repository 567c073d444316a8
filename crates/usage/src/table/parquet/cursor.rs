//! A place in the file, which moves row by row through its row groups.

use std::sync::Arc;

use super::column::Column;
use super::damaged;
use super::footer::{Footer, RowGroup};
use super::pages::{Memory, Pages};
use super::schema::Schema;
use crate::Result;
use crate::table::spool::Spool;

pub(super) struct Cursor<'a> {
    spool: Spool,
    schema: &'a Schema,
    memory: Arc<Memory>,
    groups: Box<dyn Iterator<Item = Result<RowGroup<'a>>> + Send + 'a>,
    /// Those of the open row group, and how many of its rows are left.
    columns: Vec<Column>,
    rows_left: u64,
}

/// The columns, out of which the caller must take `count` rows.
pub(super) struct NextRows<'a> {
    pub(super) columns: &'a mut [Column],
    pub(super) count: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(spool: Spool, footer: &'a Footer<'a>, schema: &'a Schema) -> Self {
        Self {
            spool,
            schema,
            memory: Arc::default(),
            groups: Box::new(footer.row_groups()),
            columns: Vec::new(),
            rows_left: 0,
        }
    }

    /// The columns, out of which the caller must take one row.
    pub(super) fn next_row(&mut self) -> Result<Option<&mut [Column]>> {
        if !self.has_row()? {
            return Ok(None);
        }
        self.rows_left -= 1;
        Ok(Some(&mut self.columns))
    }

    /// In a flat file, as many rows as are decoded and come to about `bytes` at most, or else one.
    pub(super) fn next_rows(&mut self, bytes: usize) -> Result<Option<NextRows<'_>>> {
        if !self.has_row()? {
            return Ok(None);
        }
        let mut count = usize::try_from(self.rows_left).unwrap_or(usize::MAX);
        let mut row_bytes = self.columns.len().max(1);
        for column in &mut self.columns {
            let ready = column.ready()?;
            count = count.min(ready.rows);
            row_bytes += ready.longest_bytes;
        }
        count = count.min(bytes / row_bytes).max(1);
        self.rows_left -= count as u64;
        let columns = &mut self.columns;
        Ok(Some(NextRows { columns, count }))
    }

    fn has_row(&mut self) -> Result<bool> {
        while self.rows_left == 0 {
            self.close_group()?;
            match self.groups.next() {
                Some(group) => self.open_group(&group?)?,
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The size of all pages so far.
    pub(super) fn inflated(&self) -> u64 {
        self.memory.inflated()
    }

    fn open_group(&mut self, group: &RowGroup) -> Result<()> {
        self.rows_left = group.rows;
        for leaf in self.schema.leaves.iter().filter(|_| group.rows > 0) {
            let chunk = group.chunk(leaf.place)?;
            let pages = Pages::new(self.spool.clone(), chunk, leaf, Arc::clone(&self.memory))?;
            self.columns.push(Column::new(leaf, pages)?);
        }
        Ok(())
    }

    fn close_group(&mut self) -> Result<()> {
        for mut column in self.columns.drain(..) {
            if column.peek()?.is_some() {
                return Err(damaged("a column has more rows than the footer says"));
            }
        }
        Ok(())
    }
}
