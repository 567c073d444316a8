//! An upload of `options`, `prices` and `usage` parts.

use std::fmt;
use std::io::Read;

use axum::extract::{FromRequest, Multipart, Request};

use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use tokenmenu_usage::{PriceList, Usage, UsageReader};

use super::ReadOptions;
use super::parts::{self, Content, Watch};
use crate::http::declared_length;
use crate::json;
use crate::limits::Limits;
use crate::pool::RaiseOnDrop;
use crate::problem::{Problem, pointer_step};
use crate::state::AppState;

/// Usage files of up to this size in all wait in memory, so that their options and prices may come after them.
const HELD_BYTES: u64 = 16 << 20;
const OPTIONS_BYTES: u64 = 1 << 20;
const USAGE_FILES: usize = 1000;

/// Extracts an upload, reading its usage files as they arrive. `O` holds the route's own options, which stand in the
/// `options` object beside the reading options; it must deny unknown fields.
pub(crate) struct Upload<O> {
    pub(crate) options: O,
    /// It has been given every file, and holds the refusal of any of them.
    pub(crate) reader: UsageReader,
}

/// For a route with no options of its own.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoOptions {}

impl<O> Upload<O> {
    /// The totals, fit to advise on, and the route's own options. Call it on the compute pool: it sorts the customers.
    pub(crate) fn finish(self) -> Result<(Usage, O), Problem> {
        Ok((self.reader.finish()?, self.options))
    }
}

impl<O: DeserializeOwned + Send + 'static> FromRequest<AppState> for Upload<O> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &AppState) -> Result<Self, Problem> {
        let limits = *state.limits();
        let others = tokenmenu_usage::Limits::default().prices_bytes + 2 * OPTIONS_BYTES;
        if declared_length(&request) > limits.upload_bytes.saturating_add(others) {
            let limit = limits.upload_bytes;
            return Err(Problem::too_large(format!(
                "the upload is over the limit of {limit} bytes; send less, or raise --max-upload-size"
            )));
        }
        let (multipart, watch) = parts::open(request, limits.compute_timeout).await?;
        let _stop = RaiseOnDrop(watch.interrupt.clone());
        // Not on the compute pool, where a slow client would hold a worker. `--max-uploads` bounds these threads.
        let reading = tokio::task::spawn_blocking(move || receive(multipart, &watch, &limits));
        reading.await.map_err(|_| Problem::panicked())?
    }
}

/// The parts that have arrived before reading starts.
#[derive(Default)]
struct Held {
    options: Option<Vec<u8>>,
    prices: Option<(String, Vec<u8>)>,
    usage: Vec<(String, Vec<u8>)>,
}

fn receive<O: DeserializeOwned>(
    mut multipart: Multipart,
    watch: &Watch,
    limits: &Limits,
) -> Result<Upload<O>, Problem> {
    let (mut held, mut room, mut files) = (Held::default(), HELD_BYTES, 0);
    let mut streaming: Option<Upload<O>> = None;
    while let Some(mut part) = watch.next(&mut multipart)? {
        let (name, pointer) = (part.name.as_str(), format!("/{}", pointer_step(&part.name)));
        let refuse = |detail: &str| Err(Problem::invalid(&pointer, detail));
        let label = part.file_name.clone().unwrap_or_else(|| name.into());
        match name {
            "options" | "prices" if streaming.is_some() => {
                let size = HELD_BYTES >> 20;
                return refuse(&format!(
                    "usage of over {size} MiB is read as it arrives; send `{name}` before it"
                ));
            }
            "options" if held.options.is_none() => {
                held.options = Some(whole(&mut part.content, name, OPTIONS_BYTES)?)
            }
            "prices" if held.prices.is_none() => {
                let bytes = whole(
                    &mut part.content,
                    name,
                    tokenmenu_usage::Limits::default().prices_bytes,
                )?;
                // A form sends an empty part for a file that was not chosen.
                held.prices =
                    (!bytes.is_empty() || part.file_name.is_some()).then_some((label, bytes));
            }
            "options" | "prices" => return refuse(&format!("`{name}` appears twice; keep one")),
            "usage" if files == USAGE_FILES => {
                return refuse(&format!(
                    "there are over {USAGE_FILES} usage files; join some"
                ));
            }
            "usage" => {
                files += 1;
                let start = if streaming.is_none() {
                    part.content.start(room)?
                } else {
                    Vec::new()
                };
                if streaming.is_none() && start.len() as u64 <= room {
                    room -= start.len() as u64;
                    held.usage.push((label, start));
                    continue;
                }
                let mut upload =
                    streaming.map_or_else(|| std::mem::take(&mut held).read(watch, limits), Ok)?;
                if upload
                    .reader
                    .add(&label, start.as_slice().chain(part.content))
                    .is_err()
                {
                    return watch.verdict().map(|()| upload);
                }
                streaming = Some(upload);
            }
            _ => {
                return refuse(
                    "unknown part; send `usage`, and perhaps `prices` and `options` (a JSON object)",
                );
            }
        }
    }
    if files == 0 {
        return Err(Problem::invalid(
            "/usage",
            "`usage` is missing; send the usage file as a part of that name",
        ));
    }
    streaming.map_or_else(|| held.read(watch, limits), Ok)
}

