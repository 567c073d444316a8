//! Whether all the pages of a paged reply were given. They may be in several files, in any order.

use std::collections::{BTreeMap, BTreeSet};

use crate::cell::date::{Day, date_of};
use crate::error::counted;
use crate::table::Page;

#[derive(Default)]
pub(super) struct Pages {
    /// The numbers that were given, by the count of pages that they state.
    numbered: BTreeMap<u64, BTreeSet<u64>>,
    /// The file of the latest chained page, if that page says that more follow.
    open_in: Option<String>,
    has_chain: bool,
    /// The file being read has a page that says that it is the last.
    is_closing: bool,
    /// The latest date up to the end of the latest such file.
    closed_at: Option<Day>,
    /// Some file is of a layout that lists every day.
    lists_idle_days: bool,
}

impl Pages {
    pub(super) fn note(&mut self, page: Page, file: &str) {
        match page {
            Page::Numbered { number, of } => {
                self.numbered.entry(of).or_default().insert(number);
            }
            Page::Chained { has_more } => {
                self.open_in = has_more.then(|| file.into());
                self.has_chain |= has_more;
                self.is_closing |= !has_more;
            }
        }
    }

    pub(super) fn end_file(&mut self, latest: Option<Day>, lists_idle_days: bool) {
        self.lists_idle_days |= lists_idle_days;
        if std::mem::take(&mut self.is_closing) && self.open_in.is_none() {
            self.closed_at = latest;
        }
    }

    /// `days` are all the days that have rows, in order.
    pub(super) fn warnings(&self, days: &[Day]) -> Vec<String> {
        let mut warnings = Vec::new();
        for (&of, given) in self
            .numbered
            .iter()
            .filter(|(of, given)| (given.len() as u64) < **of)
        {
            warnings.push(format!(
                "The results have {}, and only {} given, so the totals are incomplete. Give every \
                 page.",
                counted(of, "page"),
                if given.len() == 1 {
                    "1 was".into()
                } else {
                    format!("{} were", given.len())
                }
            ));
        }
        // A last page that was given early still ends the period.
        let is_closed = self.closed_at.is_some() && self.closed_at == days.last().copied();
        if let Some(file) = self.open_in.as_ref().filter(|_| !is_closed) {
            warnings.push(format!(
                "The last page in {file} says that more follow (`has_more`), so the totals are \
                 incomplete. Give every page."
            ));
        }
        let is_daily = days.windows(2).any(|pair| pair[1] - pair[0] == 1);
        if let Some(gap) = days.windows(2).find(|pair| pair[1] - pair[0] > 1)
            && self.has_chain
            && self.lists_idle_days
            && is_daily
        {
            warnings.push(format!(
                "No page has the days between {} and {}, though these reports list idle days too. \
                 Check that no page was lost.",
                date_of(gap[0]),
                date_of(gap[1])
            ));
        }
        warnings
    }
}
