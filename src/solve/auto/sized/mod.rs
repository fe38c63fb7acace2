//! Problems with a bound on the size of the cut.
//!
//! The bound ties the parts together. A price on size (a Lagrange multiplier) unties them: the cheapest cuts under a
//! price give a lower bound, and the best price is where their total size crosses the bound. A lighter cut than the
//! best one known can then cost only a little more than the cheapest, so each part lists its cuts within that slack,
//! and a knapsack over the lists closes the gap exactly.

mod front;
mod gap;
mod multiplier;
mod piece;
mod pieces;
mod tables;

pub(super) use front::{Entry, Point, Pricing, Traces};

use super::context::Context;
use super::cover;
use super::search;
use super::solution::{Solution, remaining};
use super::tree::{self, Tree, primal_dual, relaxation};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::collections::lock;
use multiplier::{Hull, Question};
use pieces::Pieces;

/// Solves a presolved tree. Returns what it has if it is stopped.
pub(super) fn solve(context: &Context<'_>, tree: &Tree, max_size: usize, cutoff: u64) -> Solution {
    let mut best = Solution::UNKNOWN;
    let solver = Bounded::new(context, tree, max_size > context.tuning.small_size);
    _ = solver.and_then(|mut solver| solver.improve(context, max_size, cutoff, &mut best));
    best
}

/// Solves one presolved tree under one size bound after another, and keeps what serves them all.
pub(super) struct Bounded<'a> {
    tree: &'a Tree,
    /// `None` once pricing is known not to pay.
    pieces: Option<Pieces<'a>>,
    hull: Hull,
    /// Quick cuts and bounds for weight alone and for size alone.
    rough: Vec<(Pricing, Solution)>,
}

impl<'a> Bounded<'a> {
    pub fn new(context: &Context<'_>, tree: &'a Tree, uses_pricing: bool) -> Result<Self, Stopped> {
        let pieces = uses_pricing.then(|| Pieces::new(context, tree)).transpose()?;
        Ok(Self { tree, pieces, hull: Hull::new(), rough: Vec::new() })
    }

    /// Improves `best` until it is settled under `cutoff`. Later calls must not have a larger `max_size`.
    pub fn improve(
        &mut self,
        context: &Context<'_>,
        max_size: usize,
        cutoff: u64,
        best: &mut Solution,
    ) -> Result<(), Stopped> {
        while self.hull.range(max_size + 1..).nth(1).is_some() {
            self.hull.pop_last();
        }
        let mut question = Question { context, max_size, cutoff, best };
        if let Some(pieces) = &self.pieces
            && question.solve(pieces, &mut self.hull)?
        {
            return Ok(());
        }
        if self.rough.is_empty() {
            self.rough.push((Pricing::WEIGHT, primal_dual::solve(context.run, self.tree)?));
            self.rough.push((Pricing::SIZE, smallest_cut(context, self.tree.clone())?));
        }
        for (pricing, rough) in &self.rough {
            question.prove(*pricing, rough.bound);
            question.offer(rough.cut.clone(), &self.tree.weights);
        }
        // If one piece is most of the problem, one search with the bound is cheaper than many without.
        self.pieces
            .take_if(|pieces| pieces.pieces.iter().any(|piece| 2 * lock(piece).part.problem.size() > self.tree.size()));
        match &mut self.pieces {
            _ if question.is_settled() => Ok(()),
            Some(pieces) => {
                pieces.may_search = true;
                question.solve(pieces, &mut self.hull).map(drop)
            }
            None => search_within(context, self.tree, max_size, cutoff, best),
        }
    }
}

/// A small cut, and a lower bound on the size of any, as far as they come without a search.
pub(super) fn smallest_cut(context: &Context<'_>, mut tree: Tree) -> Result<Solution, Stopped> {
    tree.weights.iter_mut().filter(|weight| **weight != INFINITE).for_each(|weight| *weight = 1);
    let smallest = tree::solve(&context.silent().quick(), tree, None, INFINITE)?;
    // A stop may have left it without a cut.
    if smallest.has_cut() { Ok(smallest) } else { context.run.budget.check().map(|()| smallest) }
}

/// Branch and cut with the size bound as one more row.
fn search_within(
    context: &Context<'_>,
    tree: &Tree,
    max_size: usize,
    cutoff: u64,
    best: &mut Solution,
) -> Result<(), Stopped> {
    if !context.is_relaxed && !tree.has_short_paths(context) {
        return relaxation::solve(context, tree, Some(max_size), cutoff, best);
    }
    let _memory = cover::reserve(context.run, tree.total_length())?;
    let (cover, reduction) = cover::reduce(context.run, &tree.to_cover(context.run)?, true)?;
    let mut found = Solution::INFEASIBLE;
    if let Some(max_size) = max_size.checked_sub(reduction.taken()) {
        found = Solution::UNKNOWN;
        let cutoff = remaining(cutoff.min(best.weight), reduction.paid);
        // A stop leaves `found` as good as it got.
        _ = context
            .after_paying(reduction.paid, |context| search::solve(context, &cover, Some(max_size), cutoff, &mut found));
    }
    best.merge(reduction.lift(found).lifted(0, |cut| cut.into_iter().map(|column| column + 1).collect()));
    Ok(())
}
