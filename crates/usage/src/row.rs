//! One row's cells as figures. This needs no other row, so any thread can do it.

use crate::cell::currency::Currency;
use crate::cell::date::{self, When};
use crate::cell::number;
use crate::cell::text::{self, Label};
use crate::error::{option, quoted};
use crate::layout::{DateParts, Numbers, Plan, TOKEN_ROLES};
use crate::prices::Service;
use crate::table::{Block, Piece, Record, Span, Stored};
use crate::{CachedTokens, Error, Reason, Result, Role, Valuation};

/// The largest believable figure in a cell. It keeps every sum finite and token counts exact.
const LARGEST: f64 = 1e15;
/// The year in which dates without one are placed; it has a 29 February.
pub(crate) const NOMINAL_YEAR: i64 = 2000;

/// The figures of a row of usage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    pub(crate) customer: Span,
    pub(crate) model: Span,
    pub(crate) plan: Span,
    pub(crate) label: Label,
    /// Disjoint, in the order of [`TOKEN_ROLES`].
    pub(crate) tokens: [f64; 5],
    pub(crate) amount: Option<f64>,
    pub(crate) requests: Option<f64>,
    pub(crate) currency: Option<Currency>,
    pub(crate) when: Option<When>,
    pub(crate) service: Service,
    /// Whether the file says that the requests had a long context.
    pub(crate) long_context: Option<bool>,
    /// Its input or its output cell is empty.
    pub(crate) has_gap: bool,
    /// A count of tokens is not whole.
    pub(crate) has_fraction: bool,
}

impl Row {
    pub(crate) fn is_idle(&self) -> bool {
        self.amount.is_none() && self.requests.is_none() && self.has_gap && self.tokens == [0.0; 5]
    }
}

pub(crate) enum Line {
    Usage(Row),
    LeftOut(Reason),
    Bad(Box<Error>),
    /// Where it ends is unknown, so leaving it out could take good rows with it.
    Broken(&'static str),
}

/// A piece of a table, read.
pub(crate) struct Batch {
    pub(crate) block: Block,
    /// One for each of the block's records.
    pub(crate) lines: Vec<Line>,
}

impl Plan {
    pub(crate) fn read(&self, piece: Piece) -> Batch {
        let block = piece.into_block();
        let lines = block.records().map(|record| self.line(record)).collect();
        Batch { block, lines }
    }

    fn line(&self, record: Record) -> Line {
        if let Some(fault) = record.fault {
            return Line::Broken(fault);
        }
        let cell = |role| self.mapping[role].map(|column| record.cell(column).bytes);
        let label = cell(Role::Customer).map_or(Label::None, text::total_label);
        if self.is_total(record, label) {
            return Line::LeftOut(Reason::Total);
        }
        match self.row(record, label) {
            Ok(row) if row.is_idle() && row.when.is_none() => Line::LeftOut(Reason::NoUsage),
            Ok(row) => Line::Usage(row),
            Err(_) if self.is_note(record) => Line::LeftOut(Reason::Note),
            Err(_)
                if label == Label::Wholly
                    || cell(Role::Date)
                        .is_some_and(|date| text::total_label(date) != Label::None) =>
            {
                Line::LeftOut(Reason::Total)
            }
            Err(error) => Line::Bad(Box::new(error)),
        }
    }

    /// Whether the labels alone show a total. Other totals are found by their figures, in file order.
    fn is_total(&self, record: Record, customer: Label) -> bool {
        let cell = |role| self.mapping[role].map(|column| record.cell(column).bytes);
        let is_void = |cell: &[u8]| text::is_blank(cell) || text::total_label(cell) != Label::None;
        let mut details = [Role::Model, Role::Date]
            .into_iter()
            .filter_map(cell)
            .peekable();
        match customer {
            Label::Wholly => details.any(is_void),
            Label::Partly => details.peek().is_some() && details.all(is_void),
            Label::None if cell(Role::Customer).is_none_or(text::is_blank) => record
                .texts()
                .filter(|cell| !cell.is_empty())
                .take(2)
                .any(|cell| text::total_label(cell) == Label::Wholly),
            Label::None => {
                cell(Role::Model).is_some_and(|model| text::total_label(model) == Label::Wholly)
            }
        }
    }

    /// A remark in one cell, a comment, the header again, or a row of units below it.
    fn is_note(&self, record: Record) -> bool {
        let mut filled = record.texts().filter(|cell| !cell.is_empty());
        let first = record.cell(0).bytes;
        let is_header = record.len() >= 2
            && record
                .texts()
                .zip(&self.names)
                .all(|(cell, name)| text::key(&text::decode(cell)) == name.key);
        let is_unit = |cell: &[u8]| {
            let unit = text::key(&text::decode(cell));
            matches!(
                unit.as_str(),
                "" | "tokens"
                    | "count"
                    | "requests"
                    | "text"
                    | "id"
                    | "date"
                    | "yyyymmdd"
                    | "unit"
                    | "units"
            ) || Currency::known(&unit).is_some()
        };
        let is_short = self.width.is_some_and(|width| record.len() < width);
        let lone_text = !first.is_empty()
            && filled.nth(1).is_none()
            && (is_short || self.mapping[Role::Customer] != Some(0));
        lone_text
            || is_header
            || (is_short && first.starts_with(b"#"))
            || record.texts().all(is_unit)
    }

