//! A cache of written answers, bounded in bytes, that drops the least recently used.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use hashlink::LruCache;
use tokio::sync::OnceCell;

use crate::format::Problem;
use crate::runtime::telemetry;

/// Roughly what an entry takes beyond its key and body.
const OVERHEAD: usize = 256;

/// A written answer.
#[derive(Clone)]
pub(crate) struct Cached {
    pub(crate) etag: Arc<str>,
    pub(crate) body: Bytes,
}

impl Cached {
    pub(crate) fn new(etag: &str, mut body: Vec<u8>) -> Self {
        // The cache counts a body by its length.
        body.shrink_to_fit();
        Self {
            etag: etag.into(),
            body: body.into(),
        }
    }
}

/// Keys name an immutable version, so nothing here goes stale, whatever other replicas do.
pub(crate) struct Cache {
    capacity: u64,
    entries: Mutex<Entries>,
}

/// An answer, or the promise of one while it is being made.
type Slot = Arc<OnceCell<Cached>>;

struct Entry {
    slot: Slot,
    /// What it is counted as.
    bytes: u64,
}

struct Entries {
    by_key: LruCache<String, Entry>,
    /// The sum over all entries.
    bytes: u64,
}

impl Cache {
    pub(crate) fn new(capacity: u64) -> Self {
        Self {
            capacity,
            entries: Mutex::new(Entries {
                by_key: LruCache::new_unbounded(),
                bytes: 0,
            }),
        }
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.lock().bytes
    }

    /// The answer for `key`. Of many callers that miss at once, one runs `make` and the rest wait
    /// for it.
    pub(crate) async fn get_or_make<F>(
        &self,
        key: &str,
        make: impl FnOnce() -> F,
    ) -> Result<Cached, Problem>
    where
        F: Future<Output = Result<Cached, Problem>>,
    {
        let slot = {
            let mut entries = self.lock();
            let known = entries.by_key.get(key).map(|entry| Arc::clone(&entry.slot));
            known.unwrap_or_else(|| entries.put(key, Arc::default(), self.capacity))
        };
        if let Some(cached) = slot.get() {
            metrics::counter!(telemetry::CACHE_LOOKUPS, "result" => "hit").increment(1);
            return Ok(cached.clone());
        }
        metrics::counter!(telemetry::CACHE_LOOKUPS, "result" => "miss").increment(1);
        let cached = slot.get_or_try_init(make).await?.clone();
        // Only now is its size known.
        self.lock().put(key, slot, self.capacity);
        Ok(cached)
    }

    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Entries {
    /// Keeps `slot` under `key` if it can fit, dropping the least recently used to make room.
    fn put(&mut self, key: &str, slot: Slot, capacity: u64) -> Slot {
        self.bytes -= self.by_key.remove(key).map_or(0, |entry| entry.bytes);
        let body = slot.get().map_or(0, |cached| cached.body.len());
        let bytes = (OVERHEAD + key.len() + body) as u64;
        if bytes > capacity {
            return slot;
        }
        while self.bytes + bytes > capacity
            && let Some((_, oldest)) = self.by_key.remove_lru()
        {
            self.bytes -= oldest.bytes;
        }
        let entry = Entry {
            slot: Arc::clone(&slot),
            bytes,
        };
        self.by_key.insert(key.to_owned(), entry);
        self.bytes += bytes;
        slot
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// Whether the answer had to be made.
    async fn missed(cache: &Cache, key: &str, bytes: usize) -> bool {
        let made = Cell::new(false);
        let make = async || {
            made.set(true);
            tokio::task::yield_now().await;
            Ok(Cached::new("tag", vec![0; bytes]))
        };
        assert_eq!(
            cache.get_or_make(key, make).await.unwrap().body.len(),
            bytes
        );
        assert!(cache.bytes() <= cache.capacity);
        made.get()
    }

    #[tokio::test]
    async fn the_least_recently_used_goes_and_a_giant_displaces_nothing() {
        let cache = Cache::new(25_000);
        let reads = [
            ("a", true),
            ("b", true),
            ("a", false),
            ("c", true),
            ("giant", true),
            ("a", false),
            ("b", true),
        ];
        for (key, miss) in reads {
            assert_eq!(
                missed(&cache, key, if key == "giant" { 30_000 } else { 10_000 }).await,
                miss,
                "{key}"
            );
        }
    }

    #[tokio::test]
    async fn callers_that_miss_together_share_one_computation() {
        let cache = Cache::new(25_000);
        let made = futures_util::future::join_all((0..8).map(|_| missed(&cache, "a", 10))).await;
        assert_eq!(made.iter().filter(|&&made| made).count(), 1);
    }
}
