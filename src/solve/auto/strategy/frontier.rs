//! Solves one instance under every size bound that matters, from the size of a lightest cut downwards.

use super::size_bound::{BoundedSolver, small_cut};
use super::unbounded::Strategy;
use crate::instance::INFINITE;
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{Incumbent, NodeId, Postsolve, Reporter, Solution, Tree};
use crate::solve::auto::presolve::{Rules, TreePresolve};
use crate::solve::budget::Stopped;

/// Calls `emit` with falling size bounds, up to `cap`, and their solutions, until one is infeasible. Once the solve is
/// stopped, the bounds that are left get what is known without more work. `reporter` hears of the lightest cut.
pub fn solve_frontier(
    context: &Context<'_>,
    tree: Tree,
    cap: Option<usize>,
    reporter: &Reporter<'_, NodeId>,
    mut emit: impl FnMut(usize, Solution<NodeId>),
) -> Result<(), Stopped> {
    let strategy = Strategy::exact(context);
    let _memory = tree.reserve(context.budget)?;
    let Some(mut presolve) = TreePresolve::start(context, tree, Rules::KeepingSize)? else {
        emit(0, Solution::INFEASIBLE);
        return Ok(());
    };
    presolve.reduce()?;
    let TreePresolve { tree, postsolve, .. } = presolve;

    let smallest = small_cut(strategy, tree.clone())?;
    let fallback = Solution::feasible(smallest.cut, &tree.weights);
    let mut lightest = Incumbent::new(Solution::UNKNOWN, INFINITE, reporter.through(&postsolve));
    let mut solver = BoundedSolver::new(strategy, &tree);
    // The checks below see a stop again.
    _ = strategy.solve_tree(tree.clone(), &mut lightest).and_then(|()| solver.prepare_lagrangian());
    let mut best = lightest.into_solution();
    best.merge(fallback.clone());

    let taken = postsolve.taken.len();
    let largest = cap.map_or(usize::MAX, |cap| cap.saturating_sub(taken)).min(best.cut.len());
    for max_size in (0..=largest).rev() {
        if best.cut.len() > max_size {
            // What bounds the weight of larger cuts bounds that of smaller ones.
            best = Solution::at_least(if (max_size as u64) < smallest.bound { INFINITE } else { best.bound });
        }
        if fallback.cut.len() <= max_size {
            best.merge(fallback.clone());
        }
        if !best.is_proven(INFINITE) && context.budget.check().is_ok() {
            let mut incumbent = Incumbent::new(best, INFINITE, Reporter::silent());
            _ = solver.solve_within(max_size, &mut incumbent);
            best = incumbent.into_solution();
        }
        emit(max_size + taken, postsolve.postsolve(best.clone()));
        if !best.has_cut() || context.budget.check().is_err() && best.weight == fallback.weight {
            break;
        }
    }
    Ok(())
}
