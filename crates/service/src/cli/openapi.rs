//! `tokenmenu openapi`

use crate::format::Problem;

pub(super) fn run() -> Result<(), Problem> {
    super::print(&crate::server::openapi::document())
}
