//! The formula's weights: the user's own, exactly, times the power of ten that makes them all whole.

use num_bigint::BigUint;

use super::rooted::Rooted;
use crate::instance::{Decimal, Weight};

/// The weight that a node has in the objective, unless that is 0.
pub fn weight(rooted: &Rooted<'_>, node: u32) -> Option<Decimal> {
    match rooted.instance.weight(rooted.element[node as usize]) {
        Some(Weight::Finite(weight)) if rooted.is_counted(node) && weight != 0.into() => Some(weight),
        _ => None,
    }
}

/// The objective counts in units of 10 to minus this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimals(pub u32);

impl Decimals {
    pub fn of(rooted: &Rooted<'_>) -> Self {
        Self(rooted.nodes().filter_map(|node| weight(rooted, node)).map(Decimal::decimals).max().unwrap_or(0))
    }

    /// A number in these units, rounded down.
    pub fn units(self, number: Decimal) -> BigUint {
        let digits = match number.digits() {
            Some(digits) => digits.into(),
            None => number.to_string().replace('.', "").parse::<BigUint>().unwrap_or_default(),
        };
        match self.0.checked_sub(number.decimals()) {
            Some(0) => digits,
            Some(zeros) => digits * power_of_ten(zeros),
            None => digits / power_of_ten(number.decimals() - self.0),
        }
    }
}

pub fn power_of_ten(exponent: u32) -> BigUint {
    BigUint::from(10u8).pow(exponent)
}
