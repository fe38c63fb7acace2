//! The nodes that wait for a thread: best estimate first, or newest first while memory is short.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::branch::Branch;
use super::node::Node;

/// One side of a branch. Both sides share their parent until they are taken up.
pub struct Child {
    pub parent: Arc<Node>,
    pub branch: Branch,
    pub is_met: bool,
    /// The parent's bound before rounding.
    pub objective: f64,
}

impl Child {
    pub fn bound(&self) -> u64 {
        self.parent.bound
    }

    pub fn estimate(&self) -> f64 {
        self.objective + self.branch.gains[usize::from(self.is_met)]
    }
}

#[derive(Default)]
pub struct NodeQueue {
    /// What the nodes that wait in order may take. Further ones go on the stack.
    max_bytes: u64,
    /// By the bits of the estimate, which is positive, and then by age.
    by_estimate: BTreeMap<(u64, u64), Child>,
    stack: Vec<Child>,
    count: u64,
    bytes: u64,
    stack_bytes: u64,
    /// How many nodes, waiting or in work, have each bound.
    bounds: BTreeMap<u64, usize>,
}

impl NodeQueue {
    pub fn new(max_bytes: u64) -> Self {
        Self { max_bytes, ..Self::default() }
    }

    /// Counts a node as unfinished.
    pub fn begin(&mut self, bound: u64) {
        *self.bounds.entry(bound).or_default() += 1;
    }

    pub fn finish(&mut self, bound: u64) {
        debug_assert!(self.bounds.contains_key(&bound), "the node was not counted at this bound");
        let Some(count) = self.bounds.get_mut(&bound) else { return };
        *count -= 1;
        if *count == 0 {
            self.bounds.remove(&bound);
        }
    }

    /// The least bound of an unfinished node.
    pub fn bound(&self) -> Option<u64> {
        self.bounds.first_key_value().map(|(&bound, _)| bound)
    }

    pub fn bytes(&self) -> u64 {
        self.bytes + self.stack_bytes
    }

    pub fn is_full(&self) -> bool {
        self.bytes >= self.max_bytes
    }

    pub fn least_estimate(&self) -> Option<f64> {
        self.by_estimate.first_key_value().map(|(_, child)| child.estimate())
    }

    pub fn push(&mut self, child: Child) {
        if self.is_full() {
            self.stack_bytes += child.parent.bytes();
            return self.stack.push(child);
        }
        self.count += 1;
        self.bytes += child.parent.bytes();
        self.by_estimate.insert((child.estimate().max(0.0).to_bits(), !self.count), child);
    }

    pub fn pop(&mut self) -> Option<Child> {
        if let Some(child) = self.stack.pop() {
            self.stack_bytes -= child.parent.bytes();
            return Some(child);
        }
        let (_, child) = self.by_estimate.pop_first()?;
        self.bytes -= child.parent.bytes();
        Some(child)
    }
}
