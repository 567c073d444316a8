//! Buyers who value s tasks at w each (Optimal Menu of Token Allocations).
//!
//! Spreading tokens over s tasks multiplies their quality by a = s^(1−σ). So at each scale the seller offers the
//! optimal menu for costs divided by a, with every quality, price and cost multiplied by a.

use crate::buyers::{Buyers, Distribution};
use crate::market::Totals;
use crate::mechanism::certificate::{Certificate, PRICE_ROUNDING, Standing};
use crate::mechanism::{Item, Menu};
use crate::numeric::sorted_distinct;
use crate::{Interrupt, Market, Outcome, Result, check};

/// Values of a continuous market that are checked at each scale.
const CHECKED_VALUES: usize = 200;
/// Scales that are checked; fewer when there are very many values.
const CHECKED_SCALES: usize = 17;
/// The pairs of a type and a scale's menu that the certificate may weigh.
const CERTIFICATE_WORK: f64 = 4e6;
/// The step in ln s of the central difference of the rent.
const STEP: f64 = 1e-4;
/// That difference is good to about this, so a ratio this little above 1 is not a failure.
const RATIO_NOISE: f64 = 1e-6;

/// What one type buys.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScaleItem {
    /// w.
    pub value: f64,
    /// s.
    pub scale: f64,
    /// The model's position in the line-up; `None` for an excluded type.
    pub model: Option<usize>,
    /// q: the total over its tasks.
    pub quality: f64,
    /// t.
    pub price: f64,
    /// C(q, s).
    pub cost: f64,
    /// w·q − t.
    pub buyer_surplus: f64,
}

/// The Bounded Rent Increase assumption, s·∂U/∂s ≤ w·q, at the checked type where it is tightest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RentCondition {
    /// Whether it holds, which proves the menu optimal. If not, some type may gain by claiming more tasks.
    pub holds: bool,
    /// The left side over the right.
    pub ratio: f64,
    /// That type's value and scale; `None` if nobody has a rent.
    pub at: Option<(f64, f64)>,
}

/// A certificate whose types have a scale as well as a value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScaleCertificate {
    /// Its types are values.
    pub values: Certificate,
    /// The scale of the type that gains, and that of the item that it takes, if it takes one.
    pub scales: Option<(f64, Option<f64>)>,
}

/// The menu that is optimal when scale is observed, and under the rent condition also when it is not.
#[derive(Clone, Debug)]
pub struct ValueScale<'a> {
    /// The menu at scale 1.
    menu: Menu<'a>,
    market: &'a Market,
    scales: &'a Buyers,
}

impl<'a> ValueScale<'a> {
    /// The buyers of `market` are the values w, and `scales` the independent s.
    pub fn solve(market: &'a Market, scales: &'a Buyers, interrupt: &Interrupt) -> Result<Self> {
        let this = Self {
            menu: Menu::optimal(market, interrupt)?,
            market,
            scales,
        };
        if let Distribution::Continuous(continuous) = scales.distribution() {
            let (alpha, needed) = (
                continuous.tail_index(),
                this.spread() * market.lineup().top_elasticity(),
            );
            check::require(alpha > needed * (1.0 + 1e-12), "/scales", || {
                format!(
                    "a Pareto tail with alpha {alpha} makes profit infinite; raise alpha above {needed:.6}, or set `max`"
                )
            })?;
        }
        Ok(this)
    }

    /// 1 − σ.
    fn spread(&self) -> f64 {
        1.0 - self.market.lineup().returns_to_scale().get()
    }

    /// With one power cost, everything at scale s is this power of s times what it is at scale 1.
    fn scale_power(&self) -> Option<f64> {
        self.market
            .lineup()
            .single_power()
            .map(|cost| self.spread() * cost.elasticity())
    }

