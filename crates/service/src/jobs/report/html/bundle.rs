//! The page's styles, fonts and report modules, packed so that a file can hold them.
//!
//! Each module becomes a `data:` URL. Nothing is relative to such a URL, so modules import one
//! another by name, through an import map.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::markup::escaped;
use crate::runtime::assets::FILES;

const PAGE: &str = "web/index.html";
/// The module that draws the report. The file holds all that it imports.
const ENTRY: &str = "web/js/reports/file.js";
const CHARTS: &str = "web/vendor/uplot/uPlot.iife.min.js";
const LICENCES: [&str; 2] = ["web/vendor/uplot/LICENSE", "web/vendor/inter/LICENSE"];

pub(super) static BUNDLE: LazyLock<Bundle> = LazyLock::new(Bundle::new);

/// All but `policy` are HTML.
pub(super) struct Bundle {
    /// A Content-Security-Policy that allows the rest, and no request at all.
    pub(super) policy: String,
    pub(super) styles: String,
    pub(super) scripts: String,
    pub(super) licences: String,
}

impl Bundle {
    fn new() -> Self {
        let css = styles_of_the_page();
        let mut modules = modules_from(ENTRY);
        let entry = modules.remove(ENTRY).unwrap_or_default();
        let import_map = json!({ "imports": modules }).to_string();
        let charts = data_url("text/javascript", contents(CHARTS));
        let licences = LICENCES.map(|path| escaped(&text(path))).join("\n");
        Self {
            policy: format!(
                "default-src 'none'; script-src data: {}; style-src {}; font-src data:; \
                 base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; \
                 trusted-types 'none'",
                hash_source(&import_map),
                hash_source(&css),
            ),
            styles: format!("<style>{css}</style>\n"),
            scripts: format!(
                "<script type=\"importmap\">{import_map}</script>\n\
                 <script src=\"{charts}\"></script>\n\
                 <script type=\"module\" src=\"{entry}\"></script>\n"
            ),
            licences: format!("<template id=\"licences\"><pre>{licences}</pre></template>\n"),
        }
    }
}

/// It cannot fail in a release: only built-in files give the paths, and a test packs them all.
fn contents(path: &str) -> &'static [u8] {
    match FILES.iter().find(|asset| asset.path == path) {
        Some(asset) => asset.contents,
        None => unreachable!("{path} is not among the built-in files"),
    }
}

/// With the line ends that a browser hashes, whatever those of the checkout were.
fn text(path: &str) -> String {
    String::from_utf8_lossy(contents(path)).replace("\r\n", "\n")
}

fn data_url(media_type: &str, bytes: &[u8]) -> String {
    format!("data:{media_type};base64,{}", STANDARD.encode(bytes))
}

fn hash_source(inline: &str) -> String {
    format!("'sha256-{}'", STANDARD.encode(Sha256::digest(inline)))
}

/// What stands between `opening` and the next double quote.
fn quoted_after<'a>(line: &'a str, opening: &str) -> Option<&'a str> {
    let (_, rest) = line.split_once(opening)?;
    Some(rest.split_once('"')?.0)
}

/// The path of the file that `file` calls `relative`.
fn resolve(file: &str, relative: &str) -> String {
    let mut steps: Vec<&str> = file.split('/').collect();
    steps.pop();
    for step in relative.split('/') {
        match step {
            "." => {}
            ".." => drop(steps.pop()),
            name => steps.push(name),
        }
    }
    steps.join("/")
}

/// Every style sheet that the page links to, in its order.
fn styles_of_the_page() -> String {
    let mut css = String::new();
    for line in text(PAGE).lines() {
        let Some(path) = quoted_after(line, "rel=\"stylesheet\" href=\"assets/") else {
            continue;
        };
        let sheet = with_fonts(path);
        css += &match quoted_after(line, "media=\"") {
            Some(media) => format!("@media {media} {{\n{sheet}}}\n"),
            None => sheet,
        };
    }
    css
}

fn with_fonts(path: &str) -> String {
    let mut sheet = String::new();
    for line in text(path).lines() {
        match quoted_after(line, "src: url(\"") {
            Some(font) => {
                let url = data_url("font/woff2", contents(&resolve(path, font)));
                sheet += &line.replace(font, &url);
            }
            None => sheet += line,
        }
        sheet.push('\n');
    }
    sheet
}

/// The `data:` URL of `entry` and of every module that it needs, by path.
fn modules_from(entry: &str) -> BTreeMap<String, String> {
    let mut modules = BTreeMap::new();
    let mut waiting = vec![entry.to_owned()];
    while let Some(path) = waiting.pop() {
        if modules.contains_key(&path) {
            continue;
        }
        let mut source = String::new();
        for line in text(&path).lines() {
            match imported_by(line) {
                Some(relative) => {
                    let imported = resolve(&path, relative);
                    source += &line.replace(relative, &imported);
                    waiting.push(imported);
                }
                None => source += line,
            }
            source.push('\n');
        }
        modules.insert(path, data_url("text/javascript", source.as_bytes()));
    }
    modules
}

/// The page's formatter ends every import on a line that starts in one of these ways.
fn imported_by(line: &str) -> Option<&str> {
    let is_import = ["import ", "export {", "} from "]
        .iter()
        .any(|start| line.starts_with(start));
    quoted_after(line, " from \"").filter(|_| is_import)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_modules_that_draw_a_report_do_not_call_the_service() {
        let modules = modules_from(ENTRY);
        assert!(modules.contains_key("web/js/report/verdict.js"));
        assert!(modules.contains_key("web/js/chart/plot.js"));
        for caller in ["web/js/api.js", "web/js/key.js"] {
            assert!(!modules.contains_key(caller), "a report imports {caller}");
        }
    }

    #[test]
    fn the_styles_name_no_other_file() {
        let css = styles_of_the_page();
        assert!(css.contains("@media print {") && !css.contains("</"));
        assert_eq!(css.matches("url(").count(), 2);
        assert_eq!(css.matches("url(\"data:font/woff2;base64,").count(), 2);
    }
}
