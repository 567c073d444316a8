//! Why a tariff does not work, in plain words.

use super::terms::{TariffForm, TariffItem};
use crate::mechanism::{Deviation, Item, Menu};
use crate::text::short;

/// A markup that rises by less than this share is constant but for rounding, as with Pareto types.
const MARKUP_NOISE: f64 = 1e-8;

const REMEDY: &str = "Use a maximum-spend tariff, or ask /v1/tiers for the best two-part plans";

/// A served type, and θ/φ̄.
#[derive(Clone, Copy)]
struct Markup {
    theta: f64,
    multiple: f64,
}

/// Two-part tariffs work exactly when the markup θ/φ̄ never rises. A small rise tempts buyers only
/// to second order, too faintly for the certificate to be the only test.
pub(super) fn two_part_obstacle(menu: &Menu, checked: &[Item]) -> Option<String> {
    let mut markups = Vec::new();
    for item in checked {
        markups.extend(item.virtual_type.map(|virtual_type| Markup {
            theta: item.theta,
            multiple: item.theta / virtual_type,
        }));
    }
    if menu.market().buyers().is_discrete() {
        return (markups.len() > 1).then(|| {
            format!(
                "The menu serves {} separate types. Each higher one would take the cheaper \
                 plan below its own and simply use more. {REMEDY}.",
                markups.len()
            )
        });
    }
    if let Some(pool) = menu.pooling().next() {
        return Some(format!(
            "Types from {} to {} are pooled on one item, but at one token price the higher ones \
             would use more. {REMEDY}.",
            short(pool.from),
            short(pool.to)
        ));
    }
    let mut lowest = *markups.first()?;
    for markup in markups {
        // Rounding in φ̄ is a share of θ, so it grows with the markup.
        if markup.multiple > lowest.multiple * (1.0 + MARKUP_NOISE * lowest.multiple) {
            return Some(format!(
                "The markup would have to rise between types {} and {}, so the higher type would \
                 take the lower one's cheaper tokens. {REMEDY}.",
                short(lowest.theta),
                short(markup.theta)
            ));
        }
        if markup.multiple < lowest.multiple {
            lowest = markup;
        }
    }
    None
}

pub(super) fn deviation_reason(
    form: TariffForm,
    deviation: &Deviation,
    offers: &[TariffItem],
) -> String {
    let (theta, gain) = (short(deviation.theta), short(deviation.gain));
    let own = offers
        .iter()
        .rfind(|offer| offer.theta <= deviation.theta)
        .map(|offer| offer.theta);
    let choice = match deviation.takes {
        None => "walking away".into(),
        takes if takes == own => "using more than the menu intends".into(),
        Some(other) => format!(
            "taking the terms meant for type {} and using as much as suits it",
            short(other)
        ),
    };
    let why = match form {
        TariffForm::MinSpend => {
            " A commitment cannot stop overuse, so the price per unit of cost must fall with \
             size, and no buyer may want to spend into a gap between items. A maximum-spend \
             tariff has no such conditions."
        }
        _ => "",
    };
    format!("Type {theta} would gain {gain} by {choice}.{why}")
}
