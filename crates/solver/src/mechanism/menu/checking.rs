//! Lets buyers choose from a menu, to check that each takes its own item.

use super::{Item, Menu};
use crate::buyers::Distribution;
use crate::mechanism::certificate::{Certificate, FixedOffer, Standing};
use crate::numeric::sorted_distinct;
use crate::{Interrupt, Result};

/// Types that a menu's certificate adds to those reported, when buyers are continuous.
const CERTIFIED_TYPES: usize = 17;

impl Menu<'_> {
    /// Lets the types of `reported`, and the market's own, choose among all of their items and
    /// walking away.
    ///
    /// Among points every type is checked; among continuous buyers a grid and every breakpoint.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if a price or a gain overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn certificate(&self, reported: &[Item], interrupt: &Interrupt) -> Result<Certificate> {
        let items = self.items_to_check(reported, CERTIFIED_TYPES, interrupt)?;
        let standings = Item::standings(&items);
        let offers = FixedOffer::by_quality(
            Item::distinct(&items)
                .map(|item| FixedOffer::new(item.theta, item.quality, item.price)),
        );
        let mut certificate = Certificate::begin(&standings)?;
        certificate.consider_offers(&standings, &offers, FixedOffer::surplus, interrupt)?;
        Ok(certificate)
    }

    /// `reported` and the items of the market's own types, by rising type.
    ///
    /// Of continuous buyers it takes `count` even steps and both sides of each breakpoint. A check
    /// finer than the menu's own also reaches far into the tail.
    pub(in crate::mechanism) fn items_to_check(
        &self,
        reported: &[Item],
        count: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<Item>> {
        let mut items = match self.market.buyers().distribution() {
            Distribution::Points(points) => self.items(points.values(), interrupt)?,
            Distribution::Continuous(continuous) => {
                let mut types = self.market.buyers().chart_grid(count);
                if count > CERTIFIED_TYPES {
                    types.extend(continuous.grid(count));
                }
                for &theta in &self.breakpoints {
                    types.extend([theta.next_down().max(0.0), theta]);
                }
                self.items(&sorted_distinct(types), interrupt)?
            }
        };
        // The reported items go first, so that they are the ones kept where a type repeats.
        items.splice(0..0, reported.iter().copied());
        items.sort_by(|a, b| a.theta.total_cmp(&b.theta));
        items.dedup_by_key(|item| item.theta);
        Ok(items)
    }
}

impl Item {
    /// What each type is meant to get, from the published quality and price alone. `items` rise in
    /// type.
    pub(in crate::mechanism) fn standings(items: &[Self]) -> Vec<Standing> {
        let first_served = items.iter().find(|item| item.quality > 0.0);
        let least_quality = first_served.map_or(0.0, |item| item.quality);
        items
            .iter()
            .map(|item| Standing::with_item(item.theta, item.quality, item.price, least_quality))
            .collect()
    }

    /// The first of each run of equal served items.
    pub(in crate::mechanism) fn distinct(items: &[Self]) -> impl Iterator<Item = &Self> {
        items
            .chunk_by(|a, b| a.quality == b.quality && a.price == b.price)
            .map(|run| &run[0])
            .filter(|item| item.quality > 0.0)
    }
}
