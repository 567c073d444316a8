//! A line-up of plans, as people type it.

use std::io::Read;

use super::form::{Column, Field, Form};
use crate::cell::currency::Currency;
use crate::cell::notation::Notation;
use crate::cell::{number, text};
use crate::error::{file_name, quoted};
use crate::table::{Cell, Record};
use crate::{Error, Options, Result, Subject};

const NAME: Field = Field {
    names: &["name", "plan", "planname", "tier"],
    required: true,
};
#[rustfmt::skip]
const FEE: Field = Field {
    names: &[
        "fee", "monthlyfee", "feepermonth", "feemonth", "price", "monthlyprice", "pricepermonth",
        "pricemonth", "feeperseat", "priceperseat",
    ],
    required: true,
};
const INCLUDED: Field = Field {
    names: &["included", "includedusage", "allowance", "includes"],
    required: true,
};
const OVERAGE: Field = Field {
    names: &["overage", "overagerate", "overagemultiple", "listmultiple"],
    required: true,
};
/// These two are not terms. They are read so that the caller can say so.
const DISCOUNT: Field = Field {
    names: &["discount"],
    required: false,
};
const MODEL: Field = Field {
    names: &["model"],
    required: false,
};
const KIND: Field = Field {
    names: &["kind"],
    required: false,
};
/// A downloaded table of plans has rows of these kinds for the customers who are on none.
const KINDS_OF_NO_PLAN: [&str; 2] = ["list_prices", "none"];
const FORM: Form = Form {
    what: "a table of plans",
    header: "name,fee,included,overage",
    fields: &[&NAME, &FEE, &INCLUDED, &OVERAGE],
    most_rows: 10_000,
};

#[rustfmt::skip]
const BLOCKED: [&str; 10] = [
    "blocked", "block", "cap", "capped", "hard cap", "hard-cap", "hard_cap", "hard limit", "stop",
    "not allowed",
];
const UNLIMITED: [&str; 6] = [
    "unlimited",
    "no limit",
    "no cap",
    "uncapped",
    "infinite",
    "∞",
];
const AT_LIST: [&str; 5] = [
    "list",
    "list price",
    "list prices",
    "at list",
    "pay as you go",
];
/// What may follow an amount of money without changing its meaning.
#[rustfmt::skip]
const PERIODS: [&str; 11] = [
    "/month", "/ month", "/mo", "per month", "a month", "monthly", "/seat", "/ seat", "per seat",
    "/user", "per user",
];
/// A bare rate above this could be a percentage without its sign.
const LARGEST_BARE_RATE: f64 = 10.0;
/// The largest believable fee, allowance or rate.
const LARGEST: f64 = 1e12;
const OVERAGE_FORMS: &str = "write blocked, unlimited, or a share of list prices such as 0.8, \
                             80% or 20% off";

/// One plan of a line-up. Money is for one seat and one month.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlanRow {
    /// Its name, which no other row has.
    pub name: String,
    /// The fee.
    pub fee: f64,
    /// The usage that the fee covers, at list prices.
    pub included: f64,
    /// The price of further usage as a multiple of list prices: 0 is unlimited, `None` is blocked.
    pub overage: Option<f64>,
    /// What a column `discount` says, as it is written. It has no bearing on the terms.
    pub discount: Option<String>,
    /// Likewise for a column `model`.
    pub model: Option<String>,
    /// The file and the row, for messages.
    pub place: String,
}

impl PlanRow {
    /// Reads a table with the columns `name,fee,included,overage`, in any container. `name` is for
    /// messages only.
    ///
    /// ```
    /// use tokenmenu_usage::{Options, PlanRow};
    ///
    /// let table = "name,fee,included,overage\nFree,0,$2,hard cap\nTeam,$30,$40,20% off\n";
    /// let plans = PlanRow::read_all("plans.csv", table.as_bytes(), &Options::default())?;
    /// assert_eq!((plans[0].overage, plans[1].overage), (None, Some(0.8)));
    /// # Ok::<(), tokenmenu_usage::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a column is missing, a name is repeated, currencies are mixed, or a cell cannot be read
    /// or could mean two things.
    pub fn read_all(name: &str, source: impl Read, options: &Options) -> Result<Vec<Self>> {
        let name = file_name(name);
        read(&name, source, options).map_err(|error| error.at(&name).about(Subject::Plans))
    }
}

fn read(file: &str, source: impl Read, options: &Options) -> Result<Vec<PlanRow>> {
    let table = FORM.read(source, options)?;
    let (fee, included) = (table.column(&FEE), table.column(&INCLUDED));
    let overage = table.column(&OVERAGE);
    let mut reader = RowReader {
        file,
        name: table.column(&NAME),
        fee,
        included,
        overage,
        discount: table.column(&DISCOUNT),
        model: table.column(&MODEL),
        notation: table.notation(&[fee, included, overage], options),
        currency: None,
        rows_by_name: foldhash::HashMap::default(),
    };
    let kind = table.column(&KIND);
    let rows = table.rows(|record| {
        let is_no_plan = KINDS_OF_NO_PLAN.contains(&kind.words(record).as_str())
            && text::is_blank(fee.cell(record).bytes);
        (!is_no_plan).then(|| reader.plan(record)).transpose()
    })?;
    let plans: Vec<PlanRow> = rows.into_iter().flatten().collect();
    if plans.is_empty() {
        return Err(Error::invalid("no row is a plan; add one"));
    }
    Ok(plans)
}

