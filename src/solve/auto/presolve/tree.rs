//! Shrinks a tree problem in rounds of near-linear time.
//!
//! Invariant: the optimum of `tree` plus the postsolve's offset is the optimum of the first tree, and under
//! [`Rules::KeepingSize`] that holds for every size bound. Between rounds, every node is finite and lies on a path.
//!
//! These are the row and column dominance rules of set cover, done without writing a path out. For unit weights see Guo
//! and Niedermeier, "Fixed-parameter tractability and data reduction for multicut in trees", Networks 46 (2005).
//! In the examples a path is the set of its nodes, and `a=3` is a node of weight 3.

use super::rules::Rules;
use crate::instance::INFINITE;
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{NodeId, Path, PostsolveMap, Problem, Tree};
use crate::solve::budget::{Budget, Stopped};
use crate::solve::collections::{DisjointSets, Fenwick};
use crate::solve::stats::{Method, Size, count_work};

pub struct TreePresolve<'a> {
    context: &'a Context<'a>,
    budget: &'a Budget<'a>,
    rules: Rules,
    pub tree: Tree,
    pub postsolve: PostsolveMap<NodeId>,
}

impl<'a> TreePresolve<'a> {
    /// Cuts what is forced and contracts what cannot be cut. `None` if some path cannot be cut.
    pub fn start(context: &'a Context<'a>, tree: Tree, rules: Rules) -> Result<Option<Self>, Stopped> {
        let _span = context.stats.call(Method::TreePresolve);
        let postsolve = PostsolveMap::identity(tree.len());
        let mut presolve = Self { context, budget: context.budget, rules, tree, postsolve };
        presolve.take_forced()?;
        Ok(presolve.contract()?.then_some(presolve))
    }

    /// Applies all rules, in rounds, until they remove little. No rule makes a path uncuttable.
    pub fn reduce(&mut self) -> Result<(), Stopped> {
        let _span = self.context.stats.resume(Method::TreePresolve);
        let mut before = usize::MAX;
        while !self.tree.paths.is_empty()
            && before - self.tree.size() > self.tree.size() / self.context.params.presolve_gain
        {
            before = self.tree.size();
            count_work(40 * before);
            self.drop_paths_that_hold_a_straight_one()?;
            self.drop_paths_that_hold_a_bent_one()?;
            self.forbid_nodes_with_a_lighter_ancestor()?;
            self.forbid_nodes_with_lighter_descendants()?;
            let is_feasible = self.contract()?;
            debug_assert!(is_feasible, "a dominated node was the last of its path");
            if self.take_forced()? {
                self.contract()?;
            }
        }
        debug_assert!(!self.tree.weights[1..].contains(&INFINITE));
        self.context.stats.set_size(Size::ElementsAfterPresolve, self.tree.len() - 1);
        self.context.stats.set_size(Size::PairsAfterPresolve, self.tree.paths.len());
        Ok(())
    }

    /// Cuts the nodes that are a whole path, and those of weight 0 that meet one. Says whether there were any.
    ///
    /// With the paths `{a}` and `{a, b}`, every cut holds `a`. So `a` is taken, and both paths go.
    fn take_forced(&mut self) -> Result<bool, Stopped> {
        let Tree { parent, weights, paths } = &self.tree;
        let mut is_forced = vec![false; parent.len()];
        for (step, path) in paths.iter().enumerate() {
            self.budget.check_at(step)?;
            let node = path.left as usize;
            is_forced[node] |= !path.is_bent() && node != path.stop as usize && parent[node] == path.stop;
            is_forced[node] &= weights[node] != INFINITE;
        }
        if self.rules == Rules::All && weights.contains(&0) {
            let free = self.tree.nearest(|node| weights[node] == 0);
            for (step, path) in paths.iter().enumerate() {
                self.budget.check_at(step)?;
                let [left, right] = [path.left, path.right].map(|end| free[end as usize]);
                if path.is_met(&free) && ![left, right].iter().any(|&v| v > path.lca && is_forced[v as usize]) {
                    is_forced[if left > path.stop { left } else { right } as usize] = true;
                }
            }
        }
        self.take(&is_forced)
    }

    /// Cuts the marked nodes and drops the paths that they meet.
    fn take(&mut self, is_taken: &[bool]) -> Result<bool, Stopped> {
        if !is_taken.contains(&true) {
            return Ok(false);
        }
        for node in (0..is_taken.len()).filter(|&node| is_taken[node]) {
            self.budget.check_at(self.postsolve.taken.len())?;
            self.postsolve.take(node, self.tree.weights[node]);
            self.tree.weights[node] = INFINITE;
        }
        let nearest = self.tree.nearest(|node| is_taken[node]);
        retain(self.budget, &mut self.tree.paths, |path| !path.is_met(&nearest)).map(|()| true)
    }

