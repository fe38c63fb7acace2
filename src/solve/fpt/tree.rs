//! The paper's instance: one rooted tree with vertex weights and pairs, and the ways to derive another from it.

use std::ops::Range;

use super::{Cut, Reservation, Run, Stopped};
use crate::Mode;
use crate::instance::{INFINITE, NONE};
use crate::solve::collections::Lists;
use crate::solve::stats::{Method, count_work};

/// An algorithm's passing copies and tables take about this many times the memory of its tree.
pub(super) const WORKING_COPIES: u64 = 4;

/// Two vertices with `s <= t`, and their lowest common ancestor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pair {
    pub s: u32,
    pub t: u32,
    pub lca: u32,
}

impl Pair {
    pub fn new(a: u32, b: u32, lca: u32) -> Self {
        Self { s: a.min(b), t: a.max(b), lca }
    }

    pub fn map(self, mut rename: impl FnMut(u32) -> u32) -> Self {
        Self::new(rename(self.s), rename(self.t), rename(self.lca))
    }
}

/// Vertices are numbered in preorder from the root, 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    /// [`NONE`] for the root.
    pub parent: Vec<u32>,
    /// The subtree of `v` is `v..end[v]`.
    pub end: Vec<u32>,
    pub weight: Vec<u64>,
    /// What a vertex is called in every tree derived from this one: its element, or else some larger number.
    pub name: Vec<u32>,
    /// Distinct, by rising `t`.
    pub pairs: Vec<Pair>,
}

/// What becomes of a vertex in a [quotient](Tree::quotient).
pub(super) enum Fate {
    /// It stays, with this weight.
    Keep(u64),
    MergeIntoParent,
    /// Its descendants must be deleted too.
    Delete,
}

