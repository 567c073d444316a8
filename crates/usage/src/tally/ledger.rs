//! The running totals of all files.

use std::collections::BTreeMap;

use super::accounts::Accounts;
use super::buckets::{Figures, Posting};
use super::calendar::{Calendar, Days};
use super::entry::{Entry, Place};
use super::models::Models;
use super::oddities::Oddities;
use super::pages::Pages;
use super::register::Register;
use super::repeats::Repeats;
use super::sums::Sums;
use super::tariff::Charge;
use crate::cell::currency::Currency;
use crate::class::PerClass;
use crate::error::{counted, option};
use crate::layout::{Reading, Standing};
use crate::table::Page;
use crate::{Credits, Error, LeftOut, Options, PriceList, Reason, Result, Valuation};

/// The one customer of a file that names none.
const EVERYONE: &[u8] = b"(all usage)";
/// More names than this are a sign of the wrong column.
const PLANS: usize = 60_000;

/// What is kept of a finished table, to notice one that is given twice.
struct Finished {
    file: String,
    rows: u64,
    sums: Sums,
}

/// A row with its price.
struct Valued {
    model: usize,
    requests: f64,
    charge: Charge,
    /// Its list value, or why it has none.
    value: std::result::Result<f64, Reason>,
}

pub(crate) struct Ledger {
    /// The `months` option.
    pub(super) months: Option<f64>,
    price_per_request: f64,
    pub(super) skip_unpriced: bool,
    pub(super) accounts: Accounts,
    pub(super) models: Models,
    pub(super) plans: Register,
    pub(super) calendar: Calendar,
    pub(super) currency: Option<Currency>,
    /// The tokens of every row but repeats.
    pub(super) tokens: PerClass<f64>,
    pub(super) used: u64,
    pub(super) left_out: BTreeMap<Reason, LeftOut>,
    pub(super) credits: Credits,
    pub(super) oddities: Oddities,
    pub(super) pages: Pages,
    pub(super) repeats: Repeats,
    pub(super) warnings: Vec<String>,
    pub(super) needs: Vec<Error>,
    tables: Vec<Finished>,
}

impl Ledger {
    pub(crate) fn new(options: &Options, prices: Option<PriceList>) -> Self {
        Self {
            months: options.months,
            price_per_request: options.price_per_request.unwrap_or(0.0),
            skip_unpriced: options.skip_unpriced,
            accounts: Accounts::new(options.limits.customers),
            models: Models::new(prices, options.model_aliases.clone()),
            plans: Register::new("plan", PLANS),
            calendar: Calendar::new(options.date_order, options.limits.cells),
            currency: None,
            tokens: PerClass::default(),
            used: 0,
            left_out: BTreeMap::new(),
            credits: Credits::default(),
            oddities: Oddities::default(),
            pages: Pages::default(),
            repeats: Repeats::default(),
            warnings: Vec::new(),
            needs: Vec::new(),
            tables: Vec::new(),
        }
    }

    pub(crate) fn has_prices(&self) -> bool {
        self.models.prices().is_some()
    }

    pub(crate) fn start_table(&mut self, reading: &Reading) {
        if let Some(number) = reading.date_parts.and_then(|parts| parts.first_number) {
            self.calendar.number_days_from(number);
        }
    }

    pub(crate) fn note_page(&mut self, page: Page, file: &str) {
        self.pages.note(page, file);
    }

    pub(super) fn knows(&self, customer: &[u8]) -> bool {
        self.accounts.register.get(customer).is_some()
    }

    pub(super) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn leave_out(
        &mut self,
        reason: Reason,
        list_value: f64,
        place: impl FnOnce() -> String,
    ) {
        let left = self.left_out.entry(reason).or_insert_with(|| LeftOut {
            reason,
            rows: 0,
            list_value: 0.0,
            first: place(),
        });
        left.rows += 1;
        left.list_value += list_value;
    }

    /// Adds a row to its customer, or counts it as left out.
    #[inline]
    pub(super) fn enter(&mut self, entry: Entry, reading: &Reading, place: &Place) -> Result<()> {
        let row = entry.row;
        // An idle day belongs to the period too.
        let days = row.when.map(|when| self.calendar.see(when)).transpose()?;
        if row.is_idle() {
            self.leave_out(Reason::NoUsage, 0.0, || place.of(entry.number));
            return Ok(());
        }
        let excluded = self.exclusion(entry);
        if !matches!(excluded, Some(Reason::Repeat | Reason::Total)) {
            self.tokens.add(&row.tokens);
        }
        let valued = self.value(entry, reading)?;
        if reading.valuation == Some(Valuation::Amount) && excluded.is_none() {
            let implied = reading
                .money
                .as_ref()
                .and_then(|money| money.implied_currency);
            Currency::merge(&mut self.currency, row.currency.or(implied))?;
        }
        let customer = if reading.text.customers.is_empty() {
            EVERYONE
        } else {
            entry.customer
        };
        let (reason, worth) = match (excluded, valued.value) {
            (Some(reason), value) => (reason, value.unwrap_or(0.0)),
            (_, Err(Reason::NoTokens)) => (Reason::NoTokens, row.amount.unwrap_or(0.0)),
            (_, value) if Accounts::names_nobody(customer) => {
                (Reason::NoCustomer, value.unwrap_or(0.0))
            }
            (_, Err(reason)) => (reason, 0.0),
            (_, Ok(value)) => {
                self.oddities.note(entry, value, reading, place);
                let posting = self.posting(entry, customer, value, &valued, reading)?;
                return self.post(entry, days, &posting, &valued.charge);
            }
        };
        if reason == Reason::NoPrice {
            self.models
                .note_unpriced(valued.model, || place.of(entry.number));
        }
        self.leave_out(reason, worth, || place.of(entry.number));
        Ok(())
    }

