//! End-to-end tests: robustness.
