//! End-to-end tests: port.
