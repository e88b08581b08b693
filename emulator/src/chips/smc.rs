//! The smc.
