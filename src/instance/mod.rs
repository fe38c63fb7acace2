//! A validated problem: the forest, its weights and its pairs.

mod builder;
mod digest;
mod disjoint_sets;
mod error;
mod forest;
mod pieces;
mod verify;
mod weight;

pub use builder::InstanceBuilder;
pub(crate) use disjoint_sets::DisjointSets;
pub use error::InstanceError;
pub(crate) use forest::{Forest, NONE};
pub use pieces::pieces;
pub use verify::{VerifyError, verify};
pub use weight::{Decimal, ParseDecimalError, Weight};

/// The most vertices that an instance may have.
pub const MAX_VERTICES: usize = 20_000_000;
/// The most pairs that an instance may have.
pub const MAX_PAIRS: usize = 50_000_000;

/// The scaled weight of what cannot be cut. Add weights with `saturating_add`, which keeps it.
pub(crate) const INFINITE: u64 = u64::MAX;
/// The finite scaled weights of an instance sum to less than this.
pub(crate) const WEIGHT_LIMIT: u64 = 1 << 62;

/// What a cut is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Vertices are cut, the ends of pairs included.
    Vertex,
    /// Edges are cut.
    Edge,
}

/// A forest with weights and pairs to separate. Made by an [`InstanceBuilder`] or read by [`formats`](crate::formats).
///
/// Vertices are numbered from 0. An *element* is what a cut holds: the number of a vertex in [`Mode::Vertex`], an
/// index into [`edges`](Self::edges) in [`Mode::Edge`].
#[derive(Clone, Debug)]
pub struct Instance {
    mode: Mode,
    edges: Vec<[u32; 2]>,
    /// By element, in units of `10^-decimals`.
    weights: Vec<u64>,
    decimals: u32,
    pairs: Vec<[u32; 2]>,
    max_size: Option<u64>,
    names: Option<Vec<String>>,
    positions: Option<Vec<[f64; 2]>>,
    warnings: Vec<String>,
    forest: Forest,
}

impl Instance {
    /// Whether vertices or edges are cut.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.forest.len()
    }

    /// The number of elements: vertices or edges, by the mode.
    pub fn element_count(&self) -> usize {
        self.weights.len()
    }

    /// The edges in the order in which they were added, each once.
    pub fn edges(&self) -> &[[u32; 2]] {
        &self.edges
    }

    /// The pairs to separate, as they were added.
    pub fn pairs(&self) -> &[[u32; 2]] {
        &self.pairs
    }

    /// The weight of an element, or `None` if there is no such element.
    pub fn weight(&self, element: u32) -> Option<Weight> {
        self.weights.get(element as usize).map(|&units| match units {
            INFINITE => Weight::Infinite,
            _ => Weight::Finite(self.decimal(units)),
        })
    }

    /// The instance's own bound on the size of a cut.
    pub fn max_size(&self) -> Option<u64> {
        self.max_size
    }

    /// Replaces or removes the instance's own bound on the size of a cut.
    pub fn set_max_size(&mut self, max_size: Option<u64>) {
        self.max_size = max_size;
    }

    /// The names of the vertices, if they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// Where the file draws each vertex, in its own units, with x to the right and y downwards. `None` unless it places
    /// them all.
    pub fn positions(&self) -> Option<&[[f64; 2]]> {
        self.positions.as_deref()
    }

    /// What was odd about the input without being wrong.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The weights by element, as whole numbers of `10^-decimals`, or [`INFINITE`].
    pub(crate) fn scaled_weights(&self) -> &[u64] {
        &self.weights
    }

    pub(crate) fn decimals(&self) -> u32 {
        self.decimals
    }

    /// A scaled weight in the user's units.
    pub(crate) fn decimal(&self, units: u64) -> Decimal {
        Decimal::new(units, self.decimals)
    }

    pub(crate) fn forest(&self) -> &Forest {
        &self.forest
    }

    /// The element at a node of the forest: its vertex, or the edge above it ([`NONE`] for a root).
    pub(crate) fn element_at(&self, node: u32) -> u32 {
        match self.mode {
            Mode::Vertex => self.forest.vertex[node as usize],
            Mode::Edge => self.forest.edge_above[node as usize],
        }
    }

    /// The scaled weight of [`element_at`](Self::element_at); [`INFINITE`] where there is no element.
    pub(crate) fn weight_at(&self, node: u32) -> u64 {
        self.weights.get(self.element_at(node) as usize).copied().unwrap_or(INFINITE)
    }

    /// About how much memory the instance holds.
    pub(crate) fn bytes(&self) -> u64 {
        let names = self.names().map_or(0, |names| names.iter().map(|name| name.len() + 32).sum());
        let positions = self.positions().map_or(0, size_of_val);
        (8 * (self.edges.len() + self.weights.len() + self.pairs.len()) + 24 * self.forest.len() + names + positions)
            as u64
    }
}
