//! Writes the bundled example files. Every customer, model and figure in them is made up.
//!
//! `cargo run -p tokenmenu-usage --example generate -- crates/service/assets/examples`

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::PathBuf;

use jiff::ToSpan;

const CUSTOMERS: usize = 400;
const MEDIAN_BILL: f64 = 150.0;
const SIGMA: f64 = 1.5;
/// January to March, with one row for each customer in each twelfth of that time.
const DAYS: f64 = 90.0;
const ROWS_EACH: u32 = 12;
/// Money per million tokens of input, output, cache reads and cache writes.
const PRICES: [(&str, [f64; 4]); 3] = [
    ("large", [3.0, 15.0, 0.3, 3.75]),
    ("medium", [1.0, 4.0, 0.1, 1.25]),
    ("small", [0.25, 1.0, 0.025, 0.3]),
];

/// SplitMix64, so that the files do not change with a library's version.
struct Random(u64);

impl Random {
    /// In (0, 1).
    fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((mixed ^ (mixed >> 31)) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// With a median of 1.
    fn lognormal(&mut self, sigma: f64) -> f64 {
        (sigma * (-2.0 * self.uniform().ln()).sqrt() * (TAU * self.uniform()).cos()).exp()
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(
        std::env::args_os()
            .nth(1)
            .ok_or("name the folder to write to")?,
    );
    let mut random = Random(2026);
    let mut rows = Vec::new();
    for customer in 1..=CUSTOMERS {
        let bill = MEDIAN_BILL * random.lognormal(SIGMA);
        let (favourite, caches) = (random.uniform(), random.uniform() < 0.6);
        let hits = if caches {
            1.2 * random.lognormal(0.5)
        } else {
            0.0
        };
        let mix = [1.0, 0.25 * random.lognormal(0.4), hits, 0.1 * hits];
        for part in 0..ROWS_EACH {
            let day = ((f64::from(part) + random.uniform()) * DAYS / f64::from(ROWS_EACH)) as i64;
            let choice = if random.uniform() < 0.7 {
                favourite
            } else {
                random.uniform()
            };
            let (model, prices) = PRICES[usize::from(choice > 0.45) + usize::from(choice > 0.85)];
            let money = bill * 3.0 / f64::from(ROWS_EACH) * random.lognormal(0.3);
            let input = 1e6 * money
                / mix
                    .iter()
                    .zip(prices)
                    .map(|(share, price)| share * price)
                    .sum::<f64>();
            rows.push((
                day,
                customer,
                model,
                mix.map(|share| (share * input).round()),
            ));
        }
    }
    rows.sort_by_key(|&(day, customer, ..)| (day, customer));

    let mut usage =
        "date,customer,model,input_tokens,output_tokens,cache_read_tokens,cache_write_tokens\n"
            .to_owned();
    for (day, customer, model, [input, output, hits, writes]) in rows {
        let date = jiff::civil::date(2026, 1, 1) + day.days();
        writeln!(
            usage,
            "{date},example-{customer:03},{model},{input},{output},{hits},{writes}"
        )?;
    }
    let mut prices = "model,input,output,cache_read,cache_write\n".to_owned();
    for (model, [input, output, hits, writes]) in PRICES {
        writeln!(prices, "{model},{input},{output},{hits},{writes}")?;
    }
    std::fs::write(folder.join("usage.csv"), usage)?;
    Ok(std::fs::write(folder.join("prices.csv"), prices)?)
}
