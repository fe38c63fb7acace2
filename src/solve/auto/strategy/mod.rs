//! The only code that chooses a method.
//!
//! | File | Decides |
//! |---|---|
//! | [`unbounded`] | the method for a problem without a size bound: the main decision tree |
//! | [`size_bound`] | the method under a size bound |
//! | [`components`] | the order in which components get their time |
//! | [`frontier`] | the order of the size bounds of a frontier |
//!
//! Methods that pose subproblems get them solved through a trait or a closure that is implemented here.

mod components;
mod effort;
mod frontier;
mod kernel;
mod size_bound;
mod unbounded;

pub use frontier::solve_frontier;

use super::context::Context;
use super::model::{Incumbent, NodeId, Solution, Tree};
use crate::solve::budget::Stopped;
use unbounded::Strategy;

pub fn solve_instance(
    context: &Context<'_>,
    tree: Tree,
    max_size: Option<usize>,
    incumbent: &mut Incumbent<'_, NodeId>,
) -> Result<(), Stopped> {
    let strategy = Strategy::exact(context);
    match max_size {
        None => strategy.solve_tree(tree, incumbent),
        Some(max_size) => size_bound::solve_bounded_tree(strategy, tree, max_size, incumbent),
    }
}

/// A small cut, and a lower bound on the size of any, as far as they come without a search. Its weight is its size.
pub fn small_cut(context: &Context<'_>, tree: Tree) -> Result<Solution<NodeId>, Stopped> {
    size_bound::small_cut(Strategy::exact(context), tree)
}
