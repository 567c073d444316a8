//! A report's HTML file, as a reader without scripts gets it. `tests/browser` opens it with them.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::{Server, root, tokenmenu};

const TITLE: &str = "Q3 </script><!-- & \"more\"";
const ESCAPED_TITLE: &str = "Q3 &lt;/script&gt;&lt;!-- &amp; &quot;more&quot;";
const CUSTOMER: &str = "</script><!--acme";
const PLANS: &str = "name,fee,included,overage\n<i>Pro,120.5,200,0.8\n";

/// Twelve customers for two months. The first uses 300 a month, and the others 10.
fn usage() -> String {
    let mut usage = String::from("month,customer,plan,amount\n");
    for month in ["2026-01", "2026-02"] {
        usage += &format!("{month},{CUSTOMER},<i>Pro,300\n");
        for number in 1..12 {
            usage += &format!("{month},small-{number},<i>Pro,10\n");
        }
    }
    usage
}

struct Written {
    answer: Value,
    html: String,
}

/// Runs a command with `--json` and `--html`, in a folder with `usage.csv` and `plans.csv`.
fn write(command: &str, more: &[&str]) -> Written {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("usage.csv"), usage()).unwrap();
    fs::write(folder.path().join("plans.csv"), PLANS).unwrap();
    let output = tokenmenu()
        .current_dir(&folder)
        .args(command.split(' '))
        .args(more)
        .args(["--margin", "0.5", "--json", "--html", "report.html"])
        .output()
        .unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command}: {complaint}");
    Written {
        answer: serde_json::from_slice(&output.stdout).unwrap(),
        html: fs::read_to_string(folder.path().join("report.html")).unwrap(),
    }
}

fn audit(more: &[&str]) -> Written {
    let command = "audit usage.csv --current-plans plans.csv --currency EUR";
    write(command, more)
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = text.split_once(start).unwrap();
    rest.split_once(end).unwrap().0
}

fn plain(html: &str) -> &str {
    between(html, "<body>", "</main>")
}

fn packed(html: &str) -> Value {
    serde_json::from_str(between(html, "application/json\">", "</script>")).unwrap()
}

#[test]
fn the_file_reads_right_without_scripts() {
    let Written { html, .. } = audit(&["--title", TITLE]);
    // Twelve fees of 120.50, and 100 of overage at 0.8, less half of 410 of usage.
    for expected in [
        &format!("<h1>{ESCAPED_TITLE}</h1>"),
        "Profit today: 1,321 EUR a month.",
        "Period: 2026-01-01 to 2026-02-28. Currency: EUR.",
        "<td>&lt;i&gt;Pro</td><td>120.50 EUR</td><td>200 EUR</td><td>20% off</td>",
        "Figures are means over 2 whole months",
    ] {
        assert!(plain(&html).contains(expected), "{}", plain(&html));
    }
    let checksum = Sha256::digest(usage());
    let checksum: String = checksum.iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(plain(&html).contains(&checksum));
}

#[test]
fn names_are_left_out_unless_asked_for_and_then_stay_text() {
    let without = audit(&[]).html;
    assert!(!without.contains("acme") && !without.contains("small-"));

    let Written { answer, html } = audit(&["--keep-customers", "--title", TITLE]);
    assert_eq!(packed(&html)["answer"], answer);
    assert!(answer.to_string().contains(CUSTOMER) && !html.contains("<!--"));
    assert_eq!(
        html.matches("</script>").count(),
        without.matches("</script>").count()
    );
}

#[test]
fn the_file_names_nothing_to_load() {
    let html = audit(&[]).html;
    for opening in [" src=\"", " href=\"", "url(\""] {
        for address in html.split(opening).skip(1) {
            assert!(address.starts_with("data:"), "{opening}{}", &address[..40]);
        }
    }
    let policy = between(&html, "Content-Security-Policy\" content=\"", "\"");
    assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"));
}

#[test]
fn every_command_writes_its_own_kind() {
    let test = root("crates/service/assets/examples/price-test");
    let [before, during, assignment] =
        ["before.csv", "during.csv", "assignment.csv"].map(|name| test.join(name));
    let reading = [&before, &during, Path::new("--assignment"), &assignment];
    let reading = reading.map(|path| path.to_str().unwrap());
    let evaluation = "evaluate usage.csv --current-plans plans.csv --proposal plans.csv";
    let design = "experiment design --discount 0.25 --test-months 1";
    for (kind, command, more) in [
        (
            "advice",
            "advise usage.csv --current-plans plans.csv",
            &[][..],
        ),
        ("evaluation", evaluation, &[]),
        ("experiment", design, &reading[..1]),
        ("experiment", "experiment read --start 2026-07-01", &reading),
    ] {
        let Written { answer, html } = write(command, more);
        assert_eq!(packed(&html)["kind"], kind);
        let summary = answer["summary"].as_str().unwrap();
        assert!(plain(&html).contains(summary), "{command}");
        let is_cautious = plain(&html).contains("Nothing is held out: these plans");
        assert_eq!(is_cautious, kind == "evaluation");
        let is_example = plain(&html).contains("This is a generated example");
        assert_eq!(is_example, kind == "experiment");
    }
}

#[test]
fn the_routes_give_the_command_lines_file() {
    let Written { answer, html } = audit(&["--title", TITLE]);
    let server = Server::start();
    let report = json!({"kind": "audit", "title": TITLE, "answer": answer});
    let unsaved = server.post("/v1/report-html", &report);
    assert_eq!(unsaved.header("content-type"), "text/html; charset=utf-8");
    assert_eq!(plain(&unsaved.text), plain(&html));
    assert_eq!(server.get("/v1/reports").ok()["reports"], json!([]));

    server.get("/v1/reports/q3/html").problem(404);
    assert_eq!(server.put("/v1/reports/q3", &report).status, 201);
    let later = json!({"kind": "audit", "title": "Later", "answer": answer});
    server.put("/v1/reports/q3", &later).ok();
    let first = server.get("/v1/reports/q3/html?version=1");
    assert_eq!(packed(&first.text), packed(&unsaved.text));
    assert!(plain(&first.text).contains("as q3, version 1."));
    assert_eq!(
        first.header("content-disposition"),
        "attachment; filename=\"q3.html\""
    );
    assert!((server.get("/v1/reports/q3/html").text).contains("<h1>Later</h1>"));

    let mislabelled = json!({"kind": "experiment", "answer": answer});
    server
        .post("/v1/report-html", &mislabelled)
        .invalid_at("/answer");
}
