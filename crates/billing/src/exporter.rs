//! From plans to a finished export.

use tokenmenu_solver::plans::Plan;

use crate::catalogue::Catalogue;
use crate::currency::{Currency, Units};
use crate::error::{Error, Result};
use crate::event::UsageEvent;
use crate::keys::Keys;
use crate::meter::{MOST_METER_DECIMALS, Meter};
use crate::plan::BilledPlan;
use crate::requests::{Request, RequestList};
use crate::systems::System;

/// List prices are per million tokens, so at this an event's value is its tokens times their price.
const DEFAULT_METER_DECIMALS: u8 = 6;

/// Exports plans in one currency to one billing system.
#[derive(Clone, Debug)]
pub struct Exporter {
    system: System,
    currency: Currency,
    units: Units,
    meter_decimals: u8,
    keys: Keys,
}

/// All that it takes to create plans in a billing system.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Export {
    /// In the order to send them.
    pub requests: Vec<Request>,
    /// What the system cannot express, what was rounded, how to feed the meter, and which ids to
    /// fill in.
    pub notes: Vec<String>,
    /// The meter that the requests create.
    pub meter: Meter,
    /// The plans as they will be billed, in the order given.
    pub plans: Vec<BilledPlan>,
    /// How to feed the meter.
    pub usage_event: UsageEvent,
    pub(crate) system: System,
    pub(crate) catalogue: Catalogue,
    /// Those of `notes` that a script makes needless.
    pub(crate) senders_notes: Vec<String>,
}

impl Exporter {
    /// `currency` is the ISO 4217 code of the plans' money, in either case. Nothing is converted.
    ///
    /// # Errors
    ///
    /// If `currency` is no such code, or the system does not take it.
    pub fn new(system: System, currency: &str) -> Result<Self> {
        let currency = Currency::parse(currency)?;
        Ok(Self {
            system,
            units: system.units(&currency)?,
            currency,
            meter_decimals: DEFAULT_METER_DECIMALS,
            keys: Keys::default(),
        })
    }

    /// Makes the meter count whole units of 10^-`meter_decimals` of the currency. The default is 6.
    ///
    /// # Errors
    ///
    /// If `meter_decimals` is over 9.
    pub fn with_meter_decimals(self, meter_decimals: u8) -> Result<Self> {
        if meter_decimals > MOST_METER_DECIMALS {
            let detail =
                format!("must be from 0 to {MOST_METER_DECIMALS}, but is {meter_decimals}");
            return Err(Error::new("/meter_decimals", detail));
        }
        Ok(Self {
            meter_decimals,
            ..self
        })
    }

    /// Chooses what the plans' keys are made from. The default is [`Keys::Name`].
    #[must_use]
    pub fn with_keys(self, keys: Keys) -> Self {
        Self { keys, ..self }
    }

    /// The requests that create these monthly plans.
    ///
    /// # Errors
    ///
    /// If there is no plan, a name is over 200 characters, an amount is too large to bill exactly,
    /// or a rate rounds to 0.
    pub fn export(&self, plans: &[Plan]) -> Result<Export> {
        let mut list = RequestList::default();
        let meter = Meter::new(&self.currency, self.meter_decimals.into());
        let catalogue = Catalogue::new(
            plans,
            &self.currency,
            self.units,
            meter,
            self.keys,
            &mut list,
        )?;

        self.system.write(&catalogue, &mut list);
        list.note(
            "A customer on a plan is billed through the meter alone: stop billing that customer \
             by the token.",
        );
        list.note(
            "Each plan is for one seat. Nothing here multiplies a fee or an allowance by seats, so \
             a customer with several needs terms of its own.",
        );
        list.note_ids();

        Ok(Export {
            requests: list.requests,
            notes: list.notes,
            plans: catalogue.plans.iter().map(BilledPlan::from).collect(),
            meter: catalogue.meter.clone(),
            usage_event: self.system.usage_event(&catalogue),
            system: self.system,
            catalogue,
            senders_notes: list.senders_notes,
        })
    }
}
