//! A seller's customers, month by month, under today's pricing.

use super::panel::Month;
use super::{
    CustomerMonth, FEWEST_MONTHS, Impact, Panel, Pricing, Replay, SPREAD_MONTHS, Takings, Worlds,
    caps, spread,
};
use crate::plans::ListPrices;
use crate::{Error, Interrupt, Result, check};

/// Each takes 48 bytes, and is simulated in every world.
const MOST_CUSTOMER_MONTHS: usize = 24_000_000;
/// Sums of squares of larger amounts would overflow.
const LARGEST_AMOUNT: f64 = 1e100;

/// Today's pricing, and what each customer did under it.
#[derive(Clone, Debug)]
pub struct Seller {
    today: Pricing,
    /// By falling size, so that nothing depends on the customers' order.
    observed: Panel,
    /// Assumed months, where too few were observed.
    spread: Option<Panel>,
    /// For each customer of the panels, its position among those given.
    positions: Vec<usize>,
    months_at_a_cap: usize,
}

impl Seller {
    /// Each of `customers` has the same number of consecutive `months`. With fewer than
    /// [`FEWEST_MONTHS`], the worlds run on months that are assumed. A customer on list prices is
    /// present, and could pay a fee, only in months with usage.
    ///
    /// # Errors
    ///
    /// If a customer has another number of months, an amount is negative or not finite, a month
    /// names an offer that `today` lacks, nobody pays or uses anything, or customers times months
    /// exceed 24,000,000.
    pub fn new(
        today: Pricing,
        months: usize,
        customers: impl IntoIterator<Item = Vec<CustomerMonth>>,
    ) -> Result<Self> {
        check::require(months > 0, "/months", || "must be at least 1".into())?;
        let given = read_panel(&today, months, customers)?;
        let sizes: Vec<f64> = (given.customers())
            .map(|customer| customer.takings(given.today(), 0).turnover())
            .collect();
        check::require(sizes.iter().any(|&size| size > 0.0), "/customers", || {
            "no customer has any usage of value; check the prices and the columns that were read"
                .into()
        })?;

        let mut positions: Vec<usize> = (0..given.len()).collect();
        positions.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        let mut observed = given.part(positions.iter().copied(), 0..months);
        drop(given);
        Ok(Self {
            months_at_a_cap: caps::fill(&mut observed),
            spread: (months < FEWEST_MONTHS).then(|| spread::spread(&observed)),
            today,
            observed,
            positions,
        })
    }

    /// Lets a caller learn that [`Self::new`] would refuse so many, before it gathers their months.
    ///
    /// # Errors
    ///
    /// If `customers` times `months` exceed 24,000,000. Too few months count as those assumed.
    pub fn check_size(customers: usize, months: usize) -> Result<()> {
        let cells = customers.saturating_mul(months.max(SPREAD_MONTHS));
        check::require(cells <= MOST_CUSTOMER_MONTHS, "/customers", || {
            format!(
                "{customers} customers in each of {months} months pass the limit of \
                 {MOST_CUSTOMER_MONTHS} customers times months; give a shorter period, or look \
                 for a stray date"
            )
        })
    }

    /// What is on offer today.
    pub fn pricing(&self) -> &Pricing {
        &self.today
    }

    /// Today's revenue and cost, as a month's mean.
    pub fn takings(&self) -> Takings {
        self.observed.takings(0)
    }

    /// How many months were observed.
    pub fn months(&self) -> usize {
        self.observed.months()
    }

    /// Whether the worlds run on months that were assumed, for want of enough observed ones.
    pub fn months_are_assumed(&self) -> bool {
        self.spread.is_some()
    }

    /// How many customers' months were spent at a hard cap, so that what was wanted in them had to
    /// be filled in.
    pub fn months_at_a_cap(&self) -> usize {
        self.months_at_a_cap
    }

    /// How many customers ever hold a plan or have usage of value. Shares are shares of these.
    pub fn active_customers(&self) -> usize {
        self.observed.present_customers()
    }

    /// What `proposal` does in each of the `worlds`. A plan succeeds today's of the same name.
    ///
    /// # Errors
    ///
    /// If a figure overflows, or `interrupt` is raised.
    pub fn impact(
        &self,
        proposal: &Pricing,
        worlds: &Worlds,
        interrupt: &Interrupt,
    ) -> Result<Impact> {
        let line_up = proposal.line_up_after(&self.today);
        let impact = (self.simulated()).impact(&self.observed, &line_up, worlds, interrupt)?;
        Ok(self.restated(impact))
    }

    /// The change in a month's profit in each of the `worlds`, from the month at position `first`
    /// on. Earlier months are only the customers' history, so this scores pricing that was fitted
    /// to those.
    ///
    /// # Errors
    ///
    /// If there is no such month, or `interrupt` is raised.
    pub fn profit_changes_from(
        &self,
        first: usize,
        proposal: &Pricing,
        worlds: &Worlds,
        interrupt: &Interrupt,
    ) -> Result<Vec<f64>> {
        let panel = self.simulated();
        check::require(first < panel.months(), "/first", || {
            format!("must be below {}, the number of months", panel.months())
        })?;
        let line_up = proposal.line_up_after(&self.today);
        let pools = panel.pooled_changes(0..panel.len(), first, &line_up, worlds, interrupt)?;
        Ok(pools.changes())
    }

