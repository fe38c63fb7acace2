//! The problem on a tree: nodes with weights, and paths that a cut must meet. No path is ever written out.
//!
//! Node 0 is an added root that lies on no path. The others are the elements, in preorder, so among the ancestors of
//! one node a larger number is deeper. Vertex and edge mode differ only in whether a path holds the node where its
//! two arms meet. That keeps the form closed under contraction: map all four numbers of a [`Path`] to their nearest
//! surviving ancestors.

use std::ops::Range;

use super::cover::Cover;
use super::front::Multiplier;
use super::ids::{ColumnId, NodeId};
use super::problem::Problem;
use super::solution::Solution;
use crate::instance::{INFINITE, Instance, Mode};
use crate::solve::budget::{Budget, Reservation, Stopped};
use crate::solve::collections::Lists;
use crate::solve::stats::count_work;

/// Tight loops check the run after this many items.
const BLOCK: usize = 1 << 16;

/// The nodes from `left` up to but without `stop`, and from `right` up to but without `lca`.
///
/// A *bent* path has `left < right` below two children of `lca`, and `stop` is `lca` or its parent. A *straight*
/// path has `right == lca == stop`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Path {
    pub left: u32,
    pub right: u32,
    pub lca: u32,
    pub stop: u32,
}

impl Path {
    /// `lca` is the lowest common ancestor of `a` and `b`, and may be one of them.
    #[inline]
    pub fn new(a: u32, b: u32, lca: u32, stop: u32) -> Self {
        let (left, right) = (a.min(b), a.max(b));
        if left == lca { Self::straight(right, stop) } else { Self { left, right, lca, stop } }
    }

    #[inline]
    pub fn straight(bottom: u32, stop: u32) -> Self {
        Self { left: bottom, right: stop, lca: stop, stop }
    }

    #[inline]
    pub fn is_bent(self) -> bool {
        self.right != self.lca
    }

    /// Whether a bent path holds its lca.
    #[inline]
    pub fn holds_lca(self) -> bool {
        self.stop != self.lca
    }

    #[inline]
    pub fn mapped(self, map: impl Fn(u32) -> u32) -> Self {
        Self::new(map(self.left), map(self.right), map(self.lca), map(self.stop))
    }

    /// Whether the path holds a marked node, given each node's nearest marked ancestor or self.
    #[inline]
    pub fn is_met(self, nearest_marked: &[u32]) -> bool {
        (nearest_marked[self.left as usize] > self.stop) | (nearest_marked[self.right as usize] > self.lca)
    }
}

#[derive(Clone, Debug)]
pub struct Tree {
    /// Node 0 is its own parent.
    pub parent: Vec<u32>,
    /// `INFINITE` for node 0. After presolve all others are finite.
    pub weights: Vec<u64>,
    pub paths: Vec<Path>,
}

impl Tree {
    /// Node `v` of the instance's forest becomes node `v + 1`. The paths are the listed pairs.
    pub fn of_instance(budget: &Budget<'_>, instance: &Instance) -> Result<Self, Stopped> {
        let forest = instance.forest();
        let mut tree = Self::with_capacity(forest.len(), instance.listed_pairs().len());
        // Each pass does one thing, so that its reads do not wait for each other.
        for start in (0..forest.len()).step_by(BLOCK) {
            budget.check()?;
            let nodes = start..forest.len().min(start + BLOCK);
            tree.parent.extend(forest.parent[nodes.clone()].iter().map(|parent| parent.wrapping_add(1)));
            tree.weights.extend(nodes.map(|node| instance.weight_at(node as u32)));
        }
        let mut ends: Vec<[u32; 2]> = Vec::with_capacity(instance.listed_pairs().len());
        for pairs in instance.listed_pairs().chunks(BLOCK) {
            budget.check()?;
            ends.extend(pairs.iter().map(|&[s, t]| [forest.node[s as usize], forest.node[t as usize]]));
        }
        // Roughly sorted, the pairs keep this and every later pass within the cache.
        let shift = (forest.len() / 1024).max(4096).ilog2();
        let ends = Lists::try_grouped(
            budget,
            (forest.len() >> shift) + 1,
            ends.iter().map(|&[a, b]| (a.max(b) >> shift, [a, b])),
        )?
        .into_items();
        count_work(4 * forest.len() + 20 * ends.len());
        for (step, &[a, b]) in ends.iter().enumerate() {
            budget.check_at(step)?;
            let Some(lca) = forest.lca(a, b).map(|node| node + 1) else { continue };
            let stop = if instance.mode() == Mode::Vertex { tree.parent[lca as usize] } else { lca };
            tree.paths.push(Path::new(a + 1, b + 1, lca, stop));
        }
        Ok(tree)
    }

    /// A problem whose rows are all pairs, as a star with an uncuttable centre.
    pub fn star(cover: &Cover) -> Self {
        debug_assert!(cover.is_graph());
        let mut star = Self::with_capacity(cover.len(), cover.rows.len());
        for &weight in &cover.weights {
            star.add_node(0, weight);
        }
        for row in cover.rows.iter() {
            star.paths.push(Path::new(ColumnId(row[0]).node().0, ColumnId(row[1]).node().0, 0, 0));
        }
        star
    }

    pub fn with_capacity(nodes: usize, paths: usize) -> Self {
        let mut tree = Self {
            parent: Vec::with_capacity(nodes + 1),
            weights: Vec::with_capacity(nodes + 1),
            paths: Vec::with_capacity(paths),
        };
        tree.add_node(0, INFINITE);
        tree
    }