    /// The totals over all buyers, if each takes its own item.
    pub fn outcome(&self, interrupt: &Interrupt) -> Result<Outcome> {
        let at_one = self.menu.outcome();
        let served = at_one.served_share * self.scales.share_from(f64::MIN_POSITIVE);
        if let Some(power) = self.scale_power() {
            let [factor] = self
                .scales
                .mean(|scale| [scale.powf(power)], &[], interrupt)?;
            let totals = [at_one.revenue, at_one.cost, at_one.buyer_surplus];
            let [revenue, cost, surplus] =
                totals.map(|total| total / self.market.buyer_count() * factor);
            return self.market.outcome(
                Totals {
                    revenue,
                    cost,
                    surplus,
                },
                served,
            );
        }
        let (lineup, values, spread) = (
            self.market.lineup(),
            self.menu.virtual_types(),
            self.spread(),
        );
        let totals = |value: f64, virtual_value: f64, scale: f64| {
            let reach = scale.powf(spread);
            let supply = lineup.supply(virtual_value * reach);
            [
                virtual_value * reach * supply.quality,
                supply.cost,
                value * reach * supply.quality,
            ]
        };
        // The inner mean takes the jumps between models, so it is over a continuous dimension if there is one.
        let failure = std::sync::OnceLock::new();
        let noted = |inner: Result<[f64; 3]>| {
            interrupt.check().and(inner).unwrap_or_else(|error| {
                failure.get_or_init(|| error);
                [f64::NAN; 3]
            })
        };
        let means = if let Distribution::Points(_) = self.scales.distribution() {
            let over_values = |scale: f64| {
                interrupt.check()?;
                let breaks = lineup.breakpoints().map(|value| value / scale.powf(spread));
                values.mean(
                    |value, virtual_value| totals(value, virtual_value, scale),
                    breaks,
                    interrupt,
                )
            };
            self.scales
                .mean(|scale| noted(over_values(scale)), &[], interrupt)
        } else {
            let over_scales = |value: f64, virtual_value: f64| {
                let breaks: Vec<f64> = lineup
                    .breakpoints()
                    .map(|at| (at / virtual_value).powf(spread.recip()))
                    .collect();
                noted(self.scales.mean(
                    |scale| totals(value, virtual_value, scale),
                    &breaks,
                    interrupt,
                ))
            };
            let (least, most) = self.scales.support();
            let bends = lineup
                .breakpoints()
                .flat_map(|at| [least, most].map(|scale| at / scale.powf(spread)));
            values.mean(
                over_scales,
                bends.filter(|at| *at > 0.0 && at.is_finite()),
                interrupt,
            )
        };
        let [revenue, cost, value] = failure.into_inner().map_or(means, Err)?;
        self.market.outcome(
            Totals {
                revenue,
                cost,
                surplus: value - revenue,
            },
            served,
        )
    }

    /// A small grid of values and scales.
    pub fn chart_types(&self) -> Vec<(f64, f64)> {
        let values = self.market.buyers().chart_grid(11);
        self.some_scales(5)
            .into_iter()
            .flat_map(|scale| values.iter().map(move |&value| (value, scale)))
            .collect()
    }

    /// The item of each pair of a value and a scale, in their order.
    pub fn items(&self, types: &[(f64, f64)], interrupt: &Interrupt) -> Result<Vec<ScaleItem>> {
        for (i, &(value, scale)) in types.iter().enumerate() {
            check::non_negative(value, "/value")
                .and(check::non_negative(scale, "/scale"))
                .map_err(|error| error.under(format_args!("/at/{i}")))?;
        }
        let mut order: Vec<usize> = (0..types.len()).collect();
        order.sort_by(|&a, &b| types[a].1.total_cmp(&types[b].1));
        let mut items = vec![ScaleItem::default(); types.len()];
        for positions in order.chunk_by(|&a, &b| types[a].1 == types[b].1) {
            let values: Vec<f64> = positions.iter().map(|&i| types[i].0).collect();
            let found = self.at_scale(
                types[positions[0]].1,
                |menu| menu.items(&values, interrupt),
                interrupt,
            )?;
            positions
                .iter()
                .zip(found)
                .for_each(|(&i, item)| items[i] = item);
        }
        Ok(items)
    }

    /// Checks the rent condition at every checked value and scale, and just under each jump in quality.
    pub fn rent_condition(&self, interrupt: &Interrupt) -> Result<RentCondition> {
        let mut worst = RentCondition {
            holds: true,
            ratio: 0.0,
            at: None,
        };
        let discrete = matches!(self.market.buyers().distribution(), Distribution::Points(_));
        let mut scales = self.checked_scales();
        if self.scale_power().is_some() {
            // The ratio is then the same at every scale.
            scales.drain(..scales.len().saturating_sub(1));
        }
        for scale in scales {
            let items = self.checked_items(scale, interrupt)?;
            let growth: Vec<f64> = match self.scale_power() {
                Some(power) => items
                    .iter()
                    .map(|item| power * item.buyer_surplus)
                    .collect(),
                None => {
                    let values: Vec<f64> = items.iter().map(|item| item.value).collect();
                    let near = |step: f64| {
                        self.at_scale(
                            scale * step.exp(),
                            |menu| menu.items(&values, interrupt),
                            interrupt,
                        )
                    };
                    let slope = |(up, down): (&ScaleItem, ScaleItem)| {
                        (up.buyer_surplus - down.buyer_surplus) / (2.0 * STEP)
                    };
                    near(STEP)?.iter().zip(near(-STEP)?).map(slope).collect()
                }
            };
            for (i, (item, growth)) in items.iter().zip(growth).enumerate() {
                // A point that claims more tasks acts like a slightly lower value, and so takes the item below.
                let quality = if discrete {
                    items[i.saturating_sub(1)].quality
                } else {
                    item.quality
                };
                let ratio = growth / (item.value * quality);
                if ratio > worst.ratio && (item.value * quality).is_normal() {
                    worst = RentCondition {
                        holds: ratio <= 1.0 + RATIO_NOISE,
                        ratio,
                        at: Some((item.value, scale)),
                    };
                }
            }
        }
        Ok(worst)
    }

