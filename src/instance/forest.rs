//! The rooted forest, in flat arrays.
//!
//! A *node* is a vertex's place in a preorder that visits the largest child first. So a parent comes before its
//! children, a subtree is a range of nodes, and a path is made of a logarithmic number of ranges. Each tree is rooted
//! at its lowest-numbered vertex.

use std::hint::select_unpredictable;

/// No such node, vertex or edge.
pub(crate) const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Forest {
    /// By node; [`NONE`] for a root.
    pub parent: Vec<u32>,
    /// By node: its subtree is `node..end[node]`.
    pub end: Vec<u32>,
    /// By node: the top of its chain of largest children.
    pub head: Vec<u32>,
    /// By node.
    pub vertex: Vec<u32>,
    /// By node: the index of the edge to its parent; [`NONE`] for a root.
    pub edge_above: Vec<u32>,
    /// By vertex.
    pub node: Vec<u32>,
}

/// A vertex while leaves are peeled off. All that is known of it lies together, since in a large tree every visit
/// misses the cache.
#[derive(Clone, Copy, Default)]
struct Peeling {
    degree: u32,
    /// The exclusive or of its neighbours and of its edges. Once one edge is left, they name the parent and that edge.
    neighbours: u32,
    edges: u32,
    descendants: u32,
    /// The size of its largest child's subtree in the high half, and that child in the low half.
    largest_child: u64,
    node: u32,
    /// The end of the part of its range that no child has taken yet.
    free_end: u32,
}

impl Forest {
    /// `None` if the edges hold a cycle or a repeat. They must hold no loop and no unknown vertex.
    pub fn new(vertex_count: usize, edges: &[[u32; 2]]) -> Option<Self> {
        let mut state = vec![Peeling::default(); vertex_count];
        for (index, &[u, v]) in (0u32..).zip(edges) {
            for (at, other) in [(u, v), (v, u)] {
                let at = &mut state[at as usize];
                at.degree += 1;
                at.neighbours ^= other;
                at.edges ^= index;
            }
        }
        let bottom_up = peel(&mut state);
        if bottom_up.len() != edges.len() {
            return None;
        }

        let mut next = 0;
        for root in state.iter_mut().filter(|vertex| vertex.degree == 0) {
            (root.node, root.free_end, root.neighbours, root.edges) = (next, next + 1 + root.descendants, NONE, NONE);
            next = root.free_end;
        }
        for &v in bottom_up.iter().rev() {
            let Peeling { neighbours, descendants, .. } = state[v as usize];
            let above = &mut state[neighbours as usize];
            let is_first = above.largest_child as u32 == v;
            above.free_end -= select_unpredictable(is_first, 0, 1 + descendants);
            let (parent, node) = (above.node, select_unpredictable(is_first, above.node + 1, above.free_end));
            let own = &mut state[v as usize];
            (own.node, own.free_end, own.neighbours) = (node, node + 1 + descendants, parent);
        }
        drop(bottom_up);

        let node: Vec<u32> = state.iter().map(|vertex| vertex.node).collect();
        let mut by_node = vec![[0u32; 4]; vertex_count];
        for (vertex, own) in (0u32..).zip(state) {
            by_node[own.node as usize] = [vertex, own.neighbours, own.edges, own.node + 1 + own.descendants];
        }
        let [vertex, parent, edge_above, end] =
            [0, 1, 2, 3].map(|field| by_node.iter().map(|fields| fields[field]).collect::<Vec<u32>>());
        let mut chain = 0;
        let head = (0u32..).zip(&parent).map(|(node, &parent)| {
            chain = if parent != NONE && parent + 1 == node { chain } else { node };
            chain
        });
        Some(Self { head: head.collect(), parent, end, vertex, edge_above, node })
    }

    pub fn len(&self) -> usize {
        self.parent.len()
    }

    /// The parent of a node, if it has one, then its children.
    pub fn neighbours(&self, node: u32) -> impl Iterator<Item = u32> {
        let end = self.end[node as usize];
        let child_from = move |child: u32| (child < end).then_some(child);
        let children = std::iter::successors(child_from(node + 1), move |&child| child_from(self.end[child as usize]));
        Some(self.parent[node as usize]).filter(|&parent| parent != NONE).into_iter().chain(children)
    }

    /// The lowest common ancestor of two nodes; `None` if they lie in different trees.
    pub fn lca(&self, mut a: u32, mut b: u32) -> Option<u32> {
        loop {
            let (low, high) = (a.min(b), a.max(b));
            let head = self.head[high as usize];
            if head <= low {
                return Some(low);
            }
            (a, b) = (low, self.parent[head as usize]);
            if b == NONE {
                return None;
            }
        }
    }
}

/// Removes leaves, highest number first, until no edge is left or every vertex left lies on or between cycles. Roots
/// end with degree 0. Returns the removed vertices in order.
fn peel(state: &mut [Peeling]) -> Vec<u32> {
    let mut bottom_up = Vec::with_capacity(state.len());
    for start in (0..state.len() as u32).rev() {
        let mut v = start;
        while v >= start && state[v as usize].degree == 1 {
            let leaf = state[v as usize];
            state[v as usize].degree = NONE;
            bottom_up.push(v);
            let above = &mut state[leaf.neighbours as usize];
            above.degree -= 1;
            above.neighbours ^= v;
            above.edges ^= leaf.edges;
            above.descendants += 1 + leaf.descendants;
            above.largest_child = above.largest_child.max(u64::from(1 + leaf.descendants) << 32 | u64::from(v));
            v = leaf.neighbours;
        }
    }
    bottom_up
}
