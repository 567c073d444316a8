//! `tokenmenu openapi`

use crate::problem::Problem;

pub(super) fn run() -> Result<(), Problem> {
    super::print(&crate::openapi::document())
}
