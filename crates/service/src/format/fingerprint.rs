//! Short names for contents, for ETags.

use sha2::{Digest, Sha256};

/// 96 bits, at which two contents never share a name by chance.
const BYTES: usize = 12;

/// The start of the contents' SHA-256, in hexadecimal.
pub(crate) fn fingerprint(contents: &[u8]) -> String {
    hexadecimal(&Sha256::digest(contents)[..BYTES])
}

pub(crate) fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
