//! End-to-end tests: streams.
