//! A year of a seller that charges by the token.

use std::path::Path;
use std::{fs, io};

use crate::demand::{self, Demand};
use crate::random::Random;

const CUSTOMERS: usize = 400;
const MONTHS: i8 = 12;
const MEDIAN_BILL: f64 = 150.0;
/// The log standard deviation of bills between customers.
const SIGMA: f64 = 1.1;
const CHURN: f64 = 0.2;
const SECOND_MODEL: f64 = 0.7;

pub(crate) fn write(folder: &Path) -> io::Result<()> {
    let mut random = Random(2026);
    let mut rows = Vec::new();
    for number in 1..=CUSTOMERS {
        let customer = format!("example-{number:03}");
        let level = MEDIAN_BILL * random.lognormal(SIGMA);
        let mut demand = Demand::new(level, SECOND_MODEL, &mut random);
        let stay = demand::stay(MONTHS, CHURN, &mut random);
        for month in stay.clone() {
            let money = demand.next_month(&mut random);
            // Nobody is a customer before it has used anything.
            let is_unseen = money == 0.0 && month == stay.start;
            demand.spend(
                &customer,
                month,
                if is_unseen { level } else { money },
                &mut rows,
            );
        }
    }
    fs::write(folder.join("usage.csv"), demand::usage_file(rows))?;
    fs::write(folder.join("prices.csv"), demand::price_list())
}
