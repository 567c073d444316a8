//! Parquet: files from pyarrow and DuckDB, and ones written here byte by byte that tell lies.

mod crafted;

use std::io::{self, Read};
use std::path::Path;

use tokenmenu_usage::{ErrorKind, Options, Role, Usage, UsageReader};

use self::crafted::{Crafted, Thrift};
use crate::support::*;

pub(crate) fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/parquet");
    std::fs::read(folder.join(name)).unwrap()
}

#[track_caller]
fn assert_same(found: &Usage, expected: &Usage) {
    assert!(expected.customers.len() > 3 && expected.calendar.len() == 3);
    assert_eq!(found.customers, expected.customers);
    assert_eq!(found.calendar, expected.calendar);
    assert_eq!(found.rows, expected.rows);
    assert_eq!(tokens(found), tokens(expected));
    assert_eq!(found.files[0].format, "parquet");
}

#[track_caller]
fn assert_fails(file: &[u8], kind: ErrorKind, words: &str) {
    let error = assert_refused(read_with(file, "", |_| {}), "/usage", &[words]);
    assert_eq!(error.kind(), kind, "{error}");
}

#[test]
fn every_codec_encoding_and_writer_gives_what_the_csv_gives() {
    let expected = read(fixture("usage.csv"), PRICES);
    let kinds = "none snappy gzip brotli lz4 zstd spark delta-none delta-zstd duckdb duckdb-v2";
    for kind in kinds.split(' ') {
        let file = fixture(&format!("usage-{kind}.parquet"));
        assert_same(&read(&file, PRICES), &expected);
        assert_same(&read(gzip(&file), PRICES), &expected);
    }
}

#[test]
fn structs_maps_and_lists_give_what_the_json_gives() {
    let by_tag = |options: &mut Options| {
        options.columns = [(Role::Customer, "tags.customer".into())].into();
    };
    let expected = read_with(fixture("nested.jsonl"), PRICES, by_tag).unwrap();
    assert!(tokens(&expected)[1] > 0);
    for kind in ["none", "v2", "duckdb"] {
        let found = read_with(fixture(&format!("nested-{kind}.parquet")), PRICES, by_tag);
        assert_same(&found.unwrap(), &expected);
    }
}

#[test]
fn every_type_is_read_exactly() {
    let moment = "2026-01-31T23:59:59.999Z";
    let cells = [
        ("int8", "-128"),
        ("uint32", "4294967295"),
        ("int64", "9007199254740993"),
        ("uint64", "18446744073709551615"),
        ("float16", "1.5"),
        ("float32", "0.1"),
        ("float64", "1234"),
        ("decimal9", "-0.05"),
        ("decimal18", "1.234"),
        ("decimal38", "10000000000000000000000000000000000000"),
        ("decimal76", "-12345678901234567890123456789012345678.5"),
        ("day", "2026-01-31"),
        ("clock", "23:05:09"),
        ("millis", moment),
        ("micros", moment),
        ("nanos", moment),
        ("flag", "true"),
        ("uuid", "ab000000-0000-0000-0000-000000000001"),
        ("binary", "ff00"),
    ];
    for file in ["types.parquet", "types-old.parquet"] {
        for (column, text) in cells {
            // A customer's name shows the cell as it was read.
            let usage = read_with(fixture(file), "", |options| {
                options.columns = [(Role::Customer, column.into()), (Role::Date, "".into())].into();
            });
            assert_values(&usage.unwrap(), &[(text, 1.0)]);
        }
    }
}

#[test]
fn a_decimal_point_is_never_taken_for_a_thousands_mark() {
    let usage = read_with(fixture("types.parquet"), "", |options| {
        let columns = [
            (Role::Customer, "flag"),
            (Role::Amount, "decimal18"),
            (Role::Date, ""),
        ];
        options.columns = columns.map(|(role, name)| (role, name.into())).into();
    });
    assert_values(&usage.unwrap(), &[("true", 1.234)]);
}

#[test]
fn lz4_is_read_in_hadoops_frames_and_without() {
    for is_framed in [true, false] {
        let mut file = Crafted::new(&[3, 4]);
        let block = lz4_flex::block::compress(&file.stored);
        let sizes = [file.stored.len(), block.len()].map(|size| (size as u32).to_be_bytes());
        let frame = if is_framed { sizes.concat() } else { vec![] };
        (file.codec, file.stored) = (crafted::LZ4, [frame, block].concat());
        assert_values(&file.read().unwrap(), &[("3", 3.0), ("4", 4.0)]);
    }
}

#[test]
fn a_file_too_long_for_one_block_or_for_memory_loses_no_row() {
    let amounts: Vec<i64> = (0..600_000).map(|row| 1 + row % 2).collect();
    let file = Crafted::new(&amounts);
    assert!(file.bytes().len() > 8 << 20);
    assert_values(&file.read().unwrap(), &[("1", 300_000.0), ("2", 600_000.0)]);
}

/// Ends as usual, and fails when it has been asked a few more times.
struct FailsLater {
    patience: usize,
}

