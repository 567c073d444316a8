"""The fixed part of an export's script.

`src/script.rs` joins these files into one, so each top-level name must be unique among them, and
each import must be on one line.
"""
