//! Price lists: a plain table, the LiteLLM catalogue or the OpenRouter model list.

mod catalogue;
mod entry;
mod matching;
mod plain;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::Read;

pub(crate) use entry::{Entry, Rates, Service};
pub(crate) use matching::Miss;

use self::matching::Index;
use crate::cell::currency::Currency;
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
    /// Reads a price list in any container. `name` is for messages only: the content decides the format.
    pub fn read(name: &str, source: impl Read, options: &Options) -> Result<Self> {
        let name = crate::error::file_name(name);
        Self::parse(source, options).map_err(|error| error.at(name).of_prices())
    }

    fn parse(source: impl Read, options: &Options) -> Result<Self> {
        let spent = Cell::new(0);
        let wanted = Wanted {
            fit: &plain::fit,
            encoding: None,
            sheets: options.prices_sheet.as_slice(),
            sheet_option: "prices_sheet",
            bytes: options.limits.prices_bytes,
            spent: &spent,
            workbook_bytes: options
                .limits
                .workbook_bytes
                .min(options.limits.prices_bytes),
        };
        let mut file = Opened::new(source, &wanted)?;
        let catalogue = if file.is_json() {
            catalogue::read(&file.text()?)?
        } else {
            None
        };
        let (entries, currency) = match catalogue {
            Some(catalogue) => catalogue,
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

    /// The entry for a model as a usage file names it. The alias `*` catches every model without an entry.
    pub(crate) fn find(
        &self,
        model: &str,
        aliases: &BTreeMap<String, String>,
    ) -> Result<&Entry, Miss> {
        let by_alias = |alias: &String| match self.index.find(alias, &self.entries) {
            Err(Miss::Absent) => Err(Miss::Alias(alias.clone())),
            other => other,
        };
        let entry = match aliases
            .get(model)
            .map_or_else(|| self.index.find(model, &self.entries), by_alias)
        {
            Err(Miss::Absent) => match (aliases.get("*"), &self.entries[..]) {
                (Some(alias), _) => by_alias(alias),
                (None, [first, rest @ ..])
                    if model.is_empty() && rest.iter().all(|other| other.charges_like(first)) =>
                {
                    Ok(first)
                }
                (None, entries) => self
                    .index
                    .catch_all()
                    .map(|place| &entries[place])
                    .ok_or(Miss::Absent),
            },
            other => other,
        }?;
        if entry.is_unfixed() {
            Err(Miss::Unfixed)
        } else {
            Ok(entry)
        }
    }
}
