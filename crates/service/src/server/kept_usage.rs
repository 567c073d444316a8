//! What every upload route says of kept usage in the OpenAPI document.

use serde_json::{Value, json};

const FORM_SCHEMA: &str = "/requestBody/content/multipart~1form-data/schema/$ref";

const KEEP: &str = "Asks the service to keep the totals that it reads from the usage, in memory \
                    and for a while. The answer, even a refusal of an option, then has the header \
                    `Kept-Usage`, unless there was no room or the usage could not be read.";
const KEPT: &str = "An id from an answer of any upload route, in place of the `usage` parts: \
                    leave those out, or empty. Send all else as if they were there, and the \
                    answer is the same. `prices`, `new_prices` and the reading options other \
                    than `currency` must be as they were.";
const MISS: &str = "The usage is not kept here any more, or was read in another way than this \
                    request asks. Send it again.";

/// Adds the headers and the miss to each upload route. Its form still requires `usage`, so that
/// Swagger UI asks for a file; beside `Kept-Usage` an empty part will do.
pub(super) fn describe(document: &mut Value) {
    for item in document["paths"]
        .as_object_mut()
        .into_iter()
        .flat_map(|paths| paths.values_mut())
    {
        let Some(operation) = item.get_mut("post") else {
            continue;
        };
        if operation.pointer(FORM_SCHEMA).is_some() {
            add_headers(operation);
        }
    }
}

fn add_headers(operation: &mut Value) {
    operation["parameters"] = json!([
        {"name": "Keep-Usage", "in": "header", "description": KEEP, "schema": {"type": "boolean"}},
        {"name": "Kept-Usage", "in": "header", "description": KEPT, "schema": {"type": "string"}},
    ]);
    let responses = &mut operation["responses"];
    responses["200"]["headers"]["Kept-Usage"] = json!({
        "description": "The id of the usage, if it is kept.",
        "schema": {"type": "string"},
    });
    responses["409"] = json!({"description": MISS});
}