    pub fn add_node(&mut self, parent: u32, weight: u64) -> u32 {
        self.parent.push(parent);
        self.weights.push(weight);
        self.parent.len() as u32 - 1
    }

    /// The number of nodes, with node 0.
    pub fn len(&self) -> usize {
        self.parent.len()
    }

    /// Counts against the memory limit what presolve and splitting take at their peak.
    pub fn reserve<'a>(&self, budget: &'a Budget<'_>) -> Result<Reservation<'a>, Stopped> {
        const BYTES_PER_ITEM: u64 = 48;
        budget.reserve(BYTES_PER_ITEM * self.size() as u64)
    }

    pub fn has_only_straight_paths(&self) -> bool {
        !self.paths.iter().any(|path| path.is_bent())
    }

    /// Makes the weight of a cut its cost under the multiplier.
    pub fn set_weights_to_costs(&mut self, multiplier: Multiplier) {
        for weight in self.weights.iter_mut().filter(|weight| **weight != INFINITE) {
            *weight = multiplier.cost(*weight);
        }
    }

    pub fn is_star(&self) -> bool {
        self.parent.iter().all(|&parent| parent == 0)
    }

    /// By node: its subtree is `node..end[node]`.
    pub fn subtree_ends(&self) -> Vec<u32> {
        let mut end: Vec<u32> = (1..=self.len() as u32).collect();
        for node in (1..self.len()).rev() {
            let parent = self.parent[node] as usize;
            end[parent] = end[parent].max(end[node]);
        }
        end
    }

    /// By node: the nearest marked ancestor or self, or 0.
    pub fn nearest(&self, is_marked: impl Fn(usize) -> bool) -> Vec<u32> {
        let mut nearest = vec![0; self.len()];
        for node in 1..self.len() {
            nearest[node] = if is_marked(node) { node as u32 } else { nearest[self.parent[node] as usize] };
        }
        nearest
    }

    /// By node: the nearest ancestor or self in `cut`, or 0.
    pub fn nearest_in(&self, cut: &[NodeId]) -> Vec<u32> {
        let mut is_cut = vec![false; self.len()];
        for &node in cut.iter() {
            is_cut[node.0 as usize] = true;
        }
        self.nearest(|node| is_cut[node])
    }

    /// By node: how many nodes lie between it and node 0, itself included.
    pub fn depths(&self) -> Vec<u32> {
        let mut depth = vec![0; self.len()];
        for node in 1..self.len() {
            depth[node] = depth[self.parent[node] as usize] + 1;
        }
        depth
    }

    pub fn path_length(path: Path, depths: &[u32]) -> u32 {
        let [left, right, lca, stop] = [path.left, path.right, path.lca, path.stop].map(|v| depths[v as usize]);
        left - stop + right - lca
    }

    pub fn total_length(&self) -> u64 {
        let depths = self.depths();
        self.paths.iter().map(|&path| u64::from(Self::path_length(path, &depths))).sum()
    }

    /// The nodes from `bottom` up to but without `stop`.
    pub fn arm(&self, bottom: u32, stop: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(bottom), |&node| Some(self.parent[node as usize]))
            .take_while(move |&node| node > stop)
    }

    /// Writes the paths out. Node `v` becomes column `v - 1`.
    pub fn to_cover(&self, budget: &Budget<'_>) -> Result<Cover, Stopped> {
        let mut rows = Lists::default();
        let mut pacer = budget.pacer();
        for path in &self.paths {
            let row = rows.push(
                self.arm(path.right, path.lca)
                    .chain(self.arm(path.left, path.stop))
                    .map(|node| NodeId(node).column().0),
            );
            row.reverse();
            pacer.spend(row.len())?;
        }
        Ok(Cover { weights: self.weights[1..].to_vec(), rows })
    }

    /// Sorts the paths by a node of theirs, keeping the order of equals.
    pub fn sort_paths(&mut self, budget: &Budget<'_>, key: impl Fn(&Path) -> u32) -> Result<(), Stopped> {
        self.paths =
            Lists::try_grouped(budget, self.len(), self.paths.iter().map(|path| (key(path), *path)))?.into_items();
        Ok(())
    }
}

/// Every node must be finite.
impl Problem for Tree {
    type Id = NodeId;

    fn size(&self) -> usize {
        self.len() + self.paths.len()
    }

    /// Cuts the lighter end of each path that has no end cut yet.
    fn any_cut(&self) -> Solution<NodeId> {
        let mut is_cut = vec![false; self.len()];
        for path in &self.paths {
            let left = path.left as usize;
            let right = if path.is_bent() { path.right as usize } else { left };
            if !is_cut[left] && !is_cut[right] {
                is_cut[if self.weights[right] < self.weights[left] { right } else { left }] = true;
            }
        }
        Solution::of_marked(&is_cut, &self.weights)
    }
}

/// Breaks an arm into ranges of consecutive nodes. The instance's preorder visits the largest child first, so there
/// are only logarithmically many, and contraction adds none.
pub struct Chains<'a> {
    parent: &'a [u32],
    head: Vec<u32>,
}

impl<'a> Chains<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let mut head = vec![0; tree.len()];
        for node in 1..tree.len() {
            head[node] = if tree.parent[node] as usize == node - 1 { head[node - 1] } else { node as u32 };
        }
        Self { parent: &tree.parent, head }
    }

    /// From the bottom up.
    pub fn ranges(&self, mut bottom: u32, stop: u32) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            (bottom > stop).then(|| {
                let top = self.head[bottom as usize].max(stop + 1) as usize;
                top..std::mem::replace(&mut bottom, self.parent[top]) as usize + 1
            })
        })
    }
}
