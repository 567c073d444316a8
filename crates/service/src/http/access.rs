//! Who may call: bearer keys, and the origins that browsers may call from.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::REQUEST_ID;
use super::headers::{KEEP_USAGE, KEPT_USAGE};
use crate::format::{Problem, Status};

/// How long a browser may remember that a page is allowed to call.
const PREFLIGHT_LIFETIME: Duration = Duration::from_secs(600);

/// The settings that say who may call. It has no `Debug`, so that keys cannot reach a log.
#[derive(clap::Args)]
#[command(next_help_heading = "Access")]
#[allow(rustdoc::bare_urls, reason = "these comments are the command's help")]
pub(crate) struct Access {
    /// Comma-separated bearer keys that may do everything; prefer the variable, since `ps` shows
    /// flags
    #[arg(
        long,
        env = "TOKENMENU_WRITE_KEYS",
        value_name = "KEYS",
        hide_env_values = true
    )]
    write_keys: Vec<String>,
    /// Comma-separated bearer keys that may read and compute, but not save or delete
    #[arg(
        long,
        env = "TOKENMENU_READ_KEYS",
        value_name = "KEYS",
        hide_env_values = true
    )]
    read_keys: Vec<String>,
    /// With no keys set, listen beyond loopback all the same, and let anyone do everything
    #[arg(long, env = "TOKENMENU_ALLOW_ANONYMOUS")]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    allow_anonymous: bool,
    /// Comma-separated origins whose pages may call the API, such as https://app.example.com, or *
    #[arg(long, env = "TOKENMENU_CORS_ORIGINS", value_name = "ORIGINS")]
    cors_origins: Vec<String>,
}

/// Blank entries are skipped, since Compose passes an unset variable as an empty one.
fn entries(lists: &[String]) -> impl Iterator<Item = &str> {
    lists
        .iter()
        .flat_map(|list| list.split([',', '\n']))
        .map(str::trim)
        .filter(|entry| !entry.is_empty())
}

/// The settings, checked and ready to enforce.
pub(crate) struct Gate {
    pub(crate) keys: Option<Keys>,
    pub(crate) cors: Option<CorsLayer>,
}

impl Access {
    /// Refuses to open an address beyond this machine to everyone by accident.
    pub(crate) fn gate(&self, address: SocketAddr) -> Result<Gate, Problem> {
        let gate = Gate {
            keys: self.keys()?,
            cors: self.cors()?,
        };
        if address.ip().to_canonical().is_loopback() || self.allow_anonymous || gate.keys.is_some()
        {
            return Ok(gate);
        }
        Err(Problem::failure(format!(
            "{address} can be reached from other machines, and no keys are set; set \
             TOKENMENU_WRITE_KEYS, or pass --allow-anonymous (TOKENMENU_ALLOW_ANONYMOUS=true) to \
             let anyone read, save and delete"
        )))
    }

    fn keys(&self) -> Result<Option<Keys>, Problem> {
        let write = digests(&self.write_keys, "TOKENMENU_WRITE_KEYS")?;
        let read = digests(&self.read_keys, "TOKENMENU_READ_KEYS")?;
        if read.iter().any(|key| write.contains(key)) {
            return Err(Problem::failure(
                "a key is both a read key and a write key; keep it in one list",
            ));
        }
        Ok((!write.is_empty() || !read.is_empty()).then_some(Keys { write, read }))
    }

    fn cors(&self) -> Result<Option<CorsLayer>, Problem> {
        let listed: Vec<_> = entries(&self.cors_origins).collect();
        let origins = match listed[..] {
            [] => return Ok(None),
            ["*"] => AllowOrigin::any(),
            _ => {
                let origins: Result<Vec<_>, _> = listed.into_iter().map(origin).collect();
                AllowOrigin::list(origins?)
            }
        };
        let layer = CorsLayer::new()
            .allow_origin(origins)
            .allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE])
            .allow_headers([
                header::AUTHORIZATION,
                header::CONTENT_TYPE,
                REQUEST_ID,
                header::IF_MATCH,
                header::IF_NONE_MATCH,
                KEEP_USAGE,
                KEPT_USAGE,
            ])
            .expose_headers([
                header::ETAG,
                header::LOCATION,
                header::RETRY_AFTER,
                REQUEST_ID,
                KEPT_USAGE,
            ])
            .max_age(PREFLIGHT_LIFETIME);
        Ok(Some(layer))
    }
}

