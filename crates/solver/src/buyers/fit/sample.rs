//! A sample of log amounts, grouped so that fitting costs the same at any size. Every amount, width
//! and range here is in logs.

/// Bins across the range of the sample that matters.
const BINS: u32 = 110;
/// The range is this much of a bin short of a whole number, which keeps its ends clear of an edge.
const BIN_SHORTFALL: f64 = 0.3;
/// Further bins below the range.
const BINS_BELOW: u32 = 6;

/// The range covers this share of the amounts, from the top.
const COVERED_SHARE: f64 = 0.97;
/// Amounts this far below the mean bring no money, and the range stops short of them.
const NEGLIGIBLE: f64 = 9.0;
/// The range of a sample of equal amounts.
const NARROWEST_RANGE: f64 = 0.05;
/// Amounts more than this many ranges below the highest are raised to there, so that a few tiny
/// ones cannot set the spread.
const LOWEST_IN_RANGES: f64 = 2.0;
/// The least spread, in bins.
const NARROWEST_SPREAD: f64 = 4.0;

/// How far the edges go on above the largest amount.
const HEADROOM: f64 = 9.0;
/// Up there each bin is wider than the last by this factor, up to a limit.
const WIDENING: f64 = 1.08;
const WIDEST_BIN: f64 = 0.2;

/// The amounts in one bin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group {
    pub(super) mean: f64,
    pub(super) count: f64,
    pub(super) lower_edge: f64,
}

/// The sum of `figure` over every member of `groups`, each taken at its group's mean.
pub(super) fn sum_over(groups: &[Group], figure: impl Fn(f64) -> f64) -> f64 {
    groups
        .iter()
        .map(|group| group.count * figure(group.mean))
        .sum()
}

/// Equal bins, numbered from the top down.
#[derive(Clone, Copy)]
struct Bins {
    top: f64,
    width: f64,
    /// Lower amounts count as this one.
    lowest: f64,
}

impl Bins {
    fn covering(ln_amounts: &[f64]) -> Self {
        let count = ln_amounts.len() as f64;
        let highest = ln_amounts[0];
        let relative_total: f64 = ln_amounts.iter().map(|y| (y - highest).exp()).sum();
        let ln_mean = highest + (relative_total / count).ln();
        let bottom = ln_amounts[(COVERED_SHARE * count) as usize].max(ln_mean - NEGLIGIBLE);
        let range = (highest - bottom).max(NARROWEST_RANGE);
        let width = range / (f64::from(BINS) - BIN_SHORTFALL);
        Self {
            top: highest + 0.5 * width,
            width,
            lowest: highest - LOWEST_IN_RANGES * range,
        }
    }

    fn number_of(&self, ln_amount: f64) -> f64 {
        ((self.top - ln_amount.max(self.lowest)) / self.width).floor()
    }

    fn group(&self, members: &[f64]) -> Group {
        let count = members.len() as f64;
        Group {
            mean: members.iter().map(|y| y.max(self.lowest)).sum::<f64>() / count,
            count,
            lower_edge: self.top - (self.number_of(members[0]) + 1.0) * self.width,
        }
    }
}

pub(super) struct Sample {
    /// From the largest amounts down.
    pub(super) groups: Vec<Group>,
    pub(super) count: f64,
    pub(super) highest: f64,
    pub(super) mean: f64,
    /// The standard deviation, kept above 0 for equal amounts.
    pub(super) spread: f64,
    bins: Bins,
}

impl Sample {
    /// `ln_amounts` are finite, falling and not empty.
    pub(super) fn new(ln_amounts: &[f64]) -> Self {
        let bins = Bins::covering(ln_amounts);
        let groups: Vec<Group> = ln_amounts
            .chunk_by(|&a, &b| bins.number_of(a) == bins.number_of(b))
            .map(|members| bins.group(members))
            .collect();
        let count = ln_amounts.len() as f64;
        let mean = sum_over(&groups, |y| y) / count;
        let variance = sum_over(&groups, |y| (y - mean).powi(2)) / count;
        Self {
            groups,
            count,
            highest: ln_amounts[0],
            mean,
            spread: variance.sqrt().max(NARROWEST_SPREAD * bins.width),
            bins,
        }
    }

    pub(super) fn bin_width(&self) -> f64 {
        self.bins.width
    }

    /// The log amount with `share` of the sample above it.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        let mut above = 0.0;
        for group in &self.groups {
            above += group.count;
            if above >= share * self.count {
                return group.mean;
            }
        }
        self.mean
    }

    /// The fewest top groups that hold `share` of the sample.
    pub(super) fn top_groups(&self, share: f64) -> &[Group] {
        let lowest = self.quantile(share);
        let count = self.groups.partition_point(|group| group.mean >= lowest);
        &self.groups[..count.max(1)]
    }

    /// Rising edges: the sample's own bins, then ever wider ones for the amounts that it has not
    /// seen.
    pub(super) fn edges(&self) -> Vec<f64> {
        let Bins { top, mut width, .. } = self.bins;
        let mut edges: Vec<f64> = (0..=BINS + BINS_BELOW)
            .rev()
            .map(|i| top - f64::from(i) * width)
            .collect();
        let widest = width.max(WIDEST_BIN);
        let mut edge = top;
        while edge < top + HEADROOM {
            edge += width;
            edges.push(edge);
            width = (width * WIDENING).min(widest);
        }
        edges
    }
}
