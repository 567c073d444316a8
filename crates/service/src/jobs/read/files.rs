//! All the files of one request, read.

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tokenmenu_usage::{Options, PriceList, Usage, UsageReader, Valuation};

use super::checksum::{Checksum, InputFile, PRICES, USAGE};
use super::inspection::{Inspection, UsageFile, files_of};
use super::summary::Input;
use super::totals::Totals;
use crate::format::Problem;
use crate::jobs::attachments::{Attachments, NEW_PRICES};

pub(crate) struct Files {
    pub(crate) usage: Usage,
    /// The same rows, valued by the `new_prices`.
    pub(crate) repriced: Option<Usage>,
    pub(crate) attachments: Attachments,
    /// Of the usage files and the price list.
    checksums: Vec<InputFile>,
}

impl Files {
    /// The account of them that every answer gives.
    pub(crate) fn input(&self) -> Input {
        let mut checksums = self.checksums.clone();
        for (part, file) in self.attachments.all() {
            checksums.push(InputFile::of(part, &file.bytes));
        }
        Input::new(&self.usage, checksums)
    }
}

/// A price list, and the file that it came from.
pub(crate) struct Prices {
    list: PriceList,
    file: InputFile,
}

impl Prices {
    pub(crate) fn read(
        name: &str,
        content: impl Read,
        options: &Options,
    ) -> tokenmenu_usage::Result<Self> {
        let mut content = Checksum::new(content);
        Ok(Self {
            list: PriceList::read(name, &mut content, options)?,
            file: content.finish(PRICES),
        })
    }
}

/// Usage files on their way in. Each reader holds the refusal of any of them.
pub(crate) struct Reading {
    reader: UsageReader,
    repriced: Option<UsageReader>,
    pub(crate) attachments: Attachments,
    /// The option of that name.
    currency: Option<String>,
    checksums: Vec<InputFile>,
}

impl Reading {
    /// New prices must be among the `attachments` by now; the others may follow.
    pub(crate) fn new(
        options: Options,
        currency: Option<String>,
        prices: Option<Prices>,
        mut attachments: Attachments,
    ) -> Result<Self, Problem> {
        let (list, prices_file) = prices.map(|prices| (prices.list, prices.file)).unzip();
        let reader = UsageReader::new(options.clone(), list)?;
        let repriced = attachments.get(NEW_PRICES).map(|file| {
            let prices = PriceList::read(&file.name, file.bytes.as_slice(), &options)?;
            UsageReader::new(options.clone(), Some(prices))
        });
        attachments.read_tables_like(&options);
        Ok(Self {
            reader,
            repriced: repriced.transpose().map_err(about_new_prices)?,
            attachments,
            currency,
            checksums: Vec::from_iter(prices_file),
        })
    }

    /// Of the usage files so far.
    pub(crate) fn rows(&self) -> u64 {
        self.reader.files().iter().map(|file| file.rows).sum()
    }

    /// Whether the file was accepted.
    pub(crate) fn add(&mut self, name: &str, content: impl Read) -> Result<bool, Problem> {
        let mut content = Checksum::new(content);
        let is_accepted = self.add_to_readers(name, &mut content)?;
        self.checksums.push(content.finish(USAGE));
        Ok(is_accepted)
    }

    /// A price can depend on the single request, so under new prices every row is valued twice, as
    /// the bytes pass.
    fn add_to_readers(&mut self, name: &str, content: impl Read) -> Result<bool, Problem> {
        let Some(repriced) = &mut self.repriced else {
            return Ok(self.reader.add(name, content).is_ok());
        };
        let (copy, to_copy) =
            io::pipe().map_err(|cause| Problem::busy(format!("cannot open a pipe: {cause}")))?;
        let is_refused = &AtomicBool::new(false);
        Ok(std::thread::scope(|threads| {
            threads.spawn(move || repriced.add(name, Follower { copy, is_refused }).is_ok());
            let to_copy = Some(to_copy);
            let outcome = self.reader.add(name, Tee { content, to_copy });
            is_refused.store(outcome.is_err(), Relaxed);
            outcome.is_ok()
        }))
    }

