//! The counts and lengths inside a page that the decoder takes on trust: it reserves memory by
//! them, and panics if they overrun the page. Each check gives `None` for a false one. The layouts
//! are those of Apache Parquet's "Encodings".

use super::thrift::Input;

/// Values are packed in groups of this many, so that each group fills whole bytes.
pub(super) const PACKED_GROUP: u64 = 8;

/// The number at `place` among some of `bits` bits each. It may have up to 32.
pub(super) fn unpack(packed: &[u8], place: u64, bits: u64) -> u64 {
    let first_bit = place * bits;
    let bytes = packed.iter().skip((first_bit / 8) as usize).take(5);
    let window = (bytes.rev()).fold(0, |window, &byte| window << 8 | u64::from(byte));
    window >> (first_bit % 8) & ((1 << bits) - 1)
}

/// Takes bytes that follow their own length.
pub(super) fn take_sized<'a>(input: &mut Input<'a>) -> Option<&'a [u8]> {
    let length = input.bytes(size_of::<u32>() as u64)?.try_into().ok()?;
    input.bytes(u32::from_le_bytes(length).into())
}

/// PLAIN text.
pub(super) fn check_plain_text(values: &[u8], count: u64) -> Option<()> {
    let mut input = Input(values);
    (0..count).try_for_each(|_| take_sized(&mut input).map(drop))
}

/// DELTA_LENGTH_BYTE_ARRAY: all the lengths, and then all the text.
pub(super) fn check_delta_text(values: &[u8], count: u64) -> Option<()> {
    let mut input = Input(values);
    let text_bytes = sum_of_lengths(&mut input, count)?;
    input.bytes(text_bytes).map(drop)
}

/// DELTA_BYTE_ARRAY: how much each text shares with the last, and then the rest of each.
pub(super) fn check_prefixed_text(values: &[u8], count: u64) -> Option<()> {
    let mut input = Input(values);
    sum_of_lengths(&mut input, count)?;
    check_delta_text(input.0, count)
}

/// Takes `count` lengths in DELTA_BINARY_PACKED.
fn sum_of_lengths(input: &mut Input, count: u64) -> Option<u64> {
    let (block_values, miniblocks) = (input.varint()?, input.varint()?);
    let miniblock_values = block_values.checked_div(miniblocks).filter(|&n| n > 0)?;
    input.varint().filter(|&claimed| claimed == count)?;
    let mut length = i32::try_from(input.zigzag()?).ok()?;
    let mut sum = u64::try_from(length).ok()? * count.min(1);
    let mut left = count.saturating_sub(1);
    while left > 0 {
        let least_delta = i32::try_from(input.zigzag()?).ok()?;
        for &bits in input.bytes(miniblocks)? {
            // The widths of the miniblocks after the last value mean nothing.
            if left == 0 {
                break;
            }
            let bits = (u32::from(bits) <= i32::BITS).then_some(u64::from(bits))?;
            let packed = input.bytes(miniblock_values.checked_mul(bits)? / PACKED_GROUP)?;
            for place in 0..miniblock_values.min(left) {
                let delta = least_delta.wrapping_add(unpack(packed, place, bits) as i32);
                length = length.wrapping_add(delta);
                sum += u64::try_from(length).ok()?;
            }
            left = left.saturating_sub(miniblock_values);
        }
    }
    Some(sum)
}
