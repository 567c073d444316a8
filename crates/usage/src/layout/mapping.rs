//! Which column plays which role.

use std::ops::Index;

use super::names::Name;
use super::vendors::Vendor;
use crate::cell::{date, number, text};
use crate::error::{listed, option, quoted};
use crate::table::Block;
use crate::{Error, Options, Result, Role};

/// The share of rows in which a customer column must be filled to beat a less specific one.
const FILLED: f64 = 0.8;
/// How many cells of a column are tried to see what it holds.
const TRIED: usize = 200;

/// The most names in a column that is only guessed to hold plans.
const FEW_PLANS: usize = 30;
const UUID_LENGTH: usize = 36;

/// Each role's column.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mapping([Option<usize>; Role::EVERY.len()]);

impl Index<Role> for Mapping {
    type Output = Option<usize>;

    fn index(&self, role: Role) -> &Option<usize> {
        &self.0[role as usize]
    }
}

impl Mapping {
    pub(crate) fn role_of(&self, column: usize) -> Option<Role> {
        Role::EVERY
            .iter()
            .copied()
            .find(|&role| self[role] == Some(column))
    }

    pub(super) fn has_tokens(&self) -> bool {
        super::TOKEN_ROLES.iter().any(|&role| self[role].is_some())
    }
}

/// A table's names and first rows.
pub(super) struct Survey<'a> {
    pub(super) names: &'a [Name],
    pub(super) sample: &'a Block,
    pub(super) vendor: &'static Vendor,
    pub(super) options: &'a Options,
}

/// The column that `wanted` names, or numbers from 1.
pub(super) fn named(names: &[Name], wanted: &str) -> Option<usize> {
    let key = text::key(wanted);
    let numbered = wanted
        .trim()
        .parse::<usize>()
        .ok()
        .and_then(|number| number.checked_sub(1));
    numbered
        .filter(|&column| column < names.len())
        .or_else(|| names.iter().position(|name| name.text == wanted.trim()))
        .or_else(|| {
            names
                .iter()
                .position(|name| !key.is_empty() && name.key == key)
        })
}

