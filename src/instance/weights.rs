//! The weights of an instance: exactly, and as the whole numbers that solvers work with.

use super::decimal::{Decimal, Rounding};
use super::limits::{INFINITE, WEIGHT_LIMIT};
use super::weight::Weight;

/// Invariant: no scaled weight stands for more than the exact one. So a lower bound, or a proof that no cut is light
/// enough, carries over from the scaled weights to the user's.
#[derive(Clone, Debug)]
pub(crate) struct Weights {
    /// By element, in units of `10^-decimals`, or [`INFINITE`]. The finite ones sum to less than [`WEIGHT_LIMIT`].
    scaled: Vec<u64>,
    decimals: i32,
    /// By element, if any had to be rounded down.
    exact: Option<Vec<Decimal>>,
}

impl Weights {
    /// Each is a whole number or [`INFINITE`].
    pub fn of_whole_numbers(whole: Vec<u64>) -> Self {
        let sum: u128 = whole.iter().filter(|&&weight| weight != INFINITE).map(|&weight| u128::from(weight)).sum();
        if sum < u128::from(WEIGHT_LIMIT) {
            return Self { scaled: whole, decimals: 0, exact: None };
        }
        Self::new(whole.iter().map(|&weight| if weight == INFINITE { Weight::Infinite } else { weight.into() }))
    }

    /// Keeps as many decimals as fit.
    pub fn new(weights: impl Iterator<Item = Weight> + Clone) -> Self {
        let finite = |weight: Weight| if let Weight::Finite(number) = weight { number } else { Decimal::default() };
        let total = Decimal::sum(weights.clone().map(finite), Rounding::Up);
        let mut decimals =
            weights.clone().map(|weight| finite(weight).decimals()).max().unwrap_or(0).min(1 << 20) as i32;
        // The total has at most 76 digits, so the decimals that fit are not far below its own.
        if total.scaled_down(decimals) >= WEIGHT_LIMIT {
            decimals = decimals.min(total.decimals().min(1 << 20) as i32 + 19);
            while total.scaled_down(decimals) >= WEIGHT_LIMIT {
                decimals -= 1;
            }
        }
        let (mut scaled, mut is_rounded) = (Vec::with_capacity(weights.size_hint().0), false);
        for weight in weights.clone() {
            let Weight::Finite(number) = weight else {
                scaled.push(INFINITE);
                continue;
            };
            let units = number.scaled_down(decimals);
            is_rounded |=
                i64::from(number.decimals()) > i64::from(decimals) && Decimal::from_scaled(units, decimals) != number;
            scaled.push(units);
        }
        Self { scaled, decimals, exact: is_rounded.then(|| weights.map(finite).collect()) }
    }

    /// The weights of these elements, in this order. `None` stands for one that cannot be cut.
    pub fn select(&self, elements: impl Iterator<Item = Option<u32>> + Clone) -> Self {
        if self.is_rounded() {
            return Self::new(
                elements.map(|element| element.and_then(|element| self.get(element)).unwrap_or(Weight::Infinite)),
            );
        }
        let scaled =
            elements.map(|element| element.map_or(INFINITE, |element| self.scaled[element as usize])).collect();
        Self { scaled, decimals: self.decimals, exact: None }
    }

    /// The exact weight of an element, if there is such an element.
    pub fn get(&self, element: u32) -> Option<Weight> {
        Some(match (*self.scaled.get(element as usize)?, &self.exact) {
            (INFINITE, _) => Weight::Infinite,
            (_, Some(exact)) => exact[element as usize].into(),
            (units, None) => Decimal::from_scaled(units, self.decimals).into(),
        })
    }

    /// The weight of distinct elements that can all be cut.
    pub fn sum(&self, elements: &[u32], rounding: Rounding) -> Decimal {
        match &self.exact {
            Some(exact) => Decimal::sum(elements.iter().map(|&element| exact[element as usize]), rounding),
            None => {
                Decimal::from_scaled(elements.iter().map(|&element| self.scaled[element as usize]).sum(), self.decimals)
            }
        }
    }

    pub fn scaled(&self) -> &[u64] {
        &self.scaled
    }

    pub fn decimals(&self) -> i32 {
        self.decimals
    }

    pub fn is_rounded(&self) -> bool {
        self.exact.is_some()
    }

    pub fn bytes(&self) -> usize {
        8 * self.scaled.len() + self.exact.as_ref().map_or(0, |exact| size_of_val(&exact[..]))
    }
}
