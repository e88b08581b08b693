//! The user-port ABI.
