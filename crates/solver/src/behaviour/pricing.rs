//! All that a seller has on offer, today or as proposed.

use crate::Result;
use crate::plans::{ListPrices, Plan, Terms};

/// Some plans, with or without list prices beside them.
#[derive(Clone, Debug, PartialEq)]
pub struct Pricing {
    plans: Vec<Plan>,
    list_prices: ListPrices,
}

impl Pricing {
    /// The plans may be [unlimited](Plan::unlimited).
    ///
    /// # Errors
    ///
    /// If two plans share a name.
    pub fn new(plans: Vec<Plan>, list_prices: ListPrices) -> Result<Self> {
        Plan::check_names(&plans)?;
        Ok(Self { plans, list_prices })
    }

    /// List prices alone.
    pub fn list_prices() -> Self {
        Self {
            plans: Vec::new(),
            list_prices: ListPrices::Keep,
        }
    }

    /// The plans, in the order given.
    pub fn plans(&self) -> &[Plan] {
        &self.plans
    }

    /// Whether list prices are on offer beside the plans.
    pub fn beside_plans(&self) -> ListPrices {
        self.list_prices
    }

    pub(crate) fn line_up(&self) -> LineUp {
        self.line_up_after(self)
    }

    /// Each plan succeeds that of the same name in `today`.
    pub(crate) fn line_up_after(&self, today: &Self) -> LineUp {
        let successors = today.plans.iter().map(|old| {
            let mut names = self.plans.iter().map(Plan::name);
            names.position(|name| name == old.name())
        });
        LineUp::new(Plan::terms_of(&self.plans), self.list_prices, successors)
    }
}

/// Pricing without its names. *Offers* are numbered as in a tally: 0 is list prices, whether or
/// not they are kept, and the plans follow.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LineUp {
    offers: Vec<Terms>,
    list_prices: ListPrices,
    /// For each of today's offers, the one that its customers are on if they do nothing.
    successors: Vec<Option<usize>>,
}

impl LineUp {
    /// `successors` has, for each of today's plans, a position in `plans`.
    pub(crate) fn new(
        plans: impl IntoIterator<Item = Terms>,
        list_prices: ListPrices,
        successors: impl IntoIterator<Item = Option<usize>>,
    ) -> Self {
        let of_list_prices = (list_prices == ListPrices::Keep).then_some(0);
        let of_plans = successors.into_iter().map(|plan| Some(plan? + 1));
        let mut offers: Vec<Terms> = [Terms::LIST].into_iter().chain(plans).collect();
        if offers.len() == 1 && list_prices == ListPrices::Replace {
            // With nothing on offer, all that a customer can take is nothing.
            offers[0] = Terms::NOTHING;
        }
        Self {
            offers,
            list_prices,
            successors: [of_list_prices].into_iter().chain(of_plans).collect(),
        }
    }

    /// Every offer, list prices included.
    pub(crate) fn offers(&self) -> &[Terms] {
        &self.offers
    }

    pub(crate) fn plans(&self) -> &[Terms] {
        &self.offers[1..]
    }

    pub(crate) fn list_prices(&self) -> ListPrices {
        self.list_prices
    }

    /// The offers that can be taken.
    pub(crate) fn open(&self) -> std::ops::Range<usize> {
        let is_withdrawn = self.list_prices == ListPrices::Replace && self.offers.len() > 1;
        usize::from(is_withdrawn)..self.offers.len()
    }

    pub(crate) fn successor(&self, offer_today: usize) -> Option<usize> {
        self.successors[offer_today]
    }
}
