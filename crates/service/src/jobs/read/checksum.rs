//! The checksum of each file that an answer was made from.

use std::io::{self, Read};

use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::hasher::Hasher;
use crate::format::hexadecimal;

pub(crate) const USAGE: &str = "usage";
pub(crate) const PRICES: &str = "prices";

/// A file that the answer was made from. Its name is left out: answers are passed on, and the same
/// contents give the same answer by any route.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct InputFile {
    /// The name of its part, such as `usage`, `prices` or `current_plans`.
    pub(crate) role: &'static str,
    pub(crate) bytes: u64,
    /// Of the file as it was given, before any decompression: what `sha256sum` prints.
    pub(crate) sha256: String,
}

impl InputFile {
    /// For a file that is in memory.
    pub(crate) fn of(role: &'static str, bytes: &[u8]) -> Self {
        Self {
            role,
            bytes: bytes.len() as u64,
            sha256: hexadecimal(&Sha256::digest(bytes)),
        }
    }
}

/// Works out the checksum of what is read through it.
pub(crate) struct Checksum<R> {
    content: R,
    hasher: Hasher,
    bytes: u64,
}

impl<R: Read> Checksum<R> {
    pub(crate) fn new(content: R) -> Self {
        Self {
            content,
            hasher: Hasher::default(),
            bytes: 0,
        }
    }

    /// Call it once the file has been accepted, which means that it was read to its end.
    pub(crate) fn finish(self, role: &'static str) -> InputFile {
        InputFile {
            role,
            bytes: self.bytes,
            sha256: hexadecimal(&self.hasher.finish()),
        }
    }
}

impl<R: Read> Read for Checksum<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.content.read(buffer)?;
        self.hasher.update(&buffer[..length]);
        self.bytes += length as u64;
        Ok(length)
    }
}
