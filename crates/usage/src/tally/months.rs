//! One customer's buckets as months of the calendar.

use super::buckets::{Cell, Figures, PlanMark};
use super::cadence::{MonthMap, Share};
use crate::class::whole;
use crate::error::option;
use crate::{Customer, ModelMonthUse, MonthUse};

/// With more of the list value undated than this, months would be mostly guesswork.
const MOST_UNDATED: f64 = 0.2;

/// A cell, or a share of one, in a month.
#[derive(Clone, Copy)]
struct Part {
    month: usize,
    /// The model's place in the report.
    model: usize,
    figures: Figures,
    plan: PlanMark,
}

/// Fills in each customer's `by_month` and `by_model`.
pub(super) struct MonthWriter<'a> {
    pub(super) map: &'a MonthMap,
    /// Each model's place in the report, by its number.
    pub(super) model_places: &'a [usize],
    /// Each plan's place in the report, by its number.
    pub(super) plan_places: &'a [usize],
}

/// Drops the calendar if too much usage is outside it, or spreading that would make more than
/// `most_cells`, and otherwise warns of what is. `cells` are grouped by customer.
pub(super) fn allow_for_undated(mut map: MonthMap, cells: &[Cell], most_cells: usize) -> MonthMap {
    let (mut undated, mut all) = (0.0, 0.0);
    for cell in cells {
        all += cell.figures.list_value.abs();
        if map.shares(cell.key.bucket).is_none() {
            undated += cell.figures.list_value.abs();
        }
    }
    if map.calendar.is_empty() {
        return map;
    }
    if cells_from_spreading(&map, cells) > most_cells {
        return MonthMap::without_calendar(format!(
            "Too many customers have rows with no usable date to spread them over {} months, so \
             there are no figures by month. Give every row a date, or check {}.",
            map.calendar.len(),
            option("date_column")
        ));
    }
    if undated == 0.0 {
        return map;
    }
    if undated > MOST_UNDATED * all {
        return MonthMap::without_calendar(format!(
            "Rows with no usable date hold {:.0}% of the usage, so there are no figures by \
             month. Give every row a date, or check {}.",
            100.0 * undated / all,
            option("date_column")
        ));
    }
    map.warnings.push(format!(
        "Usage of {undated:.2} has no usable date, and was spread evenly over its customers' \
         months."
    ));
    map
}

/// An undated cell goes to each of its customer's months, or to all months if it has none.
fn cells_from_spreading(map: &MonthMap, cells: &[Cell]) -> usize {
    let all_months = map.calendar.len();
    let mut made = 0;
    for own in cells.chunk_by(|a, b| a.key.account == b.key.account) {
        let (mut undated, mut months) = (0, 0);
        for cell in own {
            match map.shares(cell.key.bucket) {
                Some(shares) => months += shares.len(),
                None => undated += 1,
            }
        }
        made += undated
            * if months == 0 {
                all_months
            } else {
                months.min(all_months)
            };
    }
    made
}

