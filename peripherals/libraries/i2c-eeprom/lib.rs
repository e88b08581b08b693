//! The `i2c-eeprom` part as a shared library.
