//! Dates that a table gives as separate numbers.

use super::mapping::Mapping;
use super::survey::Survey;
use crate::Role;
use crate::cell::{date, number, text};

/// A year, a month or a day's number is below this. A spreadsheet's serial date is far above.
pub(crate) const LARGEST_PART: f64 = 5000.0;

/// Columns that give a date as numbers, where none holds it whole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DateParts {
    pub(crate) year: Option<usize>,
    pub(crate) month: Option<usize>,
    pub(crate) day: Option<usize>,
    /// Where days are only numbered, the lowest number among the first rows.
    pub(crate) first_number: Option<i32>,
}

impl DateParts {
    pub(super) fn find(survey: &Survey, mapping: &Mapping) -> Option<Self> {
        let date = mapping.first(Role::Date)?;
        let [year, month, day] = ["year", "month", "day"].map(|key| part(survey, key));
        if ![month, day].contains(&Some(date)) {
            return None;
        }
        let numbered = day.filter(|_| year.is_none() && month.is_none());
        let numbers = (numbered.into_iter())
            .flat_map(|column| survey.values(column).filter_map(number::plain))
            .filter(|number| (0.0..LARGEST_PART).contains(number));
        let first_number = numbers.map(|number| number as i32).min();
        Some(Self {
            year,
            month,
            day,
            first_number,
        })
    }
}

fn part(survey: &Survey, key: &str) -> Option<usize> {
    let column = survey.names.iter().position(|name| name.key == key)?;
    survey.mostly(column, is_part).then_some(column)
}

fn is_part(cell: &[u8]) -> bool {
    number::plain(cell).is_some_and(|value| value < LARGEST_PART)
        || date::month_number(&text::key(&text::decode(cell))).is_some()
}
