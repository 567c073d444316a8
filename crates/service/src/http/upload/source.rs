//! Where a request's usage comes from: its own parts, or those of an earlier request.

use std::sync::{Arc, OnceLock};

use crate::jobs::attachments::{Attachments, SUBSCRIBERS};
use crate::jobs::read::{KeptUsage, Reading, Recipe, Refusal, Summed};
use crate::runtime::Shelf;

/// If each were a customer, over the most months, they would take the 600 MiB of one worker.
const LARGE_ROWS: u64 = 20_000;
/// A short row of that table, which is not parsed yet.
const BYTES_PER_SUBSCRIBER: u64 = 10;

pub(super) enum Source {
    Sent(Box<Sent>),
    Kept(Box<Kept>),
}

pub(super) struct Sent {
    /// It has been given every file, and holds the refusal of any of them.
    pub(super) reading: Reading,
    /// There is one if the totals are to be kept.
    pub(super) recipe: Option<Recipe>,
}

/// Usage that was read as this request would have read it, and the rest of this request.
pub(super) struct Kept {
    pub(super) id: String,
    pub(super) usage: Arc<KeptUsage>,
    pub(super) currency: Option<String>,
    pub(super) attachments: Attachments,
}

impl Source {
    /// Whether computing on it may take much time or memory.
    pub(super) fn is_large(&self) -> bool {
        let (rows, attachments) = match self {
            Self::Sent(sent) => (sent.reading.rows(), &sent.reading.attachments),
            Self::Kept(kept) => (kept.usage.totals.rows(), &kept.attachments),
        };
        let subscribers = attachments.get(SUBSCRIBERS);
        let subscriber_bytes = subscribers.map_or(0, |file| file.bytes.len() as u64);
        rows + subscriber_bytes / BYTES_PER_SUBSCRIBER > LARGE_ROWS
    }

    /// The totals. If they are on the `shelf` afterwards, `kept_as` has their id. Call it on the
    /// compute pool: it sorts or copies the customers.
    pub(super) fn sum(
        self,
        shelf: &Shelf<KeptUsage>,
        kept_as: &OnceLock<String>,
    ) -> Result<Summed, Refusal> {
        match self {
            Self::Sent(sent) => {
                let summed = sent.reading.close()?;
                let id = sent.recipe.and_then(|recipe| {
                    shelf.put(summed.totals.bytes() + recipe.bytes, || KeptUsage {
                        totals: summed.totals.clone(),
                        recipe,
                    })
                });
                if let Some(id) = id {
                    kept_as.get_or_init(|| id);
                }
                Ok(summed)
            }
            Self::Kept(kept) => {
                kept_as.get_or_init(|| kept.id.clone());
                Ok(Summed {
                    totals: kept.usage.totals.clone(),
                    currency: kept.currency,
                    attachments: kept.attachments,
                })
            }
        }
    }
}
