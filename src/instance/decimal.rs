//! Exact decimal numbers.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use ethnum::U256;

/// The significant digits that a number has at most. Twice such a number still fits 256 bits.
const MAX_DIGITS: u32 = 76;
/// The most digits before the point of a number that is read. Any number of those sums to fewer than `MAX_DIGITS`.
const MAX_WHOLE_DIGITS: u32 = 60;
/// Covers every `f64` that is printed with an exponent.
const MAX_DECIMALS: u32 = 400;

/// `None` beyond 256 bits.
fn power_of_ten(exponent: u64) -> Option<U256> {
    static POWERS: LazyLock<[U256; 78]> = LazyLock::new(|| std::array::from_fn(|at| U256::new(10).pow(at as u32)));
    POWERS.get(usize::try_from(exponent).ok()?).copied()
}

/// Which way a result goes if it has more than 76 significant digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Down,
    Up,
}

/// A non-negative decimal number of up to 76 significant digits, held exactly. It prints without an exponent or
/// trailing zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// Not a multiple of ten unless `decimals` is 0, so equal numbers have equal fields.
    units: U256,
    decimals: u32,
}

impl Decimal {
    /// The number `units / 10^decimals`.
    pub fn new(mut units: u64, mut decimals: u32) -> Self {
        if units == 0 {
            decimals = 0;
        }
        while decimals > 0 && units.is_multiple_of(10) {
            (units, decimals) = (units / 10, decimals - 1);
        }
        Self { units: units.into(), decimals }
    }

    fn normalized(mut units: U256, mut decimals: u32) -> Self {
        if let Ok(small) = u64::try_from(units) {
            return Self::new(small, decimals);
        }
        while decimals > 0 && units % 10 == 0 {
            (units, decimals) = (units / 10, decimals - 1);
        }
        Self { units, decimals }
    }

    /// The inverse of [`scaled_down`](Self::scaled_down).
    pub(crate) fn from_scaled(units: u64, decimals: i32) -> Self {
        match u32::try_from(decimals) {
            Ok(decimals) => Self::new(units, decimals),
            Err(_) => Self { units: Self::from(units).shifted(-i64::from(decimals), Rounding::Down), decimals: 0 },
        }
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

    /// Whether it has at most this many digits, 20 or more, before the point.
    pub(super) fn has_whole_digits_within(self, digits: u32) -> bool {
        self.digits().is_some()
            || power_of_ten(digits.into()).is_none_or(|limit| self.shifted(0, Rounding::Down) < limit)
    }

    /// The number divided by `10^exponent`.
    pub(crate) fn over_power_of_ten(self, exponent: u32) -> Self {
        Self::normalized(self.units, self.decimals.saturating_add(exponent))
    }

    /// Its digits as a whole number, if they fit.
    pub(crate) fn digits(self) -> Option<u64> {
        u64::try_from(self.units).ok()
    }

    /// The number times `10^decimals`, rounded down; saturates.
    pub(crate) fn scaled_down(self, decimals: i32) -> u64 {
        u64::try_from(self.shifted(decimals.into(), Rounding::Down)).unwrap_or(u64::MAX)
    }

    /// The number times `10^decimals`, as a whole number; saturates.
    fn shifted(self, decimals: i64, rounding: Rounding) -> U256 {
        let shift = decimals - i64::from(self.decimals);
        if shift == 0 || self.units == 0 {
            return self.units;
        }
        match power_of_ten(shift.unsigned_abs()) {
            Some(factor) if shift > 0 => self.units.saturating_mul(factor),
            None if shift > 0 => U256::MAX,
            Some(divisor) if rounding == Rounding::Up => (self.units - 1) / divisor + 1,
            Some(divisor) => self.units / divisor,
            None => U256::from(rounding == Rounding::Up),
        }
    }

    /// The numbers must sum to less than 10^76, as any number of weights that fits in memory does.
    pub(crate) fn sum(numbers: impl IntoIterator<Item = Self>, rounding: Rounding) -> Self {
        let mut sum = Self::default();
        for number in numbers {
            let decimals = sum.common_decimals(number);
            let units = sum.shifted(decimals.into(), rounding) + number.shifted(decimals.into(), rounding);
            sum = Self { units, decimals };
        }
        Self::normalized(sum.units, sum.decimals)
    }

    /// `None` if `other` is larger. It rounds up, if at all.
    pub(crate) fn minus(self, other: Self) -> Option<Self> {
        let decimals = self.common_decimals(other);
        let [a, b] = [self.shifted(decimals.into(), Rounding::Up), other.shifted(decimals.into(), Rounding::Down)];
        (other <= self).then(|| Self::normalized(a - b, decimals))
    }

    /// The most decimals, of those that either has, at which both have no more digits than a number may.
    fn common_decimals(self, other: Self) -> u32 {
        let limit = power_of_ten(MAX_DIGITS.into()).unwrap_or(U256::MAX);
        let fits =
            |decimals: u32| [self, other].iter().all(|number| number.shifted(decimals.into(), Rounding::Up) < limit);
        let (mut low, mut high) = (0, self.decimals.max(other.decimals));
        if fits(high) {
            return high;
        }
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            if fits(middle) { low = middle } else { high = middle }
        }
        low
    }
}

