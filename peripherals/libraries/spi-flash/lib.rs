//! The `spi-flash` part as a shared library.
