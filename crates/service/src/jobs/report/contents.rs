//! A report as it is sent, and as it is kept.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
use tokenmenu_solver::Interrupt;
use utoipa::ToSchema;

use super::figures::Figures;
use super::kind::ReportKind;
use super::names;
use crate::format::{Problem, json};

/// The format that this release writes. A change that would misread an old report needs a new
/// number, and an upgrade from each earlier one.
pub(crate) const FORMAT: i64 = 1;

const LONGEST_TITLE: usize = 500;

/// An answer to keep. What GET returns can be edited and PUT back.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = example)]
#[expect(dead_code, reason = "the reported fields are only accepted")]
pub(crate) struct ReportRequest {
    kind: ReportKind,
    /// Free text of up to 500 characters, which lists show.
    #[schema(max_length = 500)]
    title: Option<String>,
    /// The JSON that the route or the command of this `kind` answered, whole.
    #[schema(value_type = HashMap<String, Value>)]
    answer: Box<RawValue>,
    /// Keep customers' names. Unless this is true, each is replaced by a label such as
    /// "Customer 1".
    keep_customers: Option<bool>,
    /// The version of this format, which is 1.
    #[schema(minimum = 1, maximum = 1)]
    format_version: Option<i64>,
    /// Reported by GET, and ignored by PUT.
    #[schema(read_only)]
    name: Option<String>,
    /// Reported by GET, and ignored by PUT: use `If-Match` to guard against another's save.
    #[schema(read_only)]
    version: Option<i64>,
    /// Reported by GET, and ignored by PUT.
    #[schema(read_only)]
    saved_at: Option<String>,
}

fn example() -> Value {
    serde_json::from_str(include_str!("example.json")).expect("a test sends the example")
}

/// An answer that is fit to keep or to share.
#[derive(Deserialize, Serialize, ToSchema)]
pub(crate) struct Report {
    pub(crate) kind: ReportKind,
    #[schema(required)]
    pub(crate) title: Option<String>,
    /// Whether `answer` holds customers' names, and not labels.
    pub(crate) keep_customers: bool,
    /// The answer as it was given, less the customers' names.
    #[schema(value_type = HashMap<String, Value>)]
    pub(crate) answer: Box<RawValue>,
}

impl Report {
    /// Reads the JSON of a [`ReportRequest`].
    ///
    /// # Errors
    ///
    /// As [`Report::new`], and for JSON that is broken or has the wrong shape.
    pub(crate) fn parse(request: &[u8], interrupt: &Interrupt) -> Result<Self, Problem> {
        let sent: ReportRequest = json::parse(request)?;
        if sent.format_version.is_some_and(|format| format != FORMAT) {
            let detail = format!("this release reads format {FORMAT} only");
            return Err(Problem::invalid("/format_version", detail));
        }
        let keep_customers = sent.keep_customers.unwrap_or(false);
        Self::new(
            sent.kind,
            sent.title,
            &sent.answer,
            keep_customers,
            interrupt,
        )
    }

    /// Checks the answer, and replaces its customers' names unless they are to be kept.
    ///
    /// # Errors
    ///
    /// A 422 if the title is too long, or the answer is plainly not of this kind.
    pub(crate) fn new(
        kind: ReportKind,
        title: Option<String>,
        answer: &RawValue,
        keep_customers: bool,
        interrupt: &Interrupt,
    ) -> Result<Self, Problem> {
        let length = title.as_deref().unwrap_or_default().chars().count();
        if length > LONGEST_TITLE {
            let detail =
                format!("the title has {length} characters; shorten it to {LONGEST_TITLE}");
            return Err(Problem::invalid("/title", detail));
        }
        Figures::read(kind, answer)?.check_kind()?;
        let answer = if keep_customers {
            answer.to_owned()
        } else {
            names::replace(answer, interrupt).map_err(|problem| problem.under("/answer"))?
        };
        Ok(Self {
            kind,
            title,
            keep_customers,
            answer,
        })
    }

    /// The parts of the answer that tables and comparisons are made from.
    ///
    /// # Errors
    ///
    /// A 422 if they cannot be read, which a save has ruled out.
    pub(crate) fn figures(&self) -> Result<Figures, Problem> {
        Figures::read(self.kind, &self.answer)
    }
}
