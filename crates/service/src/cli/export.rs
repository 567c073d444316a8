//! `tokenmenu export`

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;
use tokenmenu_billing::System;

use crate::format::{Problem, json};
use crate::jobs::export::export;
use crate::runtime::Limits;
use crate::wire::{ExportKeys, ExportRequest, Plan};

const NOT_JSON: &str = "the plans are not JSON; give the output of `tokenmenu advise --json`, or for \
                        a table of plans that of `tokenmenu evaluate --proposal FILE --json`";
const AN_AUDIT: &str = "this is an audit, which proposes no plans; give the output of `tokenmenu \
                        advise --json` or `tokenmenu evaluate --json`";

#[derive(clap::Args)]
pub(super) struct Args {
    /// The billing system
    #[arg(ignore_case = true)]
    system: SystemName,
    /// JSON from `advise --json`, /v1/tiers or /v1/evaluate, a saved report, or a list of plans;
    /// standard input if left out or -
    plans: Option<PathBuf>,
    /// The ISO 4217 code of the plans' money, unless the JSON names it. Nothing is converted
    #[arg(long, value_name = "CODE")]
    currency: Option<String>,
    /// The meter counts whole units of 10^-N of the currency [default: 6]
    #[arg(long, value_name = "N")]
    meter_decimals: Option<u8>,
    /// Print a Python script that creates the plans, for you to run with your own key
    #[arg(long)]
    script: bool,
    /// What a plan's key is made from [default: terms with --script, otherwise name]
    #[arg(long, ignore_case = true)]
    keys: Option<KeysName>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum KeysName {
    /// Such as team_usd, which a changed plan would repeat
    Name,
    /// Such as team_usd_405e8259, so that a changed plan is created beside the old one
    Terms,
}

impl From<KeysName> for ExportKeys {
    fn from(name: KeysName) -> Self {
        match name {
            KeysName::Name => Self::Name,
            KeysName::Terms => Self::Terms,
        }
    }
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
struct SavedReport {
    answer: Document,
}

/// Which kind of document a JSON object is.
#[derive(Deserialize)]
struct Outline {
    plans: Option<IgnoredAny>,
    answer: Option<IgnoredAny>,
    /// Only an audit has it.
    losing: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct AdviceInput {
    currency: Option<String>,
}

pub(super) fn run(args: Args) -> Result<(), Problem> {
    let limits = Limits::default();
    let path = args.plans.as_deref().filter(|path| *path != Path::new("-"));
    let document = Document::parse(&read(path, limits.json_bytes)?)?;

    let advice_currency = document.input.and_then(|input| input.currency);
    let request = ExportRequest {
        plans: document.plans,
        currency: currency(args.currency, document.currency.or(advice_currency))?,
        meter_decimals: args.meter_decimals.or(document.meter_decimals),
        script: Some(args.script),
        keys: args.keys.map(Into::into),
    };
    let answer = export(args.system.into(), request, &limits)?;
    match answer.script_text() {
        Some(script) => super::print(script),
        None => super::print(&(json::to_pretty(&answer)? + "\n")),
    }
}

impl Document {
    /// A saved report or a bare list of plans will do too.
    fn parse(text: &[u8]) -> Result<Self, Problem> {
        match text.iter().find(|byte| byte.is_ascii_graphic()) {
            Some(b'[') => Self::from_list(text),
            Some(b'{') => Self::from_object(text),
            _ => Err(Problem::invalid("", NOT_JSON)),
        }
    }

    fn from_object(text: &[u8]) -> Result<Self, Problem> {
        let Outline {
            plans,
            answer,
            losing,
        } = json::parse(text)?;
        if losing.is_some() {
            return Err(Problem::invalid("", AN_AUDIT));
        }
        if plans.is_none() && answer.is_some() {
            return Ok(json::parse::<SavedReport>(text)?.answer);
        }
        json::parse(text)
    }

    fn from_list(text: &[u8]) -> Result<Self, Problem> {
        Ok(Self {
            plans: json::parse(text)?,
            currency: None,
            meter_decimals: None,
            input: None,
        })
    }
}

/// The currency that the flag gives or the document names. If both do, they must agree.
fn currency(given: Option<String>, named: Option<String>) -> Result<String, Problem> {
    if let (Some(given), Some(named)) = (&given, &named)
        && !given.trim().eq_ignore_ascii_case(named.trim())
    {
        let detail = format!(
            "the plans are in {named}, not {given}, and nothing is converted; leave out --currency"
        );
        return Err(Problem::invalid("", detail));
    }
    let detail = "the plans name no currency; give one, such as --currency USD";
    given.or(named).ok_or_else(|| Problem::invalid("", detail))
}

/// The file or standard input, as UTF-8.
fn read(path: Option<&Path>, most: u64) -> Result<Vec<u8>, Problem> {
    if path.is_none() && io::stdin().is_terminal() {
        let detail = "name a file of plans, or pipe in `tokenmenu advise USAGE --json`";
        return Err(Problem::invalid("", detail));
    }
    let place = path.map_or("standard input".into(), Path::to_string_lossy);
    let bytes = first_bytes(path, most + 1)
        .map_err(|error| Problem::failure(format!("cannot read {place}: {error}")))?;
    if bytes.len() as u64 > most {
        let detail = format!("{place} is over {most} bytes; keep only its `plans`");
        return Err(Problem::too_large(detail));
    }
    Ok(to_utf8(bytes))
}

fn first_bytes(path: Option<&Path>, count: u64) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> = match path {
        Some(path) => Box::new(File::open(path)?),
        None => Box::new(io::stdin()),
    };
    let mut bytes = Vec::new();
    source.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Windows PowerShell's `>` writes UTF-16.
fn to_utf8(bytes: Vec<u8>) -> Vec<u8> {
    const UTF16_LE_MARK: &[u8] = b"\xFF\xFE";
    let Some(wide) = bytes.strip_prefix(UTF16_LE_MARK) else {
        return bytes;
    };
    let (pairs, _odd_byte) = wide.as_chunks();
    let units: Vec<_> = pairs.iter().copied().map(u16::from_le_bytes).collect();
    String::from_utf16_lossy(&units).into_bytes()
}
