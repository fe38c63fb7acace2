//! The whole numbers that the pass works with, and how a bound for them carries over to the formula's exact weights.
//!
//! Invariant: a node's scaled weight times the [`factor`](Scale::factor) is at most its weight in the objective. The
//! two are equal unless the exact weights have too many digits.

use num_bigint::BigUint;

use super::formula::{Formula, power_of_ten};
use crate::instance::WEIGHT_LIMIT;

pub struct Scale {
    /// By node; 0 where the objective has no term.
    pub weights: Vec<u64>,
    pub factor: BigUint,
    pub is_exact: bool,
}

impl Scale {
    /// To prove that no cut is lighter than `goal`, no element need weigh more than that. Where all digits do not fit,
    /// this leaves more for the others.
    pub fn new(formula: &Formula<'_>, goal: &BigUint) -> Self {
        let exact = |node: u32| formula.decimals.units(formula.weight(node).unwrap_or_default());
        let nodes = 0..formula.rooted.len() as u32;
        let limit = BigUint::from(WEIGHT_LIMIT);
        let fit = |weight: BigUint| u64::try_from(weight).unwrap_or(0);
        if nodes.clone().map(exact).sum::<BigUint>() < limit {
            return Self { weights: nodes.map(exact).map(fit).collect(), factor: power_of_ten(0), is_exact: true };
        }
        let capped = |node: u32| exact(node).min(goal.clone());
        let total: BigUint = nodes.clone().map(capped).sum();
        // A power of ten keeps exact the many weights that have fewer digits than the longest.
        let mut factor = power_of_ten(0);
        while &total / &factor >= limit {
            factor *= 10u8;
        }
        let is_exact = nodes.clone().all(|node| capped(node) % &factor == BigUint::ZERO);
        Self { weights: nodes.map(|node| fit(capped(node) / &factor)).collect(), factor, is_exact }
    }
}
