//! One search for a lightest cut, as a [`Session`](super::session::Session) is asked for it, and what comes back.

use super::outcome::{Cut, StopReason, Trials};
use crate::instance::{Decimal, Weight};

/// A rounded optimum counts as optimal if it is within one part in 10 to this power of the exact one.
pub(super) const TOLERANCE_DIGITS: u32 = 9;

/// What is asked beyond the instance and the size bound. Elements and weights are the user's.
#[derive(Clone, Debug, Default)]
pub(super) struct Question {
    pub forced: Vec<u32>,
    pub forbidden: Vec<u32>,
    /// Heavier cuts are of no interest.
    pub max_weight: Option<Decimal>,
    /// Whether any cut within `max_weight` will do.
    pub is_decision: bool,
    /// The search may end once the relative gap is at most this.
    pub gap: Option<f64>,
    /// A cut that obeys all of the above.
    pub start: Option<Cut>,
    /// Whether the caller's observers hear of it.
    pub is_observed: bool,
}

/// The answer to a [`Question`]. Its cut has passed the verifier, and all its claims hold for the exact weights.
#[derive(Clone, Debug)]
pub(super) struct Found {
    /// Minimal, but for forced elements. It may be heavier than `max_weight`.
    pub cut: Option<Cut>,
    /// No cut within `max_weight` is lighter. Infinite if there is no such cut.
    pub bound: Weight,
    /// The limit, the cancel or the gap that ended the search.
    pub stop: Option<StopReason>,
    /// Whether the algorithm worked on rounded weights.
    pub is_rounded: bool,
    /// Whether it proved its cut a lightest one for the weights that it worked on.
    pub is_solved: bool,
    /// If there is no cut within the size bound at any weight: how small a cut can be.
    pub smallest_size: Option<SmallestSize>,
    pub trials: Option<Trials>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SmallestSize {
    pub at_least: u64,
    pub is_attained: bool,
}

impl Found {
    pub const NO_CUT: Self = Self {
        cut: None,
        bound: Weight::Infinite,
        stop: None,
        is_rounded: false,
        is_solved: false,
        smallest_size: None,
        trials: None,
        warnings: Vec::new(),
    };

    /// The cut, unless it is heavier than `max_weight`.
    pub fn cut_within(&self, max_weight: Option<Decimal>) -> Option<&Cut> {
        self.cut.as_ref().filter(|cut| max_weight.is_none_or(|max_weight| cut.weight <= max_weight))
    }

    /// The most by which the cut can exceed the optimum.
    pub fn excess(&self) -> Option<Decimal> {
        let Weight::Finite(bound) = self.bound else { return None };
        self.cut.as_ref()?.weight.minus(bound)
    }

    /// Whether the cut meets the bound, or misses it only by rounding and by very little.
    pub fn is_optimal(&self) -> bool {
        let Some((cut, excess)) = self.cut.as_ref().zip(self.excess()) else { return false };
        excess == Decimal::default() || self.is_solved && excess < cut.weight.over_power_of_ten(TOLERANCE_DIGITS)
    }

    pub fn is_within_gap(&self, gap: f64) -> bool {
        self.cut.as_ref().zip(self.excess()).is_some_and(|(cut, excess)| excess.to_f64() <= gap * cut.weight.to_f64())
    }
}
