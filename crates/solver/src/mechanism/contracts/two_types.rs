//! The best pair of task-by-task contracts for two types (Binary Types, corrected).
//!
//! The high type is served efficiently, and the low type efficiently for max(0, w_L − μ·(w_H − w_L)). The paper allows
//! μ = 0 or f_H/f_L. Between them lies a third regime, in which the distortion stops as soon as it has removed the high
//! type's rent.

use super::check_same_tasks;
use crate::buyers::Profile;
use crate::mechanism::certificate::{Certificate, Standing};
use crate::numeric::first_where;
use crate::technology::{Lineup, Model, ReturnsToScale};
use crate::{Error, Interrupt, Outcome, Result, check};

/// Which constraints bind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Regime {
    /// Both types are served efficiently and keep nothing.
    FullExtraction,
    /// The low type's contract is distorted just until the high type gains nothing from it.
    DistortionWithoutRent,
    /// The low type is served for its virtual values, and the high type keeps what that contract would give it.
    InformationRent,
}

/// One type's contract.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TaskContract {
    /// The type's aggregate type.
    pub theta: f64,
    /// What it pays.
    pub price: f64,
    /// What its tokens cost the seller.
    pub cost: f64,
    /// Its value less the price.
    pub buyer_surplus: f64,
    /// The quality of each task.
    pub qualities: Vec<f64>,
    /// The share of the inference tokens that each task gets.
    pub token_shares: Vec<f64>,
}

/// The optimal menu for two types.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TwoTypes {
    /// Which constraints bind.
    pub regime: Regime,
    /// The position of the type with the higher aggregate type.
    pub high: usize,
    /// μ.
    pub distortion: f64,
    /// In the order of the profiles.
    pub contracts: [TaskContract; 2],
    /// Totals for one buyer.
    pub outcome: Outcome,
}

