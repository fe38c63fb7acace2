//! Checks a report that was read back against an instance.

use std::collections::HashMap;

use super::{Label, Listing, Report};
use crate::formats::names::elements;
use crate::{Cut, Instance, Mode, Status, VerifyError};

/// Why a [`Report`] holds no valid cut of an instance: a sentence in the instance's names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ReportError(String);

impl Report {
    /// Whether this instance is the one that was solved, by its [digest](Instance::digest). `None` if the report has no
    /// digest that this release can check.
    pub fn is_of(&self, instance: &Instance) -> Option<bool> {
        instance.has_digest(self.digest.as_deref()?)
    }

    /// The cut, if it passes [`verify`](crate::verify()) and is as heavy and as large as stated.
    pub fn verified_cut(&self, instance: &Instance, max_size: Option<u64>) -> Result<Cut, ReportError> {
        let mut cut = self.elements(instance).map_err(ReportError)?;
        cut.sort_unstable();
        let size = elements(cut.len() as u64, instance.mode());
        let weight = crate::verify(instance, &cut, max_size).map_err(|error| describe(&error, instance, &size))?;
        if self.weight != Some(weight) {
            let stated = self.weight.map_or("none".into(), |weight| weight.to_string());
            return Err(ReportError(format!("the cut weighs {weight}, but the result states {stated}")));
        }
        if let Some(stated) = self.size.filter(|&stated| stated != cut.len() as u64) {
            return Err(ReportError(format!("the cut has {size}, but the result states {stated}")));
        }
        Ok(Cut { elements: cut, weight })
    }

    /// The cut as it is written, if there is one.
    pub(crate) fn listing(&self) -> Option<Listing> {
        let (mode, labels) = match (&self.cut_vertices, &self.cut_edges) {
            (Some(Some(_)), Some(Some(_))) => return None,
            (Some(Some(vertices)), _) => (Mode::Vertex, vertices.clone()),
            (_, Some(Some(edges))) => (Mode::Edge, edges.as_flattened().to_vec()),
            _ => return None,
        };
        Some(Listing { mode, labels, edge_ids: Vec::new() })
    }

    fn elements(&self, instance: &Instance) -> Result<Vec<u32>, String> {
        match (self.listing(), self.error.as_deref().or(self.status.map(Status::name))) {
            (Some(listing), _) => listing.find_in(instance),
            _ if matches!(self.cut_edges, Some(Some(_))) => Err("the result cuts both vertices and edges".into()),
            (None, Some(cause)) => Err(format!("the result holds no cut ({cause})")),
            (None, None) => Err("the result holds no cut".into()),
        }
    }
}

impl Listing {
    /// The elements that these are in an instance.
    pub(crate) fn find_in(&self, instance: &Instance) -> Result<Vec<u32>, String> {
        let vertices = Vertices::new(instance);
        let edge = |[first, second]: &[Label; 2]| {
            let edge = instance.edge_between(vertices.find(first)?, vertices.find(second)?);
            edge.ok_or_else(|| format!("there is no edge {first} - {second}"))
        };
        match (self.mode, instance.mode()) {
            (Mode::Vertex, Mode::Vertex) => self.labels.iter().map(|label| vertices.find(label)).collect(),
            (Mode::Edge, Mode::Edge) => self.labels.as_chunks().0.iter().map(edge).collect(),
            (Mode::Edge, Mode::Vertex) => Err("the result cuts edges, but in this instance vertices are cut".into()),
            (Mode::Vertex, Mode::Edge) => Err("the result cuts vertices, but in this instance edges are cut".into()),
        }
    }
}

fn describe(error: &VerifyError, instance: &Instance, size: &str) -> ReportError {
    ReportError(match *error {
        VerifyError::TooLarge(bound) => format!("the cut has {size}, and the size bound is {bound}"),
        _ => error.describe(instance),
    })
}

/// Finds vertices by name or, in an instance without names, by their numbers from 1.
struct Vertices<'a> {
    by_name: Option<HashMap<&'a str, u32>>,
    count: usize,
}

impl<'a> Vertices<'a> {
    fn new(instance: &'a Instance) -> Self {
        let by_name = instance.names().map(|names| names.iter().map(String::as_str).zip(0..).collect());
        Self { by_name, count: instance.vertex_count() }
    }

    fn find(&self, label: &Label) -> Result<u32, String> {
        let found = match (&self.by_name, label) {
            (Some(by_name), Label::Name(name)) => by_name.get(&**name).copied(),
            (Some(by_name), Label::Number(number)) => by_name.get(number.to_string().as_str()).copied(),
            (None, Label::Name(name)) => name.parse::<u32>().ok().and_then(|number| number.checked_sub(1)),
            (None, Label::Number(number)) => number.checked_sub(1),
        };
        found.filter(|&vertex| (vertex as usize) < self.count).ok_or_else(|| format!("there is no vertex {label}"))
    }
}
