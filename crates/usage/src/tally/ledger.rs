//! The running totals of all files.

use std::collections::BTreeMap;

use super::accounts::{Accounts, Register};
use super::buckets::{Figures, Posting};
use super::calendar::Calendar;
use super::models::{Charge, Models};
use super::sheet::Sums;
use crate::cell::currency::Currency;
use crate::error::{counted, option};
use crate::layout::Plan;
use crate::row::Row;
use crate::{Credits, Error, LeftOut, Options, PriceList, Reason, Result, Role, Valuation};

/// The one customer of a file that names none.
const EVERYONE: &[u8] = b"(all usage)";

/// More names than this are a sign of the wrong column.
const PLANS: usize = 60_000;

/// A row with its number and its names.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) number: u64,
    pub(super) row: &'a Row,
    pub(super) customer: &'a [u8],
    pub(super) model: &'a [u8],
    pub(super) plan: &'a [u8],
}

/// A table, for messages.
pub(super) struct Place {
    pub(super) file: String,
    pub(super) tab: Option<String>,
}

impl Place {
    /// A row within its file.
    pub(super) fn row(&self, number: u64) -> String {
        self.tab.as_ref().map_or_else(
            || format!("row {number}"),
            |tab| format!("row {number} of {tab}"),
        )
    }

    pub(super) fn of(&self, number: u64) -> String {
        format!("{}, {}", self.file, self.row(number))
    }
}

/// Rows that were used but deserve a word.
#[derive(Default)]
pub(super) struct Oddity {
    pub(super) rows: u64,
    pub(super) first: String,
}

impl Oddity {
    fn note(&mut self, place: &Place, number: u64) {
        if self.rows == 0 {
            self.first = place.of(number);
        }
        self.rows += 1;
    }
}

pub(crate) struct Ledger {
    pub(super) months: Option<f64>,
    price_per_request: f64,
    pub(super) skip_unpriced: bool,
    pub(super) accounts: Accounts,
    pub(super) models: Models,
    pub(super) plans: Register,
    pub(super) calendar: Calendar,
    pub(super) currency: Option<Currency>,
    pub(super) tokens: [f64; 5],
    pub(super) used: u64,
    pub(super) left_out: BTreeMap<Reason, LeftOut>,
    pub(super) credits: Credits,
    pub(super) gaps: Oddity,
    pub(super) undated: Oddity,
    pub(super) fractions: Oddity,
    /// The list value and the money column, over the rows that have both.
    pub(super) compared: [f64; 2],
    pub(super) warnings: Vec<String>,
    pub(super) needs: Vec<Error>,
    /// Each finished table's name, rows and sums, to notice one that is given twice.
    tables: Vec<(String, u64, Sums)>,
}

impl Ledger {
    pub(crate) fn new(options: &Options, prices: Option<PriceList>) -> Self {
        let (
            currency,
            tokens,
            used,
            left_out,
            credits,
            gaps,
            undated,
            compared,
            warnings,
            needs,
            tables,
        ) = Default::default();
        Self {
            months: options.months,
            fractions: Oddity::default(),
            price_per_request: options.price_per_request.unwrap_or(0.0),
            skip_unpriced: options.skip_unpriced,
            accounts: Accounts::new(options.limits.customers),
            models: Models::new(prices, options.model_aliases.clone()),
            plans: Register::default(),
            calendar: Calendar::new(options.date_order, options.limits.cells),
            currency,
            tokens,
            used,
            left_out,
            credits,
            gaps,
            undated,
            compared,
            warnings,
            needs,
            tables,
        }
    }

    pub(crate) fn has_prices(&self) -> bool {
        self.models.prices().is_some()
    }

    pub(crate) fn start_table(&mut self, plan: &Plan) {
        if let Some(number) = plan.date_parts.and_then(|parts| parts.first_number) {
            self.calendar.number_days_from(number);
        }
    }

    fn plan_number(&mut self, name: &[u8]) -> Result<Option<usize>> {
        if name.is_empty() {
            return Ok(None);
        }
        match self.plans.get(name) {
            Some(number) => Ok(Some(number)),
            None => self.plans.enter(name, "plan", PLANS).map(Some),
        }
    }

