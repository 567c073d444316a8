//! A menu that is a finite list of bands of types, each with one item or one discount.

use super::program::Group;
use crate::buyers::{Buyers, Distribution};
use crate::market::Totals;
use crate::mechanism::fringe::choice;
use crate::mechanism::fringe::rivals::Rivals;
use crate::mechanism::fringe::terms::{MenuRow, Sales, Terms};
use crate::numeric::{Measure, sorted_distinct};
use crate::{Interrupt, Result};

/// The types from `lowest` to `highest`, both included, and their item.
#[derive(Clone, Copy, Debug)]
struct Band {
    lowest: f64,
    highest: f64,
    terms: Terms,
    /// Whether each type gets its own deterrence quality instead, at the item's discount from the
    /// fringe's price.
    is_matched: bool,
}

#[derive(Clone, Debug)]
pub(in crate::mechanism::fringe) struct Listed<'a> {
    rivals: Rivals<'a>,
    buyers: &'a Buyers,
    /// They rise. If the last has no end, the types for which its item is too small get the
    /// deterrence quality, at the same discount from the fringe's price.
    bands: Vec<Band>,
}

impl<'a> Listed<'a> {
    pub(super) fn new(rivals: Rivals<'a>, buyers: &'a Buyers) -> Self {
        Self {
            rivals,
            buyers,
            bands: Vec::new(),
        }
    }

    /// Adds `items` for `groups`, which lie above all earlier ones.
    pub(super) fn extend(&mut self, groups: &[Group], items: &[Terms]) {
        if self.open_band().is_some() {
            return;
        }
        for (group, &item) in groups.iter().zip(items) {
            let terms = if group.is_matched {
                self.matched_item(group, item.price)
            } else {
                // An item for a type of 0 is free, and rounding may put its price on either side.
                Terms {
                    price: item.price.max(0.0),
                    ..item
                }
            };
            self.bands.push(Band {
                lowest: group.lowest,
                highest: group.highest,
                terms,
                is_matched: group.is_matched,
            });
        }
    }

    /// The item of a matched `group`, at a `price` that rounding may have left a little off. No
    /// type of the group pays more than the fringe's price, or less than nothing.
    fn matched_item(&self, group: &Group, price: f64) -> Terms {
        let fringe = self.rivals.fringe;
        let fringe_price = fringe.cost(group.quality.ln());
        let most_discount = fringe.cost(self.rivals.ln_deterrence(group.lowest));
        Terms {
            quality: group.quality,
            price: price.max(fringe_price - most_discount).min(fringe_price),
        }
    }

    /// The lowest type served.
    pub(crate) fn entry(&self) -> Option<f64> {
        self.bands.first().map(|band| band.lowest)
    }

    /// The lowest type from which everybody is served, with more than the next band's deterrence
    /// quality.
    pub(crate) fn unconstrained(&self) -> Option<f64> {
        let mut unconstrained = None;
        for band in self.bands.iter().rev() {
            let served_above = unconstrained.map_or(0.0, |next| self.buyers.share_from(next));
            let has_unserved_above = self.buyers.share_from(band.highest.next_up()) > served_above;
            let ln_deterrence = self
                .rivals
                .ln_deterrence(unconstrained.unwrap_or(band.lowest));
            if has_unserved_above || band.is_matched || band.terms.quality.ln() <= ln_deterrence {
                break;
            }
            unconstrained = Some(band.lowest);
        }
        unconstrained
    }

    /// The types at which the item changes.
    pub(crate) fn breakpoints(&self) -> Vec<f64> {
        let mut breakpoints: Vec<f64> = self.bands.iter().map(|band| band.lowest).collect();
        for (i, band) in self.bands.iter().enumerate() {
            if self
                .bands
                .get(i + 1)
                .is_none_or(|next| next.lowest > band.highest)
            {
                breakpoints.push(band.highest.next_up());
            }
        }
        let open_quality = self.open_band().map(|band| band.terms.quality);
        breakpoints.extend(open_quality.map(|q| self.rivals.fringe.marginal_cost(q.ln())));
        breakpoints.retain(|&theta| self.buyers.support().contains(theta) && theta.is_finite());
        sorted_distinct(breakpoints)
    }

    /// Each band's item.
    pub(crate) fn items(&self) -> impl Iterator<Item = Terms> {
        self.bands.iter().map(|band| band.terms)
    }

    /// The terms of `types`, which lie in the support. A type in a gap of the support is left out
    /// unless it has a band, since it may well take an item.
    pub(crate) fn menu(&self, types: &[f64]) -> Vec<MenuRow> {
        let rows = types.iter().map(|&theta| MenuRow {
            theta,
            terms: self.terms_at(theta),
        });
        rows.filter(|row| row.terms.quality > 0.0 || !self.is_in_gap(row.theta))
            .collect()
    }

    pub(super) fn sales(&self, interrupt: &Interrupt) -> Result<Sales> {
        let [revenue, cost, value, served_share] = self.buyers.mean(
            |theta| match self.terms_at(theta) {
                Terms { quality: 0.0, .. } => [0.0, 0.0, self.rivals.outside_option(theta), 0.0],
                Terms { quality, price } => {
                    let cost = self.rivals.leader.cost(quality.ln());
                    [price, cost, theta * quality, 1.0]
                }
            },
            &self.breakpoints(),
            interrupt,
        )?;
        Ok(Sales {
            means: Totals {
                revenue,
                cost,
                surplus: value - revenue,
            },
            served_share,
        })
    }

    /// Whether no buyer gains by any other item with any top-up.
    pub(super) fn is_followed(&self, interrupt: &Interrupt) -> Result<bool> {
        let menu = match self.buyers.distribution() {
            Distribution::Points(points) => self.menu(points.values()),
            Distribution::Continuous(buyers) => {
                let mut types = vec![buyers.support().min, buyers.horizon()];
                for theta in self.breakpoints().iter().chain(buyers.kinks()) {
                    types.extend([theta.next_down(), *theta, theta.next_up()]);
                }
                types.retain(|&theta| buyers.support().contains(theta));
                self.menu(&sorted_distinct(types))
            }
        };
        let certificate = choice::certify_with_top_ups(self.rivals, &menu, interrupt)?;
        Ok(certificate.deviation.is_none())
    }

    fn is_in_gap(&self, theta: f64) -> bool {
        match self.buyers.distribution() {
            Distribution::Points(_) => false,
            Distribution::Continuous(buyers) => buyers.density(theta) == 0.0,
        }
    }

    fn open_band(&self) -> Option<&Band> {
        self.bands.last().filter(|band| band.highest.is_infinite())
    }

    fn terms_at(&self, theta: f64) -> Terms {
        let reached = &self.bands[..self.bands.partition_point(|band| band.lowest <= theta)];
        let Some(band) = reached.last().filter(|band| theta <= band.highest) else {
            return Terms::default();
        };
        let (ln_quality, ln_deterrence) =
            (band.terms.quality.ln(), self.rivals.ln_deterrence(theta));
        let has_outgrown_item = band.highest.is_infinite() && ln_quality < ln_deterrence;
        if !band.is_matched && !has_outgrown_item {
            return band.terms;
        }
        let discount = self.rivals.fringe.cost(ln_quality) - band.terms.price;
        Terms {
            quality: ln_deterrence.exp(),
            price: self.rivals.fringe.cost(ln_deterrence) - discount,
        }
    }
}
