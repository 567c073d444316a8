//! How a table's rows give their tokens.

use super::declaration::{Mark, Overlap};
use super::field::Field;
use super::mapping::Mapping;
use super::numbers::{Notations, Numbers};
use super::overlap::{self, CacheRule, Counts, UNCACHED};
use super::survey::Survey;
use super::token_type::Counted;
use super::unread;
use crate::CachedTokens::{Inside, Separate};
use crate::class::{Class, Part, PerClass};
use crate::table::Record;
use crate::{ReasoningTokens, Role};

/// How many labels of token types are worked out ahead of the rows.
const KNOWN_LABELS: usize = 32;
/// How many spellings of cache reads get rules of their own. No real log has more.
const READ_SPELLINGS: usize = 8;

/// How a table counts tokens.
#[derive(Debug)]
pub(crate) enum TokenColumns {
    None,
    /// A column for each class.
    Wide(Box<Wide>),
    /// A row for each class.
    Long(Long),
}

#[derive(Debug)]
pub(crate) struct Long {
    pub(crate) label_column: usize,
    pub(crate) counts: Numbers,
    /// The labels of the first rows, so that most rows need not take theirs apart.
    pub(crate) labels: Vec<(Vec<u8>, Counted)>,
}

#[derive(Debug)]
pub(crate) struct Wide {
    pub(crate) classes: PerClass<Vec<Numbers>>,
    /// One for each spelling of input with each of cache reads; see [`Self::cache_rule_of`].
    pub(crate) cache_rules: Vec<CacheRule>,
    /// The `cached_tokens` option.
    pub(crate) cached_option: Option<Overlap>,
    /// The cache-write column counts the one-hour writes too.
    pub(crate) writes_overlap: bool,
    /// The input column is one count of input and output together.
    pub(crate) is_unsplit: bool,
    /// Absent from most files, whose rows are then read faster.
    pub(crate) details: Option<Details>,
}

#[derive(Debug)]
pub(crate) struct Details {
    pub(crate) total: Vec<Numbers>,
    pub(crate) reasoning: Vec<Numbers>,
    /// The `reasoning_tokens` option.
    pub(crate) reasoning_option: Option<Overlap>,
    /// One for each reasoning column, for rows with no total; `None` if nothing says.
    pub(crate) reasoning_rules: Vec<Option<Overlap>>,
    pub(crate) short_writes: Vec<Numbers>,
    pub(crate) tool_input: Vec<Numbers>,
    pub(crate) searches: Vec<Numbers>,
    pub(crate) parts: Vec<(Part, Vec<Numbers>)>,
    /// Whether input and output count audio and image tokens.
    pub(crate) media: Overlap,
    /// The audio and image input columns count the cached ones too.
    pub(crate) media_has_cached: bool,
    /// Columns and the values in them that mark a row whose cached tokens are separate.
    pub(crate) separate_marks: Vec<(usize, &'static Mark)>,
    /// Columns that could change the bill, and that nothing prices.
    pub(crate) unread: Vec<Numbers>,
}

impl TokenColumns {
    pub(super) fn new(survey: &Survey, mapping: &Mapping, notations: &Notations) -> Self {
        if let (Some(label_column), Some(counts)) = (
            mapping.first(Role::TokenType),
            notations.first(Role::Quantity),
        ) {
            let labels = labels(survey, label_column);
            return Self::Long(Long {
                label_column,
                counts,
                labels,
            });
        }
        // Beside money or a price per request, a lone total is only a remark.
        let has_other_value = mapping.has_money() || survey.options.price_per_request.is_some();
        let is_unsplit = mapping.has(Role::TotalTokens)
            && !(mapping.has(Role::Input) || mapping.has(Role::Output) || has_other_value);
        if mapping.has_classes() || is_unsplit {
            Self::Wide(Box::new(Wide::new(survey, mapping, notations, is_unsplit)))
        } else {
            Self::None
        }
    }

    pub(crate) fn exist(&self) -> bool {
        !matches!(self, Self::None)
    }

    pub(crate) fn wide(&self) -> Option<&Wide> {
        match self {
            Self::Wide(wide) => Some(wide),
            _ => None,
        }
    }

    pub(crate) fn details(&self) -> Option<&Details> {
        self.wide()?.details.as_ref()
    }