impl Read for FailsLater {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.patience = self
            .patience
            .checked_sub(1)
            .ok_or(io::ErrorKind::TimedOut)?;
        Ok(0)
    }
}

#[test]
fn the_source_can_stop_the_reading_after_its_last_byte() {
    let parquet = Crafted::new(&[1_000_000_000; 100_000]).bytes();
    let rows = format!("customer,amount\n{}", "a,1\n".repeat(2_000_000));
    for file in [gzip(&parquet), parquet, archive(&[("a.csv".into(), rows)])] {
        let source = file.as_slice().chain(FailsLater { patience: 8 });
        let mut reader = UsageReader::new(Options::default(), None).unwrap();
        let error = reader.add("usage", source).unwrap_err();
        assert!(error.to_string().contains("timed out"), "{error}");
    }
}

#[test]
fn a_file_that_is_enormous_is_refused() {
    for (name, words) in [
        ("bomb-repeats.parquet", "limit of 4 GiB"),
        ("bomb-page.parquet", "a page takes over 128 MiB"),
        ("bomb-list.parquet", "a row is longer"),
    ] {
        assert_fails(&fixture(name), ErrorKind::TooLarge, words);
    }
}

/// An honest file with one thing changed.
fn crafted(change: impl FnOnce(&mut Crafted)) -> Vec<u8> {
    let mut file = Crafted::new(&[3, 4]);
    change(&mut file);
    file.bytes()
}

#[test]
fn a_file_that_claims_to_be_enormous_is_refused() {
    use ErrorKind::{Invalid, TooLarge};
    assert_values(&read(crafted(|_| {}), ""), &[("3", 3.0), ("4", 4.0)]);
    assert_fails(&crafted(|file| file.rows = i64::MAX), TooLarge, "4 GiB");
    assert_fails(
        &crafted(|file| file.page_bytes = 1 << 30),
        TooLarge,
        "128 MiB",
    );
    assert_fails(&crafted(|file| file.depth = 4000), TooLarge, "nest");
    assert_fails(&crafted(|file| file.depth = 100_000), TooLarge, "fields");

    let gzip_bomb =
        crafted(|file| (file.codec, file.stored) = (crafted::GZIP, gzip(&[0; 1 << 20])));
    assert_fails(&gzip_bomb, Invalid, "cannot be decompressed");
    let countless_lengths = crafted(|file| {
        let mut deltas = Thrift::default();
        deltas.varint(128).varint(4).varint(1 << 40).varint(0);
        file.encoding = crafted::DELTA_LENGTH_BYTE_ARRAY;
        (file.page_bytes, file.stored) = (deltas.bytes.len() as i64, deltas.bytes);
    });
    assert_fails(&countless_lengths, Invalid, "a page is malformed");

    let mut long_footer = crafted(|_| {});
    let length_at = long_footer.len() - 8;
    long_footer[length_at..][..4].copy_from_slice(&u32::MAX.to_le_bytes());
    assert_fails(&long_footer, Invalid, "longer than the file");
}

#[test]
fn no_row_is_dropped_or_made_up_for_a_wrong_count() {
    assert_fails(
        &crafted(|file| file.rows = 1),
        ErrorKind::Invalid,
        "more rows",
    );
    assert_fails(
        &crafted(|file| file.rows = 3),
        ErrorKind::Invalid,
        "fewer rows",
    );
}

#[test]
fn the_limit_counts_the_cells_as_text() {
    let mut file = Crafted::new(&[1_000_000_000_000; 1000]);
    (file.codec, file.stored) = (crafted::GZIP, gzip(&file.stored));
    let within = |copies, limit| {
        let limited = options(|options| options.limits.usage_bytes = limit);
        read_all(&vec![&file.bytes()[..]; copies], b"", limited)
    };
    // Two cells of 13 digits, each with a separator.
    assert!(within(1, 28_000).is_ok() && within(2, 56_000).is_ok());
    assert_eq!(within(1, 27_999).unwrap_err().kind(), ErrorKind::TooLarge);
    assert_eq!(within(2, 55_999).unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn what_cannot_be_read_says_why() {
    let whole = fixture("usage-spark.parquet");
    assert_fails(&whole[..whole.len() / 2], ErrorKind::Invalid, "cut short");
    let mut changed = whole.clone();
    changed[100] ^= 1;
    refused(changed, PRICES, "/usage", &["checksum"]);
    assert_fails(b"PARE\x20\0\0\0....PARE", ErrorKind::Invalid, "encrypted");
    assert_fails(
        &crafted(|file| file.codec = crafted::LZO),
        ErrorKind::Invalid,
        "LZO",
    );
    assert_fails(&Crafted::new(&[]).bytes(), ErrorKind::Invalid, "no rows");
    for header in ["PAR1", "PARENT_ID"] {
        let text = format!("{header},customer,amount\nx,a,1\n");
        assert_values(&read(text, ""), &[("a", 1.0)]);
    }
}
