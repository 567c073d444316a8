//! A whole price list, and each model's entry in it.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::Read;

use super::catalogue::{self, Catalogue};
use super::entry::{Entries, Entry};
use super::matching::{Index, Miss};
use super::{columns, plain};
use crate::cell::currency::Currency;
use crate::error::file_name;
use crate::table::{Opened, Wanted};
use crate::{Error, Options, Result};

/// The list prices of models, and perhaps the seller's costs.
#[derive(Clone, Debug)]
pub struct PriceList {
    entries: Vec<Entry>,
    index: Index,
    currency: Option<Currency>,
}

impl PriceList {
    /// Reads a price list in any container. `name` is for messages only: the content decides the
    /// format.
    ///
    /// # Errors
    ///
    /// If the list has no models, lacks a column, has a cell that is no price, prices one model in
    /// two ways, mixes currencies, or is over [`Limits::prices_bytes`](crate::Limits).
    pub fn read(name: &str, source: impl Read, options: &Options) -> Result<Self> {
        Self::parse(source, options).map_err(|error| error.at(file_name(name)).of_prices())
    }

    fn parse(source: impl Read, options: &Options) -> Result<Self> {
        let spent = Cell::new(0);
        let limits = options.limits;
        let wanted = Wanted {
            fit: &columns::fit,
            keyed_rows: &[],
            encoding: None,
            sheets: options.prices_sheet.as_slice(),
            sheet_option: "prices_sheet",
            bytes: limits.prices_bytes,
            spent: &spent,
            workbook_bytes: limits.workbook_bytes.min(limits.prices_bytes),
            threads: Some(1),
        };
        let mut file = Opened::new(source, &wanted)?;
        let catalogue = if file.is_json() {
            catalogue::read(&file.text()?)?
        } else {
            None
        };
        let Entries { entries, currency } = match catalogue {
            Some(Catalogue::Read(entries)) => entries,
            Some(Catalogue::Rows(rows)) => {
                spent.set(0);
                plain::read(Opened::new(rows.as_bytes(), &wanted)?, &wanted, None)?
            }
            None => plain::read(file, &wanted, options.decimal)?,
        };
        if entries.is_empty() {
            return Err(Error::invalid(
                "the price list has no models; add a row such as large,2.50,10.00",
            ));
        }
        Ok(Self {
            index: Index::new(&entries),
            entries,
            currency,
        })
    }

    pub(crate) fn currency(&self) -> Option<Currency> {
        self.currency
    }

    /// The entry for a model as a usage file names it.
    pub(crate) fn find(
        &self,
        model: &str,
        aliases: &BTreeMap<String, String>,
    ) -> Result<&Entry, Miss> {
        let own = match aliases.get(model) {
            Some(alias) => self.by_alias(alias),
            None => self.index.find(model, &self.entries),
        };
        let entry = match own {
            Err(Miss::Absent) => self.fallback(model, aliases)?,
            other => other?,
        };
        if entry.is_unfixed() {
            Err(Miss::Unfixed)
        } else {
            Ok(entry)
        }
    }

    fn by_alias(&self, alias: &str) -> Result<&Entry, Miss> {
        match self.index.find(alias, &self.entries) {
            Err(Miss::Absent) => Err(Miss::Alias(alias.into())),
            other => other,
        }
    }

    /// The entry for a model that has none: that of the alias `*`, or of the model `*`. Rows with
    /// no model also take a price that all entries share.
    fn fallback(&self, model: &str, aliases: &BTreeMap<String, String>) -> Result<&Entry, Miss> {
        if let Some(alias) = aliases.get("*") {
            return self.by_alias(alias);
        }
        if let [first, rest @ ..] = &self.entries[..]
            && model.is_empty()
            && rest.iter().all(|other| other.charges_like(first))
        {
            return Ok(first);
        }
        (self.index.catch_all().map(|place| &self.entries[place])).ok_or(Miss::Absent)
    }
}
