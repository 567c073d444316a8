//! The main job: find the pricing that does best over the worlds, and decide whether to trust it.

use rayon::prelude::*;

use super::design::{self, Design, KnownMonths};
use super::holdout::Holdout;
use super::outlook::{self, Spread, Trials, mean};
use super::{FEWEST_CUSTOMERS, FIRM_GAIN, LEAST_GAIN, Outlook, RobustRequest, Verdict};
use crate::behaviour::{FIRST_SCORED, Impact, Pools, Pricing, Seller, Worlds};
use crate::plans::{Limits, ListPrices};
use crate::{Interrupt, Result};

/// The range also covers this many futures in which customers' sizes have drifted. A large file
/// needs fewer.
const MOST_DRIFTS: usize = 10;
const CUSTOMERS_FOR_DRIFTS: usize = 5000;
/// Among more customers than this, their drifts cancel out.
const TOO_MANY_TO_DRIFT: usize = 50_000;

/// The best pricing found, and the evidence on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RobustAdvice {
    /// Whether to publish it.
    pub verdict: Verdict,
    /// Whatever the verdict; `None` with too few customers, or if no change within the limits
    /// gains even on the file's own customers.
    pub best: Option<Proposal>,
    /// The expected gain of `best` is the mean of these, or the first if that is lower.
    pub checks: Option<Checks>,
    /// How many five-fold splits the outlook was measured on.
    pub splits: usize,
    /// What existing plans change by themselves, in money a month; `None` if there are none. It is
    /// part of the outlook, and no reason to add more.
    pub from_existing_plans: Option<f64>,
    /// What the limits give up, in money a month; `None` without limits.
    pub cost_of_limits: Option<f64>,
}

/// Three measurements of the gain, in money a month for a business of today's size.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checks {
    /// The plans, on the customers and months that they were fitted to. It is too hopeful.
    pub own_customers: f64,
    /// The same search, shown the earlier half of the period and scored on the later. It is fair,
    /// but rests on few months.
    pub later_months: f64,
    /// The same again, scored on other customers than it was shown. It is too gloomy, since most
    /// large customers will still be there.
    pub other_customers: f64,
}

impl Checks {
    fn mean(&self) -> f64 {
        mean(&[self.own_customers, self.later_months, self.other_customers])
    }
}

/// New pricing, and what it will do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Proposal {
    /// The whole new line-up.
    pub pricing: Pricing,
    /// The result to go by.
    pub outlook: Outlook,
    /// Each world on the file's own customers.
    pub impact: Impact,
}

impl Proposal {
    /// Whether even the low end of the range gains 1% of `yardstick`.
    pub fn is_firm(&self, yardstick: f64) -> bool {
        self.outlook.low > 0.0 && self.outlook.low >= FIRM_GAIN * yardstick
    }
}

impl Seller {
    /// Finds the pricing with the best mean gain over the worlds, among those whose worst world
    /// loses no more than is allowed. Its outlook rests on three [`Checks`]. The same input always
    /// gives the same advice.
    ///
    /// # Errors
    ///
    /// If the request is out of range, a figure overflows, or `interrupt` is raised.
    pub fn advise(&self, request: &RobustRequest, interrupt: &Interrupt) -> Result<RobustAdvice> {
        request.validate(self.pricing())?;
        let mut advice = RobustAdvice {
            verdict: Verdict::TooFewCustomers,
            best: None,
            checks: None,
            splits: 0,
            from_existing_plans: self.gain_of_existing_plans(request, interrupt)?,
            cost_of_limits: None,
        };
        if self.active_customers() < FEWEST_CUSTOMERS {
            return Ok(advice);
        }

        advice.verdict = Verdict::NoGain;
        advice.splits = request.splits.unwrap_or(1);
        let holdout = Holdout {
            seller: self,
            request,
            interrupt,
        };
        let ((found, later), others) = rayon::join(
            || {
                rayon::join(
                    || self.design(request, interrupt),
                    || holdout.on_later_months(),
                )
            },
            || holdout.on_other_customers(0),
        );
        let (found, later, others) = (found?, later?, others?);
        advice.cost_of_limits = self.cost_of_limits(request, found.as_ref(), interrupt)?;
        let Some(found) = found else {
            return Ok(advice);
        };

        let (pricing, impact) = found.published(self.pricing(), &request.plans.limits)?;
        let drifts = self.drifts(&pricing, &request.worlds, interrupt)?;
        let (own, later, others) = ([impact.pools.clone()], [later], [others]);
        let today = self.takings();
        let splits = Trials {
            at_hand: &others,
            count: advice.splits,
        };
        let kinds = [
            Trials::all(&own),
            Trials::all(&later),
            splits,
            Trials::all(&drifts),
        ];
        let mut spread = Spread::new(&kinds, today);
        let mut by_split = vec![outlook::mean_change(&others, today)];
        // One at a time, so that memory does not grow with the splits.
        for split in 1..advice.splits {
            let pools = holdout.on_other_customers(split)?;
            spread.add(split, &pools);
            by_split.push(outlook::mean_change(&[pools], today));
        }
        let checks = Checks {
            own_customers: mean(&impact.by_world),
            later_months: outlook::mean_change(&later, today),
            other_customers: mean(&by_split),
        };
        // A search that was shown less can find bolder plans, which are not the ones on offer. So
        // holding out may lower the promise, and never raises it.
        let outlook = if checks.mean() < checks.own_customers {
            spread.around(checks.mean())?
        } else {
            Outlook::around(checks.own_customers, &[&own, &drifts, &drifts], today)?
        };
        let best = Proposal {
            outlook,
            impact: self.restated(impact),
            pricing,
        };
        advice.checks = Some(checks);
        advice.verdict = self.verdict(&best, advice.from_existing_plans.unwrap_or(0.0));
        advice.best = Some(best);
        Ok(advice)
    }

