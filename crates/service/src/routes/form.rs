//! What the routes that take uploads share.

use axum::http::header;
use axum::response::{IntoResponse, Response};

use crate::format::Problem;
use crate::http::{CSV, FormOptions};

/// Describes the one flat object that holds a route's own options and the reading options. `allOf`
/// cannot, since each of the two refuses unknown fields. Without the example, Swagger UI would make
/// up a value for every option.
macro_rules! with_reading_options {
    ($name:ident, $own:ty, $example:expr) => {
        struct $name;

        impl utoipa::PartialSchema for $name {
            fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
                use utoipa::openapi::{RefOr, Schema};

                let mut schema = <$own>::schema();
                if let (RefOr::T(Schema::Object(own)), RefOr::T(Schema::Object(reading))) =
                    (&mut schema, $crate::jobs::read::ReadOptions::schema())
                {
                    own.properties.extend(reading.properties);
                    own.examples = vec![$example];
                }
                schema
            }
        }

        impl utoipa::ToSchema for $name {
            fn schemas(
                schemas: &mut Vec<(String, utoipa::openapi::RefOr<utoipa::openapi::Schema>)>,
            ) {
                <$own>::schemas(schemas);
                $crate::jobs::read::ReadOptions::schemas(schemas);
            }
        }
    };
}
pub(super) use with_reading_options;

/// A job's problem, pointing at the part of the form that is at fault.
pub(super) fn in_parts<O: FormOptions>(problem: Problem) -> Problem {
    let Some(error) = problem.errors().first() else {
        return problem;
    };
    match error.pointer.split('/').nth(1) {
        None | Some("customers") => Problem::invalid("/usage", &error.detail),
        Some(part) if O::ATTACHMENTS.contains(&part) => problem,
        Some(_) => problem.under("/options"),
    }
}

pub(super) fn csv_response(csv: Vec<u8>) -> Response {
    ([(header::CONTENT_TYPE, CSV)], csv).into_response()
}
