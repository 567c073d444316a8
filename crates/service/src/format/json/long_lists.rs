//! Long lists of numbers, parsed on every core.
//!
//! serde_json takes longer over a million numbers than the solver does. So such lists are lifted
//! out of the text and parsed here, each leaves a mark in its place, and a field that is read with
//! [`numbers`] swaps its mark for the list. If anything at all goes wrong the whole text is parsed
//! as usual, so every error is serde_json's own.

use std::cell::RefCell;
use std::ops::Range;

use rayon::prelude::*;
use serde::de::{Deserialize, Deserializer, Error, Visitor};

/// A shorter list is not worth a second thread.
const LONG_BYTES: usize = 256 << 10;
/// The share of a list that one thread takes at a time.
const PART_BYTES: usize = 64 << 10;
/// What stands in for a list. It is known by its address, so no text of a client's can pass for it.
const MARK: &[u8] = b"\"list\"";

struct Lifted {
    /// The address of the text inside its mark.
    address: usize,
    numbers: Vec<f64>,
}

thread_local! {
    /// The lists of the text that this thread is parsing. serde has no way to hand a field context.
    static LIFTED: RefCell<Vec<Lifted>> = const { RefCell::new(Vec::new()) };
}

/// What `parse` makes of `bytes`, if they have long lists and each belongs to a field that is read
/// with [`numbers`].
pub(super) fn parse_with<T>(bytes: &[u8], parse: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
    let (mut rest, mut lifted, mut copied) = (Vec::new(), Vec::new(), 0);
    for inside in find(bytes) {
        let numbers = parse_list(&bytes[inside.clone()])?;
        rest.extend_from_slice(&bytes[copied..inside.start - "[".len()]);
        let address = rest.len() + "\"".len();
        lifted.push(Lifted { address, numbers });
        rest.extend_from_slice(MARK);
        copied = inside.end + "]".len();
    }
    if lifted.is_empty() {
        return None;
    }
    rest.extend_from_slice(&bytes[copied..]);
    for list in &mut lifted {
        list.address += rest.as_ptr().addr();
    }
    LIFTED.set(lifted);
    let value = parse(&rest);
    let unclaimed = LIFTED.take();
    value.filter(|_| unclaimed.is_empty())
}

/// The insides of the long lists that hold no other.
fn find(bytes: &[u8]) -> Vec<Range<usize>> {
    let (mut lists, mut start) = (Vec::new(), None);
    if bytes.len() < LONG_BYTES {
        return lists;
    }
    for at in memchr::memchr2_iter(b'[', b']', bytes) {
        if bytes[at] == b'[' {
            start = Some(at + 1);
        } else if let Some(start) = start.take().filter(|start| at - start >= LONG_BYTES) {
            lists.push(start..at);
        }
    }
    lists
}

fn parse_list(inside: &[u8]) -> Option<Vec<f64>> {
    // This spares a list of objects the work below.
    number(skip_space(inside))?;
    let parts = cut(inside);
    let counts: Vec<usize> = (parts.par_iter())
        .map(|part| memchr::memchr_iter(b',', part).count() + 1)
        .collect();
    let mut numbers = vec![0.0; counts.iter().sum()];
    let mut unfilled = numbers.as_mut_slice();
    let mut shares = Vec::new();
    for count in counts {
        shares.push(unfilled.split_off_mut(..count)?);
    }
    (parts.into_par_iter().zip(shares)).try_for_each(|(part, share)| fill(share, part))?;
    Some(numbers)
}

/// Parts of a list, without the commas between them.
fn cut(mut inside: &[u8]) -> Vec<&[u8]> {
    let mut parts = Vec::new();
    while let Some(later) = inside.get(PART_BYTES..)
        && let Some(comma) = memchr::memchr(b',', later)
    {
        parts.push(&inside[..PART_BYTES + comma]);
        inside = &later[comma + 1..];
    }
    parts.push(inside);
    parts
}

/// `text` has one comma fewer than there are `numbers`.
fn fill(numbers: &mut [f64], mut text: &[u8]) -> Option<()> {
    for place in numbers {
        let (value, rest) = number(skip_space(text))?;
        *place = value;
        text = match skip_space(rest) {
            [b',', rest @ ..] => rest,
            [] => &[],
            _ => return None,
        };
    }
    Some(())
}

#[inline]
fn skip_space(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'\r' | b'\n', rest @ ..] = text {
        text = rest;
    }
    text
}

