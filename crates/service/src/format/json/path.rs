//! Where in a document serde stopped.

use serde_path_to_error::{Path, Segment};

use crate::format::pointer_step;

/// The JSON Pointer to as much of `path` as is known.
pub(super) fn pointer(path: &Path) -> String {
    path.iter().map_while(step).collect()
}

fn step(segment: &Segment) -> Option<String> {
    match segment {
        Segment::Seq { index } => Some(format!("/{index}")),
        Segment::Map { key } | Segment::Enum { variant: key } => {
            Some(format!("/{}", pointer_step(key)))
        }
        Segment::Unknown => None,
    }
}
