//! A seller that runs a price test: half a year before it, and its two months.

use std::collections::HashMap;
use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use tokenmenu_usage::{AssignedPrice, Options};

use crate::demand::{self, Demand};
use crate::random::Random;

const CUSTOMERS: usize = 1500;
const MONTHS_BEFORE: i8 = 6;
const TEST_MONTHS: i8 = 2;
const MEDIAN_BILL: f64 = 120.0;
/// The log standard deviation of bills between customers.
const SIGMA: f64 = 1.0;
/// What the test should find.
const ELASTICITY: f64 = 1.6;

/// The months of the test follow the assignment in `folder`, so they are written only once
/// `tokenmenu experiment design` has made that.
pub(crate) fn write(folder: &Path) -> Result<(), Box<dyn Error>> {
    let assignment = assignment(&folder.join("assignment.csv"))?;
    let mut random = Random(2028);
    let mut before = String::from("date,customer,amount\n");
    let mut during = before.clone();
    for number in 1..=CUSTOMERS {
        let customer = format!("example-{number:04}");
        let level = MEDIAN_BILL * random.lognormal(SIGMA);
        let mut demand = Demand::new(level, 0.0, &mut random);
        for month in 0..MONTHS_BEFORE + TEST_MONTHS {
            let (file, price) = match month {
                ..MONTHS_BEFORE => (&mut before, 1.0),
                _ => (
                    &mut during,
                    assignment.get(&customer).copied().unwrap_or(1.0),
                ),
            };
            let amount = demand.next_month(&mut random) * f64::powf(price, -ELASTICITY);
            if amount > 0.0 {
                writeln!(
                    file,
                    "{},{customer},{amount:.2}",
                    demand::month_start(month)
                )?;
            }
        }
    }
    fs::create_dir_all(folder)?;
    fs::write(folder.join("before.csv"), before)?;
    if !assignment.is_empty() {
        fs::write(folder.join("during.csv"), during)?;
    }
    Ok(())
}

fn assignment(path: &Path) -> Result<HashMap<String, f64>, Box<dyn Error>> {
    if !path.exists() {
        return Ok(HashMap::new());
    }
    let rows =
        AssignedPrice::read_all("assignment.csv", fs::File::open(path)?, &Options::default())?;
    let pairs = rows
        .into_iter()
        .map(|row| (row.customer, row.price_multiple));
    Ok(pairs.collect())
}
