//! Single numbers moved onto the ladders, for a search that scores only what can be published.

use super::{FAR, Rounding, last_passing, significant};

impl Rounding {
    /// The nearest fee that is at most `most`.
    pub(crate) fn nearest_fee(&self, fee: f64, most: f64) -> f64 {
        let rung = last_passing(0, FAR, |rung| self.fee(rung) <= fee);
        let (below, above) = (self.fee(rung), self.fee(rung + 1));
        if above <= most && above - fee < fee - below {
            above
        } else {
            below
        }
    }

    /// The nearest rate that is above 0 and at least `least`.
    pub(crate) fn nearest_rate(&self, rate: f64, least: f64) -> f64 {
        let rung = last_passing(-FAR, FAR, |rung| self.rate(rung) >= rate);
        let (above, below) = (self.rate(rung), self.rate(rung + 1));
        if below > 0.0 && below >= least && rate - below < above - rate {
            below
        } else {
            above
        }
    }

    pub(crate) fn rate_up_to(&self, most: f64) -> f64 {
        self.rate(last_passing(-FAR, FAR, |rung| self.rate(rung) > most) + 1)
    }

    pub(crate) fn with_one_more_digit(mut self) -> Self {
        self.included_digits += 1;
        self
    }

    pub(crate) fn allowance_up_to(&self, most: f64) -> f64 {
        let allowance = |rung: i64| significant(self.included_digits, rung);
        allowance(last_passing(-FAR, FAR, |rung| allowance(rung) <= most))
    }
}