impl MonthWriter<'_> {
    /// `cells` are all the customer's, whose totals are already in place.
    pub(super) fn write(&self, customer: &mut Customer, cells: &[Cell]) {
        let parts = self.parts(cells);
        let has_cost = customer.cost.is_some();
        let months = || parts.chunk_by(|a, b| a.month == b.month);
        customer.by_month = Vec::with_capacity(months().count());
        for month in months() {
            customer.by_month.push(self.month_use(month, has_cost));
        }
        customer.by_model = (parts.iter())
            .map(|part| ModelMonthUse {
                month: part.month,
                model: part.model,
                list_value: part.figures.list_value,
                cost: has_cost.then_some(part.figures.cost),
                tokens: whole(part.figures.tokens),
            })
            .collect();
        if parts.iter().any(|part| part.figures.list_value < 0.0) {
            carry_credits(&mut customer.by_month);
            fit_models_to_months(&mut customer.by_model, &customer.by_month);
        }
        // A sum in another order may differ in its last bit.
        if let [only] = &mut customer.by_month[..] {
            only.list_value = customer.list_value;
            only.cost = customer.cost;
            only.requests = customer.requests;
        }
    }

    /// One part for each month and model, in that order.
    fn parts(&self, cells: &[Cell]) -> Vec<Part> {
        let mut parts = Vec::with_capacity(cells.len());
        let mut undated = Vec::new();
        for cell in cells {
            match self.map.shares(cell.key.bucket) {
                Some(shares) => self.share_out(cell, shares, &mut parts),
                None => undated.push(cell),
            }
        }
        if !undated.is_empty() {
            let shares = self.even_shares(&parts);
            for cell in undated {
                self.share_out(cell, &shares, &mut parts);
            }
        }
        parts.sort_by_key(|part| (part.month, part.model));
        parts.dedup_by(|later, first| {
            let same = (later.month, later.model) == (first.month, first.model);
            if same {
                first.figures.add(later.figures);
                first.plan = first.plan.max(later.plan);
            }
            same
        });
        parts
    }

    fn share_out(&self, cell: &Cell, shares: &[Share], parts: &mut Vec<Part>) {
        parts.extend(shares.iter().map(|share| Part {
            month: share.month,
            model: self.model_places[usize::from(cell.key.model)],
            figures: cell.figures.times(share.share),
            plan: cell.plan,
        }));
    }

    /// An even spread over the months of `dated`, or over all months if there are none.
    fn even_shares(&self, dated: &[Part]) -> Vec<Share> {
        let calendar = &self.map.calendar;
        if calendar.is_empty() {
            return vec![Share {
                month: 0,
                share: 1.0,
            }];
        }
        let mut months: Vec<usize> = dated.iter().map(|part| part.month).collect();
        months.sort_unstable();
        months.dedup();
        if months.is_empty() {
            months.extend(0..calendar.len());
        }
        let length: f64 = months.iter().map(|&month| calendar[month].coverage).sum();
        (months.into_iter())
            .map(|month| Share {
                month,
                share: calendar[month].coverage / length,
            })
            .collect()
    }

    fn month_use(&self, parts: &[Part], has_cost: bool) -> MonthUse {
        let (mut sum, mut latest) = (Figures::default(), PlanMark::default());
        for part in parts {
            sum.add(part.figures);
            latest = latest.max(part.plan);
        }
        MonthUse {
            month: parts[0].month,
            list_value: sum.list_value,
            cost: has_cost.then_some(sum.cost),
            tokens: whole(sum.tokens),
            requests: sum.requests,
            plan: latest.plan().map(|plan| self.plan_places[plan]),
        }
    }
}

/// Sets a credit that exceeds its month against the months before it, the nearest first, since
/// it refunds earlier usage. What is still left goes against the months after it.
fn carry_credits(months: &mut [MonthUse]) {
    let left = absorb(0.0, months.iter_mut().rev());
    absorb(left, months.iter_mut());
}

/// Passes a credit, which is negative, through months, and returns what they did not use up.
fn absorb<'a>(mut credit: f64, months: impl Iterator<Item = &'a mut MonthUse>) -> f64 {
    for month in months {
        let balance = month.list_value + credit;
        month.list_value = balance.max(0.0);
        credit = balance.min(0.0);
    }
    credit
}

/// Shares each month's value after credits among its models, by their usage.
fn fit_models_to_months(models: &mut [ModelMonthUse], months: &[MonthUse]) {
    for (models, month) in models.chunk_by_mut(|a, b| a.month == b.month).zip(months) {
        let used: f64 = models.iter().map(|model| model.list_value.max(0.0)).sum();
        for model in models {
            model.list_value = if model.list_value > 0.0 {
                model.list_value / used * month.list_value
            } else {
                0.0
            };
        }
    }
}
