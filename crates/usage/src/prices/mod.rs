//! Price lists: a plain table, the LiteLLM catalogue or the OpenRouter model list.

mod catalogue;
mod columns;
mod doubts;
mod entry;
mod json_fields;
mod list;
mod lite_llm;
mod matching;
mod open_router;
mod plain;
mod terms;

pub(crate) use doubts::doubts;
pub(crate) use entry::{Entry, Rates, ratio};
pub use list::PriceList;
pub(crate) use matching::Miss;
pub(crate) use terms::{Region, Service};