/// An origin spelt as browsers send it, since any other spelling would silently match nothing.
fn origin(text: &str) -> Result<HeaderValue, Problem> {
    reqwest::Url::parse(text)
        .ok()
        .filter(|url| url.path() == "/" && url.origin().is_tuple() && !text.contains('*'))
        .and_then(|url| url.origin().ascii_serialization().try_into().ok())
        .ok_or_else(|| {
            Problem::failure(format!(
                "`{text}` in --cors-origins is not an origin; give a scheme and a host, such as \
                 https://app.example.com, or * alone"
            ))
        })
}

/// The SHA-256 of a key.
type KeyDigest = [u8; 32];

/// Digests have one length, so comparing them tells nothing of a key's length either.
pub(crate) struct Keys {
    write: Vec<KeyDigest>,
    read: Vec<KeyDigest>,
}

fn digest(key: &str) -> KeyDigest {
    Sha256::digest(key).into()
}

/// The digests of the keys in `lists`, which came from `variable`.
fn digests(lists: &[String], variable: &str) -> Result<Vec<KeyDigest>, Problem> {
    if entries(lists).any(|key| !key.bytes().all(|byte| byte.is_ascii_graphic())) {
        return Err(Problem::failure(format!(
            "a key in {variable} is not plain ASCII without spaces; separate keys by commas"
        )));
    }
    Ok(entries(lists).map(digest).collect())
}

/// Compares with every key, in constant time.
fn holds(keys: &[KeyDigest], offered: &KeyDigest) -> bool {
    keys.iter()
        .fold(Choice::from(0), |found, key| found | key.ct_eq(offered))
        .into()
}

/// Middleware that asks every `/v1` request for a key.
pub(crate) async fn authorise(
    State(keys): State<Arc<Keys>>,
    request: Request,
    next: Next,
) -> Response {
    if !request.uri().path().starts_with("/v1/") {
        return next.run(request).await;
    }
    let Some(offered) = bearer_key(&request).map(digest) else {
        return unauthorised(
            "this service needs a key; send the header `Authorization: Bearer KEY`",
        );
    };
    let may_write = holds(&keys.write, &offered);
    let may_read = holds(&keys.read, &offered);
    if !may_write && !may_read {
        return unauthorised("this key is not known; check it, or ask for a new one");
    }
    if !may_write && matches!(*request.method(), Method::PUT | Method::DELETE) {
        let detail = "a read key cannot save or delete; use a write key";
        return Problem::new(Status::FORBIDDEN, detail).into_response();
    }
    next.run(request).await
}

fn bearer_key(request: &Request) -> Option<&str> {
    let value = request.headers().get(header::AUTHORIZATION)?;
    let (scheme, key) = value.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| key.trim())
}

fn unauthorised(detail: &str) -> Response {
    let challenge = [(header::WWW_AUTHENTICATE, "Bearer")];
    (challenge, Problem::new(Status::UNAUTHORIZED, detail)).into_response()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_is_open_by_default() {
        let access = |keys: &str, allow_anonymous| Access {
            write_keys: vec![keys.into()],
            read_keys: vec![],
            allow_anonymous,
            cors_origins: vec![],
        };
        let allows = |access: Access, address: &str| access.gate(address.parse().unwrap()).is_ok();
        assert!(allows(access("", false), "127.0.0.1:80") && allows(access("", false), "[::1]:80"));
        for open in ["0.0.0.0:80", "[::]:80"] {
            assert!(!allows(access("", false), open) && !allows(access(" , ", false), open));
            assert!(allows(access("key", false), open) && allows(access("", true), open));
        }
    }
}
