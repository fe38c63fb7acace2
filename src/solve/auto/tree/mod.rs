//! Methods that work on the tree itself, however long its paths, and the choice between them.

mod doubling;
mod paths;
mod presolve;
pub(super) mod primal_dual;
pub(super) mod relaxation;
mod split;
pub(super) mod states;

pub(super) use paths::{Path, Tree};
pub(super) use presolve::Presolve;
pub(super) use split::split;

use super::context::{Context, Event};
use super::parts::{self, Problem};
use super::solution::{Solution, remaining};
use super::{cover, sized};
use crate::solve::run::Stopped;

/// What presolve and splitting take for each node and path, at their peak.
const BYTES_PER_ITEM: u64 = 48;

/// Solves any tree problem: presolves it, then solves its parts.
pub(super) fn solve(
    context: &Context<'_>,
    tree: Tree,
    max_size: Option<usize>,
    cutoff: u64,
) -> Result<Solution, Stopped> {
    let memory = context.run.reserve(BYTES_PER_ITEM * tree.size() as u64)?;
    trace!(context, "presolve {} nodes {} paths", tree.len(), tree.paths.len());
    let Some((tree, origin)) = Presolve::new(context.run, tree, max_size.is_some()).reduce()? else {
        return Ok(Solution::INFEASIBLE);
    };
    drop(memory);
    trace!(context, "presolved {} nodes {} paths, length {}", tree.len(), tree.paths.len(), tree.total_length());
    let _memory = context.run.reserve(BYTES_PER_ITEM * tree.size() as u64)?;
    let cutoff = remaining(cutoff, origin.paid);
    let solution = context.after_paying(origin.paid, |context| match max_size {
        None => Ok(parts::solve(context, &split(context.run, &tree)?, cutoff)),
        Some(max_size) => match max_size.checked_sub(origin.taken.len()) {
            Some(max_size) => Ok(sized::solve(context, &tree, max_size, cutoff)),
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

    fn solve_written_out(&self, context: &Context<'_>, cutoff: u64, best: &mut Solution) -> Result<(), Stopped> {
        let _memory = cover::reserve(context.run, self.total_length())?;
        let solution = cover::solve(context, &self.to_cover(context.run)?, cutoff.min(best.weight))?;
        best.merge(solution.lifted(0, |cut| cut.into_iter().map(|column| column + 1).collect()));
        Ok(())
    }

    fn solve_by_states(&self, context: &Context<'_>, best: &mut Solution) {
        let found = states::solve(context.run, self, None, self.state_budget(context));
        if self.len() > 100 {
            trace!(context, "states {} on {} nodes {} paths", found.is_ok(), self.len(), self.paths.len());
        }
        if let Some(point) = found.ok().and_then(|points| points.into_iter().min_by_key(|point| point.weight)) {
            context.note(Event::States);
            best.merge(Solution::optimal(point.cut, &self.weights));
        }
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
        if !self.paths.iter().any(|path| path.is_bent()) {
            context.note(Event::Sweep);
            best.merge(primal_dual::solve(context.run, self)?);
            return Ok(());
        }
        if !best.has_cut() {
            self.solve_by_states(context, best);
        }
        if best.is_settled(cutoff) {
            return Ok(());
        }
        if self.has_short_paths(context) {
            return self.solve_written_out(context, cutoff, best);
        }
        if let Some((smaller, bound)) = doubling::narrow(context, self)? {
            best.merge(Solution::at_least(bound));
            context.report(best);
            best.merge(solve(context, smaller, None, cutoff.min(best.weight))?);
            return Ok(());
        }
        if context.is_relaxed {
            return self.solve_written_out(context, cutoff, best);
        }
        best.merge(primal_dual::solve(context.run, self)?);
        context.report(best);
        if context.may_search && !best.is_settled(cutoff) {
            relaxation::solve(context, self, None, cutoff, best)?;
        }
        Ok(())
    }
}
