//! The billing systems. Each file says in which `units` its system states money and where its
//! `API` is, and can `write` the requests for a catalogue and a `usage_event` for its meter.

mod lago;
mod metronome;
mod openmeter;
mod stripe;

use crate::catalogue::Catalogue;
use crate::currency::{Currency, Units};
use crate::error::Result;
use crate::event::UsageEvent;
use crate::requests::RequestList;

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

/// What a script needs to reach a system.
pub(crate) struct Api {
    /// Also the name of its class in `runner`.
    pub(crate) name: &'static str,
    pub(crate) address: &'static str,
    /// The environment variable that gives another address.
    pub(crate) address_variable: &'static str,
    pub(crate) key_variable: &'static str,
    /// The Python module that looks things up in it.
    pub(crate) runner: &'static str,
}

impl System {
    pub(crate) fn api(self) -> &'static Api {
        match self {
            Self::Stripe => &stripe::API,
            Self::Metronome => &metronome::API,
            Self::Lago => &lago::API,
            Self::OpenMeter => &openmeter::API,
        }
    }

    pub(crate) fn usage_event(self, catalogue: &Catalogue) -> UsageEvent {
        match self {
            Self::Stripe => stripe::usage_event(catalogue),
            Self::Metronome => metronome::usage_event(catalogue),
            Self::Lago => lago::usage_event(catalogue),
            Self::OpenMeter => openmeter::usage_event(catalogue),
        }
    }

    pub(crate) fn units(self, currency: &Currency) -> Result<Units> {
        match self {
            Self::Stripe => stripe::units(currency),
            Self::Metronome => metronome::units(currency),
            Self::Lago => lago::units(currency),
            Self::OpenMeter => Ok(openmeter::units(currency)),
        }
    }

    pub(crate) fn write(self, catalogue: &Catalogue, list: &mut RequestList) {
        match self {
            Self::Stripe => stripe::write(catalogue, list),
            Self::Metronome => metronome::write(catalogue, list),
            Self::Lago => lago::write(catalogue, list),
            Self::OpenMeter => openmeter::write(catalogue, list),
        }
    }
}
