//! Solves one instance under every size bound that matters, from the size of a lightest cut downwards.

use super::context::Context;
use super::sized::{self, Bounded};
use super::solution::Solution;
use super::tree::{self, Presolve, Tree};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;

/// Calls `emit` with falling size bounds and their solutions, until one is infeasible. Once the run is stopped, the
/// bounds that are left get what is known without more work.
pub(super) fn sweep(context: &Context<'_>, mut emit: impl FnMut(usize, Solution)) -> Result<(), Stopped> {
    let run = context.run;
    let whole = Tree::of_instance(run)?;
    let _memory = tree::reserve(run, &whole)?;
    let mut presolve = Presolve::new(run, whole, true);
    if !presolve.tidy()? {
        emit(0, Solution::INFEASIBLE);
        return Ok(());
    }
    presolve.reduce()?;
    let Presolve { tree, origin, .. } = presolve;
    let silent = context.silent();
    let smallest = sized::smallest_cut(&silent, tree.clone())?;
    let fallback = Solution::feasible(smallest.cut, &tree.weights);
    let mut best = context.after_paying(origin.paid, |context| tree::solve(context, tree.clone(), None, INFINITE))?;
    best.merge(fallback.clone());
    let mut solver = Bounded::new(&silent, &tree, true);
    let top =
        run.max_size.map_or(usize::MAX, |max_size| max_size.saturating_sub(origin.taken.len())).min(best.cut.len());
    for max_size in (0..=top).rev() {
        if best.cut.len() > max_size {
            // What bounds the weight of larger cuts bounds that of smaller ones.
            best = Solution::at_least(if (max_size as u64) < smallest.bound { INFINITE } else { best.bound });
        }
        if fallback.cut.len() <= max_size {
            best.merge(fallback.clone());
        }
        if let (Ok(solver), false, Ok(())) = (&mut solver, best.is_settled(INFINITE), run.budget.check()) {
            // A stop leaves `best` as good as it got.
            _ = solver.improve(&silent, max_size, INFINITE, &mut best);
        }
        emit(max_size + origin.taken.len(), origin.lift(best.clone()));
        if best.bound == INFINITE || !best.has_cut() || run.budget.check().is_err() && best.weight == fallback.weight {
            break;
        }
    }
    Ok(())
}
