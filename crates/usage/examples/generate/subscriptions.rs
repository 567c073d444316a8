//! Half a year of a seller of subscriptions that loses money. The prices are its supplier's.

use std::ops::Range;
use std::path::Path;
use std::{fs, io};

use crate::demand::{self, Demand, month_start};
use crate::random::Random;

const SUBSCRIBERS: usize = 500;
const MONTHS: i8 = 6;
const CHURN: f64 = 0.15;
const SECOND_MODEL: f64 = 0.6;
/// The chance that a subscriber never uses anything.
const DORMANT: f64 = 0.05;
/// The chance that a subscriber moves up one plan during its stay.
const UPGRADE: f64 = 0.08;

struct Plan {
    name: &'static str,
    /// Its fee, allowance and overage, as the table of plans has them.
    terms: &'static str,
    /// Its share of new subscribers.
    share: f64,
    /// The median usage of one seat in a month, and its log standard deviation between customers.
    median: f64,
    sigma: f64,
    cap: f64,
    seats: Range<i8>,
}

const PLANS: [Plan; 3] = [
    Plan {
        name: "Free",
        terms: "0,2,blocked",
        share: 0.3,
        median: 0.7,
        sigma: 0.9,
        cap: 2.0,
        seats: 1..2,
    },
    Plan {
        name: "Pro",
        terms: "20,unlimited,",
        share: 0.65,
        median: 13.0,
        sigma: 1.4,
        cap: f64::INFINITY,
        seats: 1..2,
    },
    Plan {
        name: "Team",
        terms: "30,25,1.2",
        share: 0.05,
        median: 18.0,
        sigma: 0.7,
        cap: f64::INFINITY,
        seats: 2..7,
    },
];

struct Seller {
    random: Random,
    usage: Vec<String>,
    subscribers: String,
}

pub(crate) fn write(folder: &Path) -> io::Result<()> {
    let mut seller = Seller {
        random: Random(2027),
        usage: Vec::new(),
        subscribers: String::from("customer,plan,start,end,seats\n"),
    };
    for number in 1..=SUBSCRIBERS {
        seller.add_customer(&format!("example-{number:03}"));
    }
    let mut plans = String::from("name,fee,included,overage\n");
    for plan in &PLANS {
        plans += &format!("{},{}\n", plan.name, plan.terms);
    }
    fs::create_dir_all(folder)?;
    fs::write(folder.join("usage.csv"), demand::usage_file(seller.usage))?;
    fs::write(folder.join("prices.csv"), demand::price_list())?;
    fs::write(folder.join("subscribers.csv"), seller.subscribers)?;
    fs::write(folder.join("plans.csv"), plans)
}

impl Seller {
    fn add_customer(&mut self, customer: &str) {
        let draw = self.random.uniform();
        let plan = usize::from(draw > PLANS[0].share) + usize::from(draw > 1.0 - PLANS[2].share);
        let stay = demand::stay(MONTHS, CHURN, &mut self.random);
        match PLANS.get(plan + 1) {
            Some(next) if stay.len() > 1 && self.random.chance(UPGRADE) => {
                let change = self.random.among(stay.start + 1..stay.end);
                self.subscribe(customer, &PLANS[plan], stay.start..change);
                self.subscribe(customer, next, change..stay.end);
            }
            _ => self.subscribe(customer, &PLANS[plan], stay),
        }
    }

    fn subscribe(&mut self, customer: &str, plan: &Plan, months: Range<i8>) {
        let random = &mut self.random;
        let seats = random.among(plan.seats.clone());
        let end = if months.end < MONTHS {
            month_start(months.end - 1).last_of_month().to_string()
        } else {
            String::new()
        };
        let start = month_start(months.start);
        self.subscribers += &format!("{customer},{},{start},{end},{seats}\n", plan.name);
        if random.chance(DORMANT) {
            return;
        }
        let level = f64::from(seats) * plan.median * random.lognormal(plan.sigma);
        let mut demand = Demand::new(level, SECOND_MODEL, random);
        for month in months {
            let money = demand.next_month(random).min(plan.cap);
            demand.spend(customer, month, money, &mut self.usage);
        }
    }
}
