//! The item and the price of any type.

use super::{Item, Menu};
use crate::market::TIE;
use crate::mechanism::rent::Rent;
use crate::{Interrupt, Result, check};

/// Quality is known only to the rounding in θ, so a rent is known only to this share of θ·Q.
const VALUE_ROUNDING: f64 = 1e-14;

impl Menu<'_> {
    /// The item that each of `types` picks, in their order. A type need not be one that the market
    /// has.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if a type is negative or not finite,
    /// [`Numerical`](crate::Error::Numerical) if its price overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn items(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<Item>> {
        check::all_non_negative(types, "")?;
        let items = if self.market.buyers().is_discrete() {
            types.iter().map(|&theta| self.pick_step(theta)).collect()
        } else {
            self.price_continuum(types, interrupt)?
        };
        for item in &items {
            check::finite(item.price + item.buyer_surplus)?;
        }
        Ok(items)
    }

    /// Among points, each group's price leaves its lowest type indifferent to the item below.
    pub(super) fn price_steps(&self) -> Vec<Item> {
        let groups = self.virtual_types.groups();
        let mut steps = Vec::with_capacity(groups.len());
        let mut below = Item::default();
        for group in groups {
            below = self.item(group.from, group.virtual_type, below.surplus_of(group.from));
            steps.push(below);
        }
        steps
    }

    /// The item that is efficient for `virtual_type`, priced to leave `theta` this `rent`.
    fn item(&self, theta: f64, virtual_type: f64, rent: f64) -> Item {
        let supply = self.market.lineup().supply(virtual_type);
        if supply.model.is_none() {
            return Item::nothing(theta);
        }
        Item {
            theta,
            virtual_type: Some(virtual_type),
            model: supply.model,
            quality: supply.quality,
            price: theta * supply.quality - rent,
            cost: supply.cost,
            buyer_surplus: rent,
        }
    }

    fn pick_step(&self, theta: f64) -> Item {
        let next = self.steps.partition_point(|step| step.theta <= theta);
        let own = next.checked_sub(1);
        // A type that is no point, and misses the next one only by rounding, is tied and takes the
        // dearer item.
        let ties_with_next = self
            .steps
            .get(next)
            .is_some_and(|step| step.theta - theta < TIE * theta)
            && own.is_none_or(|own| theta > self.virtual_types.groups()[own].to);
        let Some(picked) = (if ties_with_next { Some(next) } else { own }) else {
            return Item::nothing(theta);
        };
        let step = self.steps[picked];
        Item {
            theta,
            buyer_surplus: step.surplus_of(theta).max(0.0),
            ..step
        }
    }

    fn price_continuum(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<Item>> {
        let lineup = self.market.lineup();
        let top = self.market.buyers().support().max;
        let mut rising: Vec<usize> = (0..types.len()).collect();
        rising.sort_by(|&a, &b| types[a].total_cmp(&types[b]));

        let threshold = self.exclusion_threshold().unwrap_or(0.0);
        let mut rent = Rent::starting_at(threshold, &self.breakpoints);
        let mut items = vec![Item::default(); types.len()];
        for i in rising {
            // A type above all of the market's takes the top item.
            let owner = types[i].min(top);
            let mut item = self.item(owner, self.virtual_types.at(owner), 0.0);
            let owner_rent = rent.up_to(
                owner,
                |theta| lineup.supply(self.virtual_types.at(theta)).quality,
                VALUE_ROUNDING * item.price,
                interrupt,
            )?;
            if item.model.is_some() {
                item.price -= owner_rent;
                item.buyer_surplus = owner_rent + (types[i] - owner) * item.quality;
            }
            item.theta = types[i];
            items[i] = item;
        }
        Ok(items)
    }
}
