//! Which fields of the JSON text in a table's cells are worth columns of their own.
//!
//! Parsing JSON is slow, so a column is left alone unless it adds something: a customer or usage
//! that the table lacks, or a count that changes the price.

use std::collections::BTreeSet;

use super::declaration::Layout;
use super::field::Field;
use super::names::Name;
use super::{fit, vendors};
use crate::table::{Block, Embedded, embedded_paths};
use crate::{Options, Role};

/// A column of JSON text, and the names of the fields in it.
struct Holder<'a> {
    column: usize,
    name: &'a Name,
    fields: Vec<Name>,
}

/// What the table's other columns leave to be found.
struct Needs {
    layout: &'static Layout,
    /// They name a customer and its usage.
    is_enough: bool,
    priced: bool,
    present: BTreeSet<Field>,
}

/// `names` are the table's own columns, and `priced` says that there is a price list.
pub(super) fn find(
    names: &[Name],
    sample: &Block,
    options: &Options,
    priced: bool,
) -> Option<Embedded> {
    let (mut holders, mut others) = (Vec::new(), Vec::new());
    for (column, name) in names.iter().enumerate() {
        let paths = embedded_paths(sample, column);
        if paths.is_empty() {
            others.push(name);
        } else {
            let fields = paths.iter().map(|path| inner_name(name, path)).collect();
            holders.push(Holder {
                column,
                name,
                fields,
            });
        }
    }
    if holders.is_empty() {
        return None;
    }
    let header: Vec<_> = others.iter().map(|name| name.text.clone()).collect();
    let mut needs = Needs {
        layout: layout(names, &holders),
        is_enough: fit(&header, options).enough,
        priced,
        present: others.iter().filter_map(|name| name.field()).collect(),
    };
    let mut embedded = Embedded::new(names.len());
    for mut holder in holders {
        holder.add_declared(needs.layout);
        let (wanted, unwanted): (Vec<_>, Vec<_>) = holder
            .fields
            .into_iter()
            .partition(|name| needs.wants(name));
        if wanted.iter().any(|name| needs.lacks(name)) {
            needs.present.extend(wanted.iter().filter_map(Name::field));
            embedded.add(
                holder.column,
                &holder.name.text,
                texts(wanted),
                texts(unwanted),
            );
        }
    }
    (!embedded.names().is_empty()).then_some(embedded)
}

/// The table's own columns decide, if they can. Its cells may hold another vendor's replies.
fn layout(names: &[Name], holders: &[Holder]) -> &'static Layout {
    let own = vendors::recognise(names);
    if !own.is_plain() {
        return own;
    }
    let inner = holders.iter().flat_map(|holder| &holder.fields);
    vendors::recognise(&names.iter().chain(inner).cloned().collect::<Vec<_>>())
}

fn inner_name(holder: &Name, path: &str) -> Name {
    Name::new(&format!("{}.{path}", holder.text))
}

fn texts(names: Vec<Name>) -> Vec<String> {
    names.into_iter().map(|name| name.text).collect()
}

impl Holder<'_> {
    fn add_declared(&mut self, layout: &Layout) {
        let declared = layout.inner_fields.split_whitespace();
        for (outer, path) in declared.filter_map(|name| name.split_once('.')) {
            let name = inner_name(self.name, path);
            if self.name.is(outer) && self.fields.iter().all(|known| known.text != name.text) {
                self.fields.push(name);
            }
        }
    }
}

impl Needs {
    fn wants(&self, name: &Name) -> bool {
        let is_useful = match name.field() {
            None => false,
            Some(_) if !self.is_enough => true,
            Some(Field::Role(Role::Model)) => self.priced && self.lacks(name),
            Some(Field::Region | Field::Role(Role::ServiceTier)) => self.priced,
            Some(field) => self.priced && field.is_count(),
        };
        is_useful || self.layout.mentions(name)
    }

    fn lacks(&self, name: &Name) -> bool {
        name.field()
            .is_none_or(|field| !self.present.contains(&field))
    }
}
