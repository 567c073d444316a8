//! What a row of usage says.

use crate::cell::currency::Currency;
use crate::cell::date::When;
use crate::cell::text::Label;
use crate::class::{PerClass, PerPart};
use crate::layout::Standing;
use crate::prices::{Region, Service};
use crate::table::Span;

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) customer: Span,
    pub(crate) model: Span,
    pub(crate) plan: Span,
    /// How much the customer's name reads like that of a total.
    pub(crate) label: Label,
    pub(crate) standing: Standing,
    pub(crate) fingerprint: Option<Fingerprint>,
    /// Disjoint.
    pub(crate) tokens: PerClass<f64>,
    pub(crate) extras: Option<Box<Extras>>,
    pub(crate) amount: Option<f64>,
    pub(crate) requests: Option<f64>,
    pub(crate) currency: Option<Currency>,
    pub(crate) when: Option<When>,
    pub(crate) service: Service,
    pub(crate) region: Region,
    /// Whether the file says that the requests had a long context.
    pub(crate) long_context: Option<bool>,
    /// Its input or its output cell is empty, or it has no tokens at all.
    pub(crate) has_gap: bool,
    /// A count of tokens is not whole.
    pub(crate) has_fraction: bool,
}

/// What few rows have.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Extras {
    /// Each is among the tokens of its class.
    pub(crate) parts: PerPart<f64>,
    pub(crate) searches: f64,
    /// The sum of the columns that could change the bill, and that nothing prices.
    pub(crate) unread: f64,
    /// How far the row's total is from its counts, if no way of adding them gives it.
    pub(crate) off_total: f64,
    /// A cell of JSON text has cached tokens that were not read.
    pub(crate) hides_tokens: bool,
}

/// Hashes that tell a repeated row from a new one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fingerprint {
    /// Of the id, the customer and the model.
    pub(crate) request: u32,
    /// Of those and the figures. Never zero.
    pub(crate) whole: u64,
}

impl Row {
    /// A row that says nothing yet. A constant is quicker to copy than a default is to build.
    pub(crate) const BLANK: Self = Self {
        customer: Span::EMPTY,
        model: Span::EMPTY,
        plan: Span::EMPTY,
        label: Label::None,
        standing: Standing::Counts,
        fingerprint: None,
        tokens: PerClass::ZERO,
        extras: None,
        amount: None,
        requests: None,
        currency: None,
        when: None,
        service: Service::Standard,
        region: Region::Anywhere,
        long_context: None,
        has_gap: false,
        has_fraction: false,
    };

    /// Whether it has money, and nothing for a price list to price.
    #[inline]
    pub(crate) fn has_only_money(&self) -> bool {
        self.amount.is_some_and(|amount| amount != 0.0)
            && self.tokens.is_zero()
            && self.extras.is_none()
    }

    /// Whether it has no figures at all.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        self.has_gap
            && self.amount.is_none()
            && self.requests.is_none()
            && self.tokens.is_zero()
            && self.extras.is_none()
    }
}
