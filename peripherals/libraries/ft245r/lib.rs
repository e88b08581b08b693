//! The `ft245r` part as a shared library.
