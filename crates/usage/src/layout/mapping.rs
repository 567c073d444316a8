//! Which columns hold which field.

use std::collections::BTreeMap;

use super::field::Field;
use crate::Role;

/// Each field's columns, the best first. A count can have several, since a log may spell it one
/// way for one provider and another way for the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mapping(BTreeMap<Field, Vec<usize>>);

impl Mapping {
    pub(crate) fn all(&self, field: impl Into<Field>) -> &[usize] {
        self.0.get(&field.into()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn first(&self, field: impl Into<Field>) -> Option<usize> {
        self.all(field).first().copied()
    }

    pub(crate) fn has(&self, field: impl Into<Field>) -> bool {
        !self.all(field).is_empty()
    }

    /// Gives a field these columns, and takes them from any other.
    pub(super) fn set(&mut self, field: impl Into<Field>, columns: Vec<usize>) {
        for others in self.0.values_mut() {
            others.retain(|column| !columns.contains(column));
        }
        self.0.insert(field.into(), columns);
    }

    pub(super) fn clear(&mut self, field: impl Into<Field>) {
        self.0.remove(&field.into());
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (Field, usize)> {
        (self.0.iter()).flat_map(|(&field, all)| all.iter().map(move |&column| (field, column)))
    }

    pub(super) fn field_of(&self, column: usize) -> Option<Field> {
        let mut entries = self.entries();
        entries
            .find(|&(_, known)| known == column)
            .map(|(field, _)| field)
    }

    pub(super) fn is_free(&self, column: usize) -> bool {
        self.field_of(column).is_none()
    }

    /// The role that is reported for a column.
    pub(super) fn role_of(&self, column: usize) -> Option<Role> {
        match self.field_of(column)? {
            Field::ShortWrites if !self.has(Role::CacheWrite) => Some(Role::CacheWrite),
            field => field.role(),
        }
    }

    /// Whether some class of tokens has a column of its own.
    pub(super) fn has_classes(&self) -> bool {
        self.entries().any(|(field, _)| field.is_class())
    }

    pub(crate) fn has_cache(&self) -> bool {
        let roles = [Role::CacheRead, Role::CacheWrite, Role::CacheWrite1h];
        self.has(Field::ShortWrites) || roles.into_iter().any(|role| self.has(role))
    }

    /// Whether a money column or a quantity with its price gives each row an amount.
    pub(super) fn has_money(&self) -> bool {
        self.has(Role::Amount) || (self.has(Role::Quantity) && self.has(Field::UnitPrice))
    }
}
