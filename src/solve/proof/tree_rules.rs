//! The reductions on paths that are not written out. They are those of the default solver's tree presolve.
//!
//! Invariant: the optimum of the tree plus what the [`Ledger`] has paid stays the same. Dropping a path needs no
//! proof, since fewer paths can only prove less.

use super::formula::Path;
use super::jumps::Jumps;
use super::ledger::Ledger;
use crate::instance::{DisjointSets, NONE};
use crate::solve::budget::{Budget, Stopped};

/// Another round runs while the last removed more than one in this many nodes and paths.
const ROUND_GAIN: usize = 16;

/// Its nodes are in preorder, under a root 0 that has no column.
pub struct Tree {
    pub parent: Vec<u32>,
    /// By node: its column in the ledger, or [`NONE`] if it cannot or need not be cut.
    pub column: Vec<u32>,
    pub paths: Vec<Path>,
}

impl Tree {
    pub fn reduce(&mut self, budget: &Budget<'_>, ledger: &mut Ledger<'_, '_>) -> Result<(), Stopped> {
        self.contract(budget)?;
        loop {
            let before = self.parent.len() + self.paths.len();
            self.drop_paths_around_a_straight_one();
            self.yield_to_ancestors(budget, ledger)?;
            self.contract(budget)?;
            self.yield_to_descendants(ledger);
            self.contract(budget)?;
            self.take_forced(ledger);
            self.contract(budget)?;
            let after = self.parent.len() + self.paths.len();
            if self.paths.is_empty() || ROUND_GAIN * (before - after) <= after {
                return Ok(());
            }
        }
    }

    fn nodes(&self) -> std::ops::Range<usize> {
        1..self.parent.len()
    }

    /// Removes the nodes without a column.
    pub fn contract(&mut self, budget: &Budget<'_>) -> Result<(), Stopped> {
        let (mut kept_above, mut parent, mut column) = (vec![0; self.parent.len()], vec![0], vec![NONE]);
        for node in self.nodes() {
            kept_above[node] = kept_above[self.parent[node] as usize];
            if self.column[node] != NONE {
                parent.push(std::mem::replace(&mut kept_above[node], column.len() as u32));
                column.push(self.column[node]);
            }
        }
        (self.parent, self.column) = (parent, column);
        for path in &mut self.paths {
            let [left, right, lca, stop] = [path.left, path.right, path.lca, path.stop].map(|v| kept_above[v as usize]);
            *path = Path::new([left, right], lca, stop);
        }
        budget.check()?;
        self.paths.sort_unstable();
        self.paths.dedup();
        budget.check()
    }

    /// Drops the marked nodes, and the paths that they meet.
    pub fn remove_met(&mut self, is_cut: &[bool]) {
        let mut nearest = vec![0; self.parent.len()];
        for node in self.nodes() {
            nearest[node] = nearest[self.parent[node] as usize];
            if is_cut[node] {
                (nearest[node], self.column[node]) = (node as u32, NONE);
            }
        }
        self.paths.retain(|path| path.arms().iter().all(|&[end, stop]| nearest[end as usize] <= stop));
    }

    fn take_forced(&mut self, ledger: &mut Ledger<'_, '_>) {
        let mut is_forced = vec![false; self.parent.len()];
        for path in self.paths.iter().filter(|path| path.is_straight() && self.parent[path.left as usize] == path.stop)
        {
            is_forced[path.left as usize] = true;
            ledger.take(self.column[path.left as usize]);
        }
        self.remove_met(&is_forced);
    }

    fn drop_paths_around_a_straight_one(&mut self) {
        // By node: the deepest stop of a straight path that starts there or above.
        let mut deepest = vec![None; self.parent.len()];
        for path in self.paths.iter().filter(|path| path.is_straight()) {
            deepest[path.left as usize] = deepest[path.left as usize].max(Some(path.stop));
        }
        for node in self.nodes() {
            deepest[node] = deepest[node].max(deepest[self.parent[node] as usize]);
        }
        let parent = &self.parent;
        self.paths.retain(|path| {
            let (left, stop) = (path.left as usize, Some(path.stop));
            match path.is_straight() {
                true => deepest[left] == stop && deepest[parent[left] as usize] < stop,
                false => deepest[left].max(deepest[path.right as usize]) < stop,
            }
        });
    }

