//! The headline figures of two reports, side by side.

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::figures::{Figures, finite};
use super::mismatch::{Mismatch, currencies_differ, mismatches};

pub(crate) struct Differences {
    pub(crate) figures: Vec<ComparedFigure>,
    pub(crate) warnings: Vec<Mismatch>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct ComparedFigure {
    /// Where it is in the answer, such as `outlook.expected`. More may be added.
    figure: &'static str,
    /// What to call it.
    label: &'static str,
    unit: Unit,
    /// Null if the first report lacks it.
    #[schema(required)]
    first: Option<f64>,
    /// Null if the second lacks it.
    #[schema(required)]
    second: Option<f64>,
    /// The second less the first. Null if either lacks it, and for money in two currencies.
    #[schema(required)]
    difference: Option<f64>,
}

/// `money` is in each report's currency, and a `share` is from 0 to 1.
#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = FigureUnit)]
enum Unit {
    Money,
    Share,
    Number,
}

struct Headline {
    figure: &'static str,
    label: &'static str,
    unit: Unit,
}

const fn headline(figure: &'static str, unit: Unit, label: &'static str) -> Headline {
    Headline {
        figure,
        label,
        unit,
    }
}

/// No two kinds of answer give one of these places two meanings.
#[rustfmt::skip]
const HEADLINES: &[Headline] = &[
    headline("outlook.expected", Unit::Money, "Expected change in profit a month"),
    headline("outlook.low", Unit::Money, "Low end of its 80% range"),
    headline("outlook.high", Unit::Money, "High end of its 80% range"),
    headline("outlook.chance_of_loss", Unit::Share, "Chance of a loss"),
    headline("outlook.worst_world.profit_change", Unit::Money, "Change in the worst world"),
    headline("validation.profit_ratio", Unit::Number, "Profit over today's"),
    headline("replay.staying", Unit::Money, "Change at the same usage, if everybody stays"),
    headline("replay.switching", Unit::Money, "Change at the same usage, if everybody switches"),
    headline("replay.worse_off_share", Unit::Share, "Largest share of a plan who are worse off"),
    headline("elasticity.estimate", Unit::Number, "Measured elasticity"),
    headline("elasticity.low", Unit::Number, "Low end of the elasticity's 95% range"),
    headline("elasticity.high", Unit::Number, "High end of the elasticity's 95% range"),
    headline("profit_change.estimate", Unit::Money, "Change in profit a month at the tested price"),
    headline("price_multiple", Unit::Number, "Tested price over list price"),
    headline("standard_error", Unit::Number, "Foreseen error of the elasticity"),
    headline("cost.low", Unit::Money, "Cost of the test at best"),
    headline("cost.high", Unit::Money, "Cost of the test at worst"),
    headline("worth", Unit::Money, "Worth of the test's answer a month"),
    headline("current.revenue", Unit::Money, "Revenue a month today"),
    headline("current.cost", Unit::Money, "Cost a month today"),
    headline("current.profit", Unit::Money, "Profit a month today"),
    headline("losing.customers", Unit::Number, "Customers who cost more than they pay"),
    headline("losing.share", Unit::Share, "Their share of all customers"),
    headline("losing.loss", Unit::Money, "Loss on them a month"),
    headline("input.customers", Unit::Number, "Customers in the usage"),
];

impl Headline {
    fn within(&self, answer: &Value) -> Option<f64> {
        let steps = self.figure.split('.');
        steps.fold(answer, |value, step| &value[step]).as_f64()
    }

    fn compared(&self, first: &Figures, second: &Figures) -> Option<ComparedFigure> {
        let is_unlike = self.unit == Unit::Money && currencies_differ(first, second);
        let (first, second) = (self.within(&first.answer), self.within(&second.answer));
        let both = first.zip(second).filter(|_| !is_unlike);
        first.or(second).map(|_| ComparedFigure {
            figure: self.figure,
            label: self.label,
            unit: self.unit,
            first,
            second,
            difference: both.and_then(|(first, second)| finite(second - first)),
        })
    }
}

pub(crate) fn compare(first: &Figures, second: &Figures) -> Differences {
    let headlines = HEADLINES.iter();
    Differences {
        figures: (headlines.filter_map(|headline| headline.compared(first, second))).collect(),
        warnings: mismatches(first, second),
    }
}
