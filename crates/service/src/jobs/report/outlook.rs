//! A report's outlook: the headline figures, and the worlds.

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::figures::{Figures, list, word};
use super::kind::ReportKind;
use crate::format::Problem;

/// Money is per month.
#[derive(Serialize, ToSchema)]
pub(crate) struct ReportOutlook {
    #[serde(flatten)]
    #[schema(inline)]
    headline: Headline,
    /// Empty where the answer has no outlook.
    worlds: Vec<World>,
}

/// A figure is null if the answer lacks it. Advice to keep today's prices, a new price list and
/// the answers of release 0.1.0 have no outlook.
#[derive(Serialize, ToSchema)]
#[schema(as = ReportHeadline)]
struct Headline {
    /// The change in profit to expect.
    #[schema(required)]
    expected: Option<f64>,
    /// The low end of its 80% range.
    #[schema(required)]
    low: Option<f64>,
    /// The high end.
    #[schema(required)]
    high: Option<f64>,
    #[schema(required)]
    chance_of_loss: Option<f64>,
    /// Profit over today's, from the answer's `validation`.
    #[schema(required)]
    profit_ratio: Option<f64>,
    /// Today's profit.
    #[schema(required)]
    current_profit: Option<f64>,
    /// The change in profit at unchanged usage, if everybody stays on their own plan.
    #[schema(required)]
    staying: Option<f64>,
    /// The same if everybody takes their cheapest plan.
    #[schema(required)]
    switching: Option<f64>,
    #[schema(required)]
    recommendation: Option<String>,
    #[schema(required)]
    confidence: Option<String>,
    #[schema(required)]
    currency: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = ReportWorld)]
struct World {
    #[schema(required)]
    elasticity: Option<f64>,
    #[schema(required)]
    choice: Option<String>,
    #[schema(required)]
    churn: Option<f64>,
    /// The change in profit in this world.
    #[schema(required)]
    profit_change: Option<f64>,
}

impl World {
    fn of(world: &Value) -> Self {
        Self {
            elasticity: world["elasticity"].as_f64(),
            choice: word(&world["choice"]),
            churn: world["churn"].as_f64(),
            profit_change: world["profit_change"].as_f64(),
        }
    }
}

static NO_WORLD: World = World {
    elasticity: None,
    choice: None,
    churn: None,
    profit_change: None,
};

#[derive(Serialize)]
pub(crate) struct OutlookRow<'a> {
    #[serde(flatten)]
    world: &'a World,
    #[serde(flatten)]
    headline: &'a Headline,
}

impl ReportOutlook {
    /// # Errors
    ///
    /// A 404 for an audit or an experiment.
    pub(crate) fn of(figures: &Figures) -> Result<Self, Problem> {
        if !matches!(figures.kind, ReportKind::Advice | ReportKind::Evaluation) {
            return Err(figures.lacks("outlook", "ask advice or an evaluation"));
        }
        let answer = &figures.answer;
        let outlook = &answer["outlook"];
        Ok(Self {
            headline: Headline {
                expected: outlook["expected"].as_f64(),
                low: outlook["low"].as_f64(),
                high: outlook["high"].as_f64(),
                chance_of_loss: outlook["chance_of_loss"].as_f64(),
                profit_ratio: answer["validation"]["profit_ratio"].as_f64(),
                current_profit: answer["current"]["profit"].as_f64(),
                staying: answer["replay"]["staying"].as_f64(),
                switching: answer["replay"]["switching"].as_f64(),
                recommendation: word(&answer["recommendation"]),
                confidence: word(&answer["confidence"]),
                currency: figures.currency(),
            },
            worlds: list(&outlook["worlds"]).iter().map(World::of).collect(),
        })
    }

    /// A row for each world, or else one that has only the headline figures.
    pub(crate) fn rows(&self) -> Vec<OutlookRow<'_>> {
        let headline = &self.headline;
        let alone = self.worlds.is_empty().then_some(&NO_WORLD);
        let worlds = self.worlds.iter().chain(alone);
        worlds.map(|world| OutlookRow { world, headline }).collect()
    }
}
