//! The rtc.
