//! The best pair of task-by-task contracts for two types (Binary Types, corrected).
//!
//! The high type is served efficiently, and the low type efficiently for max(0, w_L − μ·(w_H −
//! w_L)). The paper allows μ = 0 or f_H/f_L. Between them lies a third regime, in which the
//! distortion stops as soon as it has removed the high type's rent. With ρ(μ) the high type's
//! surplus from the low type's contract, that μ is the root of ρ.

use super::same_tasks::check_same_tasks;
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
    /// The low type is served for its virtual values, and the high type keeps what that contract
    /// would give it.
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
    /// μ: how far the low type's values are pushed away from the high type's.
    pub distortion: f64,
    /// In the order of the profiles.
    pub contracts: [TaskContract; 2],
    /// Totals for one buyer.
    pub outcome: Outcome,
}

impl TwoTypes {
    /// `profiles` pairs each of the two profiles with its share of the buyers.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless there are two profiles, over the same tasks and
    /// with positive shares. [`Numerical`](crate::Error::Numerical) if a figure overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn solve(
        model: &Model,
        profiles: &[(Profile, f64)],
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let shares = checked_shares(profiles)?;
        let returns = model.returns_to_scale();
        let [first, second] = [0, 1].map(|position| {
            let (profile, _) = &profiles[position];
            BuyerType {
                profile,
                theta: profile.aggregate_type(returns),
                share: shares[position],
            }
        });
        let second_is_high = second.theta > first.theta;
        let (low, high) = if second_is_high {
            (first, second)
        } else {
            (second, first)
        };
        let pair = Pair {
            low,
            high,
            returns,
            interrupt,
        };

        let (regime, distortion) = pair.best_distortion()?;
        let lineup = Lineup::new(vec![model.clone()])?;
        let low_qualities = pair.low_qualities(regime, distortion)?;
        let for_low = low.contract(&lineup, &pair.virtual_profile(distortion)?, low_qualities);
        let mut for_high =
            high.contract(&lineup, high.profile, unit_qualities(high.profile, returns));
        if regime == Regime::InformationRent {
            let rent = (value(high.profile, &for_low.qualities) - for_low.price).max(0.0);
            for_high.buyer_surplus = rent;
            for_high.price -= rent;
        }

        let contracts = if second_is_high {
            [for_low, for_high]
        } else {
            [for_high, for_low]
        };
        Ok(Self {
            regime,
            high: usize::from(second_is_high),
            distortion,
            outcome: outcome(&contracts, &shares)?,
            contracts,
        })
    }

    /// Lets each of the two `profiles` choose between both contracts and walking away.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if a gain overflows.
    pub fn certificate(&self, profiles: &[(Profile, f64)]) -> Result<Certificate> {
        let mut standings = Vec::new();
        for ((profile, _), own) in profiles.iter().zip(&self.contracts) {
            let gross_value = value(profile, &own.qualities);
            standings.push(Standing {
                theta: own.theta,
                gross_value,
                surplus: gross_value - own.price,
            });
        }
        let mut certificate = Certificate::begin(&standings)?;
        for (position, mut standing) in standings.into_iter().enumerate() {
            let (profile, _) = &profiles[position];
            let other = &self.contracts[1 - position];
            let other_value = value(profile, &other.qualities);
            standing.gross_value = standing.gross_value.max(other_value);
            certificate.consider(&standing, other_value - other.price, Some(other.theta))?;
        }
        Ok(certificate)
    }
}

/// One of the two types.
#[derive(Clone, Copy)]
struct BuyerType<'a> {
    profile: &'a Profile,
    theta: f64,
    share: f64,
}

impl BuyerType<'_> {
    /// The contract that is efficient for the values `served_as`, at a price that leaves this type
    /// nothing. `qualities` are those of one unit of aggregate quality.
    fn contract(
        &self,
        lineup: &Lineup,
        served_as: &Profile,
        mut qualities: Vec<f64>,
    ) -> TaskContract {
        let returns = lineup.returns_to_scale();
        let supply = lineup.supply(served_as.aggregate_type(returns));
        for quality in &mut qualities {
            *quality *= supply.quality;
        }
        TaskContract {
            theta: self.theta,
            price: value(self.profile, &qualities),
            cost: supply.cost,
            buyer_surplus: 0.0,
            qualities,
            token_shares: served_as.token_shares(returns),
        }
    }
}

/// The low type's contract at some μ, per unit of aggregate quality. That keeps the sign of ρ, and
/// cannot overflow.
struct Distorted {
    qualities: Vec<f64>,
    /// ρ(μ).
    rent: f64,
}

