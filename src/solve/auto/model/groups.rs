//! The problem on a tree with groups, whose pairs are not written out.

use super::ids::NodeId;
use super::tree::{Path, Tree};
use crate::instance::{Instance, Mode, Separate};
use crate::solve::budget::{Budget, Stopped};
use crate::solve::collections::Lists;

/// Its nodes are those of [`Tree::of_instance`], so some may be uncuttable. In edge mode a member is the node of the
/// edge above it. Either way, a child of node 0 is a root of the forest.
#[derive(Clone)]
pub struct GroupTree<'a> {
    instance: &'a Instance,
    /// Its paths are the listed pairs.
    pub tree: Tree,
    /// By group.
    pub kinds: Vec<Separate>,
    /// By group: its nodes, sorted.
    pub members: Lists<u32>,
}

impl<'a> GroupTree<'a> {
    pub fn new(budget: &Budget<'_>, instance: &'a Instance) -> Result<Self, Stopped> {
        let tree = Tree::of_instance(budget, instance)?;
        let mut problem = Self { instance, tree, kinds: Vec::new(), members: Lists::default() };
        let mut pacer = budget.pacer();
        for group in instance.groups() {
            pacer.spend(20 * group.members.len())?;
            problem.kinds.push(group.separate);
            problem.members.push(group.members.iter().map(|&vertex| node_of(instance, vertex))).sort_unstable();
        }
        Ok(problem)
    }

    /// What a linear pass over it costs.
    pub fn size(&self) -> usize {
        self.tree.len() + self.instance.demand_size()
    }

    pub fn cuts_vertices(&self) -> bool {
        self.instance.mode() == Mode::Vertex
    }

    pub fn has(&self, kind: Separate) -> bool {
        self.kinds.contains(&kind)
    }

    pub fn has_only_classes(&self) -> bool {
        self.instance.listed_pairs().is_empty() && self.kinds.iter().all(|&kind| kind == Separate::Different)
    }

    /// The pairs that the classes and groups stand for.
    pub fn implied_pair_count(&self) -> u64 {
        self.instance.pair_count() - self.instance.listed_pairs().len() as u64
    }

    /// The groups of one kind, each with its number.
    pub fn groups_of(&self, kind: Separate) -> impl Iterator<Item = (u32, &[u32])> + Clone {
        (0u32..).zip(self.members.iter()).filter(move |&(group, _)| self.kinds[group as usize] == kind)
    }

    pub fn listed_pairs(&self) -> impl Iterator<Item = [u32; 2]> {
        self.instance.listed_pairs().iter().map(|pair| pair.map(|vertex| node_of(self.instance, vertex)))
    }

    /// `None` if the nodes lie in different trees.
    pub fn lca(&self, a: u32, b: u32) -> Option<u32> {
        Some(self.instance.forest().lca(a - 1, b - 1)? + 1)
    }

    /// The path between two members; `None` if they lie in different trees.
    pub fn path(&self, a: u32, b: u32) -> Option<Path> {
        let lca = self.lca(a, b)?;
        Some(Path::new(a, b, lca, if self.cuts_vertices() { self.tree.parent[lca as usize] } else { lca }))
    }

    /// By node: the top of its piece under `cut`, or 0 for a vertex that is cut.
    pub fn pieces(&self, cut: &[NodeId]) -> Vec<u32> {
        let mut is_cut = vec![false; self.tree.len()];
        for node in cut {
            is_cut[node.0 as usize] = true;
        }
        let mut top = vec![0; self.tree.len()];
        for node in 1..self.tree.len() {
            let above = top[self.tree.parent[node] as usize];
            top[node] = match is_cut[node] {
                true if self.cuts_vertices() => 0,
                false if above != 0 => above,
                _ => node as u32,
            };
        }
        top
    }
}

fn node_of(instance: &Instance, vertex: u32) -> u32 {
    instance.forest().node[vertex as usize] + 1
}
