//! Usage files and a price list named on the command line.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tokenmenu_usage::Options;

use super::fetch;
use super::postgres::{self, Address, Source, without_password};
use crate::format::{Problem, Status};
use crate::jobs::attachments::{Attachment, Attachments};
use crate::jobs::read::{Files, Prices, ReadOptions, Reading};
use crate::runtime::limits::{positive, size, time};

// Flatten this last: its help heading carries over to the flags after it.
#[derive(clap::Args)]
#[command(next_help_heading = None)]
pub(super) struct UsageArgs {
    /// Usage files: CSV, TSV, JSON, JSON Lines, XLSX or Parquet, as they are, gzipped or in ZIP
    /// archives. - is standard input, and postgres://USER@HOST/DATABASE is a database
    #[arg(value_name = "USAGE", required = true)]
    files: Vec<PathBuf>,
    /// The price list: a table of model,input,output in money per million tokens, or the LiteLLM or
    /// OpenRouter catalogue
    #[arg(long, value_name = "FILE|URL")]
    prices: Option<PathBuf>,
    /// One SELECT for the database, run in a read-only transaction [default: LiteLLM's usage]
    #[arg(long, value_name = "SQL", allow_hyphen_values = true)]
    query: Option<String>,
    #[command(flatten)]
    options: ReadOptions,
    /// Time for each of three tries to fetch a price list from a URL
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = time)]
    prices_timeout: Duration,
    /// Largest total size of the usage files, after decompression
    #[arg(long, value_name = "SIZE", default_value = "4GiB", value_parser = size)]
    max_usage_size: u64,
    /// Largest workbook, after decompression
    #[arg(long, value_name = "SIZE", default_value = "100MiB", value_parser = size)]
    max_workbook_size: u64,
    /// Threads that parse a large file; the totals are the same for any number [default: the cores,
    /// up to 4]
    #[arg(long, value_name = "N", value_parser = positive())]
    threads: Option<usize>,
}

impl UsageArgs {
    /// The totals, fit to advise on.
    pub(super) fn read(self, attachments: Attachments) -> Result<Files, Problem> {
        self.reading(attachments)?.finish().map_err(without_pointer)
    }

    /// A reading that has been given every file. It holds the refusal of any of them.
    pub(super) fn reading(self, attachments: Attachments) -> Result<Reading, Problem> {
        let currency = self.options.currency.clone();
        let mut options = self.options.build();
        options.limits.usage_bytes = self.max_usage_size;
        options.limits.workbook_bytes = self.max_workbook_size;
        options.threads = self.threads;

        let paths = self.files.iter().chain(&self.prices);
        if paths.filter(|path| is_stdin(path)).count() > 1 {
            return Err(Problem::failure(
                "standard input can be read only once; give - for one file only",
            ));
        }
        if self.query.is_some() && !self.files.iter().any(|path| as_database(path).is_some()) {
            return Err(Problem::failure(
                "--query needs a database; give postgres://USER@HOST/DATABASE as the usage",
            ));
        }
        let prices = match &self.prices {
            Some(path) => Some(price_list(path, &options, self.prices_timeout)?),
            None => None,
        };
        let mut reading = Reading::new(options.clone(), currency, prices, attachments)
            .map_err(without_pointer)?;

        // A mistyped last name should not cost the wait for the files before it.
        let mut sizes = Vec::new();
        for path in &self.files {
            sizes.push(match as_database(path) {
                Some(url) => Address::new(url).map(|_| None)?,
                None => length(path)?,
            });
        }
        let progress = progress(sizes.into_iter().sum());
        for path in &self.files {
            let is_accepted = if let Some(url) = as_database(path) {
                let address = Address::new(url)?;
                let query = self.query.as_deref();
                let mut source = progress.suspend(|| Source::open(&address, query, &options))?;
                let name = source.name.clone();
                reading.add(&name, progress.wrap_read(source.rows()))?
            } else {
                reading.add(&name(path), progress.wrap_read(open(path)?))?
            };
            if !is_accepted {
                break;
            }
        }
        Ok(reading)
    }
}

/// Reads the file at `path`, if there is one, as the attachment `part`.
pub(super) fn attach(
    attachments: &mut Attachments,
    part: &'static str,
    path: Option<&Path>,
) -> Result<(), Problem> {
    let Some(path) = path else {
        return Ok(());
    };
    // This refuses a folder in plain words.
    length(path)?;
    let limit = tokenmenu_usage::Limits::default().prices_bytes;
    let mut bytes = Vec::new();
    let read = open(path)?.take(limit + 1).read_to_end(&mut bytes);
    if read.map_err(|cause| unreadable(path, cause))? as u64 > limit {
        return Err(unreadable(path, format!("it is over {} MiB", limit >> 20)));
    }
    let name = name(path);
    attachments.add(part, Attachment { name, bytes });
    Ok(())
}

fn without_pointer(problem: Problem) -> Problem {
    match problem.errors().first() {
        Some(error) => Problem::new(Status::UNPROCESSABLE_ENTITY, &error.detail),
        None => problem,
    }
}

/// The same message without its pointer, which means nothing on the command line.
pub(super) fn for_terminal(error: tokenmenu_usage::Error) -> Problem {
    Problem::new(Status::UNPROCESSABLE_ENTITY, error.to_string())
}

fn is_url(text: &str) -> bool {
    let text = text.to_lowercase();
    text.starts_with("http://") || text.starts_with("https://")
}

fn as_database(path: &Path) -> Option<&str> {
    path.to_str().filter(|text| postgres::is_url(text))
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn name(path: &Path) -> String {
    if is_stdin(path) {
        "standard input".into()
    } else {
        without_password(&path.to_string_lossy())
    }
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Problem {
    Problem::failure(format!("cannot read {}: {cause}", name(path)))
}

/// The size of a file, or `None` for a pipe.
fn length(path: &Path) -> Result<Option<u64>, Problem> {
    if is_stdin(path) {
        return Ok(None);
    }
    match path.metadata().map_err(|cause| unreadable(path, cause))? {
        found if found.is_dir() => Err(unreadable(path, "it is a folder; name the files in it")),
        found => Ok(found.is_file().then_some(found.len())),
    }
}

fn open(path: &Path) -> Result<Box<dyn Read>, Problem> {
    if !is_stdin(path) {
        return Ok(Box::new(
            File::open(path).map_err(|cause| unreadable(path, cause))?,
        ));
    }
    if io::stdin().is_terminal() {
        eprintln!("Paste the file, then press Ctrl-D.");
    }
    Ok(Box::new(io::stdin().lock()))
}

fn price_list(path: &Path, options: &Options, timeout: Duration) -> Result<Prices, Problem> {
    let prices = if let Some(url) = path.to_str().filter(|text| is_url(text)) {
        let download = fetch::get(url, options.limits.prices_bytes, timeout)?;
        Prices::read(&download.name, download.bytes.as_slice(), options)
    } else {
        // This refuses a folder in plain words.
        length(path)?;
        Prices::read(&name(path), open(path)?, options)
    };
    prices.map_err(for_terminal)
}

/// A bar on standard error, which draws itself only on a terminal.
fn progress(total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (
            ProgressBar::new(total),
            "Reading {wide_bar} {bytes} of {total_bytes}, {eta} left",
        ),
        None => (ProgressBar::no_length(), "Reading {spinner} {bytes}"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are well formed");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
