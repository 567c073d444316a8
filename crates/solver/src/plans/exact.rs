//! The best K plans where they can be proved best: hard caps in place of list prices, and two-part
//! tariffs. The paper's menu has an item for every type, and this is its finite counterpart.
//!
//! Plans split the sorted types into runs. Each type that could be a cutoff is a point: a *width*,
//! which measures the buyers from it on, and a *revenue*, which they would bring at its price. The
//! best cutoffs are corners of those points' concave hull. The run between two corners earns
//! width·gain(slope) along their chord, and the gain is convex, which gives the Monge property that
//! the optimal partition needs.

use super::design::Design;
use super::tail_table::TailTable;
use super::{Format, ListPrices};
use crate::numeric::{Step, best_partitions, concave_hull, position_of_largest, sorted_distinct};
use crate::{Interrupt, Market, Result};

/// Grid steps to each side of a cutoff in one round of polishing.
const WINDOW: i32 = 8;
/// How much finer each round of polishing is than the last.
const ZOOM: f64 = 4.0;
/// Tabled types can all but coincide, so their spacing is taken over this many to each side.
const SPACING_SPAN: usize = 3;

/// A problem that the partition solves. S is the share of buyers from a type on.
#[derive(Clone, Copy, Debug)]
pub(super) enum ExactMethod<'a> {
    /// The width is S and the revenue θ·S. A run's slope v is its mean virtual type. It gets the
    /// efficient quality for v, and gains max over Q of v·Q − C(Q).
    Caps(&'a Market),
    /// With τ ∝ θ^ε a type's bill at list prices, the width is the total τ from the cutoff on and
    /// the revenue is τ·S. A run of slope v is best charged ε/(v + ε − 1) times cost.
    TwoPart {
        market: &'a Market,
        /// ε.
        elasticity: f64,
        list_prices: ListPrices,
    },
}

/// A possible cutoff, as a point of the curve whose hull is taken.
#[derive(Clone, Copy)]
struct Corner {
    cutoff: f64,
    width: f64,
    revenue: f64,
}

impl Corner {
    const PAST_ALL_BUYERS: Self = Self {
        cutoff: f64::INFINITY,
        width: 0.0,
        revenue: 0.0,
    };

    fn slope_to(&self, higher: &Self) -> f64 {
        (self.revenue - higher.revenue) / (self.width - higher.width)
    }
}

impl<'a> ExactMethod<'a> {
    /// The method for plans of this kind, if there is one.
    pub(super) fn of(market: &'a Market, format: Format, list_prices: ListPrices) -> Option<Self> {
        match (format, list_prices, market.lineup().single_power()) {
            (Format::MaxSpend, ListPrices::Replace, _) => Some(Self::Caps(market)),
            (Format::TwoPart, _, Some(cost)) => Some(Self::TwoPart {
                market,
                elasticity: cost.elasticity(),
                list_prices,
            }),
            _ => None,
        }
    }

    /// Whether `table` has the moments that the method needs.
    pub(super) fn can_use(&self, table: &TailTable) -> bool {
        self.power()
            .is_none_or(|power| !table.moments(power).is_empty())
    }