    /// Whether the input column counts cached tokens, as it is reported.
    pub(crate) fn cached(&self) -> Option<Overlap> {
        let wide = self.wide()?;
        let rule = wide.cache_rules.first()?;
        wide.cached_option.or(rule.by_figures).or(rule.by_name)
    }
}

fn labels(survey: &Survey, column: usize) -> Vec<(Vec<u8>, Counted)> {
    let distinct: std::collections::BTreeSet<_> = survey.values(column).collect();
    let known =
        (distinct.into_iter()).filter_map(|label| Some((label.into(), Counted::named(label)?)));
    known.take(KNOWN_LABELS).collect()
}

/// The first figure among `columns` that is not zero.
fn first_count(columns: &[Numbers], record: Record) -> f64 {
    let mut counts = columns.iter().filter_map(|numbers| numbers.lenient(record));
    counts.find(|&count| count != 0.0).unwrap_or(0.0)
}

/// The place among `columns` of the one that a row uses: the first that is not zero, or else the
/// first that is not blank.
pub(crate) fn used_place(columns: &[Numbers], record: Record) -> Option<usize> {
    let mut counts = columns.iter().map(|numbers| numbers.lenient(record));
    let counting = (counts.clone()).position(|count| count.is_some_and(|count| count != 0.0));
    counting.or_else(|| counts.position(|count| count.is_some()))
}

impl Wide {
    fn new(survey: &Survey, mapping: &Mapping, notations: &Notations, is_unsplit: bool) -> Self {
        let mut classes = PerClass::from_fn(|class| notations.all(class));
        let mut details = Details::new(survey, mapping, notations);
        if is_unsplit {
            classes[Class::Input] = std::mem::take(&mut details.total);
        }
        let all_writes = mapping
            .first(Role::CacheWrite)
            .map(|column| &survey.names[column]);
        let is_sum_of_writes = all_writes.is_some_and(|name| {
            name.key.contains("cachecreation") && name.field() != Some(Field::ShortWrites)
        });
        let mut wide = Self {
            classes,
            cache_rules: Vec::new(),
            cached_option: survey.options.cached_tokens,
            writes_overlap: is_sum_of_writes || mapping.has(Field::ShortWrites),
            is_unsplit,
            details: None,
        };
        let slots = wide.read_slots();
        wide.cache_rules = match wide.classes[Class::Input].len() {
            0 => vec![CacheRule::certain(Separate); slots],
            inputs if is_unsplit => vec![CacheRule::certain(Inside); inputs * slots],
            inputs => (0..inputs * slots)
                .map(|rule| wide.cache_rule(survey, &details, rule / slots, rule % slots))
                .collect(),
        };
        details.reasoning_rules = (0..details.reasoning.len())
            .map(|place| wide.reasoning_rule(survey, &details, place))
            .collect();
        wide.details = details.exist().then_some(details);
        wide
    }

    /// How many rules each input column has. Several spellings of cache reads have one each, and
    /// a last one is for the rows that use none of them.
    #[inline]
    fn read_slots(&self) -> usize {
        match self.classes[Class::CacheRead].len() {
            0 | 1 => 1,
            reads => reads.min(READ_SPELLINGS) + 1,
        }
    }

    #[inline]
    fn read_slot(&self, record: Record) -> usize {
        match self.read_slots() - 1 {
            0 => 0,
            last => used_place(&self.classes[Class::CacheRead][..last], record).unwrap_or(last),
        }
    }

    /// The rule for a row that uses the input column at `place`. Providers that spell input alike
    /// differ in what it includes, which their spelling of cache reads shows.
    #[inline]
    pub(crate) fn cache_rule_of(&self, place: usize, record: Record) -> &CacheRule {
        &self.cache_rules[place * self.read_slots() + self.read_slot(record)]
    }

    /// The rule for the rows that use the reasoning column at `place`.
    fn reasoning_rule(&self, survey: &Survey, details: &Details, place: usize) -> Option<Overlap> {
        let records = (survey.sample.records())
            .filter(|&record| used_place(&details.reasoning, record) == Some(place));
        let name = &survey.names[details.reasoning[place].column];
        let outputs = &self.classes[Class::Output];
        let output = records
            .clone()
            .find_map(|record| used_place(outputs, record));
        // Gemini's own pair keeps its meaning among the rows of any layout.
        if name.is("thoughts_token_count")
            && output
                .is_some_and(|at| survey.names[outputs[at].column].is("candidates_token_count"))
        {
            return Some(Separate);
        }
        let rows: Vec<_> = records.map(|record| self.counts(details, record)).collect();
        overlap::reasoning(survey, name, &rows)
    }

