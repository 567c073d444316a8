//! ZIP archives.

use std::io::{Cursor, Write};

use tokenmenu_usage::{ErrorKind, Options};
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use crate::parquet::fixture;
use crate::support::*;

const A: &[u8] = b"customer,amount\na,1\n";
const B: &[u8] = b"customer,amount\nb,2\n";
/// The marks of a member's entry in the list at the end, and of the record after that list.
const ENTRY: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";

fn zip_with(method: CompressionMethod, members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        let options = SimpleFileOptions::default().compression_method(method);
        zip.start_file(name, options).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    zip_with(CompressionMethod::Deflated, members)
}

/// Overwrites the bytes at `offset` from the last `mark`.
fn patched(mut file: Vec<u8>, mark: &[u8], offset: usize, bytes: &[u8]) -> Vec<u8> {
    let start = memchr::memmem::rfind(&file, mark).unwrap() + offset;
    file[start..][..bytes.len()].copy_from_slice(bytes);
    file
}

#[test]
fn members_of_every_format_add_up_as_the_files_would() {
    let (parquet, csv) = (fixture("usage-zstd.parquet"), fixture("usage.csv"));
    let json = br#"{"date": "2026-02-02", "customer": "j", "model": "m", "input_tokens": 5}"#;
    let book = workbook(&[("S", "date,customer,model,input_tokens\n2026-02-03,x,m,7")]);
    let members: [(&str, &[u8]); 4] = [
        ("2026/a.parquet", &parquet),
        ("2026/deep/b.csv.gz", &gzip(&csv)),
        ("c", json),
        ("d.xlsx", &book),
    ];
    let files = members.map(|(_, content)| content);
    let expected = read_all(&files, PRICES.as_bytes(), Options::default()).unwrap();
    for method in [CompressionMethod::Stored, CompressionMethod::Deflated] {
        let usage = read(zip_with(method, &members), PRICES);
        assert_eq!(usage.customers, expected.customers);
        let names: Vec<_> = usage.files.iter().map(|file| file.name.clone()).collect();
        assert_eq!(names, members.map(|(name, _)| format!("usage/{name}")));
    }
}

