//! End-to-end tests: official_rom.
