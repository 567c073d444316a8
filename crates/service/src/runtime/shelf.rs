//! Values that clients ask the service to keep for a while, in memory, under ids that nobody can
//! guess.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use hashlink::LruCache;

use crate::format::{Problem, hexadecimal};

/// An id is all that it takes to use a value, so it has 128 random bits.
const ID_BYTES: usize = 16;
/// How long a value whose time is up may stay in memory. It is never given out.
const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

/// It is bounded in bytes, and drops the least recently used, and any that go unused for too long.
pub(crate) struct Shelf<T> {
    capacity: u64,
    lifetime: Duration,
    entries: Mutex<Entries<T>>,
}

struct Entries<T> {
    by_id: LruCache<String, Entry<T>>,
    /// The sum over all entries.
    bytes: u64,
}

struct Entry<T> {
    value: Arc<T>,
    bytes: u64,
    last_used: Instant,
}

impl<T: Send + Sync + 'static> Shelf<T> {
    pub(crate) fn new(capacity: u64, lifetime: Duration) -> Result<Arc<Self>, Problem> {
        let shelf = Arc::new(Self {
            capacity,
            lifetime,
            entries: Mutex::new(Entries {
                by_id: LruCache::new_unbounded(),
                bytes: 0,
            }),
        });
        let swept = Arc::downgrade(&shelf);
        std::thread::Builder::new()
            .name("sweeper".into())
            .spawn(move || Self::sweep_while_in_use(&swept))
            .map_err(|error| Problem::failure(format!("cannot start a thread: {error}")))?;
        Ok(shelf)
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.lock().bytes
    }

    /// Keeps a value of `bytes`, and gives its id. One that could never fit is not even made.
    pub(crate) fn put(&self, bytes: u64, make: impl FnOnce() -> T) -> Option<String> {
        if bytes > self.capacity {
            return None;
        }
        let id = new_id()?;
        let value = Arc::new(make());
        // Freeing a large value takes a while, so this outlives the lock.
        let mut displaced = Vec::new();
        let mut entries = self.lock();
        while entries.bytes + bytes > self.capacity {
            displaced.push(entries.remove_oldest()?);
        }
        let entry = Entry {
            value,
            bytes,
            last_used: Instant::now(),
        };
        entries.by_id.insert(id.clone(), entry);
        entries.bytes += bytes;
        Some(id)
    }

    /// The value, whose time then starts anew.
    pub(crate) fn get(&self, id: &str) -> Option<Arc<T>> {
        let mut entries = self.lock();
        if self.has_expired(entries.by_id.peek(id)?) {
            return None;
        }
        let entry = entries.by_id.get_mut(id)?;
        entry.last_used = Instant::now();
        Some(Arc::clone(&entry.value))
    }

    fn sweep_while_in_use(shelf: &Weak<Self>) {
        while let Some(shelf) = shelf.upgrade() {
            while let Some(expired) = shelf.take_expired() {
                drop(expired);
            }
            std::thread::sleep(SWEEP_INTERVAL);
        }
    }

    fn take_expired(&self) -> Option<Entry<T>> {
        let mut entries = self.lock();
        let (_, oldest) = entries.by_id.iter().next()?;
        if !self.has_expired(oldest) {
            return None;
        }
        entries.remove_oldest()
    }

    fn has_expired(&self, entry: &Entry<T>) -> bool {
        entry.last_used.elapsed() >= self.lifetime
    }

    fn lock(&self) -> MutexGuard<'_, Entries<T>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Entries<T> {
    fn remove_oldest(&mut self) -> Option<Entry<T>> {
        let (_, oldest) = self.by_id.remove_lru()?;
        self.bytes -= oldest.bytes;
        Some(oldest)
    }
}

/// `None` if the system gives no random bytes, since a weaker id would not do.
fn new_id() -> Option<String> {
    let mut random = [0; ID_BYTES];
    getrandom::fill(&mut random).ok()?;
    Some(hexadecimal(&random))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_goes_and_a_giant_displaces_nothing() {
        let shelf = Shelf::new(25, Duration::from_secs(600)).unwrap();
        let [a, b] = ['a', 'b'].map(|value| shelf.put(10, || value).unwrap());
        assert_eq!(shelf.get(&a).as_deref(), Some(&'a'));
        let c = shelf.put(10, || 'c').unwrap();
        assert_eq!(shelf.put(26, || unreachable!()), None);
        let left = [a, b, c].map(|id| shelf.get(&id).map(|value| *value));
        assert_eq!((left, shelf.bytes()), ([Some('a'), None, Some('c')], 20));
    }

    #[test]
    fn a_value_whose_time_is_up_is_not_given_out_before_it_is_swept() {
        let shelf = Shelf::new(25, Duration::ZERO).unwrap();
        assert_eq!(shelf.get(&shelf.put(10, || 'a').unwrap()), None);
    }
}
