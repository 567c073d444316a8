//! What makes two rows the same request.

use std::hash::{BuildHasher, Hash, Hasher};

use super::parsed::{Fingerprint, Row};
use crate::cell::{number, text};
use crate::table::Record;

/// What logs write where they have no id.
const NO_ID: &[&str] = &["0", "unknown", "missing", "na"];

/// A repeat has the same id, customer, model and figures. Its time may differ, since a log can
/// write one request several times, seconds apart. `None` if the row has no id.
pub(super) fn of(
    record: Record,
    id_column: usize,
    id_is_vague: bool,
    row: &Row,
) -> Option<Fingerprint> {
    let id = record.cell(id_column).bytes;
    if text::is_nameless(id) || text::is_any(id, NO_ID) {
        return None;
    }
    // A fixed seed, so that every run and every thread agree.
    let mut hasher = foldhash::quality::FixedState::default().build_hasher();
    for name in [id, record.bytes(row.customer), record.bytes(row.model)] {
        name.hash(&mut hasher);
    }
    // A counter may start again in each day's log.
    if id_is_vague || number::digits(id).is_some() {
        row.when.hash(&mut hasher);
    }
    let request = hasher.finish() as u32;
    let others = [row.amount.unwrap_or(0.0), row.requests.unwrap_or(0.0)];
    for figure in row.tokens.values().chain(&others) {
        hasher.write_u64(figure.to_bits());
    }
    Some(Fingerprint {
        request,
        whole: hasher.finish().max(1),
    })
}
