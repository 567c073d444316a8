//! The range of types that a distribution covers.

/// The lowest and the highest type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Support {
    pub(crate) min: f64,
    /// It may be infinite.
    pub(crate) max: f64,
}

impl Support {
    pub(crate) fn contains(&self, theta: f64) -> bool {
        (self.min..=self.max).contains(&theta)
    }
}
