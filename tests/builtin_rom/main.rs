//! End-to-end tests: builtin_rom.
