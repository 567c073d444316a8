//! A small table whose columns are known by name.

use std::io::Read;

use crate::cell::notation::{Evidence, Notation};
use crate::cell::text;
use crate::error::{listed, quoted};
use crate::layout::names::Name;
use crate::table::{Cell, Fit, Opened, Record, Wanted, WholeTable};
use crate::{Error, Options, Result};

/// A column that a table may have.
pub(super) struct Field {
    /// Its names as keys, the usual one first.
    pub(super) names: &'static [&'static str],
    pub(super) required: bool,
}

/// A kind of table.
pub(super) struct Form {
    /// For messages: "a table of plans".
    pub(super) what: &'static str,
    /// For messages: its usual header.
    pub(super) header: &'static str,
    pub(super) fields: &'static [&'static Field],
    pub(super) most_rows: usize,
}

/// A table that has all the required columns of its form.
pub(super) struct Filled {
    table: WholeTable,
}

impl Field {
    /// Where a header has this field, under the best of its names.
    fn find(&self, header: &[String]) -> Option<usize> {
        let keys: Vec<_> = header.iter().map(|name| Name::bare_key(name)).collect();
        (self.names.iter()).find_map(|name| keys.iter().position(|key| key == name))
    }
}

impl Form {
    fn fit(&self, header: &[String]) -> Fit {
        let has = |field: &&&Field| field.find(header).is_some();
        let known = self.fields.iter().filter(has).count();
        Fit {
            enough: (self.fields.iter()).all(|field| !field.required || has(&field)),
            known,
            figures: known >= 2,
            any_figure: false,
        }
    }

    pub(super) fn read(&self, source: impl Read, options: &Options) -> Result<Filled> {
        let spent = std::cell::Cell::new(0);
        let limits = options.limits;
        let wanted = Wanted {
            fit: &|header| self.fit(header),
            encoding: options.text_encoding()?,
            keyed_rows: &[],
            sheets: &[],
            sheet_option: "",
            bytes: limits.prices_bytes,
            spent: &spent,
            workbook_bytes: limits.workbook_bytes.min(limits.prices_bytes),
            threads: Some(1),
        };
        let file = Opened::new(source, &wanted)?;
        let table = WholeTable::read(file, &wanted, self.most_rows, self.what)?;
        let header = &table.head.columns;
        let lacks = |field: &&&Field| field.required && field.find(header).is_none();
        if let Some(field) = self.fields.iter().find(lacks) {
            return Err(Error::invalid(format!(
                "found no column `{}` among {}; {} has the columns {}",
                field.names[0],
                listed(header),
                self.what,
                self.header
            )));
        }
        if table.rows == 0 {
            return Err(Error::invalid(
                "there are no rows below the header; add some",
            ));
        }
        Ok(Filled { table })
    }
}

/// One column of a filled table. One that the table lacks has empty cells.
#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    index: usize,
    name: &'a str,
}

impl Column<'_> {
    pub(super) fn cell(self, record: Record) -> Cell {
        record.cell(self.index)
    }

    /// The cell as a name; `None` if it names nothing.
    pub(super) fn name(self, record: Record) -> Option<String> {
        let cell = self.cell(record).bytes;
        Some(text::name(cell)).filter(|name| !name.is_empty() && !text::is_nameless(cell))
    }

    /// The cell in lower case, with single spaces.
    pub(super) fn words(self, record: Record) -> String {
        let text = text::name(self.cell(record).bytes).to_lowercase();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub(super) fn blame(self, error: Error) -> Error {
        error.at(format_args!("column {}", quoted(self.name)))
    }

    /// An error about the cell, whose text `complaint` follows.
    pub(super) fn refuse(self, record: Record, complaint: &str) -> Error {
        let cell = quoted(&text::decode(self.cell(record).bytes));
        self.blame(Error::invalid(format!("{cell} {complaint}")))
    }
}

impl Filled {
    pub(super) fn column(&self, field: &Field) -> Column<'_> {
        let header = &self.table.head.columns;
        let index = field.find(header).unwrap_or(usize::MAX);
        Column {
            index,
            name: header.get(index).map_or(field.names[0], String::as_str),
        }
    }

    pub(super) fn cells(&self, column: Column) -> impl Iterator<Item = Cell<'_>> {
        self.table.column(column.index)
    }

    /// How to read the numbers of `columns`, which share a decimal mark.
    pub(super) fn notation(&self, columns: &[Column], options: &Options) -> Notation {
        let evidence = Evidence::of(columns.iter().flat_map(|&column| self.cells(column)));
        evidence.settle(options.decimal, false, self.table.head.delimiter)
    }

    /// Reads every row but comments with `read`, and puts the row's number in front of an error.
    pub(super) fn rows<T>(&self, mut read: impl FnMut(Record) -> Result<T>) -> Result<Vec<T>> {
        let mut rows = Vec::with_capacity(self.table.rows);
        for record in self.table.records() {
            let is_comment = record.cell(0).bytes.starts_with(b"#")
                && record.texts().skip(1).all(<[u8]>::is_empty);
            if !is_comment {
                let row = self.check_shape(record).and_then(|()| read(record));
                rows.push(row.map_err(|error| error.at(format_args!("row {}", record.number)))?);
            }
        }
        Ok(rows)
    }

    fn check_shape(&self, record: Record) -> Result<()> {
        if let Some(fault) = record.fault {
            return Err(Error::invalid(fault));
        }
        let width = self.table.head.columns.len();
        if record.texts().skip(width).any(|cell| !cell.is_empty()) {
            return Err(Error::invalid(format!(
                "it has {} cells and the header has {width}; put quotes around any name or number \
                 that contains the separator",
                record.len()
            )));
        }
        Ok(())
    }
}
