//! One cell, as its container held it.

use super::currency::Currency;

/// One cell, without quotes or surrounding spaces.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cell<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) stored: Stored,
}

/// How the container held a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Stored {
    #[default]
    Text,
    /// Its decimal mark is a point, whatever the column's text cells use.
    Number,
    /// A number that a workbook shows with this currency.
    Money(Currency),
}

impl Stored {
    pub(crate) fn currency(self) -> Option<Currency> {
        match self {
            Self::Money(currency) => Some(currency),
            _ => None,
        }
    }
}
