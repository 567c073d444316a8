//! A row's counts as disjoint classes of tokens.

use super::figures::{self, LARGEST, first_count};
use super::parsed::{Extras, Row};
use super::standing::has_mark;
use crate::CachedTokens::{Inside, Separate};
use crate::class::{Class, Part, PerClass};
use crate::error::option;
use crate::layout::{
    Counted, Counts, Details, Long, Numbers, Overlap, Reading, Standing, TokenColumns, Wide,
    used_place,
};
use crate::table::Record;
use crate::{Error, Reason, Result, Valuation};

/// Scaled counts such as 1.1M miss a whole number by less than this.
const ROUNDING_ERROR: f64 = 1e-4;

#[inline]
pub(super) fn read(reading: &Reading, record: Record, row: &mut Row) -> Result<()> {
    match &reading.tokens {
        TokenColumns::None => row.has_gap = true,
        TokenColumns::Long(long) => read_long(reading, long, record, row)?,
        TokenColumns::Wide(wide) => WideRow {
            reading,
            wide,
            record,
        }
        .read(row)?,
    }
    if reading
        .embedded
        .as_ref()
        .is_some_and(|embedded| embedded.hides_tokens(record))
    {
        row.extras.get_or_insert_default().hides_tokens = true;
    }
    Ok(())
}

#[inline]
fn is_fraction(count: f64) -> bool {
    // Doubles this large have no fraction, so adding one rounds. That is quicker than the test
    // itself, and most counts are whole.
    const WHOLE: f64 = (1_u64 << 52) as f64;
    count + WHOLE - WHOLE != count && (count - (count + 0.5) as i64 as f64).abs() > ROUNDING_ERROR
}

fn read_long(reading: &Reading, long: &Long, record: Record, row: &mut Row) -> Result<()> {
    let is_by_tokens = reading.valuation == Some(Valuation::Tokens);
    let count = match figures::count(reading, record, &long.counts) {
        Err(_) if !is_by_tokens => None,
        other => other?,
    };
    let Some(count) = count else {
        row.has_gap = true;
        return Ok(());
    };
    let label = record.cell(long.label_column).bytes;
    let known = long.labels.iter().find(|(known, _)| known == label);
    match known
        .map(|&(_, counted)| counted)
        .or_else(|| Counted::named(label))
    {
        Some(Counted::Tokens(class)) => row.tokens[class] = count,
        Some(Counted::Reasoning) => row.tokens[Class::Output] = count,
        Some(Counted::Requests) => row.requests = Some(count),
        Some(Counted::Total) => row.standing = Standing::LeftOut(Reason::Total),
        None if count == 0.0 || reading.money.is_some() => {}
        None => {
            let complaint = "is no class of tokens; write input, output, cache_read or cache_write";
            return Err(figures::refuse(
                reading,
                record,
                long.label_column,
                complaint,
            ));
        }
    }
    row.has_fraction = is_fraction(count);
    Ok(())
}

/// A row of a table that has a column for each class.
#[derive(Clone, Copy)]
struct WideRow<'a> {
    reading: &'a Reading,
    wide: &'a Wide,
    record: Record<'a>,
}

