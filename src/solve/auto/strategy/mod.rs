//! The only code that chooses a method.
//!
//! | File | Decides |
//! |---|---|
//! | [`unbounded`] | the method for a problem without a size bound: the main decision tree |
//! | [`size_bound`] | the method under a size bound |
//! | [`free`] | whether that problem is first solved without its size bound |
//! | [`priced`] | the method for each of its components under a price on size |
//! | [`groups`] | the method for a problem with classes, groups or Steiner sets |
//! | [`components`] | the order in which components get their time |
//! | [`frontier`] | the order of the size bounds of a frontier |
//!
//! Methods that pose subproblems get them solved through a trait or a closure that is implemented here.

mod components;
mod effort;
mod free;
mod frontier;
mod groups;
mod kernel;
mod priced;
mod size_bound;
mod unbounded;

use super::context::Context;
use super::model::{GroupTree, Incumbent, Multiplier, NodeId, Reporter, Solution, Tree};
use crate::instance::Instance;
use crate::solve::budget::Stopped;
use groups::GroupSolver;
use unbounded::Strategy;

/// The model of an instance. Its nodes are the same in either form.
enum Model<'a> {
    Pairs(Tree),
    Groups(GroupTree<'a>),
}

impl<'a> Model<'a> {
    fn new(context: &Context<'_>, instance: &'a Instance) -> Result<Self, Stopped> {
        match instance.groups().len() {
            0 => Tree::of_instance(context.budget, instance).map(Self::Pairs),
            _ => GroupTree::new(context.budget, instance).map(Self::Groups),
        }
    }
}

pub fn solve_instance(
    context: &Context<'_>,
    instance: &Instance,
    max_size: Option<usize>,
    incumbent: &mut Incumbent<'_, NodeId>,
) -> Result<(), Stopped> {
    let strategy = Strategy::exact(context);
    match (Model::new(context, instance)?, max_size) {
        (Model::Pairs(tree), None) => strategy.solve_tree(tree, incumbent),
        (Model::Pairs(tree), Some(max_size)) => size_bound::solve_bounded_tree(strategy, tree, max_size, incumbent),
        (Model::Groups(problem), None) => groups::solve_groups(strategy, &problem, incumbent),
        (Model::Groups(problem), Some(_)) => {
            GroupSolver::new(strategy, &problem, &groups::finite_weights(&problem)).solve_within(max_size, incumbent)
        }
    }
}

/// Calls `emit` with falling size bounds, up to `cap`, and their solutions, until one is infeasible.
pub fn solve_frontier(
    context: &Context<'_>,
    instance: &Instance,
    cap: Option<usize>,
    reporter: Reporter<'_, NodeId>,
    emit: &mut frontier::Emit<'_>,
) -> Result<(), Stopped> {
    let strategy = Strategy::exact(context);
    match Model::new(context, instance)? {
        Model::Pairs(tree) => frontier::frontier_of_pairs(strategy, tree, cap, &reporter, emit),
        Model::Groups(problem) => frontier::frontier_of_groups(strategy, &problem, cap, reporter, emit),
    }
}

/// A small cut, and a lower bound on the size of any, as far as they come without a search. Its weight is its size.
pub fn small_cut(context: &Context<'_>, instance: &Instance) -> Result<Solution<NodeId>, Stopped> {
    let strategy = Strategy::exact(context);
    match Model::new(context, instance)? {
        Model::Pairs(tree) => priced::cheap_cut(strategy, tree, Multiplier::SIZE),
        Model::Groups(problem) => groups::cheap_group_cut(strategy, &problem, Multiplier::SIZE),
    }
}
