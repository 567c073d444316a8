//! `tokenmenu serve`

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};

use tokio::net::{TcpListener, TcpSocket};

use crate::format::Problem;
use crate::http::AppState;
use crate::http::access::Access;
use crate::runtime::Limits;
use crate::runtime::telemetry::{self, Logs};
use crate::server;
use crate::store::{Location, Store};

/// The usual backlog of 128 makes a burst of new clients wait a second to try again.
const BACKLOG: u32 = 4096;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    #[command(flatten)]
    listen: Listen,
    #[command(flatten)]
    database: Location,
    #[command(flatten)]
    access: Access,
    #[command(flatten)]
    logs: Logs,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::Args)]
pub(super) struct Listen {
    /// The service's address and port
    #[arg(
        long = "listen",
        env = "TOKENMENU_LISTEN",
        value_name = "ADDRESS",
        default_value = "127.0.0.1:8080"
    )]
    #[arg(value_parser = resolve)]
    pub(super) address: SocketAddr,
}

/// IPv4 comes first, so that `localhost` means the same on every machine.
fn resolve(text: &str) -> Result<SocketAddr, String> {
    let address = text
        .to_socket_addrs()
        .ok()
        .and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    address.ok_or_else(|| "give an address and a port, such as 127.0.0.1:8080".into())
}

pub(super) fn run(args: Args) -> Result<(), Problem> {
    let runtime = tokio::runtime::Runtime::new()
        .map_err(|error| Problem::failure(format!("cannot start: {error}")))?;
    let outcome = runtime.block_on(serve(args));
    // Dropping the runtime would wait for an upload that the shutdown timeout has already given up
    // on.
    runtime.shutdown_background();
    outcome
}

async fn serve(args: Args) -> Result<(), Problem> {
    let address = args.listen.address;
    let gate = args.access.gate(address)?;
    telemetry::start(&args.logs)?;

    let listener = bind(address).map_err(|error| cannot_listen(address, &error))?;
    let bound = listener
        .local_addr()
        .map_err(|error| cannot_listen(address, &error))?;
    let store = Store::open(&args.database).await?;
    let app = server::app(AppState::new(args.limits, store.clone())?, gate);
    let stop = server::stop_signal()
        .map_err(|error| Problem::failure(format!("cannot listen for signals: {error}")))?;

    tracing::info!("listening on http://{bound}");
    server::serve(listener, app, &args.limits, stop).await;
    store.close().await;
    tracing::info!("stopped");
    Ok(())
}

fn cannot_listen(address: SocketAddr, error: &io::Error) -> Problem {
    Problem::failure(format!(
        "cannot listen on {address}: {error}; change --listen"
    ))
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    }?;
    // On Windows this option would let two servers share the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}