    /// Why a row must not count, whatever it is worth. A row that is not charged does not stand in
    /// the way of a later one with its id.
    #[inline]
    fn exclusion(&mut self, entry: Entry) -> Option<Reason> {
        if let Standing::LeftOut(reason) = entry.row.standing {
            return Some(reason);
        }
        let fingerprint = entry.row.fingerprint?;
        self.repeats
            .has_seen(fingerprint.whole)
            .then_some(Reason::Repeat)
    }

    #[inline]
    fn value(&mut self, entry: Entry, reading: &Reading) -> Result<Valued> {
        let row = entry.row;
        let model = self.models.find(entry.model)?;
        let requests = row.requests.unwrap_or(f64::from(reading.rows_are_requests));
        let fee = requests * self.price_per_request;
        let mut charge = Charge::default();
        let value = match reading.valuation {
            Some(Valuation::Tokens) if row.has_only_money() => Err(Reason::NoTokens),
            Some(Valuation::Tokens) => {
                if reading.tokens.wide().is_some_and(|wide| wide.is_unsplit) {
                    self.models.check_one_price(model)?;
                }
                let value = self.models.charge(model, row, requests, &mut charge);
                value.map(|value| value + fee).ok_or(Reason::NoPrice)
            }
            Some(Valuation::Amount) => row.amount.ok_or(Reason::NoAmount),
            Some(Valuation::Requests) | None => Ok(fee),
        };
        Ok(Valued {
            model,
            requests,
            charge,
            value,
        })
    }

    #[inline]
    fn posting(
        &mut self,
        entry: Entry,
        customer: &[u8],
        list_value: f64,
        valued: &Valued,
        reading: &Reading,
    ) -> Result<Posting> {
        Ok(Posting {
            account: match entry.account {
                Some(account) => account,
                None => self.accounts.find(customer)?,
            },
            model: valued.model,
            figures: Figures {
                list_value,
                cost: valued.charge.cost.sum(),
                tokens: entry.row.tokens.sum(),
                requests: valued.requests,
            },
            states_plan: reading.text.plan.is_some(),
            plan: match entry.plan {
                [] => None,
                name => Some(self.plans.number(name)?),
            },
        })
    }

    #[inline]
    fn post(
        &mut self,
        entry: Entry,
        days: Option<Days>,
        posting: &Posting,
        charge: &Charge,
    ) -> Result<()> {
        let figures = posting.figures;
        self.used += 1;
        self.accounts.sums[posting.account].add(figures);
        self.models.add(posting.model, entry.row, figures, charge);
        if figures.list_value < 0.0 {
            self.credits.rows += 1;
            self.credits.amount -= figures.list_value;
        }
        self.calendar.add(days, posting)
    }

    pub(super) fn end_table(
        &mut self,
        reading: &Reading,
        place: &Place,
        rows: u64,
        sums: Sums,
    ) -> Result<()> {
        self.calendar.flush()?;
        for warning in &reading.warnings {
            self.warn(warning.clone());
        }
        self.calendar.nominal |= reading.date_parts.is_some_and(|parts| parts.year.is_none());
        self.models.tiers_known |= !reading.text.services.is_empty();
        self.oddities.end_table(reading);
        self.pages.end_file(
            self.calendar.timeline.latest(),
            reading.layout.lists_idle_days,
        );

        if reading.valuation == Some(Valuation::Tokens) {
            let listed = self.models.prices().and_then(PriceList::currency);
            Currency::merge(&mut self.currency, listed)?;
        } else if reading.has_cache && reading.tokens.cached().is_none() {
            self.warn(format!(
                "The token totals take cached tokens to be apart from input. If not, set {}.",
                option("cached_tokens")
            ));
        }
        (self.needs).extend(
            reading
                .lacks_prices()
                .err()
                .map(|error| error.at(&place.file)),
        );
        if rows == 0 && reading.has_figures() {
            self.warn(format!("{} has no rows below its header.", place.file));
        }
        // Where rows have ids, those of a file that is given twice are left out as repeats.
        if sums != Sums::default() && reading.text.request_id.is_none() {
            self.compare_with_earlier(Finished {
                file: place.file.clone(),
                rows,
                sums,
            });
        }
        Ok(())
    }

    fn compare_with_earlier(&mut self, table: Finished) {
        let mut earlier = self.tables.iter();
        if let Some(twin) =
            earlier.find(|other| (other.rows, other.sums) == (table.rows, table.sums))
        {
            self.warn(format!(
                "{} and {} each have {} with the same totals. Both were counted.",
                twin.file,
                table.file,
                counted(table.rows, "row")
            ));
        }
        self.tables.push(table);
    }
}
