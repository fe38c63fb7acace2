//! Shrinks a tree problem in rounds of near-linear time, keeping its optimum.
//!
//! A round cuts what is forced, contracts what cannot or need not be cut, and drops the paths that hold another.

use super::super::solution::Origin;
use super::paths::{Path, Tree};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::collections::{DisjointSets, Fenwick};
use crate::solve::run::Run;
use crate::solve::stats::count_work;

/// Another round runs while the last one removed more than this share of the nodes and paths.
const WORTHWHILE_SHARE: usize = 16;

pub struct Presolve<'a> {
    run: &'a Run<'a>,
    /// Under a size bound a node may only give way to one other node, and a free node is not free.
    counts_size: bool,
    pub tree: Tree,
    pub origin: Origin,
}

impl<'a> Presolve<'a> {
    pub fn new(run: &'a Run<'a>, tree: Tree, counts_size: bool) -> Self {
        Self { run, counts_size, origin: Origin::identity(tree.len()), tree }
    }

    /// Cuts what is forced and contracts what cannot be cut. Returns `false` if some path cannot be cut; otherwise
    /// every node left is finite and lies on a path.
    pub fn tidy(&mut self) -> Result<bool, Stopped> {
        self.take_forced()?;
        self.contract()
    }

    /// The tree must be [tidy](Self::tidy), and it stays so. No rule makes a path uncuttable.
    pub fn reduce(&mut self) -> Result<(), Stopped> {
        let mut before = usize::MAX;
        while !self.tree.paths.is_empty() && before - self.tree.size() > self.tree.size() / WORTHWHILE_SHARE {
            before = self.tree.size();
            count_work(40 * before);
            self.drop_paths_that_hold_a_straight_one()?;
            self.drop_paths_that_hold_a_bent_one()?;
            self.forbid_nodes_with_a_lighter_ancestor()?;
            self.forbid_nodes_with_lighter_descendants()?;
            self.contract()?;
            if self.take_forced()? {
                self.contract()?;
            }
        }
        Ok(())
    }

