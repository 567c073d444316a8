//! Who had which price in a price test.

use std::io::Read;

use super::form::{Field, Form};
use super::subscribers::CUSTOMER;
use crate::error::file_name;
use crate::{Error, Options, Result, Subject};

const PRICE_MULTIPLE: Field = Field {
    names: &["pricemultiple", "pricemultiplier", "multiple", "multiplier"],
    required: true,
};
const FORM: Form = Form {
    what: "an assignment",
    header: "customer,price_multiple",
    fields: &[&CUSTOMER, &PRICE_MULTIPLE],
    most_rows: 5_000_000,
};
/// A larger multiple is a percentage without its sign.
const MULTIPLES: std::ops::RangeInclusive<f64> = 0.01..=10.0;

/// One customer in a price test.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AssignedPrice {
    /// The customer, spelt as [`Customer::id`](crate::Customer::id) is.
    pub customer: String,
    /// Its price over list price; 1 is the control.
    pub price_multiple: f64,
    /// The row of the file, for messages.
    pub row: u64,
}

impl AssignedPrice {
    /// Reads a table with the columns `customer,price_multiple`, in any container. `name` is for
    /// messages only.
    ///
    /// # Errors
    ///
    /// If a column is missing, a row names no customer, a multiple is not from 0.01 to 10, or the
    /// file exceeds [`Limits::prices_bytes`](crate::Limits).
    pub fn read_all(name: &str, source: impl Read, options: &Options) -> Result<Vec<Self>> {
        read(source, options).map_err(|error| error.at(file_name(name)).about(Subject::Assignment))
    }
}

fn read(source: impl Read, options: &Options) -> Result<Vec<AssignedPrice>> {
    let table = FORM.read(source, options)?;
    let (customer, multiple) = (table.column(&CUSTOMER), table.column(&PRICE_MULTIPLE));
    let notation = table.notation(&[multiple], options);
    table.rows(|record| {
        let customer = (customer.name(record))
            .ok_or_else(|| Error::invalid("it names no customer; name one, or remove the row"))?;
        match notation.read(multiple.cell(record)) {
            Ok(Some((price_multiple, None))) if MULTIPLES.contains(&price_multiple) => {
                Ok(AssignedPrice {
                    customer,
                    price_multiple,
                    row: record.number,
                })
            }
            Err(error) if error.subject() != Subject::Usage => Err(multiple.blame(error)),
            _ => Err(multiple.refuse(
                record,
                "is no multiple of list price; write 1 for the control, or 0.75 for 25% off",
            )),
        }
    })
}
