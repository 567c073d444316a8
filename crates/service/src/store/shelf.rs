//! The kinds of thing that are saved.

/// Each has names of its own, in a pair of tables of the same shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shelf {
    Scenarios,
    Reports,
}

/// What a shelf is called in SQL.
pub(super) struct Tables {
    pub(super) names: &'static str,
    pub(super) versions: &'static str,
    /// The column of `versions` that lists show.
    pub(super) heading: &'static str,
}

impl Shelf {
    /// What messages call one thing on it.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Scenarios => "scenario",
            Self::Reports => "report",
        }
    }

    pub(super) fn tables(self) -> Tables {
        match self {
            Self::Scenarios => Tables {
                names: "scenarios",
                versions: "scenario_versions",
                heading: "description",
            },
            Self::Reports => Tables {
                names: "reports",
                versions: "report_versions",
                heading: "heading",
            },
        }
    }
}
