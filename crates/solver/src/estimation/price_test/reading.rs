//! A test after it has run: the elasticity, its effect on profit, and whether to believe them.

use std::ops::Range;

use super::comparison::{Comparison, Interval, NORMAL_95};
use super::forecast::TELLING_ERROR;
use super::subject::{Past, Subject, TestRun};
use super::uncontrolled;
use crate::behaviour::{Panel, Seller, Takings};
use crate::{Interrupt, Result, check};

/// The smaller half, the next three tenths, and the largest fifth.
const SIZE_GROUPS: [Range<f64>; 3] = [0.0..0.5, 0.5..0.8, 0.8..1.0];
/// A group with fewer customers gets no estimate of its own.
const SMALLEST_GROUP: usize = 20;
/// A fair assignment differs by this many standard deviations about one time in 400.
const UNBALANCED: f64 = 3.0;
/// In the picture of the arms, a month counts as at most this many times the customer's mean.
const LARGEST_INDEX: f64 = 5.0;

/// How far a reading can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// Its error is at most [`TELLING_ERROR`].
    Measured,
    /// Its error is larger.
    Inconclusive,
    /// The arms differed before the test by more than chance explains.
    Unbalanced,
    /// There was no control, so anything else that changed at the time counts as elasticity.
    Uncontrolled,
}

/// The elasticity of the customers in one range of sizes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SizeGroup {
    /// How many there are.
    pub customers: usize,
    /// The least of their mean months before the test.
    pub from: f64,
    /// The most.
    pub to: f64,
    /// Their share of all usage before the test.
    pub share_of_usage: f64,
    /// Their own estimate.
    pub elasticity: Interval,
}

/// Among customers who had usage in the month before the test, those with none in its last month.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stopping {
    /// Their share in the control.
    pub control: f64,
    /// Their share among the others.
    pub tested: f64,
    /// The second less the first.
    pub difference: Interval,
}

/// Both arms in one month.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestMonth {
    /// `None` with no control.
    pub control: Option<ArmMonth>,
    /// Everybody else.
    pub tested: Option<ArmMonth>,
}

/// One arm in one month.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArmMonth {
    /// The mean over its customers.
    pub usage: f64,
    /// Usage against each customer's own mean before the test, so that no one customer decides it.
    pub index: f64,
}

/// What a test found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestReading {
    /// An end at ±20 is no end at all.
    pub elasticity: Interval,
    /// From the smallest customers up. Empty with too few, or with no control.
    pub by_size: Vec<SizeGroup>,
    /// Whether the smallest and the largest differ by more than chance explains.
    pub sizes_disagree: bool,
    /// The price that most tested customers had, over list price.
    pub price_multiple: f64,
    /// What that price would change in a month's profit, for all the customers in the test. Where
    /// the sizes disagree, each has its own elasticity.
    pub profit_change: Interval,
    /// `None` with no control.
    pub stopping: Option<Stopping>,
    /// How many standard deviations the arms were apart before the test, in size or in trend.
    pub imbalance: Option<f64>,
    /// Every month, in the test or not.
    pub months: Vec<TestMonth>,
    /// Customers in the test who had no usage before it, and so have nothing to be compared with.
    pub without_history: usize,
    /// How far to trust it.
    pub evidence: Evidence,
}

/// A customer in the test.
#[derive(Clone, Copy)]
struct Member {
    rank: usize,
    price_multiple: f64,
    subject: Subject,
}

impl Seller {
    /// Reads a test that has run. `price_multiples` has each customer's price
    /// over list price, and `None` for those outside the test. If all are alike there is no
    /// control, and the change is read against the seller's earlier swings.
    ///
    /// # Errors
    ///
    /// If `run` has no month before it or none in it, a price is not positive, no customer with
    /// earlier usage had another price than list price, a whole arm has no usage in the test,
    /// or `interrupt` is raised.
    pub fn read_test(
        &self,
        price_multiples: &[Option<f64>],
        run: &TestRun,
        interrupt: &Interrupt,
    ) -> Result<TestReading> {
        self.require_list_prices()?;
        let panel = self.observed();
        let has_months = (1..=run.months.start).contains(&run.history)
            && !run.months.is_empty()
            && run.months.end <= panel.months();
        check::require(has_months, "/start", || {
            "the usage must have a whole month before the test, and a whole month in it".into()
        })?;
        let members = self.members(price_multiples, run)?;
        let price_multiple = commonest_tested_price(&members)?;
        check_both_arms_are_there(&members)?;
        let subjects: Vec<Subject> = members.iter().map(|member| member.subject).collect();

        let controlled = Comparison::elasticity(&subjects);
        interrupt.check()?;
        let ranks: Vec<usize> = members.iter().map(|member| member.rank).collect();
        let elasticity = match controlled {
            Some(elasticity) => elasticity,
            None => uncontrolled::elasticity(panel, &ranks, run, price_multiple)?,
        };
        let by_size = by_size(&subjects);
        interrupt.check()?;
        let sizes_disagree = disagree(&by_size);
        let imbalance = controlled.map(|_| imbalance(panel, &members, run.history));
        let before = takings_before(panel, &members, run.history);
        let groups = if sizes_disagree { &by_size[..] } else { &[] };
        Ok(TestReading {
            profit_change: profit_change(before, price_multiple, elasticity, groups)?,
            elasticity,
            by_size,
            sizes_disagree,
            price_multiple,
            stopping: stopping(panel, &members, run),
            imbalance,
            months: (0..panel.months())
                .map(|at| both_arms(panel, &members, at))
                .collect(),
            without_history: price_multiples.iter().flatten().count() - members.len(),
            evidence: match imbalance {
                None => Evidence::Uncontrolled,
                Some(UNBALANCED..) => Evidence::Unbalanced,
                _ if elasticity.standard_error > TELLING_ERROR => Evidence::Inconclusive,
                _ => Evidence::Measured,
            },
        })
    }

