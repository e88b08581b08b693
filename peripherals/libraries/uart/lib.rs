//! The `uart` part as a shared library.
