//! What is known about one problem or part of one.

use crate::instance::INFINITE;

/// The best cut found and the best bound proven, in the numbering and the weights of the problem at hand.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    pub cut: Vec<u32>,
    /// `INFINITE` while there is no cut.
    pub weight: u64,
    /// No cut is lighter.
    pub bound: u64,
}

impl Solution {
    pub const UNKNOWN: Self = Self::at_least(0);
    pub const INFEASIBLE: Self = Self::at_least(INFINITE);

    pub const fn at_least(bound: u64) -> Self {
        Self { cut: Vec::new(), weight: INFINITE, bound }
    }

    pub fn feasible(cut: Vec<u32>, weights: &[u64]) -> Self {
        Self { weight: cut.iter().map(|&element| weights[element as usize]).sum(), cut, bound: 0 }
    }

    pub fn optimal(cut: Vec<u32>, weights: &[u64]) -> Self {
        let solution = Self::feasible(cut, weights);
        Self { bound: solution.weight, ..solution }
    }

    pub fn has_cut(&self) -> bool {
        self.weight != INFINITE
    }

    /// Whether it is proven that no cut is lighter than both this one and `cutoff`.
    pub fn is_settled(&self, cutoff: u64) -> bool {
        self.bound >= self.weight.min(cutoff)
    }

    /// Keeps the better cut and the better bound of two solutions of one problem.
    pub fn merge(&mut self, other: Self) {
        self.bound = self.bound.max(other.bound);
        if other.weight < self.weight {
            (self.cut, self.weight) = (other.cut, other.weight);
        }
    }

    /// Carries the solution of a reduced problem back: `offset` was paid already, and `restore` translates the cut.
    pub fn lifted(self, offset: u64, restore: impl FnOnce(Vec<u32>) -> Vec<u32>) -> Self {
        Self {
            weight: self.weight.saturating_add(offset),
            bound: self.bound.saturating_add(offset),
            cut: if self.has_cut() { restore(self.cut) } else { Vec::new() },
        }
    }
}

/// What is left of a cutoff once `paid` is spent.
pub(super) fn remaining(cutoff: u64, paid: u64) -> u64 {
    if cutoff == INFINITE { INFINITE } else { cutoff.saturating_sub(paid) }
}

/// Where the elements of a smaller problem came from, and what was cut on the way to it.
#[derive(Clone, Debug, Default)]
pub(super) struct Origin {
    /// By element of the smaller problem.
    pub element: Vec<u32>,
    pub taken: Vec<u32>,
    /// The weight of `taken`.
    pub paid: u64,
}

impl Origin {
    pub fn identity(count: usize) -> Self {
        Self { element: (0..count as u32).collect(), ..Self::default() }
    }

    pub fn lift(&self, solution: Solution) -> Solution {
        solution.lifted(self.paid, |mut cut| {
            cut.iter_mut().for_each(|element| *element = self.element[*element as usize]);
            cut.extend(&self.taken);
            cut
        })
    }
}
