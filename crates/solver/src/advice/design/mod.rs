//! The robust design: the line-up with the best mean gain over the worlds, among those whose worst
//! world loses no more than is allowed.
//!
//! The search scores line-ups on a small blurred sample, so that it is quick and cannot tailor a
//! plan to one customer's past. A line-up must also keep the limits on today's customers as they
//! are, which a second sample stands for. The best one is then simulated on all of them. If it
//! breaks a limit there, that limit is tightened by as much, and the search goes on.

mod beside_list;
mod dials;
mod sample;
mod scoring;
mod search;
mod subscriptions;
mod targets;

use self::beside_list::BesideList;
use self::dials::Shape;
pub(super) use self::sample::drifted;
use self::scoring::Scorer;
use self::search::Search;
use self::subscriptions::Subscriptions;
use self::targets::{Measures, Targets};
use super::RobustRequest;
use crate::behaviour::{Impact, LineUp, Panel, Pricing, Seller, Worlds};
use crate::plans::{Limits, Plan};
use crate::{Interrupt, Result};

/// How often the limits are tightened before plans are dropped instead.
const MOST_REPAIRS: usize = 4;
/// With few customers the gains are bumpy and there is time to spare, so the effort falls from the
/// most to the least as customers grow.
const EFFORT_TIMES_CUSTOMERS: usize = 250_000;
const LEAST_EFFORT: usize = 50;
const MOST_EFFORT: usize = 150;
/// Subscriptions have more dials, which interact, and depend less on a few large customers.
const SUBSCRIPTION_EFFORT: Effort = Effort {
    trials_per_slot: 250,
    sample_cells: 2400,
};
/// More new plans than this add nothing that a search could find, and slow it down.
const MOST_NEW_PLANS: usize = 6;

/// The customers that a design may look at.
#[derive(Clone, Copy)]
pub(super) struct KnownMonths<'a> {
    /// The months that the worlds run on.
    pub(super) simulated: &'a Panel,
    /// The months that say who is worse off. They differ where months had to be assumed.
    pub(super) observed: &'a Panel,
}

impl KnownMonths<'_> {
    fn are_months_real(&self) -> bool {
        self.simulated.months() == self.observed.months()
    }
}

/// How hard to search. It is the same for the plans that are published and for every check of them.
#[derive(Clone, Copy)]
struct Effort {
    /// How many line-ups to score for each plan that may be added or changed.
    trials_per_slot: usize,
    /// The customers times months of the blurred sample.
    sample_cells: usize,
}

impl Effort {
    fn on_list_prices(customers: usize) -> Self {
        let effort = (EFFORT_TIMES_CUSTOMERS / customers).clamp(LEAST_EFFORT, MOST_EFFORT);
        Self {
            trials_per_slot: effort,
            sample_cells: 40 * effort,
        }
    }
}

/// A line-up that meets every limit on the real customers.
#[derive(Clone, Debug)]
pub(super) struct Design {
    /// Today's plans or the existing ones first, and then the new ones by rising fee.
    pub(super) line_up: LineUp,
    /// Its mean gain on the blurred sample, in money a month.
    pub(super) blurred_gain: f64,
    /// On the real customers.
    impact: Impact,
}

/// `None` if no change within the limits gains. `known` is all or part of the `seller`'s.
pub(super) fn best(
    known: KnownMonths,
    seller: &Seller,
    request: &RobustRequest,
    interrupt: &Interrupt,
) -> Result<Option<Design>> {
    if known.simulated.takings(0).turnover() <= 0.0 {
        return Ok(None);
    }
    if seller.pricing().plans().is_empty() {
        let shape = BesideList::new(known.simulated, request);
        let effort = Effort::on_list_prices(seller.simulated().len());
        best_of_shape(&shape, effort, known, request, interrupt)
    } else {
        let shape = Subscriptions::new(known.observed, seller.pricing(), request);
        best_of_shape(&shape, SUBSCRIPTION_EFFORT, known, request, interrupt)
    }
}

/// The same for a seller on list prices, with the least effort. It serves to value a price test.
pub(super) fn roughly_best(
    known: KnownMonths,
    request: &RobustRequest,
    interrupt: &Interrupt,
) -> Result<Option<Design>> {
    let shape = BesideList::new(known.simulated, request);
    let effort = Effort::on_list_prices(usize::MAX);
    best_of_shape(&shape, effort, known, request, interrupt)
}

/// The mean gain of a design, or of none, in `worlds`, on a finer blurred sample than a rough
/// search has seen.
pub(super) fn blurred_gain(panel: &Panel, design: Option<&Design>, worlds: &Worlds) -> f64 {
    let known = KnownMonths {
        simulated: panel,
        observed: panel,
    };
    design.map_or(0.0, |design| {
        let scorer = Scorer::new(known, Effort::on_list_prices(1).sample_cells, worlds);
        scorer.blurred_gains(&design.line_up).mean
    })
}

fn best_of_shape(
    shape: &impl Shape,
    effort: Effort,
    known: KnownMonths,
    request: &RobustRequest,
    interrupt: &Interrupt,
) -> Result<Option<Design>> {
    let scorer = Scorer::new(known, effort.sample_cells, &request.worlds);
    let wanted = Targets::new(known, request, interrupt)?;
    let mut search = Search::new(
        shape,
        &scorer,
        wanted.clone(),
        effort.trials_per_slot,
        interrupt,
    );
    let mut found = search.explore()?;

    let mut repairs = 0;
    while let Some(setting) = found {
        let Some(line_up) = shape.line_up(&setting) else {
            break;
        };
        let impact =
            (known.simulated).impact(known.observed, &line_up, &request.worlds, interrupt)?;
        let on_all = Measures::of(&line_up, shape.kept_plans(), &impact, known.observed);
        if wanted.shortfall(&on_all) == 0.0 {
            let design = Design {
                blurred_gain: scorer.blurred_gains(&line_up).mean,
                line_up,
                impact,
            };
            return Ok((on_all.gains.mean > wanted.gain_to_beat).then_some(design));
        }

        repairs += 1;
        found = if repairs <= MOST_REPAIRS {
            let on_sample = scorer.measure(&line_up, shape.kept_plans());
            search.targets.tighten(&wanted, &on_all, &on_sample);
            search.refine(&setting)?
        } else {
            let last = setting.slots.iter().rposition(Option::is_some);
            last.map(|last| setting.without(last))
        };
    }
    Ok(None)
}

impl Design {
    /// The plans with their names, and their impact. Today's plans keep their order, and the rest
    /// are by rising fee.
    pub(super) fn published(self, today: &Pricing, limits: &Limits) -> Result<(Pricing, Impact)> {
        let kept = today.plans().iter().chain(&limits.existing_plans);
        let kept: Vec<&str> = kept.map(Plan::name).collect();
        let new_names = (1..)
            .map(|number| match today.plans() {
                [] => format!("Plan {number}"),
                _ => format!("New plan {number}"),
            })
            .filter(|name| !kept.contains(&name.as_str()));
        let names = kept.iter().map(|&name| name.to_owned()).chain(new_names);
        let plans: Vec<Plan> = (self.line_up.plans().iter().zip(names))
            .map(|(&terms, name)| Plan { name, terms })
            .collect();

        let mut order: Vec<usize> = (0..plans.len()).collect();
        order[today.plans().len()..].sort_by(|&a, &b| plans[a].fee().total_cmp(&plans[b].fee()));
        let plans = order.iter().map(|&plan| plans[plan].clone()).collect();
        let pricing = Pricing::new(plans, self.line_up.list_prices())?;
        Ok((pricing, self.impact.with_plans_in(&order)))
    }
}
