//! A tree taken apart at some of its edges.

use super::tree::{Pair, Tree};
use super::{Run, Stopped};
use crate::instance::NONE;
use crate::solve::collections::Lists;

/// Each part is known by its top vertex.
pub(super) struct Parts<'a> {
    tree: &'a Tree,
    /// By vertex.
    pub top: Vec<u32>,
    /// By vertex: its number within its part.
    pub local: Vec<u32>,
    members: Lists<u32>,
    pairs: Lists<Pair>,
}

impl<'a> Parts<'a> {
    /// Keeps the edge above each vertex for which `is_joined` holds.
    pub fn new(run: &Run<'_>, tree: &'a Tree, is_joined: impl Fn(usize) -> bool) -> Result<Self, Stopped> {
        let (mut top, mut local) = (Vec::with_capacity(tree.len()), Vec::with_capacity(tree.len()));
        let mut size = vec![0; tree.len()];
        for v in 0..tree.len() {
            run.budget.check_at(v)?;
            let part: u32 = if v > 0 && is_joined(v) { top[tree.parent[v] as usize] } else { v as u32 };
            top.push(part);
            local.push(size[part as usize]);
            size[part as usize] += 1;
        }
        let members = Lists::try_grouped(&run.budget, tree.len(), top.iter().copied().zip(0..))?;
        // Pairs that join two parts go to a key that no part has.
        let key = |pair: &Pair| match [pair.s, pair.t].map(|end| top[end as usize]) {
            [part, other] if part == other => part,
            _ => tree.len() as u32,
        };
        let pairs = Lists::try_grouped(&run.budget, tree.len() + 1, tree.pairs.iter().map(|pair| (key(pair), *pair)))?;
        Ok(Self { tree, top, local, members, pairs })
    }

    /// Takes the tree apart at the edges that no pair uses.
    pub fn independent(run: &Run<'_>, tree: &'a Tree) -> Result<Self, Stopped> {
        let crossings = tree.crossings(run)?;
        Self::new(run, tree, |v| crossings[v] > 0)
    }

    /// The vertices of a part, in preorder.
    pub fn members(&self, top: u32) -> &[u32] {
        &self.members[top as usize]
    }

    /// The pairs that lie inside a part.
    pub fn pairs(&self, top: u32) -> &[Pair] {
        &self.pairs[top as usize]
    }

    /// One part as a tree, with the pairs inside it and the `extra` ones, which are numbered as in the whole tree.
    pub fn tree(&self, run: &Run<'_>, top: u32, extra: impl Iterator<Item = Pair>) -> Result<Tree, Stopped> {
        let local = |v: u32| self.local[v as usize];
        let mut part = Tree::with_capacity(self.members(top).len());
        for &v in self.members(top) {
            run.budget.check_at(part.len())?;
            let parent = if v == top { NONE } else { local(self.tree.parent[v as usize]) };
            part.push(parent, self.tree.weight[v as usize], self.tree.name[v as usize]);
        }
        let mut pairs = Vec::with_capacity(self.pairs(top).len());
        for pair in self.pairs(top).iter().copied().chain(extra) {
            run.budget.check_at(pairs.len())?;
            pairs.push(pair.map(local));
        }
        part.complete(run, &pairs)
    }

    /// The number of leaves of a part, 0 for a single vertex.
    pub fn leaves(&self, top: u32) -> usize {
        let members = self.members(top);
        let parent = |v: u32| self.tree.parent[v as usize];
        let childless = members.windows(2).filter(|next| parent(next[1]) != next[0]).count();
        let below_top = members.iter().filter(|&&v| parent(v) == top).count();
        if below_top == 0 { 0 } else { 1 + childless + usize::from(below_top == 1) }
    }
}
