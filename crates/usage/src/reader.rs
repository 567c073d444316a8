//! Usage files in, totals out.

use std::cell::Cell;
use std::io::Read;
use std::sync::Arc;

use crate::error::{file_name, quoted};
use crate::layout::{self, Prepared, Reading};
use crate::pipeline::Pipeline;
use crate::row::{self, Batch};
use crate::table::{Block, Head, Page, Piece, Sink, Wanted, each_file};
use crate::tally::{Ledger, Sheet};
use crate::{Error, FileReport, Inspection, Options, PriceList, Result, Usage, kinds};

/// Adds up any number of usage files.
pub struct UsageReader {
    options: Options,
    ledger: Ledger,
    files: Vec<FileReport>,
    /// The key of the first file's customer column.
    customer_column: Option<String>,
    bytes: Cell<u64>,
    /// How many files were given. An archive is one, and compares its own members.
    given: usize,
    /// A file that failed is half counted, so the totals are void from then on.
    failure: Option<Error>,
}

impl UsageReader {
    /// A reader that values tokens by `prices`. Without them a file needs a money column or a price
    /// per request.
    ///
    /// # Errors
    ///
    /// If an option is out of range, or names no known encoding.
    pub fn new(options: Options, prices: Option<PriceList>) -> Result<Self> {
        options.validate()?;
        let ledger = Ledger::new(&options, prices);
        Ok(Self {
            options,
            ledger,
            files: Vec::new(),
            customer_column: None,
            bytes: Cell::new(0),
            given: 0,
            failure: None,
        })
    }

    /// Reads one file to its end. `name` is for messages only: the content decides the format.
    /// The files in a ZIP archive add up. Parquet or ZIP of over 8 MiB is kept in an unnamed
    /// temporary file while it is read.
    ///
    /// # Errors
    ///
    /// If the file is damaged, ambiguous or over a limit, or `source` fails. The totals are then
    /// void, and every later call gives the same error.
    pub fn add(&mut self, name: &str, source: impl Read) -> Result<()> {
        if self.failure.is_none() {
            let name = file_name(name);
            self.given += 1;
            self.failure = self.read(&name, source).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// How the files so far were understood. A refused file is among them if its header was found.
    pub fn files(&self) -> &[FileReport] {
        &self.files
    }

    /// The totals, fit to advise on.
    ///
    /// # Errors
    ///
    /// As [`inspect`](Self::inspect), and also if prices are missing, the period is ambiguous or
    /// nothing has any value.
    pub fn finish(self) -> Result<Usage> {
        let Inspection { usage, needs } = self.inspect()?;
        needs.into_iter().next().map_or(Ok(usage), Err)
    }

    /// The totals, even if prices are missing or the period is ambiguous.
    ///
    /// # Errors
    ///
    /// If no file was added, or one was refused.
    pub fn inspect(self) -> Result<Inspection> {
        match self.failure {
            Some(error) => Err(error),
            None if self.files.is_empty() => Err(Error::invalid("give at least one usage file")),
            None => {
                let unlike = kinds::warning(&self.files).filter(|_| self.given > 1);
                let mut inspection = self.ledger.close(self.files);
                inspection.usage.warnings.extend(unlike);
                Ok(inspection)
            }
        }
    }

    fn read(&mut self, name: &str, source: impl Read) -> Result<()> {
        let Self {
            options,
            ledger,
            files,
            customer_column,
            bytes,
            ..
        } = self;
        let wanted = Wanted {
            fit: &|header| layout::fit(header, options),
            keyed_rows: &layout::keyed_rows(),
            encoding: options.text_encoding()?,
            sheets: &options.sheets,
            sheet_option: "sheets",
            bytes: options.limits.usage_bytes,
            spent: bytes,
            workbook_bytes: options.limits.workbook_bytes,
            threads: options.threads,
        };
        each_file(name, source, &wanted, |name, file| {
            std::thread::scope(|scope| {
                let pipeline = Pipeline::new(scope, options.threads, Job::run);
                let mut feed = Feed {
                    name,
                    options,
                    ledger,
                    files,
                    customer_column,
                    pipeline,
                    table: None,
                };
                let outcome = file.read(&wanted, &mut feed);
                // Rows still in flight come before whatever stopped the reading, and so do their
                // errors.
                feed.drain().and(outcome).and_then(|()| feed.end())
            })
        })
    }
}

/// Rows for a worker thread to read.
struct Job {
    reading: Arc<Reading>,
    piece: Piece,
}

impl Job {
    fn run(self) -> Batch {
        row::read(&self.reading, self.piece)
    }
}

/// Passes one file's tables through the pipeline into the ledger.
struct Feed<'a, 'scope, 'env> {
    name: &'a str,
    options: &'a Options,
    ledger: &'a mut Ledger,
    files: &'a mut Vec<FileReport>,
    customer_column: &'a mut Option<String>,
    pipeline: Pipeline<'scope, 'env, Job, Batch>,
    table: Option<Table>,
}

struct Table {
    head: Head,
    sample: Block,
    sheet: Sheet,
}

impl Feed<'_, '_, '_> {
    /// Works out how to read the table, and reports that.
    fn prepare(&mut self, head: &Head, sample: &Block) -> Result<Arc<Reading>> {
        let (priced, earlier) = (self.ledger.has_prices(), self.customer_column.as_deref());
        let Prepared {
            reading,
            columns,
            refusal,
        } = layout::prepare(head, sample, self.options, priced, earlier);
        self.files.push(FileReport {
            name: self.name.into(),
            format: head.format,
            compressed: head.compressed,
            encoding: head.encoding,
            delimiter: head.delimiter.map(char::from),
            sheet: head.sheet.clone(),
            header_row: head.header_row,
            layout: reading.layout.name,
            columns,
            cached_tokens: reading.tokens.cached().filter(|_| reading.has_cache),
            valuation: reading.valuation,
            rows: 0,
        });
        if self.customer_column.is_none() {
            let column = reading.text.customers.first();
            *self.customer_column = column.map(|&column| reading.names[column].key.clone());
        }
        refusal.map_or_else(|| Ok(Arc::new(reading)), Err)
    }

