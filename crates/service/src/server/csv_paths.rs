//! A path of its own for every answer that can be CSV: the same one with `.csv` at its end.
//!
//! A generated client reads all of an operation's answers as one type, so it cannot ask for CSV
//! where JSON is the default.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, Uri, header};
use serde_json::{Map, Value, json};

const ENDING: &str = ".csv";
const MEDIA_TYPE: &str = "text/csv";
/// What tells an operation's id from that of the one that it repeats.
const ID_ENDING: &str = "_csv";

/// Adds the paths to an OpenAPI document.
pub(super) fn describe(document: &mut Value) {
    let Some(paths) = document["paths"].as_object_mut() else {
        return;
    };
    let mut added = Map::new();
    for (path, item) in paths.iter() {
        for (method, operation) in item.as_object().into_iter().flatten() {
            if let Some(as_csv) = csv_operation(path, operation) {
                added.insert(format!("{path}{ENDING}"), json!({method: as_csv}));
            }
        }
    }
    paths.extend(added);
    paths.sort_keys();
}

/// `None` if the operation never answers in CSV.
fn csv_operation(path: &str, original: &Value) -> Option<Value> {
    let table = original["responses"]["200"]["content"].get(MEDIA_TYPE)?;
    let mut operation = original.clone();
    operation["responses"]["200"]["content"] = json!({MEDIA_TYPE: table});
    operation["operationId"] = format!("{}{ID_ENDING}", original["operationId"].as_str()?).into();
    operation["summary"] = format!("{}, as CSV", original["summary"].as_str()?).into();
    operation["description"] = format!("What `{path}` answers to `Accept: {MEDIA_TYPE}`.").into();
    if let Some(Value::Array(parameters)) = operation.get_mut("parameters") {
        parameters.retain(|parameter| parameter["name"] != "format");
    }
    Some(operation)
}

/// The paths as the document has them, such as `/v1/scenarios/{name}/menu.csv`.
pub(super) struct CsvPaths(Vec<String>);

impl CsvPaths {
    pub(super) fn of(document: &Value) -> Self {
        let paths = document["paths"]
            .as_object()
            .into_iter()
            .flat_map(Map::keys);
        Self(
            paths
                .filter(|path| path.ends_with(ENDING))
                .cloned()
                .collect(),
        )
    }

    /// The address without its ending. A name may end in `.csv` too, so only these paths lose it.
    fn original(&self, uri: &Uri) -> Option<Uri> {
        let path = uri.path().strip_suffix(ENDING)?;
        self.0.iter().find(|template| fits(template, uri.path()))?;
        match uri.query() {
            Some(query) => format!("{path}?{query}").parse().ok(),
            None => path.parse().ok(),
        }
    }
}

fn fits(template: &str, path: &str) -> bool {
    let (wanted, given) = (template.split('/'), path.split('/'));
    wanted.clone().count() == given.clone().count()
        && (wanted.zip(given)).all(|(wanted, given)| wanted == given || wanted.starts_with('{'))
}

/// Turns a request for such a path into one that accepts CSV. It must run before the routing.
pub(super) async fn rewrite(State(paths): State<Arc<CsvPaths>>, mut request: Request) -> Request {
    if let Some(uri) = paths.original(request.uri()) {
        *request.uri_mut() = uri;
        let media_type = HeaderValue::from_static(MEDIA_TYPE);
        request.headers_mut().insert(header::ACCEPT, media_type);
    }
    request
}
