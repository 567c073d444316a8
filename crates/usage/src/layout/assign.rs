//! Giving columns their fields: first by the user's options, then by the layout, then by name.

use super::field::Field;
use super::mapping::Mapping;
use super::names::Name;
use super::survey::{Survey, rough_figure};
use super::{customer, quantities, vocabulary};
use crate::cell::{date, number, text};
use crate::error::{option, quoted};
use crate::{Error, Role};

/// The most names in a column that is only guessed to hold plans.
const FEW_PLANS: usize = 30;
const UUID_LENGTH: usize = 36;
/// How vendors start the id of a request. Another `id` may be a customer's or a row's number.
const ID_PREFIXES: [&str; 7] = [
    "chatcmpl-",
    "cmpl-",
    "msg_",
    "resp_",
    "gen-",
    "req_",
    "req-",
];
/// What a column of flags holds. Another column called "refunded" may hold money.
const FLAGS: &[&str] = &[
    "true", "false", "t", "f", "yes", "no", "y", "n", "1", "0", "1.0", "0.0",
];
/// Money at list prices, which outranks a vendor's own money column.
const LIST_AMOUNTS: &str = "list_value list_cost revenue";

/// A mapping that is filled as far as it can be, so that a refusal can still show it.
#[derive(Default)]
pub(super) struct Assignment {
    pub(super) mapping: Mapping,
    pub(super) warnings: Vec<String>,
    pub(super) refusal: Option<Error>,
}

/// `earlier` is the customer column of the file before, since several files must name their
/// customers the same way.
pub(super) fn assign(survey: &Survey, earlier: Option<&str>) -> Assignment {
    let mut assignment = Assignment::default();
    for (&role, wanted) in &survey.options.columns {
        if !wanted.trim().is_empty() {
            assignment.choose(survey, role, wanted);
        }
    }
    for &(field, _) in survey.layout.columns {
        if is_open(survey, field) && !is_outranked(survey, field) {
            let mut columns = survey.layout.columns_of(field, survey.names);
            columns.retain(|&column| {
                assignment.mapping.is_free(column)
                    && !survey.mostly(column, |cell| cell.starts_with(b"{"))
            });
            assignment.mapping.set(field, columns);
        }
    }
    for field in vocabulary::fields().filter(|&field| is_open(survey, field)) {
        if !assignment.mapping.has(field) {
            assignment.by_name(survey, field, earlier);
        }
    }
    assignment.by_currency_signs(survey);
    assignment.find_refunds(survey);
    let outcome = quantities::settle(survey, &mut assignment.mapping, &mut assignment.warnings);
    assignment.refusal = assignment.refusal.or(outcome.err());
    assignment
}

/// Whether the user's options leave a field to be found.
fn is_open(survey: &Survey, field: Field) -> bool {
    let role = match field {
        Field::ShortWrites => Some(Role::CacheWrite),
        Field::Billable | Field::Voided | Field::Refunded => Some(Role::Status),
        other => other.role(),
    };
    role.is_none_or(|role| !survey.is_chosen(role))
}

/// A column called "customer" or "revenue" was put there for us, even in a vendor's layout.
fn is_outranked(survey: &Survey, field: Field) -> bool {
    let spellings = match field.role() {
        Some(Role::Customer) => "customer customer_id",
        Some(Role::Amount) => LIST_AMOUNTS,
        _ => return false,
    };
    survey.names.iter().any(|name| name.is(spellings))
}

/// The column that `wanted` names, or numbers from 1.
fn named(names: &[Name], wanted: &str) -> Option<usize> {
    let (wanted, key) = (wanted.trim(), text::key(wanted));
    let number = wanted.parse::<usize>().ok();
    (number.filter(|number| (1..=names.len()).contains(number)))
        .map(|number| number - 1)
        .or_else(|| names.iter().position(|name| name.text == wanted))
        .or_else(|| (names.iter()).position(|name| !key.is_empty() && name.key == key))
}

impl Assignment {
    fn refuse(&mut self, role: Role, detail: String) {
        (self.refusal).get_or_insert(Error::option(role.option(), detail));
    }

