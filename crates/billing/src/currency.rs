//! Currencies, and the units that a billing system states them in.

use rust_decimal::Decimal;

use crate::error::{Error, Result};

/// ISO 4217, without funds and metals, and with the withdrawn codes that billing systems still
/// take.
const CODES: &str = "\
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP \
    BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP \
    GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR \
    KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK \
    MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR \
    SBD SCR SDG SEK SGD SHP SLE SLL SOS SRD SSP STD STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD \
    TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG";
const NO_DECIMALS: &str = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF";
const THREE_DECIMALS: &str = "BHD IQD JOD KWD LYD OMR TND";

/// An ISO 4217 code, in upper case.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Currency(String);

impl Currency {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let currency = Self(text.trim().to_ascii_uppercase());
        if currency.is_in(CODES) {
            return Ok(currency);
        }
        let detail = format!(
            "`{text}` is not a currency code; give an ISO 4217 code such as USD, EUR or JPY"
        );
        Err(Error::new("/currency", detail))
    }

    pub(crate) fn code(&self) -> &str {
        &self.0
    }

    pub(crate) fn lower_case_code(&self) -> String {
        self.0.to_ascii_lowercase()
    }

    /// Whether it is among `codes`, which spaces separate.
    pub(crate) fn is_in(&self, codes: &str) -> bool {
        codes.split(' ').any(|code| code == self.0)
    }

    /// The decimals of its minor unit by ISO 4217. Billing systems have their own exceptions.
    pub(crate) fn decimals(&self) -> u32 {
        if self.is_in(NO_DECIMALS) {
            0
        } else if self.is_in(THREE_DECIMALS) {
            3
        } else {
            2
        }
    }

    pub(crate) fn refusal(&self, system: &str, remedy: &str) -> Error {
        let detail = format!(
            "plans in {} cannot be exported to {system}; {remedy}",
            self.0
        );
        Error::new("/currency", detail)
    }
}

/// How one system states amounts of one currency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Units {
    /// The system's own unit is 10^-exponent of the currency.
    pub(crate) exponent: u32,
    /// The decimals of the currency that a fee may have.
    pub(crate) fee_decimals: u32,
    /// The decimals of the currency that the price of one meter unit may have.
    pub(crate) price_decimals: u32,
}

impl Units {
    /// `money` in the system's own unit.
    pub(crate) fn of(self, money: Decimal) -> Decimal {
        (money * Decimal::from(10_u64.pow(self.exponent))).normalize()
    }
}