    /// A node yields to the nearest ancestor that is no heavier, if all its paths hold that.
    fn yield_to_ancestors(&mut self, budget: &Budget<'_>, ledger: &mut Ledger<'_, '_>) -> Result<(), Stopped> {
        let mut deepest_stop = vec![None; self.parent.len()];
        let mut unmarked = DisjointSets::new(self.parent.len());
        self.paths.sort_unstable_by_key(|path| std::cmp::Reverse(path.stop));
        budget.check()?;
        for (path, end) in self.paths.iter().flat_map(|path| [(path, path.left), (path, path.right)]) {
            while unmarked.find(end) > path.stop {
                let node = unmarked.find(end);
                deepest_stop[node as usize] = Some(path.stop);
                unmarked.join(node, self.parent[node as usize]);
            }
        }
        let mut lighter = Jumps::new();
        for node in self.nodes() {
            let weight = ledger.weight(self.column[node]);
            let is_no_heavier = |above: u32| above == 0 || ledger.weight(self.column[above as usize]) <= weight;
            lighter.push(lighter.climb(self.parent[node], is_no_heavier));
        }
        // From the bottom, so that a substitute hands on what it has absorbed.
        for node in self.nodes().rev() {
            let substitute = lighter.parent[node];
            match deepest_stop[node] {
                Some(stop) if stop >= substitute => continue,
                Some(_) => ledger.absorb(self.column[node], &[self.column[substitute as usize]]),
                None => {}
            }
            self.column[node] = NONE;
        }
        Ok(())
    }

    /// A node yields to the children that its paths come from, if no path starts at it and they are no heavier.
    fn yield_to_descendants(&mut self, ledger: &mut Ledger<'_, '_>) {
        let count = self.parent.len();
        let (mut highest_stop, mut stays) = (vec![NONE; count], vec![false; count]);
        for [end, stop] in self.paths.iter().flat_map(|path| path.arms()).filter(|[end, stop]| end != stop) {
            highest_stop[end as usize] = highest_stop[end as usize].min(stop);
            stays[end as usize] = true;
        }
        let mut feeders: Vec<Vec<u32>> = vec![Vec::new(); count];
        for node in self.nodes().rev() {
            let (column, parent) = (self.column[node], self.parent[node] as usize);
            let cost: u64 = feeders[node].iter().map(|&feeder| ledger.weight(feeder)).sum();
            stays[node] |= cost > ledger.weight(column) || ledger.keeps_size && feeders[node].len() > 1;
            if !stays[node] {
                ledger.columns[column as usize].weight = cost;
            }
            if highest_stop[node] < parent as u32 {
                highest_stop[parent] = highest_stop[parent].min(highest_stop[node]);
                feeders[parent].push(column);
            }
        }
        // From the top, so that each node hands on to its children only.
        for node in self.nodes().filter(|&node| !stays[node]) {
            ledger.absorb(std::mem::replace(&mut self.column[node], NONE), &feeders[node]);
        }
    }

    /// The entries that the paths have when they are written out.
    pub fn total_length(&self) -> usize {
        let mut depth = vec![0; self.parent.len()];
        for node in self.nodes() {
            depth[node] = depth[self.parent[node] as usize] + 1;
        }
        self.paths
            .iter()
            .flat_map(|path| path.arms())
            .map(|[end, stop]| depth[end as usize] - depth[stop as usize])
            .sum()
    }

    /// The columns on these arms, sorted.
    pub fn row(&self, arms: &[[u32; 2]]) -> Vec<u32> {
        let mut row = Vec::new();
        for &[mut node, stop] in arms {
            while node != stop {
                row.extend(Some(self.column[node as usize]).filter(|&column| column != NONE));
                node = self.parent[node as usize];
            }
        }
        row.sort_unstable();
        row
    }
}