struct RowReader<'a> {
    file: &'a str,
    name: Column<'a>,
    fee: Column<'a>,
    included: Column<'a>,
    overage: Column<'a>,
    discount: Column<'a>,
    model: Column<'a>,
    notation: Notation,
    currency: Option<Currency>,
    rows_by_name: foldhash::HashMap<String, u64>,
}

impl RowReader<'_> {
    fn plan(&mut self, record: Record) -> Result<PlanRow> {
        let name = (self.name.name(record))
            .ok_or_else(|| Error::invalid("the plan has no name; give it one"))?;
        if let Some(row) = self.rows_by_name.insert(name.to_lowercase(), record.number) {
            return Err(Error::invalid(format!(
                "{} is the name of row {row} too; give each plan its own",
                quoted(&name)
            )));
        }
        let fee = self.fee(record)?;
        let (included, overage) = if UNLIMITED.contains(&self.included.words(record).as_str()) {
            self.check_no_overage(record)?;
            (0.0, Some(0.0))
        } else {
            let overage = self.overage(record)?;
            (self.included(record, overage)?, overage)
        };
        Ok(PlanRow {
            name,
            fee,
            included,
            overage,
            discount: self.discount.name(record),
            model: self.model.name(record),
            place: format!("{}, row {}", self.file, record.number),
        })
    }

    fn fee(&mut self, record: Record) -> Result<f64> {
        if self.fee.words(record) == "free" {
            return Ok(0.0);
        }
        let complaint = "is no monthly fee; write money for one month, such as 20, or 0 if free";
        (self.money(record, self.fee)?).ok_or_else(|| self.fee.refuse(record, complaint))
    }

    fn included(&mut self, record: Record, overage: Option<f64>) -> Result<f64> {
        // Under a cap, an empty cell would make a plan on which nothing can be used.
        if text::is_blank(self.included.cell(record).bytes) && overage.is_some() {
            return Ok(0.0);
        }
        let complaint = "is no allowance in money; write what the included usage is worth at \
                         list prices, such as 25, or unlimited";
        (self.money(record, self.included)?).ok_or_else(|| self.included.refuse(record, complaint))
    }

    /// An amount of money, or `None` if the cell holds anything else.
    fn money(&mut self, record: Record, column: Column) -> Result<Option<f64>> {
        let words = column.words(record);
        let mut amount = words.as_str();
        while let Some(rest) = PERIODS.iter().find_map(|end| amount.strip_suffix(end)) {
            amount = rest.trim_end();
        }
        let cell = Cell {
            bytes: amount.as_bytes(),
            ..column.cell(record)
        };
        let (value, currency) = match self.notation.read(cell) {
            Ok(Some(money)) => money,
            Err(error) if error.subject() != Subject::Usage => return Err(column.blame(error)),
            _ => return Ok(None),
        };
        Currency::merge(&mut self.currency, currency).map_err(|error| column.blame(error))?;
        // "500k" and "300 requests" count something other than money.
        let is_count = currency.is_none() && amount.ends_with(char::is_alphabetic);
        Ok(((0.0..=LARGEST).contains(&value) && !is_count).then_some(value))
    }

    fn check_no_overage(&self, record: Record) -> Result<()> {
        let is_silent = text::is_nameless(self.overage.cell(record).bytes);
        if is_silent || self.overage(record)? == Some(0.0) {
            return Ok(());
        }
        let complaint = "contradicts an unlimited allowance; leave it empty, or give the allowance";
        Err(self.overage.refuse(record, complaint))
    }

    fn overage(&self, record: Record) -> Result<Option<f64>> {
        let words = self.overage.words(record);
        let words = words.as_str();
        if BLOCKED.contains(&words) {
            return Ok(None);
        }
        if UNLIMITED.contains(&words) || words == "free" {
            return Ok(Some(0.0));
        }
        if AT_LIST.contains(&words) {
            return Ok(Some(1.0));
        }
        let complaint = match rate(words) {
            Some(rate) if rate > LARGEST_BARE_RATE && !words.contains(['%', 'x', '×']) => {
                format!("could be a percentage or a multiple; write {words}% or {words}x")
            }
            Some(rate) if (0.0..=LARGEST).contains(&rate) => return Ok(Some(rate)),
            _ if text::is_nameless(words.as_bytes()) || words == "no" => {
                format!("could mean that more usage is blocked or that it is free; {OVERAGE_FORMS}")
            }
            _ => format!("is no overage rate; {OVERAGE_FORMS}"),
        };
        Err(self.overage.refuse(record, &complaint))
    }
}

/// A multiple of list prices, from the likes of 0.8, 1.2x, 80%, 20% off and +20%.
fn rate(words: &str) -> Option<f64> {
    let words = ["list prices", "list price", "list"]
        .iter()
        .find_map(|end| words.strip_suffix(end))
        .unwrap_or(words);
    let Some((figure, sense)) = words.split_once('%') else {
        return bare_number(words.trim_end().trim_matches(['x', '×']));
    };
    let percent = bare_number(figure)?;
    let is_signed = figure.starts_with(['+', '-']);
    let percent_of_list = match sense.trim() {
        "" if is_signed => 100.0 + percent,
        _ if is_signed => return None,
        "" | "of" => percent,
        "off" | "discount" | "below" | "less" => 100.0 - percent,
        "markup" | "premium" | "extra" | "more" | "above" | "over" => 100.0 + percent,
        _ => return None,
    };
    Some(percent_of_list / 100.0)
}

/// No rate is in the thousands, so a comma in one is its decimal mark.
fn bare_number(text: &str) -> Option<f64> {
    number::plain(text.trim().replace(',', ".").as_bytes())
}
