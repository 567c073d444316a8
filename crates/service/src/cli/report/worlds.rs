//! The worlds as one picture: a bar for each elasticity and way of choosing.

use super::parts::legend;
use crate::cli::text::table;
use crate::format::words::{decimal, signed};
use crate::jobs::advice::WorldChange;

/// The columns that the bars share, losses and gains together.
const WIDTH: f64 = 36.0;

/// The worlds that differ only in churn.
struct Bar {
    world: WorldChange,
    mean: f64,
}

pub(super) fn picture(worlds: &[WorldChange]) -> String {
    let bars: Vec<Bar> = worlds
        .chunk_by(|a, b| (a.elasticity, a.choice) == (b.elasticity, b.choice))
        .map(|group| Bar {
            world: group[0],
            mean: group.iter().map(|world| world.profit_change).sum::<f64>() / group.len() as f64,
        })
        .collect();
    let least = bars.iter().map(|bar| bar.mean).fold(0.0, f64::min);
    let most = bars.iter().map(|bar| bar.mean).fold(0.0, f64::max);
    if least == most {
        return String::new();
    }

    let per_unit = WIDTH / (most - least);
    let (left, right) = (columns(-least, per_unit), columns(most, per_unit));
    let mut rows = Vec::new();
    let mut previous = None;
    for Bar { world, mean } in bars {
        let is_new = previous.replace(world.elasticity) != Some(world.elasticity);
        let loss = "-".repeat(columns(-mean, per_unit));
        let gain = "+".repeat(columns(mean, per_unit));
        rows.push(vec![
            if is_new {
                decimal(world.elasticity)
            } else {
                String::new()
            },
            world.choice.in_words().to_owned(),
            signed(mean),
            format!("{loss:>left$}|{gain:<right$}"),
        ]);
    }
    table(&["Elasticity", "Customers", "Change", ""], 2, rows)
        + &legend("Each is the mean of three worlds, in which more or fewer leave when worse off.")
}

fn columns(amount: f64, per_unit: f64) -> usize {
    (amount.max(0.0) * per_unit).round() as usize
}
