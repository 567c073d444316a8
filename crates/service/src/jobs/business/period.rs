//! Which of a file's months count.

use std::ops::Range;

use jiff::civil::Date;
use tokenmenu_solver::behaviour::FEWEST_MONTHS;
use tokenmenu_usage::{CalendarMonth, MonthsFrom, Usage};

use crate::format::Problem;
use crate::format::words::counted;

/// A log rarely has rows on the very first and last day. A month that is covered this far counts,
/// scaled up to its full length.
const NEARLY_WHOLE: f64 = 0.9;
/// A month at either end with under this share of the usual customers holds stray rows, or has only
/// just begun.
const STRAY_SHARE: f64 = 0.1;
/// A longer period comes from a stray date.
const MOST_MONTHS: usize = 240;

/// The months that figures are means of.
#[derive(Clone, Debug)]
pub(crate) enum Period {
    /// The whole months of the calendar. A part of a month at either end is not a small month.
    Calendar {
        whole: Range<usize>,
        months: Vec<CalendarMonth>,
    },
    /// One mean month, of a file that covers this many.
    Mean { months: f64 },
}

impl Period {
    pub(crate) fn of(usage: &Usage, has_fees: bool) -> Result<Self, Problem> {
        let calendar = &usage.calendar;
        let customers = customers_by_month(usage);
        let fewest = (STRAY_SHARE * typical(&customers) as f64) as usize;
        let is_whole =
            |at: &usize| calendar[*at].coverage >= NEARLY_WHOLE && customers[*at] >= fewest;
        let first = (0..calendar.len()).find(is_whole).unwrap_or(0);
        let whole = first
            ..(0..calendar.len())
                .rfind(is_whole)
                .map_or(0, |last| last + 1);
        if whole.len() > MOST_MONTHS {
            return Err(Problem::invalid(
                "/customers",
                format!(
                    "the dates span {} months, and at most {MOST_MONTHS} are used; look for a \
                     stray date, or give a shorter period",
                    whole.len()
                ),
            ));
        }

        // In a short file the part months hold too much to leave out. Fees are by the month,
        // though, so a bill with one is right only for a whole month.
        let counts = whole.len() >= FEWEST_MONTHS
            || (!whole.is_empty() && (has_fees || whole.len() == calendar.len()));
        Ok(if counts {
            Self::Calendar {
                whole,
                months: calendar.clone(),
            }
        } else {
            Self::Mean {
                months: usage.months,
            }
        })
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Calendar { whole, .. } => whole.len(),
            Self::Mean { .. } => 1,
        }
    }

    /// Where a month of the file's calendar falls in the period.
    pub(crate) fn place_of(&self, month: usize) -> Option<usize> {
        match self {
            Self::Calendar { whole, .. } => whole.contains(&month).then(|| month - whole.start),
            Self::Mean { .. } => Some(0),
        }
    }

    /// What turns the usage at `place` into that of one whole month.
    pub(crate) fn to_whole_month(&self, place: usize) -> f64 {
        match self {
            Self::Calendar { whole, months } => months[whole.start + place].coverage.recip(),
            Self::Mean { months } => months.recip(),
        }
    }

    /// What a month of the file's calendar adds to the period's mean month, for each unit in it.
    pub(crate) fn weight_of(&self, month: usize) -> f64 {
        let place = self.place_of(month);
        place.map_or(0.0, |place| self.to_whole_month(place) / self.len() as f64)
    }

    /// The first day of the month at `place`, if it has a date.
    pub(crate) fn start_of(&self, place: usize) -> Option<Date> {
        match self {
            Self::Calendar { whole, months } => months[whole.start + place].start,
            Self::Mean { .. } => None,
        }
    }

    /// The month at `place`, such as 2026-03.
    pub(crate) fn name_of(&self, place: usize) -> Option<String> {
        Some(self.start_of(place)?.strftime("%Y-%m").to_string())
    }

    /// Which months were used, in a sentence or two.
    pub(crate) fn statement(&self, usage: &Usage) -> String {
        match self {
            Self::Mean { .. } if usage.months_from == MonthsFrom::Default => UNDATED.into(),
            Self::Mean { months } => format!(
                "The file covers {months:.2} months, and each customer's total is divided by that."
            ),
            Self::Calendar { whole, months } => {
                let dates = match (self.name_of(0), self.name_of(whole.len() - 1)) {
                    (Some(first), Some(last)) if first == last => format!(", {first}"),
                    (Some(first), Some(last)) => format!(", {first} to {last}"),
                    _ => String::new(),
                };
                let parts = match months.len() - whole.len() {
                    0 => String::new(),
                    left_out => format!(
                        " That leaves out {} at the ends, which the file covers only in part or \
                         with hardly any customers.",
                        counted(left_out, "month")
                    ),
                };
                let count = counted(whole.len(), "whole month");
                format!("Figures are means over {count}{dates}.{parts}")
            }
        }
    }

    /// What a headline must add, because every figure in it depends on it.
    pub(crate) fn warning(usage: &Usage) -> Option<&'static str> {
        (usage.months_from == MonthsFrom::Default).then_some(UNDATED)
    }
}

fn customers_by_month(usage: &Usage) -> Vec<usize> {
    let mut customers = vec![0; usage.calendar.len().max(1)];
    for used in usage.customers.iter().flat_map(|one| &one.by_month) {
        customers[used.month] += 1;
    }
    customers
}

/// The median of the counts above 0.
fn typical(counts: &[usize]) -> usize {
    let mut counts: Vec<usize> = counts.iter().copied().filter(|&count| count > 0).collect();
    counts.sort_unstable();
    counts.get(counts.len() / 2).copied().unwrap_or(0)
}

const UNDATED: &str = "The file has no dates, so it is taken to cover one month: if it does not, \
                       every figure is wrong until you set `months` (--months).";