    /// Cuts the nodes that are a whole path, and those that are free and of use. Says whether there were any.
    fn take_forced(&mut self) -> Result<bool, Stopped> {
        let Tree { parent, weights, paths } = &self.tree;
        let mut is_forced = vec![false; parent.len()];
        for (step, path) in paths.iter().enumerate() {
            self.run.budget.check_at(step)?;
            let node = path.left as usize;
            is_forced[node] |= !path.is_bent() && node != path.stop as usize && parent[node] == path.stop;
            is_forced[node] &= weights[node] != INFINITE;
        }
        if !self.counts_size && weights.contains(&0) {
            let free = self.tree.nearest(|node| weights[node] == 0);
            for (step, path) in paths.iter().enumerate() {
                self.run.budget.check_at(step)?;
                let [left, right] = [path.left, path.right].map(|end| free[end as usize]);
                if path.is_met(&free) && ![left, right].iter().any(|&v| v > path.fork && is_forced[v as usize]) {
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
            self.run.budget.check_at(self.origin.taken.len())?;
            self.origin.taken.push(self.origin.element[node]);
            self.origin.paid += std::mem::replace(&mut self.tree.weights[node], INFINITE);
        }
        let nearest = self.tree.nearest(|node| is_taken[node]);
        retain(self.run, &mut self.tree.paths, |path| !path.is_met(&nearest)).map(|()| true)
    }

    /// Removes the nodes that cannot be cut or lie on no path. Returns `false` if that empties a path.
    pub fn contract(&mut self) -> Result<bool, Stopped> {
        count_work(20 * self.tree.size());
        let reach = reach(self.run, &self.tree)?;
        let Tree { parent, weights, paths } = &mut self.tree;
        let mut new_node = vec![0; parent.len()];
        let mut count = 1;
        for node in 1..parent.len() {
            self.run.budget.check_at(node)?;
            let above = new_node[parent[node] as usize];
            let is_kept = (weights[node] != INFINITE) & (reach[node] < node as u32);
            // Written either way, to spare a branch that cannot be predicted; a dropped node is overwritten.
            (parent[count], weights[count]) = (above, weights[node]);
            self.origin.element[count] = self.origin.element[node];
            new_node[node] = if is_kept { count as u32 } else { above };
            count += usize::from(is_kept);
        }
        parent.truncate(count);
        weights.truncate(count);
        self.origin.element.truncate(count);
        let mut is_feasible = true;
        for (step, path) in paths.iter_mut().enumerate() {
            self.run.budget.check_at(step)?;
            *path = path.mapped(|node| new_node[node as usize]);
            is_feasible &= path.left != path.stop;
        }
        Ok(is_feasible)
    }

    pub fn drop_paths_that_hold_a_straight_one(&mut self) -> Result<(), Stopped> {
        let Tree { parent, paths, .. } = &mut self.tree;
        // One more than the deepest stop of the straight paths that start at the node, then at or above it.
        let mut deepest = vec![0; parent.len()];
        for (step, path) in paths.iter().enumerate() {
            self.run.budget.check_at(step)?;
            let slot = &mut deepest[path.left as usize];
            *slot = (*slot).max(if path.is_bent() { 0 } else { path.stop + 1 });
        }
        let mut is_minimal = vec![false; parent.len()];
        for node in 1..parent.len() {
            let above = deepest[parent[node] as usize];
            is_minimal[node] = deepest[node] > above;
            deepest[node] = deepest[node].max(above);
        }
        retain(self.run, paths, |path| match path.is_bent() {
            true => deepest[path.left as usize].max(deepest[path.right as usize]) <= path.stop,
            false => {
                deepest[path.left as usize] == path.stop + 1 && std::mem::take(&mut is_minimal[path.left as usize])
            }
        })
    }

    /// A bent path holds another if each of its ends lies below an end of the other. So sweep the left ends in
    /// preorder, and count for each node the kept paths that start above the sweep and end above that node.
    pub fn drop_paths_that_hold_a_bent_one(&mut self) -> Result<(), Stopped> {
        self.tree.sort_paths(self.run, |path| path.left)?;
        let end = self.tree.subtree_ends();
        let paths = &mut self.tree.paths;
        let mut pacer = self.run.budget.pacer();
        for same_left in paths.chunk_by_mut(|a, b| a.left == b.left) {
            pacer.spend(same_left.len())?;
            same_left.sort_unstable_by_key(|path| (path.right, path.holds_fork()));
        }
        // The low half counts paths without their fork, which any path can hold; the high half counts the others.
        let unit = |path: &Path| if path.holds_fork() { 1u64 << 32 } else { 1 };
        let mut counts = Fenwick::new(end.len());
        let mut open: Vec<Path> = Vec::new();
        retain(self.run, paths, |path| {
            if !path.is_bent() {
                return true;
            }
            while let Some(done) = open.pop_if(|above| end[above.left as usize] <= path.left) {
                counts.add(done.right, end[done.right as usize], unit(&done).wrapping_neg());
            }
            let inside = if open.is_empty() { 0 } else { counts.at(path.right) };
            let is_minimal = (if path.holds_fork() { inside } else { inside & 0xFFFF_FFFF }) == 0;
            if is_minimal {
                counts.add(path.right, end[path.right as usize], unit(path));
                open.push(*path);
            }
            is_minimal
        })
    }

    /// A node need not be cut if all its paths go on to an ancestor that is no heavier.
    pub fn forbid_nodes_with_a_lighter_ancestor(&mut self) -> Result<(), Stopped> {
        self.tree.sort_paths(self.run, |path| path.stop)?;
        let Tree { parent, weights, paths } = &mut self.tree;
        // Deepest stop first, each path marks the nodes that no earlier path has marked.
        let mut deepest_stop = vec![0; parent.len()];
        let mut unmarked = DisjointSets::new(parent.len());
        for (step, path) in paths.iter().rev().enumerate() {
            self.run.budget.check_at(step)?;
            for end in [path.left, path.right] {
                let mut node = unmarked.find(end);
                while node > path.stop {
                    deepest_stop[node as usize] = path.stop;
                    unmarked.join(node, parent[node as usize]);
                    node = unmarked.find(node);
                }
            }
        }
        // `lighter[..height]` holds those ancestors of a node that are no heavier than all below them. A node takes
        // one place in that list, and puts the former holder back when its subtree is done.
        let mut lighter = vec![(0u64, 0u32); 1];
        let mut undo: Vec<(u32, usize, (u64, u32))> = vec![(0, 0, (0, 0))];
        for node in 1..parent.len() {
            self.run.budget.check_at(node)?;
            while let Some((_, place, former)) = undo.pop_if(|&mut (owner, ..)| owner != parent[node]) {
                lighter[place] = former;
            }
            let (height, weight) = (undo[undo.len() - 1].1 + 1, weights[node]);
            let place = lighter[..height].partition_point(|&(above, _)| above <= weight);
            if lighter[place - 1].1 > deepest_stop[node] {
                weights[node] = INFINITE;
            }
            if place == lighter.len() {
                lighter.push((0, 0));
            }
            undo.push((node as u32, place, std::mem::replace(&mut lighter[place], (weight, node as u32))));
        }
        Ok(())
    }

    /// A node need not be cut if descendants that together are no heavier meet all its paths.
    pub fn forbid_nodes_with_lighter_descendants(&mut self) -> Result<(), Stopped> {
        let Tree { parent, weights, paths } = &mut self.tree;
        // The highest stop among the arms that start in the subtree, and the cost of meeting them all further down.
        let mut below = vec![(u32::MAX, 0u64); parent.len()];
        let mut is_fed = vec![false; parent.len()];
        for (step, path) in paths.iter().enumerate() {
            self.run.budget.check_at(step)?;
            for (end, stop) in [(path.left, path.stop), (path.right, path.fork)] {
                if end != stop {
                    below[end as usize] = (below[end as usize].0.min(stop), INFINITE);
                }
            }
        }
        for node in (1..parent.len()).rev() {
            self.run.budget.check_at(node)?;
            let ((reach, cost), above) = (below[node], parent[node] as usize);
            let cheapest = cost.min(weights[node]);
            if cost <= weights[node] {
                weights[node] = INFINITE;
            }
            if reach < above as u32 {
                let is_second = std::mem::replace(&mut is_fed[above], true);
                let cost = if is_second && self.counts_size { INFINITE } else { cheapest };
                below[above] = (below[above].0.min(reach), below[above].1.saturating_add(cost));
            }
        }
        Ok(())
    }
}

/// By node: the highest stop of the paths with an end in its subtree. The node lies on a path if that is above it.
pub fn reach(run: &Run<'_>, tree: &Tree) -> Result<Vec<u32>, Stopped> {
    let mut reach = vec![u32::MAX; tree.len()];
    for (step, path) in tree.paths.iter().enumerate() {
        run.budget.check_at(step)?;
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
fn retain(run: &Run<'_>, paths: &mut Vec<Path>, mut keep: impl FnMut(&Path) -> bool) -> Result<(), Stopped> {
    let mut count = 0;
    for step in 0..paths.len() {
        run.budget.check_at(step)?;
        let path = paths[step];
        paths[count] = path;
        count += usize::from(keep(&path));
    }
    paths.truncate(count);
    Ok(())
}
