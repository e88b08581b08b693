//! The `hd44780` part as a shared library.
