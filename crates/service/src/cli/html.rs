//! The flags that write a command's answer as one HTML file.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use serde::Serialize;
use tokenmenu_solver::Interrupt;

use super::shared_args::name_the_flag;
use crate::format::Problem;
use crate::jobs::report::{Report, ReportKind, html};

#[derive(clap::Args)]
#[command(next_help_heading = "HTML report")]
pub(super) struct HtmlArgs {
    /// Also write the report as one HTML file, which loads nothing and can be sent to anyone
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(not_a_dash))]
    html: Option<PathBuf>,
    /// The file's title
    #[arg(long, value_name = "TEXT", requires = "html")]
    title: Option<String>,
    /// Keep customers' names in the file, and not labels such as "Customer 1"
    #[arg(long, requires = "html")]
    keep_customers: bool,
}

fn not_a_dash(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path.as_os_str() == "-" {
        return Err("standard output carries the answer, so name a file, such as report.html");
    }
    Ok(path)
}

impl HtmlArgs {
    /// Writes the file, if one was asked for. Call it once the answer is printed, so that a
    /// mistyped path does not cost the answer.
    pub(super) fn write(&self, kind: ReportKind, answer: &impl Serialize) -> Result<(), Problem> {
        let Some(path) = &self.html else {
            return Ok(());
        };
        let answer = serde_json::value::to_raw_value(answer)
            .map_err(|cause| Problem::failure(format!("cannot write the answer: {cause}")))?;
        let (title, interrupt) = (self.title.clone(), Interrupt::default());
        let report = Report::new(kind, title, &answer, self.keep_customers, &interrupt)
            .map_err(name_the_flag)?;
        std::fs::write(path, html::write(&report, None)?)
            .map_err(|cause| Problem::failure(format!("cannot write {}: {cause}", path.display())))
    }
}
