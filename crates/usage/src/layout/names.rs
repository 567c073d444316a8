//! What a column's name says about its content.

use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::Role;
use crate::cell::currency::Currency;
use crate::cell::text::key;

/// Each role's names as keys, the preferred first. A name after `?` is so general that the cells must confirm it.
const NAMES: &[(Role, &str)] = &[
    (
        Role::Customer,
        "customer customerid customername customeremail client clientid clientname tenant tenantid tenantname enduser \
         enduserid requestuserid subaccountid subaccountname account accountid accountname company companyname user \
         userid username useremail email login org orgid organization organizationid organisation team teamid teamname \
         teamalias apikey apikeyid apikeyname keyalias appname app project projectid projectname workspace workspaceid \
         kunde kundennummer cliente klant ?name",
    ),
    (
        Role::Model,
        "model modelpermaslug modelversion modelname modelid responsemodel requestmodel modelgroup snapshotid modell \
         modelo modèle",
    ),
    (
        Role::Date,
        "date usagedate chargeperiodstart starttimeiso starttime startingat requestcreatedat createdat timestamp \
         datetime periodstart startdate ?day ?month billingmonth ?period billingperiod billingperiodstart ?week \
         ?created ?time ?ts datum fecha",
    ),
    (
        Role::Input,
        "inputtokens prompttokens tokensprompt usageinputtokensnocache uncachedinputtokens inputuncachedtokens \
         inputwocachewrite inputtokensuncached prompttokencount inputtokencount tokensin tokensinput intokens \
         inputtoken ?input ?prompt",
    ),
    (
        Role::CacheRead,
        "cachereadtokens inputcachedtokens cachereadinputtokens usageinputtokenscacheread promptcachereadtokens \
         prompttokensdetailscachedtokens inputtokensdetailscachedtokens tokenscached cachedtokens cachedinputtokens \
         cachedprompttokens inputtokenscached inputcachereadtokens cachereadinputtokencount cachedcontenttokencount \
         promptcachehittokens cacheread cachereads cachedinput ?cached",
    ),
    (
        Role::CacheWrite,
        "cachewritetokens inputcachewritetokens cachecreationinputtokens usageinputtokenscachewrite5m \
         ephemeral5minputtokens cachewrite5mtokens promptcachewritetokens inputwcachewrite cachecreationtokens \
         cachewriteinputtokens cachewriteinputtokencount cachewrite cachewrites cachewrite5m",
    ),
    (
        Role::CacheWrite1h,
        "cachewrite1htokens usageinputtokenscachewrite1h ephemeral1hinputtokens cachewrite1h",
    ),
    (
        Role::Output,
        "outputtokens completiontokens tokenscompletion usageoutputtokens candidatestokencount outputtokencount \
         tokensout tokensoutput outtokens outputtoken ?output ?completion",
    ),
    (
        Role::Amount,
        "listvalue listcost grossamount revenue amount amountvalue spend spent billed bill charges charge costtotal \
         cost billedcost netamount effectivecost money betrag umsatz kosten montant importe ?usd ?eur ?gbp ?dollars ?cents",
    ),
    (
        Role::Requests,
        "requests nummodelrequests requestsused apirequests requestcount requestscount calls apicalls ?quantity",
    ),
    (
        Role::Currency,
        "currency billingcurrency amountcurrency currencycode währung",
    ),
    (Role::ServiceTier, "batch isbatch servicetier usagetype"),
    (Role::ContextWindow, "contextwindow"),
    (
        Role::Plan,
        "plan planname subscriptionplan pricingplan billingplan customerplan currentplan userplan \
         plantype plantier subscriptiontier planid ?subscriptiontype ?subscription",
    ),
];

static KNOWN: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
    let meanings = NAMES.iter().flat_map(|&(role, names)| {
        names
            .split_whitespace()
            .enumerate()
            .map(move |(rank, name)| {
                let key = name.trim_start_matches('?');
                (
                    key,
                    Meaning {
                        role,
                        key,
                        rank,
                        weak: name.starts_with('?'),
                    },
                )
            })
    });
    meanings.collect()
});

/// The role that a name suggests.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning {
    pub(crate) role: Role,
    /// The known name that it was matched to; empty if one word in it gave the role away.
    pub(crate) key: &'static str,
    /// Lower is better.
    pub(crate) rank: usize,
    pub(crate) weak: bool,
}

/// A column's name, taken apart.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) key: String,
    pub(crate) meaning: Option<Meaning>,
    pub(crate) currency: Option<Currency>,
    /// What one of the column's units is worth, as in "Tokens (millions)" or "amount_cents".
    pub(crate) scale: f64,
}

/// The lower-case words of a name; a currency sign is a word of its own.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in name.nfkc() {
        match c {
            '$' | '€' | '£' | '¥' | '₹' => spaced.extend([' ', c, ' ']),
            _ if !c.is_alphanumeric() => spaced.push(' '),
            _ if c.is_uppercase() && after_lower => spaced.extend([' ', c]),
            _ => spaced.push(c),
        }
        after_lower = c.is_lowercase();
    }
    spaced
        .to_lowercase()
        .split_whitespace()
        .map(String::from)
        .collect()
}

