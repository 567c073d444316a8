//! Which of a crate's modules use which, read from its tokens so that macros' arguments count too.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The names from the crate's root down. The root's is empty.
pub(super) type ModulePath = Vec<String>;
/// A path as the source has it, such as `super::Plan`.
type WrittenPath = Vec<String>;

#[derive(Default)]
struct Module {
    /// What each name that `use` brings in stands for.
    imports: BTreeMap<String, WrittenPath>,
    /// Every path in it, outside its tests.
    paths: Vec<WrittenPath>,
}

#[derive(Default)]
pub(super) struct Crate {
    modules: BTreeMap<ModulePath, Module>,
}

impl Crate {
    pub(super) fn read(src: &Path) -> Self {
        let mut sources = Self::default();
        sources.read_module(src, &[], file_tokens(src, &["lib.rs", "main.rs"]));
        sources
    }

    /// Each path that is written, with the module that it is written in.
    pub(super) fn mentions(&self) -> impl Iterator<Item = (&ModulePath, &WrittenPath)> {
        self.modules
            .iter()
            .flat_map(|(name, module)| module.paths.iter().map(move |path| (name, path)))
    }

    /// Each module, with each module that defines something that it names.
    pub(super) fn uses(&self) -> impl Iterator<Item = (ModulePath, ModulePath)> {
        self.mentions()
            .map(|(user, path)| (user.clone(), self.home(user, path)))
    }

    /// The module that defines `path`, past any re-exports. Another crate's path stays at `from`.
    fn home(&self, from: &[String], path: &[String]) -> ModulePath {
        let mut at = from.to_vec();
        for (index, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => at.clear(),
                "super" => drop(at.pop()),
                "self" => {}
                _ if self.modules.contains_key(&child(&at, name)) => at.push(name.clone()),
                _ => {
                    return match self.modules[&at].imports.get(name) {
                        Some(source) if source[0] != *name => {
                            self.home(&at, &[source, &path[index + 1..]].concat())
                        }
                        _ => at,
                    };
                }
            }
        }
        at
    }

    fn module(&mut self, name: &[String]) -> &mut Module {
        self.modules.entry(name.to_vec()).or_default()
    }

    /// `folder` holds the files of the module's children.
    fn read_module(&mut self, folder: &Path, name: &[String], tokens: TokenStream) {
        self.module(name);
        let tokens: Vec<_> = tokens.into_iter().collect();
        let mut rest = tokens.as_slice();
        while !rest.is_empty() {
            let length = self.read_next(folder, name, rest);
            rest = &rest[length..];
        }
    }

    /// Reads what `tokens` start with, and says how many of them that is.
    fn read_next(&mut self, folder: &Path, name: &[String], tokens: &[TokenTree]) -> usize {
        use TokenTree::{Group, Ident, Punct};
        match tokens {
            [Punct(_), Group(attribute), ..] if is_cfg_test(attribute.stream()) => tokens
                .iter()
                .position(ends_item)
                .map_or(tokens.len(), |end| end + 1),
            [Ident(keyword), Ident(inner), body, ..] if keyword == "mod" => {
                let inner = inner.to_string();
                let tokens = match body {
                    Group(body) => body.stream(),
                    _ => file_tokens(
                        folder,
                        &[&format!("{inner}.rs"), &format!("{inner}/mod.rs")],
                    ),
                };
                self.read_module(&folder.join(&inner), &child(name, &inner), tokens);
                3
            }
            // `use<…>` is a bound, and no import.
            [Ident(keyword), next, ..] if keyword == "use" && !is(next, '<') => {
                let end = tokens.iter().position(|token| is(token, ';')).unwrap();
                self.module(name).read_use(&[], &tokens[1..end]);
                end
            }
            [Ident(first), after @ ..] => {
                let mut path = vec![first.to_string()];
                let mut rest = after;
                while let [a, b, Ident(next), after @ ..] = rest
                    && is(a, ':')
                    && is(b, ':')
                {
                    path.push(next.to_string());
                    rest = after;
                }
                if path.len() > 1 {
                    self.module(name).paths.push(path);
                }
                tokens.len() - rest.len()
            }
            [Group(group), ..] => {
                self.read_module(folder, name, group.stream());
                1
            }
            _ => 1,
        }
    }
}

impl Module {
    /// Reads a tree such as `a::{b, c as d}`, which stands after `prefix`.
    fn read_use(&mut self, prefix: &[String], tree: &[TokenTree]) {
        let mut path = prefix.to_vec();
        let mut alias = None;
        for token in tree {
            match token {
                TokenTree::Ident(word) if word == "as" => {
                    alias = tree.last().map(ToString::to_string);
                    break;
                }
                TokenTree::Ident(word) if word != "self" || path.is_empty() => {
                    path.push(word.to_string());
                }
                TokenTree::Group(branches) => {
                    let branches: Vec<_> = branches.stream().into_iter().collect();
                    for branch in branches.split(|token| is(token, ',')) {
                        self.read_use(&path, branch);
                    }
                    return;
                }
                _ => {}
            }
        }
        if let Some(name) = alias.or(path.last().cloned()).filter(|_| !tree.is_empty()) {
            self.imports.insert(name, path.clone());
            self.paths.push(path);
        }
    }
}

fn child(parent: &[String], name: &str) -> ModulePath {
    [parent, &[name.to_owned()]].concat()
}

/// The tokens of whichever of the files exists.
fn file_tokens(folder: &Path, names: &[&str]) -> TokenStream {
    let text = names
        .iter()
        .find_map(|name| fs::read_to_string(folder.join(name)).ok());
    let text = text.unwrap_or_else(|| panic!("{folder:?} has none of {names:?}"));
    text.parse().unwrap()
}

fn is(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn is_cfg_test(attribute: TokenStream) -> bool {
    attribute.to_string().replace(' ', "") == "cfg(test)"
}

fn ends_item(token: &TokenTree) -> bool {
    is(token, ';')
        || matches!(token, TokenTree::Group(body) if body.delimiter() == Delimiter::Brace)
}
