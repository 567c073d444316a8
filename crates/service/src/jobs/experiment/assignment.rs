//! Each customer's price in a test, from the assignment or from one change for everybody.

use tokenmenu_usage::{AssignedPrice, Usage};

use super::answer::TestCustomers;
use crate::format::Problem;
use crate::jobs::attachments::Attachments;
use crate::jobs::business::position_of;

pub(super) struct Assignment {
    /// In the order of the usage's customers.
    pub(super) price_multiples: Vec<Option<f64>>,
    /// The rows whose customer the usage lacks.
    pub(super) missing: Vec<AssignedPrice>,
}

impl Assignment {
    pub(super) fn new(
        usage: &Usage,
        attachments: &Attachments,
        discount: Option<f64>,
    ) -> Result<Self, Problem> {
        match (attachments.assignment()?, discount) {
            (Some(rows), None) => Self::from_rows(usage, rows),
            (None, Some(discount)) if (-2.0..=0.95).contains(&discount) && discount != 0.0 => {
                Ok(Self {
                    price_multiples: vec![Some(1.0 - discount); usage.customers.len()],
                    missing: Vec::new(),
                })
            }
            (None, Some(_)) => Err(Problem::invalid(
                "/discount",
                "must be a share other than 0 from -2 to 0.95, such as 0.25 for 25% off",
            )),
            (Some(_), Some(_)) => Err(Problem::invalid(
                "/discount",
                "is for a change with no control; with an assignment, leave it out",
            )),
            (None, None) => Err(Problem::invalid(
                "/assignment",
                "give the assignment, a table of customer,price_multiple, or for a change that \
                 everybody got, its `discount` (--discount)",
            )),
        }
    }

    fn from_rows(usage: &Usage, rows: Vec<AssignedPrice>) -> Result<Self, Problem> {
        let mut price_multiples = vec![None; usage.customers.len()];
        let mut missing = Vec::new();
        for row in rows {
            // Our own CSV guards a name that a spreadsheet would run with an apostrophe.
            let unguarded = row.customer.strip_prefix('\'');
            let position = position_of(usage, &row.customer);
            let Some(position) = position.or_else(|| position_of(usage, unguarded?)) else {
                missing.push(row);
                continue;
            };
            let earlier = price_multiples[position].replace(row.price_multiple);
            if earlier.is_some_and(|earlier| earlier != row.price_multiple) {
                return Err(Problem::invalid(
                    "/assignment",
                    format!(
                        "row {} gives `{}` a second price; keep one row for each customer",
                        row.row, row.customer
                    ),
                ));
            }
        }
        Ok(Self {
            price_multiples,
            missing,
        })
    }

    /// Rising, each once.
    pub(super) fn distinct_multiples(&self) -> Vec<f64> {
        let mut multiples: Vec<f64> = self.price_multiples.iter().flatten().copied().collect();
        multiples.sort_by(f64::total_cmp);
        multiples.dedup();
        multiples
    }

    pub(super) fn counts(&self, without_history: usize) -> TestCustomers {
        let mut counts = TestCustomers {
            without_history,
            missing: self.missing.len(),
            ..TestCustomers::default()
        };
        for multiple in &self.price_multiples {
            match multiple {
                None => counts.outside_assignment += 1,
                Some(1.0) => counts.control += 1,
                Some(_) => counts.tested += 1,
            }
        }
        counts
    }
}
