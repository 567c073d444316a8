//! The billing systems. Each file says in which `units` its system states money, and can `write`
//! the requests for a catalogue.

mod lago;
mod metronome;
mod openmeter;
mod stripe;

use crate::catalogue::Catalogue;
use crate::currency::{Currency, Units};
use crate::error::Result;
use crate::script::Script;

/// A billing system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum System {
    /// Stripe Billing. Send each request's `form`. It cannot enforce a hard cap.
    Stripe,
    /// Metronome. Included usage is a recurring commit. It cannot enforce a hard cap.
    Metronome,
    /// Lago, with no premium licence. It cannot enforce a hard cap.
    Lago,
    /// OpenMeter. Plans are created as drafts, and a hard cap is an entitlement.
    OpenMeter,
}

impl System {
    pub(crate) fn units(self, currency: &Currency) -> Result<Units> {
        match self {
            Self::Stripe => stripe::units(currency),
            Self::Metronome => metronome::units(currency),
            Self::Lago => lago::units(currency),
            Self::OpenMeter => Ok(openmeter::units(currency)),
        }
    }

    pub(crate) fn write(self, catalogue: &Catalogue, script: &mut Script) {
        match self {
            Self::Stripe => stripe::write(catalogue, script),
            Self::Metronome => metronome::write(catalogue, script),
            Self::Lago => lago::write(catalogue, script),
            Self::OpenMeter => openmeter::write(catalogue, script),
        }
    }
}
