//! Reads usage exports and price lists into per-customer totals.
