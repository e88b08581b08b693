//! The vera.
