//! The primal-dual sweep of Garg, Vazirani and Yannakakis: exact if every path is straight, otherwise a cut of at most
//! twice its bound.
//!
//! From the deepest fork up, each path takes from all its nodes as much weight as the poorest has left. The amounts
//! sum to a lower bound, and every path ends up with an exhausted node.

use crate::solve::collections::RangeMinimum;

use super::super::solution::Solution;
use super::paths::{Chains, Path, Tree};
use crate::solve::budget::Stopped;
use crate::solve::run::Run;

/// How often the halves are chosen anew.
const MAX_ROUNDS: usize = 4;

pub fn solve(run: &Run<'_>, tree: &Tree) -> Result<Solution, Stopped> {
    let mut tree = tree.clone();
    let packing = pack(run, &mut tree)?;
    if !tree.paths.iter().any(|path| path.is_bent()) {
        return Ok(Solution { bound: packing.total, ..packing.cut_of_straight_paths(&tree) });
    }
    let exhausted: Vec<u32> = packing.steps.iter().map(|&(_, node)| node).collect();
    Ok(Solution { bound: packing.total, ..improve(run, &tree, &exhausted)? })
}

/// Turns a cut into one that is no heavier: each path keeps one half that the cut meets, and those straight paths
/// are solved exactly.
pub fn improve(run: &Run<'_>, tree: &Tree, cut: &[u32]) -> Result<Solution, Stopped> {
    let mut best = Solution::feasible(cut.to_vec(), &tree.weights);
    let mut halves = tree.clone();
    for round in 0..MAX_ROUNDS {
        // Where both halves are met, prefer the one whose node meets more paths: the other node may then go.
        let nearest = tree.nearest_in(&best.cut);
        let mut load = vec![0u32; tree.len()];
        let met =
            |path: &Path| [path.left, path.right].map(|end| Some(nearest[end as usize]).filter(|&v| v > path.stop));
        tree.paths.iter().flat_map(met).flatten().for_each(|node| load[node as usize] += 1);
        for (step, (half, path)) in halves.paths.iter_mut().zip(&tree.paths).enumerate() {
            run.budget.check_at(step)?;
            let [left, right] = met(path).map(|node| node.map(|node| load[node as usize]));
            *half = Path::straight(if left >= right { path.left } else { path.right }, path.stop);
        }
        let next = pack(run, &mut halves)?.cut_of_straight_paths(&halves);
        if next.weight >= best.weight && round > 0 {
            break;
        }
        best = next;
    }
    Ok(best)
}

struct Packing {
    total: u64,
    /// Each path that met no exhausted node, with the highest node that it exhausted.
    steps: Vec<(Path, u32)>,
}

fn pack(run: &Run<'_>, tree: &mut Tree) -> Result<Packing, Stopped> {
    tree.sort_paths(run, |path| path.fork)?;
    let chains = Chains::new(tree);
    let mut left_over = RangeMinimum::new(&tree.weights);
    let mut is_recorded = vec![false; tree.len()];
    let mut packing = Packing { total: 0, steps: Vec::new() };
    let mut pacer = run.budget.pacer();
    for &path in tree.paths.iter().rev() {
        pacer.spend(64)?;
        let ranges = || chains.ranges(path.left, path.stop).chain(chains.ranges(path.right, path.fork));
        let (amount, node) = ranges().map(|range| left_over.minimum(range)).min().unwrap_or_default();
        if amount > 0 {
            ranges().for_each(|range| left_over.subtract(range, amount));
            packing.total += amount as u64;
        }
        if !std::mem::replace(&mut is_recorded[node as usize], true) {
            packing.steps.push((path, node));
        }
    }
    Ok(packing)
}

impl Packing {
    /// Latest first, takes the node of each step whose path is still whole. No path that took weight is then met
    /// twice, so the cut weighs exactly the total.
    fn cut_of_straight_paths(&self, tree: &Tree) -> Solution {
        let chains = Chains::new(tree);
        let mut cut = std::collections::BTreeSet::new();
        for &(path, node) in self.steps.iter().rev() {
            if chains.ranges(path.left, path.stop).all(|range| cut.range(range).next().is_none()) {
                cut.insert(node as usize);
            }
        }
        Solution::feasible(cut.into_iter().map(|node| node as u32).collect(), &tree.weights)
    }
}
