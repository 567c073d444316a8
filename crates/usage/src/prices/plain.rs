//! A price list as a table: `model,input,output` and so on, in money per million tokens.

use foldhash::HashMap;

use super::columns::{Content, Heading, PER_MILLION, PER_THOUSAND, fit};
use super::entry::{Entries, Entry, shifted};
use crate::cell::currency::Currency;
use crate::cell::notation::{Evidence, Notation};
use crate::cell::text::Label;
use crate::cell::{number, text};
use crate::error::{listed, quoted};
use crate::table::{Head, Opened, Record, Wanted, WholeTable};
use crate::{DecimalMark, Error, Result};

/// The most rows of a price list.
const ROWS: usize = 100_000;

/// Where a model's entry is, in the list and in the file.
#[derive(Clone, Copy)]
struct Listed {
    place: usize,
    row: u64,
}

pub(super) fn read(file: Opened, wanted: &Wanted, decimal: Option<DecimalMark>) -> Result<Entries> {
    let whole = WholeTable::read(file, wanted, ROWS, "a price list")?;
    let mut table = Table::new(&whole, decimal)?;
    let mut entries = Vec::<Entry>::new();
    let mut listed = HashMap::<String, Listed>::default();
    for record in whole.records() {
        let row = record.number;
        let Some(entry) = table
            .entry(record)
            .map_err(|error| error.at(format_args!("row {row}")))?
        else {
            continue;
        };
        let place = entries.len();
        let first = *listed
            .entry(entry.name.clone())
            .or_insert(Listed { place, row });
        if first.place == place {
            entries.push(entry);
        } else if !entries[first.place].charges_like(&entry) {
            return Err(Error::invalid(format!(
                "row {row}: {} has other prices in row {}; keep one of them",
                quoted(&entry.name),
                first.row
            )));
        }
    }
    Ok(Entries {
        entries,
        currency: table.currency,
    })
}

/// A column that we know.
#[derive(Clone, Copy)]
struct Column {
    place: usize,
    heading: Heading,
    notation: Notation,
}

struct Table<'a> {
    head: &'a Head,
    columns: Vec<Column>,
    /// What the rows so far have shown.
    currency: Option<Currency>,
}

impl<'a> Table<'a> {
    fn new(whole: &'a WholeTable, decimal: Option<DecimalMark>) -> Result<Self> {
        let names = &whole.head.columns;
        let known = names.iter().enumerate().filter_map(|(place, name)| {
            Some(Column {
                place,
                heading: Heading::of(name)?,
                notation: Notation::Open(None),
            })
        });
        let mut columns: Vec<_> = known.collect();
        // Beside a column called "model", one called "name" is a label.
        let labels: Vec<_> = (0..names.len())
            .filter(|&at| text::key(&names[at]) == "name")
            .collect();
        let has_model = (columns.iter()).any(|column| {
            column.heading.content == Content::Model && !labels.contains(&column.place)
        });
        columns.retain(|column| !(has_model && labels.contains(&column.place)));

        let numbers = columns.iter().filter(|column| column.heading.is_number());
        let elsewhere =
            Evidence::agreed(numbers.map(|column| Evidence::of(whole.column(column.place))));
        for column in &mut columns {
            let is_count = column.heading.content == Content::Threshold;
            let evidence = Evidence::of(whole.column(column.place));
            column.notation =
                evidence.settle(elsewhere.or(decimal), is_count, whole.head.delimiter);
        }
        let table = Self {
            head: &whole.head,
            columns,
            currency: None,
        };
        table.check(whole.rows)?;
        Ok(table)
    }

    fn find(&self, test: impl Fn(Content) -> bool) -> Option<&Column> {
        self.columns
            .iter()
            .find(|column| test(column.heading.content))
    }

    /// Refuses a header that lacks a column, or has one twice.
    fn check(&self, rows: usize) -> Result<()> {
        let (names, all) = (&self.head.columns, listed(&self.head.columns));
        if !fit(names).enough {
            let cost = self.find(|content| matches!(content, Content::Cost(_)));
            let hint = cost.map_or("", |_| " (`input_cost` is your own cost)");
            return Err(Error::invalid(format!(
                "a price list needs the columns model, input and output, in money per million \
                 tokens{hint}, but this has {all}"
            )));
        }
        if self.find(|content| content == Content::Model).is_none() && rows > 1 {
            return Err(Error::invalid(format!(
                "found no column `model` among {all}; add one"
            )));
        }
        if self
            .find(|content| matches!(content, Content::Price { long: true, .. }))
            .is_some()
            && self.find(|content| content == Content::Threshold).is_none()
        {
            return Err(Error::invalid(
                "long-context prices need a column `long_context_threshold`, in tokens",
            ));
        }
        for column in &self.columns {
            let first = self.find(|content| content == column.heading.content);
            if let Some(first) = first.filter(|first| first.place != column.place) {
                let both = listed([&names[first.place], &names[column.place]]);
                return Err(Error::invalid(format!(
                    "the columns {both} mean the same; keep one of them"
                )));
            }
        }
        Ok(())
    }

