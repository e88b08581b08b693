//! The `ft232r` part as a shared library.
