//! End-to-end tests: machine.
