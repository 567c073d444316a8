//! What a column can hold.

use crate::Role;
use crate::class::{Class, Part};

/// A [`Role`], which the user can choose a column for, or a detail that is known by name alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Field {
    Role(Role),
    /// Tokens of one class that may have their own price.
    Part(Part),
    /// Cache writes of the shortest life, as against all cache writes.
    ShortWrites,
    /// Tool results fed back to the model, which Gemini counts beside the prompt.
    ToolInput,
    Searches,
    /// Where the model ran.
    Region,
    /// Money for one of the quantity.
    UnitPrice,
    /// What the quantity or the money is counted in.
    Unit,
    Refunded,
    /// Whether the row is charged at all.
    Billable,
    /// A flag on a row that was voided or paid back.
    Voided,
    /// What the customer's own key paid a provider, on top of the amount.
    OwnKeyCost,
    /// What the provider charged, which is on top of the amount only if `IsOwnKey` says so.
    UpstreamCost,
    IsOwnKey,
}

impl From<Role> for Field {
    fn from(role: Role) -> Self {
        Self::Role(role)
    }
}

impl From<Class> for Field {
    fn from(class: Class) -> Self {
        Self::Role(match class {
            Class::Input => Role::Input,
            Class::CacheRead => Role::CacheRead,
            Class::CacheWrite => Role::CacheWrite,
            Class::CacheWrite1h => Role::CacheWrite1h,
            Class::Output => Role::Output,
        })
    }
}

impl Field {
    pub(super) fn role(self) -> Option<Role> {
        match self {
            Self::Role(role) => Some(role),
            _ => None,
        }
    }

    /// The tokens of a class.
    pub(super) fn is_class(self) -> bool {
        self == Self::ShortWrites || Class::ALL.into_iter().any(|class| self == class.into())
    }

    /// A figure that can give a row its value by itself.
    pub(super) fn is_usage(self) -> bool {
        self.is_class() || matches!(self, Self::Role(Role::Amount | Role::Requests))
    }

    /// Something that a price list charges for.
    pub(super) fn is_count(self) -> bool {
        self.is_class()
            || matches!(self, Self::Part(_) | Self::ToolInput | Self::Searches)
            || matches!(self, Self::Role(Role::Reasoning | Role::TotalTokens))
    }

    pub(super) fn is_money(self) -> bool {
        matches!(
            self,
            Self::Role(Role::Amount)
                | Self::UnitPrice
                | Self::Refunded
                | Self::OwnKeyCost
                | Self::UpstreamCost
        )
    }

    pub(super) fn is_number(self) -> bool {
        self.is_count()
            || self.is_money()
            || matches!(self, Self::Role(Role::Requests | Role::Quantity))
    }
}
