//! The ranges of types that the leader could serve at a profit.

use std::ops::Range;

use super::slices::Slice;
use crate::mechanism::fringe::rivals::Rivals;

/// Neighbouring slices, for all of whose types the leader's model is the efficient one.
pub(super) struct Reach<'a> {
    pub(super) slices: &'a [Slice],
    /// The slices that the leader undercuts, all of which are served. If there are none, it marks
    /// where they would be.
    pub(super) core: Range<usize>,
}

impl<'a> Reach<'a> {
    pub(super) fn all(rivals: Rivals, slices: &'a [Slice]) -> Vec<Self> {
        let troughs = troughs(rivals);
        slices
            .split(|slice| {
                let holds_trough = |trough| (slice.from..=slice.to).contains(trough);
                !rivals.leader_is_efficient(slice.theta) || troughs.iter().any(holds_trough)
            })
            .filter_map(|slices| Self::new(rivals, slices))
            .collect()
    }

    /// Leaves out the empty slices at both ends; `None` if all are empty.
    fn new(rivals: Rivals, slices: &'a [Slice]) -> Option<Self> {
        let slices = &slices[inhabited(slices, 0..slices.len())?];
        let outside_core = |slice: &&Slice| !rivals.undercuts(slice.theta);
        let below = slices.iter().take_while(outside_core);
        let start = below
            .take_while(|slice| advantage_is_growing(rivals, slice.theta))
            .count();
        let above = slices[start..]
            .iter()
            .rev()
            .take_while(outside_core)
            .count();
        Some(Self {
            slices,
            core: start..slices.len() - above,
        })
    }
}

/// `range` from its first slice with any buyers to its last.
pub(super) fn inhabited(slices: &[Slice], mut range: Range<usize>) -> Option<Range<usize>> {
    let first = range.find(|&i| slices[i].mass > 0.0)?;
    let last = range.rfind(|&i| slices[i].mass > 0.0).unwrap_or(first);
    Some(first..last + 1)
}

/// Each model's surplus grows with the type at the rate of its efficient quality.
fn advantage_is_growing(rivals: Rivals, theta: f64) -> bool {
    rivals.leader.ln_quality_at(theta) > rivals.ln_deterrence(theta)
}

/// Types outside every reach, with at least one between any two reaches, however near they are.
///
/// The leader's advantage is least where both models have the same efficient quality.
fn troughs(rivals: Rivals) -> Vec<f64> {
    let mut troughs = Vec::new();
    for own in rivals.leader.costs() {
        for rival in rivals.fringe.costs() {
            // The log of an efficient quality is linear in ln θ, with the slope ε − 1.
            let lead_at_one = own.ln_quality_at(0.0) - rival.ln_quality_at(0.0);
            troughs.push((lead_at_one / (rival.elasticity() - own.elasticity())).exp());
        }
    }
    troughs.retain(|&theta| theta.is_normal() && !rivals.leader_is_efficient(theta));
    troughs
}
