//! SHA-256 that moves to a thread of its own once a file proves large.
//!
//! The thread that reads a file also adds its rows up, and everything else waits for that one.

use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use sha2::{Digest, Sha256};

/// Bytes are handed over in chunks of at least this size. A smaller file needs no thread.
const CHUNK_BYTES: usize = 256 << 10;
const CHUNKS_IN_FLIGHT: usize = 8;

#[derive(Default)]
pub(super) struct Hasher {
    /// Of the chunks that were hashed before there was a helper.
    own: Sha256,
    helper: Option<Helper>,
    chunk: Vec<u8>,
}

struct Helper {
    chunks: SyncSender<Vec<u8>>,
    thread: JoinHandle<Sha256>,
}

impl Hasher {
    pub(super) fn update(&mut self, bytes: &[u8]) {
        self.chunk.extend_from_slice(bytes);
        if self.chunk.len() < CHUNK_BYTES {
            return;
        }
        let chunk = std::mem::replace(&mut self.chunk, Vec::with_capacity(2 * CHUNK_BYTES));
        if self.helper.is_none() {
            self.helper = Helper::start(self.own.clone());
        }
        match &self.helper {
            // A helper goes away only by panicking, which `finish` passes on.
            Some(helper) => drop(helper.chunks.send(chunk)),
            None => self.own.update(chunk),
        }
    }

    pub(super) fn finish(self) -> [u8; 32] {
        let so_far = self.helper.map_or(self.own, Helper::finish);
        so_far.chain_update(self.chunk).finalize().into()
    }
}

impl Helper {
    /// `None` if the system has no thread to spare.
    fn start(so_far: Sha256) -> Option<Self> {
        let (chunks, inbox) = sync_channel(CHUNKS_IN_FLIGHT);
        let hash = move || inbox.into_iter().fold(so_far, Digest::chain_update);
        let thread = thread::Builder::new().spawn(hash).ok()?;
        Some(Self { chunks, thread })
    }

    fn finish(self) -> Sha256 {
        drop(self.chunks);
        (self.thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_is_that_of_the_whole_however_it_is_cut() {
        let bytes: Vec<u8> = (0..3 * CHUNK_BYTES + 5)
            .map(|at| (at % 251) as u8)
            .collect();
        for length in [0, 1, CHUNK_BYTES - 1, CHUNK_BYTES, bytes.len()] {
            for step in [1000, CHUNK_BYTES, bytes.len()] {
                let mut hasher = Hasher::default();
                bytes[..length]
                    .chunks(step)
                    .for_each(|part| hasher.update(part));
                assert_eq!(hasher.finish()[..], Sha256::digest(&bytes[..length])[..]);
            }
        }
    }
}
