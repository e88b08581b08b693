//! The bus parts.

use user_port_api::Entry;

pub(crate) const PARTS: &[Entry] = &[];
