//! Who gets the tested price.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::subject::Past;

/// Neighbours in size are matched within this many bands of steadiness.
const BANDS: f64 = 4.0;
/// The largest customers are matched by size alone, since they decide each arm's total.
const LARGEST: usize = 10;

/// Whether each customer is tested. Every one has the chance `share`, and any run of similar
/// customers has that share of tested ones to within one. For a half, this pairs them and tosses a
/// coin. It is Deville and Tillé's ordered pivotal method.
pub(super) fn assign(pasts: &[Past], share: f64, seed: u64) -> Vec<bool> {
    let mut order: Vec<usize> = (0..pasts.len()).collect();
    order.sort_by(|&a, &b| pasts[b].size.total_cmp(&pasts[a].size));
    order[LARGEST.min(pasts.len())..].sort_by_key(|&at| (BANDS * pasts[at].steadiness) as usize);

    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut is_tested = vec![false; pasts.len()];
    // One customer at a time is undecided, and holds what is left of the chances so far.
    let (mut undecided, mut chance) = (0, 0.0);
    for next in order {
        let together = chance + share;
        if together < 1.0 {
            if rng.random::<f64>() * together < share {
                undecided = next;
            }
            chance = together;
        } else {
            if rng.random::<f64>() * (2.0 - together) < 1.0 - share {
                is_tested[undecided] = true;
                undecided = next;
            } else {
                is_tested[next] = true;
            }
            chance = together - 1.0;
        }
    }
    if !pasts.is_empty() && rng.random::<f64>() < chance {
        is_tested[undecided] = true;
    }
    is_tested
}
