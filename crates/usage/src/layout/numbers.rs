//! How each column of numbers is written.

use std::collections::BTreeMap;

use super::field::Field;
use super::mapping::Mapping;
use super::names::{scale, words};
use super::survey::Survey;
use crate::cell::notation::{Evidence, Notation};
use crate::cell::text;
use crate::table::Record;
use crate::{DecimalMark, Role};

/// How to read one column of numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numbers {
    pub(crate) column: usize,
    pub(crate) notation: Notation,
    /// What one of its units is worth.
    pub(crate) scale: f64,
}

impl Numbers {
    /// The cell's figure, for where one that cannot be read may count as none.
    pub(crate) fn lenient(&self, record: Record) -> Option<f64> {
        let (figure, _) = self.notation.read(record.cell(self.column)).ok()??;
        Some(figure * self.scale)
    }
}

/// The decimal marks of a table's columns.
pub(super) struct Notations<'a> {
    survey: &'a Survey<'a>,
    mapping: &'a Mapping,
    delimiter: Option<u8>,
    evidence: BTreeMap<usize, Evidence>,
    /// The mark that all the telling columns prove.
    agreed: Option<DecimalMark>,
}

impl<'a> Notations<'a> {
    pub(super) fn new(survey: &'a Survey, mapping: &'a Mapping, delimiter: Option<u8>) -> Self {
        let evidence: BTreeMap<_, _> = (mapping.entries())
            .filter(|(field, _)| field.is_number())
            .map(|(_, column)| (column, Evidence::of(survey.sample.column(column))))
            .collect();
        Self {
            survey,
            mapping,
            delimiter,
            agreed: Evidence::agreed(evidence.values().copied()),
            evidence,
        }
    }

    pub(super) fn all(&self, field: impl Into<Field>) -> Vec<Numbers> {
        let field = field.into();
        let columns = self.mapping.all(field).iter();
        columns.map(|&column| self.column(field, column)).collect()
    }

    pub(super) fn first(&self, field: impl Into<Field>) -> Option<Numbers> {
        self.all(field).first().copied()
    }

    pub(super) fn column(&self, field: Field, column: usize) -> Numbers {
        let survey = self.survey;
        let scale = survey.names[column].scale * self.unit_scale(field);
        let is_whole = !field.is_money() && scale == 1.0 && !survey.layout.weighted_requests;
        let evidence = self.evidence.get(&column).copied().unwrap_or_default();
        let notation = match survey.options.decimal {
            Some(mark) => Notation::Certain(mark),
            None => evidence.settle(self.agreed, is_whole, self.delimiter),
        };
        Numbers {
            column,
            notation,
            scale,
        }
    }

    /// What a unit column such as "1K tokens" makes of a count.
    pub(super) fn unit_scale(&self, field: Field) -> f64 {
        let is_scaled = match field.role() {
            Some(Role::Quantity) => true,
            Some(Role::TotalTokens) => !self.mapping.has_classes(),
            _ => false,
        };
        let unit = self.mapping.first(Field::Unit).filter(|_| is_scaled);
        let label = unit.and_then(|unit| self.survey.values(unit).next());
        label.map_or(1.0, count_scale)
    }
}

/// How many a unit such as "1K tokens" stands for.
pub(super) fn count_scale(label: &[u8]) -> f64 {
    let words = words(&text::decode(label).replace(",000", "000"));
    let scales = words.iter().filter_map(|word| match word.as_str() {
        "1000" => Some(1e3),
        "1000000" => Some(1e6),
        other => scale(other),
    });
    scales.fold(1.0, f64::max)
}
