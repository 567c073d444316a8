//! Contracts that fix the tokens of each task (the appendix on contractible tasks).

mod separability;
mod two_types;
mod value_scale;

pub use separability::Separability;
pub use two_types::{Regime, TaskContract, TwoTypes};
pub use value_scale::{RentCondition, ScaleCertificate, ScaleItem, ValueScale};

use crate::buyers::Profile;
use crate::{Result, check};

/// Profiles can be compared task by task only if they list the same tasks with the same measure.
fn check_same_tasks(profiles: &[(Profile, f64)]) -> Result<()> {
    let Some((first, _)) = profiles.first() else {
        return Ok(());
    };
    for (i, (profile, _)) in profiles.iter().enumerate() {
        let (count, expected) = (profile.tasks().len(), first.tasks().len());
        check::require(count == expected, &format!("/profiles/{i}/values"), || {
            format!(
                "has {count} tasks, and the first profile {expected}; list the same tasks in each, with 0 for one not needed"
            )
        })?;
        let same = profile
            .tasks()
            .zip(first.tasks())
            .all(|(a, b)| (a.1 - b.1).abs() <= 1e-12 * b.1);
        check::require(same, &format!("/profiles/{i}/weights"), || {
            "differ from the first profile's; the tasks' measure is common to all buyers, so give each the same weights"
                .into()
        })?;
    }
    Ok(())
}
