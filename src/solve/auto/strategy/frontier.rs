//! Solves one instance under every size bound that matters, from the size of a lightest cut downwards.

use super::groups::{GroupSolver, finite_weights, small_group_cut, solve_groups};
use super::size_bound::{BoundedSolver, small_cut};
use super::unbounded::Strategy;
use crate::instance::INFINITE;
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{GroupTree, Incumbent, NodeId, Postsolve, Reporter, Solution, Tree};
use crate::solve::auto::presolve::{Rules, TreePresolve};
use crate::solve::budget::Stopped;

/// Takes falling size bounds and their solutions, until one is infeasible.
pub type Emit<'a> = dyn FnMut(usize, Solution<NodeId>) + 'a;

/// Emits the bounds up to `cap`. `reporter` hears of the lightest cut.
pub fn frontier_of_pairs(
    strategy: Strategy<'_>,
    tree: Tree,
    cap: Option<usize>,
    reporter: &Reporter<'_, NodeId>,
    emit: &mut Emit<'_>,
) -> Result<(), Stopped> {
    let context = strategy.context;
    let _memory = tree.reserve(context.budget)?;
    let Some(mut presolve) = TreePresolve::start(context, tree, Rules::KeepingSize)? else {
        emit(0, Solution::INFEASIBLE);
        return Ok(());
    };
    presolve.reduce()?;
    let TreePresolve { tree, postsolve, .. } = presolve;
    let smallest = small_cut(strategy, tree.clone())?;
    let mut lightest = Incumbent::new(Solution::UNKNOWN, INFINITE, reporter.through(&postsolve));
    let mut solver = BoundedSolver::new(strategy, &tree);
    // The descent sees a stop again.
    _ = strategy.solve_tree(tree.clone(), &mut lightest).and_then(|()| solver.prepare_lagrangian());

    let taken = postsolve.taken.len();
    let ends = Ends::new(smallest, lightest.into_solution(), &tree);
    ends.descend(
        context,
        cap.map(|cap| cap.saturating_sub(taken)),
        |max_size, incumbent| solver.solve_within(max_size, incumbent),
        &mut |max_size, solution| emit(max_size + taken, postsolve.postsolve(solution)),
    );
    Ok(())
}

/// The same for a problem with groups.
pub fn frontier_of_groups(
    strategy: Strategy<'_>,
    problem: &GroupTree<'_>,
    cap: Option<usize>,
    reporter: Reporter<'_, NodeId>,
    emit: &mut Emit<'_>,
) -> Result<(), Stopped> {
    let smallest = small_group_cut(strategy, problem)?;
    if !smallest.has_cut() {
        emit(0, Solution::INFEASIBLE);
        return Ok(());
    }
    let mut lightest = Incumbent::new(Solution::UNKNOWN, INFINITE, reporter);
    // The descent sees a stop again.
    _ = solve_groups(strategy, problem, &mut lightest);
    let finite = finite_weights(problem);
    let mut solver = GroupSolver::new(strategy, problem, &finite);
    let ends = Ends::new(smallest, lightest.into_solution(), &problem.tree);
    ends.descend(strategy.context, cap, |max_size, incumbent| solver.solve_within(Some(max_size), incumbent), emit);
    Ok(())
}

/// What is known of the two ends of a frontier.
struct Ends {
    lightest: Solution<NodeId>,
    /// A small cut, at its true weight.
    small: Solution<NodeId>,
    /// No cut has fewer elements.
    least_size: u64,
}

impl Ends {
    /// The weight of `smallest` is its size.
    fn new(smallest: Solution<NodeId>, mut lightest: Solution<NodeId>, tree: &Tree) -> Self {
        let small = Solution::feasible(smallest.cut, &tree.weights);
        lightest.merge(small.clone());
        Self { lightest, small, least_size: smallest.bound }
    }

    /// Once the solve is stopped, the bounds that are left get what is known without more work.
    fn descend(
        self,
        context: &Context<'_>,
        cap: Option<usize>,
        mut solve_within: impl FnMut(usize, &mut Incumbent<'_, NodeId>) -> Result<(), Stopped>,
        emit: &mut Emit<'_>,
    ) {
        let mut best = self.lightest;
        for max_size in (0..=cap.unwrap_or(usize::MAX).min(best.cut.len())).rev() {
            if best.cut.len() > max_size {
                // What bounds the weight of larger cuts bounds that of smaller ones.
                best = Solution::at_least(if (max_size as u64) < self.least_size { INFINITE } else { best.bound });
            }
            if self.small.cut.len() <= max_size {
                best.merge(self.small.clone());
            }
            if !best.is_proven(INFINITE) && context.budget.check().is_ok() {
                let mut incumbent = Incumbent::new(best, INFINITE, Reporter::silent());
                _ = solve_within(max_size, &mut incumbent);
                best = incumbent.into_solution();
            }
            emit(max_size, best.clone());
            if !best.has_cut() || context.budget.check().is_err() && best.weight == self.small.weight {
                break;
            }
        }
    }
}