    /// What `proposal` does to the observed months if nobody uses more.
    ///
    /// # Errors
    ///
    /// If a figure overflows, or `interrupt` is raised.
    pub fn replay(&self, proposal: &Pricing, interrupt: &Interrupt) -> Result<Replay> {
        self.replay_on(&self.observed, proposal, interrupt)
    }

    /// The same, where list prices or costs change too. `repriced` has the customers' months as
    /// they were given, with the usage and its cost at the new prices.
    ///
    /// # Errors
    ///
    /// If `repriced` has other customers or months, a figure is unusable, or `interrupt` is raised.
    pub fn replay_repriced(
        &self,
        proposal: &Pricing,
        repriced: &[Vec<CustomerMonth>],
        interrupt: &Interrupt,
    ) -> Result<Replay> {
        check::require(repriced.len() == self.positions.len(), "/customers", || {
            format!("give the same {} customers", self.positions.len())
        })?;
        let mut panel = Panel::new(self.observed.today().clone(), self.months());
        for (before, &position) in self.observed.customers().zip(&self.positions) {
            let records = &repriced[position];
            check_records(records, self.months(), &self.today)
                .map_err(|detail| Error::invalid(format!("/customers/{position}"), detail))?;
            let months = before.months.iter().zip(records);
            panel.push(months.map(|(month, record)| month.repriced(record)), 1.0);
        }
        self.replay_on(&panel, proposal, interrupt)
    }

    fn replay_on(
        &self,
        after: &Panel,
        proposal: &Pricing,
        interrupt: &Interrupt,
    ) -> Result<Replay> {
        let line_up = proposal.line_up_after(&self.today);
        let mut replay = self.observed.replay(after, &line_up, interrupt)?;
        replay.customers = self.in_given_order(replay.customers);
        replay.assessment.customers = self.in_given_order(replay.assessment.customers);
        Ok(replay)
    }

    pub(crate) fn observed(&self) -> &Panel {
        &self.observed
    }

    /// The months that the worlds run on.
    pub(crate) fn simulated(&self) -> &Panel {
        self.spread.as_ref().unwrap_or(&self.observed)
    }

    /// Where the customer at `rank` in the panels was among those given.
    pub(crate) fn position_of(&self, rank: usize) -> usize {
        self.positions[rank]
    }

    pub(crate) fn in_given_order<T: Clone + Default>(&self, by_rank: Vec<T>) -> Vec<T> {
        let mut ordered = vec![T::default(); by_rank.len()];
        for (figure, &position) in by_rank.into_iter().zip(&self.positions) {
            ordered[position] = figure;
        }
        ordered
    }

    /// An impact on the simulated months, as the caller knows its customers.
    pub(crate) fn restated(&self, mut impact: Impact) -> Impact {
        if self.months_are_assumed() {
            self.restate_on_observed_months(&mut impact);
        }
        impact.mean.customers = self.in_given_order(impact.mean.customers);
        impact
    }

    /// Assumed months keep each customer's usage, but not its bill on a plan. The changes stand,
    /// and the levels become the observed ones plus those.
    fn restate_on_observed_months(&self, impact: &mut Impact) {
        let assumed = self.simulated();
        for (rank, customer) in impact.mean.customers.iter_mut().enumerate() {
            let weight = assumed.customer(rank).weight;
            let observed = self.observed.customer(rank).takings(assumed.today(), 0);
            let bill_change = weight * (customer.bill - customer.bill_before);
            customer.bill = (observed.revenue + bill_change).max(0.0);
            customer.bill_before = observed.revenue;
            customer.profit_before = observed.profit();
            customer.usage *= weight;
            customer.surplus_change *= weight;
            customer.profit_change *= weight;
        }
    }
}

fn read_panel(
    today: &Pricing,
    months: usize,
    customers: impl IntoIterator<Item = Vec<CustomerMonth>>,
) -> Result<Panel> {
    let line_up = today.line_up();
    let mut panel = Panel::new(line_up.clone(), months);
    for (position, records) in customers.into_iter().enumerate() {
        Seller::check_size(position + 1, months)?;
        check_records(&records, months, today)
            .map_err(|detail| Error::invalid(format!("/customers/{position}"), detail))?;
        let months = records.iter().map(|&record| Month::new(record, &line_up));
        panel.push(months, 1.0);
    }
    Ok(panel)
}

fn check_records(records: &[CustomerMonth], months: usize, today: &Pricing) -> Result<(), String> {
    if records.len() != months {
        return Err(format!("has {} months; give {months}", records.len()));
    }
    for record in records {
        for amount in [record.usage, record.cost, record.seats] {
            if !(0.0..=LARGEST_AMOUNT).contains(&amount) {
                return Err(format!("{amount:e} is no usable amount"));
            }
        }
        match record.plan {
            Some(plan) if plan >= today.plans().len() => {
                return Err(format!("is on plan {plan}, which today's pricing lacks"));
            }
            Some(_) if record.seats == 0.0 => {
                return Err("is on a plan with no seats; give at least one".into());
            }
            None if record.usage > 0.0 && today.beside_plans() == ListPrices::Replace => {
                return Err("has usage but no plan, and list prices are not on offer".into());
            }
            _ => {}
        }
    }
    Ok(())
}
