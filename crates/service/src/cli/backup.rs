//! `tokenmenu backup`: copying the file of a running SQLite database can miss or tear its latest
//! writes.

use std::path::PathBuf;

use crate::format::Problem;
use crate::store::{self, Location};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The copy to write, which must not exist yet
    file: PathBuf,
    #[command(flatten)]
    database: Location,
}

#[tokio::main(flavor = "current_thread")]
pub(super) async fn run(args: &Args) -> Result<(), Problem> {
    store::backup(&args.database, &args.file).await
}
