//! Reports: answers that are kept as they were given, to share, chart and compare.
//!
//! An answer may come from any release, so it is held as text. Its figures are read only where a
//! table needs them, and one that is missing is null there.

mod audit;
mod comparison;
mod contents;
mod figures;
pub(crate) mod html;
mod kind;
mod mismatch;
mod names;
mod outlook;
mod plans;

pub(crate) use self::audit::ReportAudit;
pub(crate) use self::comparison::{ComparedFigure, compare};
pub(crate) use self::contents::{FORMAT, Report, ReportRequest};
pub(crate) use self::figures::{Figures, ReportPeriod};
pub(crate) use self::kind::ReportKind;
pub(crate) use self::mismatch::Mismatch;
pub(crate) use self::outlook::ReportOutlook;
pub(crate) use self::plans::ReportPlans;
