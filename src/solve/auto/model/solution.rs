//! What is known about one problem.

use super::ids::Id;
use crate::instance::INFINITE;

/// The best cut found and the best bound proven, in the numbering and the weights of the problem at hand.
#[derive(Clone, Debug)]
pub struct Solution<I> {
    pub cut: Vec<I>,
    /// `INFINITE` while there is no cut.
    pub weight: u64,
    /// No cut is lighter.
    pub bound: u64,
}

impl<I: Id> Solution<I> {
    pub const UNKNOWN: Self = Self::at_least(0);
    pub const INFEASIBLE: Self = Self::at_least(INFINITE);

    pub const fn at_least(bound: u64) -> Self {
        Self { cut: Vec::new(), weight: INFINITE, bound }
    }

    pub fn feasible(cut: Vec<I>, weights: &[u64]) -> Self {
        Self { weight: cut.iter().map(|id| weights[id.index()]).sum(), cut, bound: 0 }
    }

    pub fn optimal(cut: Vec<I>, weights: &[u64]) -> Self {
        let solution = Self::feasible(cut, weights);
        Self { bound: solution.weight, ..solution }
    }

    /// The cut of all that is marked.
    pub fn of_marked(is_taken: &[bool], weights: &[u64]) -> Self {
        Self::feasible((0..is_taken.len()).filter(|&index| is_taken[index]).map(I::new).collect(), weights)
    }

    pub fn has_cut(&self) -> bool {
        self.weight != INFINITE
    }

    /// Whether it is proven that no cut is lighter than both this one and `cutoff`.
    pub fn is_proven(&self, cutoff: u64) -> bool {
        self.bound >= self.weight.min(cutoff)
    }

    /// Keeps the better cut and the better bound of two solutions of one problem.
    pub fn merge(&mut self, other: Self) {
        self.bound = self.bound.max(other.bound);
        if other.weight < self.weight {
            self.cut = other.cut;
            self.weight = other.weight;
        }
        debug_assert!(self.bound <= self.weight, "the bound {} exceeds a cut of {}", self.bound, self.weight);
    }
}
