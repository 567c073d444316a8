//! The ledger's final totals and warnings.

use super::cadence::{DateFacts, MonthMap};
use super::ledger::Ledger;
use super::months::{self, MonthWriter};
use super::period::{self, Length};
use crate::class::whole;
use crate::error::{counted, listed, option};
use crate::{
    ByClass, ClassTotal, Customer, Error, FileReport, Inspection, LeftOut, MonthsFrom, Reason,
    Rows, Usage, Valuation,
};

/// With one row for each of at least this many customers, over more than this many months, the
/// dates may be those of signing up.
const LISTED_CUSTOMERS: u64 = 5;
const LISTED_MONTHS: f64 = 1.5;

impl Ledger {
    pub(crate) fn close(mut self, files: Vec<FileReport>) -> Inspection {
        self.repeats = Default::default();
        let length = period::length(&self.calendar, self.months);
        let by_tokens = files
            .iter()
            .all(|file| file.valuation == Some(Valuation::Tokens));
        let has_costs = by_tokens
            && self
                .models
                .without_cost()
                .is_some_and(|names| names.is_empty());
        let mut warnings = self.row_warnings(&length);

        let mut customers = self.customers(&length, has_costs);
        let month_map = self.write_months(&mut customers, length.dates_usable);
        customers.sort_unstable_by(|a, b| a.id.cmp(&b.id));
        warnings.extend(month_map.warnings);
        warnings.extend(self.credit_warning());
        warnings.extend(self.period_warning(&length, customers.len(), files.len()));

        let read = files.iter().map(|file| file.rows).sum();
        let mut needs = std::mem::take(&mut self.needs);
        needs.extend(self.models.refusal().filter(|_| !self.skip_unpriced));
        needs.extend(length.need);
        if needs.is_empty() && customers.iter().all(|customer| customer.list_value == 0.0) {
            needs.push(self.nothing_to_price(read));
        }
        let mut plans = self.plans.take_names();
        plans.sort_unstable();
        let usage = Usage {
            customers,
            months: length.months,
            months_from: length.from,
            period: length.period,
            half_months: length.cut.map(|cut| cut.half_months),
            calendar: month_map.calendar,
            plans,
            tokens: self.tokens.reported().map(whole),
            classes: by_tokens.then(|| self.classes(has_costs)),
            models: self.models.report(has_costs),
            rows: Rows {
                read,
                used: self.used,
                left_out: self.left_out.into_values().collect(),
                credits: self.credits,
            },
            currency: self.currency.map(|currency| currency.name()),
            written_currency: self.currency,
            files,
            warnings,
        };
        Inspection { usage, needs }
    }

