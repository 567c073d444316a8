"""Each export's script, run against a mock on this machine. `../scripts.rs` starts these."""
