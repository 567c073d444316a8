//! The main job, from usage to an answer: advice, and the same figures for a team's own plans.
//!
//! Errors point into the options, at a part such as `/current_plans`, or at `/customers`.

mod advise;
mod answer;
mod appraise;
mod assumptions;
mod conditions;
mod context;
mod decision;
mod effect;
mod headline;
mod learning;
mod notes;
mod options;
mod outlook;
mod paper;
mod recommendation;
mod replay;
mod risk;
mod world;

pub(crate) use self::advise::advise;
pub(crate) use self::answer::{Advice, Appraisal, Findings};
pub(crate) use self::appraise::appraise;
pub(crate) use self::effect::Effect;
pub(crate) use self::options::{AdviceOptions, AppraisalOptions, Behaviour, CsvTable};
pub(crate) use self::outlook::Outlook;
pub(crate) use self::replay::{BillChange, Replay};
pub(crate) use self::world::WorldChange;
