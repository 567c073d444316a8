//! Currency signs and codes.

use crate::{Error, Result};

/// An ISO 4217 code, or a sign that several currencies share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Currency([u8; 3]);

/// The codes that are recognised beside a number or in a header. A currency column may hold any
/// other.
const CODES: &str = "USD EUR GBP JPY CNY CHF CAD AUD NZD SGD HKD TWD MXN ARS CLP COP INR KRW BRL \
                     SEK NOK DKK PLN CZK HUF RON TRY RUB UAH ILS AED SAR ZAR NGN IDR THB VND PHP \
                     MYR";
const SIGNS: &[(&str, &[u8; 3])] = &[
    ("$", b"$  "),
    ("¥", b"Y  "),
    ("kr", b"kr "),
    ("kr.", b"kr "),
    ("€", b"EUR"),
    ("£", b"GBP"),
    ("₹", b"INR"),
    ("₩", b"KRW"),
    ("₽", b"RUB"),
    ("₺", b"TRY"),
    ("₪", b"ILS"),
    ("zł", b"PLN"),
    ("Kč", b"CZK"),
    ("US$", b"USD"),
    ("$US", b"USD"),
    ("C$", b"CAD"),
    ("CA$", b"CAD"),
    ("A$", b"AUD"),
    ("AU$", b"AUD"),
    ("NZ$", b"NZD"),
    ("S$", b"SGD"),
    ("HK$", b"HKD"),
    ("R$", b"BRL"),
    ("円", b"JPY"),
    ("元", b"CNY"),
    ("RMB", b"CNY"),
    ("euro", b"EUR"),
    ("euros", b"EUR"),
    ("dollar", b"$  "),
    ("dollars", b"$  "),
];

impl Currency {
    pub(crate) const USD: Self = Self(*b"USD");
    pub(crate) const DOLLAR: Self = Self(*b"$  ");

    /// A known sign or code.
    pub(crate) fn known(text: &str) -> Option<Self> {
        let sign = SIGNS
            .iter()
            .find(|(sign, _)| sign.eq_ignore_ascii_case(text))
            .map(|(_, code)| Self(**code));
        sign.or_else(|| {
            Self::code(text).filter(|code| CODES.split(' ').any(|known| known.as_bytes() == code.0))
        })
    }

    /// The content of a currency column.
    pub(crate) fn of_cell(text: &str) -> Option<Self> {
        if text == "USD" {
            Some(Self::USD)
        } else {
            Self::known(text).or_else(|| Self::code(text))
        }
    }

    pub(crate) fn code(text: &str) -> Option<Self> {
        let code: [u8; 3] = text.as_bytes().try_into().ok()?;
        code.iter()
            .all(u8::is_ascii_alphabetic)
            .then(|| Self(code.map(|letter| letter.to_ascii_uppercase())))
    }

    /// The currencies that a shared sign can mean, the likeliest first.
    fn meanings(self) -> &'static [&'static str] {
        match &self.0 {
            b"$  " => &[
                "USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP",
            ],
            b"Y  " => &["JPY", "CNY"],
            b"kr " => &["SEK", "NOK", "DKK"],
            _ => &[],
        }
    }

    fn can_mean(self, code: Self) -> bool {
        self.meanings()
            .iter()
            .any(|meaning| meaning.as_bytes() == code.0)
    }

    pub(crate) fn name(self) -> String {
        self.meanings().first().map_or_else(
            || String::from_utf8_lossy(&self.0).into(),
            |&code| code.into(),
        )
    }

    /// Adds what `seen` says to what is `known`, and refuses a second currency.
    pub(crate) fn merge(known: &mut Option<Self>, seen: Option<Self>) -> Result<()> {
        match (*known, seen) {
            (Some(old), Some(new)) if old == new || new.can_mean(old) => {}
            (Some(old), Some(new)) if !old.can_mean(new) => {
                let (old, new) = (old.name(), new.name());
                return Err(Error::invalid(format!(
                    "mixed currencies: {new} here and {old} elsewhere; convert all money to one \
                     currency"
                )));
            }
            (_, Some(_)) => *known = seen,
            (_, None) => {}
        }
        Ok(())
    }
}
