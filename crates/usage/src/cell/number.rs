//! Numbers as people and spreadsheets write them.

use unicode_normalization::UnicodeNormalization;

use super::currency::Currency;
use super::text;
use crate::DecimalMark;

/// An `f64` holds any whole number of this many digits exactly.
const EXACT_DIGITS: usize = 15;
/// A longer cell is no number.
const LONGEST_BYTES: usize = 400;

/// What a cell is worth under either decimal mark. At least one reading exists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Readings {
    pub(crate) point: Option<f64>,
    pub(crate) comma: Option<f64>,
    pub(crate) currency: Option<Currency>,
}

impl Readings {
    pub(crate) fn under(self, mark: DecimalMark) -> Option<f64> {
        match mark {
            DecimalMark::Point => self.point,
            DecimalMark::Comma => self.comma,
        }
    }

    /// The only mark under which this is a number.
    pub(crate) fn proves(self) -> Option<DecimalMark> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// For a number such as 1,234, the mark under which it is over a thousand.
    pub(crate) fn thousands_under(self) -> Option<DecimalMark> {
        let (point, comma) = (self.point?.abs(), self.comma?.abs());
        (point != comma).then_some(if point > comma {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        })
    }
}

/// A short run of digits, which is nearly every cell of a large file.
#[inline]
pub(crate) fn digits(bytes: &[u8]) -> Option<u64> {
    if bytes.is_empty() || bytes.len() > EXACT_DIGITS {
        return None;
    }
    bytes
        .iter()
        .map(|byte| byte.wrapping_sub(b'0'))
        .try_fold(0, |sum, digit| {
            (digit < 10).then(|| sum * 10 + u64::from(digit))
        })
}

/// Digits, `mark` and more digits, few enough that one division gives the nearest `f64`.
pub(crate) fn decimal(bytes: &[u8], mark: u8) -> Option<f64> {
    let at = bytes
        .iter()
        .position(|&byte| byte == mark)
        .filter(|_| bytes.len() <= EXACT_DIGITS + 1)?;
    let (whole, fraction) = (digits(&bytes[..at])?, digits(&bytes[at + 1..])?);
    let unit = 10u64.pow((bytes.len() - at - 1) as u32);
    Some((whole * unit + fraction) as f64 / unit as f64)
}

/// A finite number as programs write it.
pub(crate) fn plain(bytes: &[u8]) -> Option<f64> {
    str::from_utf8(bytes)
        .ok()?
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Reads signs, brackets, currencies, units, digit groups and exponents.
pub(crate) fn readings(bytes: &[u8]) -> Option<Readings> {
    if bytes.len() > LONGEST_BYTES {
        return None;
    }
    let mut cell = text::decode(bytes);
    if !cell.is_ascii() {
        cell = cell
            .nfkc()
            .map(|c| if matches!(c, '−' | '–') { '-' } else { c })
            .collect();
    }
    let cell = cell
        .trim()
        .trim_start_matches(['\'', '='])
        .trim_matches('"');
    let Some(first) = cell.find(|c: char| c.is_ascii_digit()) else {
        // The accounting format writes zero as "$ -".
        let currency =
            Currency::known(cell.replacen('-', "", 1).trim()).filter(|_| cell.contains('-'))?;
        return Some(Readings {
            point: Some(0.0),
            comma: Some(0.0),
            currency: Some(currency),
        });
    };
    let bare_fraction = cell[..first].ends_with(['.', ',']) && !cell[..first].ends_with("kr.");
    let start = first - usize::from(bare_fraction);
    let end = cell.rfind(|c: char| c.is_ascii_digit())? + 1;
    let (before, after) = (
        &cell[..start],
        cell[end..].strip_prefix('.').unwrap_or(&cell[end..]),
    );

    let marks = Marks::around(before, after)?;
    let [point, comma] = [('.', ','), (',', '.')].map(|(mark, group)| {
        let value = unsigned(&cell[start..end], mark, group)? * marks.factor;
        value.is_finite().then_some(value)
    });
    point.or(comma).map(|_| Readings {
        point,
        comma,
        currency: marks.currency,
    })
}

/// What the text on either side of a number's digits says.
struct Marks {
    /// Its sign, times any unit such as M.
    factor: f64,
    currency: Option<Currency>,
}

impl Marks {
    /// `None` if some of it is not understood.
    fn around(before: &str, after: &str) -> Option<Self> {
        let bracketed = before.contains('(') && after.contains(')');
        let mut factor =
            match before.matches('-').count() + after.matches('-').count() + usize::from(bracketed)
            {
                0 => 1.0,
                1 => -1.0,
                _ => return None,
            };
        let signs: &[char] = if bracketed {
            &[' ', '-', '+', '(', ')']
        } else {
            &[' ', '-', '+']
        };
        let mut currency = None;
        for (side, is_after) in [(before, false), (after, true)] {
            for word in side.split(signs).filter(|word| !word.is_empty()) {
                match word {
                    "k" | "K" if is_after => factor *= 1e3,
                    "M" if is_after => factor *= 1e6,
                    "B" if is_after => factor *= 1e9,
                    "tokens" | "token" | "requests" if is_after => {}
                    _ => Currency::merge(&mut currency, Some(Currency::known(word)?)).ok()?,
                }
            }
        }
        Some(Self { factor, currency })
    }
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn unsigned(number: &str, mark: char, group: char) -> Option<f64> {
    let (mantissa, exponent) = number
        .split_once(['e', 'E'])
        .map_or((number, None), |(m, e)| (m, Some(e)));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let groups: Vec<_> = whole.split([group, ' ', '\'', '’', '_']).collect();
    if let [first, middle @ .., last] = groups.as_slice() {
        // India groups by two above the first thousand.
        let is_even = [3, 2]
            .into_iter()
            .any(|size| first.len() <= size && middle.iter().all(|group| group.len() == size));
        let leads = !first.is_empty() && !first.starts_with('0');
        if exponent.is_some() || !leads || last.len() != 3 || !is_even {
            return None;
        }
    }
    if !all_digits(fraction) || !groups.iter().all(|group| all_digits(group)) {
        return None;
    }
    format!(
        "0{}.{fraction}e{}",
        groups.concat(),
        exponent.unwrap_or("0")
    )
    .parse()
    .ok()
}
