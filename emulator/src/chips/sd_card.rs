//! The sd_card.
