//! Who is on which plan, from when to when.

use std::io::Read;

use jiff::civil::Date;

use super::form::{Column, Field, Filled, Form};
use crate::cell::date::{self, When};
use crate::cell::notation::Notation;
use crate::cell::text;
use crate::error::{file_name, option, quoted};
use crate::table::Record;
use crate::{DateOrder, Error, Options, Result, Subject};

#[rustfmt::skip]
pub(super) const CUSTOMER: Field = Field {
    names: &[
        "customer", "customerid", "customername", "customeremail", "subscriber", "subscriberid",
        "client", "clientid", "tenant", "tenantid", "account", "accountid", "user", "userid",
        "username", "email", "org", "organization", "team", "company", "name",
    ],
    required: true,
};
#[rustfmt::skip]
const PLAN: Field = Field {
    names: &[
        "plan", "planname", "subscriptionplan", "pricingplan", "billingplan", "plantype", "planid",
        "tier", "product", "subscription",
    ],
    required: true,
};
#[rustfmt::skip]
const START: Field = Field {
    names: &[
        "start", "startdate", "started", "startedat", "startsat", "starts", "from", "since",
        "subscriptionstart", "validfrom", "joined", "signupdate", "created", "createdat",
    ],
    required: false,
};
#[rustfmt::skip]
const END: Field = Field {
    names: &[
        "end", "enddate", "ended", "endedat", "endsat", "ends", "to", "until", "subscriptionend",
        "validto", "validuntil", "left", "churned", "churnedat", "churndate", "canceledat",
        "cancelledat", "canceled", "cancelled", "canceldate", "cancellationdate",
    ],
    required: false,
};
const SEATS: Field = Field {
    names: &["seats", "seatcount", "licenses", "licences", "quantity"],
    required: false,
};
const STATUS: Field = Field {
    names: &["status"],
    required: false,
};
const FORM: Form = Form {
    what: "a table of subscribers",
    header: "customer,plan and, if you like, start,end,seats",
    fields: &[&CUSTOMER, &PLAN, &START, &END, &SEATS, &STATUS],
    most_rows: 5_000_000,
};

/// What people write for the end of a subscription that has none.
const OPEN_ENDS: [&str; 6] = ["active", "ongoing", "current", "open", "never", "infinity"];
/// The statuses of a subscription that is over.
const OVER: [&str; 5] = ["canceled", "cancelled", "ended", "expired", "churned"];
/// More seats than this are a figure from another column.
const MOST_SEATS: f64 = 1e7;

/// One customer's time on one plan. A customer who changes plan has several.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Subscriber {
    /// The customer, spelt as [`Customer::id`](crate::Customer::id) is.
    pub customer: String,
    /// The plan's name; `None` for list prices.
    pub plan: Option<String>,
    /// The first day. A cell that names a month means its first day.
    pub start: Option<Date>,
    /// The date in the `end` column. A cell that names a month means its last day.
    pub end: Option<Date>,
    /// How many seats, above zero; 1 if the table does not say.
    pub seats: f64,
    /// The file and the row, for messages.
    pub place: String,
}

impl Subscriber {
    /// Reads a table with the columns `customer,plan` and perhaps `start,end,seats`, in any
    /// container. `name` is for messages only.
    ///
    /// # Errors
    ///
    /// If a column is missing, a cell cannot be read, the dates are ambiguous, a subscription ends
    /// before it starts, or the file exceeds [`Limits::prices_bytes`](crate::Limits).
    pub fn read_all(name: &str, source: impl Read, options: &Options) -> Result<Vec<Self>> {
        let name = file_name(name);
        read(&name, source, options).map_err(|error| error.at(&name).about(Subject::Subscribers))
    }
}

fn read(file: &str, source: impl Read, options: &Options) -> Result<Vec<Subscriber>> {
    let table = FORM.read(source, options)?;
    let (start, end, seats) = (
        table.column(&START),
        table.column(&END),
        table.column(&SEATS),
    );
    let reader = RowReader {
        file,
        customer: table.column(&CUSTOMER),
        plan: table.column(&PLAN),
        status: table.column(&STATUS),
        start,
        end,
        seats,
        notation: table.notation(&[seats], options),
        order: shown_order(&table, [start, end]).or(options.date_order),
    };
    table.rows(|record| reader.subscriber(record))
}

