//! The scenario as it is sent, stored and read back.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::format::{Problem, json};
use crate::routes::shelf::{Stored, check_format};
use crate::runtime::at_most;
use crate::store::{Document, Draft, Shelf, Version};
use crate::wire;

/// The format that this release writes. A change that would misread an old document needs a new
/// number, and an upgrade from each earlier one in [`Scenario::restore`].
const FORMAT: i64 = 1;

const LONGEST_DESCRIPTION: usize = 2000;

/// A market, with the plans and the rival that go with it. What GET returns can be edited and PUT
/// back.
// The parts stay as their sender wrote them, and the computing routes' own request types read them.
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = example)]
pub(crate) struct Scenario {
    /// Reported by GET, and ignored by PUT.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(read_only)]
    name: Option<String>,
    /// Reported by GET, and ignored by PUT: use `If-Match` to guard against another's save.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(read_only)]
    version: Option<i64>,
    /// Reported by GET, and ignored by PUT.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(read_only)]
    saved_at: Option<String>,
    /// The version of this format, which is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1)]
    format_version: Option<i64>,
    /// A note of up to 2,000 characters, which lists show.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 2000)]
    description: Option<String>,
    #[schema(value_type = wire::Market)]
    pub(super) market: Box<RawValue>,
    /// The plans on offer. They need `list_prices`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<wire::Plan>>)]
    pub(super) plans: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<wire::ListPrices>)]
    pub(super) list_prices: Option<Box<RawValue>>,
    /// The model that a competitive fringe sells at cost. The market must then have one model.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<wire::Model>)]
    pub(super) fringe: Option<Box<RawValue>>,
}

fn example() -> serde_json::Value {
    serde_json::json!({
        "description": "A launch offer beside list prices",
        "market": wire::example_market(),
        "plans": [
            {"name": "Starter", "fee": 60, "included": 100, "overage": "blocked"},
            {"name": "Pro", "fee": 150, "included": 0, "overage": {"list_multiple": 0.5}}
        ],
        "list_prices": "keep",
        "fringe": {"name": "open", "cost_index": 20}
    })
}

impl Scenario {
    /// Reads a request, and checks all that computing its results would not.
    pub(super) fn parse(request: &[u8]) -> Result<Self, Problem> {
        let sent: Self = json::parse(request)?;
        if sent.format_version.is_some_and(|format| format != FORMAT) {
            return Err(Problem::invalid(
                "/format_version",
                format!("this release reads format {FORMAT} only"),
            ));
        }
        let description = sent.description.as_deref().unwrap_or_default();
        at_most(
            LONGEST_DESCRIPTION,
            description.chars().count(),
            "characters",
            "/description",
        )?;
        // PostgreSQL's text cannot hold it.
        if description.contains('\0') {
            return Err(Problem::invalid("/description", "remove the NUL character"));
        }
        // Only the plans' own result reads it.
        if let Some(list_prices) = &sent.list_prices {
            json::parse::<wire::ListPrices>(list_prices.get().as_bytes())
                .map_err(|problem| problem.under("/list_prices"))?;
        }
        Ok(sent)
    }

    /// The scenario as it is stored.
    pub(super) fn into_draft(self) -> Result<Draft, Problem> {
        let scenario = Self {
            name: None,
            version: None,
            saved_at: None,
            format_version: Some(FORMAT),
            ..self
        };
        Ok(Draft {
            document: Document {
                format: FORMAT,
                text: json::to_string(&scenario)?,
            },
            heading: scenario.description,
        })
    }
}

impl Stored for Scenario {
    const SHELF: Shelf = Shelf::Scenarios;

    fn restore(saved: &Version, document: &Document) -> Result<Self, Problem> {
        check_format(document, FORMAT)?;
        Ok(Self {
            name: Some(saved.name.clone()),
            version: Some(saved.version),
            saved_at: Some(saved.saved_at.clone()),
            ..json::parse(document.text.as_bytes())?
        })
    }
}
