//! A table's figures as they are written, by which a row of totals is known.

use crate::class::PerClass;
use crate::row::Row;

/// A row's tokens, money and requests, or the sums of those of several rows.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Sums {
    tokens: PerClass<f64>,
    amount: f64,
    requests: f64,
}

impl Sums {
    #[inline]
    pub(super) fn of(row: &Row) -> Self {
        Self {
            tokens: row.tokens,
            amount: row.amount.unwrap_or(0.0),
            requests: row.requests.unwrap_or(0.0),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, other: Self) {
        self.tokens.add(&other.tokens);
        self.amount += other.amount;
        self.requests += other.requests;
    }

    fn figures(&self) -> impl Iterator<Item = f64> {
        self.tokens
            .values()
            .copied()
            .chain([self.amount, self.requests])
    }

    /// Whether it has figures, and `test` holds between each of them and its match in `rest`.
    fn each(self, rest: Self, test: impl Fn(f64, f64) -> bool) -> bool {
        let mut pairs = self.figures().zip(rest.figures());
        self != Self::default() && pairs.all(|(own, rest)| own == 0.0 || test(own, rest))
    }

    pub(super) fn equals(self, rest: Self, tolerance: f64) -> bool {
        self.each(rest, |own, rest| {
            (own - rest).abs() <= tolerance * rest.abs()
        })
    }

    pub(super) fn reaches_half_of(self, rest: Self) -> bool {
        self.each(rest, |own, rest| own >= rest / 2.0)
    }
}