/// The number that starts `text`, rounded exactly, and what follows it.
#[inline]
fn number(text: &[u8]) -> Option<(f64, &[u8])> {
    // The parser also takes `+1`, `01`, `.5`, `1.` and `inf`, which JSON does not.
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit());
    let (whole, rest) = unsigned.split_at(digits.count());
    let lacks_decimals = rest.starts_with(b".") && !rest.get(1).is_some_and(u8::is_ascii_digit);
    if matches!(whole, [] | [b'0', _, ..]) || lacks_decimals {
        return None;
    }
    let (value, length) = fast_float2::parse_partial::<f64, _>(text).ok()?;
    value.is_finite().then(|| (value, &text[length..]))
}

/// A list that may be long, for `#[serde(deserialize_with)]`.
pub(crate) fn numbers<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    if LIFTED.with_borrow(Vec::is_empty) {
        return Vec::deserialize(deserializer);
    }
    deserializer.deserialize_any(ListOrMark)
}

/// The same for one that may be null.
pub(crate) fn optional_numbers<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Vec<f64>>, D::Error> {
    #[derive(serde::Deserialize)]
    #[serde(transparent)]
    struct Numbers(#[serde(deserialize_with = "numbers")] Vec<f64>);

    Ok(Option::deserialize(deserializer)?.map(|Numbers(list)| list))
}

struct ListOrMark;

impl<'de> Visitor<'de> for ListOrMark {
    type Value = Vec<f64>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a sequence")
    }

    fn visit_seq<A: serde::de::SeqAccess<'de>>(self, list: A) -> Result<Vec<f64>, A::Error> {
        Vec::deserialize(serde::de::value::SeqAccessDeserializer::new(list))
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Vec<f64>, E> {
        LIFTED.with_borrow_mut(|lifted| {
            let place = (lifted.iter()).position(|list| list.address == text.as_ptr().addr());
            let place = place.ok_or_else(|| E::custom("this text stands for no list"))?;
            Ok(lifted.swap_remove(place).numbers)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct Request {
        #[serde(deserialize_with = "numbers")]
        values: Vec<f64>,
        #[serde(default, deserialize_with = "optional_numbers")]
        weights: Option<Vec<f64>>,
        name: Option<String>,
    }

    fn lifted(text: &str) -> Option<Request> {
        parse_with(text.as_bytes(), |rest| serde_json::from_slice(rest).ok())
    }

    fn bits(numbers: Vec<f64>) -> Vec<u64> {
        numbers.into_iter().map(f64::to_bits).collect()
    }

    fn long_list() -> String {
        let numbers: Vec<f64> = (1..20_000).map(|n| 1.0 / f64::from(n)).collect();
        serde_json::to_string_pretty(&numbers).unwrap()
    }

    fn item() -> impl Strategy<Value = String> {
        prop_oneof![
            5 => " ?-?(0|[1-9][0-9]{0,24})(\\.[0-9]{1,24})?([eE][-+]?[0-9]{1,3})?\n?",
            3 => any::<f64>().prop_map(|value| format!("{value:?}")),
            2 => "[-+.eE01 ]{0,5}|inf|NaN|null",
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000,
            rng_seed: RngSeed::Fixed(5),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_list_is_read_to_the_bit_or_refused_as_serde_json_does(
            items in prop::collection::vec(item(), 0..3),
        ) {
            let inside = format!("{},1", items.join(","));
            let usual = serde_json::from_str(&format!("[{inside}]")).ok();
            prop_assert_eq!(parse_list(inside.as_bytes()).map(bits), usual.map(bits));
        }
    }

    #[test]
    fn each_list_reaches_its_own_field() {
        let (list, other) = (long_list(), long_list().replace("0.", "2."));
        for text in [
            format!(r#"{{"weights": {other}, "name": "[list]", "values": {list}}}"#),
            format!(r#"{{"values": [1, 2], "weights": {list}}}"#),
            format!(r#"{{"weights": null, "values": {list}}}"#),
        ] {
            assert_eq!(lifted(&text), Some(serde_json::from_str(&text).unwrap()));
        }
    }

    #[test]
    fn a_list_that_is_misplaced_or_broken_is_left_to_serde_json() {
        let list = long_list();
        for text in [
            format!(r#"{{"values": [1], "name": {list}}}"#),
            format!(r#"{{"values": "list", "name": {list}}}"#),
            format!(r#"{{"values": [1], "name": "{list}"}}"#),
            format!(r#"{{"values": {}}}"#, list.replace(']', ",]")),
        ] {
            assert_eq!(lifted(&text), None);
        }
    }
}