    fn members(&self, price_multiples: &[Option<f64>], run: &TestRun) -> Result<Vec<Member>> {
        let panel = self.observed();
        check::require(price_multiples.len() == panel.len(), "/assignment", || {
            format!(
                "give a price, or none, for each of the {} customers",
                panel.len()
            )
        })?;
        let mut members = Vec::new();
        for (rank, customer) in panel.customers().enumerate() {
            let Some(price_multiple) = price_multiples[self.position_of(rank)] else {
                continue;
            };
            check::require(
                (0.01..=100.0).contains(&price_multiple),
                "/assignment",
                || {
                    format!(
                        "a price multiple must be from 0.01 to 100, but one is {price_multiple:?}"
                    )
                },
            )?;
            let subject = Subject::new(customer, run, price_multiple);
            members.extend(subject.map(|subject| Member {
                rank,
                price_multiple,
                subject,
            }));
        }
        Ok(members)
    }
}

fn commonest_tested_price(members: &[Member]) -> Result<f64> {
    let prices = members.iter().map(|member| member.price_multiple);
    let mut tested: Vec<f64> = prices.filter(|&multiple| multiple != 1.0).collect();
    tested.sort_by(f64::total_cmp);
    let commonest = tested.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
    commonest.map(|run| run[0]).ok_or_else(|| {
        crate::Error::invalid(
            "/assignment",
            "no customer with usage before the start had another price than list price; check \
             that both files spell customers alike, and the start",
        )
    })
}

/// A whole arm does not stop. Its rows are missing.
fn check_both_arms_are_there(members: &[Member]) -> Result<()> {
    for (control, name) in [(true, "the control"), (false, "the tested arm")] {
        let is_silent = arm(members, control).count() >= SMALLEST_GROUP
            && arm(members, control).all(|member| member.subject.usage == 0.0);
        check::require(!is_silent, "/customers", || {
            format!("nobody in {name} has any usage during the test; give the usage of both arms")
        })?;
    }
    Ok(())
}

fn by_size(subjects: &[Subject]) -> Vec<SizeGroup> {
    let mut rising = subjects.to_vec();
    rising.sort_by(|a, b| a.past.size.total_cmp(&b.past.size));
    let total: f64 = rising.iter().map(|one| one.past.size).sum();
    let count = rising.len() as f64;
    let groups = SIZE_GROUPS.iter().map(|shares| {
        let group = &rising[(shares.start * count) as usize..(shares.end * count) as usize];
        (group.len() >= SMALLEST_GROUP).then_some(())?;
        Some(SizeGroup {
            customers: group.len(),
            from: group[0].past.size,
            to: group[group.len() - 1].past.size,
            share_of_usage: group.iter().map(|one| one.past.size).sum::<f64>() / total,
            elasticity: Comparison::elasticity(group)?,
        })
    });
    groups.collect::<Option<_>>().unwrap_or_default()
}

fn disagree(groups: &[SizeGroup]) -> bool {
    let [small, .., large] = groups else {
        return false;
    };
    let (small, large) = (small.elasticity, large.elasticity);
    let error = small.standard_error.hypot(large.standard_error);
    (small.estimate - large.estimate).abs() > NORMAL_95 * error
}

