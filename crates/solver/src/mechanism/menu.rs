//! The profit-maximising menu of token budgets (Optimal Menu, Multi-Model Monopoly).

use super::certificate::{Certificate, PRICE_ROUNDING, Standing};
use crate::buyers::{Distribution, Pool, VirtualTypes};
use crate::market::{TIE, Totals};
use crate::numeric::{integrate, sorted_distinct, thinned};
use crate::{Interrupt, Market, Outcome, Result, check};

/// Types on the default grid, before breakpoints.
const CHART_TYPES: usize = 101;
/// Only a market of very many points or bins has more breakpoints than this.
const MOST_CHART_BREAKPOINTS: usize = 4000;
/// Types that a menu's certificate adds to those reported, when buyers are continuous.
const CERTIFIED_TYPES: usize = 17;
/// A step to one side of a breakpoint, wide enough that rounding in exp and ln cannot pick the wrong model.
pub(super) const HAIR: f64 = 1e-13;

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
    /// The lowest type on the new model.
    pub theta: f64,
    /// The old model's position in the line-up.
    pub from: usize,
    /// The new model's position.
    pub to: usize,
    /// How much quality rises.
    pub quality_jump: f64,
    /// How much the price rises: θ times the quality jump, which leaves this type indifferent.
    pub price_jump: f64,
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
        let mut menu = Self::without_totals(market, VirtualTypes::new(buyers, interrupt)?);
        let [revenue, cost, surplus] = match buyers.distribution() {
            Distribution::Points(points) => {
                let mut means = [0.0; 3];
                let mut types = points.values().iter().zip(points.shares()).rev().peekable();
                for step in menu.steps.iter().rev() {
                    while let Some((theta, share)) =
                        types.next_if(|(theta, _)| **theta >= step.theta)
                    {
                        means[0] += share * step.price;
                        means[1] += share * step.cost;
                        means[2] +=
                            share * (step.buyer_surplus + (theta - step.theta) * step.quality);
                    }
                }
                means
            }
            Distribution::Continuous(_) => {
                // Rent is found as value less revenue, whose integrands are free of the noise in θ − φ̄.
                let totals = |theta: f64, virtual_type: f64| {
                    let supply = lineup.supply(virtual_type);
                    [
                        virtual_type * supply.quality,
                        supply.cost,
                        theta * supply.quality,
                    ]
                };
                let [revenue, cost, value] =
                    menu.virtual_types
                        .mean(totals, lineup.breakpoints(), interrupt)?;
                [revenue, cost, value - revenue]
            }
        };
        menu.outcome = market.outcome(
            Totals {
                revenue,
                cost,
                surplus,
            },
            menu.exclusion_threshold()
                .map_or(0.0, |theta| buyers.share_from(theta)),
        )?;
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
        types.extend(self.model_switches().iter().map(|switch| switch.theta));
        sorted_distinct(types)
    }

    /// The item that each of `types` picks, in their order. A type need not be one that the market has.
    pub fn items(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<Item>> {
        check::all_non_negative(types, "")?;
        let items = match self.market.buyers().distribution() {
            Distribution::Points(_) => types.iter().map(|&theta| self.pick_step(theta)).collect(),
            Distribution::Continuous(_) => self.price_continuum(types, interrupt)?,
        };
        items
            .iter()
            .try_for_each(|item| check::finite(item.price + item.buyer_surplus).map(drop))?;
        Ok(items)
    }

    /// Where the menu changes model, in order.
    pub fn model_switches(&self) -> Vec<ModelSwitch> {
        let lineup = self.market.lineup();
        let mut switches: Vec<ModelSwitch> = Vec::new();
        for value in lineup.breakpoints() {
            let Some(theta) = self.virtual_types.type_reaching(value * (1.0 + HAIR)) else {
                break;
            };
            let below = lineup.supply(
                self.virtual_types
                    .at(theta.next_down())
                    .min(value * (1.0 - HAIR)),
            );
            let above = lineup.supply(self.virtual_types.at(theta));
            // One jump in the virtual type can pass several breakpoints.
            if let (Some(from), Some(to)) = (below.model, above.model)
                && from != to
                && switches.last().is_none_or(|last| last.theta < theta)
            {
                let quality_jump = above.quality - below.quality;
                switches.push(ModelSwitch {
                    theta,
                    from,
                    to,
                    quality_jump,
                    price_jump: theta * quality_jump,
                });
            }
        }
        switches
    }

    /// The positions of the models that no buyer is given.
    pub fn unused_models(&self) -> Vec<usize> {
        let (lineup, switches) = (self.market.lineup(), self.model_switches());
        let top = match self.market.buyers().distribution() {
            Distribution::Points(_) => self.market.buyers().support().1,
            Distribution::Continuous(continuous) => continuous.horizon(),
        };
        let top_model = lineup.supply(self.virtual_types.at(top)).model;
        let used = |&model: &usize| {
            top_model == Some(model) || switches.iter().any(|switch| switch.from == model)
        };
        (0..lineup.models().len())
            .filter(|model| !used(model))
            .collect()
    }

    /// Lets the types of `reported`, and the market's own, choose among all of their items and walking away.
    ///
    /// Among points every type is checked; among continuous buyers a grid and every breakpoint.
    pub fn certificate(&self, reported: &[Item], interrupt: &Interrupt) -> Result<Certificate> {
        let items = self.items_to_check(reported, CERTIFIED_TYPES, interrupt)?;
        let standings = standings(&items);
        let mut offers: Vec<_> = distinct_items(&items)
            .map(|item| {
                (
                    item.theta,
                    (item.quality, item.price * (1.0 + PRICE_ROUNDING)),
                )
            })
            .collect();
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

    pub(super) fn virtual_types(&self) -> &VirtualTypes<'a> {
        &self.virtual_types
    }

    /// The items of the optimal menu for `market`, which has the same buyers and other costs. Its totals are left at 0.
    pub(super) fn repriced<'b>(&self, market: &'b Market) -> Menu<'b>
    where
        'a: 'b,
    {
        Menu::without_totals(market, self.virtual_types.clone())
    }

    fn without_totals(market: &'a Market, virtual_types: VirtualTypes<'a>) -> Self {
        let breakpoints = virtual_types.breakpoints(
            market
                .lineup()
                .breakpoints()
                .map(|value| value * (1.0 + HAIR)),
        );
        let mut menu = Self {
            market,
            virtual_types,
            breakpoints,
            steps: Vec::new(),
            outcome: Outcome::default(),
        };
        if let Distribution::Points(_) = market.buyers().distribution() {
            menu.steps = menu.price_steps();
        }
        menu
    }

    pub(super) fn market(&self) -> &Market {
        self.market
    }

    /// `reported` and the items of the market's own types, by rising type.
    pub(super) fn items_to_check(
        &self,
        reported: &[Item],
        count: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<Item>> {
        let mut items = match self.market.buyers().distribution() {
            Distribution::Points(points) => self.items(points.values(), interrupt)?,
            Distribution::Continuous(continuous) => {
                let mut types = if count > CERTIFIED_TYPES {
                    continuous.grid(count)
                } else {
                    Vec::new()
                };
                types.extend(self.market.buyers().chart_grid(count));
                types.extend(
                    self.breakpoints
                        .iter()
                        .flat_map(|&theta| [theta.next_down().max(0.0), theta]),
                );
                self.items(&sorted_distinct(types), interrupt)?
            }
        };
        items.splice(0..0, reported.iter().copied());
        items.sort_by(|a, b| a.theta.total_cmp(&b.theta));
        items.dedup_by_key(|item| item.theta);
        Ok(items)
    }

    fn item(&self, theta: f64, virtual_type: f64, buyer_surplus: f64) -> Item {
        let supply = self.market.lineup().supply(virtual_type);
        if supply.model.is_none() {
            return Item {
                theta,
                ..Item::default()
            };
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
        let own = next.checked_sub(1).map_or(
            Item {
                theta,
                ..Item::default()
            },
            |i| taken(&self.steps[i]),
        );
        // A type that is no point, and misses the next one only by rounding, is tied and takes the dearer item.
        let tied = |step: &&Item| {
            step.theta - theta < TIE * theta
                && next
                    .checked_sub(1)
                    .is_none_or(|i| theta > self.virtual_types.groups()[i].to)
        };
        self.steps.get(next).filter(tied).map_or(own, taken)
    }

    /// Integrates the rent once, upwards through the sorted types.
    fn price_continuum(&self, types: &[f64], interrupt: &Interrupt) -> Result<Vec<Item>> {
        let quality = |theta: f64| {
            self.market
                .lineup()
                .supply(self.virtual_types.at(theta))
                .quality
        };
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
                cells.extend(std::iter::from_fn(|| {
                    breakpoints.next_if(|&next| next < theta)
                }));
                cells.push(theta);
                // Quality is known only to the rounding in θ, so no finer an integral can be had.
                rent += integrate(
                    quality,
                    &cells,
                    1e-14 * item.price + 1e-11 * rent,
                    interrupt,
                )?;
                reached = theta;
            }
            if item.model.is_some() {
                item.price -= rent;
                item.buyer_surplus = rent + (types[i] - theta) * item.quality;
            }
            items[i] = Item {
                theta: types[i],
                ..item
            };
        }
        Ok(items)
    }
}

/// What each type is meant to get, from the published quality and price alone. `items` rise in type.
pub(super) fn standings(items: &[Item]) -> Vec<Standing> {
    // An excluded type has no gross value of its own, so its ties are sized by the smallest item on offer.
    let least = items
        .iter()
        .map(|item| item.quality)
        .find(|&quality| quality > 0.0)
        .unwrap_or(0.0);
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
