//! Taking an upload's parts in the order that they come.
//!
//! Usage cannot be read without its options and prices. Small files wait in memory, so that those
//! may come after them. Once the files outgrow that room, reading starts and the rest is streamed,
//! unless nothing but usage has come so far: then it waits on disk.

use std::io::Read;
use std::sync::Arc;

use axum::extract::Multipart;

use super::FormOptions;
use super::kept::{self, Keeping};
use super::options::Options;
use super::parked::Parked;
use super::parts::{Content, Part, Watch};
use super::source::{Kept, Sent, Source};
use crate::format::Problem;
use crate::jobs::attachments::{Attachment, Attachments, NEW_PRICES};
use crate::jobs::read::{KeptUsage, Prices, ReadOptions, Reading, Recipe};
use crate::runtime::Limits;

/// Usage files of up to this size in all wait in memory.
const HELD_BYTES: u64 = 16 << 20;
const OPTIONS_BYTES: u64 = 1 << 20;
/// Room for the parts' boundaries and headers.
const FRAMING_BYTES: u64 = 1 << 20;
const USAGE_FILES: usize = 1000;
/// Distinct combinations of customer, month and model. At worst they take 1.3 GB.
const USAGE_CELLS: usize = 8_000_000;

fn prices_bytes() -> u64 {
    tokenmenu_usage::Limits::default().prices_bytes
}

/// The size of a body whose parts are all at their limits.
pub(super) fn largest_body<O: FormOptions>(limits: &Limits) -> u64 {
    let small_files = 1 + O::ATTACHMENTS.len() as u64;
    let others = small_files * prices_bytes() + OPTIONS_BYTES + FRAMING_BYTES;
    limits.upload_bytes.saturating_add(others)
}

/// The route's own options, and the usage.
pub(super) fn receive<O: FormOptions>(
    multipart: Multipart,
    keeping: Keeping,
    watch: &Watch,
    limits: &Limits,
) -> Result<(O, Source), Problem> {
    if let Keeping::Use { id, usage } = keeping {
        return beside_kept_usage(multipart, id, usage, watch);
    }
    let held = Held {
        is_to_keep: matches!(keeping, Keeping::KeepThis),
        ..Held::default()
    };
    let Started { options, sent } = with_usage(multipart, held, watch, limits)?;
    Ok((options, Source::Sent(Box::new(sent))))
}

fn beside_kept_usage<O: FormOptions>(
    mut multipart: Multipart,
    id: String,
    usage: Arc<KeptUsage>,
    watch: &Watch,
) -> Result<(O, Source), Problem> {
    let mut held = Held::default();
    while let Some(mut part) = watch.next(&mut multipart)? {
        if part.name != "usage" {
            held.keep_setting::<O>(part)?;
        } else if !part.content.start(0)?.is_empty() {
            return Err(part.refusal("send `usage` or the header Kept-Usage, not both"));
        }
    }
    let Options { reading, own } = held.options()?;
    kept::check_fit(&usage, &held.recipe(&reading))?;
    let currency = reading.currency.clone();
    held.attachments.read_tables_like(&reading.build());
    let kept = Kept {
        id,
        usage,
        currency,
        attachments: held.attachments,
    };
    Ok((own, Source::Kept(Box::new(kept))))
}

/// An upload whose reading has started.
struct Started<O> {
    options: O,
    sent: Sent,
}

fn with_usage<O: FormOptions>(
    mut multipart: Multipart,
    mut held: Held,
    watch: &Watch,
    limits: &Limits,
) -> Result<Started<O>, Problem> {
    let mut streaming: Option<Started<O>> = None;
    let mut usage_files = 0;

    while let Some(mut part) = watch.next(&mut multipart)? {
        if part.name != "usage" {
            match (&mut streaming, part.name.as_str()) {
                (Some(_), "options" | "prices" | NEW_PRICES) => return Err(too_late(&part)),
                (Some(upload), _) => attach::<O>(part, &mut upload.sent.reading.attachments)?,
                (None, _) => held.keep_setting::<O>(part)?,
            }
            continue;
        }

        usage_files += 1;
        if usage_files > USAGE_FILES {
            let detail = format!("there are over {USAGE_FILES} usage files; join some");
            return Err(part.refusal(detail));
        }
        let name = part.label();
        let mut start = Vec::new();
        let mut upload = match streaming {
            Some(upload) => upload,
            None => {
                start = part.content.start(held.room())?;
                if held.parked.is_none() && start.len() as u64 <= held.room() {
                    held.usage.push(Attachment { name, bytes: start });
                    continue;
                }
                if held.has_only_usage() && !O::TAKES_USAGE_ALONE {
                    let content = start.as_slice().chain(part.content);
                    held.parked(limits)?.add(name, content, watch)?;
                    continue;
                }
                std::mem::take(&mut held).read(watch, limits)?
            }
        };
        let content = start.as_slice().chain(part.content);
        if !upload.sent.reading.add(&name, content)? {
            // The reader holds the refusal, unless the fault was the upload's own.
            return watch.verdict().map(|()| upload);
        }
        streaming = Some(upload);
    }

    if usage_files == 0 {
        let detail = "`usage` is missing; send the usage file as a part of that name";
        return Err(Problem::invalid("/usage", detail));
    }
    streaming.map_or_else(|| held.read(watch, limits), Ok)
}

