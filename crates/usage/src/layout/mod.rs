//! From a table's header and first rows to the way in which all its rows are read.
//!
//! A column's field comes from the user's options, a vendor's declared layout (`vendors`) or its
//! name (`vocabulary`). The cells can then overrule a name: `quantities` tells counts from money,
//! and `overlap` finds which counts include which. `checks` refuses what would be misread, and
//! `remarks` says what the user should check.

mod assign;
mod checks;
mod customer;
mod dates;
mod declaration;
mod field;
mod fit;
mod inner;
mod mapping;
mod money;
pub(crate) mod names;
mod numbers;
mod overlap;
mod prepare;
mod quantities;
mod reading;
mod remarks;
mod survey;
mod token_type;
mod tokens;
mod unread;
mod vendors;
mod vocabulary;

pub(crate) use dates::{DateParts, LARGEST_PART};
pub(crate) use declaration::{Mark, MoneyUnit, Overlap, Rule, Standing};
pub(crate) use fit::fit;
pub(crate) use money::{CENT, MoneyColumns, Product, priced_count};
pub(crate) use numbers::Numbers;
pub(crate) use overlap::Counts;
pub(crate) use prepare::{Prepared, matters, prepare};
pub(crate) use reading::Reading;
pub(crate) use token_type::Counted;
pub(crate) use tokens::{Details, Long, TokenColumns, Wide, used_place};
pub(crate) use vendors::keyed_rows;
