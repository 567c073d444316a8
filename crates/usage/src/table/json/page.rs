//! What a reply says about the other pages of its results.

use serde_json::{Map, Value};

use crate::cell::text;

/// The objects in which a reply may keep its paging fields, if not at its top.
const HOLDERS: [&str; 6] = [
    "meta",
    "metadata",
    "pagination",
    "paging",
    "pageinfo",
    "links",
];
const MORE: [&str; 3] = ["hasmore", "hasnext", "hasnextpage"];
const CURSORS: [&str; 5] = [
    "nextpage",
    "nextcursor",
    "nextpagetoken",
    "nexttoken",
    "next",
];
const NUMBERS: [&str; 3] = ["page", "currentpage", "pagenumber"];
const COUNTS: [&str; 3] = ["totalpages", "pagecount", "numpages"];
const ROW_COUNTS: [&str; 4] = ["total", "totalcount", "totalitems", "totalresults"];
const SIZES: [&str; 3] = ["limit", "perpage", "pagesize"];
const OFFSETS: [&str; 2] = ["offset", "skip"];

/// One page of a paged reply.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Page {
    Numbered {
        number: u64,
        of: u64,
    },
    /// It says only whether another follows.
    Chained {
        has_more: bool,
    },
}

impl Page {
    /// `None` if the object has no paging fields.
    pub(super) fn of(reply: &Map<String, Value>) -> Option<Self> {
        let holders = reply.iter().filter(|(name, _)| is_among(name, &HOLDERS));
        let holders = holders.filter_map(|(_, value)| value.as_object());
        std::iter::once(reply).chain(holders).find_map(Self::among)
    }

    fn among(fields: &Map<String, Value>) -> Option<Self> {
        let [number, count] = [NUMBERS, COUNTS].map(|names| field(fields, &names)?.as_u64());
        if let (Some(number), Some(of)) = (number, count) {
            return Some(Self::Numbered { number, of });
        }
        let has_more = field(fields, &MORE).and_then(Value::as_bool).or_else(|| {
            let cursor = field(fields, &CURSORS)?;
            Some(!cursor.is_null() && cursor != "" && cursor != false)
        });
        let chained = has_more.map(|has_more| Self::Chained { has_more });
        chained.or_else(|| Self::by_rows(fields))
    }

    /// A page that gives its size, its place and the count of all rows.
    fn by_rows(fields: &Map<String, Value>) -> Option<Self> {
        let rows = field(fields, &ROW_COUNTS)?.as_u64()?;
        let size = field(fields, &SIZES)?.as_u64().filter(|&size| size > 0)?;
        let number = match field(fields, &OFFSETS) {
            Some(offset) => (offset.as_u64()? / size).saturating_add(1),
            None => field(fields, &NUMBERS)?.as_u64()?,
        };
        let of = rows.div_ceil(size);
        Some(Self::Numbered { number, of })
    }
}

fn is_among(name: &str, keys: &[&str]) -> bool {
    keys.contains(&text::key(name).as_str())
}

fn field<'a>(fields: &'a Map<String, Value>, keys: &[&str]) -> Option<&'a Value> {
    let found = fields.iter().find(|(name, _)| is_among(name, keys));
    found.map(|(_, value)| value)
}