/// The order of day and month that some date, such as 13/02/2026, proves.
fn shown_order(table: &Filled, columns: [Column; 2]) -> Option<DateOrder> {
    let cells = columns.into_iter().flat_map(|column| table.cells(column));
    cells
        .filter_map(|cell| date::parse(cell.bytes))
        .find_map(When::proves)
}

struct RowReader<'a> {
    file: &'a str,
    customer: Column<'a>,
    plan: Column<'a>,
    start: Column<'a>,
    end: Column<'a>,
    seats: Column<'a>,
    status: Column<'a>,
    notation: Notation,
    order: Option<DateOrder>,
}

/// Which day of a month stands for a cell that names only the month.
#[derive(Clone, Copy, PartialEq)]
enum Edge {
    First,
    Last,
}

impl RowReader<'_> {
    fn subscriber(&self, record: Record) -> Result<Subscriber> {
        let customer = (self.customer.name(record))
            .ok_or_else(|| Error::invalid("it names no customer; name one, or remove the row"))?;
        let start = self.date(record, self.start, Edge::First)?;
        let end = if self.is_open_ended(record) {
            None
        } else {
            self.date(record, self.end, Edge::Last)?
        };
        if let (Some(start), Some(end)) = (start, end)
            && end < start
        {
            return Err(Error::invalid(format!(
                "it ends on {end}, before it starts on {start}; correct one of the dates"
            )));
        }
        if end.is_none() && OVER.contains(&self.status.words(record).as_str()) {
            let complaint = "needs the date on which it ended; give that in a column `end`";
            return Err(self.status.refuse(record, complaint));
        }
        Ok(Subscriber {
            customer,
            plan: self.plan.name(record),
            start,
            end,
            seats: self.seats(record)?,
            place: format!("{}, row {}", self.file, record.number),
        })
    }

    /// Databases write the year 9999 for "never".
    fn is_open_ended(&self, record: Record) -> bool {
        let end = self.end.words(record);
        OPEN_ENDS.contains(&end.as_str()) || end.starts_with("9999-") || end.ends_with("/9999")
    }

    fn date(&self, record: Record, column: Column, edge: Edge) -> Result<Option<Date>> {
        let cell = column.cell(record).bytes;
        if text::is_nameless(cell) || cell == b"NaT" {
            return Ok(None);
        }
        let complaint = "is not a date from 1990 to 2099; write it like 2026-01-31";
        let when = date::parse(cell).ok_or_else(|| column.refuse(record, complaint))?;
        let Some(order) = self
            .order
            .or(when.is_plain().then_some(DateOrder::DayFirst))
        else {
            let detail = format!(
                "{} is ambiguous; write it like 2026-01-31, or set {} to day_first or month_first",
                quoted(&text::decode(cell)),
                option("date_order")
            );
            return Err(column.blame(Error::option("date_order", detail)));
        };
        let complaint = "has day and month in another order than the rest; write all dates one way";
        let day = when.read(order);
        let date = date::date_of(day.ok_or_else(|| column.refuse(record, complaint))?);
        Ok(Some(if when.whole_month && edge == Edge::Last {
            date.last_of_month()
        } else {
            date
        }))
    }

    fn seats(&self, record: Record) -> Result<f64> {
        match self.notation.read(self.seats.cell(record)) {
            Ok(None) => Ok(1.0),
            Ok(Some((seats, None))) if seats > 0.0 && seats <= MOST_SEATS => Ok(seats),
            Err(error) if error.subject() != Subject::Usage => Err(self.seats.blame(error)),
            _ => {
                let complaint = "is no number of seats; write one above zero, or nothing for 1";
                Err(self.seats.refuse(record, complaint))
            }
        }
    }
}
