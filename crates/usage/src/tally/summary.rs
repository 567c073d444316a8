//! The ledger's final totals and warnings.

use super::cadence::{DateFacts, MonthMap};
use super::ledger::Ledger;
use super::months::{self, MonthWriter};
use super::{by_class, period, whole};
use crate::error::{counted, listed, option};
use crate::{
    ByClass, ClassTotal, Customer, Error, FileReport, Inspection, LeftOut, MonthsFrom, Reason,
    Rows, Usage, Valuation,
};

/// How far the price list may be from a file's own money column without a warning.
const DISAGREEMENT: f64 = 0.05;

impl Ledger {
    pub(crate) fn close(mut self, files: Vec<FileReport>) -> Inspection {
        let length = period::length(&self.calendar, self.months);
        let by_tokens = files
            .iter()
            .all(|file| file.valuation == Some(Valuation::Tokens));
        let without_cost = self.models.without_cost();
        let has_costs = by_tokens && without_cost.as_ref().is_some_and(Vec::is_empty);
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.left_out.values().map(|left| self.explain(left)));
        warnings.extend(self.accounts.warnings());
        warnings.extend(self.models.warnings());
        if let Some(names) = without_cost.filter(|names| !names.is_empty()) {
            warnings.push(format!(
                "The price list has no cost for {}, so none of its costs was used.",
                listed(names)
            ));
        }
        warnings.extend(length.warnings);
        warnings.extend(self.oddities(length.period.is_some()));

        let mut needs = std::mem::take(&mut self.needs);
        needs.extend(self.models.refusal().filter(|_| !self.skip_unpriced));
        needs.extend(length.need);
        let names = std::mem::take(&mut self.accounts.register).names;
        let mut customers = Vec::with_capacity(names.len());
        for (account, (id, sums)) in names.into_iter().zip(&self.accounts.sums).enumerate() {
            let (value, cost) = (sums.list_value, sums.cost);
            self.credits.unused += (-value).max(0.0);
            let halves = length.cut.map(|(cut, _)| {
                self.calendar
                    .timeline
                    .halves(account, cut)
                    .map(|half| half.max(0.0))
            });
            let (list_value, cost) = (
                if value > 0.0 { value } else { 0.0 },
                has_costs.then_some(cost),
            );
            customers.push(Customer {
                id,
                list_value,
                cost,
                halves,
                tokens: whole(sums.tokens),
                requests: sums.requests,
                by_month: Vec::new(),
                by_model: Vec::new(),
            });
        }
        let month_map = self.write_months(&mut customers, length.dates_usable);
        warnings.extend(month_map.warnings);
        let mut plans = std::mem::take(&mut self.plans.names);
        plans.sort_unstable();
        customers.sort_unstable_by(|a, b| a.id.cmp(&b.id));
        if self.credits.rows > 0 {
            let (rows, amount, unused) = (
                counted(self.credits.rows, "negative row"),
                self.credits.amount,
                self.credits.unused,
            );
            let rest = if unused > 0.0 {
                format!(", {unused:.2} of it beyond what they used")
            } else {
                String::new()
            };
            warnings.push(format!(
                "Credits of {amount:.2} in {rows} were set against their customers' usage{rest}."
            ));
        }

        if length.from == MonthsFrom::Dates
            && length.months > 1.5
            && self.used == customers.len() as u64
            && self.used >= 5
        {
            warnings.push(format!(
                "Each customer has one row, and the dates span {:.2} months. If they are not dates of usage, set {}.",
                length.months,
                option("months")
            ));
        }

        if length.from == MonthsFrom::Default && files.len() > 1 {
            let (count, setting) = (files.len(), option("months"));
            warnings.push(format!(
                "The {count} files have no dates and count as one month together. If not, set {setting}."
            ));
        }

        let read = files.iter().map(|file| file.rows).sum();
        if needs.is_empty() && customers.iter().all(|customer| customer.list_value == 0.0) {
            needs.push(self.nothing_to_price(read));
        }
        let [tokens, value, cost] =
            [self.models.tokens, self.models.value, self.models.cost].map(by_class);
        let class = |pick: fn(&ByClass<f64>) -> f64| ClassTotal {
            tokens: whole(pick(&tokens)),
            list_value: pick(&value),
            cost: has_costs.then(|| pick(&cost)),
        };
        let usage = Usage {
            customers,
            months: length.months,
            months_from: length.from,
            period: length.period,
            half_months: length.cut.map(|(_, months)| months),
            calendar: month_map.calendar,
            plans,
            tokens: by_class(self.tokens).map(whole),
            classes: by_tokens.then(|| ByClass {
                input: class(|all| all.input),
                cache_read: class(|all| all.cache_read),
                cache_write: class(|all| all.cache_write),
                output: class(|all| all.output),
            }),
            models: self.models.report(has_costs),
            rows: Rows {
                read,
                used: self.used,
                left_out: self.left_out.into_values().collect(),
                credits: self.credits,
            },
            currency: self.currency.map(|currency| currency.name()),
            files,
            warnings,
        };
        Inspection { usage, needs }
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
        let cells = buckets.take_cells();
        let map = months::allow_for_undated(map, &cells);
        let writer = MonthWriter {
            map: &map,
            model_places: &self.models.places(),
            plan_places: &self.plans.places(|_| true),
        };
        for cells in cells.chunk_by(|a, b| a.key.account == b.key.account) {
            writer.write(&mut customers[cells[0].key.account as usize], cells);
        }
        map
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
            Reason::NoAmount if self.tokens != [0.0; 5] => {
                " A price list would value them by their tokens.".into()
            }
            _ => String::new(),
        };
        format!("Left out {rows} {what}{worth} (first: {first}).{more}")
    }

    fn oddities(&self, dated: bool) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.gaps.rows > 0 {
            let (rows, first) = (counted(self.gaps.rows, "row"), &self.gaps.first);
            warnings.push(format!(
                "An empty input or output cell counts as zero in {rows} (first: {first})."
            ));
        }
        if self.fractions.rows > 0 {
            let (rows, first, setting) = (
                counted(self.fractions.rows, "row"),
                &self.fractions.first,
                option("decimal"),
            );
            warnings.push(format!(
                "Token counts have fractions in {rows} (first: {first}). Check their unit, and {setting}."
            ));
        }
        if self.undated.rows > 0 && dated {
            let (rows, first) = (counted(self.undated.rows, "row"), &self.undated.first);
            warnings.push(format!(
                "The period is taken to hold the {rows} without a date too (first: {first})."
            ));
        }
        let [value, amount] = self.compared;
        if amount > 0.0 && (value / amount - 1.0).abs() > DISAGREEMENT {
            warnings.push(format!(
                "The price list makes {value:.2} of rows for which the file's own money column has {amount:.2}. The \
                 price list was used; to use the column, set {}.",
                option("amount_column")
            ));
        }
        warnings
    }

    fn nothing_to_price(&self, read: u64) -> Error {
        let reasons = self.left_out.values().map(|left| {
            format!(
                "{} {}",
                counted(left.rows, "row"),
                left.reason.description()
            )
        });
        Error::invalid(match (read, self.used) {
            (0, _) => "there are no rows below the header; export the file again".into(),
            (_, 0) => format!(
                "every row was left out: {}; export usage by customer, or check {} and the other columns",
                reasons.collect::<Vec<_>>().join(", "),
                option("customer_column")
            ),
            _ => "all usage is worth nothing at list prices; check the prices and the columns"
                .to_owned(),
        })
    }
}
