//! Real answers of each kind, from generated files in which every customer's name has [`MARK`].

use std::fmt::Write;
use std::sync::LazyLock;

use serde_json::Value;

use crate::advice::{Folder, amount};

pub(super) const MARK: &str = "qzx";

const CUSTOMERS: usize = 40;
pub(super) const PLANS: &str = "name,fee,included,overage\nPro,20,unlimited,\nTeam,90,150,0.8\n";
const PROPOSAL: &str = "name,fee,included,overage\nPro,100,0,0.8\n";

/// Plain lower-case words, which only their place can show to be names.
fn name(customer: usize) -> String {
    let letter = |at: usize| char::from(b'a' + (at % 26) as u8);
    format!("{MARK}{}{}", letter(customer / 26), letter(customer))
}

/// Six months, and the oddities that make a warning name a customer.
fn usage() -> String {
    let mut rows = "date,customer,model,amount\n".to_owned();
    writeln!(rows, "2026-01-01,{MARK} Total,large,3").unwrap();
    for customer in 0..CUSTOMERS {
        for month in 1..=6 {
            let (name, amount) = (name(customer), amount(customer, CUSTOMERS, month));
            let model = ["small", "large"][month % 2];
            writeln!(rows, "2026-{month:02}-01,{name},{model},{amount}").unwrap();
        }
    }
    writeln!(rows, "2026-02-01,5,large,{MARK} slipped").unwrap();
    for name in odd_names() {
        writeln!(rows, "2026-02-01,{name},large,5").unwrap();
    }
    rows
}

/// Twins of other names in another case, one of which a warning cuts short, and a rounded id.
fn odd_names() -> [String; 5] {
    let long = MARK.repeat(40);
    [
        name(0).to_uppercase(),
        name(1).to_uppercase(),
        long.to_uppercase(),
        long,
        ROUNDED_ID.to_owned(),
    ]
}

pub(super) const ROUNDED_ID: &str = "7.65432E+11";

fn subscribers() -> String {
    let mut rows = "customer,plan,start,end\n".to_owned();
    for customer in 0..CUSTOMERS {
        // The first leaves its plan and goes on using, at list prices.
        let end = if customer == 0 { "2026-03-31" } else { "" };
        let plan = ["Pro", "Team", ""][customer % 3];
        writeln!(rows, "{},{plan},2026-01-01,{end}", name(customer)).unwrap();
    }
    let idle = [format!("{MARK} idle"), format!("`{MARK}`. idle")];
    for name in odd_names()
        .into_iter()
        .chain(idle)
        .chain([format!("{MARK} Total")])
    {
        writeln!(rows, "{name},Pro,2026-01-01,").unwrap();
    }
    rows
}

fn assignment() -> String {
    let mut rows = format!("customer,price_multiple\n{MARK} gone,1\n");
    for customer in 0..CUSTOMERS {
        writeln!(rows, "{},{}", name(customer), [1.0, 0.75][customer % 2]).unwrap();
    }
    rows
}

pub(super) struct Sample {
    /// A name to save it under.
    pub(super) name: &'static str,
    pub(super) kind: &'static str,
    pub(super) answer: Value,
}

const READING: &str = "--margin 0.6 --currency EUR --skip-bad-rows";
const SUBSCRIPTIONS: &str = "--current-plans plans.csv --subscribers subscribers.csv";

/// Each sample's name, kind and command.
#[rustfmt::skip]
const COMMANDS: [[&str; 3]; 9] = [
    ["advice", "advice", "advise --plans 1"],
    ["paper", "advice", "advise --plans 1 --behaviour paper"],
    ["evaluation", "evaluation", "evaluate --proposal proposal.csv"],
    ["line-up", "evaluation", "evaluate --proposal proposal.csv SUBSCRIPTIONS"],
    ["audit", "audit", "audit SUBSCRIPTIONS"],
    ["bare-evaluation", "evaluation", "evaluate --proposal proposal.csv --no-customers"],
    ["bare-audit", "audit", "audit SUBSCRIPTIONS --no-customers"],
    ["design", "experiment", "experiment design --discount 0.25 --test-months 2"],
    ["reading", "experiment", "experiment read --assignment arms.csv --start 2026-05-01"],
];

pub(super) static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let folder = Folder::with(&[
        ("usage.csv", &usage()),
        ("plans.csv", PLANS),
        ("proposal.csv", PROPOSAL),
        ("subscribers.csv", &subscribers()),
        ("arms.csv", &assignment()),
    ]);
    let mut samples = Vec::new();
    for [name, kind, command] in COMMANDS {
        let command = command.replace("SUBSCRIPTIONS", SUBSCRIPTIONS);
        samples.push(Sample {
            name,
            kind,
            answer: folder.json(&format!("{command} usage.csv {READING}")),
        });
    }
    samples
});

pub(super) fn sample(name: &str) -> &'static Sample {
    SAMPLES.iter().find(|sample| sample.name == name).unwrap()
}
