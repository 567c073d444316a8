//! The requests of an export, and the ids that pass from one to the next.

use serde_json::Value;

/// A request to send to the billing system.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// What it creates.
    pub description: String,
    /// The HTTP method.
    pub method: &'static str,
    /// The path on the billing system's API host.
    pub path: &'static str,
    /// A JSON object. It may hold the placeholders of earlier requests.
    pub body: Value,
    /// The body as `application/x-www-form-urlencoded`, for a system that takes no JSON.
    pub form: Option<String>,
    /// The id in this request's reply, if a later request needs it.
    pub gives_id: Option<GivenId>,
    /// The key of the plan that it is part of. What all plans share, such as the meter, has none.
    pub plan_key: Option<String>,
}

/// An id that later requests need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GivenId {
    /// The text that stands for it in later requests. It ends in its request's number, from 1.
    pub placeholder: String,
    /// A JSON Pointer to the real id in the reply.
    pub pointer: &'static str,
}

/// An export while it is being written.
#[derive(Default)]
pub(crate) struct RequestList {
    pub(crate) requests: Vec<Request>,
    pub(crate) notes: Vec<String>,
    /// Those of `notes` that matter only to someone who sends the requests without the script.
    pub(crate) senders_notes: Vec<String>,
    plan_key: Option<String>,
}

/// It has the form of a UUID, so that a body fits its system's schema before the id is filled in.
pub(crate) fn placeholder(number: usize) -> String {
    format!("00000000-0000-0000-0000-{number:012}")
}

impl RequestList {
    /// The requests that follow are part of the plan with this key.
    pub(crate) fn start_plan(&mut self, key: &str) {
        self.plan_key = Some(key.to_owned());
    }

    pub(crate) fn post(&mut self, description: impl Into<String>, path: &'static str, body: Value) {
        self.requests.push(Request {
            description: description.into(),
            method: "POST",
            path,
            body,
            form: None,
            gives_id: None,
            plan_key: self.plan_key.clone(),
        });
    }

    /// What stands for the id at `pointer` in the reply to the last request.
    pub(crate) fn last_id(&mut self, pointer: &'static str) -> String {
        let placeholder = placeholder(self.requests.len());
        if let Some(last) = self.requests.last_mut() {
            last.gives_id = Some(GivenId {
                placeholder: placeholder.clone(),
                pointer,
            });
        }
        placeholder
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(crate) fn note_for_sender(&mut self, note: impl Into<String>) {
        let note = note.into();
        self.senders_notes.push(note.clone());
        self.notes.push(note);
    }

    /// Notes how to fill in the ids, if any request gives one.
    pub(crate) fn note_ids(&mut self) {
        let mut given = (1..)
            .zip(&self.requests)
            .filter_map(|(number, request)| Some((number, request.gives_id.as_ref()?)));
        let Some((number, id)) = given.next() else {
            return;
        };
        let mut note = format!(
            "Fill in ids as you go. Replace {} with the id at `{}` in the reply to request \
             {number}.",
            id.placeholder, id.pointer
        );
        let others: Vec<_> = given.map(|(number, _)| number.to_string()).collect();
        if !others.is_empty() {
            note += &format!(
                " Do likewise for requests {}: a placeholder ends in the number of the request \
                 that gives it.",
                others.join(", ")
            );
        }
        self.note_for_sender(note);
    }
}