/// The larger of the arms' difference in log size, and in a placebo test on the last month before.
fn imbalance(panel: &Panel, members: &[Member], start: usize) -> f64 {
    let count = members.len() as f64;
    let mean_cut = members.iter().map(|one| one.subject.cut).sum::<f64>() / count;
    let sizes = members.iter().map(|one| one.subject.past.size.ln());
    let mean_size = sizes.clone().sum::<f64>() / count;
    let (mut sum, mut squares) = (0.0, 0.0);
    for (member, size) in members.iter().zip(sizes) {
        let part = (member.subject.cut - mean_cut) * (size - mean_size);
        sum += part;
        squares += part * part;
    }
    let in_size = sum.abs() / squares.sqrt().max(1e-9);

    let earlier: Vec<Subject> = (members.iter())
        .filter_map(|one| {
            Subject::new(
                panel.customer(one.rank),
                &TestRun::new(start - 1..start),
                one.price_multiple,
            )
        })
        .collect();
    if earlier.len() < SMALLEST_GROUP {
        return in_size;
    }
    in_size.max(Comparison::new(&earlier, 0.0).z(0.0).abs())
}

/// A month of all the members at list prices: the middle one of the last three with any usage, so
/// that a month which the files lack, or hold twice, does not count.
fn takings_before(panel: &Panel, members: &[Member], start: usize) -> Takings {
    const RECENT: usize = 3;
    let mut months = vec![Takings::default(); start];
    for member in members {
        for (sum, month) in months.iter_mut().zip(panel.customer(member.rank).months) {
            *sum += month.takings(panel.today());
        }
    }
    months.retain(|month| month.revenue > 0.0);
    let mut recent = months.split_off(months.len().saturating_sub(RECENT));
    recent.sort_by(|a, b| a.revenue.total_cmp(&b.revenue));
    let middle = recent.len().saturating_sub(1) / 2;
    recent.get(middle).copied().unwrap_or_default()
}

/// With no `groups`, everybody has the `overall` elasticity.
fn profit_change(
    before: Takings,
    price_multiple: f64,
    overall: Interval,
    groups: &[SizeGroup],
) -> Result<Interval> {
    let change_at = |elasticity_of: fn(&Interval) -> f64| {
        let mut usage = price_multiple.powf(-elasticity_of(&overall));
        if !groups.is_empty() {
            let parts = groups.iter().map(|group| {
                group.share_of_usage * price_multiple.powf(-elasticity_of(&group.elasticity))
            });
            usage = parts.sum();
        }
        check::finite(usage * (price_multiple * before.revenue - before.cost) - before.profit())
    };
    Ok(Interval::new(
        change_at(|interval| interval.estimate)?,
        change_at(|interval| interval.low)?,
        change_at(|interval| interval.high)?,
    ))
}

fn stopping(panel: &Panel, members: &[Member], run: &TestRun) -> Option<Stopping> {
    let control = Stoppers::among(panel, members, run, true)?;
    let tested = Stoppers::among(panel, members, run, false)?;
    let difference = tested.share() - control.share();
    let margin = NORMAL_95 * (control.variance() + tested.variance()).sqrt();
    Some(Stopping {
        control: control.share(),
        tested: tested.share(),
        difference: Interval::new(difference, difference - margin, difference + margin),
    })
}

#[derive(Default)]
struct Stoppers {
    stopped: f64,
    of: f64,
}

impl Stoppers {
    fn among(panel: &Panel, members: &[Member], run: &TestRun, control: bool) -> Option<Self> {
        let mut count = Self::default();
        for member in arm(members, control) {
            let months = panel.customer(member.rank).months;
            if months[run.history - 1].usage > 0.0 {
                count.of += 1.0;
                count.stopped += f64::from(months[run.months.end - 1].usage == 0.0);
            }
        }
        (count.of > 0.0).then_some(count)
    }

    fn share(&self) -> f64 {
        self.stopped / self.of
    }

    /// With one more of each kind, so that a share of 0 still has an error (Agresti and Caffo).
    fn variance(&self) -> f64 {
        let share = (self.stopped + 1.0) / (self.of + 2.0);
        share * (1.0 - share) / (self.of + 2.0)
    }
}

fn arm(members: &[Member], control: bool) -> impl Iterator<Item = &Member> {
    (members.iter()).filter(move |member| (member.price_multiple == 1.0) == control)
}

fn both_arms(panel: &Panel, members: &[Member], month: usize) -> TestMonth {
    TestMonth {
        control: arm_month(panel, arm(members, true), month),
        tested: arm_month(panel, arm(members, false), month),
    }
}

fn arm_month<'a>(
    panel: &Panel,
    members: impl Iterator<Item = &'a Member>,
    month: usize,
) -> Option<ArmMonth> {
    let (mut count, mut usage, mut index, mut weights) = (0.0, 0.0, 0.0, 0.0);
    for member in members {
        let Past {
            size, steadiness, ..
        } = member.subject.past;
        let used = panel.customer(member.rank).months[month].usage;
        count += 1.0;
        usage += used;
        index += steadiness * (used / size).min(LARGEST_INDEX);
        weights += steadiness;
    }
    (weights > 0.0).then(|| ArmMonth {
        usage: usage / count,
        index: index / weights,
    })
}
