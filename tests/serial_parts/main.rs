//! End-to-end tests: serial_parts.
