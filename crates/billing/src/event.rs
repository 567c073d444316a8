//! A sample of the events that feed the meter.

use serde_json::Value;

/// 1,200 input tokens at 3 a million and 300 output tokens at 15, in the default meter's units.
pub(crate) const SAMPLE_VALUE: u64 = 8100;
pub(crate) const SAMPLE_ID: &str = "YOUR_ID_FOR_THE_CALL";
/// A fixed time keeps an export repeatable.
pub(crate) const SAMPLE_TIME: &str = "2026-01-01T00:00:00Z";
/// [`SAMPLE_TIME`] in seconds since 1970.
pub(crate) const SAMPLE_SECONDS: u64 = 1_767_225_600;

/// A usage event for a gateway to copy, and the system's rules for sending such events.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UsageEvent {
    /// What the sample stands for, and what to replace in it.
    pub description: String,
    /// The path to POST it to.
    pub path: &'static str,
    /// The media type to send it as.
    pub content_type: &'static str,
    /// The event, or a list of one where the system takes only lists.
    pub body: Value,
    /// The body as `application/x-www-form-urlencoded`, for a system that takes no JSON.
    pub form: Option<String>,
    /// A JSON Pointer to the id in `body` that keeps a call from being billed twice.
    pub id_pointer: &'static str,
    /// What the system does with an id that it has seen.
    pub repeats: &'static str,
    /// The most events in one request, to `path` or to the one that `batches` names, if known.
    pub batch_limit: Option<u32>,
    /// How to send several at once.
    pub batches: &'static str,
    /// How fast they may be sent.
    pub rate_limit: &'static str,
    /// Which times it takes.
    pub timestamps: &'static str,
}