    fn choose(&mut self, survey: &Survey, role: Role, wanted: &str) {
        let (shown, setting) = (quoted(wanted), option(role.option()));
        let Some(column) = named(survey.names, wanted) else {
            let all = survey.all_names();
            let detail = format!("there is no column {shown}; set {setting} to one of {all}");
            return self.refuse(role, detail);
        };
        match self.mapping.role_of(column) {
            None => self.mapping.set(role, vec![column]),
            Some(other) => {
                let other = option(other.option());
                self.refuse(
                    role,
                    format!("{setting} and {other} both name {shown}; change one"),
                );
            }
        }
    }

    fn by_name(&mut self, survey: &Survey, field: Field, earlier: Option<&str>) {
        let mut columns = candidates(survey, field, &self.mapping);
        if field == Role::Customer.into() {
            customer::prefer(survey, &mut columns, earlier, &mut self.warnings);
        }
        if let (Some(role), &[first, second, ..]) = (field.role(), &columns[..]) {
            self.weigh_rival(survey, role, first, second);
        }
        // OpenAI has one column for batches and one for the other tiers, and any one status or
        // flag can void a row.
        if !matches!(
            field,
            Field::Role(Role::ServiceTier | Role::Status) | Field::Voided
        ) {
            let first = columns.first().copied();
            columns.retain(|&column| {
                Some(column) == first || (field.is_count() && can_stand_in(survey, column))
            });
        }
        self.mapping.set(field, columns);
    }

    /// Refuses two columns of one name that differ, and points out a second column of figures.
    fn weigh_rival(&mut self, survey: &Survey, role: Role, first: usize, second: usize) {
        if survey.values(first).eq(survey.values(second)) {
            return;
        }
        let (one, other) = (survey.quoted(first), survey.quoted(second));
        let setting = option(role.option());
        let field = Field::from(role);
        // A file is not refused over a column that only helps to read it.
        let can_matter = !matches!(
            role,
            Role::Status | Role::Quantity | Role::TotalTokens | Role::RequestId
        );
        if survey.names[first].key == survey.names[second].key && can_matter {
            let (first, second) = (first + 1, second + 1);
            let detail = format!(
                "columns {first} and {second} are both called {one}; set {setting} to the number \
                 of one"
            );
            return self.refuse(role, detail);
        }
        let is_unused = if field.is_count() {
            conflict(survey, first, second)
        } else {
            !survey.is_empty(second)
        };
        if field.is_usage() && survey.layout.is_plain() && is_unused {
            self.warnings.push(format!(
                "{one} was read as the {} column and {other} was not used. Set {setting} to \
                 change that.",
                role.name()
            ));
        }
    }

    /// A column called "refunded" that holds no flags holds money.
    fn find_refunds(&mut self, survey: &Survey) {
        if self.mapping.has(Field::Refunded) || !is_open(survey, Field::Refunded) {
            return;
        }
        let found = (0..survey.names.len()).find(|&column| {
            survey.names[column].key == "refunded"
                && self.mapping.is_free(column)
                && survey.mostly(column, is_number)
        });
        self.mapping
            .set(Field::Refunded, found.into_iter().collect());
    }

    /// In a file with no other usage, the one column with currency signs is the money.
    fn by_currency_signs(&mut self, survey: &Survey) {
        let mapping = &mut self.mapping;
        if mapping.has_money() || survey.is_chosen(Role::Amount) || mapping.has_classes() {
            return;
        }
        let is_spare = |&column: &usize| {
            matches!(
                mapping.field_of(column),
                None | Some(Field::UnitPrice | Field::Role(Role::Quantity))
            )
        };
        let signed: Vec<_> = (0..survey.names.len())
            .filter(is_spare)
            .filter(|&column| survey.mostly(column, quantities::has_currency_sign))
            .collect();
        if signed.len() == 1 {
            mapping.set(Role::Amount, signed);
        }
    }
}

