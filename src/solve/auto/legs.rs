//! Branches on which legs stay whole, for a tree that has a few more legs than the size bound.
//!
//! A *leg* is a longest chain of nodes without a fork. Of any `k + 1` legs, a cut of at most `k` nodes leaves one whole.
//! Invariant: every such cut lies in just one branch, that of the first of these legs that it leaves whole. With `l`
//! legs the branching ends in at most `l` choose `k` problems, none with more than `k` legs.
//!
//! A linear program is weak here, since it can cut most of every leg. A whole leg makes the paths through it straight,
//! and presolve often settles the rest. The branching is our own.

use std::ops::Range;

use super::context::Context;
use super::model::{Incumbent, NodeId, Path, Tree};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::stats::Method;

/// Solves a branch exactly, under the same size bound.
pub type BranchSolver<'a> = dyn Fn(Tree, &mut Incumbent<'_, NodeId>) -> Result<(), Stopped> + 'a;

/// In preorder each leg is a range of nodes, from its top down.
pub fn legs(tree: &Tree) -> Vec<Range<usize>> {
    let mut children = vec![0u32; tree.len()];
    for &parent in &tree.parent[1..] {
        children[parent as usize] += 1;
    }
    let mut legs: Vec<Range<usize>> = Vec::new();
    for (node, &parent) in tree.parent.iter().enumerate().skip(1) {
        match legs.last_mut() {
            Some(leg) if parent != 0 && children[parent as usize] == 1 => leg.end += 1,
            _ => legs.push(node..node + 1),
        }
    }
    legs
}

/// The most problems that the branching can end in. It saturates.
pub fn branch_count(legs: usize, max_size: usize) -> u64 {
    let mut count = 1u64;
    for whole in 0..legs.saturating_sub(max_size).min(max_size) as u64 {
        let Some(product) = count.checked_mul(legs as u64 - whole) else { return u64::MAX };
        count = product / (whole + 1);
    }
    count
}

/// Proves the incumbent. The tree must have more than `max_size` legs.
pub fn branch(
    context: &Context<'_>,
    tree: &Tree,
    max_size: usize,
    incumbent: &mut Incumbent<'_, NodeId>,
    solver: &BranchSolver<'_>,
) -> Result<(), Stopped> {
    let _span = context.stats.call(Method::LegBranching);
    let (mut rest, mut bound) = (tree.clone(), INFINITE);
    for leg in legs(tree).drain(..=max_size) {
        let mut branch = rest.clone();
        branch.weights[leg.clone()].fill(INFINITE);
        let (own_bound, ending) = incumbent.improve_within(|incumbent| solver(branch, incumbent));
        bound = bound.min(own_bound);
        ending?;
        rest.paths.push(Path::straight(leg.end as u32 - 1, tree.parent[leg.start]));
    }
    incumbent.raise_bound(bound.min(incumbent.solution().weight));
    Ok(())
}
