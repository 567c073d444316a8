//! The requests of an export, and the ids that pass from one to the next.

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

/// A request for you to send to the billing system.
#[derive(Serialize, ToSchema)]
pub(super) struct BillingRequest {
    /// What it creates.
    description: String,
    method: &'static str,
    /// The path on the billing system's API host.
    path: &'static str,
    #[schema(value_type = Object)]
    pub(super) body: Value,
    /// The body as `application/x-www-form-urlencoded`, for a system that takes no JSON; otherwise null.
    #[schema(required)]
    pub(super) form: Option<String>,
    /// Null if no later request needs an id from this one's reply.
    #[schema(required)]
    gives_id: Option<GivenId>,
}

/// An id that later requests need.
#[derive(Serialize, ToSchema)]
struct GivenId {
    /// The text that stands for it in later requests. It ends in this request's number, counted from 1.
    placeholder: String,
    /// A JSON Pointer to the real id in the reply.
    pointer: &'static str,
}

#[derive(Default)]
pub(super) struct Script {
    pub(super) requests: Vec<BillingRequest>,
    notes: Vec<String>,
}

/// It has the form of a UUID, so that a body is valid by its system's schema even before the id is filled in.
pub(super) fn placeholder(number: usize) -> String {
    format!("00000000-0000-0000-0000-{number:012}")
}

impl Script {
    pub(super) fn post(&mut self, description: impl Into<String>, path: &'static str, body: Value) {
        let description = description.into();
        self.requests.push(BillingRequest {
            description,
            method: "POST",
            path,
            body,
            form: None,
            gives_id: None,
        });
    }

    /// What stands for the id at `pointer` in the reply to the last request.
    pub(super) fn last_id(&mut self, pointer: &'static str) -> String {
        let placeholder = placeholder(self.requests.len());
        if let Some(last) = self.requests.last_mut() {
            last.gives_id = Some(GivenId {
                placeholder: placeholder.clone(),
                pointer,
            });
        }
        placeholder
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// The requests, and the notes with one more on the ids.
    pub(super) fn finish(mut self) -> (Vec<BillingRequest>, Vec<String>) {
        let given: Vec<_> = self
            .requests
            .iter()
            .zip(1..)
            .filter_map(|(request, n)| Some((n, request.gives_id.as_ref()?)))
            .collect();
        if let Some((number, id)) = given.first() {
            let others: Vec<_> = given[1..]
                .iter()
                .map(|(number, _)| number.to_string())
                .collect();
            let likewise = match others.is_empty() {
                true => String::new(),
                false => format!(
                    " Do likewise for requests {}: a placeholder ends in the number of the request that gives it.",
                    others.join(", ")
                ),
            };
            self.notes.push(format!(
                "Fill in ids as you go. Replace {} with the id at `{}` in the reply to request {number}.{likewise}",
                id.placeholder, id.pointer
            ));
        }
        (self.requests, self.notes)
    }
}
