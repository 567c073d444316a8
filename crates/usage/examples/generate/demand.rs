//! What both examples share: the models, and how a customer's usage moves from month to month.

use std::ops::Range;

use jiff::civil::{Date, date};

use crate::random::Random;

const YEAR: i16 = 2026;
/// The log standard deviation of a month around the customer's level.
const MONTHLY_SIGMA: f64 = 0.5;
/// The log standard deviation of the level's step from one month to the next.
const DRIFT_SIGMA: f64 = 0.08;
const IDLE_CHANCE: f64 = 0.06;

/// A figure for each class of token.
#[derive(Clone, Copy)]
struct Classes {
    input: f64,
    output: f64,
    cache_read: f64,
    cache_write: f64,
}

struct Model {
    name: &'static str,
    /// Money per million tokens.
    prices: Classes,
}

#[rustfmt::skip]
const MODELS: [Model; 3] = [
    Model {
        name: "large",
        prices: Classes { input: 3.0, output: 15.0, cache_read: 0.3, cache_write: 3.75 },
    },
    Model {
        name: "medium",
        prices: Classes { input: 1.0, output: 4.0, cache_read: 0.1, cache_write: 1.25 },
    },
    Model {
        name: "small",
        prices: Classes { input: 0.25, output: 1.0, cache_read: 0.025, cache_write: 0.3 },
    },
];

pub(crate) fn price_list() -> String {
    let mut text = String::from("model,input,output,cache_read,cache_write\n");
    for Model { name, prices } in MODELS {
        text += &format!(
            "{name},{},{},{},{}\n",
            prices.input, prices.output, prices.cache_read, prices.cache_write
        );
    }
    text
}

/// The first day of a month, counted from 0.
pub(crate) fn month_start(month: i8) -> Date {
    date(YEAR, month + 1, 1)
}

/// The months, out of `all`, in which a customer is there. `churn` is the chance that it joins
/// late, and also that it leaves early.
pub(crate) fn stay(all: i8, churn: f64, random: &mut Random) -> Range<i8> {
    let joins = if random.chance(churn) {
        random.among(1..all)
    } else {
        0
    };
    let leaves = if random.chance(churn) {
        random.among(joins + 1..all + 1)
    } else {
        all
    };
    joins..leaves
}

/// One customer's habits.
pub(crate) struct Demand {
    /// Its usual month, in money at list prices.
    level: f64,
    /// Tokens of each class for one of input.
    mix: Classes,
    /// Its share of money on each of [`MODELS`].
    shares: [f64; 3],
}

impl Demand {
    /// `second_model` is the chance that it uses two models.
    pub(crate) fn new(level: f64, second_model: f64, random: &mut Random) -> Self {
        let cache_read = if random.chance(0.6) {
            1.2 * random.lognormal(0.5)
        } else {
            0.0
        };
        let mix = Classes {
            input: 1.0,
            output: 0.25 * random.lognormal(0.4),
            cache_read,
            cache_write: 0.1 * cache_read,
        };
        let taste = random.uniform();
        let favourite = usize::from(taste > 0.45) + usize::from(taste > 0.85);
        let elsewhere = if random.chance(second_model) {
            0.4 * random.uniform()
        } else {
            0.0
        };
        let mut shares = [0.0; 3];
        shares[favourite] = 1.0 - elsewhere;
        shares[(favourite + 1) % MODELS.len()] = elsewhere;
        Self { level, mix, shares }
    }

    /// The next month's usage in money, which is zero in an idle month.
    pub(crate) fn next_month(&mut self, random: &mut Random) -> f64 {
        self.level *= random.lognormal(DRIFT_SIGMA);
        if random.chance(IDLE_CHANCE) {
            return 0.0;
        }
        self.level * random.lognormal(MONTHLY_SIGMA)
    }

    /// Adds the rows of a month in which the customer uses `money`.
    pub(crate) fn spend(&self, customer: &str, month: i8, money: f64, rows: &mut Vec<String>) {
        let (mix, date) = (self.mix, month_start(month));
        for (Model { name, prices }, share) in MODELS.into_iter().zip(self.shares) {
            let per_million_input = mix.input * prices.input
                + mix.output * prices.output
                + mix.cache_read * prices.cache_read
                + mix.cache_write * prices.cache_write;
            let input = 1e6 * money * share / per_million_input;
            if input >= 1.0 {
                rows.push(format!(
                    "{date},{customer},{name},{:.0},{:.0},{:.0},{:.0}\n",
                    input.floor(),
                    (input * mix.output).floor(),
                    (input * mix.cache_read).floor(),
                    (input * mix.cache_write).floor()
                ));
            }
        }
    }
}

/// A usage file, by date and then by customer.
pub(crate) fn usage_file(mut rows: Vec<String>) -> String {
    rows.sort();
    let header =
        "date,customer,model,input_tokens,output_tokens,cache_read_tokens,cache_write_tokens";
    format!("{header}\n{}", rows.concat())
}
