//! How fast quality grows with tokens.

use crate::{Result, check};

/// The returns to inference tokens, σ: doubling a task's tokens multiplies its quality by 2^σ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReturnsToScale(f64);

impl ReturnsToScale {
    /// Returns of σ.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless 0 < σ < 1.
    pub fn new(returns: f64) -> Result<Self> {
        check::require(returns > 0.0 && returns < 1.0, "", || {
            format!(
                "must be above 0 and below 1, so that tokens have diminishing returns, but is \
                 {returns:?}"
            )
        })?;
        Ok(Self(returns))
    }

    /// σ.
    pub fn get(self) -> f64 {
        self.0
    }
}