    fn row_warnings(&mut self, length: &Length) -> Vec<String> {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.pages.warnings(&self.calendar.timeline.days()));
        warnings.extend(self.left_out.values().map(|left| self.explain(left)));
        warnings.extend(self.accounts.warnings());
        warnings.extend(self.models.warnings());
        if let Some(names) = self.models.without_cost().filter(|names| !names.is_empty()) {
            let names = listed(names);
            warnings.push(format!(
                "The price list has no cost for {names}, so none of its costs was used."
            ));
        }
        warnings.extend(length.warnings.iter().cloned());
        warnings.extend(
            self.oddities
                .warnings(length.period.is_some(), self.tokens.sum()),
        );
        warnings
    }

    /// The customers' totals, in the order of their accounts.
    fn customers(&mut self, length: &Length, has_costs: bool) -> Vec<Customer> {
        let names = self.accounts.register.take_names();
        let mut customers = Vec::with_capacity(names.len());
        for (account, (id, sums)) in names.into_iter().zip(&self.accounts.sums).enumerate() {
            self.credits.unused += (-sums.list_value).max(0.0);
            let halves = length
                .cut
                .map(|cut| self.calendar.timeline.halves(account, cut.day));
            customers.push(Customer {
                id,
                list_value: if sums.list_value > 0.0 {
                    sums.list_value
                } else {
                    0.0
                },
                cost: has_costs.then_some(sums.cost),
                halves: halves.map(|halves| halves.map(|half| half.max(0.0))),
                tokens: whole(sums.tokens),
                requests: sums.requests,
                by_month: Vec::new(),
                by_model: Vec::new(),
            });
        }
        customers
    }

    /// Gives the customers, who are in the order of their accounts, their months.
    fn write_months(&mut self, customers: &mut [Customer], dates_usable: bool) -> MonthMap {
        let facts = DateFacts {
            only_months: self.calendar.only_months,
            nominal: self.calendar.nominal,
            stated_months: self.months,
        };
        let buckets = &mut self.calendar.timeline.buckets;
        let map = if dates_usable {
            MonthMap::new(buckets, facts)
        } else {
            MonthMap::default()
        };
        let most_cells = buckets.limit;
        let mut cells = buckets.take_cells();
        let map = months::allow_for_undated(map, &cells, most_cells);
        let writer = MonthWriter {
            map: &map,
            model_places: &self.models.places(),
            plan_places: &self.plans.places(|_| true),
        };
        // From the end, so that the cells' memory is given back as the months take theirs.
        while let Some(account) = cells.last().map(|cell| cell.key.account) {
            let own = cells
                .iter()
                .rev()
                .take_while(|cell| cell.key.account == account);
            let start = cells.len() - own.count();
            writer.write(&mut customers[account as usize], &cells[start..]);
            cells.truncate(start);
            if cells.len() < cells.capacity() / 2 {
                cells.shrink_to_fit();
            }
        }
        map
    }

    fn classes(&self, has_costs: bool) -> ByClass<ClassTotal> {
        let models = &self.models;
        let (tokens, value, cost) = (
            models.tokens.reported(),
            models.value.reported(),
            models.cost.reported(),
        );
        let costs = cost.map(|cost| has_costs.then_some(cost));
        ByClass {
            input: class_total(tokens.input, value.input, costs.input),
            cache_read: class_total(tokens.cache_read, value.cache_read, costs.cache_read),
            cache_write: class_total(tokens.cache_write, value.cache_write, costs.cache_write),
            output: class_total(tokens.output, value.output, costs.output),
        }
    }

    fn explain(&self, left: &LeftOut) -> String {
        let (rows, what, first) = (
            counted(left.rows, "row"),
            left.reason.description(),
            &left.first,
        );
        let worth = if left.list_value == 0.0 {
            String::new()
        } else {
            format!(", worth {:.2}", left.list_value)
        };
        let more = match left.reason {
            Reason::NoPrice => format!(" They are of {}.", listed(self.models.unpriced())),
            Reason::NoCustomer => format!(
                " Another column may name them: see {}.",
                option("customer_column")
            ),
            Reason::NoAmount if !self.tokens.is_zero() => {
                " A price list would value them by their tokens.".into()
            }
            Reason::Repeat => format!(
                " To count them, set {} to \"\".",
                option("request_id_column")
            ),
            Reason::NotCharged | Reason::NotUsage => {
                format!(" To count them, set {} to \"\".", option("status_column"))
            }
            _ => String::new(),
        };
        format!("Left out {rows} {what}{worth} (first: {first}).{more}")
    }

    fn credit_warning(&self) -> Option<String> {
        let credits = Some(self.credits).filter(|credits| credits.rows > 0)?;
        let rest = if credits.unused > 0.0 {
            format!(", {:.2} of it beyond what they used", credits.unused)
        } else {
            String::new()
        };
        Some(format!(
            "Credits of {:.2} in {} were set against their customers' usage{rest}.",
            credits.amount,
            counted(credits.rows, "negative row")
        ))
    }

    fn period_warning(&self, length: &Length, customers: usize, files: usize) -> Option<String> {
        let (months, setting) = (length.months, option("months"));
        let is_a_list = self.used == customers as u64 && self.used >= LISTED_CUSTOMERS;
        match length.from {
            MonthsFrom::Dates if is_a_list && months > LISTED_MONTHS => Some(format!(
                "Each customer has one row, and the dates span {months:.2} months. If they are not \
                 dates of usage, set {setting}."
            )),
            MonthsFrom::Default if files > 1 => Some(format!(
                "The {files} files have no dates and count as one month together. If not, set \
                 {setting}."
            )),
            _ => None,
        }
    }

    fn nothing_to_price(&self, read: u64) -> Error {
        let reasons: Vec<_> = (self.left_out.values())
            .map(|left| {
                format!(
                    "{} {}",
                    counted(left.rows, "row"),
                    left.reason.description()
                )
            })
            .collect();
        Error::invalid(match (read, self.used) {
            (0, _) => "there are no rows below the header; export the file again".into(),
            (_, 0) => format!(
                "every row was left out: {}; export usage by customer, or check {} and the other \
                 columns",
                reasons.join(", "),
                option("customer_column")
            ),
            _ => "all usage is worth nothing at list prices; check the prices and the columns"
                .to_owned(),
        })
    }
}

fn class_total(tokens: f64, list_value: f64, cost: Option<f64>) -> ClassTotal {
    ClassTotal {
        tokens: whole(tokens),
        list_value,
        cost,
    }
}
