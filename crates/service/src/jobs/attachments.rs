//! The small files that come beside usage: such as today's plans, a proposal or a test's reading.

use serde::Deserialize;
use serde_json::Value;
use tokenmenu_solver::plans;
use tokenmenu_usage::{AssignedPrice, Options, PlanRow, Subscriber};

use crate::format::{Problem, json};
use crate::runtime::{Limits, at_most};
use crate::wire::{Plan, notes_on_plans, notes_on_row};

/// A file that was read whole.
pub(crate) struct Attachment {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

impl Attachment {
    /// From its first character that is no byte-order mark or space.
    pub(crate) fn text(&self) -> &[u8] {
        let unmarked = self.bytes.strip_prefix("\u{feff}".as_bytes());
        unmarked.unwrap_or(&self.bytes).trim_ascii_start()
    }
}

/// Files by the name of their part, which is also their flag. Errors point at that name.
#[derive(Default)]
pub(crate) struct Attachments {
    files: Vec<(&'static str, Attachment)>,
    /// How tables are read.
    reading: Options,
}

pub(crate) const CURRENT_PLANS: &str = "current_plans";
pub(crate) const SUBSCRIBERS: &str = "subscribers";
pub(crate) const ASSIGNMENT: &str = "assignment";
pub(crate) const EVIDENCE: &str = "evidence";
pub(crate) const NEW_PRICES: &str = "new_prices";
pub(crate) const PROPOSAL: &str = "proposal";

/// Plans from a file.
pub(crate) struct PlanFile {
    pub(crate) plans: Vec<plans::Plan>,
    /// Whether the file is an answer whose plans take the place of list prices.
    pub(crate) replaces_prices: bool,
    /// On fields that were given and not used.
    pub(crate) notes: Vec<String>,
}

impl PlanFile {
    pub(crate) fn beside_list_prices(plans: Vec<plans::Plan>) -> Self {
        Self {
            plans,
            replaces_prices: false,
            notes: Vec::new(),
        }
    }

    /// Validates the plans that were sent at `pointer`.
    pub(crate) fn of_sent(
        sent: Vec<Plan>,
        pointer: &str,
        limits: &Limits,
    ) -> Result<Self, Problem> {
        Ok(Self {
            notes: notes_on_plans(&sent, &[]),
            plans: Plan::build_for_customers(sent, pointer, limits)?,
            replaces_prices: false,
        })
    }
}

impl Attachments {
    pub(crate) fn add(&mut self, part: &'static str, file: Attachment) {
        self.files.push((part, file));
    }

    /// Dates and numbers are written as in the usage. Its columns and sheets are its own.
    pub(crate) fn read_tables_like(&mut self, usage: &Options) {
        self.reading.date_order = usage.date_order;
        self.reading.decimal = usage.decimal;
        self.reading.encoding.clone_from(&usage.encoding);
    }

    /// Each with the name of its part, in the order of those names.
    pub(crate) fn all(&self) -> Vec<(&'static str, &Attachment)> {
        let mut all: Vec<_> = (self.files.iter())
            .map(|(part, file)| (*part, file))
            .collect();
        all.sort_by_key(|&(part, _)| part);
        all
    }

    pub(crate) fn get(&self, part: &str) -> Option<&Attachment> {
        let found = self.files.iter().find(|(name, _)| *name == part);
        found.map(|(_, file)| file)
    }

    /// A JSON list of plans, any JSON with `plans`, or a table of `name,fee,included,overage`.
    pub(crate) fn plans(&self, part: &str, limits: &Limits) -> Result<Option<PlanFile>, Problem> {
        let Some(file) = self.get(part) else {
            return Ok(None);
        };
        let text = file.text();
        let read = match text.first() {
            Some(b'[' | b'{') => plans_in_json(text, limits).map_err(|problem| {
                let detail = format!("{}: {problem}", file.name);
                Problem::invalid(format!("/{part}"), detail)
            }),
            _ => self.plans_in_table(part, file, limits),
        };
        read.map(Some)
    }

    pub(crate) fn subscribers(&self) -> Result<Option<Vec<Subscriber>>, Problem> {
        let Some(file) = self.get(SUBSCRIBERS) else {
            return Ok(None);
        };
        let rows = Subscriber::read_all(&file.name, file.bytes.as_slice(), &self.reading);
        let rows = rows.map_err(|error| Problem::invalid("/subscribers", error.to_string()))?;
        Ok(Some(rows))
    }

    pub(crate) fn assignment(&self) -> Result<Option<Vec<AssignedPrice>>, Problem> {
        let Some(file) = self.get(ASSIGNMENT) else {
            return Ok(None);
        };
        let rows = AssignedPrice::read_all(&file.name, file.bytes.as_slice(), &self.reading);
        let rows = rows.map_err(|error| Problem::invalid("/assignment", error.to_string()))?;
        Ok(Some(rows))
    }

    fn plans_in_table(
        &self,
        part: &str,
        file: &Attachment,
        limits: &Limits,
    ) -> Result<PlanFile, Problem> {
        let pointer = format!("/{part}");
        let rows = PlanRow::read_all(&file.name, file.bytes.as_slice(), &self.reading)
            .map_err(|error| Problem::invalid(&pointer, error.to_string()))?;
        at_most(limits.plans, rows.len(), "plans", &pointer)?;
        let mut table = PlanFile::beside_list_prices(Vec::new());
        for row in rows {
            let name = row.name.clone();
            let plan = match row.overage {
                Some(0.0) => plans::Plan::unlimited(name, row.fee),
                rate => {
                    let overage =
                        rate.map_or(plans::Overage::Blocked, plans::Overage::ListMultiple);
                    plans::Plan::new(name, row.fee, row.included, overage)
                }
            };
            let located = |error| Problem::invalid(&pointer, format!("{}: {error}", row.place));
            let plan = plan.map_err(located)?;
            table.notes.extend(notes_on_row(&row, &plan));
            table.plans.push(plan);
        }
        Ok(table)
    }
}

/// An answer, a scenario or a request. All else in it is ignored.
#[derive(Deserialize)]
struct WithPlans {
    plans: Vec<Plan>,
    list_prices: Option<Value>,
}

fn plans_in_json(text: &[u8], limits: &Limits) -> Result<PlanFile, Problem> {
    if text.starts_with(b"[") {
        return PlanFile::of_sent(json::parse(text)?, "", limits);
    }
    let WithPlans { plans, list_prices } = json::parse(text)?;
    Ok(PlanFile {
        replaces_prices: !plans.is_empty() && list_prices.is_some_and(|value| value == "replace"),
        ..PlanFile::of_sent(plans, "/plans", limits)?
    })
}
