//! The weight of an element.

use std::fmt;
use std::str::FromStr;

use super::decimal::{Decimal, ParseDecimalError};

/// Fewer than a [`Decimal`] may have, so that the weight of any cut can be read back.
const MAX_WHOLE_DIGITS: u32 = 36;
/// The significant digits of an inverted weight.
const INVERSE_DIGITS: usize = 9;

/// What it costs to cut a vertex or an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Weight {
    /// It can be cut at this cost.
    Finite(Decimal),
    /// It cannot be cut.
    Infinite,
}

impl Weight {
    /// One divided by the weight, to nine significant digits, which makes long links cheap to cut. What weighed nothing
    /// cannot be cut, and what could not be cut still cannot.
    pub fn inverse(self) -> Result<Self, ParseDecimalError> {
        match self {
            Self::Finite(number) if number > 0.into() => {
                format!("{:.*e}", INVERSE_DIGITS - 1, 1.0 / number.to_f64()).parse()
            }
            _ => Ok(Self::Infinite),
        }
    }

    fn within_range(number: Decimal) -> Result<Self, ParseDecimalError> {
        number
            .has_whole_digits_within(MAX_WHOLE_DIGITS)
            .then_some(Self::Finite(number))
            .ok_or(ParseDecimalError::OutOfRange)
    }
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
        Self::within_range(text.parse()?)
    }
}

impl TryFrom<f64> for Weight {
    type Error = ParseDecimalError;

    /// Like [`Decimal`]'s, but infinity is a weight.
    fn try_from(number: f64) -> Result<Self, Self::Error> {
        if number == f64::INFINITY { Ok(Self::Infinite) } else { Self::within_range(number.try_into()?) }
    }
}
