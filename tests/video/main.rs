//! End-to-end tests: video.
