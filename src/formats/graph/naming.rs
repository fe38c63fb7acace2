//! Gives every vertex one name of its own, and finds the vertex that a table means.

use std::cell::OnceCell;
use std::collections::HashMap;

use super::{Graph, MAX_VALUE_BYTES, Owner};
use crate::formats::ReadError;
use crate::formats::error::{quote, quote_list};
use crate::formats::names::spelling;

/// How many pairs of characters the search for a near name may compare.
const SEARCH_STEPS: usize = 30_000_000;

/// What the file calls a vertex, under `--names` too. Other vertices may be called the same.
pub(super) fn label<'g>(graph: &'g Graph<'_>, vertex: u32) -> Option<&'g str> {
    let vertex = &graph.vertices[vertex as usize];
    let label = if graph.context.options.names.is_some() { &vertex.attributes.name } else { &vertex.label };
    label.as_deref().filter(|label| !label.is_empty())
}

/// Each vertex's label or, where that is missing or repeated, `#N` by its place in the file.
pub(super) fn assign(graph: &Graph<'_>) -> Result<Vec<String>, ReadError> {
    let vertices = 0..graph.vertices.len() as u32;
    let mut owners = HashMap::with_capacity(vertices.len());
    let mut unnamed = Vec::new();
    for vertex in vertices.clone() {
        match label(graph, vertex).map(|label| *owners.entry(label).or_insert(vertex)) {
            Some(first) if first == vertex => {}
            first => unnamed.extend(first.into_iter().chain([vertex])),
        }
    }
    if let Some(attribute) = graph.context.options.names.filter(|_| owners.is_empty()) {
        let known = graph.attributes_of(Owner::Vertex);
        return Err(graph.context.refuse(format!("no vertex has the attribute {}; {known}", quote(attribute))));
    }
    let mut names: Vec<String> = vertices.map(|vertex| label(graph, vertex).unwrap_or_default().into()).collect();
    while let Some(vertex) = unnamed.pop() {
        let name = format!("#{}", vertex + 1);
        // A label such as `#2` gives way to the vertex that is second.
        unnamed.extend(owners.remove(name.as_str()));
        names[vertex as usize] = name;
    }
    Ok(names)
}

pub(super) struct Naming<'a> {
    pub graph: &'a Graph<'a>,
    /// Those that a table may use.
    pub names: &'a [String],
    /// `None` for a label that does not tell which vertex is meant.
    by_name: OnceCell<HashMap<&'a str, Option<u32>>>,
}

impl<'a> Naming<'a> {
    pub fn new(graph: &'a Graph<'a>, names: &'a [String]) -> Self {
        Self { graph, names: &names[..graph.numbered.unwrap_or(names.len())], by_name: OnceCell::new() }
    }

    fn by_name(&self) -> &HashMap<&'a str, Option<u32>> {
        self.by_name.get_or_init(|| {
            let mut by_name: HashMap<_, _> = self.names.iter().map(String::as_str).zip((0..).map(Some)).collect();
            for (vertex, name) in (0..).zip(self.names) {
                by_name.extend(label(self.graph, vertex).filter(|label| label != name).map(|lost| (lost, None)));
            }
            by_name
        })
    }

    pub fn knows(&self, name: &str) -> bool {
        self.by_name().contains_key(name)
    }

    /// Whether the text is a name, or a slip of the hand away from one.
    pub fn resembles(&self, text: &str) -> bool {
        let near = nearest(text, self.names.iter().map(String::as_str));
        near.is_some_and(|(distance, _)| 4 * distance <= text.chars().count())
    }

    pub fn vertex(&self, name: &str) -> Result<u32, String> {
        match (self.by_name().get(name), self.graph.numbered) {
            (Some(&Some(vertex)), _) => Ok(vertex),
            (Some(None), _) => {
                let bearers =
                    (0..).zip(self.names).filter(|&(v, own)| own == name || label(self.graph, v) == Some(name));
                let bearers = quote_list(bearers.map(|(_, own)| own));
                Err(format!(
                    "the name {} is repeated; by their order in the file its vertices are {bearers}",
                    quote(name)
                ))
            }
            (None, Some(count)) => {
                Err(format!("there is no vertex {}; vertices are numbered 1 to {count}", quote(name)))
            }
            (None, None) => {
                let mut cause = unknown_vertex(name, self.names.iter().map(String::as_str));
                let others = self.graph.seen[Owner::Vertex as usize].keys();
                let mut others = others.filter(|key| ["label", "name"].contains(&key.to_lowercase().as_str()));
                if let Some(key) = others.next().filter(|_| self.graph.context.options.names.is_none()) {
                    cause += &format!("; --names {key} takes the names from that attribute");
                }
                Err(cause)
            }
        }
    }
}

pub(super) fn unknown_vertex<'n>(name: &str, known: impl Iterator<Item = &'n str>) -> String {
    match nearest(name, known) {
        Some((_, near)) => format!("there is no vertex {}; the nearest name is {}", quote(name), quote(near)),
        None => format!("there is no vertex {}", quote(name)),
    }
}

/// The name at the least edit distance between the two [`spelling`]s.
fn nearest<'n>(name: &str, known: impl Iterator<Item = &'n str>) -> Option<(usize, &'n str)> {
    let wanted = spelling((name.len() <= MAX_VALUE_BYTES).then_some(name)?);
    let (mut best, mut steps_left) = (None, SEARCH_STEPS);
    for candidate in known.filter(|candidate| !candidate.starts_with('#') || name.starts_with('#')) {
        let folded = spelling(candidate);
        if folded == wanted {
            return Some((0, candidate));
        } else if let Some(left) = steps_left.checked_sub((wanted.len() + 4).saturating_mul(folded.len() + 4)) {
            steps_left = left;
            let distance = strsim::osa_distance(&wanted, &folded);
            best = best.filter(|&(least, _)| least <= distance).or(Some((distance, candidate)));
        }
    }
    best
}
