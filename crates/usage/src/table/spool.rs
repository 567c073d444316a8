//! A stream kept so that it can be read in any order, as Parquet and ZIP need.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::{Error, Result};

/// A smaller file stays in memory, and so needs no writable folder.
const MEMORY_BYTES: usize = 8 << 20;
const COPY_BYTES: usize = 256 << 10;

/// The file has no name, so the system removes it with the last clone, even after a crash.
#[derive(Clone)]
pub(super) struct Spool {
    file: Arc<Mutex<SpooledTempFile>>,
    length: u64,
}

impl Spool {
    /// Reads `source` to its end.
    pub(super) fn of(mut source: impl Read) -> Result<Self> {
        let mut file = SpooledTempFile::new(MEMORY_BYTES);
        let mut buffer = vec![0; COPY_BYTES];
        let mut length = 0;
        loop {
            let count = source.read(&mut buffer)?;
            if count == 0 {
                let file = Arc::new(Mutex::new(file));
                return Ok(Self { file, length });
            }
            file.write_all(&buffer[..count]).map_err(no_room)?;
            length += count as u64;
        }
    }

    pub(super) fn len(&self) -> u64 {
        self.length
    }

    /// The `count` bytes from `start`, or as many as there are.
    pub(super) fn bytes(&self, start: u64, count: usize) -> Result<Vec<u8>> {
        let count = self.length.saturating_sub(start).min(count as u64);
        let mut bytes = vec![0; count as usize];
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(start.min(self.length)))
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(|cause| Error::io(&cause))?;
        Ok(bytes)
    }

    /// The last `count` bytes, or as many as there are.
    pub(super) fn tail(&self, count: usize) -> Result<Vec<u8>> {
        self.bytes(self.length.saturating_sub(count as u64), count)
    }
}

fn no_room(cause: io::Error) -> Error {
    Error::io(&io::Error::other(format!(
        "a large Parquet or ZIP file is kept in a temporary file, which cannot be written ({}); \
         set TMPDIR to a folder with room for it",
        cause.kind()
    )))
}