impl From<u64> for Decimal {
    fn from(whole: u64) -> Self {
        Self { units: whole.into(), decimals: 0 }
    }
}

impl TryFrom<f64> for Decimal {
    type Error = ParseDecimalError;

    /// The shortest decimal number that reads back as this float: what Python, R and JSON print for it.
    fn try_from(number: f64) -> Result<Self, Self::Error> {
        match number {
            f64::INFINITY => Err(ParseDecimalError::OutOfRange),
            f64::NEG_INFINITY => Err(ParseDecimalError::Negative),
            _ => format!("{number:e}").parse(),
        }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        // Only the side with fewer decimals is scaled up, so at most one side saturates.
        let decimals = self.decimals.max(other.decimals).into();
        self.shifted(decimals, Rounding::Down).cmp(&other.shifted(decimals, Rounding::Down))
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
    /// The number has more than 400 digits after the point, or too many before it: 36 for a weight, else 60.
    #[error("is out of range")]
    OutOfRange,
}

impl FromStr for Decimal {
    type Err = ParseDecimalError;

    /// Reads `12`, `0.4`, `.5`, `+3.` and `1.5e-3`. Of more than 76 significant digits the rest are dropped, and
    /// the last one kept is made non-zero, so that the number stays apart from its rounder neighbours.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| ParseDecimalError::NotANumber)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        if mantissa.is_empty() || mantissa == "." || !digits().all(|byte| byte.is_ascii_digit()) {
            return Err(ParseDecimalError::NotANumber);
        }
        let (units, dropped) = read_digits(digits().map(|byte| byte - b'0'));
        if units == 0 {
            return Ok(Self::default());
        } else if text.starts_with('-') {
            return Err(ParseDecimalError::Negative);
        }
        let decimals = fraction.len() as i64 - i64::from(exponent) - dropped;
        let number = if let Ok(decimals) = u32::try_from(decimals) {
            Self::normalized(units, decimals)
        } else {
            Self { units: Self { units, decimals: 0 }.shifted(decimals.abs(), Rounding::Down), decimals: 0 }
        };
        let fits = number.decimals <= MAX_DECIMALS && number.has_whole_digits_within(MAX_WHOLE_DIGITS);
        fits.then_some(number).ok_or(ParseDecimalError::OutOfRange)
    }
}

/// The number that the digits spell, and how many were dropped from its end.
fn read_digits(mut digits: impl Iterator<Item = u8>) -> (U256, i64) {
    // Nearly every number ends within the first loop, which is much faster.
    let mut small = 0u64;
    while small < u64::MAX / 10 {
        let Some(digit) = digits.next() else { return (small.into(), 0) };
        small = small * 10 + u64::from(digit);
    }
    let (mut units, mut dropped) = (U256::from(small), 0);
    let full = power_of_ten((MAX_DIGITS - 1).into()).unwrap_or(U256::MAX);
    for digit in digits {
        if units < full {
            units = units * 10 + u128::from(digit);
        } else {
            dropped += 1;
            units += u128::from(digit != 0 && units % 10 == 0);
        }
    }
    (units, dropped)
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
        for text in ["1e60", "1e2000000000", "1e-401"] {
            assert_eq!(text.parse::<Decimal>(), Err(ParseDecimalError::OutOfRange), "{text}");
        }
    }

    #[test]
    fn orders_and_scales_across_magnitudes() {
        assert!(number("1e-400") < number("0.1") && number("0.1") < number("1e35"));
        assert!(number(&format!("1.{}1", "0".repeat(90))) > number("1"));
        assert_eq!((number("1.26").scaled_down(1), number("1290").scaled_down(-2)), (12, 12));
        assert_eq!((number("1e35").scaled_down(9), Decimal::from_scaled(12, -20)), (u64::MAX, number("12e20")));
    }

    #[test]
    fn sums_exactly_up_to_76_digits_and_then_the_way_asked() {
        let sum = |terms: &[&str], rounding| Decimal::sum(terms.iter().map(|text| number(text)), rounding);
        let exact = sum(&["1.2345678901234567e-20", "9.8765432109876543e25", "0.5"], Rounding::Down);
        assert_eq!(exact.to_string(), "98765432109876543000000000.500000000000000000012345678901234567");
        assert_eq!(exact.to_string().parse(), Ok(exact));
        assert_eq!(exact.minus(number("98765432109876543000000000.5")), Some(number("1.2345678901234567e-20")));
        assert_eq!(number("0.1").minus(number("0.2")), None);
        assert_eq!(sum(&["1", "1e-300"], Rounding::Down), number("1"));
        assert_eq!(sum(&["1", "1e-300"], Rounding::Up), sum(&["1", "1e-75"], Rounding::Down));
    }

    #[test]
    fn a_float_is_what_it_prints_as() {
        assert_eq!(Decimal::try_from(0.1 + 0.2), Ok(number("0.30000000000000004")));
        assert_eq!(Decimal::try_from(5e-324), Ok(number("5e-324")));
        assert_eq!(Decimal::try_from(f64::NAN), Err(ParseDecimalError::NotANumber));
        assert_eq!(Decimal::try_from(-1.0), Err(ParseDecimalError::Negative));
    }
}
