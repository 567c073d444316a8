//! The limit on customers times months, which a small file can pass.

use std::fmt::Write;
use std::fs;

use tempfile::TempDir;

use super::{AUDIT, INSPECT, PLANS, Upload, by_customer, routes};
use crate::harness::{Server, tokenmenu};

const MONTHS: usize = 240;
/// One more than fit.
const CUSTOMERS: usize = 24_000_000 / MONTHS + 1;
const REFUSAL: &str = "24000000 customers times months";
/// The months of so many customers would take over 1 GiB, and their plans alone over 500 MiB.
#[cfg(target_os = "linux")]
const MODEST_KIB: u64 = 400 << 10;

/// One row for each customer, in months that they take in turn.
fn sparse_usage(customers: usize) -> String {
    let mut rows = "date,customer,amount\n".to_owned();
    for customer in 0..customers {
        let month = customer % MONTHS;
        let (year, month) = (2000 + month / 12, 1 + month % 12);
        writeln!(rows, "{year}-{month:02},c{customer},1").unwrap();
    }
    rows
}

#[cfg(target_os = "linux")]
fn peak_kib(server: &Server) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let (_, rest) = status.split_once("VmHWM:").unwrap();
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn every_route_refuses_too_many_before_it_takes_their_memory() {
    let server = Server::start();
    let sent = Upload::for_route(INSPECT).without("prices");
    let sent = sent.with("usage", sparse_usage(CUSTOMERS));
    let inspection = sent.header("Keep-Usage", "true").send(&server);
    assert_eq!(inspection.ok()["input"]["customers"], CUSTOMERS);
    for path in routes(&server).iter().filter(|path| *path != INSPECT) {
        let upload = Upload::for_route(path).without("prices").without("usage");
        let upload = upload.header("Kept-Usage", inspection.header("kept-usage"));
        assert!(upload.send(&server).invalid_at("/usage").contains(REFUSAL));
    }

    let mostly_idle = Upload::for_route(AUDIT)
        .without("prices")
        .with("usage", sparse_usage(MONTHS))
        .with("subscribers", by_customer(CUSTOMERS, "plan", &["Pro"]));
    assert!(mostly_idle.send(&server).problem(422).contains(REFUSAL));
    #[cfg(target_os = "linux")]
    assert!(peak_kib(&server) < MODEST_KIB, "{}", peak_kib(&server));
}

#[test]
fn every_command_refuses_too_many() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("usage"), sparse_usage(CUSTOMERS)).unwrap();
    fs::write(folder.path().join("plans"), PLANS).unwrap();
    for line in [
        "advise usage",
        "evaluate usage --proposal plans",
        "audit usage --current-plans plans",
        "experiment design usage --discount 0.25 --test-months 1",
        "experiment read usage --discount 0.25 --start 2010-01-01",
    ] {
        let mut command = tokenmenu();
        command.current_dir(&folder).args(line.split(' '));
        let output = command.args(["--margin", "0.6"]).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success(), "{line}");
        assert!(message.contains(REFUSAL), "{line}: {message}");
    }
}
