//! Memory for a request's body.

use std::ops::Deref;

use memmap2::MmapMut;

/// From this size on a body asks for huge pages, and fills several of them. Faulting in small pages
/// takes about half the time of receiving it.
const LARGE_BYTES: usize = 8 << 20;

pub(crate) enum Buffer {
    Growing(Vec<u8>),
    Mapped { pages: MmapMut, filled: usize },
}

impl Buffer {
    /// Memory is taken only as bytes arrive.
    pub(super) fn expecting(length: usize) -> Self {
        if length >= LARGE_BYTES
            && let Ok(pages) = MmapMut::map_anon(length)
        {
            // Where the system declines, small pages serve as well.
            #[cfg(target_os = "linux")]
            let _ = pages.advise(memmap2::Advice::HugePage);
            return Self::Mapped { pages, filled: 0 };
        }
        Self::Growing(Vec::with_capacity(length))
    }

    pub(super) fn append(&mut self, chunk: &[u8]) {
        match self {
            Self::Growing(bytes) => bytes.extend_from_slice(chunk),
            Self::Mapped { pages, filled } if chunk.len() <= pages.len() - *filled => {
                pages[*filled..][..chunk.len()].copy_from_slice(chunk);
                *filled += chunk.len();
            }
            Self::Mapped { .. } => *self = Self::Growing([&**self, chunk].concat()),
        }
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Growing(bytes) => bytes,
            Self::Mapped { pages, filled } => &pages[..*filled],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_was_appended_whatever_was_expected() {
        let chunks = [b"first".to_vec(), vec![7; LARGE_BYTES], b"last".to_vec()];
        let whole = chunks.concat();
        for expected in [0, LARGE_BYTES, whole.len(), 2 * LARGE_BYTES] {
            let mut buffer = Buffer::expecting(expected);
            for chunk in &chunks {
                buffer.append(chunk);
            }
            assert!(*buffer == whole);
        }
    }
}
