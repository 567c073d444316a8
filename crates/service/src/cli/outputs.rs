//! Keeps a command from writing over a file that it reads.

use std::path::{Path, PathBuf};

use clap::ArgMatches;

use crate::format::Problem;

/// The flags that name a file to write. Every other path is read.
const OUTPUTS: [&str; 4] = ["html", "customers_csv", "replay_csv", "assignment_csv"];

/// Fails if one of the command's outputs is also one of its inputs.
pub(super) fn spare_inputs(arguments: &ArgMatches) -> Result<(), Problem> {
    if let Some((_, step)) = arguments.subcommand() {
        return spare_inputs(step);
    }
    let mut inputs = Vec::new();
    for id in arguments.ids().filter(|id| !OUTPUTS.contains(&id.as_str())) {
        inputs.extend(files_named(arguments, id.as_str()));
    }
    for id in OUTPUTS {
        let outputs = files_named(arguments, id);
        if let Some(file) = outputs.iter().find(|file| inputs.contains(file)) {
            return Err(Problem::failure(format!(
                "--{} would write over {}, which this command reads; give another name",
                id.replace('_', "-"),
                file.display()
            )));
        }
    }
    Ok(())
}

/// The existing files that an argument names, with links and dots resolved.
fn files_named(arguments: &ArgMatches, id: &str) -> Vec<PathBuf> {
    let paths = arguments.try_get_many::<PathBuf>(id).ok().flatten();
    let files = paths.into_iter().flatten().filter(|path| path.is_file());
    files
        .filter_map(|path| Path::canonicalize(path).ok())
        .collect()
}
