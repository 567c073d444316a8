//! From a table's header and first rows to a plan for reading all its rows.

mod checks;
mod mapping;
pub(crate) mod names;
mod vendors;

pub(crate) use mapping::Mapping;

use self::mapping::Survey;
use self::names::Name;
use self::vendors::Vendor;
use crate::cell::currency::Currency;
use crate::cell::notation::{Evidence, Notation};
use crate::cell::{date, number, text};
use crate::error::option;
use crate::table::{Block, Fit, Head};
use crate::{AmountUnit, CachedTokens, Column, Error, Options, Result, Role, Valuation};

/// The token classes that have prices of their own, in the order of every array of five in this crate.
pub(crate) const TOKEN_ROLES: [Role; 5] = [
    Role::Input,
    Role::CacheRead,
    Role::CacheWrite,
    Role::CacheWrite1h,
    Role::Output,
];
const NUMBER_ROLES: [Role; 7] = [
    Role::Input,
    Role::CacheRead,
    Role::CacheWrite,
    Role::CacheWrite1h,
    Role::Output,
    Role::Amount,
    Role::Requests,
];

/// How to read one column of numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numbers {
    pub(crate) column: usize,
    pub(crate) notation: Notation,
    pub(crate) scale: f64,
}

/// Columns that give a date as numbers, where none holds it whole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DateParts {
    pub(crate) year: Option<usize>,
    pub(crate) month: Option<usize>,
    pub(crate) day: Option<usize>,
    /// Where days are only numbered, the lowest number among the first rows.
    pub(crate) first_number: Option<i32>,
}

/// All that is needed to read any row of one table.
#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) names: Vec<Name>,
    pub(crate) vendor: &'static Vendor,
    pub(crate) mapping: Mapping,
    /// The cells that each row must have; `None` if the container places cells itself.
    pub(crate) width: Option<usize>,
    pub(crate) tokens: [Option<Numbers>; 5],
    pub(crate) amount: Option<Numbers>,
    pub(crate) requests: Option<Numbers>,
    pub(crate) date_parts: Option<DateParts>,
    /// The columns that mark a row's service. OpenAI has one for batches and one for the other tiers.
    pub(crate) service_columns: Vec<usize>,
    /// `None` if nothing says, which matters only to a row with cached tokens.
    pub(crate) cached: Option<CachedTokens>,
    /// The cache-write column counts the one-hour writes too.
    pub(crate) writes_overlap: bool,
    pub(crate) rows_are_requests: bool,
    pub(crate) valuation: Option<Valuation>,
    /// The currency that the money column's name or the vendor implies.
    pub(crate) currency: Option<Currency>,
    /// The `months` option is set, so an unreadable date need not stop anything.
    pub(crate) dates_optional: bool,
    pub(crate) warnings: Vec<String>,
    /// Why the table cannot be read.
    pub(crate) refusal: Option<Error>,
}

/// How well `header` would serve for a usage table.
pub(crate) fn fit(header: &[String], options: &Options) -> Fit {
    let chosen = |name: &Name| {
        let is_named = |wanted: &String| !name.key.is_empty() && text::key(wanted) == name.key;
        options
            .columns
            .iter()
            .find(|(_, wanted)| is_named(wanted))
            .map(|(role, _)| *role)
    };
    let names = header
        .iter()
        .filter(|name| !name.is_empty() && number::readings(name.as_bytes()).is_none())
        .map(|name| Name::new(name));
    let mut roles: Vec<_> = names
        .filter_map(|name| chosen(&name).or(name.role()))
        .collect();
    roles.sort_unstable();
    roles.dedup();
    let says_who =
        roles.contains(&Role::Customer) || (roles.contains(&Role::Date) && roles.len() >= 4);
    let figures = roles.iter().any(|role| NUMBER_ROLES.contains(role));
    Fit {
        enough: says_who && figures,
        known: roles.len(),
        figures,
    }
}