    fn row(&self, record: Record, label: Label) -> Result<Row> {
        self.check_width(record)?;
        let name = |role| {
            let column =
                self.mapping[role].filter(|&column| !text::is_nameless(record.cell(column).bytes));
            column.map_or_else(Span::default, |column| record.span(column))
        };
        let mut row = Row {
            customer: name(Role::Customer),
            model: name(Role::Model),
            plan: name(Role::Plan),
            label,
            ..Row::default()
        };
        let mut filled = 0;
        for ((count, numbers), role) in row.tokens.iter_mut().zip(&self.tokens).zip(TOKEN_ROLES) {
            let Some(numbers) = numbers else { continue };
            match self.count(record, numbers)? {
                Some(value) => (*count, filled) = (value, filled + 1),
                None => row.has_gap |= matches!(role, Role::Input | Role::Output),
            }
        }
        row.has_gap |= filled == 0;
        // Scaled counts such as 1.1M miss a whole number by a rounding error.
        row.has_fraction = row
            .tokens
            .iter()
            .any(|&count| count != 0.0 && (count - (count + 0.5) as i64 as f64).abs() > 1e-4);
        self.separate_cached(&mut row.tokens)?;
        if let Some(numbers) = &self.requests {
            let requests = self.count(record, numbers);
            row.requests = if self.valuation == Some(Valuation::Amount) {
                requests.unwrap_or(None)
            } else {
                requests?
            };
        }
        if let Some(numbers) = &self.amount {
            match self.money(record, numbers) {
                Ok(money) => {
                    (row.amount, row.currency) =
                        money.map_or((None, None), |(value, of)| (Some(value), of))
                }
                Err(error) if self.valuation == Some(Valuation::Amount) => return Err(error),
                Err(_) => {}
            }
        }
        row.when = self.when(record)?;
        let mut services = self
            .service_columns
            .iter()
            .map(|&column| Service::named(record.cell(column).bytes));
        row.service = services
            .find(|&service| service != Service::Standard)
            .unwrap_or_default();
        if let Some(column) = self.mapping[Role::ContextWindow] {
            row.long_context = is_long(record.cell(column).bytes);
        }
        // A subscriber who used nothing is still a subscriber.
        let is_subscriber = self.mapping[Role::Plan].is_some()
            && !row.customer.is_empty()
            && (row.when.is_some() || !row.plan.is_empty());
        if is_subscriber && row.is_idle() {
            (row.amount, row.has_gap) = (Some(0.0), false);
        }
        Ok(row)
    }

    /// A row of another width has probably slipped, so that its figures are under the wrong names.
    fn check_width(&self, record: Record) -> Result<()> {
        let Some(width) = self.width else {
            return Ok(());
        };
        let remedy = if record.len() < width {
            "fill in the missing cells, or export the file again if it is cut short"
        } else if record
            .texts()
            .skip(self.names.len())
            .any(|cell| !cell.is_empty())
        {
            "put quotes around any name or number that contains the separator"
        } else {
            return Ok(());
        };
        Err(Error::invalid(format!(
            "it has {} cells and the header has {width}; {remedy}",
            record.len()
        )))
    }

    #[cold]
    fn in_column(&self, column: usize, error: Error) -> Error {
        error.at(format_args!("column {}", quoted(&self.names[column].text)))
    }

    fn figure(&self, record: Record, numbers: &Numbers) -> Result<Option<(f64, Option<Currency>)>> {
        let cell = record.cell(numbers.column);
        match numbers
            .notation
            .read(cell)
            .map_err(|error| self.in_column(numbers.column, error))?
        {
            Some((value, _)) if (value * numbers.scale).abs() > LARGEST => {
                let detail = format!(
                    "{} is too large to be usage; correct it",
                    quoted(&text::decode(cell.bytes))
                );
                Err(self.in_column(numbers.column, Error::invalid(detail)))
            }
            // Dividing is exact where multiplying by 0.01 is not.
            Some((value, currency)) if numbers.scale == 0.01 => Ok(Some((value / 100.0, currency))),
            other => Ok(other.map(|(value, currency)| (value * numbers.scale, currency))),
        }
    }

    #[inline(always)]
    fn count(&self, record: Record, numbers: &Numbers) -> Result<Option<f64>> {
        match number::digits(record.cell(numbers.column).bytes) {
            Some(count) if numbers.scale == 1.0 => Ok(Some(count as i64 as f64)),
            _ => self.written_count(record, numbers),
        }
    }

