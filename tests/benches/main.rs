//! End-to-end tests: benches.