    fn post(&mut self, batch: Batch) -> Result<()> {
        let Some(table) = &mut self.table else {
            return Ok(());
        };
        // After an error no later batch may speak.
        table
            .sheet
            .post(&batch, self.ledger)
            .inspect_err(|_| self.table = None)
    }

    fn drain(&mut self) -> Result<()> {
        while let Some(batch) = self.pipeline.pop() {
            self.post(batch)?;
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.drain()?;
        if let (Some(table), Some(report)) = (self.table.take(), self.files.last_mut()) {
            report.rows = table.sheet.close(self.ledger)?;
        }
        Ok(())
    }
}

impl Sink for Feed<'_, '_, '_> {
    fn start(&mut self, head: Head, sample: Block) -> Result<()> {
        self.end()?;
        let reading = self.prepare(&head, &sample)?;
        self.ledger.start_table(&reading);
        let batch = row::read(&reading, Piece::Cells(sample.clone()));
        let tab = head
            .sheet
            .as_ref()
            .map(|sheet| format!("sheet {}", quoted(sheet)));
        self.table = Some(Table {
            sheet: Sheet::new(reading, self.name, tab, self.options),
            head,
            sample,
        });
        self.post(batch)
    }

    fn widen(&mut self, columns: &[String]) -> Result<()> {
        self.drain()?;
        let Some(mut table) = self.table.take() else {
            return Ok(());
        };
        let matters = layout::matters(&table.sheet.reading, &columns[table.head.columns.len()..]);
        table.head.late_columns += columns.len() - table.head.columns.len();
        table.head.columns = columns.to_vec();
        if matters {
            table.head.is_idle = false;
            self.files.pop();
            table.sheet.reading = self.prepare(&table.head, &table.sample)?;
        }
        self.table = Some(table);
        Ok(())
    }

    fn page(&mut self, page: Page) {
        self.ledger.note_page(page, self.name);
    }

    fn more(&mut self, piece: Piece) -> Result<()> {
        let Some(table) = &self.table else {
            return Ok(());
        };
        let reading = Arc::clone(&table.sheet.reading);
        match self.pipeline.push(Job { reading, piece }) {
            Some(batch) => self.post(batch),
            None => Ok(()),
        }
    }
}
