//! Exact decimal weights.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// More digits than this cannot change a scaled weight, which has at most 19.
const MAX_DIGITS: u32 = 36;
/// Covers every `f64` that is printed with an exponent.
pub(super) const MAX_DECIMALS: u32 = 400;

/// A non-negative decimal number, held exactly. It prints without an exponent or trailing zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// Not a multiple of ten unless `decimals` is 0, so equal numbers have equal fields.
    units: u128,
    decimals: u32,
}

impl Decimal {
    /// The number `units / 10^decimals`.
    pub fn new(units: u64, decimals: u32) -> Self {
        Self::normalized(units.into(), decimals)
    }

    fn normalized(mut units: u128, mut decimals: u32) -> Self {
        if units == 0 {
            decimals = 0;
        }
        while decimals > 0 && units.is_multiple_of(10) {
            (units, decimals) = (units / 10, decimals - 1);
        }
        Self { units, decimals }
    }

    /// The number of digits after the point.
    pub fn decimals(self) -> u32 {
        self.decimals
    }

    /// The number as an integer, if it is one and fits.
    pub fn to_u64(self) -> Option<u64> {
        u64::try_from(self.units).ok().filter(|_| self.decimals == 0)
    }

    /// The nearest floating-point number.
    pub fn to_f64(self) -> f64 {
        format!("{}e-{}", self.units, self.decimals).parse().unwrap_or(f64::NAN)
    }

    /// The number times `10^decimals`, rounded down; saturates.
    pub(crate) fn scaled_down(self, decimals: u32) -> u64 {
        u64::try_from(self.floor(decimals)).unwrap_or(u64::MAX)
    }

    /// The number times `10^decimals`, rounded to the nearest; saturates.
    pub(crate) fn scaled_nearest(self, decimals: u32) -> u64 {
        u64::try_from(self.floor(decimals.saturating_add(1)).saturating_add(5) / 10).unwrap_or(u64::MAX)
    }

    fn floor(self, decimals: u32) -> u128 {
        match decimals.checked_sub(self.decimals) {
            Some(up) => self.units.saturating_mul(10u128.saturating_pow(up)),
            None => 10u128.checked_pow(self.decimals - decimals).map_or(0, |divisor| self.units / divisor),
        }
    }
}

impl From<u64> for Decimal {
    fn from(whole: u64) -> Self {
        Self { units: whole.into(), decimals: 0 }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        // Only the side with fewer decimals is scaled up, so at most one side saturates.
        let decimals = self.decimals.max(other.decimals);
        self.floor(decimals).cmp(&other.floor(decimals))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = self.units.to_string();
        let decimals = self.decimals as usize;
        if decimals > 0 {
            digits.insert_str(0, &"0".repeat((decimals + 1).saturating_sub(digits.len())));
            digits.insert(digits.len() - decimals, '.');
        }
        f.pad(&digits)
    }
}

/// Why a text is no weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseDecimalError {
    /// The text is not a decimal number.
    #[error("is not a number")]
    NotANumber,
    /// The number is below zero.
    #[error("is negative")]
    Negative,
    /// The number has more than 36 digits before the point, or more than 400 after it.
    #[error("is out of range")]
    OutOfRange,
}

impl FromStr for Decimal {
    type Err = ParseDecimalError;

    /// Reads `12`, `0.4`, `.5`, `+3.` and `1.5e-3`. Of more than 36 significant digits the rest are dropped, and
    /// the last one kept is made non-zero, so that the number still counts as too long to scale exactly.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| ParseDecimalError::NotANumber)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if whole.is_empty() && fraction.is_empty() {
            return Err(ParseDecimalError::NotANumber);
        }
        let mut decimals = fraction.len() as i64 - i64::from(exponent);
        let mut units = 0u128;
        for byte in whole.bytes().chain(fraction.bytes()) {
            if !byte.is_ascii_digit() {
                return Err(ParseDecimalError::NotANumber);
            } else if units < 10u128.pow(MAX_DIGITS - 1) {
                units = units * 10 + u128::from(byte - b'0');
            } else {
                decimals -= 1;
                units += u128::from(byte != b'0' && units.is_multiple_of(10));
            }
        }
        if units == 0 {
            return Ok(Self::default());
        } else if text.starts_with('-') {
            return Err(ParseDecimalError::Negative);
        }
        let shift = u32::try_from(decimals.unsigned_abs()).map_err(|_| ParseDecimalError::OutOfRange)?;
        let number = match decimals {
            0.. => Self::normalized(units, shift),
            _ => Self { units: units.saturating_mul(10u128.saturating_pow(shift)), decimals: 0 },
        };
        let fits = number.units < 10u128.pow(MAX_DIGITS) && number.decimals <= MAX_DECIMALS;
        fits.then_some(number).ok_or(ParseDecimalError::OutOfRange)
    }
}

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
        text.parse().map(Self::Finite)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn prints_what_it_read_in_plain_form() {
        let cases = [("12", "12"), ("0.40", "0.4"), (".5", "0.5"), ("+3.", "3"), ("1.5e-3", "0.0015"), ("2E3", "2000")];
        for (text, printed) in cases.into_iter().chain([("-0.0", "0"), ("0e999999", "0")]) {
            assert_eq!(number(text).to_string(), printed);
        }
    }

    #[test]
    fn refuses_for_the_true_cause() {
        for text in ["", ".", "1,5", "e5", "1e", "nan", "1.2.3", "--1", "1 "] {
            assert_eq!(text.parse::<Decimal>(), Err(ParseDecimalError::NotANumber), "{text}");
        }
        assert_eq!("-0.1".parse::<Decimal>(), Err(ParseDecimalError::Negative));
        for text in ["1e36", "1e2000000000", "1e-401"] {
            assert_eq!(text.parse::<Decimal>(), Err(ParseDecimalError::OutOfRange), "{text}");
        }
    }

    #[test]
    fn orders_and_scales_across_magnitudes() {
        assert!(number("1e-400") < number("0.1") && number("0.1") < number("1e35"));
        assert!(number(&format!("1.{}1", "0".repeat(60))) > number("1"));
        assert_eq!((number("1.26").scaled_down(1), number("1.26").scaled_nearest(1)), (12, 13));
        assert_eq!(number("1e35").scaled_nearest(9), u64::MAX);
    }
}
