//! How the page is served. What it does is tested in a browser, from `tests/browser`.

use std::fs;
use std::path::{Path, PathBuf};

use reqwest::Method;

use crate::harness::{Server, root, send};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

#[test]
fn the_page_needs_no_key_and_allows_nothing_inline_or_from_outside() {
    let server = Server::with(&[("TOKENMENU_WRITE_KEYS", "secret")]);
    let page = server.get("/");
    assert_eq!(
        (page.status, page.header("content-type")),
        (200, "text/html; charset=utf-8")
    );
    let policy = page.header("content-security-policy");
    assert!(
        policy.starts_with("default-src 'none'")
            && !policy.contains("unsafe")
            && !policy.contains('*')
    );
    assert!(!page.text.contains("//"), "the page names another host");
    assert_eq!(
        send(
            server
                .request(Method::GET, "/")
                .header("if-none-match", page.header("etag"))
        )
        .status,
        304
    );
    assert!(
        server
            .get("/assets/examples/prices.csv")
            .text
            .starts_with("model,input,output")
    );
    server.get("/assets/web/nothing.js").problem(404);
}

#[test]
fn every_file_of_the_page_is_embedded() {
    let (server, assets) = (Server::start(), root("crates/service/assets"));
    let files = files_under(&assets.join("web"));
    assert!(files.len() > 20);
    for file in files
        .iter()
        .filter(|file| !file.ends_with("index.html") && !file.ends_with("README.md"))
    {
        let path =
            format!("/assets/{}", file.strip_prefix(&assets).unwrap().display()).replace('\\', "/");
        let served = server
            .request(Method::GET, &path)
            .send()
            .unwrap()
            .bytes()
            .unwrap();
        assert!(
            served == fs::read(file).unwrap(),
            "add {path} to FILES in crates/service/src/runtime/assets.rs"
        );
    }
}
