//! A growing tree in which any ancestor is a logarithmic number of steps away.
//!
//! Beside its parent each node has one *jump*: to its parent, or over two jumps of equal length and one step more.
//! Myers, "An applicative random-access stack", Information Processing Letters 17 (1983).

/// By node. Node 0 is the root, and a parent comes before its children.
pub struct Jumps {
    pub parent: Vec<u32>,
    pub depth: Vec<u32>,
    pub jump: Vec<u32>,
}

impl Jumps {
    pub fn new() -> Self {
        Self { parent: vec![0], depth: vec![0], jump: vec![0] }
    }

    pub fn len(&self) -> usize {
        self.parent.len()
    }

    pub fn push(&mut self, parent: u32) {
        let first = self.jump[parent as usize];
        let is_doubled = parent != 0 && self.span(parent) == self.span(first);
        self.jump.push(if is_doubled { self.jump[first as usize] } else { parent });
        self.depth.push(self.depth[parent as usize] + 1);
        self.parent.push(parent);
    }

    /// How many nodes its jump leaves behind, itself included.
    pub fn span(&self, node: u32) -> u32 {
        self.depth[node as usize] - self.depth[self.jump[node as usize] as usize]
    }

    /// The nearest of a node and its ancestors that is `high_enough`. All above such a node must be so too.
    pub fn climb(&self, mut node: u32, high_enough: impl Fn(u32) -> bool) -> u32 {
        while !high_enough(node) {
            let jump = self.jump[node as usize];
            node = if high_enough(jump) { self.parent[node as usize] } else { jump };
        }
        node
    }

    /// The lowest common ancestor, if the nodes are numbered in preorder.
    pub fn lca(&self, a: u32, b: u32) -> u32 {
        self.climb(a.max(b), |node| node <= a.min(b))
    }
}
