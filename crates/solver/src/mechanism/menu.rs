//! The profit-maximising menu of token budgets (Optimal Menu, Multi-Model Monopoly).

use super::certificate::{Certificate, Standing};
use crate::buyers::{Distribution, Pool, VirtualTypes};
use crate::market::TIE;
use crate::numeric::{integrate, sorted_distinct, thinned};
use crate::{Interrupt, Market, Outcome, Result, check};

/// Types on the default grid, before breakpoints.
const CHART_TYPES: usize = 101;
/// Only a market of very many points or bins has more breakpoints than this.
const MOST_CHART_BREAKPOINTS: usize = 4000;
/// Types that a menu's certificate adds to those reported, when buyers are continuous.
const CERTIFIED_TYPES: usize = 17;

/// What one type buys.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Item {
    /// The type, θ.
    pub theta: f64,
    /// The ironed virtual type that the item is efficient for; `None` for an excluded type.
    pub virtual_type: Option<f64>,
    /// The model's position in the line-up; `None` for an excluded type.
    pub model: Option<usize>,
    /// Q.
    pub quality: f64,
    /// t.
    pub price: f64,
    /// C(Q), which is also the token budget at cost.
    pub cost: f64,
    /// θ·Q − t.
    pub buyer_surplus: f64,
}

/// A type at which the menu jumps to another model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelSwitch {
    /// The item just below the switch.
    pub below: Item,
    /// The item of the lowest type on the new model.
    pub above: Item,
}

/// Each type gets the quality that is efficient for its ironed virtual type, and pays θ·Q less its rent ∫Q.
#[derive(Clone, Debug)]
pub struct Menu<'a> {
    market: &'a Market,
    virtual_types: VirtualTypes<'a>,
    /// Served types at which quality jumps or bends.
    breakpoints: Vec<f64>,
    /// Among points, the item of each group of types, stated for its lowest.
    steps: Vec<Item>,
    outcome: Outcome,
}

impl<'a> Menu<'a> {
    /// The optimal menu for `market`.
    pub fn optimal(market: &'a Market, interrupt: &Interrupt) -> Result<Self> {
        let (lineup, buyers) = (market.lineup(), market.buyers());
        let virtual_types = VirtualTypes::new(buyers, interrupt)?;
        let breakpoints = virtual_types.breakpoints(lineup.breakpoints());
        let mut menu = Self { market, virtual_types, breakpoints, steps: Vec::new(), outcome: Outcome::default() };
        let means = match buyers.distribution() {
            Distribution::Points(points) => {
                menu.steps = menu.price_steps();
                let mut means = [0.0; 3];
                let mut types = points.values().iter().zip(points.shares()).rev().peekable();
                for step in menu.steps.iter().rev() {
                    while let Some((theta, share)) = types.next_if(|(theta, _)| **theta >= step.theta) {
                        means[0] += share * step.price;
                        means[1] += share * step.cost;
                        means[2] += share * (step.buyer_surplus + (theta - step.theta) * step.quality);
                    }
                }
                means
            }
            Distribution::Continuous(_) => {
                // Rent is found as value less revenue, whose integrands are free of the noise in θ − φ̄.
                let totals = |theta: f64, virtual_type: f64| {
                    let supply = lineup.supply(virtual_type);
                    [virtual_type * supply.quality, supply.cost, theta * supply.quality]
                };
                let [revenue, cost, value] = menu.virtual_types.mean(totals, lineup.breakpoints(), interrupt)?;
                [revenue, cost, value - revenue]
            }
        };
        menu.outcome =
            market.outcome(means, menu.exclusion_threshold().map_or(0.0, |theta| buyers.share_from(theta)))?;
        Ok(menu)
    }

    /// The totals over all buyers.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The lowest type served; `None` when every type is 0.
    pub fn exclusion_threshold(&self) -> Option<f64> {
        self.virtual_types.threshold()
    }

    /// The ranges of served types that share an item.
    pub fn pooling(&self) -> impl Iterator<Item = &Pool> {
        self.virtual_types.pools()
    }

    /// Rising types that draw the menu well: an even grid, and every breakpoint.
    pub fn chart_types(&self) -> Vec<f64> {
        let mut types = self.market.buyers().chart_grid(CHART_TYPES);
        types.extend(thinned(&self.breakpoints, MOST_CHART_BREAKPOINTS));
        types.extend(self.switch_types());
        sorted_distinct(types)
    }

