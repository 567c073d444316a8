//! The OpenAPI document, and the pages that serve it.

use axum::Router;
use axum::http::header;
use axum::routing::get;
use serde_json::{Map, Value, json};
use utoipa::OpenApi;
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::{csv_paths, kept_usage};
use crate::format::Problem;
use crate::http::{AppState, PROBLEM_JSON};
use crate::routes;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "tokenmenu",
        description = "A pricing advisor for teams that sell LLM access. Every error is \
                       `application/problem+json` (RFC 9457), and unknown fields are errors."
    ),
    components(schemas(Problem))
)]
struct Base;

/// An error that many routes can give, which the document describes once.
struct SharedError {
    status: &'static str,
    name: &'static str,
    meaning: &'static str,
}

/// The errors of every `/v1` route.
const ERRORS: &[SharedError] = &[
    SharedError {
        status: "400",
        name: "Malformed",
        meaning: "The request cannot be read: its JSON or multipart body is broken.",
    },
    SharedError {
        status: "401",
        name: "Unauthorized",
        meaning: "The service has keys set, and the request has none of them.",
    },
    SharedError {
        status: "422",
        name: "Invalid",
        meaning: "A value is wrong, or has no finite answer. `errors` says where, and what to \
                  change.",
    },
    SharedError {
        status: "503",
        name: "Unavailable",
        meaning: "The service is overloaded or its database is down (see `Retry-After`), or the \
                  work ran out of time.",
    },
];

/// The further errors of routes that take a body.
const BODY_ERRORS: &[SharedError] = &[
    SharedError {
        status: "408",
        name: "TooSlow",
        meaning: "The body arrived too slowly.",
    },
    SharedError {
        status: "413",
        name: "TooLarge",
        meaning: "The body is over its size limit.",
    },
    SharedError {
        status: "415",
        name: "UnsupportedMediaType",
        meaning: "The body has a content type or encoding that this route does not take.",
    },
];

/// The document, as `openapi/openapi.json` holds it.
pub(crate) fn document() -> String {
    text_of(&described())
}

fn text_of(document: &Value) -> String {
    format!("{document:#}\n")
}

pub(super) fn described() -> Value {
    let mut document = json!(Base::openapi().merge_from(routes::router().into_openapi()));
    for SharedError { name, meaning, .. } in ERRORS.iter().chain(BODY_ERRORS) {
        document["components"]["responses"][name] = problem_response(meaning);
    }
    document["components"]["securitySchemes"]["key"] = json!({"type": "http", "scheme": "bearer",
        "description": "A read or write key. It is needed only where the service has keys set."});
    kept_usage::describe(&mut document);
    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        for operation in item
            .as_object_mut()
            .into_iter()
            .flat_map(|item| item.values_mut())
        {
            complete(operation, path.starts_with("/v1/"));
        }
    }
    csv_paths::describe(&mut document);
    put_defaults_in_words(&mut document["components"]["schemas"]);
    document
}

/// Generators of TypeScript take a field with a `default` for one that must be sent, and those of
/// Python send it unasked. So each default becomes `x-default`, and a sentence of the description.
fn put_defaults_in_words(schemas: &mut Value) {
    for schema in schemas
        .as_object_mut()
        .into_iter()
        .flat_map(Map::values_mut)
    {
        let Some(schema) = schema.as_object_mut() else {
            continue;
        };
        let fields = schema.get_mut("properties").and_then(Value::as_object_mut);
        for field in fields.into_iter().flat_map(Map::values_mut) {
            put_default_in_words(field);
        }
    }
}

fn put_default_in_words(field: &mut Value) {
    let Some(default) = take_default(field).filter(|default| !default.is_null()) else {
        return;
    };
    let description = field["description"].as_str().unwrap_or_default();
    if !description.contains("default") {
        let sentence = format!("{description} By default `{default}`.");
        field["description"] = sentence.trim_start().into();
    }
    field["x-default"] = default;
}

/// A reference is wrapped in `oneOf` to carry its default, and needs no wrapping without it.
fn take_default(field: &mut Value) -> Option<Value> {
    let fields = field.as_object_mut()?;
    let default = fields.shift_remove("default")?;
    if let Some(Value::Array(choices)) = fields.get("oneOf")
        && let [Value::Object(only)] = choices.as_slice()
    {
        let only = only.clone();
        fields.shift_remove("oneOf");
        fields.extend(only);
    }
    Some(default)
}

fn problem_response(meaning: &str) -> Value {
    let schema = json!({"$ref": "#/components/schemas/Problem"});
    json!({"description": meaning, "content": {PROBLEM_JSON: {"schema": schema}}})
}

/// Adds what operations have in common.
fn complete(operation: &mut Value, is_api: bool) {
    let errors = if is_api { ERRORS } else { &[] };
    let body_errors = if operation.get("requestBody").is_some() {
        BODY_ERRORS
    } else {
        &[]
    };
    if is_api {
        operation["security"] = json!([{"key": []}, {}]);
    }
    let Some(responses) = operation["responses"].as_object_mut() else {
        return;
    };
    // A route lists an error of its own by status and description alone.
    for (_, response) in responses
        .iter_mut()
        .filter(|(status, _)| status.as_str() >= "400")
    {
        *response = problem_response(response["description"].as_str().unwrap_or_default());
    }
    for SharedError { status, name, .. } in errors.iter().chain(body_errors) {
        responses
            .entry(*status)
            .or_insert_with(|| json!({"$ref": format!("#/components/responses/{name}")}));
    }
    responses.sort_keys();
}

/// `/openapi.json`, and Swagger UI at `/docs`.
pub(super) fn pages(document: &Value) -> Router<AppState> {
    let document = (
        [(header::CONTENT_TYPE, "application/json")],
        axum::body::Bytes::from(text_of(document)),
    );
    // The default validator would send the document's address to an outside host.
    let config = Config::new(["../openapi.json"])
        .validator_url("none")
        .use_base_layout()
        .try_it_out_enabled(true);
    Router::new()
        .route("/openapi.json", get(async move || document))
        .merge(SwaggerUi::new("/docs").config(config))
}
