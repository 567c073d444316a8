//! The kinds of problem.

/// A kind of problem, by the number and the name that RFC 9457 borrows from HTTP.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    pub(super) code: u16,
    pub(super) title: &'static str,
}

impl Status {
    pub(crate) const BAD_REQUEST: Self = Self::new(400, "Bad Request");
    pub(crate) const UNAUTHORIZED: Self = Self::new(401, "Unauthorized");
    pub(crate) const FORBIDDEN: Self = Self::new(403, "Forbidden");
    pub(crate) const NOT_FOUND: Self = Self::new(404, "Not Found");
    pub(crate) const METHOD_NOT_ALLOWED: Self = Self::new(405, "Method Not Allowed");
    pub(crate) const REQUEST_TIMEOUT: Self = Self::new(408, "Request Timeout");
    pub(crate) const CONFLICT: Self = Self::new(409, "Conflict");
    pub(crate) const PRECONDITION_FAILED: Self = Self::new(412, "Precondition Failed");
    pub(crate) const PAYLOAD_TOO_LARGE: Self = Self::new(413, "Payload Too Large");
    pub(crate) const UNSUPPORTED_MEDIA_TYPE: Self = Self::new(415, "Unsupported Media Type");
    pub(crate) const UNPROCESSABLE_ENTITY: Self = Self::new(422, "Unprocessable Entity");
    pub(crate) const INTERNAL_SERVER_ERROR: Self = Self::new(500, "Internal Server Error");
    pub(crate) const SERVICE_UNAVAILABLE: Self = Self::new(503, "Service Unavailable");

    pub(crate) const fn new(code: u16, title: &'static str) -> Self {
        Self { code, title }
    }
}
