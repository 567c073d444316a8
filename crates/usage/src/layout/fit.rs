//! How well a row of names would serve as the header of a usage table.

use std::collections::BTreeSet;

use super::field::Field;
use super::names::Name;
use super::vendors;
use crate::cell::{number, text};
use crate::table::Fit;
use crate::{Options, Role};

/// With this many known names and a date, a table is usage although it names no customer.
const CONVINCING_NAMES: usize = 4;

pub(crate) fn fit(header: &[String], options: &Options) -> Fit {
    let names: Vec<_> = (header.iter())
        .filter(|name| !name.is_empty() && number::readings(name.as_bytes()).is_none())
        .map(|name| Name::new(name))
        .collect();
    let mut fields: BTreeSet<_> = names
        .iter()
        .filter_map(|name| field(name, options))
        .collect();
    let layout = vendors::recognise(&names);
    let declared = layout.columns.iter().map(|&(field, _)| field);
    fields.extend(declared.filter(|&field| !layout.columns_of(field, &names).is_empty()));

    let has = |role: Role| fields.contains(&role.into());
    let says_who = has(Role::Customer) || (has(Role::Date) && fields.len() >= CONVINCING_NAMES);
    let figures = has(Role::Quantity) || fields.iter().any(|field| field.is_usage());
    let is_log = options.price_per_request.is_some() && has(Role::Date);
    Fit {
        enough: says_who && (figures || has(Role::TotalTokens) || is_log),
        known: fields.len(),
        figures,
        any_figure: fields.iter().any(|field| field.is_number()),
    }
}

fn field(name: &Name, options: &Options) -> Option<Field> {
    let mut chosen = options.columns.iter();
    if let Some((&role, _)) =
        chosen.find(|(_, wanted)| !name.key.is_empty() && text::key(wanted) == name.key)
    {
        return Some(role.into());
    }
    // Words such as "id" and "value" are in any table, and say nothing about this one.
    let meaning = name.meaning?;
    let is_vague = match meaning.field {
        Field::Role(Role::Quantity) => !name.is("quantity"),
        Field::Role(Role::RequestId | Role::Status)
        | Field::UnitPrice
        | Field::Unit
        | Field::Voided => meaning.weak,
        _ => false,
    };
    (!is_vague).then_some(meaning.field)
}
