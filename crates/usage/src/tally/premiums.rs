//! Usage that calls for other prices than the standard ones, and how much of it there is.

use std::collections::{BTreeMap, BTreeSet};

use super::tariff::{Charge, Context};
use crate::class::Part;
use crate::error::{counted, listed, option};
use crate::prices::{Entry, Service};
use crate::row::Row;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Premium {
    UnpricedService(Service),
    UnpricedRegion,
    UnpricedLongContext,
    UnpricedPart(Part),
    UnpricedSearches,
    MaybeLongContext,
    LongContext,
}

#[derive(Default)]
struct Extent {
    rows: u64,
    /// Tokens of a part, searches, or else list value.
    size: f64,
    models: BTreeSet<String>,
}

#[derive(Default)]
pub(super) struct Premiums(BTreeMap<Premium, Extent>);

impl Premiums {
    #[inline]
    pub(super) fn note(&mut self, model: &str, entry: &Entry, row: &Row, charge: &Charge) {
        if let Some(service) = charge.unpriced_service {
            self.add(Premium::UnpricedService(service), model, charge.value.sum());
        }
        if charge.unpriced_region {
            self.add(Premium::UnpricedRegion, model, charge.value.sum());
        }
        match charge.context {
            Context::Short => {}
            Context::Long => self.add(Premium::LongContext, model, 0.0),
            Context::Unpriced => self.add(Premium::UnpricedLongContext, model, charge.value.sum()),
            Context::Unknown => self.add(Premium::MaybeLongContext, model, 0.0),
        }
        let Some(extras) = &row.extras else {
            return;
        };
        // Reasoning costs what output does, unless a list says otherwise.
        for part in Part::ALL
            .into_iter()
            .filter(|&part| part != Part::Reasoning)
        {
            if extras.parts[part] > 0.0 && entry.parts[part].is_none() {
                self.add(Premium::UnpricedPart(part), model, extras.parts[part]);
            }
        }
        if extras.searches > 0.0 && entry.per_search.is_none() {
            self.add(Premium::UnpricedSearches, model, extras.searches);
        }
    }

    fn add(&mut self, premium: Premium, model: &str, size: f64) {
        let extent = self.0.entry(premium).or_default();
        extent.rows += 1;
        extent.size += size;
        if !extent.models.contains(model) {
            extent.models.insert(model.into());
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.0
            .iter()
            .map(|(&premium, extent)| extent.warning(premium))
    }
}

impl Extent {
    fn warning(&self, premium: Premium) -> String {
        let (rows, names, size) = (counted(self.rows, "row"), listed(&self.models), self.size);
        match premium {
            Premium::UnpricedService(service) => self.standard_instead(service.name()),
            Premium::UnpricedRegion => self.standard_instead("regional"),
            Premium::UnpricedLongContext => self.standard_instead("long-context"),
            Premium::UnpricedPart(part) => format!(
                "The price list has no `{}` price for {size:.0} such tokens of {names}, so they \
                 were priced like other tokens of their class, which is usually too low.",
                part.column()
            ),
            Premium::UnpricedSearches => format!(
                "The price list has no `web_search` price for {size:.0} searches of {names}, so \
                 they are worth nothing here."
            ),
            Premium::MaybeLongContext => format!(
                "Long-context prices could not be applied to {rows} of {names}, because they apply \
                 to single requests and a row may add up many. Standard prices apply. If each row \
                 is one request, set {}.",
                option("rows_are_requests")
            ),
            Premium::LongContext => {
                format!("Long-context prices were applied to {rows} of {names}.")
            }
        }
    }

    fn standard_instead(&self, what: &str) -> String {
        format!(
            "The price list has no {what} price for {} of {} that call for one, so standard prices \
             apply, and make them worth {:.2}.",
            counted(self.rows, "row"),
            listed(&self.models),
            self.size
        )
    }
}
