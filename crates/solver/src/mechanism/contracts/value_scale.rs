//! Buyers who value s tasks at w each (Optimal Menu of Token Allocations).
//!
//! Spreading tokens over s tasks multiplies their quality by their *reach*, a = s^(1−σ). So at each
//! scale the seller offers the optimal menu for costs divided by a, with every quality, price and
//! cost multiplied by a.

mod checking;
mod totals;

pub use checking::{RentCondition, ScaleCertificate};

use crate::buyers::{Buyers, Distribution};
use crate::mechanism::{Item, Menu};
use crate::numeric::{sorted_distinct, thinned};
use crate::{Interrupt, Market, Result, check};

/// The values and the scales on a chart.
const CHART_VALUES: usize = 11;
const CHART_SCALES: usize = 5;

/// What one type buys.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScaleItem {
    /// What a unit of quality is worth to it on each task, w.
    pub value: f64,
    /// The measure of its tasks, s.
    pub scale: f64,
    /// The model's position in the line-up; `None` for an excluded type.
    pub model: Option<usize>,
    /// q: the total over its tasks.
    pub quality: f64,
    /// What it pays, t.
    pub price: f64,
    /// What its tokens cost the seller, C(q, s).
    pub cost: f64,
    /// w·q − t.
    pub buyer_surplus: f64,
}

impl ScaleItem {
    /// `item` for a buyer of this `scale`, with every amount multiplied by `factor`.
    fn scaled(item: &Item, scale: f64, factor: f64) -> Result<Self> {
        let scaled = Self {
            value: item.theta,
            scale,
            model: item.model.filter(|_| scale > 0.0),
            quality: item.quality * factor,
            price: item.price * factor,
            cost: item.cost * factor,
            buyer_surplus: item.buyer_surplus * factor,
        };
        check::finite(scaled.quality + scaled.price + scaled.buyer_surplus)?;
        Ok(scaled)
    }
}

/// The menu that is optimal when scale is observed, and under the rent condition also when it is
/// not.
#[derive(Clone, Debug)]
pub struct ValueScale<'a> {
    /// The menu at scale 1.
    menu: Menu<'a>,
    market: &'a Market,
    scales: &'a Buyers,
}

impl<'a> ValueScale<'a> {
    /// The buyers of `market` are the values w, and `scales` the independent s.
    ///
    /// # Errors
    ///
    /// Those of [`Menu::optimal`], and [`Invalid`](crate::Error::Invalid) if the scales have a
    /// Pareto tail so heavy that profit is infinite.
    pub fn solve(market: &'a Market, scales: &'a Buyers, interrupt: &Interrupt) -> Result<Self> {
        let this = Self {
            menu: Menu::optimal(market, interrupt)?,
            market,
            scales,
        };
        if let Distribution::Continuous(continuous) = scales.distribution() {
            let alpha = continuous.tail_index();
            let needed = this.reach_power() * market.lineup().top_elasticity();
            check::require(continuous.has_moment(needed), "/scales", || {
                format!(
                    "a Pareto tail with alpha {alpha} makes profit infinite; raise alpha above \
                     {needed:.6}, or set `max`"
                )
            })?;
        }
        Ok(this)
    }

    fn reach(&self, scale: f64) -> f64 {
        scale.powf(self.reach_power())
    }

    /// 1 − σ.
    fn reach_power(&self) -> f64 {
        1.0 - self.market.lineup().returns_to_scale().get()
    }

    /// With one power cost, everything at scale s is this power of s times what it is at scale 1.
    fn scale_power(&self) -> Option<f64> {
        self.market
            .lineup()
            .single_power()
            .map(|cost| self.reach_power() * cost.elasticity())
    }

    /// A small grid of values and scales.
    pub fn chart_types(&self) -> Vec<(f64, f64)> {
        let values = self.market.buyers().chart_grid(CHART_VALUES);
        self.some_scales(CHART_SCALES)
            .into_iter()
            .flat_map(|scale| values.iter().map(move |&value| (value, scale)))
            .collect()
    }

    /// The item of each pair of a value and a scale, in their order.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if a value or a scale is negative or not finite,
    /// [`Numerical`](crate::Error::Numerical) if an item overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn items(&self, types: &[(f64, f64)], interrupt: &Interrupt) -> Result<Vec<ScaleItem>> {
        for (i, &(value, scale)) in types.iter().enumerate() {
            check::non_negative(value, "/value")
                .and(check::non_negative(scale, "/scale"))
                .map_err(|error| error.under(format_args!("/at/{i}")))?;
        }
        let (values, scales): (Vec<f64>, Vec<f64>) = types.iter().copied().unzip();
        let mut by_scale: Vec<usize> = (0..types.len()).collect();
        by_scale.sort_by(|&a, &b| scales[a].total_cmp(&scales[b]));
        let mut items = vec![ScaleItem::default(); types.len()];
        for positions in by_scale.chunk_by(|&a, &b| scales[a] == scales[b]) {
            let wanted: Vec<f64> = positions.iter().map(|&i| values[i]).collect();
            let found = self.items_at(scales[positions[0]], &wanted, interrupt)?;
            for (&i, item) in positions.iter().zip(found) {
                items[i] = item;
            }
        }
        Ok(items)
    }

    /// At most `count` rising scales above 0, spread over their distribution.
    fn some_scales(&self, count: usize) -> Vec<f64> {
        let mut scales = self.scales.chart_grid(count + 1);
        scales.retain(|&scale| scale > 0.0);
        thinned(&sorted_distinct(scales), count)
    }

    fn items_at(
        &self,
        scale: f64,
        values: &[f64],
        interrupt: &Interrupt,
    ) -> Result<Vec<ScaleItem>> {
        self.take_from_menu(scale, |menu| menu.items(values, interrupt), interrupt)
    }

    /// The items that `choose` takes from the menu at `scale`.
    fn take_from_menu(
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
                let reach = self.reach(scale);
                let models = self.market.lineup().models().iter();
                let cheaper = models.map(|model| model.with_costs_times(reach.recip()));
                let market = self.market.with_models(cheaper.collect::<Result<_>>()?)?;
                (choose(&self.menu.repriced(&market))?, reach)
            }
        };
        items
            .iter()
            .map(|item| ScaleItem::scaled(item, scale, factor))
            .collect()
    }
}
