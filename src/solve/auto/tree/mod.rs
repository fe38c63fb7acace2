//! Methods that work on the tree itself, however long its paths, and the choice between them.

mod doubling;
mod paths;
mod presolve;
pub(super) mod primal_dual;
pub(super) mod relaxation;
mod split;
pub(super) mod states;
#[cfg(test)]
mod tests;

pub(super) use paths::{Path, Tree};
pub(super) use presolve::Presolve;
pub(super) use split::split;

use super::context::{Context, Event};
use super::cover::{self, Reduced};
use super::parts::{self, Problem};
use super::sized;
use super::solution::{Solution, remaining};
use crate::solve::budget::{Reservation, Stopped};
use crate::solve::run::Run;

/// What presolve and splitting take for each node and path, at their peak.
const BYTES_PER_ITEM: u64 = 48;

/// From this many nodes and paths on, a step may take long enough for a limit to end it, so a rough cut comes first.
const LARGE: usize = 100_000;

pub(super) fn reserve<'a>(run: &'a Run<'a>, tree: &Tree) -> Result<Reservation<'a>, Stopped> {
    run.budget.reserve(BYTES_PER_ITEM * tree.size() as u64)
}

/// Solves any tree problem: presolves it, then solves its parts.
pub(super) fn solve(
    context: &Context<'_>,
    tree: Tree,
    max_size: Option<usize>,
    cutoff: u64,
) -> Result<Solution, Stopped> {
    let memory = reserve(context.run, &tree)?;
    let mut presolve = Presolve::new(context.run, tree, max_size.is_some());
    if !presolve.tidy()? {
        return Ok(Solution::INFEASIBLE);
    }
    let is_large = max_size.is_none() && presolve.tree.size() > LARGE;
    let mut best = if is_large { presolve.origin.lift(presolve.tree.any_cut()) } else { Solution::UNKNOWN };
    context.report(&best);
    // A stop leaves that first cut.
    let rest = presolve.reduce().and_then(|()| {
        drop(memory);
        solve_presolved(context, &presolve, max_size, cutoff)
    });
    best.merge(rest.unwrap_or(Solution::at_least(presolve.origin.paid)));
    Ok(best)
}

fn solve_presolved(
    context: &Context<'_>,
    presolve: &Presolve<'_>,
    max_size: Option<usize>,
    cutoff: u64,
) -> Result<Solution, Stopped> {
    let Presolve { tree, origin, .. } = presolve;
    let _memory = reserve(context.run, tree)?;
    let cutoff = remaining(cutoff, origin.paid);
    let solution = context.after_paying(origin.paid, |context| match max_size {
        None => Ok(parts::solve(context, &split(context.run, tree)?, cutoff)),
        Some(max_size) => match max_size.checked_sub(origin.taken.len()) {
            Some(max_size) => Ok(sized::solve(context, tree, max_size, cutoff)),
            None => Ok(Solution::INFEASIBLE),
        },
    })?;
    Ok(origin.lift(solution))
}

impl Tree {
    pub(super) fn has_short_paths(&self, context: &Context<'_>) -> bool {
        self.total_length() <= context.tuning.short_paths.saturating_mul(self.size() as u64)
    }

    pub(super) fn state_budget(&self, context: &Context<'_>) -> u64 {
        context.tuning.state_work.saturating_mul(self.size() as u64)
    }

    /// Reduces the written-out problem. What is left goes to the program over states unless it is narrow, and only
    /// if that fails to a search.
    fn solve_written_out(
        &self,
        context: &Context<'_>,
        cutoff: u64,
        mut may_try_states: bool,
        best: &mut Solution,
    ) -> Result<(), Stopped> {
        /// So many table entries take as long as the program over states needs for a node when all goes well.
        const CHEAP_ENTRIES: usize = 100;
        let _memory = cover::reserve(context.run, self.total_length())?;
        let reduced = Reduced::new(context.run, &self.to_cover(context.run)?)?;
        // In a star every leaf is a child of one node, and there is no structure for states to use.
        may_try_states &= self.parent.iter().any(|&parent| parent != 0);
        may_try_states &= match reduced.largest() {
            Some(kernel) if may_try_states => {
                kernel.plan(context)?.is_none_or(|plan| plan.entries() > CHEAP_ENTRIES * self.size())
            }
            _ => false,
        };
        if !may_try_states || !self.solve_by_states(context, best) {
            let solution = reduced.solve(context, cutoff.min(best.weight));
            best.merge(solution.lifted(0, |cut| cut.into_iter().map(|column| column + 1).collect()));
        }
        Ok(())
    }

    /// If one minimum cut decides a good share of the nodes, goes on with the rest and returns `true`.
    pub(super) fn solve_by_doubling(
        &self,
        context: &Context<'_>,
        cutoff: u64,
        best: &mut Solution,
    ) -> Result<bool, Stopped> {
        let Some((smaller, bound)) = doubling::narrow(context, self)? else { return Ok(false) };
        best.merge(Solution::at_least(bound));
        context.report(best);
        let Some(smaller) = smaller else { return Ok(false) };
        best.merge(solve(context, smaller, None, cutoff.min(best.weight))?);
        Ok(true)
    }

    fn solve_by_states(&self, context: &Context<'_>, best: &mut Solution) -> bool {
        if self.size() > LARGE {
            best.merge(primal_dual::solve(context.run, self).unwrap_or(Solution::UNKNOWN));
            context.report(best);
        }
        let found = states::solve(context.run, self, None, self.state_budget(context));
        let Some(point) = found.ok().and_then(|points| points.into_iter().min_by_key(|point| point.weight)) else {
            return false;
        };
        context.note(Event::States);
        best.merge(Solution::optimal(point.cut, &self.weights));
        true
    }
}

/// A presolved tree that does not split.
impl Problem for Tree {
    fn size(&self) -> usize {
        self.size()
    }

    fn any_cut(&self) -> Solution {
        let mut is_cut = vec![false; self.len()];
        for path in &self.paths {
            let ends = [path.left, if path.is_bent() { path.right } else { path.left }].map(|end| end as usize);
            if !is_cut[ends[0]] && !is_cut[ends[1]] {
                is_cut[ends[usize::from(self.weights[ends[1]] < self.weights[ends[0]])]] = true;
            }
        }
        Solution::feasible((0..self.len() as u32).filter(|&node| is_cut[node as usize]).collect(), &self.weights)
    }

    fn solve(&self, context: &Context<'_>, cutoff: u64, best: &mut Solution) -> Result<(), Stopped> {
        /// Up to this many entries for each node, reducing the written-out problem is the cheaper first try.
        const SPARSE: u64 = 12;
        if !self.paths.iter().any(|path| path.is_bent()) {
            context.note(Event::Sweep);
            best.merge(primal_dual::solve(context.run, self)?);
            return Ok(());
        }
        let (is_first_look, is_short) = (!best.has_cut(), self.has_short_paths(context));
        if is_short && self.total_length() <= SPARSE * self.len() as u64 {
            return self.solve_written_out(context, cutoff, is_first_look, best);
        }
        if !is_short && self.solve_by_doubling(context, cutoff, best)? {
            return Ok(());
        }
        if is_first_look && self.solve_by_states(context, best) {
            return Ok(());
        } else if is_short || context.is_relaxed {
            return self.solve_written_out(context, cutoff, false, best);
        }
        best.merge(primal_dual::solve(context.run, self)?);
        context.report(best);
        if context.may_search && !best.is_settled(cutoff) {
            relaxation::solve(context, self, None, cutoff, best)?;
        }
        Ok(())
    }
}
