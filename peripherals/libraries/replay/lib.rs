//! The `replay` part as a shared library.
