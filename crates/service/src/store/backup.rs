//! Copying a SQLite database while it is in use.

use std::fmt::Display;
use std::path::Path;

use sqlx::ConnectOptions;

use super::location::{Location, Options};
use crate::format::Problem;

/// Writes a consistent copy of a SQLite database to `file`, which must not exist.
pub(crate) async fn backup(location: &Location, file: &Path) -> Result<(), Problem> {
    let Options::Sqlite(options) = location.options("rw")? else {
        return Err(Problem::failure(
            "this command copies SQLite databases; back PostgreSQL up with pg_dump",
        ));
    };
    if file.exists() {
        return Err(cannot_write(file, "it already exists; choose a new name"));
    }
    let path = std::path::absolute(file).map_err(|error| cannot_write(file, error))?;
    let path = path
        .to_str()
        .ok_or_else(|| cannot_write(file, "its path is not UTF-8"))?;
    let mut source = options
        .connect()
        .await
        .map_err(|error| location.cannot_open(&error))?;
    sqlx::query("VACUUM INTO $1")
        .bind(path)
        .execute(&mut source)
        .await
        .map_err(|error| cannot_write(file, error))?;
    Ok(())
}

fn cannot_write(file: &Path, why: impl Display) -> Problem {
    Problem::failure(format!("cannot write {}: {why}", file.display()))
}
