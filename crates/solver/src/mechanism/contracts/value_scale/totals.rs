//! The totals over both values and scales.

use std::sync::OnceLock;

use super::ValueScale;
use crate::buyers::Support;
use crate::market::Totals;
use crate::{Error, Interrupt, Outcome, Result};

/// What is integrated: revenue, cost and the buyers' value, in this order.
type Figures = [f64; 3];

impl ValueScale<'_> {
    /// The totals over all buyers, if each takes its own item.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if a total overflows or its integral does not
    /// converge, and [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn outcome(&self, interrupt: &Interrupt) -> Result<Outcome> {
        let means = match self.scale_power() {
            Some(power) => self.means_by_power_law(power, interrupt)?,
            None => self.means_by_double_integral(interrupt)?,
        };
        let with_tasks = self.scales.share_from(f64::MIN_POSITIVE);
        self.market
            .outcome(means, self.menu.outcome().served_share * with_tasks)
    }

    fn means_by_power_law(&self, power: f64, interrupt: &Interrupt) -> Result<Totals> {
        let [factor] = self
            .scales
            .mean(|scale| [scale.powf(power)], &[], interrupt)?;
        let at_scale_one = self.menu.outcome();
        let buyer_count = self.market.buyer_count();
        Ok(Totals {
            revenue: at_scale_one.revenue / buyer_count * factor,
            cost: at_scale_one.cost / buyer_count * factor,
            surplus: at_scale_one.buyer_surplus / buyer_count * factor,
        })
    }

    /// The inner mean takes the jumps between models, so it is over a continuous dimension if there
    /// is one.
    fn means_by_double_integral(&self, interrupt: &Interrupt) -> Result<Totals> {
        let failure = InnerFailure::default();
        let outer = if self.scales.is_discrete() {
            self.scales.mean(
                |scale| failure.note(self.mean_over_values(scale, interrupt)),
                &[],
                interrupt,
            )
        } else {
            self.menu.virtual_types().mean(
                |value, virtual_value| {
                    failure.note(self.mean_over_scales(value, virtual_value, interrupt))
                },
                self.bends_in_virtual_value(),
                interrupt,
            )
        };
        let [revenue, cost, value] = failure.or(outer)?;
        Ok(Totals {
            revenue,
            cost,
            surplus: value - revenue,
        })
    }

    fn mean_over_values(&self, scale: f64, interrupt: &Interrupt) -> Result<Figures> {
        interrupt.check()?;
        let switches = self.market.lineup().breakpoints();
        self.menu.virtual_types().mean(
            |value, virtual_value| self.figures(value, virtual_value, scale),
            switches.map(|switch| switch / self.reach(scale)),
            interrupt,
        )
    }

    fn mean_over_scales(
        &self,
        value: f64,
        virtual_value: f64,
        interrupt: &Interrupt,
    ) -> Result<Figures> {
        interrupt.check()?;
        let switches = self.market.lineup().breakpoints();
        let switching_scales: Vec<f64> = switches
            .map(|switch| (switch / virtual_value).powf(self.reach_power().recip()))
            .collect();
        self.scales.mean(
            |scale| self.figures(value, virtual_value, scale),
            &switching_scales,
            interrupt,
        )
    }

    /// The virtual values at which the least or the greatest scale changes model.
    fn bends_in_virtual_value(&self) -> impl Iterator<Item = f64> {
        let Support { min, max } = self.scales.support();
        let switches = self.market.lineup().breakpoints();
        switches
            .flat_map(move |switch| [min, max].map(|scale| switch / self.reach(scale)))
            .filter(|&bend| bend > 0.0 && bend.is_finite())
    }

    fn figures(&self, value: f64, virtual_value: f64, scale: f64) -> Figures {
        let reach = self.reach(scale);
        let supply = self.market.lineup().supply(virtual_value * reach);
        let revenue = virtual_value * reach * supply.quality;
        [revenue, supply.cost, value * reach * supply.quality]
    }
}

/// The first error of an inner integral. An integrand cannot return one, so it returns NaN, which
/// stops the outer integral, and the error is kept here.
#[derive(Default)]
struct InnerFailure(OnceLock<Error>);

impl InnerFailure {
    fn note(&self, inner: Result<Figures>) -> Figures {
        inner.unwrap_or_else(|error| {
            self.0.get_or_init(|| error);
            [f64::NAN; 3]
        })
    }

    fn or(self, outer: Result<Figures>) -> Result<Figures> {
        self.0.into_inner().map_or(outer, Err)
    }
}