    /// Removes the nodes that cannot be cut or lie on no path. Returns `false` if that empties a path.
    pub fn contract(&mut self) -> Result<bool, Stopped> {
        count_work(20 * self.tree.size());
        let reach = reach(self.budget, &self.tree)?;
        let Tree { parent, weights, paths } = &mut self.tree;
        let mut new_node = vec![0; parent.len()];
        let mut count = 1;
        for node in 1..parent.len() {
            self.budget.check_at(node)?;
            let above = new_node[parent[node] as usize];
            let is_kept = (weights[node] != INFINITE) & (reach[node] < node as u32);
            // Written either way, to spare a branch that cannot be predicted; a dropped node is overwritten.
            (parent[count], weights[count]) = (above, weights[node]);
            self.postsolve.original[count] = self.postsolve.original[node];
            new_node[node] = if is_kept { count as u32 } else { above };
            count += usize::from(is_kept);
        }
        parent.truncate(count);
        weights.truncate(count);
        self.postsolve.original.truncate(count);
        let mut is_feasible = true;
        for (step, path) in paths.iter_mut().enumerate() {
            self.budget.check_at(step)?;
            *path = path.mapped(|node| new_node[node as usize]);
            is_feasible &= path.left != path.stop;
        }
        Ok(is_feasible)
    }

    /// Whatever meets a path meets every path that holds it.
    ///
    /// Of the paths `{a, b}` and `{a, b, c}`, the second is dropped.
    pub fn drop_paths_that_hold_a_straight_one(&mut self) -> Result<(), Stopped> {
        let Tree { parent, paths, .. } = &mut self.tree;
        // One more than the deepest stop of the straight paths that start at the node, then at or above it.
        let mut deepest = vec![0; parent.len()];
        for (step, path) in paths.iter().enumerate() {
            self.budget.check_at(step)?;
            let slot = &mut deepest[path.left as usize];
            *slot = (*slot).max(if path.is_bent() { 0 } else { path.stop + 1 });
        }
        let mut is_minimal = vec![false; parent.len()];
        for node in 1..parent.len() {
            let above = deepest[parent[node] as usize];
            is_minimal[node] = deepest[node] > above;
            deepest[node] = deepest[node].max(above);
        }
        retain(self.budget, paths, |path| match path.is_bent() {
            true => deepest[path.left as usize].max(deepest[path.right as usize]) <= path.stop,
            false => {
                deepest[path.left as usize] == path.stop + 1 && std::mem::take(&mut is_minimal[path.left as usize])
            }
        })
    }

    /// The same rule. A bent path holds another if each of its ends lies below an end of the other. So sweep the left
    /// ends in preorder, and count for each node the kept paths that start above the sweep and end above that node.
    pub fn drop_paths_that_hold_a_bent_one(&mut self) -> Result<(), Stopped> {
        self.tree.sort_paths(self.budget, |path| path.left)?;
        let end = self.tree.subtree_ends();
        let paths = &mut self.tree.paths;
        let mut pacer = self.budget.pacer();
        for same_left in paths.chunk_by_mut(|a, b| a.left == b.left) {
            pacer.spend(same_left.len())?;
            same_left.sort_unstable_by_key(|path| (path.right, path.holds_lca()));
        }
        // The low half counts paths without their lca, which any path can hold; the high half counts the others.
        let unit = |path: &Path| if path.holds_lca() { 1u64 << 32 } else { 1 };
        let mut counts = Fenwick::new(end.len());
        let mut open: Vec<Path> = Vec::new();
        retain(self.budget, paths, |path| {
            if !path.is_bent() {
                return true;
            }
            while let Some(done) = open.pop_if(|above| end[above.left as usize] <= path.left) {
                counts.add(done.right, end[done.right as usize], unit(&done).wrapping_neg());
            }
            let inside = if open.is_empty() { 0 } else { counts.at(path.right) };
            let is_minimal = (if path.holds_lca() { inside } else { inside & 0xFFFF_FFFF }) == 0;
            if is_minimal {
                counts.add(path.right, end[path.right as usize], unit(path));
                open.push(*path);
            }
            is_minimal
        })
    }