    /// Adds the files up. It sorts the customers, which takes a while if they are many.
    pub(crate) fn close(self) -> Result<Summed, Refusal> {
        let files = files_of(&self.reader);
        let inspection = self.reader.inspect();
        let totals = Totals {
            inspection: inspection.map_err(|error| Refusal { error, files })?,
            repriced: self.repriced.map(UsageReader::finish),
            checksums: self.checksums,
        };
        Ok(Summed {
            totals,
            currency: self.currency,
            attachments: self.attachments,
        })
    }

    pub(crate) fn finish(self) -> Result<Files, Problem> {
        self.close().map_err(|refusal| refusal.error)?.finish()
    }
}

/// Why files cannot be read as they stand.
pub(crate) struct Refusal {
    pub(crate) error: tokenmenu_usage::Error,
    /// Those whose header was found. How their columns were taken often explains the error.
    pub(crate) files: Vec<UsageFile>,
}

/// Usage that has been added up, with what a request adds that does not change the sums.
pub(crate) struct Summed {
    pub(crate) totals: Totals,
    /// The option of that name.
    pub(crate) currency: Option<String>,
    pub(crate) attachments: Attachments,
}

impl Summed {
    /// How the files were understood, even if advice would need more.
    pub(crate) fn inspect(self) -> Result<Inspection, Refusal> {
        let mut inspection = self.totals.inspection;
        if let Some(code) = &self.currency
            && let Err(error) = inspection.usage.set_currency(code)
        {
            let files = inspection.usage.files.iter().map(UsageFile::from).collect();
            return Err(Refusal { error, files });
        }
        Ok(Inspection::new(&inspection, self.totals.checksums))
    }

    /// The totals, fit to advise on.
    pub(crate) fn finish(self) -> Result<Files, Problem> {
        let Totals {
            inspection,
            repriced,
            checksums,
        } = self.totals;
        if let Some(need) = inspection.needs.into_iter().next() {
            return Err(need.into());
        }
        let mut usage = inspection.usage;
        if let Some(code) = &self.currency {
            usage.set_currency(code)?;
        }
        let repriced = repriced.transpose().map_err(about_new_prices)?;
        if let Some(fault) = repriced.as_ref().and_then(|new| mismatch(&usage, new)) {
            return Err(Problem::invalid("/new_prices", fault));
        }
        Ok(Files {
            usage,
            repriced,
            attachments: self.attachments,
            checksums,
        })
    }
}

fn about_new_prices(error: tokenmenu_usage::Error) -> Problem {
    Problem::invalid("/new_prices", format!("at the new prices: {error}"))
}

/// Why old and new bills cannot be set side by side.
fn mismatch(usage: &Usage, repriced: &Usage) -> Option<String> {
    let by_tokens = (repriced.files.iter()).all(|file| file.valuation == Some(Valuation::Tokens));
    if !by_tokens {
        return Some(
            "a new price list can value only tokens, and the usage is valued by its money or its \
             requests; give a file with each model's tokens"
                .into(),
        );
    }
    if usage.rows.used != repriced.rows.used {
        return Some(format!(
            "{} rows have a value at today's prices and {} at the new ones; price the same models \
             in both lists, and inspect the usage with each",
            usage.rows.used, repriced.rows.used
        ));
    }
    match (&usage.currency, &repriced.currency) {
        (Some(old), Some(new)) if old != new => Some(format!(
            "the new prices are in {new} and today's in {old}; give both in one currency"
        )),
        _ => None,
    }
}

/// The copy, until the original is refused. Parquet and ZIP are read after their last byte, so
/// closing the pipe would not stop their reader.
struct Follower<'a> {
    copy: PipeReader,
    is_refused: &'a AtomicBool,
}

impl Read for Follower<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_refused.load(Relaxed) {
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        self.copy.read(buffer)
    }
}

/// Passes on a copy of what is read.
struct Tee<R> {
    content: R,
    /// `None` once the other reader has refused the file and stopped listening.
    to_copy: Option<PipeWriter>,
}

impl<R: Read> Read for Tee<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.content.read(buffer)?;
        let to_copy = self.to_copy.take();
        self.to_copy = to_copy.filter(|mut pipe| pipe.write_all(&buffer[..length]).is_ok());
        Ok(length)
    }
}
