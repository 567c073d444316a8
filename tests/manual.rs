//! The commands in the README and the guide run, and print what those pages quote.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{Server, root, tokenmenu};

const EXAMPLES: &str = "crates/service/assets/examples";
/// Where the pages say that the service listens.
const DOCUMENTED_ADDRESS: &str = "127.0.0.1:8080";

/// The binary under test stands in for the one that these would build, which `.ci/install` does.
const CARGO: &str = r#"cargo() {
    case "$*" in
        "run --release -- serve" | "install --locked --path crates/service") ;;
        *) echo "no stand-in for: cargo $*" >&2; return 1 ;;
    esac
}"#;

/// A fenced block: `sh` is commands, and `text` is lines from what the commands before it print.
struct Block<'a> {
    language: &'a str,
    body: &'a str,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let fenced = page.split("```").skip(1).step_by(2);
    let split = fenced.map(|block| block.split_once('\n').unwrap());
    split
        .map(|(language, body)| Block { language, body })
        .collect()
}

/// Runs a page's commands in one shell, from a folder that has the examples where a clone has them.
/// Gives what each `sh` block printed.
fn run(blocks: &[Block], folder: &Path) -> Vec<String> {
    let server = Server::start();
    let mut script = format!("set -euo pipefail\n{CARGO}\nmkdir -p {EXAMPLES}\n");
    script += &format!("cp -r \"$1\"/. {EXAMPLES}\n");
    for block in blocks.iter().filter(|block| block.language == "sh") {
        script += &block.body.replace(DOCUMENTED_ADDRESS, server.address());
        script += "printf '\\0'\n";
    }
    let binary = tokenmenu();
    let binaries = Path::new(binary.get_program()).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let output = Command::new("bash")
        .args(["-c", &script, "manual"])
        .arg(root(EXAMPLES))
        .current_dir(folder)
        .env_clear()
        .env("PATH", path)
        .output()
        .unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{complaint}");
    let printed = String::from_utf8(output.stdout).unwrap();
    printed.split_terminator('\0').map(Into::into).collect()
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_readmes_commands_give_advice() {
    let page = fs::read_to_string(root("README.md")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let printed = run(&blocks(&page), folder.path());
    let answer: serde_json::Value = serde_json::from_str(printed.last().unwrap()).unwrap();
    assert_eq!(answer["recommendation"], "add_plans");
}

#[test]
fn the_guides_commands_print_what_it_quotes() {
    let page = fs::read_to_string(root("docs/guide.md")).unwrap();
    let (blocks, folder) = (blocks(&page), tempfile::tempdir().unwrap());
    let mut outputs = run(&blocks, folder.path()).into_iter();
    let mut printed = String::new();
    for block in &blocks {
        if block.language == "sh" {
            printed = on_one_line(&outputs.next().unwrap());
            continue;
        }
        for line in block.body.lines().map(on_one_line) {
            assert!(printed.contains(&line), "{line:?} is not in: {printed}");
        }
    }
    for written in ["pro-with-overage.html", "stripe-plans.py"] {
        let path = folder.path().join("my-examples/subscriptions");
        assert!(
            fs::read_to_string(path.join(written))
                .unwrap()
                .contains("Team")
        );
    }
}

#[test]
fn every_link_between_the_pages_leads_somewhere() {
    let docs = fs::read_dir(root("docs")).unwrap();
    let pages = docs.map(|entry| entry.unwrap().path());
    for page in pages
        .filter(|path| path.is_file())
        .chain([root("README.md")])
    {
        let text = fs::read_to_string(&page).unwrap();
        for rest in text.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            assert!(leads_somewhere(&page, link), "{page:?} links to {link}");
        }
    }
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => page.to_owned(),
        _ if file.contains("://") => return true,
        _ => page.with_file_name(file),
    };
    if anchor.is_empty() {
        return target.exists();
    }
    let text = fs::read_to_string(target).unwrap_or_default();
    let mut headings = text.lines().filter(|line| line.starts_with('#'));
    headings.any(|heading| anchor_of(heading) == anchor)
}

/// As GitHub makes it.
fn anchor_of(heading: &str) -> String {
    let mut words = heading.trim_start_matches(['#', ' ']).to_lowercase();
    words.retain(|one| one.is_alphanumeric() || " -_".contains(one));
    words.replace(' ', "-")
}
