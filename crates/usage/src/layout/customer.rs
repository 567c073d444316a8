//! Which of several columns names the customer.

use super::declaration::Layout;
use super::names::Name;
use super::survey::Survey;
use crate::Role;
use crate::cell::text;
use crate::error::option;

/// The share of rows in which a customer column must be filled to beat a less specific one.
const FILLED: f64 = 0.8;
/// The preference for a column that the layout does not list, and for one called just "name".
const UNLISTED: usize = 100;
const LAST_RESORT: usize = 200;
/// Names of what a whole export may belong to.
const OWNERS: &str = "account account_id account_name org org_id organization organization_id \
                      organisation company company_name team team_id team_name";

/// How much a layout likes a column as the customer, the lower the more; `None` if it is none.
pub(super) fn preference(layout: &Layout, name: &Name) -> Option<usize> {
    let meaning = name
        .meaning
        .filter(|meaning| meaning.field == Role::Customer.into());
    // A column that is called "customer" was put there for us, even in a vendor's layout.
    if meaning.is_some_and(|meaning| meaning.key.starts_with("customer")) {
        return Some(0);
    }
    let mut listed = layout.customers.split_whitespace();
    match listed.position(|spelling| name.answers_to(spelling)) {
        Some(place) => Some(place + 1),
        // In a vendor's file it names a span, a trace or a line.
        None if name.is("name") => layout.is_plain().then_some(LAST_RESORT),
        None => meaning.map(|_| UNLISTED),
    }
}

/// What the first rows show of one column.
struct Candidate<'a> {
    column: usize,
    name: &'a Name,
    filled: usize,
    /// Its one value, if it has no other.
    only_value: Option<&'a [u8]>,
}

impl<'a> Candidate<'a> {
    fn new(survey: &'a Survey, column: usize) -> Self {
        let names = survey
            .values(column)
            .filter(|cell| !text::is_nameless(cell));
        let first = names.clone().next();
        Self {
            column,
            name: &survey.names[column],
            filled: names.clone().count(),
            only_value: first.filter(|first| names.clone().all(|cell| cell == *first)),
        }
    }

    fn is_placeholder(&self) -> bool {
        self.only_value
            .is_some_and(|name| name.starts_with(b"default"))
    }
}

/// Moves the most specific column that is filled, and that tells customers apart, to the front.
pub(super) fn prefer(
    survey: &Survey,
    columns: &mut [usize],
    earlier: Option<&str>,
    warnings: &mut Vec<String>,
) {
    let all: Vec<_> = columns
        .iter()
        .map(|&column| Candidate::new(survey, column))
        .collect();
    let most = all.iter().map(|one| one.filled).max().unwrap_or(0);
    let mut well_filled: Vec<_> = all.iter().collect();
    well_filled.retain(|one| one.filled as f64 >= FILLED * most as f64);

    let as_before = all
        .iter()
        .find(|one| Some(one.name.key.as_str()) == earlier);
    let called_so =
        (all.first()).filter(|one| one.name.is("customer customer_id") && one.filled > 0);
    let specific = well_filled
        .iter()
        .copied()
        .find(|one| !one.is_placeholder() && !is_owner_of_all(survey, one, &well_filled));
    let Some(chosen) = as_before.or(called_so).or(specific) else {
        return;
    };
    let (taken, setting) = (survey.quoted(chosen.column), option("customer_column"));
    let best = &all[0];
    if best.column != chosen.column && best.filled > 0 && earlier.is_none() {
        let is_constant = best.only_value.is_some() && best.filled >= chosen.filled;
        let why = if is_constant {
            "is the same in every row"
        } else {
            "often names nobody"
        };
        warnings.push(format!(
            "Customers were taken from {taken}, because {} {why}. Set {setting} to choose another \
             column.",
            survey.quoted(best.column)
        ));
    }
    let place = |column| all.iter().position(|one| one.column == column);
    let rival = (well_filled.iter()).find(|one| place(one.column) > place(chosen.column));
    if let Some(rival) = rival
        && survey.layout.is_plain()
        && !chosen.name.key.starts_with("customer")
    {
        warnings.push(format!(
            "Customers were taken from {taken}, not from {}. Set {setting} to change that.",
            survey.quoted(rival.column)
        ));
    }
    columns[..=place(chosen.column).unwrap_or(0)].rotate_right(1);
}

/// Whether a column names the one organisation that the file belongs to, while another tells its
/// users apart. In a long sorted log the first rows may all be one customer's, which proves
/// nothing.
fn is_owner_of_all(survey: &Survey, candidate: &Candidate, rivals: &[&Candidate]) -> bool {
    survey.layout.is_plain()
        && candidate.only_value.is_some()
        && candidate.name.is(OWNERS)
        && survey.sample.is_whole_table()
        && rivals
            .iter()
            .any(|rival| rival.only_value.is_none() && !rival.name.is("name"))
}
