//! Whether buyers would report their scale truthfully: by the paper's assumption, and by their own
//! best responses.

use super::{ScaleItem, ValueScale};
use crate::buyers::Distribution;
use crate::mechanism::certificate::{Certificate, FixedOffer, Standing};
use crate::{Interrupt, Result};

/// Values of a continuous market that are checked at each scale.
const CHECKED_VALUES: usize = 200;
/// Scales that are checked; fewer when there are very many values.
const CHECKED_SCALES: usize = 17;
/// The pairs of a type and a scale's menu that the certificate may weigh.
const CERTIFICATE_WORK: f64 = 4e6;
/// The step in ln s of the central difference of the rent.
const LN_SCALE_STEP: f64 = 1e-4;
/// That difference is good to about this, so a ratio this little above 1 is not a failure.
const RATIO_NOISE: f64 = 1e-6;

/// The Bounded Rent Increase assumption, s·∂U/∂s ≤ w·q, at the checked type where it is tightest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RentCondition {
    /// Whether it holds, which proves the menu optimal. If not, some type may gain by claiming more
    /// tasks.
    pub holds: bool,
    /// The left side over the right.
    pub ratio: f64,
    /// That type's value and scale; `None` if nobody has a rent.
    pub at: Option<(f64, f64)>,
}

/// A certificate whose types have a scale as well as a value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScaleCertificate {
    /// Its types are values.
    pub values: Certificate,
    /// The scale of the type that gains, and that of the item that it takes, if it takes one.
    pub scales: Option<(f64, Option<f64>)>,
}

impl ValueScale<'_> {
    /// Checks the rent condition at every checked value and scale, and just under each jump in
    /// quality.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if an item overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn rent_condition(&self, interrupt: &Interrupt) -> Result<RentCondition> {
        let mut tightest = RentCondition {
            holds: true,
            ratio: 0.0,
            at: None,
        };
        let mut scales = self.checked_scales();
        if self.scale_power().is_some() {
            // The ratio is then the same at every scale.
            scales.drain(..scales.len().saturating_sub(1));
        }
        // A point that claims more tasks acts like a slightly lower value, and so takes the item
        // below.
        let steps_down = usize::from(self.market.buyers().is_discrete());
        for scale in scales {
            let items = self.checked_items(scale, interrupt)?;
            let growths = self.rent_growths(scale, &items, interrupt)?;
            for (i, (item, growth)) in items.iter().zip(growths).enumerate() {
                let gross_value = item.value * items[i.saturating_sub(steps_down)].quality;
                let ratio = growth / gross_value;
                if ratio > tightest.ratio && gross_value.is_normal() {
                    tightest = RentCondition {
                        holds: ratio <= 1.0 + RATIO_NOISE,
                        ratio,
                        at: Some((item.value, scale)),
                    };
                }
            }
        }
        Ok(tightest)
    }

    /// Lets a grid of types choose among all of their items, at any scale, and walking away.
    ///
    /// A buyer who takes a contract for more tasks than he has can use only his share of it.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if an item or a gain overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn certificate(&self, interrupt: &Interrupt) -> Result<ScaleCertificate> {
        let mut menus = Vec::new();
        for scale in self.checked_scales() {
            menus.push(self.checked_items(scale, interrupt)?);
        }
        certify(&menus, interrupt)
    }

    /// s·∂U/∂s for each of `items`, which are at `scale`.
    fn rent_growths(
        &self,
        scale: f64,
        items: &[ScaleItem],
        interrupt: &Interrupt,
    ) -> Result<Vec<f64>> {
        if let Some(power) = self.scale_power() {
            return Ok(items
                .iter()
                .map(|item| power * item.buyer_surplus)
                .collect());
        }
        let values: Vec<f64> = items.iter().map(|item| item.value).collect();
        let larger = self.items_at(scale * LN_SCALE_STEP.exp(), &values, interrupt)?;
        let smaller = self.items_at(scale * (-LN_SCALE_STEP).exp(), &values, interrupt)?;
        Ok(larger
            .iter()
            .zip(smaller)
            .map(|(up, down)| (up.buyer_surplus - down.buyer_surplus) / (2.0 * LN_SCALE_STEP))
            .collect())
    }

    fn checked_scales(&self) -> Vec<f64> {
        let values = match self.market.buyers().distribution() {
            Distribution::Points(points) => points.values().len(),
            Distribution::Continuous(continuous) => CHECKED_VALUES + continuous.kinks().len(),
        };
        let affordable = (CERTIFICATE_WORK / values as f64).sqrt() as usize;
        self.some_scales(affordable.clamp(2, CHECKED_SCALES))
    }

    fn checked_items(&self, scale: f64, interrupt: &Interrupt) -> Result<Vec<ScaleItem>> {
        self.take_from_menu(
            scale,
            |menu| menu.items_to_check(&[], CHECKED_VALUES, interrupt),
            interrupt,
        )
    }
}

/// The distinct items that are on offer for one scale.
struct ScaleOffers {
    scale: f64,
    offers: Vec<FixedOffer>,
}

impl ScaleOffers {
    fn of(menu: &[ScaleItem]) -> Self {
        let mut offers: Vec<FixedOffer> = menu
            .iter()
            .filter(|item| item.quality > 0.0)
            .map(|item| FixedOffer::new(item.value, item.quality, item.price))
            .collect();
        offers.dedup_by_key(|offer| (offer.quality, offer.price));
        Self {
            scale: menu[0].scale,
            offers: FixedOffer::by_quality(offers),
        }
    }
}

/// Each of `menus` holds the items of one scale, by rising value.
fn certify(menus: &[Vec<ScaleItem>], interrupt: &Interrupt) -> Result<ScaleCertificate> {
    let by_scale: Vec<ScaleOffers> = menus.iter().map(|menu| ScaleOffers::of(menu)).collect();
    let mut found = ScaleCertificate::default();
    for (menu, own) in menus.iter().zip(&by_scale) {
        let least_quality = own.offers.first().map_or(0.0, |offer| offer.quality);
        let standings: Vec<Standing> = menu
            .iter()
            .map(|item| Standing::with_item(item.value, item.quality, item.price, least_quality))
            .collect();

        let worst_before = found.values.deviation;
        found.values.consider_walking_away(&standings)?;
        if found.values.deviation != worst_before {
            found.scales = Some((own.scale, None));
        }
        for other in &by_scale {
            let worst_before = found.values.deviation;
            let usable = (own.scale / other.scale).min(1.0);
            found.values.consider_offers(
                &standings,
                &other.offers,
                |offer, value| value * offer.quality * usable - offer.price,
                interrupt,
            )?;
            if found.values.deviation != worst_before {
                found.scales = Some((own.scale, Some(other.scale)));
            }
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one_item(scale: f64, quality: f64, price: f64) -> Vec<ScaleItem> {
        vec![ScaleItem {
            value: 1.0,
            scale,
            quality,
            price,
            ..ScaleItem::default()
        }]
    }

    fn with_large_contract_at(price: f64) -> ScaleCertificate {
        let menus = [one_item(0.5, 1.0, 1.0), one_item(1.0, 3.0, price)];
        certify(&menus, &Interrupt::default()).unwrap()
    }

    #[test]
    fn the_certificate_catches_a_large_contract_that_is_too_cheap() {
        assert_eq!(with_large_contract_at(3.0).values.deviation, None);
        let broken = with_large_contract_at(1.25);
        assert!((broken.values.deviation.unwrap().gain - 0.25).abs() < 1e-9);
        assert_eq!(broken.scales, Some((0.5, Some(1.0))));
    }
}
