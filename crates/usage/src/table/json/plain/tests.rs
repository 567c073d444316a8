//! Whatever the quick parser accepts, the general reader reads as the same rows.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::parse;
use crate::cell::Stored;
use crate::seeded;
use crate::table::json::rows::Rows;
use crate::table::json::scanner::Scanner;
use crate::table::{Block, Head, Page, Piece, Sink, Wanted};
use crate::{Options, Result, layout};

const NAMES: &[&str] = &[
    "customer",
    "\\u0063ustomer",
    "usage",
    "input_tokens",
    "usage.input_tokens",
    "",
    "é",
    "a",
    "b",
    "c",
    "data",
    "attributes",
    "iterations",
    "breakdown",
    "metrics",
];
const VALUES: &[&str] = &[
    "null",
    "true",
    "false",
    "-0",
    "1e3",
    "1.5E-2",
    "18446744073709551616",
    r#""""#,
    r#"" padded ""#,
    r#""a \"quoted\" \n\u00e9\ud83d\ude00 word""#,
    r#""Société, {and} a longer name""#,
    r#"[{"modality": "AUDIO", "tokenCount": 8}]"#,
    r#"[{"key": "user.id", "value": {"stringValue": "a"}}]"#,
    r#"[{"type": "compaction", "input_tokens": 5}]"#,
    r#"{"entities": {"acme": {"metrics": {"input_tokens": 2}}}}"#,
    r#"{"a": {"a": {"a": {"a": {"a": 1, "b": {"a": 2}}}}}}"#,
];
const DAMAGE: &[u8] = b"\"\\,:{}[]0.e-\n\t\x01\xff ";

fn value() -> impl Strategy<Value = String> {
    let plain = prop_oneof![
        select(VALUES).prop_map(String::from),
        "(0|[1-9][0-9]{0,17})",
        "(0|[1-9][0-9]{0,9})\\.0{0,6}[0-9]{1,10}",
        "\"[a-z0-9 ]{0,20}\"",
    ];
    plain.prop_recursive(3, 8, 3, |inner| {
        let list = prop::collection::vec(inner.clone(), 0..3);
        prop_oneof![
            3 => object(inner),
            1 => list.prop_map(|items| format!("[{}]", items.join(","))),
        ]
    })
}

fn object(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let field = (select(NAMES), select(&["", "", " ", "\r\n\t"][..]), value)
        .prop_map(|(name, gap, value)| format!("{gap}\"{name}\"{gap}:{gap}{value}{gap}"));
    prop::collection::vec(field, 0..4).prop_map(|fields| format!("{{{}}}", fields.join(",")))
}

#[derive(Debug, PartialEq)]
struct Row {
    number: u64,
    cells: Vec<(Vec<u8>, Stored)>,
}

/// Everything that a sink is told after its sample.
#[derive(Debug, Default, PartialEq)]
struct Told {
    rows: Vec<Row>,
    widenings: usize,
    pages: usize,
}

impl Sink for Told {
    fn start(&mut self, _: Head, _: Block) -> Result<()> {
        *self = Self::default();
        Ok(())
    }

    fn widen(&mut self, _: &[String]) -> Result<()> {
        self.widenings += 1;
        Ok(())
    }

    fn more(&mut self, piece: Piece) -> Result<()> {
        for record in piece.into_block().records() {
            let cells = (0..record.len()).map(|column| record.cell(column));
            self.rows.push(Row {
                number: record.number,
                cells: (cells.map(|cell| (cell.bytes.to_vec(), cell.stored))).collect(),
            });
        }
        Ok(())
    }

    fn page(&mut self, _: Page) {
        self.pages += 1;
    }
}

fn add_all(text: &[u8], rows: &mut Rows) -> Result<()> {
    let mut scanner = Scanner::new(text);
    while scanner.peek()?.is_some() {
        rows.add(&scanner.value()?)?;
        scanner.skip(b',')?;
    }
    Ok(())
}

#[derive(PartialEq)]
enum Path {
    Quick,
    General,
}

/// `None` if `text` is declined or refused.
fn read_after(sample: &[u8], text: &[u8], path: Path) -> Option<Told> {
    let options = Options::default();
    let wanted = Wanted {
        fit: &|header| layout::fit(header, &options),
        keyed_rows: &layout::keyed_rows(),
        encoding: None,
        sheets: &[],
        sheet_option: "",
        bytes: u64::MAX,
        spent: &0.into(),
        workbook_bytes: 0,
        threads: Some(1),
    };
    let mut told = Told::default();
    let mut rows = Rows::new(Head::default(), &wanted, &mut told);
    add_all(sample, &mut rows).ok()?;
    let known = rows.known().ok()?;
    if path == Path::Quick {
        let mut block = Block::over(text.to_vec());
        let count = parse(&mut block, &known)?;
        rows.add_block(block, count).ok()?;
    } else {
        add_all(text, &mut rows).ok()?;
    }
    rows.finish().ok()?;
    Some(told)
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn accepted_lines_give_the_same_rows(
        lines in prop::collection::vec(object(value()), 1..4),
        between in select(&["\n", "\r\n", ",\n", "\n\n"][..]),
        unseen in prop::option::weighted(0.2, object(value())),
        damage in prop::option::weighted(0.4, (any::<Index>(), select(DAMAGE))),
    ) {
        let sample = lines.join(between) + between;
        let mut text = format!("{sample}{sample}{}", unseen.unwrap_or_default()).into_bytes();
        if let Some((place, byte)) = damage {
            *place.get_mut(&mut text) = byte;
        }
        text.push(b'\n');
        if let Some(quick) = read_after(sample.as_bytes(), &text, Path::Quick) {
            prop_assert_eq!(Some(quick), read_after(sample.as_bytes(), &text, Path::General));
        }
    }

    #[test]
    fn a_usual_number_is_printed_as_it_was_written(
        number in "(0|[0-9]{1,17})(\\.0{0,6}[0-9]{0,15})?",
    ) {
        if let Some(length) = super::usual_number(number.as_bytes()) {
            let printed = number.parse::<serde_json::Number>().unwrap().to_string();
            prop_assert_eq!(&number[..length], printed);
        }
    }
}

#[test]
fn every_kind_of_value_is_accepted_once_its_columns_are_known() {
    for value in VALUES {
        let line = format!("{{\"a\": 1, \"usage\": {{\"b\": {value}}}}}\n").into_bytes();
        let quick = read_after(&line, &line, Path::Quick);
        assert!(quick.is_some(), "{value}");
        assert_eq!(quick, read_after(&line, &line, Path::General));
    }
}
