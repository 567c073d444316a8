//! The list of members at the end of a ZIP archive, read under a cap on memory.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use zip::ZipArchive;

use super::damaged;
use crate::table::spool::Spool;
use crate::{Error, Result};

/// Enough for a file a day from each of a few sources, for years.
const MOST_MEMBERS: u64 = 10_000;
/// How much is read in search of the list: several times the list of the most members.
const SEARCHED_BYTES: u64 = 8 << 20;
/// The records that end an archive are within a comment's greatest length of its end.
const END_BYTES: usize = 128 << 10;
const ZIP64_END: &[u8] = b"PK\x06\x06";
/// Where that record has its own length, and the count of members.
const ZIP64_LENGTH_AT: usize = 4;
const ZIP64_COUNT_AT: usize = 32;
const ENTRY: &[u8] = b"PK\x01\x02";
/// An entry's fixed part, and where it has the lengths of its name, extra fields and comment.
const ENTRY_BYTES: usize = 46;
const ENTRY_LENGTHS_AT: [usize; 3] = [28, 30, 32];

pub(super) fn read(spool: &Spool) -> Result<ZipArchive<Reader>> {
    // The library reserves memory for as many members as the archive claims.
    if claimed_members(&spool.tail(END_BYTES)?) > MOST_MEMBERS {
        return Err(too_many());
    }
    let reader = Reader::new(spool.clone());
    let allowance = Arc::clone(&reader.allowance);
    allowance.store(SEARCHED_BYTES, Relaxed);
    let zip = ZipArchive::new(reader).map_err(damaged)?;
    allowance.store(u64::MAX, Relaxed);

    // The library would pass over members in either of the last two cases.
    let entries = count_entries(spool, zip.central_directory_start())?;
    if entries > MOST_MEMBERS {
        Err(too_many())
    } else if zip.has_duplicate_names() {
        Err(Error::invalid(
            "the ZIP archive holds two files of the same name, and one may repeat the other; \
             keep one of them, or rename it",
        ))
    } else if entries != zip.len() as u64 {
        Err(damaged("it miscounts its files"))
    } else {
        Ok(zip)
    }
}

fn too_many() -> Error {
    Error::too_large(format!(
        "the ZIP archive holds over {MOST_MEMBERS} files; join them into fewer"
    ))
}

/// The count in the ZIP64 record, which alone can be enormous. It is 0 if there is none.
fn claimed_members(tail: &[u8]) -> u64 {
    let mut most = 0;
    for start in memchr::memmem::find_iter(tail, ZIP64_END) {
        let record = &tail[start..];
        // Compressed data can hold the mark by chance, but hardly a fitting length too.
        if number_at(record, ZIP64_LENGTH_AT) < record.len() as u64 {
            most = most.max(number_at(record, ZIP64_COUNT_AT));
        }
    }
    most
}

fn number_at(record: &[u8], start: usize) -> u64 {
    let bytes = record.get(start..).and_then(<[u8]>::first_chunk);
    bytes.map_or(0, |bytes| u64::from_le_bytes(*bytes))
}

/// Stops just past the most members.
fn count_entries(spool: &Spool, mut position: u64) -> Result<u64> {
    let mut count = 0;
    while count <= MOST_MEMBERS {
        let entry = spool.bytes(position, ENTRY_BYTES)?;
        if entry.len() < ENTRY_BYTES || !entry.starts_with(ENTRY) {
            break;
        }
        position += ENTRY_BYTES as u64;
        for at in ENTRY_LENGTHS_AT {
            position += u64::from(u16::from_le_bytes([entry[at], entry[at + 1]]));
        }
        count += 1;
    }
    Ok(count)
}

/// A place in the archive.
pub(super) struct Reader {
    spool: Spool,
    position: u64,
    /// How many more bytes may be read.
    allowance: Arc<AtomicU64>,
}

impl Reader {
    pub(super) fn new(spool: Spool) -> Self {
        Self {
            spool,
            position: 0,
            allowance: Arc::new(AtomicU64::new(u64::MAX)),
        }
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = (self.spool.bytes(self.position, buffer.len())).map_err(io::Error::other)?;
        let left = self.allowance.load(Relaxed).checked_sub(bytes.len() as u64);
        let left = left.ok_or_else(|| io::Error::other("no list of its files is near its end"))?;
        self.allowance.store(left, Relaxed);
        buffer[..bytes.len()].copy_from_slice(&bytes);
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.spool.len().checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
