//! Replacing customers' names by labels.
//!
//! Names are found by where they stand: in a customer's field, or in the quotes of one of the few
//! sentences that name a customer. So a customer called "20", "Pro" or "a" changes no figure, plan
//! or word. In case a later release writes a name somewhere new, the names found are also looked
//! for in all other text, wherever they cannot be mistaken.

mod labels;
mod place;
mod sentences;
mod strings;

use std::ops::Range;

use serde_json::value::RawValue;
use tokenmenu_solver::Interrupt;

use self::labels::Labels;
use self::place::Place;
use self::strings::rewrite;
use crate::format::Problem;

/// The answer with "Customer 1", "Customer 2" and so on for the names, in the order in which they
/// first appear. Everything but strings keeps its exact text.
pub(super) fn replace(answer: &RawValue, interrupt: &Interrupt) -> Result<Box<RawValue>, Problem> {
    let mut labels = Labels::default();
    rewrite(answer.get(), |place, text| {
        interrupt.check()?;
        match place {
            Place::Customer => labels.add(text),
            Place::PlanOrModel => labels.spare(text),
            Place::Fixed | Place::Key | Place::Text => {}
        }
        Ok(None)
    })?;
    let replaced = rewrite(answer.get(), |place, text| match place {
        Place::Customer => Ok(labels.of(text)),
        Place::Key if is_field_name(text) => Ok(None),
        Place::Key => Ok(labels.of_unless_spared(text)),
        Place::PlanOrModel | Place::Fixed => Ok(None),
        Place::Text => in_text(text, &mut labels, interrupt),
    })?;
    RawValue::from_string(replaced).map_err(|_| Problem::panicked())
}

fn is_field_name(key: &str) -> bool {
    key.starts_with(|first: char| first.is_ascii_lowercase())
        && (key.bytes()).all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
}

/// `None` if the text names nobody.
fn in_text(
    text: &str,
    labels: &mut Labels,
    interrupt: &Interrupt,
) -> Result<Option<String>, Problem> {
    if let Some(label) = labels.of_unless_spared(text) {
        return Ok(Some(label));
    }
    let replaced = match sentences::unreadable_cell(text) {
        Some(Range { start, end }) => [
            in_sentence(&text[..start], labels, interrupt)?,
            labels.of(&text[start..end]).unwrap_or_else(|| "…".into()),
            text[end..].to_owned(),
        ]
        .concat(),
        None => in_sentence(text, labels, interrupt)?,
    };
    Ok((replaced != text).then_some(replaced))
}

fn in_sentence(text: &str, labels: &mut Labels, interrupt: &Interrupt) -> Result<String, Problem> {
    let mut replaced = String::new();
    let mut done = 0;
    for Range { start, end } in sentences::names(text) {
        if start >= done {
            replaced += &labels.in_unknown_words(&text[done..start], interrupt)?;
            replaced += &labels.of_quoted(&text[start..end]);
            done = end;
        }
    }
    Ok(replaced + &labels.in_unknown_words(&text[done..], interrupt)?)
}
