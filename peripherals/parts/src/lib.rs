//! The bundled peripherals.
