//! `tokenmenu health`: the container image has no shell and no curl.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::time::Duration;

use reqwest::blocking::{Client, Response};

use super::serve::Listen;
use crate::format::Problem;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    listen: Listen,
    /// Check that the database answers too
    #[arg(long)]
    ready: bool,
}

pub(super) fn run(args: &Args) -> Result<(), Problem> {
    let mut address = args.listen.address;
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    let url = format!(
        "http://{address}/{}",
        if args.ready { "readyz" } else { "healthz" }
    );
    // Plain HTTP needs no certificates, and the machine may have none.
    let client = Client::builder()
        .no_proxy()
        .tls_certs_only([])
        .timeout(Duration::from_secs(4))
        .build();
    match client
        .and_then(|client| client.get(&url).send())
        .as_ref()
        .map(Response::status)
    {
        Ok(status) if status.is_success() => super::print("ok\n"),
        Ok(status) => Err(Problem::failure(format!("{url} answered {status}"))),
        Err(_) => Err(Problem::failure(format!(
            "{url} did not answer; start the service, or change --listen"
        ))),
    }
}