struct Pair<'a> {
    low: BuyerType<'a>,
    high: BuyerType<'a>,
    returns: ReturnsToScale,
    interrupt: &'a Interrupt,
}

impl Pair<'_> {
    /// The regime, and its μ.
    fn best_distortion(&self) -> Result<(Regime, f64)> {
        let most = check::finite(self.high.share / self.low.share)?;
        if self.distorted(0.0)?.rent <= 0.0 {
            return Ok((Regime::FullExtraction, 0.0));
        }
        if self.distorted(most)?.rent >= 0.0 {
            return Ok((Regime::InformationRent, most));
        }
        // An error ends the search, and comes up again when the contract is made.
        let mu = first_where(
            |mu| self.distorted(mu).ok().is_none_or(|at| at.rent <= 0.0),
            0.0,
            most,
        );
        Ok((Regime::DistortionWithoutRent, mu))
    }

    /// The quality of each of the low type's tasks, per unit of aggregate quality.
    fn low_qualities(&self, regime: Regime, mu: f64) -> Result<Vec<f64>> {
        let Distorted {
            mut qualities,
            rent,
        } = self.distorted(mu)?;
        if regime == Regime::DistortionWithoutRent {
            // At low returns a task's quality falls from most of its level to 0 between
            // neighbouring floats of μ. So the two contracts are mixed, to a rent of just 0.
            let before = self.distorted(mu.next_down())?;
            let part = rent / (rent - before.rent);
            for (quality, before) in qualities.iter_mut().zip(before.qualities) {
                *quality += part * (before - *quality);
            }
        }
        Ok(qualities)
    }

    /// max(0, w_L − μ·(w_H − w_L)).
    fn virtual_profile(&self, mu: f64) -> Result<Profile> {
        let mut values = Vec::new();
        for (high, low) in self.high.profile.tasks().zip(self.low.profile.tasks()) {
            values.push(check::finite(
                (low.value - mu * (high.value - low.value)).max(0.0),
            )?);
        }
        Ok(self.low.profile.with_values(values))
    }

    fn distorted(&self, mu: f64) -> Result<Distorted> {
        self.interrupt.check()?;
        let qualities = unit_qualities(&self.virtual_profile(mu)?, self.returns);
        let tasks = self.high.profile.tasks().zip(self.low.profile.tasks());
        let rent = tasks
            .zip(&qualities)
            .map(|((high, low), quality)| low.weight * (high.value - low.value) * quality)
            .sum();
        Ok(Distorted { qualities, rent })
    }
}

/// The shares of the two `profiles`, scaled to sum to 1.
fn checked_shares(profiles: &[(Profile, f64)]) -> Result<Vec<f64>> {
    check::require(profiles.len() == 2, "/profiles", || {
        format!(
            "has {} profiles; the optimum is known only for two, so give two or use /v1/menu",
            profiles.len()
        )
    })?;
    check_same_tasks(profiles)?;
    let shares: Vec<f64> = profiles.iter().map(|&(_, share)| share).collect();
    if let Some(i) = shares.iter().position(|&share| share <= 0.0) {
        return Err(Error::invalid(
            format!("/profiles/{i}/share"),
            "must be above 0; for one type use /v1/allocation",
        ));
    }
    check::normalised(shares, profiles.len(), "profiles", "/profiles")
}

fn outcome(contracts: &[TaskContract], shares: &[f64]) -> Result<Outcome> {
    let mut outcome = Outcome::default();
    for (contract, share) in contracts.iter().zip(shares) {
        outcome.revenue += share * contract.price;
        outcome.cost += share * contract.cost;
        outcome.buyer_surplus += share * contract.buyer_surplus;
        outcome.served_share += share * f64::from(contract.cost > 0.0);
    }
    for total in [outcome.revenue, outcome.cost, outcome.buyer_surplus] {
        check::finite(total)?;
    }
    outcome.profit = outcome.revenue - outcome.cost;
    outcome.served_share = outcome.served_share.min(1.0);
    Ok(outcome)
}

/// The quality of each task when `profile` makes its best use of one unit of aggregate quality.
fn unit_qualities(profile: &Profile, returns: ReturnsToScale) -> Vec<f64> {
    let token_shares = profile.token_shares(returns);
    profile
        .tasks()
        .zip(token_shares)
        .map(|(task, tokens)| {
            if tokens > 0.0 {
                (tokens / task.weight).powf(returns.get())
            } else {
                0.0
            }
        })
        .collect()
}

/// What tasks done at these `qualities` are worth to `profile`.
fn value(profile: &Profile, qualities: &[f64]) -> f64 {
    profile
        .tasks()
        .zip(qualities)
        .map(|(task, quality)| task.weight * task.value * quality)
        .sum()
}
