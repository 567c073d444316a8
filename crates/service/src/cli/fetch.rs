//! A price list from a URL. Only the command line uses this: the server never fetches what a
//! request names.

use std::error::Error;
use std::io::Read;
use std::time::Duration;

use reqwest::blocking::{Client, ClientBuilder};
use reqwest::header::RETRY_AFTER;
use reqwest::{StatusCode, Url};

use crate::format::Problem;

const TRIES: u32 = 3;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// Why one try failed, and how long to wait if another may succeed.
struct Failure {
    why: String,
    retry: Option<Duration>,
}

impl Failure {
    /// The innermost cause, which says what happened and never repeats the URL's secrets.
    fn passing(error: &(dyn Error + 'static)) -> Self {
        let root = std::iter::successors(Some(error), |&error| error.source())
            .last()
            .unwrap_or(error);
        Self {
            why: root.to_string(),
            retry: Some(Duration::ZERO),
        }
    }
}

/// What a URL held.
pub(super) struct Download {
    /// The URL without its password and query, for messages.
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
}

/// Fetches up to `limit` bytes. `timeout` is for each try.
pub(super) fn get(url: &str, limit: u64, timeout: Duration) -> Result<Download, Problem> {
    let url = Url::parse(url)
        .map_err(|cause| Problem::failure(format!("--prices is no valid URL: {cause}")))?;
    let name = format!("{}{}", url.origin().ascii_serialization(), url.path());
    match with_retries(&url, limit, timeout) {
        Ok(bytes) => Ok(Download { name, bytes }),
        Err(why) => Err(Problem::failure(format!(
            "cannot fetch {name}: {why}; download it and give --prices the file"
        ))),
    }
}

fn client_builder() -> ClientBuilder {
    Client::builder().user_agent(concat!("tokenmenu/", env!("CARGO_PKG_VERSION")))
}

fn client_for(url: &Url) -> reqwest::Result<Client> {
    match client_builder().build() {
        // Plain HTTP needs no certificates, and the machine may have none.
        Err(_) if url.scheme() == "http" => client_builder().tls_certs_only([]).build(),
        built => built,
    }
}

fn with_retries(url: &Url, limit: u64, timeout: Duration) -> Result<Vec<u8>, String> {
    let client = client_for(url).map_err(|cause| Failure::passing(&cause).why)?;
    let mut tries = 1;
    loop {
        let failure = match once(&client, url, limit, timeout) {
            Ok(bytes) => return Ok(bytes),
            Err(failure) => failure,
        };
        let Some(pause) = failure.retry else {
            return Err(failure.why);
        };
        if tries == TRIES {
            return Err(format!("{}, in {TRIES} tries", failure.why));
        }
        std::thread::sleep(pause.clamp(FIRST_PAUSE * tries, LONGEST_PAUSE));
        tries += 1;
    }
}

fn once(client: &Client, url: &Url, limit: u64, timeout: Duration) -> Result<Vec<u8>, Failure> {
    // A request's own timeout covers the whole body, where the client's covers each read.
    let answer = client
        .get(url.clone())
        .timeout(timeout)
        .send()
        .map_err(|cause| Failure::passing(&cause.without_url()))?;
    let status = answer.status();
    if !status.is_success() {
        let passes = status.is_server_error()
            || [StatusCode::TOO_MANY_REQUESTS, StatusCode::REQUEST_TIMEOUT].contains(&status);
        let asked = answer
            .headers()
            .get(RETRY_AFTER)
            .and_then(|seconds| seconds.to_str().ok()?.parse().ok());
        let retry = passes.then(|| Duration::from_secs(asked.unwrap_or(0)));
        return Err(Failure {
            why: format!("the server answered {status}"),
            retry,
        });
    }

    let declared = answer.content_length().unwrap_or(0);
    let mut bytes = Vec::new();
    if declared <= limit {
        answer
            .take(limit + 1)
            .read_to_end(&mut bytes)
            .map_err(|cause| Failure::passing(&cause))?;
    }
    if declared.max(bytes.len() as u64) > limit {
        return Err(Failure {
            why: format!(
                "it is over the limit of {} MiB for a price list",
                limit >> 20
            ),
            retry: None,
        });
    }
    Ok(bytes)
}
