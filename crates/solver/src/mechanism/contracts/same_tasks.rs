//! Profiles can be compared task by task only if they list the same tasks with the same measure.

use crate::buyers::Profile;
use crate::{Result, check};

/// Weights that differ by less than this share are equal but for rounding.
const SAME_WEIGHT: f64 = 1e-12;

pub(super) fn check_same_tasks(profiles: &[(Profile, f64)]) -> Result<()> {
    let Some((first, _)) = profiles.first() else {
        return Ok(());
    };
    for (i, (profile, _)) in profiles.iter().enumerate() {
        let (count, expected) = (profile.tasks().len(), first.tasks().len());
        check::require(count == expected, &format!("/profiles/{i}/values"), || {
            format!(
                "has {count} tasks, and the first profile {expected}; list the same tasks in \
                 each, with 0 for one not needed"
            )
        })?;
        let same = profile
            .tasks()
            .zip(first.tasks())
            .all(|(a, b)| (a.weight - b.weight).abs() <= SAME_WEIGHT * b.weight);
        check::require(same, &format!("/profiles/{i}/weights"), || {
            "differ from the first profile's; the tasks' measure is common to all buyers, so give \
             each the same weights"
                .into()
        })?;
    }
    Ok(())
}
