//! The keys that plans have in a billing system.

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::currency::Currency;
use crate::meter::Meter;
use crate::plan::DecimalPlan;

/// This leaves room for the currency, a fingerprint and a number in the 64 characters that
/// OpenMeter allows a key.
const LONGEST_STEM: usize = 48;
/// Two versions of a plan share this many bytes once in four billion times, and a script that
/// meets such a pair stops at their terms.
const FINGERPRINT_BYTES: usize = 4;

/// What a plan's key is made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keys {
    /// Its name and the currency, as in `team_usd`. A changed plan asks for a key that is taken.
    #[default]
    Name,
    /// Those and a fingerprint of its terms, as in `team_usd_405e8259`. The same plan always has
    /// the same key, and a changed plan is created beside the old one.
    Terms,
}

impl Keys {
    /// A key for `plan` that none of the `earlier` plans has.
    pub(crate) fn fresh(
        self,
        plan: &DecimalPlan,
        currency: &Currency,
        meter: &Meter,
        earlier: &[DecimalPlan],
    ) -> String {
        let mut first_choice = format!("{}_{}", stem(&plan.name), currency.lower_case_code());
        if self == Self::Terms {
            first_choice = format!("{first_choice}_{}", fingerprint(plan, meter));
        }
        let mut key = first_choice.clone();
        let mut number = 1;
        while earlier.iter().any(|plan| plan.key == key) {
            number += 1;
            key = format!("{first_choice}_{number}");
        }
        key
    }
}

/// The name's ASCII words in lower case, joined by underscores.
fn stem(name: &str) -> String {
    let words: Vec<_> = name
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() {
        return "plan".to_owned();
    }
    let mut stem = words.join("_").to_ascii_lowercase();
    stem.truncate(LONGEST_STEM);
    stem.trim_end_matches('_').to_owned()
}

/// Accounts hold these, so the recipe must never change: every plan would be created again.
fn fingerprint(plan: &DecimalPlan, meter: &Meter) -> String {
    let terms = json!([
        plan.name,
        meter.key,
        plan.fee.to_string(),
        plan.included.to_string(),
        plan.rate.map(|rate| rate.to_string()),
    ]);
    Sha256::digest(terms.to_string())[..FINGERPRINT_BYTES]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
