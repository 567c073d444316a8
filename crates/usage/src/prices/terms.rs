//! The terms of a request that change its price: how quickly it was served, and where.

use crate::cell::text::{is_any, is_nameless};

/// How quickly requests were served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Service {
    #[default]
    Standard,
    Batch,
    Flex,
    Priority,
    Fast,
    Ultrafast,
    /// A tier that we have no name for.
    Unknown,
}

impl Service {
    /// Those that a price list can have prices for, besides the standard.
    pub(super) const TIERS: [Self; 5] = [
        Self::Batch,
        Self::Flex,
        Self::Priority,
        Self::Fast,
        Self::Ultrafast,
    ];

    /// The content of a `batch`, `service_tier` or `speed` cell.
    pub(crate) fn named(cell: &[u8]) -> Self {
        const STANDARD: &[&str] = &[
            "default",
            "standard",
            "false",
            "auto",
            "on_demand",
            "normal",
            "not_available",
            "unspecified",
            "traffic_type_unspecified",
        ];
        const BATCH: &[&str] = &[
            "batch", "batches", "true", "t", "yes", "y", "1", "1.0", "wahr", "vrai",
        ];
        if is_any(cell, STANDARD) || is_nameless(cell) {
            Self::Standard
        } else if is_any(cell, BATCH) {
            Self::Batch
        } else if is_any(cell, &["flex", "flex_discount", "on_demand_flex"]) {
            Self::Flex
        } else if is_any(
            cell,
            &["priority", "priority_on_demand", "on_demand_priority"],
        ) {
            Self::Priority
        } else if is_any(cell, &["fast"]) {
            Self::Fast
        } else if is_any(cell, &["ultrafast"]) {
            Self::Ultrafast
        } else {
            Self::Unknown
        }
    }

    /// Its word in a price list's columns, and in messages.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::Batch => "batch",
            Self::Flex => "flex",
            Self::Priority => "priority",
            Self::Fast => "fast",
            Self::Ultrafast => "ultrafast",
            Self::Unknown => "service tier's",
        }
    }
}

/// Where requests had to be served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Region {
    #[default]
    Anywhere,
    Us,
    Eu,
    Other,
}

impl Region {
    /// The content of an `inference_geo` cell.
    pub(crate) fn named(cell: &[u8]) -> Self {
        if is_nameless(cell) || is_any(cell, &["global", "not_available", "default"]) {
            Self::Anywhere
        } else if is_any(cell, &["us"]) {
            Self::Us
        } else if is_any(cell, &["eu"]) {
            Self::Eu
        } else {
            Self::Other
        }
    }
}
