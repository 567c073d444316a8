//! Fits advice to the first half of a year, and scores it on the second half in all the worlds.
//!
//! `cargo bench -p tokenmenu-solver --bench backtest -- [FIRST_SEED] [PANELS]`
//!
//! Each panel is generated from its own seed, with its own size, spread, noise, drift and idle
//! months. Gains are shares of the later months' profit, and keeping prices counts as no gain.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tokenmenu_solver::advice::{Outlook, RobustRequest, Verdict};
use tokenmenu_solver::behaviour::{CustomerMonth, Pricing, Seller};
use tokenmenu_solver::plans::{Format, ListPrices, Rounding, TiersRequest};
use tokenmenu_solver::{Interrupt, Result};

const MONTHS: usize = 12;
const SHOWN: usize = 6;
const COST: f64 = 0.4;

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt() * (TAU * rng.random::<f64>()).cos()
}

/// Lognormal sizes that take a random walk, with noise in each month.
fn generate(seed: u64) -> Vec<Vec<f64>> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let customers = [80, 150, 300, 600, 1500][rng.random_range(0..5)];
    let (spread, noise) = (rng.random_range(1.0..1.8), rng.random_range(0.3..0.8));
    let (drift, idle) = (rng.random_range(0.05..0.2), rng.random_range(0.0..0.2));
    let mut panel = Vec::new();
    for _ in 0..customers {
        let mut ln_size = spread * normal(&mut rng);
        let mut months = Vec::new();
        for _ in 0..MONTHS {
            ln_size += drift * normal(&mut rng) - 0.5 * drift * drift;
            let usage = 200.0 * (ln_size + noise * normal(&mut rng)).exp();
            months.push(if rng.random_bool(idle) { 0.0 } else { usage });
        }
        panel.push(months);
    }
    panel
}

fn seller(panel: &[Vec<f64>], months: std::ops::Range<usize>) -> Result<Seller> {
    let customers = panel.iter().map(|own| {
        let usages = own[months.clone()].iter();
        usages
            .map(|&usage| CustomerMonth::new(usage, COST * usage))
            .collect()
    });
    Seller::new(Pricing::list_prices(), months.len(), customers)
}

/// What was promised, and what came true in each world.
struct Trial {
    outlook: Outlook,
    profit_then: f64,
    gains: Vec<f64>,
}

/// `None` if the advice is to keep prices.
fn trial(panel: &[Vec<f64>], request: &RobustRequest) -> Result<Option<Trial>> {
    let never = Interrupt::default();
    let past = seller(panel, 0..SHOWN)?;
    let advice = past.advise(request, &never)?;
    let Some(best) = advice.best.filter(|_| advice.verdict != Verdict::NoGain) else {
        return Ok(None);
    };
    let later_profit = seller(panel, SHOWN..MONTHS)?.takings().profit();
    let year = seller(panel, 0..MONTHS)?;
    let changes = year.profit_changes_from(SHOWN, &best.pricing, &request.worlds, &never)?;
    Ok(Some(Trial {
        outlook: best.outlook,
        profit_then: past.takings().profit(),
        gains: changes.iter().map(|change| change / later_profit).collect(),
    }))
}

fn main() -> Result<()> {
    let mut numbers = std::env::args().filter_map(|arg| arg.parse::<u64>().ok());
    let (first_seed, panels) = (numbers.next().unwrap_or(1), numbers.next().unwrap_or(40));
    let mut plans = TiersRequest::new(3, Format::TwoPart, ListPrices::Keep);
    plans.rounding = Some(Rounding::default());
    let request = RobustRequest::new(plans);

    let (mut gains, mut within, mut excess) = (Vec::new(), 0, 0.0);
    for seed in first_seed..first_seed + panels {
        let Some(trial) = trial(&generate(seed), &request)? else {
            continue;
        };
        for gain in trial.gains {
            let in_money = gain * trial.profit_then;
            within += usize::from((trial.outlook.low..=trial.outlook.high).contains(&in_money));
            excess += trial.outlook.expected / trial.profit_then - gain;
            gains.push(gain);
        }
    }

    let advised = gains.len() as f64;
    let cases = panels as f64 * request.worlds.all().len() as f64;
    let losing = gains.iter().filter(|&&gain| gain < -0.02).count() as f64;
    for (name, share) in [
        ("advised a change", advised / cases),
        ("mean", gains.iter().sum::<f64>() / cases),
        ("worst", gains.iter().copied().fold(0.0, f64::min)),
        ("losing over 2%", losing / cases),
        ("within the range", within as f64 / advised),
        ("promised too much by", excess / advised),
    ] {
        println!("{name}: {:.1}%", 100.0 * share);
    }
    Ok(())
}