/// Whether two columns of counts say different things in some row.
fn conflict(survey: &Survey, first: usize, second: usize) -> bool {
    survey.first_records().any(|record| {
        let [one, other] = [first, second].map(|at| rough_figure(record.cell(at).bytes));
        one.zip(other)
            .is_some_and(|(one, other)| one != other && one != 0.0 && other != 0.0)
    })
}

/// Whether a second column of counts may serve in rows where the first has nothing.
fn can_stand_in(survey: &Survey, column: usize) -> bool {
    let is_strong = survey.names[column]
        .meaning
        .is_some_and(|meaning| !meaning.weak);
    is_strong && (survey.is_empty(column) || survey.mostly(column, is_number))
}

fn is_number(cell: &[u8]) -> bool {
    number::readings(cell).is_some()
}

/// A part of an address, such as "CA".
fn is_state_code(cell: &[u8]) -> bool {
    cell.len() == 2 && !cell.eq_ignore_ascii_case(b"ok")
}

/// What orders the columns that could hold a field. Less is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Standing {
    unconfirmed: bool,
    /// For customers, the layout's preference.
    preference: usize,
    rank: usize,
    column: usize,
}

/// The free columns whose names suit `field`, the best first.
fn candidates(survey: &Survey, field: Field, mapping: &Mapping) -> Vec<usize> {
    let mut ranked = Vec::new();
    for (column, name) in survey.names.iter().enumerate() {
        let meaning = name.meaning.filter(|meaning| meaning.field == field);
        let preference = match field.role() {
            Some(Role::Customer) => customer::preference(survey.layout, name),
            _ => meaning.map(|_| 0),
        };
        let Some(preference) = preference.filter(|_| mapping.is_free(column)) else {
            continue;
        };
        let confirmed = confirms(survey, field, column);
        let counts_time = field == Role::Date.into() && name.is("day month");
        if confirmed || counts_time || meaning.is_none_or(|meaning| !meaning.weak) {
            ranked.push(Standing {
                unconfirmed: !confirmed,
                preference,
                rank: meaning.map_or(0, |meaning| meaning.rank),
                column,
            });
        }
    }
    ranked.sort_unstable();
    ranked.into_iter().map(|standing| standing.column).collect()
}

/// Whether a column's cells look like `field`.
fn confirms(survey: &Survey, field: Field, column: usize) -> bool {
    let name = &survey.names[column];
    match field.role() {
        Some(Role::Date) => survey.mostly(column, |cell| date::parse(cell).is_some()),
        Some(Role::Plan) => names_plans(survey, column),
        Some(Role::RequestId) if name.is("id uuid") => names_requests(survey, column),
        // Elsewhere a speed is tokens a second.
        Some(Role::ServiceTier) if name.is("speed") => !survey.any(column, is_number),
        // The first rows may all be in order, and so have no status.
        Some(Role::Status) => !(name.is("state") && survey.mostly(column, is_state_code)),
        _ if field == Field::Voided => survey.values(column).all(|cell| text::is_any(cell, FLAGS)),
        _ if field.is_number() => survey.any(column, is_number),
        _ => !survey.is_empty(column),
    }
}

/// Whether a column of ids is of requests: they look so, or they are UUIDs that seldom recur.
fn names_requests(survey: &Survey, column: usize) -> bool {
    let has_prefix = survey.mostly(column, |cell| {
        ID_PREFIXES
            .iter()
            .any(|prefix| cell.starts_with(prefix.as_bytes()))
    });
    let distinct: foldhash::HashSet<_> = survey.values(column).collect();
    has_prefix
        || (survey.mostly(column, |cell| cell.len() == UUID_LENGTH)
            && distinct.len() * 2 > survey.values(column).count())
}

/// Whether a column holds a few names, and not the id of each customer's subscription.
fn names_plans(survey: &Survey, column: usize) -> bool {
    let distinct: foldhash::HashSet<_> = survey.values(column).collect();
    let are_ids =
        (distinct.iter()).all(|cell| cell.starts_with(b"sub_") || cell.len() >= UUID_LENGTH);
    distinct.len() <= FEW_PLANS && !are_ids
}
