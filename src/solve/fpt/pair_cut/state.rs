//! An out-tree with its pairs, and the flow paths that a trial has laid on it.

use std::ops::Range;

use crate::instance::INFINITE;
use crate::solve::fpt::tree::Tree;
use crate::solve::fpt::{Cut, Run, Stopped};
use crate::solve::stats::count_work;

pub(super) const ROOT: u32 = 0;

/// A parent's number is below its children's. The root is its own parent, and is never cut.
#[derive(Clone, Debug, Default)]
pub(in crate::solve::fpt) struct State {
    pub parent: Vec<u32>,
    pub weight: Vec<u64>,
    pub name: Vec<u32>,
    pub pairs: Vec<[u32; 2]>,
    /// With the root, the paths hold the parent of each of their vertices. Where that is not the vertex before, the
    /// path *jumps*: that is an arc which the augmentation has added.
    pub flow: Vec<Vec<u32>>,
}

impl From<&Tree> for State {
    fn from(tree: &Tree) -> Self {
        let mut parent = tree.parent.clone();
        parent[0] = ROOT;
        let pairs = tree.pairs.iter().map(|pair| [pair.s, pair.t]).collect();
        Self { parent, weight: tree.weight.clone(), name: tree.name.clone(), pairs, flow: Vec::new() }
    }
}

impl State {
    /// Merges each uncuttable vertex into its parent. With `is_pruned`, a vertex that is no lighter than an ancestor
    /// counts as uncuttable, so that weights strictly fall along every branch.
    pub(super) fn normalized(mut self, run: &Run<'_>, is_pruned: bool) -> Result<Self, Stopped> {
        self.weight[0] = INFINITE;
        if is_pruned {
            let mut lightest = self.weight.clone();
            for v in 1..self.parent.len() {
                run.budget.check_at(v)?;
                let above = lightest[self.parent[v] as usize];
                if lightest[v] >= above {
                    (lightest[v], self.weight[v]) = (above, INFINITE);
                }
            }
        }
        self.rebuilt(run, std::iter::empty())
    }

    /// A cut with no needless vertex has a pair and a leaf for each of its own.
    pub(super) fn largest_minimal_cut(&self) -> usize {
        let mut is_leaf = vec![true; self.parent.len()];
        for &parent in &self.parent {
            is_leaf[parent as usize] = false;
        }
        is_leaf.into_iter().filter(|&is_leaf| is_leaf).count().min(self.pairs.len())
    }

    pub(super) fn bytes(&self) -> u64 {
        (20 * self.parent.len() + 8 * self.pairs.len() + 48 * self.flow.len()) as u64
    }

    pub(super) fn weights(&self, path: usize) -> impl ExactSizeIterator<Item = u64> + Clone {
        self.flow[path].iter().map(|&v| self.weight[v as usize])
    }

    pub(super) fn lightest_on_paths(&self) -> u64 {
        (0..self.flow.len()).filter_map(|path| self.weights(path).min()).fold(0, u64::saturating_add)
    }

    /// The cut that takes position `x[i]` of each path `i`.
    pub(super) fn cut(&self, x: &[u32]) -> Cut {
        let vertices = self.flow.iter().zip(x).map(|(path, &position)| path[position as usize] as usize);
        let weight = vertices.clone().fold(0, |sum: u64, v| sum.saturating_add(self.weight[v]));
        Cut { weight, names: vertices.map(|v| self.name[v]).collect() }
    }

    /// Makes vertices off the flow uncuttable, for the states that derive from this one.
    pub(super) fn forbid(&mut self, vertices: &[u32]) {
        for &v in vertices {
            self.weight[v as usize] = INFINITE;
        }
    }

    pub(super) fn with_path(&self, path: Vec<u32>) -> Self {
        let mut next = self.clone();
        next.flow.push(path);
        next
    }

    /// [`with_path`](Self::with_path), less what no longer matters.
    pub(super) fn extended(&self, run: &Run<'_>, path: &[u32]) -> Result<Self, Stopped> {
        let paths = self.flow.iter().map(Vec::as_slice).chain([path]);
        self.rebuilt(run, paths.map(|path| (path, 0..path.len())))
    }

    pub(super) fn narrowed(&self, run: &Run<'_>, windows: &[Range<usize>]) -> Result<Self, Stopped> {
        self.rebuilt(run, self.flow.iter().map(Vec::as_slice).zip(windows.iter().cloned()))
    }

    /// The state in which each path is cut within its window. What is alive for certain merges into its parent,
    /// and what is dead for certain goes, with its pairs.
    fn rebuilt<'a>(
        &self,
        run: &Run<'_>,
        paths: impl Iterator<Item = (&'a [u32], Range<usize>)> + Clone,
    ) -> Result<Self, Stopped> {
        const DEAD: u8 = 1;
        const ALIVE: u8 = 2;
        const IN_WINDOW: u8 = 4;
        const ABOVE_AN_END: u8 = 8;
        let len = self.parent.len();
        count_work(10 * len + 5 * self.pairs.len());
        let mut flags = vec![0; len];
        for (path, window) in paths.clone() {
            let marks = [(0..window.start, ALIVE), (window.end - 1..path.len(), DEAD), (window, IN_WINDOW)];
            for (positions, flag) in marks {
                for &v in &path[positions] {
                    flags[v as usize] |= flag;
                }
            }
        }
        for v in 1..len {
            run.budget.check_at(v)?;
            flags[v] |= flags[self.parent[v] as usize] & DEAD;
        }
        let mut pairs = Vec::with_capacity(self.pairs.len());
        for (step, &[u, v]) in self.pairs.iter().enumerate() {
            run.budget.check_at(step)?;
            if (flags[u as usize] | flags[v as usize]) & DEAD == 0 {
                flags[u as usize] |= ABOVE_AN_END;
                flags[v as usize] |= ABOVE_AN_END;
                pairs.push([u, v]);
            }
        }
        for v in (1..len).rev() {
            run.budget.check_at(v)?;
            flags[self.parent[v] as usize] |= flags[v] & ABOVE_AN_END;
        }
        let [parent, name] = [(); 2].map(|()| Vec::with_capacity(len));
        let mut next = Self { parent, weight: Vec::with_capacity(len), name, pairs, flow: Vec::new() };
        let mut image = vec![ROOT; len];
        for v in 0..len {
            run.budget.check_at(v)?;
            image[v] = image[self.parent[v] as usize];
            if v == 0 || flags[v] & IN_WINDOW != 0 || flags[v] == ABOVE_AN_END && self.weight[v] != INFINITE {
                next.parent.push(std::mem::replace(&mut image[v], next.name.len() as u32));
                next.weight.push(self.weight[v]);
                next.name.push(self.name[v]);
            }
        }
        for (step, pair) in next.pairs.iter_mut().enumerate() {
            run.budget.check_at(step)?;
            *pair = pair.map(|end| image[end as usize]);
        }
        next.flow = paths.map(|(path, window)| path[window].iter().map(|&v| image[v as usize]).collect()).collect();
        Ok(next)
    }
}
