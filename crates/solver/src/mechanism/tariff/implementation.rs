//! Makes a tariff from a menu, and decides whether it works.

use super::best_response::certify;
use super::obstacles::{deviation_reason, two_part_obstacle};
use super::terms::{TariffForm, TariffItem, steady_fees};
use crate::buyers::Distribution;
use crate::mechanism::{Certificate, Item, Menu};
use crate::technology::Lineup;
use crate::{Interrupt, Result};

/// Types of a continuous market whose best responses decide whether a tariff works.
const CHECKED_TYPES: usize = 300;

/// A tariff, or why there is none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Implementation {
    /// The terms for the requested types, or in plain words why buyers would not choose as the menu
    /// intends.
    pub items: Result<Vec<TariffItem>, String>,
    /// Buyers' best responses to the terms, overuse included.
    pub certificate: Certificate,
}

impl Menu<'_> {
    /// This menu as a tariff of `form`, with the terms that each of `types` picks.
    ///
    /// # Errors
    ///
    /// Those of [`Self::items`]. A tariff that buyers would not follow is no error: see
    /// [`Implementation::items`].
    pub fn tariff(
        &self,
        form: TariffForm,
        types: &[f64],
        interrupt: &Interrupt,
    ) -> Result<Implementation> {
        let lineup = self.market().lineup();
        let reported = self.items(types, interrupt)?;
        let checked =
            self.items_to_check(&self.within_market(&reported), CHECKED_TYPES, interrupt)?;
        let mut offers: Vec<TariffItem> = Item::distinct(&checked)
            .map(|item| form.terms(item))
            .collect();
        let mut obstacle = None;
        if form == TariffForm::TwoPart {
            steady_fees(&mut offers);
            obstacle = two_part_obstacle(self, &checked);
        }

        let certificate = certify(lineup, form, &Item::standings(&checked), &offers, interrupt)?;
        let items = match (obstacle, certificate.deviation) {
            (Some(obstacle), _) => Err(obstacle),
            (None, Some(deviation)) => Err(deviation_reason(form, &deviation, &offers)),
            (None, None) => Ok(reported
                .iter()
                .map(|item| terms_picked(lineup, form, &offers, item))
                .collect()),
        };
        Ok(Implementation { items, certificate })
    }

    /// Types that the market lacks neither get terms of their own nor decide whether a tariff
    /// works. Points are all checked anyway.
    fn within_market(&self, items: &[Item]) -> Vec<Item> {
        let Distribution::Continuous(buyers) = self.market().buyers().distribution() else {
            return Vec::new();
        };
        items
            .iter()
            .filter(|item| item.theta <= buyers.horizon())
            .copied()
            .collect()
    }
}

/// The terms that the type of `item` takes. Under a two-part tariff that is the nearest offer below
/// it, on which it uses as much as it likes.
fn terms_picked(
    lineup: &Lineup,
    form: TariffForm,
    offers: &[TariffItem],
    item: &Item,
) -> TariffItem {
    let reached = offers.partition_point(|offer| offer.theta <= item.theta);
    if form == TariffForm::TwoPart
        && item.model.is_some()
        && let Some(&offer) = offers[..reached].last()
        && let Some(markup) = offer.markup
    {
        let supply = lineup.supply(item.theta / markup);
        return TariffItem {
            theta: item.theta,
            model: if item.theta > offer.theta {
                supply.model
            } else {
                item.model
            },
            budget: supply.cost,
            ..offer
        };
    }
    form.terms(item)
}
