//! The ym2151.
