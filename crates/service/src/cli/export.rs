use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use tokenmenu_billing::System;

use crate::format::{Problem, json};
use crate::jobs::export::export;
use crate::runtime::Limits;
use crate::wire::{ExportRequest, Plan};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The billing system
    #[arg(ignore_case = true)]
    system: SystemName,
    /// JSON from `advise --json`, /v1/tiers or /v1/evaluate, or a list of plans; standard input if left out or -
    plans: Option<PathBuf>,
    /// The ISO 4217 code of the plans' money, unless the JSON names it. Nothing is converted
    #[arg(long, value_name = "CODE")]
    currency: Option<String>,
    /// The meter counts whole units of 10^-N of the currency [default: 6]
    #[arg(long, value_name = "N")]
    meter_decimals: Option<u8>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SystemName {
    Stripe,
    Metronome,
    Lago,
    Openmeter,
}

impl From<SystemName> for System {
    fn from(name: SystemName) -> Self {
        match name {
            SystemName::Stripe => Self::Stripe,
            SystemName::Metronome => Self::Metronome,
            SystemName::Lago => Self::Lago,
            SystemName::Openmeter => Self::OpenMeter,
        }
    }
}

/// Any request or answer that holds plans. Its other fields are not needed.
#[derive(Deserialize)]
struct Document {
    plans: Vec<Plan>,
    currency: Option<String>,
    meter_decimals: Option<u8>,
    input: Option<AdviceInput>,
}

#[derive(Deserialize)]
struct AdviceInput {
    currency: Option<String>,
}

pub(super) fn run(args: Args) -> Result<(), Problem> {
    let limits = Limits::default();
    let text = read(
        args.plans.as_deref().filter(|path| *path != Path::new("-")),
        limits.json_bytes,
    )?;
    let document = match text.iter().find(|byte| byte.is_ascii_graphic()) {
        Some(b'[') => Document {
            plans: json::parse(&text)?,
            currency: None,
            meter_decimals: None,
            input: None,
        },
        _ => json::parse(&text)?,
    };
    let named = document
        .currency
        .or(document.input.and_then(|input| input.currency));
    let currency = match (args.currency, named) {
        (Some(given), Some(named)) if !given.trim().eq_ignore_ascii_case(named.trim()) => {
            let detail = format!(
                "the plans are in {named}, not {given}, and nothing is converted; leave out --currency"
            );
            return Err(Problem::invalid("", detail));
        }
        (given, named) => given.or(named).ok_or_else(|| {
            Problem::invalid(
                "",
                "the plans name no currency; give one, such as --currency USD",
            )
        })?,
    };
    let meter_decimals = args.meter_decimals.or(document.meter_decimals);
    let answer = export(
        args.system.into(),
        ExportRequest {
            plans: document.plans,
            currency,
            meter_decimals,
        },
        &limits,
    )?;
    super::print(&(json::to_pretty(&answer)? + "\n"))
}

/// The file or standard input, as UTF-8.
fn read(path: Option<&Path>, most: u64) -> Result<Vec<u8>, Problem> {
    let place = path.map_or("standard input".into(), Path::to_string_lossy);
    let unreadable = |error| Problem::failure(format!("cannot read {place}: {error}"));
    let source: Box<dyn Read> = match path {
        Some(path) => Box::new(File::open(path).map_err(unreadable)?),
        None if io::stdin().is_terminal() => {
            return Err(Problem::invalid(
                "",
                "name a file of plans, or pipe in `tokenmenu advise USAGE --json`",
            ));
        }
        None => Box::new(io::stdin()),
    };
    let mut bytes = Vec::new();
    if source
        .take(most + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)? as u64
        > most
    {
        return Err(Problem::too_large(format!(
            "{place} is over {most} bytes; keep only its `plans`"
        )));
    }
    // Windows PowerShell's `>` writes UTF-16.
    let Some(wide) = bytes.strip_prefix(b"\xFF\xFE") else {
        return Ok(bytes);
    };
    let units: Vec<_> = wide
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(u16::from_le_bytes)
        .collect();
    Ok(String::from_utf16_lossy(&units).into_bytes())
}
