//! All that is needed to read any row of one table.

use super::dates::DateParts;
use super::declaration::{Layout, Rule};
use super::field::Field;
use super::mapping::Mapping;
use super::money::MoneyColumns;
use super::names::{Name, has_any, words};
use super::numbers::{Notations, Numbers};
use super::survey::Survey;
use super::tokens::TokenColumns;
use crate::cell::number;
use crate::error::option;
use crate::table::{Embedded, Head};
use crate::{Error, Result, Role, Valuation};

/// Ids that each stand for one request.
const REQUEST_IDS: &str = "request_id generation_id response_id completion_id";
/// Unix time in seconds is above this from 1973 on.
const UNIX_TIME: f64 = 1e8;

/// The columns of text that every row is asked for.
#[derive(Debug)]
pub(crate) struct TextColumns {
    /// In each row, the first that names somebody.
    pub(crate) customers: Vec<usize>,
    pub(crate) model: Option<usize>,
    pub(crate) date: Option<usize>,
    pub(crate) plan: Option<usize>,
    pub(crate) request_id: Option<usize>,
    /// The id's column does not say that it is of requests, so a repeat must have the same date.
    pub(crate) id_is_vague: bool,
    pub(crate) statuses: Vec<usize>,
    pub(crate) void_flags: Vec<usize>,
    pub(crate) billable: Option<usize>,
    pub(crate) region: Option<usize>,
    pub(crate) context_window: Option<usize>,
    pub(crate) services: Vec<ServiceColumn>,
}

#[derive(Debug)]
pub(crate) struct ServiceColumn {
    pub(crate) column: usize,
    /// It holds nothing but tiers, so a word that we do not know is a tier too.
    pub(crate) only_tiers: bool,
}

#[derive(Debug)]
pub(crate) struct Reading {
    /// The table's own columns, and then the fields of JSON text in its cells.
    pub(crate) names: Vec<Name>,
    pub(crate) own_columns: usize,
    pub(crate) embedded: Option<Embedded>,
    pub(crate) layout: &'static Layout,
    /// The cells that each row must have; `None` if the container places cells itself.
    pub(crate) width: Option<usize>,
    pub(crate) text: TextColumns,
    pub(crate) tokens: TokenColumns,
    pub(crate) has_cache: bool,
    pub(crate) money: Option<MoneyColumns>,
    pub(crate) requests: Option<Numbers>,
    pub(crate) rows_are_requests: bool,
    pub(crate) date_parts: Option<DateParts>,
    /// The `months` option is set, so an unreadable date need not stop anything.
    pub(crate) dates_optional: bool,
    /// The layout's rules about rows, each with its column.
    pub(crate) rules: Vec<(usize, &'static Rule)>,
    pub(crate) valuation: Option<Valuation>,
    pub(crate) warnings: Vec<String>,
}

impl Reading {
    pub(super) fn new(survey: &Survey, mapping: &Mapping, head: &Head) -> Self {
        let notations = Notations::new(survey, mapping, head.delimiter);
        let last_name = head.columns.iter().rposition(|name| !name.is_empty());
        let rules = survey
            .layout
            .rules
            .iter()
            .filter(|_| !survey.is_chosen(Role::Status));
        let mut reading = Self {
            names: survey.names.to_vec(),
            own_columns: head.columns.len(),
            embedded: None,
            layout: survey.layout,
            width: head.delimiter.map(|_| last_name.map_or(0, |last| last + 1)),
            text: TextColumns::new(survey, mapping),
            tokens: TokenColumns::new(survey, mapping, &notations),
            has_cache: mapping.has_cache(),
            money: MoneyColumns::new(survey, mapping, &notations),
            requests: notations.first(Role::Requests),
            rows_are_requests: false,
            date_parts: DateParts::find(survey, mapping),
            dates_optional: survey.options.months.is_some(),
            rules: rules
                .filter_map(|rule| Some((rule.mark().find(survey.names)?, rule)))
                .collect(),
            valuation: None,
            warnings: Vec::new(),
        };
        reading.rows_are_requests = reading.are_requests(survey, mapping);
        reading.valuation = reading.choose_valuation(survey, head);
        reading
    }

