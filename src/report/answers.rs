//! Lists of elements in the user's own names, and the answers that are made of them: alternatives, essential elements
//! and pieces.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Decimal, Instance, Mode, json};

/// A vertex as the input calls it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged, from = "Value")]
pub(crate) enum Label {
    Number(u32),
    Name(Box<str>),
}

impl Label {
    fn of(instance: &Instance, vertex: u32) -> Self {
        match instance.names() {
            Some(names) => Self::Name(names[vertex as usize].as_str().into()),
            None => Self::Number(vertex + 1),
        }
    }

    /// Without the quotes that `Display` puts around a name.
    #[cfg(feature = "cli")]
    pub fn text(&self) -> std::borrow::Cow<'_, str> {
        match self {
            Self::Number(number) => number.to_string().into(),
            Self::Name(name) => (&**name).into(),
        }
    }
}

impl From<Value> for Label {
    fn from(value: Value) -> Self {
        match (value.as_u64().map(u32::try_from), value) {
            (Some(Ok(number)), _) => Self::Number(number),
            (_, Value::String(name)) => Self::Name(name.into()),
            (_, other) => Self::Name(other.to_string().into()),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Name(name) => write!(f, "{}", Value::from(&**name)),
        }
    }
}

/// Some elements. In JSON it is the list of the vertices or of the edges' ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listing {
    pub mode: Mode,
    /// One for each vertex, or two for each edge.
    pub labels: Vec<Label>,
    /// One for each edge, or none.
    pub edge_ids: Vec<String>,
}

impl Listing {
    pub fn new(instance: &Instance, elements: &[u32]) -> Self {
        let label = |vertex: u32| Label::of(instance, vertex);
        let mut listing = Self { mode: instance.mode(), labels: Vec::new(), edge_ids: Vec::new() };
        for &element in elements {
            if listing.mode == Mode::Vertex {
                listing.labels.push(label(element));
            } else {
                listing.labels.extend(instance.edges()[element as usize].map(label));
                listing.edge_ids.extend(instance.edge_ids().map(|ids| ids[element as usize].clone()));
            }
        }
        listing
    }

    /// The labels of each element.
    pub fn elements(&self) -> std::slice::ChunksExact<'_, Label> {
        self.labels.chunks_exact(if self.mode == Mode::Vertex { 1 } else { 2 })
    }
}

impl Serialize for Listing {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.mode {
            Mode::Vertex => serializer.collect_seq(&self.labels),
            Mode::Edge => serializer.collect_seq(self.elements()),
        }
    }
}

/// One of the lightest cuts. In JSON it has the keys of a result's own cut, so it reads back as a report.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Alternative {
    pub weight: Decimal,
    pub cut: Listing,
}

impl Serialize for Alternative {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Object<'a> {
            #[serde(with = "json::decimal")]
            weight: Option<Decimal>,
            size: usize,
            #[serde(skip_serializing_if = "Option::is_none")]
            cut_vertices: Option<&'a Listing>,
            #[serde(skip_serializing_if = "Option::is_none")]
            cut_edges: Option<&'a Listing>,
            #[serde(skip_serializing_if = "<[String]>::is_empty")]
            cut_edge_ids: &'a [String],
        }
        let in_mode = |mode| Some(&self.cut).filter(|cut| cut.mode == mode);
        let object = Object {
            weight: Some(self.weight),
            size: self.cut.elements().len(),
            cut_vertices: in_mode(Mode::Vertex),
            cut_edges: in_mode(Mode::Edge),
            cut_edge_ids: &self.cut.edge_ids,
        };
        object.serialize(serializer)
    }
}

/// The vertices of each piece that a cut leaves, in the order of [`pieces`](crate::pieces()).
pub(crate) fn vertices_by_piece(instance: &Instance, cut: &[u32]) -> Vec<Vec<u32>> {
    let mut pieces: Vec<Vec<u32>> = Vec::new();
    for (vertex, piece) in (0..).zip(crate::pieces(instance, cut)) {
        let Some(piece) = piece else { continue };
        if piece as usize == pieces.len() {
            pieces.push(Vec::new());
        }
        pieces[piece as usize].push(vertex);
    }
    pieces
}

pub(super) fn labelled_pieces(instance: &Instance, cut: &[u32]) -> Vec<Vec<Label>> {
    let labels = |piece: Vec<u32>| piece.into_iter().map(|vertex| Label::of(instance, vertex)).collect();
    vertices_by_piece(instance, cut).into_iter().map(labels).collect()
}
