//! The forest as a picture sees it: rooted, with the children of each vertex in the order in which they are drawn.

use crate::Instance;
use crate::instance::NONE;

/// All lists are by vertex, except `roots`.
pub(super) struct Tree {
    /// [`NONE`] for a root.
    pub parents: Vec<u32>,
    pub children: Vec<Vec<u32>>,
    pub roots: Vec<u32>,
    /// The number of leaves in the subtree.
    pub leaves: Vec<u32>,
    /// The most edges on a path down to a leaf.
    pub heights: Vec<u32>,
}

impl Tree {
    /// Roots and children come in the order of their numbers, as the file has them.
    pub fn new(instance: &Instance) -> Self {
        let (forest, count) = (instance.forest(), instance.vertex_count());
        let mut tree = Self {
            parents: vec![NONE; count],
            children: vec![Vec::new(); count],
            roots: Vec::new(),
            leaves: vec![0; count],
            heights: vec![0; count],
        };
        for (vertex, &node) in (0u32..).zip(&forest.node) {
            match forest.vertex.get(forest.parent[node as usize] as usize) {
                Some(&parent) => {
                    tree.parents[vertex as usize] = parent;
                    tree.children[parent as usize].push(vertex);
                }
                None => tree.roots.push(vertex),
            }
        }
        for &vertex in forest.vertex.iter().rev() {
            let vertex = vertex as usize;
            tree.leaves[vertex] = tree.leaves[vertex].max(1);
            if let Some(parent) = tree.parent(vertex) {
                tree.leaves[parent] += tree.leaves[vertex];
                tree.heights[parent] = tree.heights[parent].max(tree.heights[vertex] + 1);
            }
        }
        tree
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    pub fn parent(&self, vertex: usize) -> Option<usize> {
        Some(self.parents[vertex]).filter(|&parent| parent != NONE).map(|parent| parent as usize)
    }

    pub fn is_leaf(&self, vertex: usize) -> bool {
        self.children[vertex].is_empty()
    }

    /// The first and the last child.
    pub fn outer_children(&self, vertex: usize) -> Option<[usize; 2]> {
        Some([*self.children[vertex].first()? as usize, *self.children[vertex].last()? as usize])
    }

    pub fn leaf_count(&self) -> u32 {
        self.roots.iter().map(|&root| self.leaves[root as usize]).sum()
    }

    pub fn height(&self) -> u32 {
        self.heights.iter().copied().max().unwrap_or(0)
    }

    /// Each vertex before its children, and these in their order.
    pub fn preorder(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.len());
        let mut stack: Vec<u32> = self.roots.iter().rev().copied().collect();
        while let Some(vertex) = stack.pop() {
            order.push(vertex as usize);
            stack.extend(self.children[vertex as usize].iter().rev());
        }
        order
    }
}