    /// The item that each of `types` picks, in their order. A type need not be one that the market has.
    pub fn items(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<Item>> {
        check::all_non_negative(types, "")?;
        let items = match self.market.buyers().distribution() {
            Distribution::Points(_) => types.iter().map(|&theta| self.pick_step(theta)).collect(),
            Distribution::Continuous(_) => self.price_continuum(types, interrupt)?,
        };
        items.iter().try_for_each(|item| check::finite(item.price + item.buyer_surplus).map(drop))?;
        Ok(items)
    }

    /// Where the menu changes model, in order.
    pub fn model_switches(&self, interrupt: &Interrupt) -> Result<Vec<ModelSwitch>> {
        let types: Vec<f64> =
            self.switch_types().into_iter().flat_map(|theta| [self.type_before(theta), theta]).collect();
        Ok(self
            .items(&types, interrupt)?
            .chunks(2)
            .map(|pair| ModelSwitch { below: pair[0], above: pair[1] })
            .collect())
    }

    /// The models that no buyer is given, each with whether some other buyers would be.
    pub fn unused_models(&self) -> Vec<(usize, bool)> {
        let lineup = self.market.lineup();
        // Just above a threshold whose virtual type is 0, the model is the one for the least positive value.
        let model = |theta: f64| lineup.supply(self.virtual_types.at(theta).max(f64::MIN_POSITIVE)).model;
        let used: Vec<_> = self.exclusion_threshold().into_iter().chain(self.switch_types()).map(model).collect();
        (0..lineup.models().len()).filter(|&i| !used.contains(&Some(i))).map(|i| (i, lineup.is_ever_best(i))).collect()
    }

    /// Lets the types of `reported`, and the market's own, choose among all of their items and walking away.
    ///
    /// Among points every type is checked; among continuous buyers a grid and every breakpoint.
    pub fn certificate(&self, reported: &[Item], interrupt: &Interrupt) -> Result<Certificate> {
        let items = self.items_to_check(reported, CERTIFIED_TYPES, interrupt)?;
        let standings = standings(&items);
        let mut offers: Vec<_> = distinct_items(&items).map(|item| (item.theta, (item.quality, item.price))).collect();
        offers.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        let mut certificate = Certificate::begin(&standings, |_| 0.0)?;
        certificate.consider_offers(
            &standings,
            &offers,
            |theta, (quality, price)| theta * quality - price,
            interrupt,
        )?;
        Ok(certificate)
    }

    pub(super) fn market(&self) -> &Market {
        self.market
    }

    /// `reported` and the items of the market's own types, by rising type.
    pub(super) fn items_to_check(&self, reported: &[Item], count: usize, interrupt: &Interrupt) -> Result<Vec<Item>> {
        let mut items = match self.market.buyers().distribution() {
            Distribution::Points(points) => self.items(points.values(), interrupt)?,
            Distribution::Continuous(continuous) => {
                let mut types = if count > CERTIFIED_TYPES { continuous.grid(count) } else { Vec::new() };
                types.extend(self.market.buyers().chart_grid(count));
                types.extend(self.breakpoints.iter().flat_map(|&theta| [theta.next_down().max(0.0), theta]));
                self.items(&sorted_distinct(types), interrupt)?
            }
        };
        items.splice(0..0, reported.iter().copied());
        items.sort_by(|a, b| a.theta.total_cmp(&b.theta));
        items.dedup_by_key(|item| item.theta);
        Ok(items)
    }

    /// The lowest type on each model after the first.
    fn switch_types(&self) -> Vec<f64> {
        let lineup = self.market.lineup();
        let model = |theta: f64| lineup.supply(self.virtual_types.at(theta)).model;
        // A hair above each breakpoint, so that rounding in exp and ln cannot leave the old model in place.
        let types = lineup.breakpoints().filter_map(|value| self.virtual_types.type_reaching(value * (1.0 + 1e-13)));
        let mut previous = self.exclusion_threshold().map(|theta| self.virtual_types.at(theta).max(f64::MIN_POSITIVE));
        let mut switches = Vec::new();
        for theta in types {
            if previous.replace(self.virtual_types.at(theta)).is_some_and(|v| lineup.supply(v).model != model(theta)) {
                switches.push(theta);
            }
        }
        switches
    }

    /// A type that picks the item just below the one of `theta`.
    fn type_before(&self, theta: f64) -> f64 {
        let groups = self.virtual_types.groups();
        match self.market.buyers().distribution() {
            Distribution::Points(_) => groups[groups.partition_point(|group| group.from < theta).saturating_sub(1)].to,
            Distribution::Continuous(_) => theta * (1.0 - 1e-11),
        }
    }

    fn item(&self, theta: f64, virtual_type: f64, buyer_surplus: f64) -> Item {
        let supply = self.market.lineup().supply(virtual_type);
        if supply.model.is_none() {
            return Item { theta, ..Item::default() };
        }
        Item {
            theta,
            virtual_type: Some(virtual_type),
            model: supply.model,
            quality: supply.quality,
            price: theta * supply.quality - buyer_surplus,
            cost: supply.cost,
            buyer_surplus,
        }
    }

    /// Each group's price leaves its lowest type indifferent to the item below.
    fn price_steps(&self) -> Vec<Item> {
        let mut below = Item::default();
        let step = |group: &Pool| {
            let rent = below.buyer_surplus + (group.from - below.theta) * below.quality;
            below = self.item(group.from, group.virtual_type, rent);
            below
        };
        self.virtual_types.groups().iter().map(step).collect()
    }

    fn pick_step(&self, theta: f64) -> Item {
        let next = self.steps.partition_point(|step| step.theta <= theta);
        let taken = |step: &Item| Item {
            theta,
            buyer_surplus: (step.buyer_surplus + (theta - step.theta) * step.quality).max(0.0),
            ..*step
        };
        let own = next.checked_sub(1).map_or(Item { theta, ..Item::default() }, |i| taken(&self.steps[i]));
        // A type that is no point, and misses the next one only by rounding, is tied and takes the dearer item.
        let tied = |step: &&Item| {
            step.theta - theta < TIE * theta
                && next.checked_sub(1).is_none_or(|i| theta > self.virtual_types.groups()[i].to)
        };
        self.steps.get(next).filter(tied).map_or(own, taken)
    }

    /// Integrates the rent once, upwards through the sorted types.
    fn price_continuum(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<Item>> {
        let quality = |theta: f64| self.market.lineup().supply(self.virtual_types.at(theta)).quality;
        let top = self.market.buyers().support().1;
        let mut order: Vec<usize> = (0..types.len()).collect();
        order.sort_by(|&a, &b| types[a].total_cmp(&types[b]));

        let mut items = vec![Item::default(); types.len()];
        let (mut reached, mut rent) = (self.exclusion_threshold().unwrap_or(0.0), 0.0);
        let mut breakpoints = self.breakpoints.iter().copied().peekable();
        let mut cells = Vec::new();
        for i in order {
            let theta = types[i].min(top);
            let mut item = self.item(theta, self.virtual_types.at(theta), 0.0);
            if theta > reached {
                cells.clear();
                cells.push(reached);
                cells.extend(std::iter::from_fn(|| breakpoints.next_if(|&next| next < theta)));
                cells.push(theta);
                // Quality is known only to the rounding in θ, so no finer an integral can be had.
                rent += integrate(quality, &cells, 1e-14 * item.price + 1e-11 * rent, interrupt)?;
                reached = theta;
            }
            if item.model.is_some() {
                item.price -= rent;
                item.buyer_surplus = rent + (types[i] - theta) * item.quality;
            }
            items[i] = Item { theta: types[i], ..item };
        }
        Ok(items)
    }
}

/// What each type is meant to get, from the published quality and price alone. `items` rise in type.
pub(super) fn standings(items: &[Item]) -> Vec<Standing> {
    // An excluded type has no gross value of its own, so its ties are sized by the smallest item on offer.
    let least = items.iter().map(|item| item.quality).find(|&quality| quality > 0.0).unwrap_or(0.0);
    let standing = |item: &Item| Standing {
        theta: item.theta,
        gross_value: item.theta * item.quality.max(least),
        surplus: item.theta * item.quality - item.price,
    };
    items.iter().map(standing).collect()
}

/// The first of each run of equal served items.
pub(super) fn distinct_items(items: &[Item]) -> impl Iterator<Item = &Item> {
    items
        .chunk_by(|a, b| (a.quality, a.price) == (b.quality, b.price))
        .map(|run| &run[0])
        .filter(|item| item.quality > 0.0)
}