impl Survey<'_> {
    /// Fills `mapping` as far as it can, so that a refusal can still show it. `earlier` is the customer column of
    /// the file before, since several files must name their customers the same way.
    pub(super) fn map(
        &self,
        earlier: Option<&str>,
        mapping: &mut Mapping,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mut outcome = Ok(());
        for (&role, wanted) in self
            .options
            .columns
            .iter()
            .filter(|(_, wanted)| !wanted.trim().is_empty())
        {
            let (shown, setting) = (quoted(wanted), option(role.option()));
            let refuse = |detail| Err(Error::option(role.option(), detail));
            match named(self.names, wanted).map(|column| (column, mapping.role_of(column))) {
                Some((column, None)) => mapping.0[role as usize] = Some(column),
                Some((_, Some(other))) => {
                    outcome = refuse(format!(
                        "{setting} and {} both name {shown}; change one",
                        option(other.option())
                    ));
                }
                None => {
                    outcome = refuse(format!(
                        "there is no column {shown}; set {setting} to one of {}",
                        self.all()
                    ))
                }
            }
        }
        for &role in Role::EVERY
            .iter()
            .filter(|role| !self.options.columns.contains_key(role))
        {
            let mut candidates = self.candidates(role, mapping);
            if role == Role::Customer {
                self.prefer_filled(&mut candidates, earlier, warnings);
            }
            mapping.0[role as usize] = candidates.first().copied();
            if let [first, second, ..] = candidates[..] {
                outcome = outcome.and(self.weigh_rival(role, first, second, warnings));
            }
        }
        if mapping[Role::Amount].is_none() && !self.options.columns.contains_key(&Role::Amount) {
            let is_money = |cell: &[u8]| {
                number::readings(cell).is_some_and(|number| number.currency.is_some())
            };
            let mut signed = (0..self.names.len())
                .filter(|&c| mapping.role_of(c).is_none() && self.mostly(c, is_money));
            let only = signed
                .next()
                .filter(|_| signed.next().is_none() && !mapping.has_tokens());
            mapping.0[Role::Amount as usize] = only;
        }
        outcome
    }

    pub(super) fn all(&self) -> String {
        listed(
            self.names
                .iter()
                .map(|name| &name.text)
                .filter(|name| !name.is_empty()),
        )
    }

    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        self.sample
            .column(column)
            .map(|cell| cell.bytes)
            .filter(|cell| !text::is_blank(cell))
    }

    /// Whether the column has values, and at least half of the first ones pass `test`.
    pub(super) fn mostly(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        let (passed, tried) = self
            .values(column)
            .take(TRIED)
            .fold((0, 0), |(p, t), cell| (p + usize::from(test(cell)), t + 1));
        passed > 0 && passed * 2 >= tried
    }

    /// Whether a column holds a few names, and not the id of each customer's subscription.
    fn names_plans(&self, column: usize) -> bool {
        let distinct: foldhash::HashSet<_> = self.values(column).collect();
        let is_id = |cell: &&[u8]| cell.starts_with(b"sub_") || cell.len() >= UUID_LENGTH;
        (1..=FEW_PLANS).contains(&distinct.len()) && !distinct.iter().all(is_id)
    }

    /// The free columns whose names suit `role`, the best first.
    fn candidates(&self, role: Role, mapping: &Mapping) -> Vec<usize> {
        let mut ranked = Vec::new();
        for (column, name) in self
            .names
            .iter()
            .enumerate()
            .filter(|&(column, _)| mapping.role_of(column).is_none())
        {
            let Some(meaning) = name.meaning.filter(|meaning| meaning.role == role) else {
                continue;
            };
            let confirmed = match role {
                Role::Date => self.mostly(column, |cell| date::parse(cell).is_some()),
                _ if super::NUMBER_ROLES.contains(&role) => self
                    .values(column)
                    .take(TRIED * 10)
                    .any(|cell| number::readings(cell).is_some()),
                Role::Plan => self.names_plans(column),
                _ => self.values(column).next().is_some(),
            };
            let counts_time = role == Role::Date && name.is("day month");
            let stray_quantity = name.is("quantity")
                && self.vendor.name != "copilot"
                && self.options.price_per_request.is_none();
            if (confirmed || counts_time || !meaning.weak) && !stray_quantity {
                // A column that is called "customer" was put there for us, even in a vendor's layout.
                let own = self
                    .vendor
                    .customers
                    .split(' ')
                    .position(|key| name.is(key) && !key.is_empty());
                let order = if meaning.key.starts_with("customer") {
                    0
                } else {
                    own.map_or(100, |place| place + 1)
                };
                ranked.push((!confirmed, order, meaning.rank, column));
            }
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., column)| column).collect()
    }

    /// Moves the most specific column that is filled, and that tells customers apart, to the front.
    fn prefer_filled(
        &self,
        candidates: &mut [usize],
        earlier: Option<&str>,
        warnings: &mut Vec<String>,
    ) {
        let names = |column| self.values(column).filter(|cell| !text::is_nameless(cell));
        let filled: Vec<_> = candidates
            .iter()
            .map(|&column| names(column).count() as f64)
            .collect();
        let most = filled.iter().copied().fold(0.0, f64::max);
        let varies = |column| {
            names(column)
                .next()
                .is_some_and(|first| names(column).any(|cell| cell != first))
        };
        let places = 0..candidates.len();
        let well_filled = places
            .clone()
            .filter(|&place| filled[place] >= FILLED * most);
        // In a long sorted log the first rows may all be one customer's, so only a placeholder is passed over.
        let is_placeholder = |column| {
            !varies(column)
                && names(column)
                    .take(1)
                    .any(|cell| cell.starts_with(b"default"))
        };
        let chosen = (places
            .clone()
            .find(|&place| Some(self.names[candidates[place]].key.as_str()) == earlier))
        .or_else(|| {
            places.clone().next().filter(|&place| {
                self.names[candidates[place]].is("customer customerid") && filled[place] > 0.0
            })
        })
        .or_else(|| {
            well_filled
                .clone()
                .find(|&place| !is_placeholder(candidates[place]))
        });
        let Some(chosen) = chosen else { return };
        if chosen > 0 && filled[0] > 0.0 && earlier.is_none() {
            let (taken, passed) = (
                &self.names[candidates[chosen]].text,
                &self.names[candidates[0]].text,
            );
            warnings.push(format!(
                "Customers were taken from {}, because {} often names nobody. Set {} to choose another column.",
                quoted(taken),
                quoted(passed),
                option("customer_column")
            ));
        }
        let is_open = self.vendor.name == "plain"
            && !self.names[candidates[chosen]].key.starts_with("customer");
        if let Some(other) = well_filled.clone().find(|&place| place > chosen && is_open) {
            let [taken, other] =
                [chosen, other].map(|place| quoted(&self.names[candidates[place]].text));
            let setting = option("customer_column");
            warnings.push(format!(
                "Customers were taken from {taken}, not from {other}. Set {setting} to change that."
            ));
        }
        candidates[..=chosen].rotate_right(1);
    }

    /// Refuses two columns of one name that differ, and points out a second money column.
    fn weigh_rival(
        &self,
        role: Role,
        first: usize,
        second: usize,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let (one, other, setting) = (
            &self.names[first],
            &self.names[second],
            option(role.option()),
        );
        if self.values(first).eq(self.values(second)) {
            return Ok(());
        }
        if one.key == other.key {
            let (name, first, second) = (quoted(&one.text), first + 1, second + 1);
            let detail = format!(
                "columns {first} and {second} are both called {name}; set {setting} to the number of one"
            );
            return Err(Error::option(role.option(), detail));
        }
        if super::NUMBER_ROLES.contains(&role)
            && self.vendor.name == "plain"
            && self.values(second).next().is_some()
        {
            let (one, other, role) = (quoted(&one.text), quoted(&other.text), role.name());
            warnings.push(format!(
                "{one} was read as the {role} column and {other} was not used. Set {setting} to change that."
            ));
        }
        Ok(())
    }
}
