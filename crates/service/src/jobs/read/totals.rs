//! What usage files add up to, which serves any number of answers without a second reading.

use tokenmenu_usage::{self as usage, Customer, FileReport, Usage};

use super::checksum::InputFile;

/// Roughly what the allocator adds to each allocation.
const ALLOCATION_BYTES: usize = 16;

/// The outcome of reading usage files, by one price list or two.
#[derive(Clone)]
pub(crate) struct Totals {
    pub(super) inspection: usage::Inspection,
    /// The same rows, valued by the `new_prices`.
    pub(super) repriced: Option<usage::Result<Usage>>,
    /// Of the usage files and the price list.
    pub(super) checksums: Vec<InputFile>,
}

impl Totals {
    pub(crate) fn rows(&self) -> u64 {
        self.inspection.usage.rows.read
    }

    /// About the memory that a copy takes.
    pub(crate) fn bytes(&self) -> u64 {
        let repriced = self.repriced.iter().flatten().map(usage_bytes);
        let needs = &self.inspection.needs;
        let total = size_of::<Self>()
            + usage_bytes(&self.inspection.usage)
            + repriced.sum::<usize>()
            + list_bytes(needs, |need| text_bytes(&need.to_string()))
            + list_bytes(&self.checksums, |file| text_bytes(&file.sha256));
        total as u64
    }
}

fn usage_bytes(usage: &Usage) -> usize {
    let models = list_bytes(&usage.models, |model| {
        text_bytes(&model.name) + model.priced_as.as_deref().map_or(0, text_bytes)
    });
    models
        + list_bytes(&usage.customers, customer_bytes)
        + list_bytes(&usage.files, file_bytes)
        + list_bytes(&usage.rows.left_out, |rows| text_bytes(&rows.first))
        + flat_bytes(&usage.calendar)
        + texts_bytes(&usage.plans)
        + texts_bytes(&usage.warnings)
}

fn customer_bytes(customer: &Customer) -> usize {
    text_bytes(&customer.id) + flat_bytes(&customer.by_month) + flat_bytes(&customer.by_model)
}

fn file_bytes(file: &FileReport) -> usize {
    let columns = list_bytes(&file.columns, |column| {
        text_bytes(&column.name) + texts_bytes(&column.examples)
    });
    columns + text_bytes(&file.name) + file.sheet.as_deref().map_or(0, text_bytes)
}

/// A list, and what each of its items owns.
fn list_bytes<T>(list: &[T], owned_by: impl Fn(&T) -> usize) -> usize {
    flat_bytes(list) + list.iter().map(owned_by).sum::<usize>()
}

fn flat_bytes<T>(list: &[T]) -> usize {
    ALLOCATION_BYTES + size_of_val(list)
}

fn texts_bytes(texts: &[String]) -> usize {
    list_bytes(texts, |text| text_bytes(text))
}

fn text_bytes(text: &str) -> usize {
    flat_bytes(text.as_bytes())
}