    /// The row's model, or `None` for a note or a heading.
    fn model(&self, record: Record) -> Result<Option<String>> {
        if let Some(fault) = record.fault {
            return Err(Error::invalid(fault));
        }
        let name = match self.find(|content| content == Content::Model) {
            Some(column) => text::name(record.cell(column.place).bytes),
            None => "*".into(),
        };
        let has_figures = record
            .texts()
            .skip(1)
            .any(|cell| number::readings(cell).is_some());
        let is_heading = !has_figures && (name.is_empty() || Heading::of(&name).is_some());
        if is_heading
            || name.starts_with('#')
            || text::total_label(name.as_bytes()) == Label::Wholly
        {
            return Ok(None);
        }
        let last_name = self.head.columns.iter().rposition(|name| !name.is_empty());
        let width = last_name.map_or(0, |last| last + 1);
        let is_too_wide = record.texts().skip(width).any(|cell| !cell.is_empty());
        if self.head.delimiter.is_some() && has_figures && is_too_wide {
            return Err(Error::invalid(format!(
                "it has {} cells and the header has {width}; put quotes around a price with a \
                 decimal comma",
                record.len()
            )));
        }
        if name.is_empty() {
            return Err(Error::invalid(
                "it has prices but no model; name the model, or write * for every model",
            ));
        }
        Ok(Some(name))
    }

    fn entry(&mut self, record: Record) -> Result<Option<Entry>> {
        let Some(name) = self.model(record)? else {
            return Ok(None);
        };
        let mut figures = Vec::new();
        for column in &self.columns {
            let figure = figure(record, column, &mut self.currency).map_err(|error| {
                error.at(format_args!(
                    "column {}",
                    quoted(&self.head.columns[column.place])
                ))
            })?;
            figures.extend(figure.map(|figure| (column.heading.content, figure)));
        }
        let threshold = (figures.iter()).find_map(|&(content, tokens)| {
            (content == Content::Threshold && tokens > 0.0).then_some(tokens)
        });
        let mut entry = Entry::new(&name);
        for (content, figure) in figures {
            match content {
                Content::Price {
                    class,
                    service,
                    long: false,
                } => entry.set(service, 0.0, class, figure),
                Content::Price {
                    class,
                    service,
                    long: true,
                } => {
                    let threshold = threshold.ok_or_else(|| {
                        Error::invalid(
                            "it has long-context prices but no threshold; give one in tokens",
                        )
                    })?;
                    entry.set(service, threshold, class, figure);
                }
                Content::Cost(class) => entry.own_costs[class] = Some(figure),
                Content::Part(part) => entry.parts[part] = Some(figure),
                Content::Search => entry.per_search = Some(figure),
                Content::FastMultiple => entry.multiples.fast = Some(figure),
                Content::UsMultiple => entry.multiples.us = Some(figure),
                Content::EuMultiple => entry.multiples.eu = Some(figure),
                Content::Model | Content::Currency | Content::Threshold => {}
            }
        }
        Ok(Some(entry))
    }
}

/// A cell's figure. Any currency that it shows is added to `currency`.
fn figure(record: Record, column: &Column, currency: &mut Option<Currency>) -> Result<Option<f64>> {
    let (mut cell, heading) = (record.cell(column.place), column.heading);
    if heading.content == Content::Currency {
        Currency::merge(currency, Currency::of_cell(&text::decode(cell.bytes)))?;
    }
    if !heading.is_number() || text::is_nameless(cell.bytes) {
        return Ok(None);
    }
    if cell.bytes.eq_ignore_ascii_case(b"free") {
        return Ok(Some(0.0));
    }
    // Vendors' pages write "$3 / MTok".
    let mut shift = heading.shift;
    if let Some(slash) = memchr::memchr(b'/', cell.bytes)
        && let Some(unit) =
            unit(&cell.bytes[slash..]).filter(|_| heading.content != Content::Search)
    {
        shift = unit;
        cell.bytes = cell.bytes[..slash].trim_ascii();
    }
    let Some((value, sign)) = column.notation.read(cell)? else {
        return Ok(None);
    };
    Currency::merge(currency, sign.or(heading.currency))?;
    match heading.content {
        // A negative price marks a model that has no fixed one.
        Content::Price { .. } | Content::Threshold => {}
        _ if value >= 0.0 => {}
        Content::Cost(_) => return Err(Error::invalid("a cost cannot be negative")),
        _ => return Err(Error::invalid("this figure cannot be negative; correct it")),
    }
    let too_large = Error::invalid("the figure is too large to be a price; correct it");
    shifted(value, shift).map(Some).ok_or(too_large)
}

fn unit(after_slash: &[u8]) -> Option<i32> {
    match text::key(&text::decode(after_slash)).trim_end_matches("tokens") {
        "mtok" | "m" | "1m" | "million" => Some(PER_MILLION),
        "k" | "1k" => Some(PER_THOUSAND),
        _ => None,
    }
}
