//! Decompressing a page into no more than the size that it declares.

use std::io::Read;

use flate2::read::MultiGzDecoder;

use crate::{Error, Result};

const BROTLI_BUFFER_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Codec {
    None,
    Snappy,
    Gzip,
    Brotli,
    /// LZ4 blocks in Hadoop's frames, or from some writers one bare block.
    FramedLz4,
    Zstd,
    Lz4,
}

impl Codec {
    /// `code` is a CompressionCodec of `parquet.thrift`.
    pub(super) fn of(code: i32) -> Result<Self> {
        Ok(match code {
            0 => Self::None,
            1 => Self::Snappy,
            2 => Self::Gzip,
            4 => Self::Brotli,
            5 => Self::FramedLz4,
            6 => Self::Zstd,
            7 => Self::Lz4,
            _ => {
                return Err(Error::invalid(
                    "the Parquet file is compressed with LZO or an unknown codec; export it with \
                     Snappy or Zstandard",
                ));
            }
        })
    }

    /// Fills `page`, or gives `None` if `stored` comes to any other size.
    pub(super) fn inflate(self, stored: &[u8], page: &mut [u8]) -> Option<()> {
        let size = match self {
            // A page of nulls has no values, and writers differ on how they compress nothing.
            _ if page.is_empty() => 0,
            Self::None => whole(stored, page)?,
            Self::Snappy => snap::raw::Decoder::new().decompress(stored, page).ok()?,
            Self::Gzip => whole(MultiGzDecoder::new(stored), page)?,
            Self::Brotli => {
                let content = brotli_decompressor::Decompressor::new(stored, BROTLI_BUFFER_BYTES);
                whole(content, page)?
            }
            Self::FramedLz4 => lz4_frames(stored, page).or_else(|| lz4_block(stored, page))?,
            Self::Zstd => zstd::bulk::decompress_to_buffer(stored, page).ok()?,
            Self::Lz4 => lz4_block(stored, page)?,
        };
        (size == page.len()).then_some(())
    }
}

fn whole(mut content: impl Read, page: &mut [u8]) -> Option<usize> {
    content.read_exact(page).ok()?;
    Some(page.len() + content.read(&mut [0]).ok()?)
}

fn lz4_block(stored: &[u8], page: &mut [u8]) -> Option<usize> {
    lz4_flex::block::decompress_into(stored, page).ok()
}

/// Each frame has the size of its content, and then blocks that each follow their own size.
fn lz4_frames(mut stored: &[u8], page: &mut [u8]) -> Option<usize> {
    let mut filled = 0;
    while !stored.is_empty() {
        let end = filled + take_size(&mut stored)?;
        while filled < end {
            let size = take_size(&mut stored)?;
            filled += lz4_block(stored.split_off(..size)?, page.get_mut(filled..end)?)?;
        }
    }
    Some(filled)
}

fn take_size(stored: &mut &[u8]) -> Option<usize> {
    let (size, rest) = stored.split_first_chunk()?;
    *stored = rest;
    Some(u32::from_be_bytes(*size) as usize)
}
