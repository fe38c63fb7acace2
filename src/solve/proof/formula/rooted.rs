//! The forest as the formula sees it: nodes in preorder under an added root 0, each with the variable that cuts it.
//!
//! A node's *segment* runs up to, but without, its jump. One of more than [`SHORT_SEGMENT`] nodes has a variable, so
//! that any path is a logarithmic number of literals.

use crate::instance::{Fixing, INFINITE, Instance, Mode, NONE};
use crate::solve::budget::{Budget, Stopped};
use crate::solve::collections::Lists;
use crate::solve::proof::jumps::Jumps;
use crate::solve::proof::literal::{Literal, Variable};

const SHORT_SEGMENT: u32 = 15;

/// The nodes from `left` up to `stop` and from `right` up to `lca`, without those two. It is *straight* if the second
/// arm is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path {
    pub left: u32,
    pub right: u32,
    pub lca: u32,
    pub stop: u32,
}

impl Path {
    pub fn new([a, b]: [u32; 2], lca: u32, stop: u32) -> Self {
        let (left, right) = (a.min(b), a.max(b));
        if left == lca { Self { left: right, right: stop, lca: stop, stop } } else { Self { left, right, lca, stop } }
    }

    pub fn is_straight(self) -> bool {
        self.right == self.lca
    }

    /// Each as its lowest node and the node above its highest.
    pub fn arms(self) -> [[u32; 2]; 2] {
        [[self.left, self.stop], [self.right, self.lca]]
    }
}

/// A member of a group, or a node at which the paths between its members meet.
#[derive(Clone, Copy)]
pub struct Fork {
    pub node: u32,
    pub is_member: bool,
    /// The place of the nearest fork above, if there is one.
    pub above: Option<usize>,
}

pub struct Rooted<'a> {
    pub instance: &'a Instance,
    pub tree: Jumps,
    /// By node: its vertex, or the edge above it. [`NONE`] if that may not be cut.
    pub element: Vec<u32>,
    /// By vertex.
    pub node: Vec<u32>,
}

impl<'a> Rooted<'a> {
    /// Each tree hangs from its lowest vertex, and the child by the latest edge comes first.
    pub fn new(budget: &Budget<'_>, instance: &'a Instance) -> Result<Self, Stopped> {
        let count = instance.vertex_count();
        let ends = instance.edges().iter().zip(0u32..).flat_map(|(&[u, v], edge)| [(u, (v, edge)), (v, (u, edge))]);
        let neighbours = Lists::try_grouped(budget, count, ends)?;
        let mut rooted = Self { instance, tree: Jumps::new(), element: vec![NONE], node: vec![0; count] };
        let mut waiting: Vec<_> = (0..count as u32).rev().map(|vertex| (vertex, NONE, 0)).collect();
        while let Some((vertex, edge, parent)) = waiting.pop() {
            if rooted.node[vertex as usize] != 0 {
                continue;
            }
            let node = rooted.len() as u32;
            budget.check_at(node as usize)?;
            rooted.node[vertex as usize] = node;
            rooted.tree.push(parent);
            let element = if rooted.cuts_vertices() { vertex } else { edge };
            rooted.element.push(if element != NONE && has_variable(instance, element) { element } else { NONE });
            waiting.extend(neighbours[vertex as usize].iter().map(|&(other, edge)| (other, edge, node)));
        }
        Ok(rooted)
    }

    pub fn len(&self) -> usize {
        self.tree.len()
    }

    /// All but the added root.
    pub fn nodes(&self) -> std::ops::Range<u32> {
        1..self.len() as u32
    }

    pub fn parent(&self, node: u32) -> u32 {
        self.tree.parent[node as usize]
    }

    pub fn cuts_vertices(&self) -> bool {
        self.instance.mode() == Mode::Vertex
    }

    pub fn cut(&self, node: u32) -> Option<Literal> {
        let element = self.element[node as usize];
        (element != NONE).then(|| Variable::Cut(element + 1).is(true))
    }

