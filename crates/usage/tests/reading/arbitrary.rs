//! No bytes make a reader panic, lose a row or give a figure that is not finite.

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::support::*;

#[path = "../../../../fuzz/check.rs"]
mod check;

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

const FILES: &[&str] = &[
    "date,customer,model,input_tokens,output_tokens,cache_read_tokens\n2026-01-05,a,m,10,2,3\n\
     13/02/2026,\"b,c\",m,1,1,\n,Total,,11,3,3\n",
    "Title\nKunde;Monat;Spend ($);currency;month\na;1;1.234,5;USD;Jan\nb;2;(7);usd;3\n",
    r#"{"data": [{"start_time": 1767225600, "results": [{"user_id": "u",
        "input_tokens": 9, "input_cached_tokens": 3}]}]}"#,
    "model,input,output,batch_input,input_cost,long_context_threshold,long_input\nm,$1.5 / MTok,4,\
     1,0.5,200k,3\n",
    r#"{"m": {"input_cost_per_token": 1e-6,
        "output_cost_per_token_above_1k_tokens": 2, "tiered_pricing": [{"range": [5]}]}}"#,
    r#"{"data": [{"id": "x/m:free", "canonical_slug": "m-0613",
        "pricing": {"prompt": "1e-6", "completion": "0"}}]}"#,
    include_str!("../../../../fuzz/seeds/subscriptions/plans"),
    include_str!("../../../../fuzz/seeds/subscriptions/subscribers"),
];
const PIECES: &[&str] = &[
    "",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\"",
    "\0",
    "-",
    ".",
    ":",
    "/",
    "e",
    "0",
    "99999999999999999999",
    "1e308",
    "1e-320",
    "€",
    "é",
    "\u{feff}",
    "１",
    "[",
    "]",
    "{",
    "}",
    "null",
    "Total",
    "T23:59-9999",
];

const STARTS: &[&[u8]] = &[
    b"",
    b"\x1f\x8b",
    b"PK\x03\x04",
    b"\xff\xfe",
    b"{",
    b"customer,amount\n",
];

/// The usage files and price lists of every layout.
fn vendors_files() -> Vec<Vec<u8>> {
    let mut waiting = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/readers")];
    let mut files = Vec::new();
    while let Some(path) = waiting.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => waiting.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) if path.ends_with("expected.json") => {}
            Err(_) => files.push(fs::read(path).unwrap()),
        }
    }
    files.sort();
    files
}

type Edits = Vec<(Index, usize, Vec<u8>)>;

fn edits() -> impl Strategy<Value = Edits> {
    let piece = prop_oneof![
        4 => select(PIECES).prop_map(Vec::from),
        1 => prop::collection::vec(any::<u8>(), 1..4),
    ];
    prop::collection::vec((any::<Index>(), 0..4usize, piece), 0..5)
}

fn edited(mut bytes: Vec<u8>, edits: Edits) -> Vec<u8> {
    for (place, length, piece) in edits {
        let start = place.index(bytes.len() + 1);
        bytes.splice(start..bytes.len().min(start + length), piece);
    }
    bytes
}

fn check_all(bytes: &[u8], choices: u8) {
    check::usage(bytes, choices);
    check::prices(bytes);
    check::subscriptions(bytes);
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_bytes(start in select(STARTS), rest: Vec<u8>, choices: u8) {
        check_all(&[start, &rest].concat(), choices);
    }

    #[test]
    fn damaged_text(file in select(FILES), edits in edits(), choices: u8) {
        check_all(&edited(file.into(), edits), choices);
    }

    #[test]
    fn damaged_vendors_files(file in select(vendors_files()), edits in edits(), choices: u8) {
        check_all(&edited(file, edits), choices);
    }

    #[test]
    fn damaged_workbooks(part: Index, inner in edits(), outer in edits(), choices: u8) {
        let mut parts = workbook_parts(&[("Data", FILES[0])]);
        let part = &mut part.get_mut(&mut parts).1;
        *part = String::from_utf8_lossy(&edited(part.clone().into(), inner)).into();
        let book = archive(&parts);
        check_all(&book, choices);
        check_all(&edited(book, outer), choices);
    }
}

/// Parquet files that are not compressed, so that a changed byte reaches the decoder.
const PLAIN_PARQUET: &[&str] = &["usage-none", "usage-delta-none", "nested-none", "types"];

fn with_changes(mut file: Vec<u8>, changes: &[(Index, u8)]) -> Vec<u8> {
    for (place, byte) in changes {
        *place.get_mut(&mut file) = *byte;
    }
    file
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn damaged_parquet(
        name in select(PLAIN_PARQUET),
        changes in prop::collection::vec(any::<(Index, u8)>(), 1..4),
    ) {
        let file = crate::parquet::fixture(&format!("{name}.parquet"));
        check::usage(&with_changes(file, &changes), 6);
    }

    #[test]
    fn damaged_archives(changes in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        let members = ["a.csv", "b/c.csv"].map(|name| (name.into(), "customer,amount\na,1".into()));
        check::usage(&with_changes(archive(&members), &changes), 6);
    }
}