/// Refuses a part that comes after reading has started.
fn too_late(part: &Part) -> Problem {
    part.refusal(format!(
        "usage of over {} MiB is read as it arrives; send `{}` before it",
        HELD_BYTES >> 20,
        part.name
    ))
}

fn twice(part: &Part) -> Problem {
    part.refusal(format!("`{}` appears twice; keep one", part.name))
}

/// Keeps one of the route's own parts, and refuses any other.
fn attach<O: FormOptions>(mut part: Part, attachments: &mut Attachments) -> Result<(), Problem> {
    let Some(&name) = O::ATTACHMENTS.iter().find(|&&name| name == part.name) else {
        let own: String = (O::ATTACHMENTS.iter())
            .map(|name| format!("`{name}`, "))
            .collect();
        return Err(part.refusal(format!(
            "unknown part; send `usage`, and perhaps {own}`prices` and `options` (a JSON object)"
        )));
    };
    if attachments.get(name).is_some() {
        return Err(twice(&part));
    }
    if let Some(file) = small_file(&mut part)? {
        attachments.add(name, file);
    }
    Ok(())
}

/// `None` for the empty part that a form sends when no file was chosen.
fn small_file(part: &mut Part) -> Result<Option<Attachment>, Problem> {
    let bytes = part.whole(prices_bytes())?;
    let is_chosen = !bytes.is_empty() || part.file_name.is_some();
    Ok(is_chosen.then(|| Attachment {
        name: part.label(),
        bytes,
    }))
}

/// The parts that have arrived before reading starts.
#[derive(Default)]
struct Held {
    options: Option<Vec<u8>>,
    prices: Option<Attachment>,
    usage: Vec<Attachment>,
    /// The usage files that came after those.
    parked: Option<Parked>,
    attachments: Attachments,
    /// Whether the client asked to have the totals kept.
    is_to_keep: bool,
}

impl Held {
    /// How many more bytes of usage may wait.
    fn room(&self) -> u64 {
        let used: usize = self.usage.iter().map(|file| file.bytes.len()).sum();
        HELD_BYTES - used as u64
    }

    fn has_only_usage(&self) -> bool {
        self.options.is_none() && self.prices.is_none() && self.attachments.all().is_empty()
    }

    fn parked(&mut self, limits: &Limits) -> Result<&mut Parked, Problem> {
        let parked = match self.parked.take() {
            Some(parked) => parked,
            None => Parked::new(limits.upload_bytes)?,
        };
        Ok(self.parked.insert(parked))
    }

    /// Keeps any part but `usage`.
    fn keep_setting<O: FormOptions>(&mut self, mut part: Part) -> Result<(), Problem> {
        match part.name.as_str() {
            "options" if self.options.is_none() => self.options = Some(part.whole(OPTIONS_BYTES)?),
            "prices" if self.prices.is_none() => self.prices = small_file(&mut part)?,
            "options" | "prices" => return Err(twice(&part)),
            _ => attach::<O>(part, &mut self.attachments)?,
        }
        Ok(())
    }

    fn options_text(&self) -> &[u8] {
        let text = self.options.as_deref();
        text.filter(|text| !text.trim_ascii().is_empty())
            .unwrap_or(b"{}")
    }

    fn options<O: FormOptions>(&self) -> Result<Options<O>, Problem> {
        Options::parse(self.options_text()).map_err(|problem| problem.under("/options"))
    }

    fn recipe(&self, reading: &ReadOptions) -> Recipe {
        let (prices, new_prices) = (self.prices.as_ref(), self.attachments.get(NEW_PRICES));
        Recipe::new(reading, self.options_text(), prices, new_prices)
    }

    /// Starts reading, with the usage files that have waited.
    fn read<O: FormOptions>(self, watch: &Watch, limits: &Limits) -> Result<Started<O>, Problem> {
        let Options { reading, own } = self.options()?;
        let recipe = self.is_to_keep.then(|| self.recipe(&reading));
        let currency = reading.currency.clone();
        let mut options = reading.build();
        options.limits.usage_bytes = limits.upload_bytes;
        options.limits.workbook_bytes = limits.workbook_bytes;
        options.limits.customers = limits.points;
        options.limits.cells = USAGE_CELLS;

        let prices = self.prices.map(|file| price_list(file, &options, watch));
        let prices = prices.transpose()?;
        let mut reading = Reading::new(options, currency, prices, self.attachments)?;
        for file in self.usage {
            let content = Content::held(watch, file.bytes);
            if !reading.add(&file.name, content)? {
                break;
            }
        }
        if let Some(parked) = self.parked {
            parked.read_into(&mut reading, watch)?;
        }
        watch.verdict()?;
        Ok(Started {
            options: own,
            sent: Sent { reading, recipe },
        })
    }
}

fn price_list(
    file: Attachment,
    options: &tokenmenu_usage::Options,
    watch: &Watch,
) -> Result<Prices, Problem> {
    if file.bytes.starts_with(b"http://") || file.bytes.starts_with(b"https://") {
        let detail = "the service does not fetch URLs; send the price list itself";
        return Err(Problem::invalid("/prices", detail));
    }
    let prices = Prices::read(&file.name, Content::held(watch, file.bytes), options);
    watch.verdict()?;
    Ok(prices?)
}
