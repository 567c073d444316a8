//! Large usage files that came before the options needed to read them, as generated clients send.

use std::fs::File;
use std::io::{self, Read, Seek};

use super::parts::Watch;
use crate::format::Problem;
use crate::jobs::read::Reading;

/// The files lie end to end in one that has no name, so the system removes it even after a crash.
pub(super) struct Parked {
    store: File,
    files: Vec<ParkedFile>,
    limit: u64,
}

struct ParkedFile {
    name: String,
    bytes: u64,
}

impl Parked {
    /// With room for `limit` bytes in all.
    pub(super) fn new(limit: u64) -> Result<Self, Problem> {
        Ok(Self {
            store: tempfile::tempfile().map_err(no_room)?,
            files: Vec::new(),
            limit,
        })
    }

    pub(super) fn add(
        &mut self,
        name: String,
        content: impl Read,
        watch: &Watch,
    ) -> Result<(), Problem> {
        let room = self.limit - self.files.iter().map(|file| file.bytes).sum::<u64>();
        let copied = io::copy(&mut content.take(room.saturating_add(1)), &mut self.store);
        watch.verdict()?;
        let bytes = copied.map_err(no_room)?;
        if bytes > room {
            return Err(too_large(self.limit));
        }
        self.files.push(ParkedFile { name, bytes });
        Ok(())
    }

    /// Stops at the first file that is refused. The reading holds the refusal.
    pub(super) fn read_into(mut self, reading: &mut Reading, watch: &Watch) -> Result<(), Problem> {
        self.store.rewind().map_err(no_room)?;
        for file in self.files {
            let content = watch.over((&self.store).take(file.bytes));
            if !reading.add(&file.name, content)? {
                break;
            }
        }
        Ok(())
    }
}

pub(super) fn too_large(limit: u64) -> Problem {
    Problem::too_large(format!(
        "the upload is over the limit of {limit} bytes; send less, or raise --max-upload-size"
    ))
}

fn no_room(cause: io::Error) -> Problem {
    let detail = format!(
        "large usage that comes first waits in a temporary file, which cannot be written ({}); \
         send `options` and `prices` before it",
        cause.kind()
    );
    Problem::invalid("/usage", detail)
}
