//! The sources depend one way, as docs/architecture.md says.

mod modules;

use std::collections::{BTreeMap, BTreeSet};

use self::modules::{Crate, ModulePath};
use crate::harness::root;

/// Each of the service's folders uses only those after it.
const SERVICE_LAYERS: [&str; 9] = [
    "cli", "server", "routes", "http", "jobs", "store", "wire", "runtime", "format",
];
const HTTP_CRATES: [&str; 8] = [
    "axum",
    "http",
    "hyper",
    "hyper_util",
    "reqwest",
    "tower",
    "tower_http",
    "utoipa_axum",
];

/// For each module, those beside it that it, or anything inside it, uses.
type Graph = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

/// A use counts between the two modules at which the paths of the user and the used part. So two
/// folders cannot use each other through different files, and a module and its own parts are one.
fn graph(sources: &Crate) -> Graph {
    let mut graph = Graph::new();
    for (user, used) in sources.uses() {
        if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) {
            let uses = graph.entry(user[..=fork].to_vec()).or_default();
            uses.insert(used[..=fork].to_vec());
        }
    }
    graph
}

fn reaches(graph: &Graph, from: &ModulePath, to: &ModulePath) -> bool {
    let mut seen = BTreeSet::new();
    let mut waiting = vec![from];
    while let Some(module) = waiting.pop() {
        if seen.insert(module) {
            waiting.extend(graph.get(module).into_iter().flatten());
        }
    }
    seen.contains(to)
}

/// Every use that is part of a cycle.
fn cycles(sources: &Crate) -> Vec<String> {
    let graph = graph(sources);
    let mut found = Vec::new();
    for (user, uses) in &graph {
        for used in uses.iter().filter(|used| reaches(&graph, used, user)) {
            found.push(format!("{} uses {}", user.join("::"), used.join("::")));
        }
    }
    found
}

fn layer(module: &ModulePath) -> usize {
    let known = SERVICE_LAYERS.iter().position(|name| *name == module[0]);
    known.unwrap_or_else(|| panic!("`{}` is not one of the service's layers", module[0]))
}

#[test]
fn no_crate_has_an_import_cycle() {
    let mut found = Vec::new();
    for folder in std::fs::read_dir(root("crates")).unwrap() {
        let folder = folder.unwrap();
        let name = folder.file_name();
        let cycles = cycles(&Crate::read(&folder.path().join("src")));
        found.extend(
            cycles
                .iter()
                .map(|one| format!("{}: {one}", name.display())),
        );
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn the_services_folders_use_only_those_below_them() {
    let service = Crate::read(&root("crates/service/src"));
    for (user, used) in service.uses() {
        if !user.is_empty() && !used.is_empty() {
            assert!(layer(&user) <= layer(&used), "{user:?} uses {used:?}");
        }
    }
}

#[test]
fn nothing_below_http_knows_an_http_framework() {
    let service = Crate::read(&root("crates/service/src"));
    let http = layer(&vec!["http".to_owned()]);
    for (module, path) in service.mentions() {
        if !module.is_empty() && layer(module) > http {
            assert!(
                !HTTP_CRATES.contains(&path[0].as_str()),
                "{module:?} uses {path:?}"
            );
        }
    }
}

fn cycles_in(source: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lib.rs"), source).unwrap();
    cycles(&Crate::read(folder.path()))
}

#[test]
fn a_cycle_is_found_however_it_is_written() {
    for b in [
        "use crate::a::A;",
        "use super::{a::{self, A as Other}};",
        "use super::Renamed;",
        "use crate::a::*;",
        "fn f() { println!(\"{}\", crate::a::A); }",
        "mod inner { use super::super::a::A; }",
    ] {
        let source =
            format!("pub use a::A as Renamed; mod a {{ use crate::b::B; }} mod b {{ {b} }}");
        assert_eq!(cycles_in(&source), ["a uses b", "b uses a"], "{b}");
    }
}

#[test]
fn tests_comments_and_a_parents_items_make_no_cycle() {
    for b in [
        "#[cfg(test)] mod tests { use crate::a::A; }",
        "/** See [`crate::a::A`]. */ pub(crate) struct B;",
        "use super::Shared;",
    ] {
        let source =
            format!("use b::B; struct Shared; mod a {{ use crate::b::B; }} mod b {{ {b} }}");
        assert_eq!(cycles_in(&source), [""; 0], "{b}");
    }
}
