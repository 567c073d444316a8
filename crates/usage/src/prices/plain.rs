//! A price list as a table: `model,input,output` and so on, in money per million tokens.

use std::io::Read;

use foldhash::HashMap;
use serde_json::{Map, Value};

use super::entry::{CACHE_READ, CACHE_WRITE, CACHE_WRITE_1H, INPUT, LARGEST, OUTPUT};
use super::{Entry, Service};
use crate::cell::currency::Currency;
use crate::cell::notation::{Evidence, Notation};
use crate::cell::{number, text};
use crate::error::{listed, quoted};
use crate::layout::names::words;
use crate::table::{Fit, Head, Opened, Record, Wanted, WholeTable};
use crate::{DecimalMark, Error, Result};

/// The most rows of a price list.
const ROWS: usize = 100_000;

type List = (Vec<Entry>, Option<Currency>);

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Field {
    Model,
    Currency,
    /// The prompt length past which the long-context prices apply.
    Threshold,
    Price {
        class: usize,
        service: Service,
        long: bool,
    },
    Cost(usize),
}

#[derive(Clone, Copy)]
struct Column {
    field: Field,
    currency: Option<Currency>,
    /// The power of ten that turns its unit into money per million tokens.
    shift: i32,
}

/// Reads a name such as `Cached input ($ per 1K tokens)` word by word. An unknown word makes it no column of ours.
fn column(name: &str) -> Option<Column> {
    let (mut currency, mut shift, mut service, mut long, mut cost) =
        (None, None, Service::Standard, false, false);
    let mut stem = String::new();
    let words = words(&name.replace(",000", "000").replace("MTok", "mtok"));
    for word in &words {
        match word.as_str() {
            "price" | "prices" | "list" | "rate" | "per" | "token" | "tokens" | "tok" | "in"
            | "us" | "1" | "context" => {}
            "cost" | "costs" => cost = true,
            "m" | "1m" | "mtok" | "million" | "1000000" => shift = Some(0),
            "k" | "1k" | "thousand" | "1000" => shift = Some(3),
            "batch" => service = Service::Batch,
            "flex" => service = Service::Flex,
            "priority" => service = Service::Priority,
            "long" => long = true,
            _ if Currency::known(word).is_some() => currency = Currency::known(word),
            _ => stem.push_str(word),
        }
    }
    let class = match stem.as_str() {
        "model" | "modelname" | "modelid" | "name" | "modell" | "modelo" => Err(Field::Model),
        "currency" => Err(Field::Currency),
        "threshold" | "above" if long => Err(Field::Threshold),
        "input" | "prompt" | "baseinput" | "uncachedinput" => Ok(INPUT),
        "output" | "completion" => Ok(OUTPUT),
        "cacheread" | "cachereads" | "cached" | "cachedinput" | "inputcached"
        | "inputcacheread" | "cachereadinput" | "cachehit" | "cachehits" | "cachehitsrefreshes" => {
            Ok(CACHE_READ)
        }
        "cachewrite" | "cachewrites" | "cachewrite5m" | "5mcachewrites" | "cachecreation"
        | "inputcachewrite" | "cachecreationinput" => Ok(CACHE_WRITE),
        "cachewrite1h" | "1hcachewrites" => Ok(CACHE_WRITE_1H),
        _ => return None,
    };
    let field = match class {
        Ok(_) if cost && (long || service != Service::Standard) => return None,
        Ok(class) if cost => Field::Cost(class),
        Ok(class) => Field::Price {
            class,
            service,
            long,
        },
        Err(field) => field,
    };
    let per_token = words
        .windows(2)
        .any(|pair| pair[0] == "per" && pair[1] == "token")
        || name.to_lowercase().contains("/token");
    Some(Column {
        field,
        currency,
        shift: shift.unwrap_or(if per_token && class.is_ok() { 6 } else { 0 }),
    })
}

pub(super) fn fit(header: &[String]) -> Fit {
    let fields: Vec<_> = header
        .iter()
        .filter_map(|name| column(name))
        .map(|column| column.field)
        .collect();
    // A sheet of usage has `model` and `input_tokens` too.
    let is_usage = header
        .iter()
        .any(|name| crate::layout::names::Name::new(name).is("customer customerid user userid"));
    let has_price = fields
        .iter()
        .any(|field| matches!(field, Field::Price { .. }));
    Fit {
        enough: has_price && fields.len() >= 2 && !is_usage,
        known: fields.len(),
        figures: has_price,
    }
}