impl Plan {
    /// `earlier` is the key of the customer column of the table before.
    pub(crate) fn new(
        head: &Head,
        sample: &Block,
        options: &Options,
        priced: bool,
        earlier: Option<&str>,
    ) -> Self {
        let names: Vec<_> = head.columns.iter().map(|name| Name::new(name)).collect();
        let vendor = vendors::recognise(&names);
        let survey = Survey {
            names: &names,
            sample,
            vendor,
            options,
        };
        let (mut mapping, mut warnings) = (Mapping::default(), head.warnings.clone());
        let mapped = survey.map(earlier, &mut mapping, &mut warnings);
        let name = |role| mapping[role].map(|column| &names[column]);

        let evidence = NUMBER_ROLES
            .map(|role| mapping[role].map(|column| (column, Evidence::of(sample.column(column)))));
        let elsewhere = Evidence::agreed(evidence.iter().flatten().map(|(_, evidence)| *evidence));
        let [tokens @ .., amount, requests] = std::array::from_fn::<_, 7, _>(|place| {
            let (column, evidence) = evidence[place]?;
            let (role, scale) = (NUMBER_ROLES[place], names[column].scale);
            let counts = role != Role::Amount && scale == 1.0 && vendor.name != "copilot";
            let settled = || evidence.settle(elsewhere, counts, head.delimiter);
            let scale = match (role, options.amount_unit) {
                (Role::Amount, Some(AmountUnit::Whole)) => 1.0,
                (Role::Amount, Some(AmountUnit::Cents)) => 0.01,
                (Role::Amount, None) if vendor.name == "anthropic_cost" => 0.01,
                _ => scale,
            };
            Some(Numbers {
                column,
                notation: options.decimal.map_or_else(settled, Notation::Certain),
                scale,
            })
        });

        let rows_are_requests = options.rows_are_requests
            || (requests.is_none()
                && (matches!(vendor.name, "openrouter" | "helicone")
                    || names.iter().any(|name| name.is("requestid generationid"))
                    || (vendor.name == "litellm"
                        && name(Role::Date).is_some_and(|name| name.is("starttime")))));
        let amount_chosen = amount.is_some() && options.columns.contains_key(&Role::Amount);
        let valuation = if priced && mapping.has_tokens() && !amount_chosen {
            Some(Valuation::Tokens)
        } else if options.price_per_request.is_some()
            && (requests.is_some() || rows_are_requests)
            && !amount_chosen
        {
            Some(Valuation::Requests)
        } else {
            amount.map(|_| Valuation::Amount)
        };
        let implied =
            (vendor.dollars && mapping[Role::Currency].is_none()).then_some(Currency::DOLLAR);
        let marks_service = |&column: &usize| match mapping.role_of(column) {
            Some(role) => role == Role::ServiceTier,
            None => {
                names[column].role() == Some(Role::ServiceTier)
                    && !options.columns.contains_key(&Role::ServiceTier)
            }
        };
        let mut plan = Self {
            names: Vec::new(),
            vendor,
            width: head.delimiter.map(|_| {
                names
                    .iter()
                    .rposition(|name| !name.text.is_empty())
                    .map_or(0, |last| last + 1)
            }),
            tokens,
            amount,
            requests,
            date_parts: date_parts(&survey, &mapping),
            service_columns: (0..names.len()).filter(marks_service).collect(),
            cached: options
                .cached_tokens
                .or_else(|| checks::cached_tokens(&survey, &mapping, &tokens)),
            writes_overlap: name(Role::CacheWrite)
                .is_some_and(|name| name.is("cachecreationinputtokens")),
            rows_are_requests,
            valuation,
            currency: name(Role::Amount)
                .and_then(|name| name.currency)
                .or(implied.filter(|_| vendor.name != "litellm")),
            dates_optional: options.months.is_some(),
            refusal: None,
            mapping,
            warnings,
        };
        plan.refusal = mapped.and_then(|()| checks::complete(&survey, &plan)).err();
        plan.warnings
            .extend(checks::remarks(&survey, &plan, priced));
        Self { names, ..plan }
    }

    /// What is missing for the rows to have a list value.
    pub(crate) fn lacks_prices(&self) -> Result<()> {
        match self.valuation {
            Some(_) => Ok(()),
            None if self.mapping.has_tokens() => Err(Error::invalid(format!(
                "the file has tokens but no money, so it needs a price list; give {} with the columns \
                 model,input,output in money per million tokens",
                option("prices")
            ))
            .of_prices()),
            None => Err(Error::option(
                "price_per_request",
                format!("the file counts only requests; set {} to their list price", option("price_per_request")),
            )),
        }
    }

    pub(crate) fn columns(&self, sample: &Block) -> Vec<Column> {
        let describe = |(column, name): (usize, &Name)| {
            let mut examples = Vec::new();
            for cell in sample
                .column(column)
                .take(200)
                .filter(|cell| !cell.bytes.is_empty())
            {
                let example: String = text::decode(&cell.bytes[..cell.bytes.len().min(240)])
                    .chars()
                    .take(60)
                    .collect();
                if examples.len() < 3 && !examples.contains(&example) {
                    examples.push(example);
                }
            }
            Column {
                name: name.text.clone(),
                role: self.mapping.role_of(column),
                examples,
            }
        };
        self.names.iter().enumerate().map(describe).collect()
    }
}

fn date_parts(survey: &Survey, mapping: &Mapping) -> Option<DateParts> {
    let is_part = |cell: &[u8]| {
        number::plain(cell).is_some_and(|value| value < 5000.0)
            || date::month_number(&text::key(&text::decode(cell))).is_some()
    };
    let part = |key| {
        survey
            .names
            .iter()
            .position(|name| name.key == key)
            .filter(|&column| survey.mostly(column, is_part))
    };
    let (year, month, day) = (part("year"), part("month"), part("day"));
    let numbers = (day
        .filter(|_| year.is_none() && month.is_none())
        .into_iter())
    .flat_map(|column| survey.values(column).filter_map(number::plain))
    .filter(|number| (0.0..5000.0).contains(number));
    let parts = DateParts {
        year,
        month,
        day,
        first_number: numbers.map(|number| number as i32).min(),
    };
    mapping[Role::Date]
        .filter(|&column| [parts.month, parts.day].contains(&Some(column)))
        .map(|_| parts)
}
