//! The via.
