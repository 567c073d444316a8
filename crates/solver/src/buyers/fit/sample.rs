//! A sample of log amounts, grouped so that fitting costs the same at any size.

/// Bins across the part of the sample that matters.
const BINS: f64 = 110.0;
/// Amounts this far below the mean, in logs, bring no money, and get no bins of their own.
const NEGLIGIBLE: f64 = 9.0;
/// How far the edges go on above the largest amount, in logs.
const HEADROOM: f64 = 9.0;

/// The amounts in one bin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group {
    /// Their mean log amount.
    pub(super) at: f64,
    pub(super) count: f64,
    /// The bin's lower edge.
    pub(super) floor: f64,
}

pub(super) struct Sample {
    /// From the largest amounts down.
    pub(super) groups: Vec<Group>,
    pub(super) count: f64,
    pub(super) mean: f64,
    /// The standard deviation, kept above 0 for equal amounts.
    pub(super) spread: f64,
    pub(super) bin_width: f64,
    /// The upper edge of the highest bin.
    top: f64,
}

impl Sample {
    /// `ln_amounts` are finite, falling and not empty.
    pub(super) fn new(ln_amounts: &[f64]) -> Self {
        let (count, highest) = (ln_amounts.len() as f64, ln_amounts[0]);
        let ln_mean =
            highest + (ln_amounts.iter().map(|y| (y - highest).exp()).sum::<f64>() / count).ln();
        let range =
            (highest - ln_amounts[(0.97 * count) as usize].max(ln_mean - NEGLIGIBLE)).max(0.05);
        // A width that is no round fraction of the range keeps both of its ends clear of an edge.
        let bin_width = range / (BINS - 0.3);
        let top = highest + 0.5 * bin_width;

        let held = |y: &f64| y.max(highest - 2.0 * range);
        let bin = |y: &f64| ((top - held(y)) / bin_width).floor();
        let group = |members: &[f64]| Group {
            at: members.iter().map(held).sum::<f64>() / members.len() as f64,
            count: members.len() as f64,
            floor: top - (bin(&members[0]) + 1.0) * bin_width,
        };
        let groups: Vec<Group> = ln_amounts
            .chunk_by(|a, b| bin(a) == bin(b))
            .map(group)
            .collect();
        let mean = groups
            .iter()
            .map(|group| group.count * group.at)
            .sum::<f64>()
            / count;
        let variance = groups
            .iter()
            .map(|group| group.count * (group.at - mean).powi(2))
            .sum::<f64>()
            / count;
        Self {
            groups,
            count,
            mean,
            spread: variance.sqrt().max(4.0 * bin_width),
            bin_width,
            top,
        }
    }

    /// The log amount with `share` of the sample above it.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        let mut above = 0.0;
        let reaches = |group: &&Group| {
            above += group.count;
            above >= share * self.count
        };
        self.groups
            .iter()
            .find(reaches)
            .map_or(self.mean, |group| group.at)
    }

    /// Rising edges: the sample's own bins, then ever wider ones for the amounts that it has not seen.
    pub(super) fn edges(&self) -> Vec<f64> {
        let mut edges: Vec<f64> = (0..=BINS as u32 + 6)
            .rev()
            .map(|i| self.top - f64::from(i) * self.bin_width)
            .collect();
        let (mut edge, mut width) = (self.top, self.bin_width);
        while edge < self.top + HEADROOM {
            edge += width;
            edges.push(edge);
            width = (width * 1.08).min(self.bin_width.max(0.2));
        }
        edges
    }
}
