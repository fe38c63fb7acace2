//! Why an input is no instance.

use std::fmt::Display;

use super::{Fixing, MAX_PAIRS, MAX_VERTICES, Weight};

/// How many vertices of a cycle a message lists.
const CYCLE_SHOWN: usize = 12;

/// A fault in what was given to an [`InstanceBuilder`](super::InstanceBuilder).
///
/// Edges are counted from 0 in the order in which they were added, repeats included.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.describe(|vertex| vertex))]
#[non_exhaustive]
pub enum InstanceError {
    /// More than [`MAX_VERTICES`].
    TooManyVertices,
    /// More than [`MAX_PAIRS`].
    TooManyPairs,
    /// A vertex number is not below the number of vertices.
    #[non_exhaustive]
    UnknownVertex {
        /// The number.
        vertex: u32,
    },
    /// An edge joins a vertex to itself.
    #[non_exhaustive]
    Loop {
        /// The vertex.
        vertex: u32,
    },
    /// The graph is no forest.
    #[non_exhaustive]
    Cycle {
        /// The first edge that closes a cycle.
        edge: usize,
        /// The cycle, from one end of that edge to the other.
        vertices: Vec<u32>,
    },
    /// An edge was added twice with different weights.
    #[non_exhaustive]
    ConflictingEdge {
        /// The later of the two.
        edge: usize,
        /// Its ends.
        ends: [u32; 2],
        /// The earlier and the later weight.
        weights: Box<[Weight; 2]>,
    },
    /// A vertex was given a weight in edge mode, or an edge in vertex mode.
    WeightInWrongMode,
    /// No longer given: weights may have any sum.
    #[non_exhaustive]
    TooHeavy {
        /// The vertex or edge at which the sum passes the limit.
        element: usize,
    },
    /// The number of names is not the number of vertices.
    WrongNameCount,
    /// The number of identifiers is not the number of edges.
    WrongIdCount,
    /// A group has no members.
    EmptyGroup,
    /// The groups have more than [`MAX_PAIRS`] members in all.
    TooManyMembers,
    /// A vertex is in two classes.
    #[non_exhaustive]
    TwoClasses {
        /// The vertex.
        vertex: u32,
    },
    /// An element's number is not below the number of elements.
    #[non_exhaustive]
    UnknownElement {
        /// The number.
        element: u32,
    },
    /// An element is decided in two ways.
    #[non_exhaustive]
    ConflictingFixings {
        /// The ends of the edge, or the vertex twice.
        ends: [u32; 2],
        /// The earlier and the later decision.
        fixings: [Fixing; 2],
    },
    /// An element of infinite weight is forced.
    #[non_exhaustive]
    ForcedUncuttable {
        /// The ends of the edge, or the vertex twice.
        ends: [u32; 2],
    },
}

impl InstanceError {
    /// The message, with each vertex written as `name` gives it.
    pub fn describe<N: Display>(&self, name: impl Fn(u32) -> N) -> String {
        let element = |[u, v]: [u32; 2]| match u == v {
            true => format!("the vertex {}", name(u)),
            false => format!("the edge {} - {}", name(u), name(v)),
        };
        match self {
            Self::TooManyVertices => format!("more than the limit of {MAX_VERTICES} vertices"),
            Self::TooManyPairs => format!("more than the limit of {MAX_PAIRS} pairs"),
            Self::UnknownVertex { vertex } => format!("there is no vertex {}", name(*vertex)),
            Self::Loop { vertex } => format!("the edge {0} - {0} is a loop", name(*vertex)),
            Self::Cycle { vertices, .. } => {
                let mut shown: Vec<String> = vertices.iter().take(CYCLE_SHOWN).map(|&v| name(v).to_string()).collect();
                let [first, last] = [vertices.first(), vertices.last()].map(|end| name(end.copied().unwrap_or(0)));
                if vertices.len() > CYCLE_SHOWN {
                    shown[CYCLE_SHOWN - 2] = format!("({} more)", vertices.len() + 1 - CYCLE_SHOWN);
                    shown[CYCLE_SHOWN - 1] = last.to_string();
                }
                format!("the edge {first} - {last} closes a cycle: {} - {first}", shown.join(" - "))
            }
            Self::ConflictingEdge { ends: [u, v], weights, .. } => {
                format!("the edge {} - {} has two weights, {} and {}", name(*u), name(*v), weights[0], weights[1])
            }
            Self::WeightInWrongMode => "vertices have weights in vertex mode only, edges in edge mode only".into(),
            Self::TooHeavy { .. } => "the finite weights sum to 2^62 or more, which is past the limit".into(),
            Self::WrongNameCount => "the number of names differs from the number of vertices".into(),
            Self::WrongIdCount => "the number of identifiers differs from the number of edges".into(),
            Self::EmptyGroup => "a group has no members".into(),
            Self::TooManyMembers => format!("the groups have more than the limit of {MAX_PAIRS} members in all"),
            Self::TwoClasses { vertex } => format!("the vertex {} is in two classes", name(*vertex)),
            Self::UnknownElement { element } => format!("there is no element {element}"),
            Self::ConflictingFixings { ends, fixings: [earlier, later] } => {
                format!("{} is both {} and {}", element(*ends), earlier.name(), later.name())
            }
            Self::ForcedUncuttable { ends } => format!("{} is forced, but its weight is infinite", element(*ends)),
        }
    }
}
