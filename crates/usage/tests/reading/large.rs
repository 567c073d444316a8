//! Files of many pieces, threads, and limits.

use std::io::{self, Read};

use tokenmenu_usage::{ErrorKind, Options, UsageReader};

use crate::support::*;

const ROWS: usize = 60_000;

/// About 4 MiB, with quotes and line breaks that will fall on the cuts between pieces.
fn awkward() -> String {
    let row = |n: usize| {
        let note = [
            "plain words only",
            "\"two\r\nlines, \"\"quoted\"\"\"",
            "5\" disk",
            "\"\n\n\n\"",
        ][n * n % 7 % 4];
        format!(
            "\"c, {}\",2026-0{}-{:02},{}.{:03}1,{note},{}\r\n",
            n * 31 % 997,
            n % 3 + 1,
            n % 28 + 1,
            n % 89,
            n % 1000,
            "x".repeat(n % 50)
        )
    };
    format!(
        "customer,date,amount,note,padding\r\n{}",
        (0..ROWS).map(row).collect::<String>()
    )
}

/// Gives a few bytes at a time, as a network does.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer.len().min(1 + self.0.len() % 1009);
        self.0.read(&mut buffer[..count])
    }
}

#[test]
fn totals_match_the_csv_crate_to_the_bit_for_any_number_of_threads() {
    let text = awkward();
    let mut expected = std::collections::BTreeMap::<String, f64>::new();
    for record in csv::Reader::from_reader(text.as_bytes())
        .records()
        .map(Result::unwrap)
    {
        *expected.entry(record[0].into()).or_default() += record[2].parse::<f64>().unwrap();
    }
    let first = read_with(&text, "", |o| o.threads = Some(1)).unwrap();
    assert!(
        first
            .customers
            .iter()
            .map(|one| (one.id.clone(), one.list_value))
            .eq(expected)
    );
    for threads in [2, 5] {
        let mut reader = UsageReader::new(options(|o| o.threads = Some(threads)), None).unwrap();
        reader.add("usage", Trickle(text.as_bytes())).unwrap();
        assert!(reader.finish().unwrap() == first);
    }
}

#[test]
fn the_first_bad_row_is_named_however_far_down() {
    let text = format!(
        "{}a,2026-01-01,bad,,\n{}",
        awkward(),
        "a,2026-01-01,worse,,\n".repeat(20_000)
    );
    assert_refused(
        read_with(text, "", |o| o.threads = Some(3)),
        "/usage",
        &[&format!("row {},", ROWS + 2), "\"bad\""],
    );
}

#[test]
fn what_first_appears_far_down_is_still_understood() {
    let padding = "x".repeat(1000);
    let late = |header: &str, early: String, last: &[u8]| {
        [header.as_bytes(), early.repeat(2500).as_bytes(), last].concat()
    };
    let csv = |last: &[u8]| {
        late(
            "customer\tdate\tamount\tnote\n",
            format!("a\t01/02/2026\t1\t{padding}\n"),
            last,
        )
    };
    let usage = read(csv(b"Caf\xe9\t28/02/2026\t2,5\t\nTotal\t\t2502,5\t\n"), "");
    assert_values(&usage, &[("Café", 2.5), ("a", 2500.0)]);
    assert_eq!(usage.months, 1.0);
    assert_warns(&usage, "windows-1252");
    refused(
        csv(b"b\t28/02/2026\t1,234\t\n"),
        "",
        "/options/decimal",
        &["row 2502"],
    );

    let fields = r#""customer": "a", "input_tokens": 1, "output_tokens": 0"#;
    let lines = late(
        "",
        format!("{{{fields}, \"note\": \"{padding}\"}}\n"),
        format!("{{{fields}, \"cache_read_tokens\": 50}}").as_bytes(),
    );
    assert_values(&read(lines, PRICES), &[("a", 2506.0)]);
}

#[test]
fn sizes_are_limited_after_decompression() {
    let csv = format!("customer,amount\n{}", "a,1\n".repeat(50_000));
    let size = csv.len() as u64;
    let too_large = |outcome| {
        assert_eq!(
            assert_refused(outcome, "/usage", &["limit"]).kind(),
            ErrorKind::TooLarge
        )
    };
    for file in [csv.as_bytes(), &gzip(csv.as_bytes())] {
        assert_eq!(
            read_with(file, "", |o| o.limits.usage_bytes = size)
                .unwrap()
                .list_value(),
            50_000.0
        );
        too_large(read_with(file, "", |o| o.limits.usage_bytes = size - 1));
        too_large(read_all(
            &[file, file],
            b"",
            options(|o| o.limits.usage_bytes = size + 100),
        ));
    }
    let book = workbook(&[("Data", &csv[..4000])]);
    too_large(read_with(&book, "", |o| {
        o.limits.workbook_bytes = 2 * book.len() as u64
    }));
    let prices = read_with(&csv, PRICES, |o| o.limits.prices_bytes = 10);
    assert_eq!(
        assert_refused(prices, "/prices", &["limit"]).kind(),
        ErrorKind::TooLarge
    );
}

#[test]
fn an_endless_row_is_refused() {
    for start in ["customer,amount\na,\"", "[{\"customer\": \""] {
        let mut reader = UsageReader::new(Options::default(), None).unwrap();
        let error = reader
            .add("usage", start.as_bytes().chain(io::repeat(b'x')))
            .unwrap_err();
        assert!(
            error.kind() == ErrorKind::TooLarge && error.to_string().contains("32 MiB"),
            "{error}"
        );
    }
}

#[test]
fn a_failing_source_stops_the_reading_and_voids_the_totals() {
    struct Late;
    impl Read for Late {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::TimedOut.into())
        }
    }
    let packed = gzip(EXAMPLE_USAGE.as_bytes());
    for start in [awkward().as_bytes(), &packed[..packed.len() - 100]] {
        let mut reader = UsageReader::new(Options::default(), None).unwrap();
        assert_eq!(
            reader.add("usage", start.chain(Late)).unwrap_err().kind(),
            ErrorKind::Io
        );
        assert_eq!(reader.finish().unwrap_err().kind(), ErrorKind::Io);
    }
}