    /// A node need not be cut if all its paths go on to an ancestor that is no heavier.
    ///
    /// If `a=5` hangs below `b=3`, and every path through `a` holds `b`, then `a` becomes uncuttable.
    pub fn forbid_nodes_with_a_lighter_ancestor(&mut self) -> Result<(), Stopped> {
        let deepest_stop = self.deepest_stops()?;
        let Tree { parent, weights, .. } = &mut self.tree;
        // `lighter[..height]` holds those ancestors of a node that are no heavier than all below them. A node takes
        // one place in that list, and puts the former holder back when its subtree is done.
        let mut lighter = vec![Ancestor::default()];
        let mut undo = vec![Replacement::default()];
        for node in 1..parent.len() {
            self.budget.check_at(node)?;
            while let Some(done) = undo.pop_if(|replacement| replacement.by != parent[node]) {
                lighter[done.place] = done.former;
            }
            let (height, weight) = (undo[undo.len() - 1].place + 1, weights[node]);
            let place = lighter[..height].partition_point(|above| above.weight <= weight);
            if lighter[place - 1].node > deepest_stop[node] {
                weights[node] = INFINITE;
            }
            if place == lighter.len() {
                lighter.push(Ancestor::default());
            }
            undo.push(Replacement { by: node as u32, place, former: lighter[place] });
            lighter[place] = Ancestor { weight, node: node as u32 };
        }
        Ok(())
    }

    /// By node: the deepest stop of the paths through it.
    fn deepest_stops(&mut self) -> Result<Vec<u32>, Stopped> {
        self.tree.sort_paths(self.budget, |path| path.stop)?;
        let Tree { parent, paths, .. } = &self.tree;
        // Deepest stop first, each path marks the nodes that no earlier path has marked.
        let mut deepest_stop = vec![0; parent.len()];
        let mut unmarked = DisjointSets::new(parent.len());
        for (step, path) in paths.iter().rev().enumerate() {
            self.budget.check_at(step)?;
            for end in [path.left, path.right] {
                let mut node = unmarked.find(end);
                while node > path.stop {
                    deepest_stop[node as usize] = path.stop;
                    unmarked.join(node, parent[node as usize]);
                    node = unmarked.find(node);
                }
            }
        }
        Ok(deepest_stop)
    }

    /// A node need not be cut if descendants that together are no heavier meet all its paths.
    ///
    /// If `a=2` and `b=3` hang below `c=6`, and every path through `c` holds `a` or `b`, then `c` becomes uncuttable.
    pub fn forbid_nodes_with_lighter_descendants(&mut self) -> Result<(), Stopped> {
        let Tree { parent, weights, paths } = &mut self.tree;
        let mut below = vec![Arms { reach: u32::MAX, cost: 0 }; parent.len()];
        let mut is_fed = vec![false; parent.len()];
        for (step, path) in paths.iter().enumerate() {
            self.budget.check_at(step)?;
            for (end, stop) in [(path.left, path.stop), (path.right, path.lca)] {
                if end != stop {
                    below[end as usize] = Arms { reach: below[end as usize].reach.min(stop), cost: INFINITE };
                }
            }
        }
        for node in (1..parent.len()).rev() {
            self.budget.check_at(node)?;
            let (Arms { reach, cost }, above) = (below[node], parent[node] as usize);
            let cheapest = cost.min(weights[node]);
            if cost <= weights[node] {
                weights[node] = INFINITE;
            }
            if reach < above as u32 {
                let is_second = std::mem::replace(&mut is_fed[above], true);
                let cost = if is_second && self.rules == Rules::KeepingSize { INFINITE } else { cheapest };
                below[above].reach = below[above].reach.min(reach);
                below[above].cost = below[above].cost.saturating_add(cost);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
struct Ancestor {
    weight: u64,
    node: u32,
}

/// How to take a node out of the list of lighter ancestors again.
#[derive(Default)]
struct Replacement {
    by: u32,
    place: usize,
    former: Ancestor,
}

/// The arms that start in a subtree.
#[derive(Clone, Copy)]
struct Arms {
    /// Their highest stop.
    reach: u32,
    /// The weight of meeting them all below the subtree's top.
    cost: u64,
}

/// By node: the highest stop of the paths with an end in its subtree. The node lies on a path if that is above it.
pub fn reach(budget: &Budget<'_>, tree: &Tree) -> Result<Vec<u32>, Stopped> {
    let mut reach = vec![u32::MAX; tree.len()];
    for (step, path) in tree.paths.iter().enumerate() {
        budget.check_at(step)?;
        for end in [path.left, path.right] {
            reach[end as usize] = reach[end as usize].min(path.stop);
        }
    }
    for node in (1..tree.len()).rev() {
        let parent = tree.parent[node] as usize;
        reach[parent] = reach[parent].min(reach[node]);
    }
    Ok(reach)
}

/// [`Vec::retain`] that can be stopped.
fn retain(budget: &Budget<'_>, paths: &mut Vec<Path>, mut keep: impl FnMut(&Path) -> bool) -> Result<(), Stopped> {
    let mut count = 0;
    for step in 0..paths.len() {
        budget.check_at(step)?;
        let path = paths[step];
        paths[count] = path;
        count += usize::from(keep(&path));
    }
    paths.truncate(count);
    Ok(())
}