    /// The rule for the rows that use the input column at `place` and the cache reads of `slot`.
    fn cache_rule(
        &self,
        survey: &Survey,
        details: &Details,
        place: usize,
        slot: usize,
    ) -> CacheRule {
        let (inputs, reads) = (&self.classes[Class::Input], &self.classes[Class::CacheRead]);
        let records = survey.sample.records().filter(|&record| {
            used_place(inputs, record) == Some(place) && self.read_slot(record) == slot
        });
        // Rows with no cache reads have only the name of their writes to go by.
        let writes = &self.classes[Class::CacheWrite];
        let read = reads.get(slot).or_else(|| {
            let first = reads.first()?;
            let write = records
                .clone()
                .find_map(|record| used_place(writes, record));
            Some(write.map_or(first, |write| &writes[write]))
        });
        let read = read.map(|read| &survey.names[read.column]);
        let input = inputs[place];
        let by_name = overlap::cached_by_name(survey, input.column, read);
        let is_open = by_name.is_none() || !details.total.is_empty();
        let rows: Vec<_> = (records.clone().take_while(|_| is_open))
            .map(|record| self.counts(details, record))
            .collect();

        // A column of uncached input that is smaller shows that this one has the cached tokens.
        let uncached = inputs
            .iter()
            .find(|other| survey.names[other.column].is(UNCACHED));
        let has_more = uncached.is_some_and(|uncached| {
            records.clone().any(|row| {
                uncached
                    .lenient(row)
                    .is_some_and(|less| Some(less) < input.lenient(row))
            })
        });
        CacheRule::new(survey, if has_more { Some(Inside) } else { by_name }, &rows)
    }

    /// A row's counts, well enough to see what the first rows show.
    fn counts(&self, details: &Details, record: Record) -> Counts {
        let tokens = PerClass::from_fn(|class| first_count(&self.classes[class], record));
        let (writes, hourly) = (tokens[Class::CacheWrite], tokens[Class::CacheWrite1h]);
        let all_writes = if self.writes_overlap {
            writes.max(first_count(&details.short_writes, record) + hourly)
        } else {
            writes + hourly
        };
        Counts {
            input: tokens[Class::Input] + first_count(&details.tool_input, record),
            cached: tokens[Class::CacheRead] + all_writes,
            output: tokens[Class::Output],
            reasoning: first_count(&details.reasoning, record),
            total: Some(first_count(&details.total, record)).filter(|&total| total > 0.0),
        }
    }
}

impl Details {
    fn new(survey: &Survey, mapping: &Mapping, notations: &Notations) -> Self {
        let layout = survey.layout;
        let parts = Part::ALL.map(|part| (part, notations.all(Field::Part(part))));
        let media_input = [Part::AudioInput, Part::ImageInput].map(Field::Part);
        let marks = layout.cached_separate_if.iter();
        Self {
            total: notations.all(Role::TotalTokens),
            reasoning: notations.all(Role::Reasoning),
            reasoning_option: survey.options.reasoning_tokens.map(|chosen| match chosen {
                ReasoningTokens::Inside => Inside,
                ReasoningTokens::Separate => Separate,
            }),
            reasoning_rules: Vec::new(),
            short_writes: notations.all(Field::ShortWrites),
            tool_input: notations.all(Field::ToolInput),
            searches: notations.all(Field::Searches),
            parts: parts
                .into_iter()
                .filter(|(_, columns)| !columns.is_empty())
                .collect(),
            media: layout.media,
            media_has_cached: (media_input
                .into_iter()
                .filter_map(|field| mapping.first(field)))
            .any(|column| overlap::is_breakdown(&survey.names[column])),
            separate_marks: marks
                .filter_map(|mark| Some((mark.find(survey.names)?, mark)))
                .collect(),
            unread: (unread::columns(survey, mapping).into_iter())
                .map(|column| notations.column(Role::Input.into(), column))
                .collect(),
        }
    }

    fn exist(&self) -> bool {
        let columns = [
            &self.total,
            &self.reasoning,
            &self.short_writes,
            &self.tool_input,
            &self.searches,
            &self.unread,
        ];
        columns.iter().any(|columns| !columns.is_empty())
            || !self.parts.is_empty()
            || !self.separate_marks.is_empty()
    }
}
