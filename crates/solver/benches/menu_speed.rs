//! Times the solver on points, for `benches/peers.py` to set beside its peers.
//!
//! `menu_speed FILE` reads little-endian doubles, and prints the profit and the median seconds to
//! sort them, iron them and price the menu.

use std::time::Instant;

use tokenmenu_solver::buyers::Buyers;
use tokenmenu_solver::mechanism::Menu;
use tokenmenu_solver::technology::{Lineup, Model, ReturnsToScale};
use tokenmenu_solver::{Interrupt, Market};

const RUNS: usize = 9;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Some(path) = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with("--"))
    else {
        println!("benches/peers.py runs this one");
        return Ok(());
    };
    let values: Vec<f64> = std::fs::read(path)?
        .as_chunks()
        .0
        .iter()
        .map(|bytes| f64::from_le_bytes(*bytes))
        .collect();
    let lineup = Lineup::new(vec![Model::from_cost_index(
        "base".into(),
        ReturnsToScale::new(0.5)?,
        1.0,
        0.0,
    )?])?;
    let (mut seconds, mut profit) = (Vec::new(), 0.0);
    for _ in 0..RUNS {
        let start = Instant::now();
        let market = Market::new(
            lineup.clone(),
            Buyers::points(values.clone(), None)?,
            1.0,
            1.0,
        )?;
        profit = Menu::optimal(&market, &Interrupt::default())?
            .outcome()
            .profit;
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    println!("{profit} {}", seconds[RUNS / 2]);
    Ok(())
}
