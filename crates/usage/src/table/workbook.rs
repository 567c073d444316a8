//! The sheets of an XLSX workbook.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, Sheet, SheetType, SheetVisible, Style, Xlsx, XlsxError};

use super::{
    Block, COLUMNS, Head, PIECE_BYTES, Piece, ROW_BYTES, SAMPLE_BYTES, Sink, Stored, Wanted, bytes,
    header,
};
use crate::cell::currency::Currency;
use crate::error::{listed, option, quoted};
use crate::{Error, Result};

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// A cell far to the right makes every cell before it, and one shared string can fill any number of
/// cells, so a small sheet can be a vast table. This is how many times the workbook's limit its
/// tables may come to.
const GROWTH: u64 = 4;
/// How many sheets are searched for a header.
const SEARCHED_SHEETS: usize = 256;
/// Number formats with lower ids are built into every spreadsheet.
const FIRST_CUSTOM_FORMAT: u32 = 164;
/// A larger serial number is no date, whatever its format.
const LARGEST_SERIAL: f64 = 1e6;

pub(super) fn read(
    mut source: impl Read,
    head: Head,
    wanted: &Wanted,
    sink: &mut dyn Sink,
) -> Result<()> {
    let file = bytes::take(
        &mut source,
        usize::try_from(wanted.workbook_bytes.saturating_add(1)).unwrap_or(usize::MAX),
    )?;
    check_size(&file, wanted)?;
    let mut book = parsed(|| Xlsx::new(Cursor::new(file.as_slice())))?;
    let mut room = wanted.workbook_bytes.saturating_mul(GROWTH);
    for sheet in choose_sheets(&mut book, wanted)? {
        let mut head = Some(Head {
            sheet: Some(sheet.clone()),
            ..head.clone()
        });
        blocks(&mut book, &sheet, SAMPLE_BYTES, |mut block| {
            room = room
                .checked_sub(block.size() as u64)
                .ok_or_else(|| too_large(wanted))?;
            match head.take() {
                Some(mut head) => header::take(&mut block, &mut head, wanted)
                    .and_then(|()| sink.start(head, block)),
                None => sink.more(Piece::Cells(block)),
            }
            .map(|()| true)
        })?;
    }
    Ok(())
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = quoted(&cause.to_string());
    Error::invalid(format!(
        "the workbook is damaged or cut short ({cause}); save it again, or save it as CSV"
    ))
}

/// The library can panic on a malformed part, such as a number format with hundreds of open
/// brackets.
fn parsed<T>(parse: impl FnOnce() -> Result<T, XlsxError>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(parse))
        .map_err(|_| damaged("a part is malformed"))?
        .map_err(damaged)
}

fn too_large(wanted: &Wanted) -> Error {
    let limit = bytes::size(wanted.workbook_bytes);
    Error::too_large(format!(
        "the workbook is over the limit of {limit} after decompression; save it as CSV"
    ))
}

/// Inflates every part, because the sizes that an archive declares need not be true.
fn check_size(file: &[u8], wanted: &Wanted) -> Result<()> {
    if file.len() as u64 > wanted.workbook_bytes {
        return Err(too_large(wanted));
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let (mut total, mut is_workbook) = (0, false);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        is_workbook |= part
            .name_raw()
            .to_ascii_lowercase()
            .ends_with(b"workbook.xml");
        let room = (wanted.workbook_bytes - total).saturating_add(1);
        total += io::copy(&mut part.take(room), &mut io::sink()).map_err(damaged)?;
        if total > wanted.workbook_bytes {
            return Err(too_large(wanted));
        }
    }
    wanted
        .spent
        .set(wanted.spent.get() + total.saturating_sub(file.len() as u64));
    if is_workbook {
        Ok(())
    } else {
        Err(bytes::unsupported(
            "an Office document that is no XLSX workbook",
        ))
    }
}

/// The sheets that the user named, or else the one that fits best.
fn choose_sheets(book: &mut Book, wanted: &Wanted) -> Result<Vec<String>> {
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if wanted.sheets.is_empty() {
        return Ok(vec![best_sheet(book, &sheets, wanted)?]);
    }
    let mut chosen = Vec::new();
    for name in wanted.sheets {
        let sheet = named_sheet(&sheets, name, wanted)?;
        if !chosen.contains(&sheet.name) {
            chosen.push(sheet.name.clone());
        }
    }
    Ok(chosen)
}

fn named_sheet<'a>(sheets: &'a [Sheet], name: &str, wanted: &Wanted) -> Result<&'a Sheet> {
    let folded = name.trim().to_lowercase();
    let found = (sheets.iter()).find(|sheet| sheet.name.trim().to_lowercase() == folded);
    found.ok_or_else(|| {
        let detail = format!(
            "there is no sheet {}; set {} to one of {}",
            quoted(name),
            option(wanted.sheet_option),
            listed(sheets.iter().map(|sheet| &sheet.name))
        );
        Error::option(wanted.sheet_option, detail)
    })
}

