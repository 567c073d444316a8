//! A price list from a URL. Only the command line uses this: the server never fetches what a request names.

use std::error::Error;
use std::io::Read;
use std::time::Duration;

use reqwest::blocking::Client;
use reqwest::header::RETRY_AFTER;
use reqwest::{StatusCode, Url};

use crate::problem::Problem;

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

/// The URL without its password and query, for messages, and its content.
pub(super) fn get(url: &str, limit: u64, timeout: Duration) -> Result<(String, Vec<u8>), Problem> {
    let url = Url::parse(url)
        .map_err(|cause| Problem::failure(format!("--prices is no valid URL: {cause}")))?;
    let name = format!("{}{}", url.origin().ascii_serialization(), url.path());
    let give_up = |why: &str| {
        Problem::failure(format!(
            "cannot fetch {name}: {why}; download it and give --prices the file"
        ))
    };
    let builder = || Client::builder().user_agent(concat!("tokenmenu/", env!("CARGO_PKG_VERSION")));
    // Plain HTTP needs no certificates, and the machine may have none.
    let client = builder().build().or_else(|cause| match url.scheme() {
        "http" => builder().tls_certs_only([]).build(),
        _ => Err(cause),
    });
    let client = client.map_err(|cause| give_up(&Failure::passing(&cause).why))?;
    let mut tries = 1;
    loop {
        match once(&client, &url, limit, timeout) {
            Ok(bytes) => return Ok((name, bytes)),
            Err(Failure {
                retry: Some(pause), ..
            }) if tries < TRIES => {
                std::thread::sleep(pause.clamp(FIRST_PAUSE * tries, LONGEST_PAUSE));
            }
            Err(Failure {
                why,
                retry: Some(_),
            }) => return Err(give_up(&format!("{why}, in {TRIES} tries"))),
            Err(Failure { why, retry: None }) => return Err(give_up(&why)),
        }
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
    let (declared, mut bytes) = (answer.content_length().unwrap_or(0), Vec::new());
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