    /// Lets a grid of types choose among all of their items, at any scale, and walking away.
    ///
    /// A buyer who takes a contract for more tasks than he has can use only his share of it.
    pub fn certificate(&self, interrupt: &Interrupt) -> Result<ScaleCertificate> {
        let menus = self
            .checked_scales()
            .into_iter()
            .map(|scale| self.checked_items(scale, interrupt));
        certify(&menus.collect::<Result<Vec<_>>>()?, interrupt)
    }

    fn some_scales(&self, count: usize) -> Vec<f64> {
        let mut scales = self.scales.chart_grid(count + 1);
        scales.retain(|&scale| scale > 0.0);
        crate::numeric::thinned(&sorted_distinct(scales), count)
    }

    fn checked_scales(&self) -> Vec<f64> {
        let values = match self.market.buyers().distribution() {
            Distribution::Points(points) => points.values().len(),
            Distribution::Continuous(continuous) => CHECKED_VALUES + continuous.kinks().len(),
        };
        self.some_scales(
            ((CERTIFICATE_WORK / values as f64).sqrt() as usize).clamp(2, CHECKED_SCALES),
        )
    }

    fn checked_items(&self, scale: f64, interrupt: &Interrupt) -> Result<Vec<ScaleItem>> {
        self.at_scale(
            scale,
            |menu| menu.items_to_check(&[], CHECKED_VALUES, interrupt),
            interrupt,
        )
    }

    /// The items that `choose` takes from the menu at `scale`.
    fn at_scale(
        &self,
        scale: f64,
        choose: impl Fn(&Menu) -> Result<Vec<Item>>,
        interrupt: &Interrupt,
    ) -> Result<Vec<ScaleItem>> {
        interrupt.check()?;
        let (items, factor) = match self.scale_power() {
            _ if scale == 0.0 => (choose(&self.menu)?, 0.0),
            Some(power) => (choose(&self.menu)?, scale.powf(power)),
            None => {
                let reach = scale.powf(self.spread());
                let models = self
                    .market
                    .lineup()
                    .models()
                    .iter()
                    .map(|model| model.with_costs_times(reach.recip()));
                let market = self.market.with_models(models.collect::<Result<_>>()?)?;
                (choose(&self.menu.repriced(&market))?, reach)
            }
        };
        let scaled = |item: Item| {
            let [quality, price, cost, buyer_surplus] =
                [item.quality, item.price, item.cost, item.buyer_surplus].map(|x| x * factor);
            check::finite(quality + price + buyer_surplus)?;
            let model = item.model.filter(|_| scale > 0.0);
            Ok(ScaleItem {
                value: item.theta,
                scale,
                model,
                quality,
                price,
                cost,
                buyer_surplus,
            })
        };
        items.into_iter().map(scaled).collect()
    }
}

/// Each of `menus` holds the items of one scale, by rising value.
fn certify(menus: &[Vec<ScaleItem>], interrupt: &Interrupt) -> Result<ScaleCertificate> {
    let offers = |menu: &Vec<ScaleItem>| {
        let mut offers: Vec<_> = menu
            .iter()
            .filter(|item| item.quality > 0.0)
            .map(|item| {
                (
                    item.value,
                    (item.quality, item.price * (1.0 + PRICE_ROUNDING)),
                )
            })
            .collect();
        offers.dedup_by_key(|offer| offer.1);
        offers.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        (menu[0].scale, offers)
    };
    let offers: Vec<_> = menus.iter().map(offers).collect();
    let mut found = ScaleCertificate::default();
    for (menu, (scale, own)) in menus.iter().zip(&offers) {
        let least = own.first().map_or(0.0, |offer| offer.1.0);
        let standing = |item: &ScaleItem| Standing {
            theta: item.value,
            gross_value: item.value * item.quality.max(least),
            surplus: item.value * item.quality - item.price,
        };
        let standings: Vec<Standing> = menu.iter().map(standing).collect();
        found.values.types_checked += standings.len();
        let before = found.values.deviation;
        standings
            .iter()
            .try_for_each(|standing| found.values.consider(standing, 0.0, None))?;
        if found.values.deviation != before {
            found.scales = Some((*scale, None));
        }
        for (other, offers) in &offers {
            let (before, usable) = (found.values.deviation, (scale / other).min(1.0));
            let surplus =
                |value: f64, &(quality, price): &(f64, f64)| value * quality * usable - price;
            found
                .values
                .consider_offers(&standings, offers, surplus, interrupt)?;
            if found.values.deviation != before {
                found.scales = Some((*scale, Some(*other)));
            }
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_certificate_catches_a_large_contract_that_is_too_cheap() {
        let item = |scale, quality, price| {
            vec![ScaleItem {
                value: 1.0,
                scale,
                quality,
                price,
                ..ScaleItem::default()
            }]
        };
        let check = |price| {
            certify(
                &[item(0.5, 1.0, 1.0), item(1.0, 3.0, price)],
                &Interrupt::default(),
            )
            .unwrap()
        };
        assert_eq!(check(3.0).values.deviation, None);
        let broken = check(1.25);
        assert!((broken.values.deviation.unwrap().gain - 0.25).abs() < 1e-9);
        assert_eq!(broken.scales, Some((0.5, Some(1.0))));
    }
}