    fn written_count(&self, record: Record, numbers: &Numbers) -> Result<Option<f64>> {
        let fault = match self.figure(record, numbers)? {
            Some((value, _)) if value < 0.0 => "is negative, which a count cannot be",
            Some((_, Some(_))) if record.cell(numbers.column).stored == Stored::Text => {
                "is money, where a count is expected"
            }
            other => return Ok(other.map(|(value, _)| value)),
        };
        let cell = quoted(&text::decode(record.cell(numbers.column).bytes));
        Err(self.in_column(numbers.column, Error::invalid(format!("{cell} {fault}"))))
    }

    fn money(&self, record: Record, numbers: &Numbers) -> Result<Option<(f64, Option<Currency>)>> {
        let cell = record.cell(numbers.column).bytes;
        if cell.eq_ignore_ascii_case(b"included") {
            return Ok(None);
        }
        let free = cell.eq_ignore_ascii_case(b"free").then_some((0.0, None));
        let figure = if free.is_some() {
            free
        } else {
            self.figure(record, numbers)?
        };
        let Some((value, mut currency)) = figure else {
            return Ok(None);
        };
        if let Some(column) = self.mapping[Role::Currency]
            .filter(|&column| !text::is_blank(record.cell(column).bytes))
        {
            let code = text::decode(record.cell(column).bytes);
            let unknown = || {
                Error::invalid(format!(
                    "{} is no currency; write a code such as USD",
                    quoted(&code)
                ))
            };
            let named = Currency::of_cell(&code).ok_or_else(unknown);
            named
                .and_then(|named| Currency::merge(&mut currency, Some(named)))
                .map_err(|e| self.in_column(column, e))?;
        }
        Ok(Some((value, currency)))
    }

    fn separate_cached(&self, [input, hits, writes, long_writes, _]: &mut [f64; 5]) -> Result<()> {
        if self.writes_overlap {
            *writes = (*writes - *long_writes).max(0.0);
        }
        let cached = *hits + *writes + *long_writes;
        let detail = match self.cached {
            _ if cached == 0.0 => return Ok(()),
            Some(CachedTokens::Inside) if cached <= *input => {
                *input -= cached;
                return Ok(());
            }
            Some(CachedTokens::Inside) => format!(
                "its {cached} cached tokens cannot be inside its {input} input tokens, as this layout has them; set {} \
                 to separate if the input column leaves them out",
                option("cached_tokens")
            ),
            None if self.valuation == Some(Valuation::Tokens) => format!(
                "the file does not say whether its {input} input tokens include its {cached} cached tokens; set {} to \
                 inside or separate",
                option("cached_tokens")
            ),
            Some(CachedTokens::Separate) | None => return Ok(()),
        };
        Err(Error::option("cached_tokens", detail))
    }

    fn when(&self, record: Record) -> Result<Option<When>> {
        let Some(column) = self.mapping[Role::Date] else {
            return Ok(None);
        };
        let cell = record.cell(column).bytes;
        let when = match self.date_parts {
            Some(parts) => from_parts(record, parts),
            None => date::parse(cell),
        };
        if when.is_some() || self.dates_optional || text::is_blank(cell) {
            return Ok(when);
        }
        let (cell, months) = (quoted(&text::decode(cell)), option("months"));
        let detail = format!(
            "{cell} is not a date from 1990 to 2099; write it like 2026-01-31, or set {months}"
        );
        Err(self.in_column(column, Error::invalid(detail)))
    }
}

fn from_parts(record: Record, parts: DateParts) -> Option<When> {
    let whole = |column| {
        number::plain(record.cell(column).bytes)
            .filter(|n| (0.0..5000.0).contains(n))
            .map(|n| n as i64)
    };
    let year = parts.year.map_or(Some(NOMINAL_YEAR), whole)?;
    let Some(column) = parts.month else {
        return Some(When::on(
            date::civil(year, 1, 1)? + whole(parts.day?)? as date::Day,
        ));
    };
    let month = whole(column)
        .or_else(|| date::month_number(&text::key(&text::decode(record.cell(column).bytes))))?;
    match parts.day {
        Some(day) => date::civil(year, month, whole(day)?).map(When::on),
        None => date::month(year, month),
    }
}

/// Anthropic writes `0-200k` and `200k-1M` in JSON, and the like of `≤ 200k` in CSV.
fn is_long(cell: &[u8]) -> Option<bool> {
    let cell = text::decode(cell).to_lowercase().replace(' ', "");
    let opens = |marks: &[&str]| marks.iter().any(|mark| cell.starts_with(mark));
    if opens(&["0-", "≤", "<", "short", "standard"]) {
        Some(false)
    } else {
        (opens(&[">", "≥", "long"]) || cell.contains("k-") || cell.ends_with("k+")).then_some(true)
    }
}
