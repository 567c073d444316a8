//! `tokenmenu health`: the container image has no shell and no curl.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use reqwest::StatusCode;
use reqwest::blocking::Client;

use super::serve::Listen;
use crate::format::Problem;

/// Under the five seconds that the image's health check allows, so that the message is ours.
const TIMEOUT: Duration = Duration::from_secs(4);

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    listen: Listen,
    /// Check that the database answers too
    #[arg(long)]
    ready: bool,
}

pub(super) fn run(args: &Args) -> Result<(), Problem> {
    let probe = if args.ready { "readyz" } else { "healthz" };
    let url = format!("http://{}/{probe}", reachable(args.listen.address));
    match status_of(&url) {
        Ok(status) if status.is_success() => super::print("ok\n"),
        Ok(status) => Err(Problem::failure(format!("{url} answered {status}"))),
        Err(_) => Err(Problem::failure(format!(
            "{url} did not answer; start the service, or change --listen"
        ))),
    }
}

/// A service that listens on every address is reached on loopback.
fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        match &mut address {
            SocketAddr::V4(address) => address.set_ip(Ipv4Addr::LOCALHOST),
            SocketAddr::V6(address) => address.set_ip(Ipv6Addr::LOCALHOST),
        }
    }
    address
}

fn status_of(url: &str) -> reqwest::Result<StatusCode> {
    // Plain HTTP needs no certificates, and the machine may have none.
    let client = Client::builder()
        .no_proxy()
        .tls_certs_only([])
        .timeout(TIMEOUT)
        .build()?;
    Ok(client.get(url).send()?.status())
}
