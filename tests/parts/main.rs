//! End-to-end tests: parts.
