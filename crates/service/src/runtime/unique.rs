//! Numbers that do not repeat, for ids and tags. They are not secrets.

use std::hash::{BuildHasher, RandomState};

/// Each `RandomState` has new keys. Unlike a UUID, this makes no system call and needs no
/// `/dev/urandom`, which a static binary would fall back on.
pub(crate) fn number() -> u64 {
    RandomState::new().hash_one(())
}
