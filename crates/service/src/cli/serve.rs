//! `tokenmenu serve`

use std::io::IsTerminal;

use tokio::net::TcpListener;

use crate::http;
use crate::limits::Limits;
use crate::problem::Problem;
use crate::state::AppState;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Address and port to listen on
    #[arg(long, env = "TOKENMENU_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    #[command(flatten)]
    limits: Limits,
}

#[tokio::main]
pub(super) async fn run(args: Args) -> Result<(), Problem> {
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_ansi(std::io::stderr().is_terminal()).init();
    let cannot_listen = |error| Problem::failure(format!("cannot listen on {}: {error}; change --listen", args.listen));
    let listener = TcpListener::bind(&args.listen).await.map_err(cannot_listen)?;
    let app = http::app(AppState::new(args.limits)?);
    tracing::info!("listening on http://{}", listener.local_addr().map_err(cannot_listen)?);
    axum::serve(listener, app).await.map_err(cannot_listen)
}
