//! The weight of an element.

use std::fmt;
use std::str::FromStr;

use super::decimal::{Decimal, ParseDecimalError};

/// Fewer than a [`Decimal`] may have, so that the weight of any cut can be read back.
const MAX_WHOLE_DIGITS: u32 = 36;

/// What it costs to cut a vertex or an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Weight {
    /// It can be cut at this cost.
    Finite(Decimal),
    /// It cannot be cut.
    Infinite,
}

impl From<u64> for Weight {
    fn from(whole: u64) -> Self {
        Self::Finite(whole.into())
    }
}

impl From<Decimal> for Weight {
    fn from(number: Decimal) -> Self {
        Self::Finite(number)
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(number) => number.fmt(f),
            Self::Infinite => f.pad("inf"),
        }
    }
}

impl FromStr for Weight {
    type Err = ParseDecimalError;

    /// Reads a [`Decimal`], or `inf` or `infinity` in any letter case.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.eq_ignore_ascii_case("inf") || text.eq_ignore_ascii_case("infinity") {
            return Ok(Self::Infinite);
        }
        let number: Decimal = text.parse()?;
        number
            .has_whole_digits_within(MAX_WHOLE_DIGITS)
            .then_some(Self::Finite(number))
            .ok_or(ParseDecimalError::OutOfRange)
    }
}

impl TryFrom<f64> for Weight {
    type Error = ParseDecimalError;

    /// Like [`Decimal`]'s, but infinity is a weight.
    fn try_from(number: f64) -> Result<Self, Self::Error> {
        if number == f64::INFINITY { Ok(Self::Infinite) } else { Decimal::try_from(number)?.to_string().parse() }
    }
}
