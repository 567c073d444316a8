//! What the header of a plain price list says.

use super::terms::Service;
use crate::cell::currency::Currency;
use crate::class::{Class, Part};
use crate::layout::names::{Name, words};
use crate::table::Fit;

/// The powers of ten that turn a price for a million tokens, a thousand or one into the first.
pub(super) const PER_MILLION: i32 = 0;
pub(super) const PER_THOUSAND: i32 = 3;
const PER_TOKEN: i32 = 6;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Model,
    Currency,
    /// The prompt length past which the long-context prices apply.
    Threshold,
    Price {
        class: Class,
        service: Service,
        long: bool,
    },
    Cost(Class),
    Part(Part),
    /// The price of one search.
    Search,
    FastMultiple,
    UsMultiple,
    EuMultiple,
}

#[derive(Clone, Copy)]
pub(super) struct Heading {
    pub(super) content: Content,
    pub(super) currency: Option<Currency>,
    /// The power of ten that turns its unit into money per million tokens, or per search.
    pub(super) shift: i32,
}

/// The words of a name, sorted by what they say.
#[derive(Default)]
struct Words {
    currency: Option<Currency>,
    shift: Option<i32>,
    service: Service,
    long: bool,
    cost: bool,
    /// The rest, joined.
    stem: String,
}

impl Words {
    fn sort(words: &[String]) -> Self {
        let mut sorted = Self::default();
        for word in words {
            let service = Service::TIERS.into_iter().find(|tier| tier.name() == word);
            match word.as_str() {
                "price" | "prices" | "list" | "rate" | "per" | "token" | "tokens" | "tok"
                | "in" | "us" | "1" | "context" => {}
                "cost" | "costs" => sorted.cost = true,
                "m" | "1m" | "mtok" | "million" | "1000000" => sorted.shift = Some(PER_MILLION),
                "k" | "1k" | "thousand" | "1000" => sorted.shift = Some(PER_THOUSAND),
                "long" => sorted.long = true,
                _ if service.is_some() => sorted.service = service.unwrap_or_default(),
                _ if Currency::known(word).is_some() => sorted.currency = Currency::known(word),
                _ => sorted.stem.push_str(word),
            }
        }
        sorted
    }

    fn content(&self) -> Option<Content> {
        let is_standard = !self.long && self.service == Service::Standard;
        let part = Part::ALL
            .into_iter()
            .find(|part| part.column().replace('_', "") == self.stem);
        match (self.stem.as_str(), class(&self.stem)) {
            ("model" | "modelname" | "modelid" | "name" | "modell" | "modelo", _) => {
                Some(Content::Model)
            }
            ("currency", _) => Some(Content::Currency),
            ("threshold" | "above", _) if self.long => Some(Content::Threshold),
            (_, Some(class)) if self.cost => is_standard.then_some(Content::Cost(class)),
            (_, Some(class)) => Some(Content::Price {
                class,
                service: self.service,
                long: self.long,
            }),
            _ if self.cost || !is_standard => None,
            ("websearch" | "websearches", _) => Some(Content::Search),
            _ => part.map(Content::Part),
        }
    }
}

fn class(stem: &str) -> Option<Class> {
    Some(match stem {
        "input" | "prompt" | "baseinput" | "uncachedinput" => Class::Input,
        "output" | "completion" => Class::Output,
        "cacheread" | "cachereads" | "cached" | "cachedinput" | "inputcached"
        | "inputcacheread" | "cachereadinput" | "cachehit" | "cachehits" | "cachehitsrefreshes" => {
            Class::CacheRead
        }
        "cachewrite" | "cachewrites" | "cachewrite5m" | "5mcachewrites" | "cachecreation"
        | "inputcachewrite" | "cachecreationinput" => Class::CacheWrite,
        "cachewrite1h" | "1hcachewrites" => Class::CacheWrite1h,
        _ => return None,
    })
}

impl Heading {
    /// Reads a name such as `Cached input ($ per 1K tokens)` word by word. An unknown word makes it
    /// no column of ours.
    pub(super) fn of(name: &str) -> Option<Self> {
        let words = words(&name.replace(",000", "000").replace("MTok", "mtok"));
        let sorted = Words::sort(&words);
        let content = match words.concat().as_str() {
            "fastmultiplier" => Content::FastMultiple,
            "usmultiplier" => Content::UsMultiple,
            "eumultiplier" => Content::EuMultiple,
            _ => sorted.content()?,
        };
        let is_per_token = words.windows(2).any(|pair| pair == ["per", "token"])
            || name.to_lowercase().contains("/token");
        let shift = match content {
            Content::Search if sorted.shift == Some(PER_THOUSAND) => -3,
            Content::Price { .. } | Content::Cost(_) | Content::Part(_) if is_per_token => {
                sorted.shift.unwrap_or(PER_TOKEN)
            }
            _ => sorted.shift.unwrap_or(PER_MILLION),
        };
        Some(Self {
            content,
            currency: sorted.currency,
            shift,
        })
    }

    pub(super) fn is_number(self) -> bool {
        !matches!(self.content, Content::Model | Content::Currency)
    }
}

pub(super) fn fit(header: &[String]) -> Fit {
    let headings: Vec<_> = header.iter().filter_map(|name| Heading::of(name)).collect();
    // A sheet of usage has `model` and `input_tokens` too.
    let is_usage =
        (header.iter()).any(|name| Name::new(name).is("customer customer_id user user_id"));
    let has_price =
        (headings.iter()).any(|heading| matches!(heading.content, Content::Price { .. }));
    Fit {
        enough: has_price && headings.len() >= 2 && !is_usage,
        known: headings.len(),
        figures: has_price,
        any_figure: has_price,
    }
}