fn best_sheet(book: &mut Book, sheets: &[Sheet], wanted: &Wanted) -> Result<String> {
    let visible = (sheets.iter()).filter(|sheet| sheet.visible == SheetVisible::Visible);
    let mut fits = Vec::new();
    for sheet in visible.take(SEARCHED_SHEETS) {
        blocks(book, &sheet.name, PIECE_BYTES / 4, |block| {
            fits.extend(header::find(&block, wanted).map(|header| (header.fit, &sheet.name)));
            Ok(false)
        })?;
    }
    let usable = fits.iter().filter(|(fit, _)| fit.enough);
    if usable.clone().count() > 1 {
        // They may be months to add up, or a summary beside its own details.
        let names = listed(usable.map(|(_, name)| name));
        let fault = format!("the sheets {names} all look usable");
        return Err(match wanted.sheet_option {
            "" => Error::invalid(format!("{fault}; save the right one as a file of its own")),
            name => Error::option(name, format!("{fault}; choose with {}", option(name))),
        });
    }
    let best = fits.into_iter().rev().max_by_key(|(fit, _)| *fit);
    best.map(|(_, name)| name.clone())
        .ok_or_else(|| Error::invalid("every visible sheet of the workbook is empty"))
}

/// Hands a sheet to `each` in blocks, the first of about `size`, for as long as it returns true.
fn blocks(
    book: &mut Book,
    sheet: &str,
    mut size: usize,
    mut each: impl FnMut(Block) -> Result<bool>,
) -> Result<()> {
    let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let currencies: Vec<_> = cells.styles().iter().map(currency).collect();
    let (mut block, mut current, mut seen) = (Block::default(), 0, 0);
    while let Some((cell, style)) = parsed(|| cells.next_cell_with_style_id())? {
        let (row, column) = cell.get_position();
        if row != current {
            block.end_row(u64::from(current) + 1, None);
            current = row;
            if block.size().max(seen) >= size {
                if !each(std::mem::take(&mut block))? {
                    return Ok(());
                }
                (size, seen) = (PIECE_BYTES, 0);
            }
        }
        seen += 1;
        let column = column as usize;
        if column >= COLUMNS || block.size() > ROW_BYTES {
            return Err(damaged(format!("row {} is too long", u64::from(row) + 1)));
        }
        let currency = currencies.get(style).copied().flatten();
        put(
            &mut block,
            column,
            cell.get_value(),
            currency.map_or(Stored::Number, Stored::Money),
        );
    }
    block.end_row(u64::from(current) + 1, None);
    each(block).map(drop)
}

fn put(block: &mut Block, column: usize, value: &DataRef, number: Stored) {
    let (text, stored): (Cow<str>, _) = match value {
        DataRef::Empty => return,
        DataRef::Int(value) => (value.to_string().into(), number),
        DataRef::Float(value) => (value.to_string().into(), number),
        DataRef::Bool(value) => (value.to_string().into(), Stored::Text),
        DataRef::Error(value) => (value.to_string().into(), Stored::Text),
        DataRef::SharedString(text) => ((*text).into(), Stored::Text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (text.into(), Stored::Text)
        }
        DataRef::DateTime(value)
            if value.is_datetime() && (0.0..LARGEST_SERIAL).contains(&value.as_f64()) =>
        {
            let (year, month, day, ..) = value.to_ymd_hms_milli();
            (
                format!("{year:04}-{month:02}-{day:02}").into(),
                Stored::Text,
            )
        }
        DataRef::DateTime(value) => (value.as_f64().to_string().into(), number),
    };
    block.put(column, &text, stored);
}

/// The currency in a number format such as `#,##0.00 "€"` or `[$£-809]0.00`.
fn currency(style: &Style) -> Option<Currency> {
    let format = style.number_format.as_ref()?;
    let shown = match format.format_code.split_once("[$") {
        Some((before, tag)) if tag.starts_with('-') => {
            format!("{before}{}", tag.split_once(']')?.1)
        }
        Some((_, tag)) => tag.split(['-', ']']).next()?.into(),
        None => format.format_code.clone(),
    };
    // A built-in format is listed with a dollar sign, but shows the currency of whoever opens the
    // file.
    let is_custom = format.format_id.is_none_or(|id| id >= FIRST_CUSTOM_FORMAT);
    let mut words = shown.split(|c| "#0,.;_*\\\"() -?@".contains(c));
    words
        .find_map(Currency::known)
        .filter(|&currency| is_custom || currency != Currency::DOLLAR)
}