/// `value` times ten to the power `shift`, as exactly as if it had been written so.
pub(super) fn shifted(value: f64, shift: i32) -> Option<f64> {
    format!("{value}e{shift}").parse().ok()
}

pub(super) fn read(file: Opened, wanted: &Wanted, decimal: Option<DecimalMark>) -> Result<List> {
    let whole = WholeTable::read(file, wanted, ROWS, "a price list")?;
    let table = Table::new(&whole, decimal)?;
    let (mut entries, mut currency) = (Vec::<Entry>::new(), None);
    let mut places = HashMap::<String, (usize, u64)>::default();
    for record in whole.records() {
        let number = record.number;
        let at_row = |error: Error| error.at(format_args!("row {number}"));
        let Some(entry) = table.entry(record, &mut currency).map_err(at_row)? else {
            continue;
        };
        let (place, first) = *places
            .entry(entry.name.clone())
            .or_insert((entries.len(), number));
        if place == entries.len() {
            entries.push(entry);
        } else if !entries[place].charges_like(&entry) {
            let name = quoted(&entry.name);
            return Err(at_row(Error::invalid(format!(
                "{name} has other prices in row {first}; keep one of them"
            ))));
        }
    }
    Ok((entries, currency))
}

/// Reads `{"large": {"input": 2.5, "output": 10}}` as the table that it stands for.
pub(super) fn keyed<'a>(
    models: impl Iterator<Item = (&'a String, &'a Map<String, Value>)>,
) -> Result<List> {
    let row = |(name, fields): (&String, &Map<String, Value>)| {
        Value::from_iter(
            fields
                .clone()
                .into_iter()
                .chain([("model".into(), name.as_str().into())]),
        )
    };
    let rows = Value::Array(models.map(row).collect()).to_string();
    super::PriceList::parse(
        &mut rows.as_bytes() as &mut dyn Read,
        &crate::Options::default(),
    )
    .map(|list| (list.entries, list.currency))
}

struct Table<'a> {
    head: &'a Head,
    columns: Vec<(usize, Column, Notation)>,
}

impl<'a> Table<'a> {
    fn new(whole: &'a WholeTable, decimal: Option<DecimalMark>) -> Result<Self> {
        let names = &whole.head.columns;
        let mut known: Vec<_> = names
            .iter()
            .enumerate()
            .filter_map(|(place, name)| Some((place, column(name)?)))
            .collect();
        // Beside a column called "model", one called "name" is a label.
        let is_label = |place: usize| text::key(&names[place]) == "name";
        if known
            .iter()
            .any(|&(place, column)| column.field == Field::Model && !is_label(place))
        {
            known.retain(|&(place, _)| !is_label(place));
        }
        let has = |test: &dyn Fn(Field) -> bool| known.iter().any(|(_, column)| test(column.field));
        if !fit(names).enough {
            let hint = if has(&|field| matches!(field, Field::Cost(_))) {
                " (`input_cost` is your own cost)"
            } else {
                ""
            };
            return Err(Error::invalid(format!(
                "a price list needs the columns model, input and output, in money per million tokens{hint}, but this \
                 has {}",
                listed(names)
            )));
        }
        if !has(&|field| field == Field::Model) && whole.rows > 1 {
            return Err(Error::invalid(format!(
                "found no column `model` among {}; add one",
                listed(names)
            )));
        }
        if has(&|field| matches!(field, Field::Price { long: true, .. }))
            && !has(&|field| field == Field::Threshold)
        {
            return Err(Error::invalid(
                "long-context prices need a column `long_context_threshold`, in tokens",
            ));
        }
        for (order, (place, column)) in known.iter().enumerate() {
            if let Some((other, _)) = known[..order]
                .iter()
                .find(|(_, other)| other.field == column.field)
            {
                let both = listed([&names[*other], &names[*place]]);
                return Err(Error::invalid(format!(
                    "the columns {both} mean the same; keep one of them"
                )));
            }
        }
        let is_number = |column: &Column| !matches!(column.field, Field::Model | Field::Currency);
        let evidence = |place| Evidence::of(whole.column(place));
        let elsewhere = Evidence::agreed(
            known
                .iter()
                .filter(|(_, column)| is_number(column))
                .map(|(place, _)| evidence(*place)),
        );
        let settle = |&(place, column): &(usize, Column)| {
            let notation = evidence(place).settle(
                elsewhere.or(decimal),
                column.field == Field::Threshold,
                whole.head.delimiter,
            );
            (place, column, notation)
        };
        Ok(Self {
            head: &whole.head,
            columns: known.iter().map(settle).collect(),
        })
    }