fn whole(content: &mut Content, name: &str, limit: u64) -> Result<Vec<u8>, Problem> {
    let bytes = content.start(limit)?;
    if bytes.len() as u64 > limit {
        return Err(Problem::too_large(format!(
            "`{name}` is over the limit of {} MiB; send less",
            limit >> 20
        )));
    }
    Ok(bytes)
}

impl Held {
    fn read<O: DeserializeOwned>(
        self,
        watch: &Watch,
        limits: &Limits,
    ) -> Result<Upload<O>, Problem> {
        let text = self.options.filter(|text| !text.trim_ascii().is_empty());
        let (reading, own) = split_options(text.as_deref().unwrap_or(b"{}"))
            .map_err(|problem| problem.under("/options"))?;
        let mut options = reading.build();
        (options.limits.usage_bytes, options.limits.workbook_bytes) =
            (limits.upload_bytes, limits.workbook_bytes);
        options.limits.customers = limits.points;
        let prices = self.prices.map(|(name, bytes)| {
            if bytes.starts_with(b"http://") || bytes.starts_with(b"https://") {
                return Err(Problem::invalid(
                    "/prices",
                    "the service does not fetch URLs; send the price list itself",
                ));
            }
            let prices = PriceList::read(&name, Content::held(watch, bytes), &options);
            watch.verdict().and(prices.map_err(Problem::from))
        });
        let prices = prices.transpose()?;
        let mut reader = UsageReader::new(options, prices)?;
        for (name, bytes) in self.usage {
            if reader.add(&name, Content::held(watch, bytes)).is_err() {
                break;
            }
        }
        watch.verdict().map(|()| Upload {
            options: own,
            reader,
        })
    }
}

/// Deals the fields of one object out to two types. `#[serde(flatten)]` would lose the errors' pointers.
fn split_options<O: DeserializeOwned>(text: &[u8]) -> Result<(ReadOptions, O), Problem> {
    let Fields(fields) = json::parse(text)?;
    let names = ReadOptions::names();
    let object = |reading: bool| {
        let own = fields
            .iter()
            .filter(|(name, _)| names.contains(name) == reading);
        let own: Vec<_> = own
            .map(|(name, value)| format!("{}:{value}", serde_json::Value::from(name.as_str())))
            .collect();
        format!("{{{}}}", own.join(",")).into_bytes()
    };
    let own = json::parse(&object(false)).map_err(|problem| match problem.errors() {
        [error]
            if error.detail.starts_with("unknown field")
                && error.pointer.matches('/').count() == 1 =>
        {
            let detail = error.detail.trim_end_matches(", there are no fields");
            Problem::invalid(
                &error.pointer,
                format!("{detail}; the reading options are `{}`", names.join("`, `")),
            )
        }
        _ => problem,
    })?;
    Ok((json::parse(&object(true))?, own))
}

/// An object's fields as they were written, repeats and all.
struct Fields(Vec<(String, Box<RawValue>)>);

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}
