//! Solves the independent parts of a problem, on several threads, and adds them up.

use std::sync::{Mutex, PoisonError};

use super::context::Context;
use super::solution::{Solution, remaining};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::collections::lock;

/// Below this size all parts are solved sooner than a thread starts.
const SHARED_SIZE: usize = 2000;

pub(super) struct Part<P> {
    pub problem: P,
    /// By element of the part: its number in the whole.
    pub element: Vec<u32>,
}

/// A feasible problem without a size bound.
pub(super) trait Problem: Sync {
    fn size(&self) -> usize;

    /// Some cut, in linear time.
    fn any_cut(&self) -> Solution;

    /// Improves `best` until it is settled under `cutoff`, or as far as the context allows.
    fn solve(&self, context: &Context<'_>, cutoff: u64, best: &mut Solution) -> Result<(), Stopped>;
}

/// Always returns a cut, even when stopped. Every part gets a quick look before any is searched, so that a limit
/// leaves none without a good cut.
pub(super) fn solve<P: Problem>(context: &Context<'_>, parts: &[Part<P>], cutoff: u64) -> Solution {
    let tally = Mutex::new(Tally::new(parts.len()));
    let solutions: Vec<Mutex<Solution>> = parts.iter().map(|_| Mutex::new(Solution::UNKNOWN)).collect();
    let solve_one = |context: &Context<'_>, index: usize| {
        let listener = |weight, bound| {
            let (weight, bound) = lock(&tally).update(index, weight, bound);
            (context.listener)(weight, bound);
        };
        let own_cutoff = remaining(cutoff, lock(&tally).bound_of_others(index));
        let mut best = lock(&solutions[index]);
        if !best.is_settled(own_cutoff) && context.run.budget.check().is_ok() {
            // A stop leaves `best` as good as it got, and the next check sees the stop again.
            _ = parts[index].problem.solve(&Context { listener: &listener, ..*context }, own_cutoff, &mut best);
            listener(best.weight, best.bound);
        }
    };
    let solve_all = |context: &Context<'_>, indices: &[usize]| {
        if indices.iter().map(|&index| parts[index].problem.size()).sum::<usize>() < SHARED_SIZE && !context.may_search
        {
            indices.iter().for_each(|&index| solve_one(context, index));
        } else {
            context.crew.for_each(indices.len(), |at| solve_one(context, indices[at]));
        }
    };

    let mut open: Vec<usize> = (0..parts.len()).collect();
    open.sort_by_cached_key(|&index| parts[index].problem.size());
    let largest = open.pop();
    solve_all(&context.quick(), &open);
    open.retain(|&index| !lock(&solutions[index]).is_settled(INFINITE));
    // The only hard part, as is common, is spared a second look.
    if !open.is_empty() || !context.may_search {
        solve_all(&context.quick(), largest.as_slice());
    }
    if context.may_search {
        open.extend(largest);
        solve_all(context, &open);
    }

    let mut whole = Solution { cut: Vec::new(), weight: 0, bound: 0 };
    for (part, solution) in parts.iter().zip(solutions) {
        let mut solution = solution.into_inner().unwrap_or_else(PoisonError::into_inner);
        if !solution.has_cut() {
            solution.merge(part.problem.any_cut());
        }
        whole.cut.extend(solution.cut.iter().map(|&element| part.element[element as usize]));
        whole.weight += solution.weight;
        whole.bound = whole.bound.saturating_add(solution.bound);
    }
    whole
}

/// The best weight and bound of each part, and their sums.
struct Tally {
    parts: Vec<(u64, u64)>,
    weight: u128,
    bound: u128,
}

impl Tally {
    fn new(count: usize) -> Self {
        Self { parts: vec![(INFINITE, 0); count], weight: count as u128 * u128::from(INFINITE), bound: 0 }
    }

    fn update(&mut self, index: usize, weight: u64, bound: u64) -> (u64, u64) {
        let part = &mut self.parts[index];
        self.weight -= u128::from(part.0.saturating_sub(weight));
        self.bound += u128::from(bound.saturating_sub(part.1));
        *part = (part.0.min(weight), part.1.max(bound));
        (self.weight.try_into().unwrap_or(INFINITE), self.bound.try_into().unwrap_or(INFINITE))
    }

    fn bound_of_others(&self, index: usize) -> u64 {
        (self.bound - u128::from(self.parts[index].1)).try_into().unwrap_or(INFINITE)
    }
}