    /// The row's entry, or `None` for a note or a heading.
    fn entry(&self, record: Record, currency: &mut Option<Currency>) -> Result<Option<Entry>> {
        let named = self
            .head
            .columns
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |last| last + 1);
        let has_figures = record
            .texts()
            .skip(1)
            .any(|cell| number::readings(cell).is_some());
        let model = self
            .columns
            .iter()
            .find(|(_, column, _)| column.field == Field::Model);
        let name = model.map_or_else(
            || "*".into(),
            |(place, ..)| text::name(record.cell(*place).bytes),
        );
        if let Some(fault) = record.fault {
            return Err(Error::invalid(fault));
        }
        if name.starts_with('#')
            || (!has_figures && (name.is_empty() || column(&name).is_some()))
            || text::total_label(name.as_bytes()) == text::Label::Wholly
        {
            return Ok(None);
        }
        if self.head.delimiter.is_some()
            && has_figures
            && record.texts().skip(named).any(|cell| !cell.is_empty())
        {
            let cells = record.len();
            return Err(Error::invalid(format!(
                "it has {cells} cells and the header has {named}; put quotes around a price with a decimal comma"
            )));
        }
        if name.is_empty() {
            return Err(Error::invalid(
                "it has prices but no model; name the model, or write * for every model",
            ));
        }
        let mut entry = Entry::new(&name);
        let (mut threshold, mut long_prices) = (None, Vec::new());
        for &(place, column, notation) in &self.columns {
            let in_column = |error: Error| {
                error.at(format_args!("column {}", quoted(&self.head.columns[place])))
            };
            let Some(value) =
                figure(record, place, column, notation, currency).map_err(in_column)?
            else {
                continue;
            };
            match column.field {
                Field::Price {
                    class,
                    service,
                    long: false,
                } => entry.set(service, 0.0, class, value),
                Field::Price {
                    class,
                    service,
                    long: true,
                } => long_prices.push((class, service, value)),
                Field::Cost(_) if value < 0.0 => {
                    return Err(in_column(Error::invalid("a cost cannot be negative")));
                }
                Field::Cost(class) => entry.own_costs[class] = Some(value),
                _ => threshold = Some(value).filter(|tokens| *tokens > 0.0),
            }
        }
        for (class, service, value) in long_prices {
            let missing = || {
                Error::invalid("it has long-context prices but no threshold; give one in tokens")
            };
            entry.set(service, threshold.ok_or_else(missing)?, class, value);
        }
        Ok(Some(entry))
    }
}

fn figure(
    record: Record,
    place: usize,
    column: Column,
    notation: Notation,
    currency: &mut Option<Currency>,
) -> Result<Option<f64>> {
    let mut cell = record.cell(place);
    if column.field == Field::Currency {
        return Currency::merge(currency, Currency::of_cell(&text::decode(cell.bytes)))
            .map(|()| None);
    }
    if column.field == Field::Model || text::is_nameless(cell.bytes) {
        return Ok(None);
    }
    if cell.bytes.eq_ignore_ascii_case(b"free") {
        return Ok(Some(0.0));
    }
    // Vendors' pages write "$3 / MTok".
    let mut shift = column.shift;
    if let Some(slash) = memchr::memchr(b'/', cell.bytes) {
        let unit = match text::key(&text::decode(&cell.bytes[slash..])).trim_end_matches("tokens") {
            "mtok" | "m" | "1m" | "million" => Some(0),
            "k" | "1k" => Some(3),
            _ => None,
        };
        (shift, cell.bytes) = unit.map_or((shift, cell.bytes), |unit| {
            (unit, cell.bytes[..slash].trim_ascii())
        });
    }
    let Some((value, sign)) = notation.read(cell)? else {
        return Ok(None);
    };
    Currency::merge(currency, sign.or(column.currency))?;
    let value = shifted(value, shift).filter(|value| value.abs() <= LARGEST);
    value
        .map(Some)
        .ok_or_else(|| Error::invalid("the figure is too large to be a price; correct it"))
}
