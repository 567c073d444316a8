//! Finding a model's entry under its dated, prefixed or otherwise respelled name.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::entry::Entry;

/// How many entries of one form are kept to name in a message.
const RIVALS: usize = 6;

/// The regions and makers that stand before a dot, as in `us.anthropic.claude`.
const DOTTED: &str = "us eu au jp apac global us-gov anthropic amazon meta mistral cohere ai21 \
                      openai deepseek qwen";
/// The most forms of one name.
const FORMS: usize = 8;

/// Why a model has no price.
#[derive(Clone, Debug)]
pub(crate) enum Miss {
    Absent,
    /// Its price is negative, as for a router.
    Unfixed,
    /// These entries fit equally well and differ in price.
    Several(Vec<String>),
    /// The user's alias for it is absent.
    Alias(String),
}

/// Entries by each looser form of their names: the first with each set of prices.
#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    exact: HashMap<String, usize>,
    whole: HashMap<String, Vec<usize>>,
    /// Models listed under their own maker, as in `deepseek/deepseek-r1`. That price beats a
    /// reseller's.
    makers: HashMap<String, Vec<usize>>,
    unprefixed: HashMap<String, Vec<usize>>,
    undated: HashMap<String, Vec<usize>>,
}

/// The name and its endings after each provider, as in `bedrock/us.anthropic.claude`, with uniform
/// punctuation.
fn forms(name: &str) -> Vec<String> {
    let name = name.nfkc().collect::<String>().to_lowercase();
    let mut rest = name.trim().trim_end_matches('.');
    // OpenAI names a fine-tuned model ft:BASE:OWNER::ID, and prices it by its base.
    if let Some(end) = rest.strip_prefix("ft:").and_then(|tuned| tuned.find(':')) {
        rest = &rest[.."ft:".len() + end];
    }
    let mut forms = Vec::new();
    while forms.len() < FORMS {
        forms.push(rest.replace(['.', '_', ' ', '@'], "-"));
        let dotted = rest
            .split_once('.')
            .filter(|(provider, _)| DOTTED.split(' ').any(|known| known == *provider));
        let Some((_, shorter)) = rest.split_once('/').or(dotted) else {
            break;
        };
        rest = shorter;
    }
    forms
}

/// A form without its date or version stamp. A variant such as `:free` has its own price, so it
/// stays.
fn undated(form: &str) -> String {
    let form = ["-v1:0", "-v2:0"]
        .iter()
        .find_map(|stamp| form.strip_suffix(stamp))
        .unwrap_or(form);
    let (base, variant) = form.split_at(form.find(':').unwrap_or(form.len()));
    let parts: Vec<_> = base.split('-').collect();
    let stamp = match parts[..] {
        [_, .., year, month, day] if digits(year, 4) && digits(month, 2) && digits(day, 2) => 3,
        [_, .., month, year] if digits(month, 2) && digits(year, 4) && year.starts_with("20") => 2,
        [_, .., last]
            if (digits(last, 8) && last.starts_with("20"))
                || is_short_stamp(last)
                || last == "latest" =>
        {
            1
        }
        _ => 0,
    };
    parts[..parts.len() - stamp].join("-") + variant
}

fn digits(part: &str, count: usize) -> bool {
    part.len() == count && part.bytes().all(|byte| byte.is_ascii_digit())
}

/// 0613 is a day and 2407 a month, but 8192 is a context length.
fn is_short_stamp(part: &str) -> bool {
    digits(part, 4) && (&part[..2] <= "12" || (part.starts_with('2') && &part[2..] <= "12"))
}

/// Adds an entry to those of one form, unless one of them has its prices.
fn add_rival(places: &mut Vec<usize>, place: usize, entries: &[Entry]) {
    let is_new = !places
        .iter()
        .any(|&other| entries[other].charges_like(&entries[place]));
    if is_new && places.len() < RIVALS {
        places.push(place);
    }
}

impl Index {
    pub(super) fn new(entries: &[Entry]) -> Self {
        let mut index = Self::default();
        for (place, entry) in entries.iter().enumerate() {
            index.exact.insert(entry.name.clone(), place);
            for name in std::iter::once(&entry.name)
                .chain(&entry.slug)
                .filter(|_| entry.has_prices())
            {
                for (depth, form) in forms(name).into_iter().enumerate() {
                    add_rival(
                        index.undated.entry(undated(&form)).or_default(),
                        place,
                        entries,
                    );
                    let table = match (depth, name.split_once('/')) {
                        (0, _) => &mut index.whole,
                        (1, Some((provider, _))) if form.split('-').next() == Some(provider) => {
                            &mut index.makers
                        }
                        _ => &mut index.unprefixed,
                    };
                    add_rival(table.entry(form).or_default(), place, entries);
                }
            }
        }
        index
    }

    /// The entry that prices every model without one of its own.
    pub(super) fn catch_all(&self) -> Option<usize> {
        ["*", "default"]
            .iter()
            .find_map(|name| self.whole.get(*name)?.first().copied())
    }

    /// Tries the closest kinds of match first. Two different dates never match, since prices change
    /// between them.
    pub(super) fn find<'a>(&self, model: &str, entries: &'a [Entry]) -> Result<&'a Entry, Miss> {
        if let Some(&place) = self.exact.get(model) {
            return Ok(&entries[place]);
        }
        let dated = forms(model);
        let plain: Vec<_> = dated.iter().map(|form| undated(form)).collect();
        let tries = [
            (&self.whole, &dated),
            (&self.whole, &plain),
            (&self.makers, &dated),
            (&self.unprefixed, &dated),
            (&self.makers, &plain),
            (&self.unprefixed, &plain),
            (&self.undated, &dated),
        ];
        let places = tries
            .iter()
            .find_map(|(table, forms)| forms.iter().find_map(|form| table.get(form)));
        match places.ok_or(Miss::Absent)?[..] {
            [place] => Ok(&entries[place]),
            ref several => Err(Miss::Several(
                several
                    .iter()
                    .map(|&place| entries[place].name.clone())
                    .collect(),
            )),
        }
    }
}
