//! The i2c.
