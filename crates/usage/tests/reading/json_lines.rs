//! Long files of JSON Lines, whose bulk is read ahead on other threads.

use std::io::{self, Read};

use tokenmenu_usage::{Options, UsageReader};

use crate::support::*;

/// About 4 MiB, of which half is the sample.
const ROWS: usize = 12_000;

/// Far down there are a new column, a list of rows, a repeated name and an object over several
/// lines, each of which sends its piece back to the general reader.
fn rows() -> Vec<String> {
    let padding = "x".repeat(250);
    let mut rows = Vec::new();
    for n in 0..ROWS {
        let more = match n {
            7_500 => r#", "cache_read_tokens": 50"#,
            9_000 => r#", "results": [{"input_tokens": 1}, {"input_tokens": 2}]"#,
            10_000 => r#", "customer": "other""#,
            11_000 => ", \"note\":\n{\"a\": 1}",
            _ => "",
        };
        rows.push(format!(
            "{{\"customer\": \"c\\u00e9{}\", \"date\": \"2026-0{}-{:02}\", \
             \"note\": \"{padding}\", \
             \"input_tokens\": {}, \"output_tokens\": {}.5{more}}}",
            n * 31 % 97,
            n % 3 + 1,
            n % 28 + 1,
            n % 89,
            n % 7
        ));
    }
    rows
}

#[test]
fn lines_add_up_to_the_bit_like_one_list_for_any_number_of_threads() {
    let rows = rows();
    let mut listed = read(format!("[{}]", rows.join(",")), PRICES);
    assert_eq!(listed.rows.used, ROWS as u64 + 1);
    listed.files[0].format = "json_lines";
    for threads in [1, 2, 5] {
        let lines = read_with(rows.join("\n"), PRICES, |o| o.threads = Some(threads));
        assert!(lines.unwrap() == listed, "{threads} threads");
    }
}

#[test]
fn faults_far_down_keep_their_numbers() {
    for (fault, place) in [
        (r#"{"customer": "a", "input_tokens": 1,}"#, "line 8501 "),
        (r#"{"customer": "a", "input_tokens": "many"}"#, "row 8501,"),
    ] {
        let mut rows = rows();
        rows[8_500] = fault.into();
        let outcome = read_with(rows.join("\n"), PRICES, |o| o.threads = Some(3));
        assert_refused(outcome, "/usage", &[place]);
    }
}

/// Fails once, and then seems to have ended.
struct Dropped(bool);

impl Read for Dropped {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        match std::mem::replace(&mut self.0, true) {
            false => Err(io::ErrorKind::TimedOut.into()),
            true => Ok(0),
        }
    }
}

#[test]
fn a_failure_met_while_reading_ahead_is_not_lost() {
    let line = format!(
        "{{\"customer\": \"a\", \"amount\": 1, \"note\": \"{}\"}}\n",
        "x".repeat(1000)
    );
    let text = line.repeat(5000);
    let mut reader = UsageReader::new(Options::default(), None).unwrap();
    let error = reader.add("usage", text.as_bytes().chain(Dropped(false)));
    assert_eq!(error.unwrap_err().kind(), tokenmenu_usage::ErrorKind::Io);
}
