//! Joins the runner's Python modules into one.

use std::collections::{BTreeMap, BTreeSet};

/// What every system's script has. Each uses only those before it.
const SHARED_MODULES: [&str; 6] = [
    include_str!("../../runner/console.py"),
    include_str!("../../runner/terms.py"),
    include_str!("../../runner/client.py"),
    include_str!("../../runner/account.py"),
    include_str!("../../runner/progress.py"),
    include_str!("../../runner/run.py"),
];

/// The shared modules and a system's own, under one list of imports.
pub(super) fn joined(system_module: &'static str) -> String {
    let mut imports = Imports::default();
    let mut parts = Vec::new();
    for module in SHARED_MODULES.into_iter().chain([system_module]) {
        let code: Vec<_> = module.lines().filter(|line| !imports.take(line)).collect();
        parts.push(without_gaps(code.join("\n")));
    }
    format!("{}\n\n{}\n", imports.text(), parts.join("\n\n\n"))
}

/// Closes the gaps that imports leave to Python's two blank lines.
fn without_gaps(mut code: String) -> String {
    while code.contains("\n\n\n\n") {
        code = code.replace("\n\n\n\n", "\n\n\n");
    }
    code
}

/// Imports from the standard library.
#[derive(Default)]
struct Imports {
    modules: BTreeSet<&'static str>,
    names_by_module: BTreeMap<&'static str, BTreeSet<&'static str>>,
}

impl Imports {
    /// Whether `line` is an import. One from another of the runner's modules is dropped.
    fn take(&mut self, line: &'static str) -> bool {
        if let Some(module) = line.strip_prefix("import ") {
            self.modules.insert(module);
            return true;
        }
        let import = line.strip_prefix("from ");
        let Some((module, names)) = import.and_then(|rest| rest.split_once(" import ")) else {
            return false;
        };
        if !module.starts_with('.') {
            let known = self.names_by_module.entry(module).or_default();
            known.extend(names.split(", "));
        }
        true
    }

    /// `__future__` must come first, and sorts first.
    fn text(&self) -> String {
        let mut text = String::new();
        for (module, names) in &self.names_by_module {
            let names: Vec<_> = names.iter().copied().collect();
            text += &format!("from {module} import {}\n", names.join(", "));
        }
        for module in &self.modules {
            text += &format!("import {module}\n");
        }
        text
    }
}