    pub(super) fn knows(&self, customer: &[u8]) -> bool {
        self.accounts.knows(customer)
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

    #[inline]
    pub(super) fn enter(&mut self, entry: Entry, plan: &Plan, place: &Place) -> Result<()> {
        let Entry { number, row, .. } = entry;
        super::add(&mut self.tokens, row.tokens);
        // An idle day belongs to the period too.
        let when = row.when.map(|when| self.calendar.see(when)).transpose()?;
        if row.is_idle() {
            self.leave_out(Reason::NoUsage, 0.0, || place.of(number));
            return Ok(());
        }
        let model = self.models.find(entry.model)?;
        let requests = row
            .requests
            .unwrap_or(if plan.rows_are_requests { 1.0 } else { 0.0 });
        let mut charge = Charge::default();
        let valued = match plan.valuation {
            Some(Valuation::Tokens)
                if row.tokens == [0.0; 5] && row.amount.is_some_and(|amount| amount != 0.0) =>
            {
                self.leave_out(Reason::NoTokens, row.amount.unwrap_or(0.0), || {
                    place.of(number)
                });
                return Ok(());
            }
            Some(Valuation::Tokens) => self
                .models
                .charge(model, row, requests, &mut charge)
                .ok_or(Reason::NoPrice),
            Some(Valuation::Amount) => {
                Currency::merge(&mut self.currency, row.currency.or(plan.currency))?;
                row.amount.ok_or(Reason::NoAmount)
            }
            Some(Valuation::Requests) | None => Ok(0.0),
        };
        let fee = if plan.valuation == Some(Valuation::Amount) {
            0.0
        } else {
            requests * self.price_per_request
        };
        let customer = if plan.mapping[Role::Customer].is_some() {
            entry.customer
        } else {
            EVERYONE
        };
        let value = match (self.accounts.find(customer, valued.is_ok())?, valued) {
            (None, _) => Err((Reason::NoCustomer, valued.map_or(0.0, |value| value + fee))),
            (_, Err(reason)) => Err((reason, 0.0)),
            (Some(account), Ok(value)) => Ok((account, value + fee)),
        };
        let (account, value) = match value {
            Ok(found) => found,
            Err((reason, value)) => {
                self.models.miss(model, reason, || place.of(number));
                self.leave_out(reason, value, || place.of(number));
                return Ok(());
            }
        };

        self.used += 1;
        let figures = Figures {
            list_value: value,
            cost: charge.cost.iter().sum(),
            tokens: row.tokens.iter().sum(),
            requests,
        };
        self.accounts.sums[account].add(figures);
        self.models.add(model, row, figures, &charge);
        let posting = Posting {
            account,
            model,
            figures,
            states_plan: plan.mapping[Role::Plan].is_some(),
            plan: self.plan_number(entry.plan)?,
        };
        self.calendar.add(when, &posting)?;
        if when.is_none() {
            self.undated.note(place, number);
        }
        if value < 0.0 {
            self.credits.rows += 1;
            self.credits.amount -= value;
        }
        if plan.valuation == Some(Valuation::Tokens) {
            if row.has_gap {
                self.gaps.note(place, number);
            }
            if row.has_fraction {
                self.fractions.note(place, number);
            }
            if let Some(amount) = row.amount {
                super::add(&mut self.compared, [value, amount]);
            }
        }
        Ok(())
    }

    pub(super) fn end_table(
        &mut self,
        plan: &Plan,
        place: &Place,
        rows: u64,
        sums: Sums,
    ) -> Result<()> {
        plan.warnings
            .iter()
            .for_each(|warning| self.warn(warning.clone()));
        self.calendar.nominal |= plan.date_parts.is_some_and(|parts| parts.year.is_none());
        self.models.tiers_known |= plan.mapping[Role::ServiceTier].is_some();

        if plan.valuation == Some(Valuation::Tokens) {
            Currency::merge(
                &mut self.currency,
                self.models.prices().and_then(PriceList::currency),
            )?;
        } else if plan.cached.is_none() && plan.tokens[1..4].iter().any(Option::is_some) {
            let setting = option("cached_tokens");
            self.warn(format!(
                "The token totals take cached tokens to be apart from input. If not, set {setting}."
            ));
        }
        self.needs
            .extend(plan.lacks_prices().err().map(|error| error.at(&place.file)));
        if rows == 0 {
            self.warn(format!("{} has no rows below its header.", place.file));
        } else if let Some((other, ..)) = self
            .tables
            .iter()
            .find(|table| (table.1, table.2) == (rows, sums))
        {
            let (file, rows) = (&place.file, counted(rows, "row"));
            self.warn(format!(
                "{other} and {file} each have {rows} with the same totals. Both were counted."
            ));
        }
        self.tables.push((place.file.clone(), rows, sums));
        Ok(())
    }
}