    /// Scores pricing that was given. Nothing is held out, so pricing that was tuned to these
    /// customers looks better than it is. The range allows for their sizes to drift.
    ///
    /// # Errors
    ///
    /// If a figure overflows, or `interrupt` is raised.
    pub fn evaluate(
        &self,
        pricing: Pricing,
        worlds: &Worlds,
        interrupt: &Interrupt,
    ) -> Result<Proposal> {
        let (impact, drifts) = rayon::join(
            || self.impact(&pricing, worlds, interrupt),
            || self.drifts(&pricing, worlds, interrupt),
        );
        let (impact, drifts) = (impact?, drifts?);
        let trials = [std::slice::from_ref(&impact.pools), &drifts, &drifts];
        Ok(Proposal {
            outlook: Outlook::around(mean(&impact.by_world), &trials, self.takings())?,
            pricing,
            impact,
        })
    }

    /// `pricing` in futures where the customers' sizes have drifted.
    fn drifts(&self, pricing: &Pricing, worlds: &Worlds, stop: &Interrupt) -> Result<Vec<Pools>> {
        let line_up = pricing.line_up_after(self.pricing());
        let panel = self.simulated();
        if panel.len() > TOO_MANY_TO_DRIFT {
            return Ok(Vec::new());
        }
        let drifts = (CUSTOMERS_FOR_DRIFTS / panel.len()).clamp(1, MOST_DRIFTS);
        (0..drifts as u64)
            .into_par_iter()
            .map(|seed| {
                let drifted = design::drifted(panel, seed);
                drifted.pooled_changes(0..panel.len(), FIRST_SCORED, &line_up, worlds, stop)
            })
            .collect()
    }

    fn design(&self, request: &RobustRequest, interrupt: &Interrupt) -> Result<Option<Design>> {
        let known = KnownMonths {
            simulated: self.simulated(),
            observed: self.observed(),
        };
        design::best(known, self, request, interrupt)
    }

    fn verdict(&self, best: &Proposal, from_existing_plans: f64) -> Verdict {
        let yardstick = self.takings().yardstick();
        let gain = best.outlook.expected - from_existing_plans.max(0.0);
        if gain <= 0.0 || gain < LEAST_GAIN * yardstick {
            Verdict::NoGain
        } else if best.is_firm(yardstick) {
            Verdict::Firm
        } else {
            Verdict::Tentative
        }
    }

    /// What the request's existing plans change by themselves beside list prices, as a mean over
    /// its worlds; `None` if it has none.
    ///
    /// # Errors
    ///
    /// If a figure overflows, or `interrupt` is raised.
    pub fn gain_of_existing_plans(
        &self,
        request: &RobustRequest,
        interrupt: &Interrupt,
    ) -> Result<Option<f64>> {
        let existing = &request.plans.limits.existing_plans;
        if existing.is_empty() {
            return Ok(None);
        }
        let alone = Pricing::new(existing.clone(), ListPrices::Keep)?;
        let impact = self.impact(&alone, &request.worlds, interrupt)?;
        Ok(Some(mean(&impact.by_world)))
    }

    fn cost_of_limits(
        &self,
        request: &RobustRequest,
        limited: Option<&Design>,
        interrupt: &Interrupt,
    ) -> Result<Option<f64>> {
        if request.plans.limits == Limits::default() {
            return Ok(None);
        }
        let mut unlimited = request.clone();
        unlimited.plans.limits = Limits::default();
        let free = self.design(&unlimited, interrupt)?;
        let gain = |design: Option<&Design>| design.map_or(0.0, |design| design.blurred_gain);
        Ok(Some((gain(free.as_ref()) - gain(limited)).max(0.0)))
    }
}