#[test]
fn only_the_litter_of_programs_is_passed_over_in_silence() {
    let litter = "out/ __MACOSX/out/._a.csv out/.DS_Store out/_SUCCESS out/.a.csv.crc Thumbs.db";
    let mut members: Vec<(&str, &[u8])> = vec![("out/a.csv", A), ("out/.b.csv", B)];
    members.extend(litter.split(' ').map(|name| (name, &b"\0\x05\x16\x07"[..])));
    let usage = read(zip(&members), "");
    assert_values(&usage, &[("a", 1.0), ("b", 2.0)]);
    assert!(!usage.warnings.join(" ").contains("ZIP"));

    let usage = read(
        zip(&[("README.txt", b"Hi"), ("a.csv", A), ("b.csv", b"")]),
        "",
    );
    assert_warns(&usage, r#"2 files in the ZIP archive went unread"#);
    assert_warns(&usage, r#""README.txt", "b.csv""#);
    assert_warns(&read(zip(&[("status=void/a.csv", A)]), ""), "status=void");

    let with_prices = zip(&[("a.csv", A), ("prices.csv", PRICES.as_bytes())]);
    refused(with_prices, "", "/usage", &["usage/prices.csv"]);
}

#[test]
fn a_member_that_may_sum_up_another_is_not_added_to_it() {
    let summary = b"customer,amount\na,3\n";
    let details = b"customer,model,amount\na,m,1\na,n,2\n";
    let both = zip(&[("summary.csv", summary), ("details.csv", details)]);
    assert_warns(&read(both, ""), "twice");
    let reordered = zip(&[("a.csv", A), ("b.csv", b"amount,customer\n2,b\n")]);
    assert!(!read(reordered, "").warnings.join(" ").contains("twice"));
}

#[test]
fn an_error_names_its_member_and_row() {
    let long = format!("customer,amount\n{}a,lots\n", "a,1\n".repeat(700_000));
    let file = zip(&[("a.csv", long.as_bytes()), ("b.csv", B)]);
    refused(file, "", "/usage", &["usage/a.csv, row 700002"]);
}

#[test]
fn a_workbook_is_told_from_an_archive_whatever_the_order_of_its_parts() {
    let mut parts = workbook_parts(&[("S", "customer,amount\na,1")]);
    parts.insert(0, ("customXml/item.xml".into(), "<a/>".into()));
    let usage = read(archive(&parts), "");
    assert_values(&usage, &[("a", 1.0)]);
    assert_eq!(usage.files[0].format, "xlsx");
}

#[test]
fn a_price_list_may_be_the_one_file_of_an_archive() {
    let rows = b"customer,model,output_tokens\na,m,2\n";
    let one = zip(&[("p.csv", PRICES.as_bytes())]);
    assert_values(
        &read_all(&[rows], &one, Options::default()).unwrap(),
        &[("a", 20.0)],
    );
    let two = zip(&[("p.csv", PRICES.as_bytes()), ("q.csv", PRICES.as_bytes())]);
    assert_refused(
        read_all(&[rows], &two, Options::default()),
        "/prices",
        &["q.csv"],
    );
}

#[test]
fn what_cannot_be_read_whole_is_refused() {
    let two = zip_with(CompressionMethod::Stored, &[("a.csv", A), ("b.csv", B)]);
    // The offsets are those of the ZIP format's APPNOTE, sections 4.3.12 and 4.3.16.
    for (file, words) in [
        (patched(two.clone(), ENTRY, 8, &[1]), "password"),
        (patched(two.clone(), ENTRY, 10, &[12]), "another method"),
        (patched(two.clone(), ENTRY, 46, b"a"), "same name"),
        (patched(two.clone(), ENTRY, 24, &[5]), "damaged"),
        (patched(two.clone(), END, 8, &[1, 0, 1, 0]), "damaged"),
        (patched(two.clone(), b"b,2", 2, b"9"), "damaged"),
        (two[..two.len() - 30].to_vec(), "cut short"),
        (zip(&[("inner.zip", &two)]), "inside another"),
        (zip(&[]), "no files"),
        (zip(&[("report.pdf", b"%PDF-")]), "report.pdf"),
        (
            zip(&[("mimetype", b"application/vnd.oasis")]),
            "OpenDocument",
        ),
        (
            zip(&[("[Content_Types].xml", b"<Types/>")]),
            "no XLSX workbook",
        ),
    ] {
        refused(file, "", "/usage", &[words]);
    }
}

#[test]
fn the_limit_holds_for_all_members_after_decompression() {
    let rows = format!("customer,amount\n{}", "a,1\n".repeat(10_000));
    let size = 2 * rows.len() as u64;
    for second in [rows.clone().into_bytes(), gzip(rows.as_bytes())] {
        let file = zip(&[("a.csv", rows.as_bytes()), ("b", &second)]);
        let within = |limit| read_with(&file, "", |options| options.limits.usage_bytes = limit);
        assert_values(&within(size).unwrap(), &[("a", 20_000.0)]);
        assert_eq!(within(size - 1).unwrap_err().kind(), ErrorKind::TooLarge);
    }
}

#[test]
fn an_archive_that_claims_to_be_enormous_is_refused_unread() {
    // The first member would be refused for what it holds.
    let file = zip(&[("a.csv", b"nothing of use"), ("b.csv", B)]);
    let file = patched(file, ENTRY, 24, &(u32::MAX - 1).to_le_bytes());
    refused(file, "", "/usage", &["limit of 4 GiB"]);

    let names: Vec<_> = (0..10_001).map(|number| number.to_string()).collect();
    let members: Vec<_> = names.iter().map(|name| (name.as_str(), A)).collect();
    let many = zip_with(CompressionMethod::Stored, &members);
    refused(many, "", "/usage", &["over 10000 files"]);
}
