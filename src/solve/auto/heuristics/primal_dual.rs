//! The primal-dual method: exact if every path is straight, and otherwise a cut of at most twice its bound.
//!
//! From the deepest lowest common ancestor up, each path takes from all its nodes as much weight as the poorest has
//! left. Invariant: no node gives more than its weight, so the amounts sum to a lower bound; and every path that has had
//! its turn holds an exhausted node.
//!
//! Garg, Vazirani and Yannakakis, "Primal-dual approximation algorithms for integral flow and multicut in trees",
//! Algorithmica 18 (1997).

use std::collections::BTreeSet;

use crate::solve::auto::context::Context;
use crate::solve::auto::model::{Chains, NodeId, Path, Solution, Tree};
use crate::solve::budget::{Budget, Stopped};
use crate::solve::collections::RangeMinimum;
use crate::solve::stats::Method;

pub fn cut_and_bound(context: &Context<'_>, tree: &Tree) -> Result<Solution<NodeId>, Stopped> {
    let _span = context.stats.call(Method::PrimalDual);
    let mut tree = tree.clone();
    let packing = pack(context.budget, &mut tree)?;
    if tree.has_only_straight_paths() {
        let found = packing.cut_of_straight_paths(&tree);
        debug_assert_eq!(found.weight, packing.total);
        return Ok(Solution { bound: packing.total, ..found });
    }
    let exhausted: Vec<NodeId> = packing.steps.iter().map(|step| NodeId(step.exhausted)).collect();
    Ok(Solution { bound: packing.total, ..improve(context, &tree, &exhausted)? })
}

/// Turns a cut into one that is no heavier: each path keeps one arm that the cut meets, and those straight paths are
/// solved exactly.
pub fn improve(context: &Context<'_>, tree: &Tree, cut: &[NodeId]) -> Result<Solution<NodeId>, Stopped> {
    let _span = context.stats.resume(Method::PrimalDual);
    let mut best = Solution::feasible(cut.to_vec(), &tree.weights);
    let mut arms = tree.clone();
    for round in 0..context.params.primal_dual_rounds {
        choose_arms(context.budget, tree, &best.cut, &mut arms.paths)?;
        let next = pack(context.budget, &mut arms)?.cut_of_straight_paths(&arms);
        if next.weight >= best.weight && round > 0 {
            break;
        }
        best = next;
    }
    Ok(best)
}

/// Where the cut meets both arms of a path, prefers the one whose node meets more paths: the other node may then go.
fn choose_arms(budget: &Budget<'_>, tree: &Tree, cut: &[NodeId], arms: &mut [Path]) -> Result<(), Stopped> {
    let nearest = tree.nearest_in(cut);
    let met = |path: &Path| [path.left, path.right].map(|end| Some(nearest[end as usize]).filter(|&v| v > path.stop));
    let mut load = vec![0u32; tree.len()];
    for path in &tree.paths {
        for node in met(path).into_iter().flatten() {
            load[node as usize] += 1;
        }
    }
    for (step, (arm, path)) in arms.iter_mut().zip(&tree.paths).enumerate() {
        budget.check_at(step)?;
        let [left, right] = met(path).map(|node| node.map(|node| load[node as usize]));
        *arm = Path::straight(if left >= right { path.left } else { path.right }, path.stop);
    }
    Ok(())
}

struct Packing {
    total: u64,
    steps: Vec<Step>,
}

/// A path that met no exhausted node, with the highest node that it exhausted.
struct Step {
    path: Path,
    exhausted: u32,
}

fn pack(budget: &Budget<'_>, tree: &mut Tree) -> Result<Packing, Stopped> {
    tree.sort_paths(budget, |path| path.lca)?;
    let chains = Chains::new(tree);
    let mut left_over = RangeMinimum::new(&tree.weights);
    let mut is_recorded = vec![false; tree.len()];
    let mut packing = Packing { total: 0, steps: Vec::new() };
    let mut pacer = budget.pacer();
    for &path in tree.paths.iter().rev() {
        pacer.spend(64)?;
        let ranges = || chains.ranges(path.left, path.stop).chain(chains.ranges(path.right, path.lca));
        let (amount, node) = ranges().map(|range| left_over.minimum(range)).min().unwrap_or_default();
        if amount > 0 {
            for range in ranges() {
                left_over.subtract(range, amount);
            }
            packing.total += amount as u64;
        }
        if !std::mem::replace(&mut is_recorded[node as usize], true) {
            packing.steps.push(Step { path, exhausted: node });
        }
    }
    Ok(packing)
}

impl Packing {
    /// Latest first, takes the node of each step whose path is still whole. No path that took weight is then met
    /// twice, so the cut weighs exactly the total.
    fn cut_of_straight_paths(&self, tree: &Tree) -> Solution<NodeId> {
        let chains = Chains::new(tree);
        let mut cut = BTreeSet::new();
        for &Step { path, exhausted } in self.steps.iter().rev() {
            if chains.ranges(path.left, path.stop).all(|range| cut.range(range).next().is_none()) {
                cut.insert(exhausted as usize);
            }
        }
        Solution::feasible(cut.into_iter().map(|node| NodeId(node as u32)).collect(), &tree.weights)
    }
}