fn scale(word: &str) -> Option<f64> {
    match word {
        "cents" | "cent" | "pence" => Some(0.01),
        "micro" | "micros" | "microdollars" | "microusd" => Some(1e-6),
        "millicents" => Some(1e-5),
        "microcents" => Some(1e-8),
        "k" | "1k" | "thousand" | "thousands" | "000" | "000s" | "1000s" => Some(1e3),
        "m" | "1m" | "mm" | "mtok" | "million" | "millions" => Some(1e6),
        "in" | "us" | "utc" | "sum" | "total" | "count" | "tokens" | "used" => Some(1.0),
        _ => None,
    }
}

fn is_unit(word: &str) -> bool {
    scale(word).is_some() || Currency::known(word).is_some()
}

impl Name {
    pub(crate) fn new(text: &str) -> Self {
        let all = words(text);
        let mut name = Self {
            text: text.into(),
            key: key(text),
            meaning: None,
            currency: None,
            scale: 1.0,
        };
        let units = all.iter().rev().take_while(|word| is_unit(word)).count();
        for (place, word) in all.iter().rev().enumerate() {
            // "m" and "try" are units only at the end, but "cents" is one anywhere.
            name.scale *= scale(word)
                .filter(|&scale| place < units || scale < 1.0)
                .unwrap_or(1.0);
            name.currency = name
                .currency
                .or(Currency::known(word).filter(|_| place < units || word == "usd"));
        }
        // A nested field answers to its whole path and to each shorter ending, the shallower the better.
        let endings =
            std::iter::once(text).chain(text.match_indices('.').map(|(at, _)| &text[at + 1..]));
        let nested = endings.take(6).enumerate().find_map(|(depth, ending)| {
            let meaning = known(&words(ending))
                .filter(|meaning| depth == 0 || !meaning.weak || text.starts_with("usage."));
            meaning.map(|meaning| Meaning {
                rank: meaning.rank + depth * 200,
                ..meaning
            })
        });
        // "input_usd" is money, though only a part of it.
        let is_money = name.currency.is_some() || name.scale < 1.0;
        name.meaning = nested
            .filter(|meaning| meaning.role == Role::Amount || !is_money)
            .or_else(|| by_word(&all));
        name
    }

    /// The key of a name without the currency or time zone at its end, as in "Fee (USD)".
    pub(crate) fn bare_key(text: &str) -> String {
        let mut words = words(text);
        while words.len() > 1
            && (words.last()).is_some_and(|word| word == "utc" || Currency::known(word).is_some())
        {
            words.pop();
        }
        words.concat()
    }

    pub(crate) fn role(&self) -> Option<Role> {
        self.meaning.map(|meaning| meaning.role)
    }

    /// Whether the name is, or was matched to, one of the space-separated `keys`.
    pub(crate) fn is(&self, keys: &str) -> bool {
        keys.split(' ')
            .any(|key| key == self.key || self.meaning.is_some_and(|meaning| meaning.key == key))
    }
}

/// A known name, perhaps after "Sum of" or before a unit.
fn known(words: &[String]) -> Option<Meaning> {
    let is_lead = |word: &&String| {
        matches!(
            word.as_str(),
            "sum" | "of" | "total" | "num" | "number" | "n" | "usage"
        )
    };

    let (lead, units) = (
        words.iter().take_while(is_lead).count(),
        words.iter().rev().take_while(|word| is_unit(word)).count(),
    );
    let mut cuts = [0, lead]
        .into_iter()
        .flat_map(|start| (0..=units.min(4)).map(move |cut| (start, cut)));
    cuts.find_map(|(start, cut)| {
        let meaning = KNOWN.get(key(&words.get(start..words.len() - cut)?.concat()).as_str())?;
        // "user_count" names no user.
        let fits = start + cut == 0
            || super::NUMBER_ROLES.contains(&meaning.role)
            || meaning.role == Role::Date;
        fits.then_some(Meaning {
            rank: meaning.rank + if start > 0 { 100 } else { 0 },
            ..*meaning
        })
    })
}

/// Names such as "Monthly spend" or "Invoice date".
fn by_word(words: &[String]) -> Option<Meaning> {
    let has = |any: &str| {
        words
            .iter()
            .any(|word| any.split(' ').any(|one| one == word))
    };
    let is_part = has(
        "per unit rate price avg average mean max min discount tax center centre id type input output \
                       cache cached prompt completion web search file token tokens limit budget quota number no count currency",
    );
    let has_currency =
        has("usd eur gbp $ € £") && words.iter().all(|word| word.parse::<u64>().is_err());
    let role = if words.len() > 5 {
        return None;
    } else if has("date timestamp") && !has("end updated signup birth due") {
        Role::Date
    } else if (has("spend revenue amount cost bill billed charges invoiced spent mrr")
        || has_currency)
        && !is_part
    {
        Role::Amount
    } else if has("customer client tenant") && has("id name number no ref key code account") {
        Role::Customer
    } else {
        return None;
    };
    Some(Meaning {
        role,
        key: "",
        rank: 2000,
        weak: true,
    })
}