impl TwoTypes {
    /// `profiles` pairs each of the two profiles with its share of the buyers.
    pub fn solve(
        model: &Model,
        profiles: &[(Profile, f64)],
        interrupt: &Interrupt,
    ) -> Result<Self> {
        check::require(profiles.len() == 2, "/profiles", || {
            format!(
                "has {} profiles; the optimum is known only for two, so give two or use /v1/menu",
                profiles.len()
            )
        })?;
        check_same_tasks(profiles)?;
        if let Some(i) = profiles.iter().position(|profile| profile.1 <= 0.0) {
            return Err(Error::invalid(
                format!("/profiles/{i}/share"),
                "must be above 0; for one type use /v1/allocation",
            ));
        }
        let shares = check::normalised(
            vec![profiles[0].1, profiles[1].1],
            2,
            "profiles",
            "/profiles",
        )?;
        let returns = model.returns_to_scale();
        let thetas = [0, 1].map(|i| profiles[i].0.aggregate_type(returns));
        let high = usize::from(thetas[1] > thetas[0]);
        let (upper, lower) = (&profiles[high].0, &profiles[1 - high].0);

        let virtual_profile = |mu: f64| {
            let value = |(high, low): ((f64, f64), (f64, f64))| {
                check::finite((low.0 - mu * (high.0 - low.0)).max(0.0))
            };
            Ok(lower.with_values(
                upper
                    .tasks()
                    .zip(lower.tasks())
                    .map(value)
                    .collect::<Result<_>>()?,
            ))
        };
        // The low type's qualities and ρ(μ), per unit of aggregate quality, which keeps ρ's sign and cannot overflow.
        let distorted = |mu: f64| -> Result<(Vec<f64>, f64)> {
            interrupt.check()?;
            let qualities = unit_qualities(&virtual_profile(mu)?, returns);
            let gains = upper.tasks().zip(lower.tasks()).zip(&qualities);
            let rent = gains
                .map(|((high, low), quality)| low.1 * (high.0 - low.0) * quality)
                .sum();
            Ok((qualities, rent))
        };
        let most = check::finite(shares[high] / shares[1 - high])?;
        let (regime, distortion) = if distorted(0.0)?.1 <= 0.0 {
            (Regime::FullExtraction, 0.0)
        } else if distorted(most)?.1 >= 0.0 {
            (Regime::InformationRent, most)
        } else {
            let removes_rent = |mu: f64| distorted(mu).ok().is_none_or(|(_, rent)| rent <= 0.0);
            (
                Regime::DistortionWithoutRent,
                first_where(removes_rent, 0.0, most),
            )
        };
        let (mut low_qualities, rent) = distorted(distortion)?;
        if regime == Regime::DistortionWithoutRent {
            // At low returns a task's quality falls from most of its level to 0 between neighbouring floats of μ.
            let (before, rent_before) = distorted(distortion.next_down())?;
            let part = rent / (rent - rent_before);
            low_qualities
                .iter_mut()
                .zip(before)
                .for_each(|(quality, before)| *quality += part * (before - *quality));
        }

        let lineup = Lineup::new(vec![model.clone()])?;
        let contract = |position: usize, served_as: &Profile, mut qualities: Vec<f64>| {
            let supply = lineup.supply(served_as.aggregate_type(returns));
            qualities
                .iter_mut()
                .for_each(|quality| *quality *= supply.quality);
            let (theta, price, cost) = (
                thetas[position],
                value(&profiles[position].0, &qualities),
                supply.cost,
            );
            TaskContract {
                theta,
                price,
                cost,
                buyer_surplus: 0.0,
                qualities,
                token_shares: served_as.token_shares(returns),
            }
        };
        let for_low = contract(1 - high, &virtual_profile(distortion)?, low_qualities);
        let mut for_high = contract(high, upper, unit_qualities(upper, returns));
        if regime == Regime::InformationRent {
            for_high.buyer_surplus = (value(upper, &for_low.qualities) - for_low.price).max(0.0);
            for_high.price -= for_high.buyer_surplus;
        }
        let contracts = if high == 0 {
            [for_high, for_low]
        } else {
            [for_low, for_high]
        };

        let mean = |of: fn(&TaskContract) -> f64| {
            check::finite(shares[0] * of(&contracts[0]) + shares[1] * of(&contracts[1]))
        };
        let (revenue, cost) = (
            mean(|contract| contract.price)?,
            mean(|contract| contract.cost)?,
        );
        let outcome = Outcome {
            revenue,
            cost,
            profit: revenue - cost,
            buyer_surplus: mean(|contract| contract.buyer_surplus)?,
            served_share: mean(|contract| f64::from(contract.cost > 0.0))?.min(1.0),
        };
        Ok(Self {
            regime,
            high,
            distortion,
            contracts,
            outcome,
        })
    }

    /// Lets each of the two `profiles` choose between both contracts and walking away.
    pub fn certificate(&self, profiles: &[(Profile, f64)]) -> Result<Certificate> {
        let standing = |((profile, _), own): (&(Profile, f64), &TaskContract)| {
            let gross_value = value(profile, &own.qualities);
            Standing {
                theta: own.theta,
                gross_value,
                surplus: gross_value - own.price,
            }
        };
        let standings: Vec<Standing> = profiles.iter().zip(&self.contracts).map(standing).collect();
        let mut certificate = Certificate::begin(&standings, |_| 0.0)?;
        for (((profile, _), standing), other) in profiles
            .iter()
            .zip(standings)
            .zip(self.contracts.iter().rev())
        {
            let worth = value(profile, &other.qualities);
            let standing = Standing {
                gross_value: standing.gross_value.max(worth),
                ..standing
            };
            certificate.consider(&standing, worth - other.price, Some(other.theta))?;
        }
        Ok(certificate)
    }
}

/// The quality of each task when `profile` makes its best use of one unit of aggregate quality.
fn unit_qualities(profile: &Profile, returns: ReturnsToScale) -> Vec<f64> {
    let quality = move |(share, (_, weight)): (f64, (f64, f64))| {
        if share > 0.0 {
            (share / weight).powf(returns.get())
        } else {
            0.0
        }
    };
    profile
        .token_shares(returns)
        .into_iter()
        .zip(profile.tasks())
        .map(quality)
        .collect()
}

fn value(profile: &Profile, qualities: &[f64]) -> f64 {
    profile
        .tasks()
        .zip(qualities)
        .map(|((value, weight), quality)| weight * value * quality)
        .sum()
}
