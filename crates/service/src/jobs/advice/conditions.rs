//! What must be true for plans to pay, in words that agree with every one of the worlds.

use tokenmenu_solver::advice::ProfitChange;

use super::world::{WorldChange, break_even_elasticities};
use crate::format::words::{decimal, percent};

pub(super) fn pays_if(worlds: &[WorldChange]) -> String {
    let (gaining, losing) = (count(worlds, 1.0), count(worlds, -1.0));
    let tried = worlds.len();
    let elasticities = elasticities(worlds);
    if gaining == 0 {
        let verb = if losing == 0 {
            "change nothing"
        } else {
            "earn no more than today"
        };
        return format!("The plans {verb} in any of the {tried} worlds tried, {elasticities}.");
    }
    if losing == 0 {
        return format!(
            "The plans lose in none of the {tried} worlds tried, {elasticities}, so they pay \
             unless customers behave unlike all of those."
        );
    }

    let means = WorldChange::by_elasticity(worlds);
    let pays_at_lowest = means[0].profit_change > 0.0;
    let condition = match (&break_even_elasticities(&means)[..], pays_at_lowest) {
        ([], true) => format!(
            "The plans pay on average {elasticities}, and do worst where {}.",
            WorldChange::worst(worlds).in_words()
        ),
        ([], false) => format!(
            "The plans lose on average {elasticities}, and pay best where {}.",
            best(worlds).in_words()
        ),
        (&[from], false) => format!(
            "For the plans to pay, a 10% price cut must raise usage by at least {} (an elasticity \
             of {from:.2} or more).",
            percent(0.9_f64.powf(-from) - 1.0)
        ),
        (&[to], true) => format!(
            "For the plans to pay, a 10% price rise must lower usage by at most {} (an elasticity \
             of {to:.2} or less).",
            percent(1.0 - 1.1_f64.powf(-to))
        ),
        _ => {
            let paying = means.iter().filter(|at| at.profit_change > 0.0);
            let paying: Vec<String> = paying.map(|at| decimal(at.elasticity)).collect();
            format!(
                "The plans pay on average only at an elasticity of {}.",
                paying.join(" or ")
            )
        }
    };
    format!("{condition} They gain in {gaining} of the {tried} worlds tried, and lose in {losing}.")
}

/// A further sentence, where most of a gain is the cost saved on customers who leave.
pub(super) fn reliance_on_leavers(change: ProfitChange) -> String {
    if change.total() > 0.0 && change.customers_lost > 0.5 * change.total() {
        " Most of the gain comes from customers who cost more than they pay, and who would leave."
            .into()
    } else {
        String::new()
    }
}

fn count(worlds: &[WorldChange], sign: f64) -> usize {
    let with_sign = worlds.iter().filter(|one| sign * one.profit_change > 0.0);
    with_sign.count()
}

fn best(worlds: &[WorldChange]) -> WorldChange {
    let best = (worlds.iter()).max_by(|a, b| a.profit_change.total_cmp(&b.profit_change));
    *best.unwrap_or(&worlds[0])
}

fn elasticities(worlds: &[WorldChange]) -> String {
    let lowest = decimal(worlds[0].elasticity);
    let highest = decimal(worlds[worlds.len() - 1].elasticity);
    if lowest == highest {
        format!("at an elasticity of {lowest}")
    } else {
        format!("at each elasticity from {lowest} to {highest}")
    }
}

#[cfg(test)]
mod tests {
    use tokenmenu_solver::behaviour::Worlds;

    use super::*;

    /// `means` are by elasticity, and foresight earns `less` than the other ways of choosing.
    fn sentence(means: [f64; 5], less: f64) -> String {
        let changes = (0..45).map(|at| means[at / 9] - if at % 9 < 3 { less } else { 0.0 });
        pays_if(&WorldChange::all(
            &Worlds::default(),
            &changes.collect::<Vec<_>>(),
        ))
    }

    #[test]
    fn the_sentence_never_contradicts_a_world() {
        assert!(sentence([-1.0; 5], 0.0).contains("no more than today in any"));
        assert!(sentence([1.0; 5], 0.0).contains("lose in none"));
        assert!(sentence([-1.0, 1.0, 2.0, 3.0, 4.0], 0.0).contains("0.65 or more"));
        assert!(sentence([3.0, 2.0, 1.0, -1.0, -2.0], 0.0).contains("1.25 or less"));
        assert!(sentence([-1.0, -1.0, 1.0, -1.0, -1.0], 0.0).contains("elasticity of 1.1."));
        let mixed = sentence([1.0; 5], 9.0);
        assert!(mixed.contains("lose on average") && mixed.contains("gain in 30 of the 45"));
    }
}
