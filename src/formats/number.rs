//! Numbers as programs write them.

use crate::{Decimal, ParseDecimalError, Weight};

/// Up to here a floating-point number holds every integer.
const MAX_EXACT: u64 = 1 << 53;

/// A weight, also with infinity as GML, YAML and people write it, as NumPy prints it, and in C's hexadecimal form.
pub(super) fn parse_weight(text: &str) -> Result<Weight, ParseDecimalError> {
    let text = text.trim();
    text.parse().or_else(|error| match without_numpy_type(text) {
        "∞" | "+INF" | "+inf" | "+Inf" | "+Infinity" | ".inf" => Ok(Weight::Infinite),
        inner if inner.len() < text.len() => inner.parse(),
        _ => hexadecimal(text).map_or(Err(error), |number| format!("{number:e}").parse()),
    })
}

/// `np.float64(7.5)` is `7.5`.
fn without_numpy_type(text: &str) -> &str {
    let is_numpy = text.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("np."));
    let inner = Some(text).filter(|_| is_numpy).and_then(|text| text.split_once('(')?.1.strip_suffix(')'));
    inner.unwrap_or(text)
}

/// `0x1.ep+2` is 7.5. graph-tool writes every float in this way.
fn hexadecimal(text: &str) -> Option<f64> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (digits, exponent) = unsigned.strip_prefix("0x")?.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok().filter(|_| digits.len() <= 32)?;
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - 4 * fraction.len() as i32;
    Some(sign * mantissa as f64 * 2f64.powi(exponent)).filter(|number| number.is_finite())
}

/// The value of an integer, or of a float such as `3.0` or `1e+05` that is one exactly.
pub(super) fn whole(text: &str) -> Option<i64> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    // `007` and `1e5` are codes, which no program writes for a number.
    let is_padded = unsigned.starts_with('0') && unsigned.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
    let is_code = unsigned.contains(['e', 'E']) && !unsigned.contains('+');
    if is_padded || is_code || !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let value = unsigned.parse().ok().or_else(|| unsigned.parse::<Decimal>().ok()?.to_u64());
    value.filter(|&value| value < MAX_EXACT).map(|value| sign * value as i64)
}

/// The integer for a whole number that is written as a float.
pub(super) fn respelled(text: &str) -> Option<String> {
    text.contains(['.', '+']).then(|| whole(text)).flatten().map(|number| number.to_string())
}

/// The sum as text: exact, unless it needs more digits than any weight keeps.
pub(super) fn sum(a: Decimal, b: Decimal) -> String {
    let exact = in_common_units(a, b).and_then(|(a, b, decimals)| Some(format!("{}e-{decimals}", a.checked_add(b)?)));
    exact.unwrap_or_else(|| format!("{:e}", a.to_f64() + b.to_f64()))
}

/// As [`sum`], and 0 if `b` is the larger.
pub(super) fn difference(a: Decimal, b: Decimal) -> String {
    let exact = in_common_units(a, b).map(|(a, b, decimals)| format!("{}e-{decimals}", a.saturating_sub(b)));
    exact.unwrap_or_else(|| format!("{:e}", (a.to_f64() - b.to_f64()).max(0.0)))
}

/// Both as whole numbers of one unit, and that unit's decimals.
fn in_common_units(a: Decimal, b: Decimal) -> Option<(u128, u128, u32)> {
    let decimals = a.decimals().max(b.decimals());
    let units = |number: Decimal| {
        let digits: u128 = number.to_string().replace('.', "").parse().ok()?;
        digits.checked_mul(10u128.checked_pow(decimals - number.decimals())?)
    };
    Some((units(a)?, units(b)?, decimals))
}

/// Whether the text is a number with at most a decimal point, a negative one too.
pub(super) fn is_plain_number(text: &str) -> bool {
    parse_weight(text) != Err(ParseDecimalError::NotANumber)
}
