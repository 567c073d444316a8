//! Whether to act on advice.

/// With fewer paying customers than this there is no telling whether plans would gain.
pub const FEWEST_CUSTOMERS: usize = 30;
/// A change is recommended when it is expected to gain this share of the yardstick.
pub const LEAST_GAIN: f64 = 0.005;
/// A gain is firm when the low end of its range is this share of the yardstick.
pub const FIRM_GAIN: f64 = 0.01;

/// Whether to publish the plans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Keep today's prices: there are too few customers to tell.
    TooFewCustomers,
    /// Keep today's prices: the held-out gain is too small.
    NoGain,
    /// Publish them, though the low end of the range shows too small a gain.
    Tentative,
    /// Publish them.
    Firm,
}
