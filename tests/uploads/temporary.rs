//! Temporary files are gone after an answer, an error, a dropped upload or a kill.

use std::fs;
use std::io::{Cursor, Write};
use std::net::TcpStream;

use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{EVALUATE, INSPECT, PRICES, Upload};
use crate::clients::{begin, rest};
use crate::harness::{Server, eventually, root};
use crate::inspect::upload;

/// Over the 8 MiB up to which such a file stays in memory.
const PADDING: usize = 9 << 20;
/// Over the 16 MiB that the service holds before it starts to read.
const STREAMED: usize = 17 << 20;
const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// A sound file with a gap before its footer.
fn parquet() -> Vec<u8> {
    let mut file = fs::read(root("tests/readers/shapes/parquet-decimal/billing.parquet")).unwrap();
    let footer_bytes = u32::from_le_bytes(file[file.len() - 8..][..4].try_into().unwrap());
    let footer = file.split_off(file.len() - 8 - footer_bytes as usize);
    [file, vec![0; PADDING], footer].concat()
}

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in parts {
        zip.start_file(*name, stored).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// It needs a second temporary file, for what it holds.
fn archive() -> Vec<u8> {
    zipped(&[("usage.parquet", &parquet())])
}

fn link(kind: &str, target: &str) -> String {
    format!(
        "<Relationships><Relationship Id=\"r\" Type=\"{RELATIONSHIPS}/{kind}\" \
         Target=\"{target}\"/></Relationships>"
    )
}

/// One that starts with a workbook's own parts is held in memory, and needs no temporary file.
fn workbook() -> Vec<u8> {
    let mut sheet = "<worksheet><sheetData>".to_owned();
    for row in [["customer", "amount"], ["a", "1"]] {
        let cells = row.map(|text| format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"));
        sheet += &format!("<row>{}</row>", cells.concat());
    }
    sheet += "</sheetData></worksheet>";
    let book = format!(
        "<workbook xmlns:r=\"{RELATIONSHIPS}\"><sheets><sheet name=\"s\" r:id=\"r\"/></sheets>\
         </workbook>"
    );
    let to_book = link("officeDocument", "xl/workbook.xml");
    let to_sheet = link("worksheet", "worksheets/s.xml");
    zipped(&[
        ("spare", &vec![b' '; PADDING]),
        ("_rels/.rels", to_book.as_bytes()),
        ("xl/workbook.xml", book.as_bytes()),
        ("xl/_rels/workbook.xml.rels", to_sheet.as_bytes()),
        ("xl/worksheets/s.xml", sheet.as_bytes()),
    ])
}

/// A server with a temporary folder of its own.
struct Watched {
    server: Server,
    folder: TempDir,
}

impl Watched {
    fn start(client_timeout: &str) -> Self {
        Self::in_folder(TempDir::new().unwrap(), client_timeout)
    }

    fn in_folder(folder: TempDir, client_timeout: &str) -> Self {
        let server = Server::with(&[
            ("TMPDIR", folder.path().to_str().unwrap()),
            ("TOKENMENU_CLIENT_TIMEOUT", client_timeout),
        ]);
        Self { server, folder }
    }

    /// Linux lists a process's open files, even those with no name.
    fn open_files(&self) -> usize {
        let open = fs::read_dir(format!("/proc/{}/fd", self.server.process.id())).unwrap();
        let paths = open.flatten().flat_map(|file| file.path().read_link());
        paths.filter(|path| path.starts_with(&self.folder)).count()
    }

    fn is_clean(&self) -> bool {
        self.open_files() == 0 && fs::read_dir(&self.folder).unwrap().count() == 0
    }

    /// Sends the start of a long file, and returns once it has reached the temporary folder. Under
    /// new prices it is read twice at once.
    fn begin_upload(&self, mut file: Vec<u8>) -> TcpStream {
        file.resize(STREAMED, 0);
        let form = "multipart/form-data; boundary=cut";
        let mut stream = begin(&self.server, EVALUATE, form, 2 * STREAMED);
        let head = "--cut\r\nContent-Disposition: form-data; name=";
        let parts = format!("{head}new_prices\r\n\r\n{PRICES}\r\n{head}usage\r\n\r\n");
        stream.write_all(parts.as_bytes()).unwrap();
        stream.write_all(&file).unwrap();
        eventually("both readers have a temporary file", || {
            (self.open_files() == 2).then_some(())
        });
        stream
    }
}

#[test]
fn none_is_left_after_an_answer_or_an_error() {
    let watched = Watched::start("30s");
    for file in [parquet(), archive(), workbook()] {
        let cut_short = file[..file.len() - 30].to_vec();
        for (usage, status) in [(file, 200), (cut_short, 422)] {
            let upload = Upload::for_route(INSPECT).without("prices");
            let upload = upload.with("usage", usage).header("Keep-Usage", "true");
            let answer = upload.send(&watched.server);
            assert_eq!(answer.status, status, "{}", answer.text);
            assert!(watched.is_clean());
        }
    }
}

#[test]
fn none_is_left_after_a_dropped_upload() {
    let watched = Watched::start("30s");
    for file in [parquet(), archive(), workbook()] {
        drop(watched.begin_upload(file));
        eventually("the files are gone", || watched.is_clean().then_some(()));
    }
}

#[test]
fn none_is_left_after_a_stalled_upload() {
    let watched = Watched::start("3s");
    assert!(rest(watched.begin_upload(parquet())).starts_with("HTTP/1.1 408"));
    assert!(watched.is_clean());
}

#[test]
fn none_is_left_after_a_kill_and_a_restart() {
    let mut watched = Watched::start("30s");
    for file in [parquet(), archive(), workbook()] {
        let _under_way = watched.begin_upload(file);
        watched.server.signal("KILL");
        watched.server.process.wait().unwrap();
        watched = Watched::in_folder(watched.folder, "30s");
        assert!(watched.is_clean());
    }
}

#[test]
fn large_usage_that_comes_before_the_options_waits_and_is_then_gone() {
    let watched = Watched::start("30s");
    let row = format!("acme,1,{}\n", "x".repeat(4000));
    let large = format!("customer,amount,note\n{}", row.repeat(STREAMED / 4000));
    let parts = [
        ("usage", "customer,amount\nfirst,2\n"),
        ("usage", &large),
        ("usage", "customer,amount\nlast,3\n"),
        ("options", r#"{"margin": 0.6}"#),
    ];
    let answer = upload(&watched.server, "/v1/advice", &parts).ok();
    assert_eq!(answer["input"]["list_value"], (STREAMED / 4000 + 5) as f64);
    assert_eq!(answer["input"]["files"][1]["bytes"], large.len());
    assert!(watched.is_clean());
}
