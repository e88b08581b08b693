//! The bench runner.
