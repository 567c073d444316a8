//! A piece of a table as rows of usage, totals, notes and faults.

use super::parsed::Row;
use super::{dates, figures, fingerprint, labels, money, standing, tokens};
use crate::cell::text::{self, Label};
use crate::layout::Reading;
use crate::prices::{Region, Service};
use crate::table::{Block, Piece, Record, Span};
use crate::{Error, Reason, Result, Valuation};

pub(crate) enum Line {
    Usage(Row),
    LeftOut(Reason),
    Bad(Box<Error>),
    /// Where it ends is unknown, so leaving it out could take good rows with it.
    Broken(&'static str),
}

impl Line {
    pub(crate) fn usage(&self) -> Option<&Row> {
        match self {
            Self::Usage(row) => Some(row),
            _ => None,
        }
    }
}

/// A piece of a table, read.
pub(crate) struct Batch {
    pub(crate) block: Block,
    /// One for each of the block's records.
    pub(crate) lines: Vec<Line>,
}

pub(crate) fn read(reading: &Reading, piece: Piece) -> Batch {
    let mut block = piece.into_block();
    if let Some(embedded) = &reading.embedded {
        embedded.expand(&mut block);
    }
    // A row is large, so it is filled in where it will stay.
    let mut lines = Vec::new();
    lines.resize_with(block.records().len(), || const { Line::Usage(Row::BLANK) });
    for (record, line) in block.records().zip(&mut lines) {
        if let Line::Usage(row) = line
            && let Some(other) = read_row(reading, record, row)
        {
            *line = other;
        }
    }
    Batch { block, lines }
}

/// Fills in `row`, or else says what the record is instead of usage.
#[inline]
fn read_row(reading: &Reading, record: Record, row: &mut Row) -> Option<Line> {
    if let Some(fault) = record.fault {
        return Some(Line::Broken(fault));
    }
    for &column in &reading.text.customers {
        row.customer = name_in(record, Some(column));
        if !row.customer.is_empty() {
            break;
        }
    }
    let name = (!row.customer.is_empty()).then(|| record.bytes(row.customer));
    row.label = name.map_or(Label::None, text::total_label);
    if labels::is_total(reading, record, name, row.label) {
        return Some(Line::LeftOut(Reason::Total));
    }
    row.model = name_in(record, reading.text.model);
    row.plan = name_in(record, reading.text.plan);
    Some(match fill(reading, record, row) {
        Ok(()) if row.is_idle() && row.when.is_none() => Line::LeftOut(Reason::NoUsage),
        Ok(()) => return None,
        Err(_) if labels::is_note(reading, record) => Line::LeftOut(Reason::Note),
        Err(_) if row.label == Label::Wholly || labels::has_total_for_date(reading, record) => {
            Line::LeftOut(Reason::Total)
        }
        Err(error) => Line::Bad(Box::new(error)),
    })
}

#[inline(always)]
fn name_in(record: Record, column: Option<usize>) -> Span {
    let span = column.map(|column| record.span(column));
    let named = span.filter(|&span| !text::is_nameless(record.bytes(span)));
    named.unwrap_or_default()
}

/// A cell that does not decide the row's value may be unreadable without stopping anything.
#[inline]
fn fill(reading: &Reading, record: Record, row: &mut Row) -> Result<()> {
    check_width(reading, record)?;
    let is_by_amount = reading.valuation == Some(Valuation::Amount);
    row.standing = standing::of(reading, record);
    tokens::read(reading, record, row)?;
    if let Some(numbers) = &reading.requests {
        match figures::count(reading, record, numbers) {
            Ok(requests) => row.requests = requests.or(row.requests),
            Err(_) if is_by_amount => {}
            Err(error) => return Err(error),
        }
    } else if reading.rows_are_requests && !reading.has_figures() {
        row.requests = Some(1.0);
    }
    if let Some(columns) = &reading.money {
        let outcome = money::read(reading, columns, record, row);
        if is_by_amount {
            outcome?;
        }
    }
    dates::read(reading, record, row)?;
    read_terms(reading, record, row);
    // A subscriber who used nothing is still a subscriber.
    let is_subscriber = reading.text.plan.is_some()
        && !row.customer.is_empty()
        && (row.when.is_some() || !row.plan.is_empty());
    if is_subscriber && row.is_idle() {
        (row.amount, row.has_gap) = (Some(0.0), false);
    }
    if let Some(column) = reading.text.request_id {
        row.fingerprint = fingerprint::of(record, column, reading.text.id_is_vague, row);
    }
    Ok(())
}

/// What the row says about the prices that apply to it.
#[inline]
fn read_terms(reading: &Reading, record: Record, row: &mut Row) {
    for service in &reading.text.services {
        let named = Service::named(record.cell(service.column).bytes);
        if row.service == Service::Standard && (named != Service::Unknown || service.only_tiers) {
            row.service = named;
        }
    }
    if let Some(column) = reading.text.region {
        row.region = Region::named(record.cell(column).bytes);
    }
    if let Some(column) = reading.text.context_window {
        row.long_context = is_long(record.cell(column).bytes);
    }
}

/// Anthropic writes `0-200k` and `200k-1M` in JSON, and the like of `≤ 200k` in CSV.
fn is_long(cell: &[u8]) -> Option<bool> {
    const SHORT: [&str; 5] = ["0-", "≤", "<", "short", "standard"];
    const LONG: [&str; 3] = [">", "≥", "long"];
    let cell = text::decode(cell).to_lowercase().replace(' ', "");
    if SHORT.iter().any(|mark| cell.starts_with(mark)) {
        return Some(false);
    }
    let is_range = cell.contains("k-") || cell.ends_with("k+");
    (is_range || LONG.iter().any(|mark| cell.starts_with(mark))).then_some(true)
}

/// A row of another width has probably slipped, so that its figures are under the wrong names.
#[inline]
fn check_width(reading: &Reading, record: Record) -> Result<()> {
    let Some(width) = reading.width.filter(|&width| width != record.len()) else {
        return Ok(());
    };
    let remedy = if record.len() < width {
        "fill in the missing cells, or export the file again if it is cut short"
    } else if record
        .texts()
        .skip(reading.own_columns)
        .any(|cell| !cell.is_empty())
    {
        "put quotes around any name or number that contains the separator"
    } else {
        return Ok(());
    };
    let cells = record.len();
    Err(Error::invalid(format!(
        "it has {cells} cells and the header has {width}; {remedy}"
    )))
}