    /// Whether the table has tokens, money or a count of requests.
    pub(crate) fn has_figures(&self) -> bool {
        self.tokens.exist() || self.money.is_some() || self.requests.is_some()
    }

    fn are_requests(&self, survey: &Survey, mapping: &Mapping) -> bool {
        if matches!(self.tokens, TokenColumns::Long(_)) {
            return false;
        }
        let date = self.text.date;
        let is_spend_log = date.is_some_and(|date| self.names[date].is("startTime"))
            && self.layout.name == "litellm";
        let is_bare_log = !self.has_figures()
            && survey.options.price_per_request.is_some()
            && date.is_some_and(|date| {
                survey.mostly(date, has_time_of_day) || !has_spare_figures(survey, mapping)
            });
        let has_ids = self.names.iter().any(|name| name.is(REQUEST_IDS));
        let is_implied = self.layout.rows_are_requests || has_ids || is_spend_log || is_bare_log;
        survey.options.rows_are_requests || (self.requests.is_none() && is_implied)
    }

    fn choose_valuation(&self, survey: &Survey, head: &Head) -> Option<Valuation> {
        let has_money = self.money.is_some();
        // Invoice lines that name no model are worth what they say.
        let are_lines = matches!(self.tokens, TokenColumns::Long(_)) && self.text.model.is_none();
        let counts_requests = self.requests.is_some() || self.rows_are_requests;
        if has_money && (survey.is_chosen(Role::Amount) || are_lines) {
            Some(Valuation::Amount)
        } else if survey.priced && (self.tokens.exist() || head.is_idle) {
            Some(Valuation::Tokens)
        } else if survey.options.price_per_request.is_some() && counts_requests {
            Some(Valuation::Requests)
        } else {
            (has_money || head.is_idle).then_some(Valuation::Amount)
        }
    }

    /// What is missing for the rows to have a list value.
    pub(crate) fn lacks_prices(&self) -> Result<()> {
        match self.valuation {
            Some(_) => Ok(()),
            None if self.tokens.exist() => Err(Error::invalid(format!(
                "the file has tokens but no money, so it needs a price list; give {} with the \
                 columns model,input,output in money per million tokens",
                option("prices")
            ))
            .of_prices()),
            None => {
                let setting = option("price_per_request");
                let detail =
                    format!("the file counts only requests; set {setting} to their list price");
                Err(Error::option("price_per_request", detail))
            }
        }
    }
}

/// Whether some column that nothing reads could be a count of requests.
fn has_spare_figures(survey: &Survey, mapping: &Mapping) -> bool {
    (0..survey.names.len()).any(|column| {
        mapping.is_free(column)
            && !has_any(
                &words(&survey.names[column].text),
                "id ms latency duration seconds",
            )
            && !survey.figures(column).is_empty()
    })
}

/// A row of a daily summary has a date, or midnight, where a request has a time.
fn has_time_of_day(cell: &[u8]) -> bool {
    match number::plain(cell) {
        Some(seconds) => seconds > UNIX_TIME && seconds % 86_400.0 != 0.0,
        None => cell.contains(&b':') && memchr::memmem::find(cell, b"00:00:00").is_none(),
    }
}

impl TextColumns {
    fn new(survey: &Survey, mapping: &Mapping) -> Self {
        let services = mapping
            .all(Role::ServiceTier)
            .iter()
            .map(|&column| ServiceColumn {
                column,
                only_tiers: survey.names[column].is("service_tier speed")
                    || survey.names[column]
                        .key
                        .ends_with("usagemetadatatraffictype"),
            });
        Self {
            customers: mapping.all(Role::Customer).to_vec(),
            model: mapping.first(Role::Model),
            date: mapping.first(Role::Date),
            plan: mapping.first(Role::Plan),
            request_id: mapping.first(Role::RequestId),
            id_is_vague: survey.layout.is_plain()
                && (mapping.first(Role::RequestId))
                    .is_some_and(|id| survey.names[id].is("id uuid")),
            statuses: mapping.all(Role::Status).to_vec(),
            void_flags: mapping.all(Field::Voided).to_vec(),
            billable: mapping.first(Field::Billable),
            region: mapping.first(Field::Region),
            context_window: mapping.first(Role::ContextWindow),
            services: services.collect(),
        }
    }
}