    pub fn fixing(&self, node: u32) -> Option<Fixing> {
        self.instance.fixing(self.element[node as usize])
    }

    /// Whether it has a variable that counts towards the size and the weight.
    pub fn is_counted(&self, node: u32) -> bool {
        self.element[node as usize] != NONE && self.fixing(node) != Some(Fixing::Existing)
    }

    /// Where a path that ends at this node stops.
    pub fn stop(&self, top: u32) -> u32 {
        if self.cuts_vertices() { self.parent(top) } else { top }
    }

    /// `None` if the two vertices lie in different trees.
    pub fn path(&self, pair: [u32; 2]) -> Option<Path> {
        let [a, b] = pair.map(|vertex| self.node[vertex as usize]);
        let lca = self.tree.lca(a, b);
        (lca != 0).then(|| Path::new([a, b], lca, self.stop(lca)))
    }

    pub fn has_segment(&self, node: u32) -> bool {
        self.tree.span(node) > SHORT_SEGMENT
    }

    /// The literals of which one is true if something from `node` up to, but without, `stop` is cut.
    pub fn arm(&self, [mut node, stop]: [u32; 2]) -> Vec<Literal> {
        let mut literals = Vec::new();
        while node != stop {
            let jump = self.tree.jump[node as usize];
            if self.has_segment(node) && jump >= stop {
                literals.push(Variable::Segment(node).is(true));
                node = jump;
            } else {
                literals.extend(self.cut(node));
                node = self.parent(node);
            }
        }
        literals
    }

    /// The forks of these vertices, in preorder.
    pub fn forks(&self, members: &[u32]) -> Vec<Fork> {
        let mut members: Vec<u32> = members.iter().map(|&vertex| self.node[vertex as usize]).collect();
        members.sort_unstable();
        let mut nodes = members.clone();
        nodes.extend(members.windows(2).map(|pair| self.tree.lca(pair[0], pair[1])).filter(|&lca| lca != 0));
        nodes.sort_unstable();
        nodes.dedup();
        let mut forks = Vec::with_capacity(nodes.len());
        let mut previous = 0;
        for &node in &nodes {
            let above = nodes.binary_search(&self.tree.lca(previous, node)).ok();
            forks.push(Fork { node, is_member: members.binary_search(&node).is_ok(), above });
            previous = node;
        }
        forks
    }

    /// The arms that make up the subtree that a Steiner set spans. `None` if it lies in several trees.
    pub fn spanned(&self, members: &[u32]) -> Option<Vec<[u32; 2]>> {
        let forks = self.forks(members);
        let mut arms = vec![[forks[0].node, self.stop(forks[0].node)]];
        for fork in &forks[1..] {
            arms.push([fork.node, forks[fork.above?].node]);
        }
        Some(arms)
    }

    /// By node: whether it is among these elements or is cut already.
    pub fn marked(&self, cut: &[u32]) -> Vec<bool> {
        let mut is_cut = vec![false; self.instance.element_count()];
        for element in cut.iter().copied().chain(self.instance.fixed(Fixing::Existing)) {
            is_cut[element as usize] = true;
        }
        self.element.iter().map(|&element| element != NONE && is_cut[element as usize]).collect()
    }

    /// By node: the top of its piece. A vertex that is cut is a piece of its own.
    pub fn pieces(&self, is_cut: &[bool]) -> Vec<u32> {
        let mut piece = vec![0; self.len()];
        for node in self.nodes() {
            let parent = self.parent(node) as usize;
            let is_top = parent == 0 || is_cut[node as usize] || self.cuts_vertices() && is_cut[parent];
            piece[node as usize] = if is_top { node } else { piece[parent] };
        }
        piece
    }
}

fn has_variable(instance: &Instance, element: u32) -> bool {
    match instance.fixing(element) {
        Some(Fixing::Existing) => true,
        Some(Fixing::Forbidden) => false,
        _ => instance.scaled_weights()[element as usize] != INFINITE,
    }
}