impl Tree {
    /// In edge mode every edge is subdivided by a vertex of its weight. Several trees, or none, get a common
    /// uncuttable root, and pairs in different trees are left out.
    pub fn of_instance<'a>(run: &'a Run<'_>) -> Result<(Self, Reservation<'a>), Stopped> {
        let _span = run.budget.stats.call(Method::RootedTree);
        let (instance, forest) = (run.instance, run.instance.forest());
        let is_subdivided = instance.mode() == Mode::Edge;
        let len = 1 + forest.len() + if is_subdivided { instance.edges().len() } else { 0 };
        let pair_count = instance.pair_count();
        if pair_count > crate::MAX_PAIRS as u64 {
            return Err(run.budget.stop(crate::StopReason::MemoryLimit));
        }
        // These algorithms know pairs alone, so the instance writes those of its groups out.
        let written_out = 8 * (pair_count - instance.listed_pairs().len() as u64);
        let memory = run.budget.reserve(WORKING_COPIES * bytes(len, pair_count as usize) + written_out)?;
        run.budget.check()?;
        let mut tree = Self::with_capacity(len);
        let mut spare_names = instance.element_count() as u32..;
        let mut spare_name = || spare_names.next().unwrap_or(NONE);
        let root = if Self::adds_root(run) { tree.push(NONE, INFINITE, spare_name()) } else { NONE };
        let mut image = Vec::with_capacity(forest.len());
        for (node, &parent) in (0u32..).zip(&forest.parent) {
            run.budget.check_at(node as usize)?;
            let mut vertex = image.get(parent as usize).copied().unwrap_or(root);
            if !is_subdivided || parent != NONE {
                vertex = tree.push(vertex, instance.weight_at(node), instance.element_at(node));
            }
            image.push(if is_subdivided { tree.push(vertex, INFINITE, spare_name()) } else { vertex });
        }
        let mut pairs = Vec::with_capacity(instance.pairs().len());
        for (step, ends) in instance.pairs().iter().enumerate() {
            run.budget.check_at(step)?;
            let [s, t] = ends.map(|vertex| forest.node[vertex as usize]);
            pairs.extend(forest.lca(s, t).map(|lca| Pair::new(s, t, lca).map(|node| image[node as usize])));
        }
        Ok((tree.complete(run, &pairs)?, memory))
    }

    /// Whether the root of [`of_instance`](Self::of_instance) is no vertex of the instance.
    pub fn adds_root(run: &Run<'_>) -> bool {
        run.instance.vertex_count() != run.instance.edges().len() + 1
    }

    /// Begins a tree: [`push`](Self::push) the vertices in preorder, then [`complete`](Self::complete) it.
    pub fn with_capacity(len: usize) -> Self {
        let [parent, end, name] = [(); 3].map(|()| Vec::with_capacity(len));
        Self { parent, end, weight: Vec::with_capacity(len), name, pairs: Vec::new() }
    }

    pub fn push(&mut self, parent: u32, weight: u64, name: u32) -> u32 {
        let vertex = self.len() as u32;
        self.parent.push(parent);
        self.end.push(vertex + 1);
        self.weight.push(weight);
        self.name.push(name);
        vertex
    }

    /// Sets the pairs, which may come in any order and repeat.
    pub fn complete(mut self, run: &Run<'_>, pairs: &[Pair]) -> Result<Self, Stopped> {
        // This stands for the passes that built the tree, too.
        count_work(10 * (self.len() + pairs.len()));
        for v in (1..self.len()).rev() {
            run.budget.check_at(v)?;
            let parent = self.parent[v] as usize;
            self.end[parent] = self.end[parent].max(self.end[v]);
        }
        self.pairs =
            Lists::try_grouped(&run.budget, self.len(), pairs.iter().map(|&pair| (pair.t, pair)))?.into_items();
        let (mut last_partner, mut kept) = (vec![NONE; self.len()], 0);
        for index in 0..self.pairs.len() {
            run.budget.check_at(index)?;
            let pair = self.pairs[index];
            self.pairs[kept] = pair;
            kept += usize::from(std::mem::replace(&mut last_partner[pair.s as usize], pair.t) != pair.t);
        }
        self.pairs.truncate(kept);
        Ok(self)
    }

    pub fn len(&self) -> usize {
        self.parent.len()
    }

    pub fn bytes(&self) -> u64 {
        bytes(self.len(), self.pairs.len())
    }

    pub fn subtree(&self, v: u32) -> Range<u32> {
        v..self.end[v as usize]
    }

    pub fn children(&self, v: u32) -> impl Iterator<Item = u32> + Clone {
        let inside = move |child: u32| (child < self.end[v as usize]).then_some(child);
        std::iter::successors(inside(v + 1), move |&child| inside(self.end[child as usize]))
    }

    /// Whether the degree is 3 or more.
    pub fn is_branching(&self, v: u32) -> bool {
        self.children(v).nth(if v == 0 { 2 } else { 1 }).is_some()
    }

    pub fn cut(&self, vertices: impl IntoIterator<Item = u32>) -> Cut {
        let mut cut = Cut::default();
        for v in vertices {
            cut.weight = cut.weight.saturating_add(self.weight[v as usize]);
            cut.names.push(self.name[v as usize]);
        }
        cut
    }

    /// The pairs by falling lca, so that each comes after all whose lca lies below its own.
    pub fn pairs_bottom_up(&self, run: &Run<'_>) -> Result<Vec<Pair>, Stopped> {
        let last = self.len() as u32 - 1;
        Ok(Lists::try_grouped(&run.budget, self.len(), self.pairs.iter().map(|&pair| (last - pair.lca, pair)))?
            .into_items())
    }

    /// For each vertex, how many pairs use the edge to its parent.
    pub fn crossings(&self, run: &Run<'_>) -> Result<Vec<u32>, Stopped> {
        count_work(2 * (self.len() + self.pairs.len()));
        let mut count = vec![0u32; self.len()];
        for (step, pair) in self.pairs.iter().enumerate() {
            run.budget.check_at(step)?;
            for (vertex, change) in [(pair.s, 1), (pair.t, 1), (pair.lca, -2)] {
                count[vertex as usize] = count[vertex as usize].wrapping_add_signed(change);
            }
        }
        for v in (1..self.len()).rev() {
            run.budget.check_at(v)?;
            let parent = self.parent[v] as usize;
            count[parent] = count[parent].wrapping_add(count[v]);
        }
        Ok(count)
    }

    /// The tree that `fate` leaves, with those of `pairs` that lose no end. The root must be kept.
    pub fn quotient(
        &self,
        run: &Run<'_>,
        pairs: impl Iterator<Item = Pair>,
        mut fate: impl FnMut(u32) -> Fate,
    ) -> Result<Self, Stopped> {
        let mut tree = Self::with_capacity(self.len());
        let mut image = Vec::with_capacity(self.len());
        for v in 0..self.len() {
            run.budget.check_at(v)?;
            let parent = image.get(self.parent[v] as usize).copied().unwrap_or(NONE);
            image.push(match fate(v as u32) {
                Fate::Keep(weight) => tree.push(parent, weight, self.name[v]),
                Fate::MergeIntoParent => parent,
                Fate::Delete => NONE,
            });
        }
        let mut kept = Vec::with_capacity(self.pairs.len() + 1);
        for (step, pair) in pairs.enumerate() {
            run.budget.check_at(step)?;
            kept.extend(Some(pair.map(|v| image[v as usize])).filter(|pair| pair.t != NONE));
        }
        tree.complete(run, &kept)
    }

    /// The subtree of `top` with the pairs inside it, rooted at `root`. The old subtree of each ancestor of `root`
    /// becomes a prefix of the new order.
    pub fn rerooted(&self, run: &Run<'_>, top: u32, root: u32) -> Result<Self, Stopped> {
        let inside = self.subtree(top);
        let mut tree = Self::with_capacity(inside.len());
        // By vertex from `top` on: its new number, and that of its nearest ancestor of `root`.
        let mut images = vec![[0; 2]; inside.len()];
        let (mut ancestor, mut done, mut below) = (root, root..root, NONE);
        while done != inside {
            let whole = self.subtree(ancestor);
            let joint = tree.len() as u32;
            for v in (whole.start..done.start).chain(done.end..whole.end) {
                run.budget.check_at(tree.len())?;
                let parent = if v == ancestor { below } else { images[(self.parent[v as usize] - top) as usize][0] };
                images[(v - top) as usize] = [tree.push(parent, self.weight[v as usize], self.name[v as usize]), joint];
            }
            (ancestor, done, below) = (self.parent[ancestor as usize], whole, joint);
        }
        let mut pairs = Vec::new();
        for (step, pair) in self.pairs.iter().enumerate() {
            run.budget.check_at(step)?;
            if inside.contains(&pair.lca) {
                let [s, t, lca] = [pair.s, pair.t, pair.lca].map(|v| images[(v - top) as usize]);
                // The new lca is the median of the ends and the root: of these three, the one that is not repeated.
                pairs.push(Pair::new(s[0], t[0], s[1] ^ t[1] ^ lca[0]));
            }
        }
        tree.complete(run, &pairs)
    }

    /// The first `count` pairs, on the shortest prefix of the vertices that holds them.
    pub fn first_pairs(&self, count: usize) -> Self {
        let pairs = self.pairs[..count].to_vec();
        let len = pairs.last().map_or(1, |pair| pair.t as usize + 1);
        Self {
            parent: self.parent[..len].to_vec(),
            end: self.end[..len].iter().map(|&end| end.min(len as u32)).collect(),
            weight: self.weight[..len].to_vec(),
            name: self.name[..len].to_vec(),
            pairs,
        }
    }
}

fn bytes(vertices: usize, pairs: usize) -> u64 {
    20 * vertices as u64 + 12 * pairs as u64
}
