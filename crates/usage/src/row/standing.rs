//! Whether a row counts, by its status and its layout's rules.

use crate::Reason;
use crate::cell::number;
use crate::cell::text;
use crate::layout::{Mark, Reading, Rule, Standing};
use crate::table::Record;

const NOT_CHARGED: Standing = Standing::LeftOut(Reason::NotCharged);
/// Statuses under which nothing is owed, in any file.
const NEVER_OWED: &[&str] = &[
    "void",
    "voided",
    "draft",
    "refunded",
    "declined",
    "uncaptured",
];
const TAKEN_BACK: &[&str] = &["reversed", "chargeback", "charged_back", "charged back"];
/// How Stripe starts the status of a payment that has not been made, such as `requires_action`.
const UNFINISHED: &[u8] = b"requires_";
/// The ends of statuses such as Cursor's "Errored, Not Charged".
const SAID_FREE: &[&str] = &["not charged", "not_charged", "no charge", "not billed"];
const FAILED: &[&str] = &["failed", "failure"];
/// A request like this may have been charged for all the same, or the word may be about the
/// customer's subscription.
const DOUBTFUL: &[&str] = &[
    "error",
    "errored",
    "canceled",
    "cancelled",
    "aborted",
    "rejected",
    "unpaid",
    "uncollectible",
    "disputed",
];
const HTTP_ERRORS: std::ops::Range<u64> = 400..600;

/// Whether a cell is one of `words`, even with a full stop after it or in full-width letters.
fn is_any(cell: &[u8], words: &[&str]) -> bool {
    if cell.is_ascii() {
        return text::is_any(cell.strip_suffix(b".").unwrap_or(cell), words);
    }
    let key = text::key(&text::decode(cell));
    words.iter().any(|word| text::key(word) == key)
}

pub(super) fn is_true(cell: &[u8]) -> bool {
    is_any(cell, &["true", "t", "yes", "y", "1", "1.0"])
}

pub(super) fn has_mark(record: Record, column: usize, mark: &Mark) -> bool {
    is_any(record.cell(column).bytes, mark.values)
}

#[inline]
pub(super) fn of(reading: &Reading, record: Record) -> Standing {
    let mut standing = Standing::Counts;
    for &column in &reading.text.statuses {
        let verdict = by_status(reading, record, record.cell(column).bytes);
        if standing != NOT_CHARGED && verdict != Standing::Counts {
            standing = verdict;
        }
    }
    let mut flags = reading.text.void_flags.iter();
    if flags.any(|&column| is_true(record.cell(column).bytes)) && !is_credit(reading, record) {
        standing = NOT_CHARGED;
    }
    if let Some(column) = reading.text.billable
        && is_any(record.cell(column).bytes, &["false", "f", "no", "0"])
    {
        standing = NOT_CHARGED;
    }
    for &(column, rule) in &reading.rules {
        let is_marked = has_mark(record, column, rule.mark());
        let (applies, verdict) = match *rule {
            Rule::If(_, verdict) => (is_marked, verdict),
            Rule::Unless(_, verdict) => (
                !is_marked && !text::is_blank(record.cell(column).bytes),
                verdict,
            ),
        };
        if applies && !matches!(standing, Standing::LeftOut(_)) {
            standing = verdict;
        }
    }
    standing
}

/// A negative row takes back an earlier one, which would count in full without it.
fn is_credit(reading: &Reading, record: Record) -> bool {
    let mut amounts = reading.money.iter().flat_map(|money| &money.amounts);
    amounts.any(|numbers| numbers.lenient(record).is_some_and(|amount| amount < 0.0))
}

fn by_status(reading: &Reading, record: Record, status: &[u8]) -> Standing {
    let says_free = SAID_FREE.iter().any(|end| {
        let start = status.len().saturating_sub(end.len());
        status[start..].eq_ignore_ascii_case(end.as_bytes())
    });
    // A failed payment brought nothing, but a failed request may have used tokens.
    let is_failed = is_any(status, FAILED);
    let is_payment = reading.money.is_some() && !reading.tokens.exist();
    let is_http_error = number::digits(status).is_some_and(|code| HTTP_ERRORS.contains(&code));
    let is_unpaid = is_payment && (is_failed || status.starts_with(UNFINISHED));
    let is_taken_back = is_any(status, TAKEN_BACK) && !is_credit(reading, record);
    if says_free || is_any(status, NEVER_OWED) || is_unpaid || is_taken_back {
        NOT_CHARGED
    } else if is_failed || is_http_error || is_any(status, DOUBTFUL) {
        Standing::Doubtful
    } else {
        Standing::Counts
    }
}
