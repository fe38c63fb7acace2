//! Carries cuts and bounds from a reduced problem back to the problem that it came from.

use std::marker::PhantomData;

use super::ids::{ColumnId, ElementId, Id, NodeId};
use super::solution::Solution;
use crate::instance::{INFINITE, Instance, Mode};

/// A cut of weight `w` in the reduced problem restores to a cut of weight `offset + unit * w` in the original.
pub trait Postsolve: Sync {
    type Reduced: Id;
    type Original: Id;

    fn restore(&self, cut: Vec<Self::Reduced>) -> Vec<Self::Original>;

    /// The weight that the reduction has spent already.
    fn offset(&self) -> u64 {
        0
    }

    fn unit(&self) -> u64 {
        1
    }

    /// For a weight or a bound. `INFINITE` stays so.
    fn original_weight(&self, reduced: u64) -> u64 {
        reduced.saturating_mul(self.unit()).saturating_add(self.offset())
    }

    /// The least reduced weight that comes to `original` or more. `INFINITE` stays so.
    fn reduced_weight(&self, original: u64) -> u64 {
        if original == INFINITE { INFINITE } else { original.saturating_sub(self.offset()).div_ceil(self.unit()) }
    }

    fn postsolve(&self, solution: Solution<Self::Reduced>) -> Solution<Self::Original> {
        Solution {
            weight: self.original_weight(solution.weight),
            bound: self.original_weight(solution.bound),
            cut: if solution.has_cut() { self.restore(solution.cut) } else { Vec::new() },
        }
    }
}

/// For a reduction that takes some nodes or columns, and drops or renumbers the others.
#[derive(Clone, Debug, Default)]
pub struct PostsolveMap<I> {
    /// By reduced id.
    pub original: Vec<I>,
    /// Original ids that every restored cut holds.
    pub taken: Vec<I>,
    /// The weight of `taken`.
    pub offset: u64,
}

impl<I: Id> PostsolveMap<I> {
    pub fn identity(count: usize) -> Self {
        Self::renumbering((0..count).map(I::new).collect())
    }

    pub fn renumbering(original: Vec<I>) -> Self {
        Self { original, taken: Vec::new(), offset: 0 }
    }

    /// Takes what has this reduced id.
    pub fn take(&mut self, reduced: usize, weight: u64) {
        self.taken.push(self.original[reduced]);
        self.offset += weight;
    }
}

impl<I: Id> Postsolve for PostsolveMap<I> {
    type Reduced = I;
    type Original = I;

    fn restore(&self, mut cut: Vec<I>) -> Vec<I> {
        for id in &mut cut {
            *id = self.original[id.index()];
        }
        cut.extend(&self.taken);
        cut
    }

    fn offset(&self) -> u64 {
        self.offset
    }
}

/// For a subproblem that keeps the numbering.
pub struct SameIds<I>(PhantomData<I>);

impl<I> Default for SameIds<I> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<I: Id> Postsolve for SameIds<I> {
    type Reduced = I;
    type Original = I;

    fn restore(&self, cut: Vec<I>) -> Vec<I> {
        cut
    }
}

/// Undoes [`Tree::to_cover`](super::Tree::to_cover).
pub struct ColumnsAsNodes;

impl Postsolve for ColumnsAsNodes {
    type Reduced = ColumnId;
    type Original = NodeId;

    fn restore(&self, cut: Vec<ColumnId>) -> Vec<NodeId> {
        cut.into_iter().map(ColumnId::node).collect()
    }
}

/// Undoes [`Tree::star`](super::Tree::star).
pub struct NodesAsColumns;

impl Postsolve for NodesAsColumns {
    type Reduced = NodeId;
    type Original = ColumnId;

    fn restore(&self, cut: Vec<NodeId>) -> Vec<ColumnId> {
        cut.into_iter().map(NodeId::column).collect()
    }
}

/// Undoes [`Tree::of_instance`](super::Tree::of_instance).
pub struct NodesAsElements<'a>(pub &'a Instance);

impl NodesAsElements<'_> {
    /// A cut of the instance as one of its tree.
    pub fn solution_of(&self, elements: &[u32]) -> Solution<NodeId> {
        let instance = self.0;
        let node_of = |vertex: u32| instance.forest().node[vertex as usize];
        let node = |&element: &u32| match instance.mode() {
            Mode::Vertex => NodeId(node_of(element) + 1),
            Mode::Edge => NodeId(instance.edges()[element as usize].map(node_of).into_iter().max().unwrap_or(0) + 1),
        };
        let weight = elements.iter().map(|&element| instance.scaled_weights()[element as usize]).sum();
        Solution { cut: elements.iter().map(node).collect(), weight, bound: 0 }
    }
}

impl Postsolve for NodesAsElements<'_> {
    type Reduced = NodeId;
    type Original = ElementId;

    fn restore(&self, cut: Vec<NodeId>) -> Vec<ElementId> {
        cut.into_iter().map(|node| ElementId(self.0.element_at(node.0 - 1))).collect()
    }
}

/// Undoes the division of all weights by their greatest common divisor. After it, bounds round up further.
pub struct WeightGcd(u64);

impl WeightGcd {
    pub fn of(weights: &[u64]) -> Self {
        Self(weights.iter().fold(0, |divisor, &weight| gcd(weight, divisor)).max(1))
    }
}

impl Postsolve for WeightGcd {
    type Reduced = ColumnId;
    type Original = ColumnId;

    fn restore(&self, cut: Vec<ColumnId>) -> Vec<ColumnId> {
        cut
    }

    fn unit(&self) -> u64 {
        self.0
    }
}

pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
