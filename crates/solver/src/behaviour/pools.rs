//! Changes in profit by customer and world, in a size that does not grow with the customers.

/// The largest customers have a pool each.
const SINGLES: usize = 300;
/// The others share this many pools.
const SHARED: usize = 200;

/// One large customer, or many small ones. Money is a month's mean.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pool {
    /// Today's revenue plus cost.
    pub(crate) turnover: f64,
    /// The change in profit in each world.
    pub(crate) changes: Vec<f64>,
}

/// Enough of each customer's figures to see what another draw of customers could bring.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pools {
    pools: Vec<Pool>,
}

impl Pools {
    pub(crate) fn new(customers: usize, worlds: usize) -> Self {
        let empty = Pool {
            turnover: 0.0,
            changes: vec![0.0; worlds],
        };
        Self {
            pools: vec![empty; customers.min(SINGLES + SHARED)],
        }
    }

    /// The pool of the customer at `rank`, counted from the largest.
    pub(crate) fn of(&mut self, rank: usize) -> &mut Pool {
        if rank < self.pools.len() {
            return &mut self.pools[rank];
        }
        // Dealing the sorted customers out in turn would make the pools alike, and hide their
        // variance.
        let scrambled = (rank as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let scrambled = (scrambled ^ (scrambled >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        &mut self.pools[SINGLES + (scrambled >> 33) as usize % SHARED]
    }

    pub(crate) fn all(&self) -> &[Pool] {
        &self.pools
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        for (sum, part) in self.pools.iter_mut().zip(&other.pools) {
            sum.turnover += part.turnover;
            for (sum, change) in sum.changes.iter_mut().zip(&part.changes) {
                *sum += change;
            }
        }
    }

    pub(crate) fn turnover(&self) -> f64 {
        self.pools.iter().map(|pool| pool.turnover).sum()
    }

    /// The change in profit in each world, with each pool counted as often as its weight says.
    pub(crate) fn weighted_changes(&self, weights: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.pools.first().map_or(0, |pool| pool.changes.len())];
        for (pool, weight) in self.pools.iter().zip(weights) {
            for (sum, change) in sums.iter_mut().zip(&pool.changes) {
                *sum += weight * change;
            }
        }
        sums
    }

    pub(crate) fn changes(&self) -> Vec<f64> {
        self.weighted_changes(std::iter::repeat(1.0))
    }
}
