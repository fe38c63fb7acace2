//! The rooted forest, in flat arrays.
//!
//! A *node* is a vertex's place in a preorder that visits the largest child first. So a parent comes before its
//! children, a subtree is a range of nodes, and a path is made of a logarithmic number of ranges. Each tree is rooted
//! at its lowest-numbered vertex.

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

/// A vertex while leaves are peeled off. Once one edge is left, the two sums name that edge and the parent.
#[derive(Clone, Copy)]
struct Peeling {
    degree: u32,
    neighbours: u32,
    edges: u32,
    size: u32,
}

impl Forest {
    /// `None` if the edges hold a cycle or a repeat. They must hold no loop and no unknown vertex.
    pub fn new(vertex_count: usize, edges: &[[u32; 2]]) -> Option<Self> {
        let mut state = vec![Peeling { degree: 0, neighbours: 0, edges: 0, size: 1 }; vertex_count];
        for (index, &[u, v]) in (0u32..).zip(edges) {
            for (at, other) in [(u, v), (v, u)] {
                let at = &mut state[at as usize];
                at.degree += 1;
                at.neighbours ^= other;
                at.edges ^= index;
            }
        }
        let (bottom_up, largest_child) = peel(&mut state);
        if bottom_up.len() != edges.len() {
            return None;
        }

        let mut forest = Self {
            parent: vec![NONE; vertex_count],
            end: vec![0; vertex_count],
            head: vec![0; vertex_count],
            vertex: vec![0; vertex_count],
            edge_above: vec![NONE; vertex_count],
            node: vec![0; vertex_count],
        };
        let mut next_root = 0;
        let roots = (0..vertex_count as u32).filter(|&v| state[v as usize].degree == 0).collect::<Vec<_>>();
        // From here on `size` is the end of the part of a placed vertex's range that no child has taken.
        for root in roots {
            let size = state[root as usize].size;
            forest.place(root, next_root, size, next_root);
            next_root += size;
            state[root as usize].size = next_root;
        }
        for &v in bottom_up.iter().rev() {
            let Peeling { neighbours: above, edges: edge, size, .. } = state[v as usize];
            let parent = forest.node[above as usize];
            let (node, head) = if largest_child[above as usize][1] == v {
                (parent + 1, forest.head[parent as usize])
            } else {
                state[above as usize].size -= size;
                (state[above as usize].size, state[above as usize].size)
            };
            forest.place(v, node, size, head);
            forest.parent[node as usize] = parent;
            forest.edge_above[node as usize] = edge;
            state[v as usize].size = node + size;
        }
        Some(forest)
    }

    fn place(&mut self, vertex: u32, node: u32, size: u32, head: u32) {
        self.node[vertex as usize] = node;
        self.vertex[node as usize] = vertex;
        self.end[node as usize] = node + size;
        self.head[node as usize] = head;
    }

    pub fn len(&self) -> usize {
        self.parent.len()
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
/// end with degree 0. Returns the removed vertices in order, and each vertex's largest child as `[size, child]`.
fn peel(state: &mut [Peeling]) -> (Vec<u32>, Vec<[u32; 2]>) {
    let mut bottom_up = Vec::with_capacity(state.len());
    let mut largest_child = vec![[0, 0]; state.len()];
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
            above.size += leaf.size;
            let largest = &mut largest_child[leaf.neighbours as usize];
            if leaf.size > largest[0] {
                *largest = [leaf.size, v];
            }
            v = leaf.neighbours;
        }
    }
    (bottom_up, largest_child)
}