    /// For each count from 1 to `most`, the best designs whose cutoffs are types of `table`.
    pub(super) fn solve(
        &self,
        table: &TailTable,
        most: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<Vec<Design>>> {
        let corners = self.paying_corners(table);
        let partitions = best_partitions(
            corners.len() - 1,
            most,
            |from, to| self.run_profit(&corners[from], &corners[to]),
            interrupt,
        )?;
        Ok(partitions
            .iter()
            .map(|starts| self.designs(&corners, starts))
            .collect())
    }

    /// Frees the cutoffs of continuous buyers from the grid, by solving again on ever finer grids
    /// around them.
    pub(super) fn polish(
        &self,
        table: &TailTable,
        mut designs: Vec<Design>,
        rounds: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<Design>> {
        if table.is_discrete() || designs.is_empty() {
            return Ok(designs);
        }
        let (Self::Caps(market) | Self::TwoPart { market, .. }) = *self;
        let count = designs.len();
        let mut zoom = 1.0;
        for _ in 0..rounds {
            zoom *= ZOOM;
            let types = types_around(&designs, table, zoom).into();
            let finer = TailTable::at(market.buyers(), types, self.power().as_slice(), interrupt)?;
            let mut by_count = self.solve(&finer, count, interrupt)?;
            designs = by_count.pop().unwrap_or_default();
        }
        Ok(designs)
    }

    /// The power of θ whose moment is the width, where that is not simply the share.
    fn power(&self) -> Option<f64> {
        match *self {
            Self::Caps(_) => None,
            Self::TwoPart { elasticity, .. } => Some(elasticity),
        }
    }

    /// The hull's corners, from the first whose run is worth a plan up to the one past all buyers.
    fn paying_corners(&self, table: &TailTable) -> Vec<Corner> {
        let hull = concave_hull(self.first_candidate(table)..table.cutoffs().len(), |i| {
            let (lower, higher) = (self.corner(table, i), self.corner(table, i + 1));
            Step {
                run: lower.width - higher.width,
                rise: lower.revenue - higher.revenue,
            }
        });
        hull.iter()
            .skip_while(|edge| edge.slope().is_none_or(|slope| self.gain(slope) <= 0.0))
            .map(|edge| self.corner(table, edge.start))
            .chain([Corner::PAST_ALL_BUYERS])
            .collect()
    }

    /// No cutoff before this position pays. Below the peak of revenue, caps have a negative slope.
    fn first_candidate(&self, table: &TailTable) -> usize {
        match self {
            Self::Caps(_) => {
                let cutoffs = table.cutoffs().iter().zip(table.shares.iter());
                position_of_largest(cutoffs.map(|(cutoff, share)| share * cutoff))
            }
            Self::TwoPart { .. } => 0,
        }
    }

    #[inline]
    fn corner(&self, table: &TailTable, position: usize) -> Corner {
        let Some(&cutoff) = table.cutoffs().get(position) else {
            return Corner::PAST_ALL_BUYERS;
        };
        let share = table.shares[position];
        let (width, price) = match self.power() {
            None => (share, cutoff),
            Some(power) => (table.moments(power)[position], table.scaled(cutoff, power)),
        };
        Corner {
            cutoff,
            width,
            revenue: share * price,
        }
    }

    /// One design for each run, given the corners that the runs start at.
    fn designs(&self, corners: &[Corner], starts: &[usize]) -> Vec<Design> {
        let mut designs = Vec::with_capacity(starts.len());
        for (i, &start) in starts.iter().enumerate() {
            let end = starts.get(i + 1).copied().unwrap_or(corners.len() - 1);
            designs.push(Design {
                cutoff: corners[start].cutoff,
                size: self.size(corners[start].slope_to(&corners[end])),
            });
        }
        designs
    }

    fn run_profit(&self, from: &Corner, to: &Corner) -> f64 {
        (from.width - to.width) * self.gain(from.slope_to(to))
    }

    /// What a run of this slope earns per unit of width, over what its buyers bring without a plan.
    fn gain(&self, slope: f64) -> f64 {
        match *self {
            Self::Caps(market) => market.lineup().supply(slope).surplus,
            Self::TwoPart {
                market,
                elasticity,
                list_prices,
            } => {
                // In units of the most that any run earns, so a large elasticity cannot overflow.
                let excess = elasticity - 1.0;
                let on_plan = ((slope + excess) / elasticity).max(0.0).powf(elasticity);
                if list_prices == ListPrices::Replace {
                    return on_plan;
                }
                // Beside list prices, only a discount finds buyers.
                if !(0.0..1.0).contains(&self.size(slope)) {
                    return 0.0;
                }
                let cost_share = market.list_markup().recip();
                let on_list = cost_share.powf(excess) * (slope + excess * (1.0 - cost_share));
                (on_plan - on_list).max(0.0)
            }
        }
    }

    /// The best [`Design::size`] for a run of this slope.
    fn size(&self, slope: f64) -> f64 {
        match *self {
            Self::Caps(market) => market.lineup().supply(slope).cost * market.list_markup(),
            Self::TwoPart {
                market, elasticity, ..
            } => elasticity / (slope + elasticity - 1.0) / market.list_markup(),
        }
    }
}

/// Rising types around each design's cutoff, `zoom` times closer together than those of `table`.
fn types_around(designs: &[Design], table: &TailTable, zoom: f64) -> Vec<f64> {
    let tabled = table.cutoffs();
    let last = tabled.len() - 1;
    let mut types = Vec::new();
    for design in designs {
        let i = table.cutoff_position(design.cutoff);
        let span = tabled[last.min(i + SPACING_SPAN)] - tabled[i.saturating_sub(SPACING_SPAN)];
        let step = span / SPACING_SPAN as f64 / zoom;
        for k in -WINDOW..=WINDOW {
            let theta = design.cutoff + step * f64::from(k);
            types.push(theta.clamp(tabled[0], tabled[last]));
        }
        // The best cutoff may be a kink of the distribution, and those are tabled.
        types.push(tabled[i]);
    }
    sorted_distinct(types)
}
