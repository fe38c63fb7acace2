//! Numbers as programs write them.

use crate::{ParseDecimalError, Weight};

/// A weight, with infinity also as GML, YAML and people write it.
pub(super) fn parse_weight(text: &str) -> Result<Weight, ParseDecimalError> {
    match text.trim() {
        "∞" | "+INF" | "+inf" | ".inf" => Ok(Weight::Infinite),
        text => text.parse(),
    }
}
