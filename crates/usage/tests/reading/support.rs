use std::io::{Cursor, Write};

use tokenmenu_usage::{Error, Options, PriceList, Result, Usage, UsageReader};

pub(crate) const EXAMPLE_USAGE: &str =
    include_str!("../../../../tests/fixtures/released/usage.csv");
pub(crate) const EXAMPLE_PRICES: &str =
    include_str!("../../../../tests/fixtures/released/prices.csv");

/// Money per token is 1 for input, 0.1 for a cache read, 2 and 3 for cache writes, and 10 for
/// output.
pub(crate) const PRICES: &str =
    "model,input,cache_read,cache_write,cache_write_1h,output\nm,1e6,1e5,2e6,3e6,1e7\n";

pub(crate) fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub(crate) fn read_all(files: &[&[u8]], prices: &[u8], options: Options) -> Result<Usage> {
    let prices = (!prices.is_empty())
        .then(|| PriceList::read("prices", prices, &options))
        .transpose()?;
    let mut reader = UsageReader::new(options, prices)?;
    files
        .iter()
        .try_for_each(|file| reader.add("usage", *file))?;
    reader.finish()
}

/// Empty prices are none.
pub(crate) fn read_with(
    usage: impl AsRef<[u8]>,
    prices: &str,
    change: impl FnOnce(&mut Options),
) -> Result<Usage> {
    read_all(&[usage.as_ref()], prices.as_bytes(), options(change))
}

#[track_caller]
pub(crate) fn read(usage: impl AsRef<[u8]>, prices: &str) -> Usage {
    read_with(usage, prices, |_| {}).unwrap()
}

/// The error must point at `pointer` and hold all of `words`.
#[track_caller]
pub(crate) fn assert_refused(outcome: Result<Usage>, pointer: &str, words: &[&str]) -> Error {
    let error = outcome.map(|usage| usage.customers).unwrap_err();
    assert_eq!(error.pointer(), pointer, "{error}");
    assert!(
        words.iter().all(|word| error.to_string().contains(word)),
        "{error}"
    );
    error
}

#[track_caller]
pub(crate) fn refused(usage: impl AsRef<[u8]>, prices: &str, pointer: &str, words: &[&str]) {
    assert_refused(read_with(usage, prices, |_| {}), pointer, words);
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-11 * expected.abs(),
        "{found} is not {expected}"
    );
}

#[track_caller]
pub(crate) fn assert_values(usage: &Usage, expected: &[(&str, f64)]) {
    let ids: Vec<_> = usage
        .customers
        .iter()
        .map(|customer| customer.id.as_str())
        .collect();
    assert_eq!(ids, expected.iter().map(|(id, _)| *id).collect::<Vec<_>>());
    usage
        .customers
        .iter()
        .zip(expected)
        .for_each(|(customer, (_, value))| assert_close(customer.list_value, *value));
    let left_out: u64 = usage.rows.left_out.iter().map(|left| left.rows).sum();
    assert_eq!(usage.rows.read, usage.rows.used + left_out);
}

#[track_caller]
pub(crate) fn assert_warns(usage: &Usage, words: &str) {
    assert!(
        usage.warnings.iter().any(|warning| warning.contains(words)),
        "{:?}",
        usage.warnings
    );
}

/// Input, cache reads, cache writes and output.
pub(crate) fn tokens(usage: &Usage) -> [u64; 4] {
    usage.tokens.named().map(|(_, count)| *count)
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The parts of a workbook whose sheets are given as names and CSV. Numbers are stored as numbers.
pub(crate) fn workbook_parts(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut parts, mut names, mut links) = (Vec::new(), String::new(), String::new());
    for (id, (name, csv)) in (1..).zip(sheets) {
        let mut rows = String::new();
        for (row, line) in (1..).zip(csv.lines()) {
            let cell = |(column, text): (char, &str)| match text.parse::<f64>() {
                Ok(_) => format!(r#"<c r="{column}{row}"><v>{text}</v></c>"#),
                Err(_) => {
                    format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#)
                }
            };
            let cells: String = ('A'..)
                .zip(line.split(','))
                .filter(|(_, text)| !text.is_empty())
                .map(cell)
                .collect();
            rows += &format!(r#"<row r="{row}">{cells}</row>"#);
        }
        parts.push((
            format!("xl/worksheets/s{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
        names += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{id}" Type="{KIND}/worksheet" Target="worksheets/s{id}.xml"/>"#
        );
    }
    let root =
        format!(r#"<Relationship Id="r" Type="{KIND}/officeDocument" Target="xl/workbook.xml"/>"#);
    parts.push((
        "xl/workbook.xml".into(),
        format!(r#"<workbook xmlns:r="{KIND}"><sheets>{names}</sheets></workbook>"#),
    ));
    parts.push((
        "xl/_rels/workbook.xml.rels".into(),
        format!("<Relationships>{links}</Relationships>"),
    ));
    parts.push((
        "_rels/.rels".into(),
        format!("<Relationships>{root}</Relationships>"),
    ));
    parts
}

pub(crate) fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    archive(&workbook_parts(sheets))
}