impl WideRow<'_> {
    #[inline]
    fn read(self, row: &mut Row) -> Result<()> {
        let input_place = self.read_classes(row)?;
        let rule = self.wide.cache_rule_of(input_place, self.record);
        let mut cached = rule.decide(None);
        if let Some(details) = &self.wide.details {
            let mut extras = Extras::default();
            let shown = self.read_details(details, &mut row.tokens, &mut extras)?;
            cached = rule.decide(shown);
            if (details.separate_marks.iter()).any(|&(at, mark)| has_mark(self.record, at, mark)) {
                cached = Some(Separate);
            }
            self.take_out_cached(&mut row.tokens, self.wide.cached_option.or(cached))?;
            if extras != Extras::default() {
                fit_parts(&mut extras, &row.tokens);
                row.extras = Some(Box::new(extras));
            }
            return Ok(());
        }
        if self.wide.writes_overlap {
            self.split_writes(&mut row.tokens, 0.0)?;
        }
        self.take_out_cached(&mut row.tokens, self.wide.cached_option.or(cached))
    }

    /// Returns the place of the input column that the row uses.
    #[inline]
    fn read_classes(self, row: &mut Row) -> Result<usize> {
        let inputs = &self.wide.classes[Class::Input];
        let (mut input_place, mut any) = (0, false);
        for (place, numbers) in inputs.iter().enumerate() {
            let Some(count) = figures::count(self.reading, self.record, numbers)? else {
                continue;
            };
            if count != 0.0 || !any {
                (row.tokens[Class::Input], input_place, any) = (count, place, true);
            }
            if count != 0.0 {
                break;
            }
        }
        row.has_gap = !any && !inputs.is_empty();
        for class in [Class::CacheRead, Class::CacheWrite, Class::CacheWrite1h] {
            if !self.wide.classes[class].is_empty() {
                any |= self.read_class(class, row)?;
            }
        }
        let has_output = self.read_class(Class::Output, row)?;
        any |= has_output;
        row.has_gap |= !has_output && !self.wide.classes[Class::Output].is_empty();
        row.has_gap |= !any;
        row.has_fraction = row.tokens.values().any(|&count| is_fraction(count));
        Ok(input_place)
    }

    /// Says whether the row has a count of this class.
    #[inline(always)]
    fn read_class(self, class: Class, row: &mut Row) -> Result<bool> {
        let count = first_count(self.reading, self.record, &self.wide.classes[class])?;
        if let Some(count) = count {
            row.tokens[class] = count;
        }
        Ok(count.is_some())
    }

    /// A count that matters only where tokens are priced.
    fn detail(self, columns: &[Numbers]) -> Result<f64> {
        match first_count(self.reading, self.record, columns) {
            Err(_) if self.reading.valuation != Some(Valuation::Tokens) => Ok(0.0),
            other => Ok(other?.unwrap_or(0.0)),
        }
    }

    /// Completes the counts, and returns where the row's total shows the cached tokens to be.
    fn read_details(
        self,
        details: &Details,
        tokens: &mut PerClass<f64>,
        extras: &mut Extras,
    ) -> Result<Option<Overlap>> {
        for (part, columns) in &details.parts {
            extras.parts[*part] = self.detail(columns)?;
        }
        extras.searches = self.detail(&details.searches)?;
        let unread = details
            .unread
            .iter()
            .filter_map(|numbers| numbers.lenient(self.record));
        extras.unread = unread
            .map(|count| count.abs().min(LARGEST))
            .fold(0.0, |sum, count| sum + count);
        let short_writes = self.detail(&details.short_writes)?;
        self.split_writes(tokens, short_writes + extras.parts[Part::CacheWrite12h])?;
        tokens[Class::Input] += self.detail(&details.tool_input)?;
        place_media(details, tokens, extras);

        let counts = Counts {
            input: tokens[Class::Input],
            cached: tokens.cached(),
            output: tokens[Class::Output],
            reasoning: self.detail(&details.reasoning)?,
            total: first_count(self.reading, self.record, &details.total).unwrap_or(None),
        };
        let shown = counts.shown().unwrap_or_else(|| {
            let gap = counts.total.unwrap_or(0.0) - counts.input - counts.output;
            extras.off_total = gap.abs().min((gap - counts.cached).abs());
            Default::default()
        });
        let reasoning = details.reasoning_option.or(shown.reasoning).or_else(|| {
            match details.reasoning_rules[..] {
                [only] => only,
                _ => details.reasoning_rules[used_place(&details.reasoning, self.record)?],
            }
        });
        if reasoning == Some(Separate) {
            tokens[Class::Output] += counts.reasoning;
        }
        extras.parts[Part::Reasoning] = counts.reasoning;
        Ok(shown.cached)
    }

    /// Takes the one-hour writes out of a count of all writes. `others` is what the row says about
    /// its writes of any other life.
    fn split_writes(self, tokens: &mut PerClass<f64>, others: f64) -> Result<()> {
        let all = tokens[Class::CacheWrite];
        let hourly = if self.wide.writes_overlap {
            tokens[Class::CacheWrite1h]
        } else {
            0.0
        };
        if all > 0.0 && others + hourly > all && self.reading.valuation == Some(Valuation::Tokens) {
            return Err(Error::invalid(format!(
                "its cache writes of each life add up to {}, which is more than its {all} cache \
                 writes in all; correct it, or set {} to the column of five-minute writes",
                others + hourly,
                option("cache_write_column")
            )));
        }
        tokens[Class::CacheWrite] = (all - hourly).max(others);
        Ok(())
    }

    #[inline]
    fn take_out_cached(self, tokens: &mut PerClass<f64>, overlap: Option<Overlap>) -> Result<()> {
        let (input, cached) = (tokens[Class::Input], tokens.cached());
        let detail = match overlap {
            _ if cached == 0.0 => return Ok(()),
            Some(Inside) if cached <= input => {
                tokens[Class::Input] -= cached;
                return Ok(());
            }
            Some(Inside) => format!(
                "its {cached} cached tokens are more than its {input} input tokens, which include \
                 them in this layout; set {} to separate if the input column leaves them out",
                option("cached_tokens")
            ),
            None if self.reading.valuation == Some(Valuation::Tokens) => format!(
                "the file does not say whether its {input} input tokens include its {cached} \
                 cached tokens; set {} to inside or separate",
                option("cached_tokens")
            ),
            Some(Separate) | None => return Ok(()),
        };
        Err(Error::option("cached_tokens", detail))
    }
}

/// Adds audio and image tokens to input and output where those leave them out.
fn place_media(details: &Details, tokens: &mut PerClass<f64>, extras: &mut Extras) {
    let parts = &mut extras.parts;
    if details.media_has_cached {
        parts[Part::AudioInput] = (parts[Part::AudioInput] - parts[Part::AudioCacheRead]).max(0.0);
        parts[Part::ImageInput] = (parts[Part::ImageInput] - parts[Part::ImageCacheRead]).max(0.0);
    }
    for (class, media) in [
        (
            Class::Input,
            parts[Part::AudioInput] + parts[Part::ImageInput],
        ),
        (
            Class::Output,
            parts[Part::AudioOutput] + parts[Part::ImageOutput],
        ),
    ] {
        if details.media == Separate || media > tokens[class] {
            tokens[class] += media;
        }
    }
}

/// Cuts the parts of each class down to its size. Some audio may have been among the cached tokens.
fn fit_parts(extras: &mut Extras, tokens: &PerClass<f64>) {
    let mut room = *tokens;
    for part in Part::ALL {
        extras.parts[part] = extras.parts[part].min(room[part.class()]);
        room[part.class()] -= extras.parts[part];
    }
}
