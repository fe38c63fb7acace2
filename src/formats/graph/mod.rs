//! What the readers of named vertices produce, and how that and the side tables become an instance.

mod groups;
mod naming;
mod positions;
mod side_table;
mod weights;

use std::collections::{BTreeMap, HashMap};

use naming::Naming;
use positions::Position;
use smol_str::SmolStr;

use super::ReadError;
use super::context::{Context, GroupBy, PAIR_BYTES, VERTEX_BYTES};
use super::error::{quote, quote_list};
use super::number::parse_weight;
use super::text::Text;
use crate::{Instance, InstanceBuilder, InstanceError, MAX_VERTICES, Mode, Weight};

/// The longest name, group or weight. A default or a translation may repeat one for every vertex.
pub(super) const MAX_VALUE_BYTES: usize = 1024;
/// Every edge of the largest tree, in both directions.
const MAX_EDGES: usize = 2 * MAX_VERTICES;
/// How many names of attributes are kept for messages.
const MAX_ATTRIBUTES_SEEN: usize = 64;
/// About what a [`Vertex`] or an [`Edge`] takes, with its place in the tables of names.
const RECORD_BYTES: u64 = 192;

pub(super) struct Graph<'a> {
    pub text: &'a Text<'a>,
    pub context: &'a Context<'a>,
    /// In the order of their first mention.
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// What the file itself says is cut.
    pub mode: Option<Mode>,
    /// `None` in a format that holds no pairs.
    pub pairs: Option<Vec<[u32; 2]>>,
    pub max_size: Option<u64>,
    /// Whether vertex 0 is a root, and so no leaf.
    pub is_rooted: bool,
    /// Whether the file has other trees, whose names a table may hold too.
    pub has_siblings: bool,
    /// For a file of numbered vertices: how many of them a table may name.
    numbered: Option<usize>,
    by_id: HashMap<SmolStr, u32>,
    /// By [`Owner`]: the attributes met, and whether the first value of each was a number.
    seen: [BTreeMap<String, bool>; 2],
}

pub(super) struct Vertex {
    /// The offset of its declaration or first mention.
    pub at: usize,
    pub label: Option<SmolStr>,
    pub attributes: Attributes,
    is_declared: bool,
}

pub(super) struct Edge {
    pub at: usize,
    pub ends: [u32; 2],
    pub weight: Option<SmolStr>,
}

/// The values of the attributes that the options ask for. They stay text until it is known that they are used.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub weight: Option<SmolStr>,
    pub name: Option<SmolStr>,
    pub group: Option<SmolStr>,
    pub position: Position,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Vertex,
    Edge,
}

impl Attributes {
    fn values(&self) -> impl Iterator<Item = &str> {
        [&self.weight, &self.name, &self.group].into_iter().filter_map(Option::as_deref)
    }

    /// Fills the gaps from `defaults`.
    pub fn or(self, defaults: &Self) -> Self {
        Self {
            weight: self.weight.or_else(|| defaults.weight.clone()),
            name: self.name.or_else(|| defaults.name.clone()),
            group: self.group.or_else(|| defaults.group.clone()),
            position: self.position.or(defaults.position),
        }
    }
}

impl<'a> Graph<'a> {
    pub fn new(text: &'a Text<'a>, context: &'a Context<'a>) -> Self {
        Self {
            text,
            context,
            vertices: Vec::new(),
            edges: Vec::new(),
            mode: None,
            pairs: None,
            max_size: None,
            is_rooted: false,
            has_siblings: false,
            numbered: None,
            by_id: HashMap::new(),
            seen: Default::default(),
        }
    }

    /// Keeps an attribute's value if an option asks for it. Its letter case matters only between two that both match.
    pub fn offer(&mut self, attributes: &mut Attributes, owner: Owner, key: &str, value: &str) {
        let seen = &mut self.seen[owner as usize];
        if seen.len() < MAX_ATTRIBUTES_SEEN && !seen.contains_key(key) {
            seen.insert(key.into(), parse_weight(value).is_ok());
        }
        attributes.position.offer(key, value);
        let options = self.context.options;
        let group = if let Some(GroupBy::Attribute(name)) = self.context.group_by { Some(name) } else { None };
        let [name, group] = [options.names, group].map(|wanted| wanted.filter(|_| owner == Owner::Vertex));
        let weight = if self.context.weighs_by("unit") { "weight" } else { options.weight.unwrap_or("weight") };
        for (wanted, slot) in
            [(Some(weight), &mut attributes.weight), (name, &mut attributes.name), (group, &mut attributes.group)]
        {
            if wanted.is_some_and(|wanted| wanted == key || slot.is_none() && wanted.eq_ignore_ascii_case(key)) {
                *slot = Some(value.into());
            }
        }
    }

    /// Counts values against the limits.
    pub fn admit<'v>(&self, at: usize, values: impl IntoIterator<Item = &'v str>) -> Result<(), ReadError> {
        values.into_iter().try_for_each(|value| match value.len() {
            ..=MAX_VALUE_BYTES => self.context.spend(3 * value.len() as u64),
            _ => {
                Err(self.text.fail(at, format!("{} is longer than the limit of {MAX_VALUE_BYTES} bytes", quote(value))))
            }
        })
    }

    /// Adds a vertex that has no id.
    pub fn add_vertex(&mut self, at: usize) -> Result<u32, ReadError> {
        if self.vertices.len() == MAX_VERTICES {
            return Err(self.text.fail(at, InstanceError::TooManyVertices.to_string()));
        }
        self.context.spend(RECORD_BYTES + VERTEX_BYTES)?;
        self.vertices.push(Vertex { at, label: None, attributes: Attributes::default(), is_declared: false });
        Ok(self.vertices.len() as u32 - 1)
    }

    /// Gives a vertex its label and attributes.
    pub fn fill(&mut self, vertex: u32, label: Option<SmolStr>, attributes: Attributes) -> Result<(), ReadError> {
        let at = self.vertices[vertex as usize].at;
        self.admit(at, attributes.values().chain(label.as_deref()))?;
        self.vertices[vertex as usize] = Vertex { at, label, attributes, is_declared: false };
        Ok(())
    }

    pub fn has_id(&self, id: &str) -> bool {
        self.by_id.contains_key(id)
    }

    /// The vertex with this id, added if it is new.
    pub fn mention(&mut self, id: &str, at: usize) -> Result<u32, ReadError> {
        if let Some(&vertex) = self.by_id.get(id) {
            return Ok(vertex);
        }
        let vertex = self.add_vertex(at)?;
        self.fill(vertex, Some(id.into()), Attributes::default())?;
        self.by_id.insert(id.into(), vertex);
        Ok(vertex)
    }

    pub fn declare(&mut self, id: &str, at: usize, mut attributes: Attributes) -> Result<(), ReadError> {
        if self.context.options.names == Some("id") {
            attributes.name.get_or_insert_with(|| id.into());
        }
        self.admit(at, attributes.values())?;
        let index = self.mention(id, at)? as usize;
        let vertex = &mut self.vertices[index];
        if vertex.is_declared {
            let line = self.text.line(vertex.at);
            return Err(self.text.fail(at, format!("the id {} is also that of the vertex on line {line}", quote(id))));
        }
        (vertex.at, vertex.attributes, vertex.is_declared) = (at, attributes, true);
        Ok(())
    }

    /// For a format that lists its vertices: fails if an edge or a pair has mentioned another.
    pub fn check_declared(&self) -> Result<(), ReadError> {
        let Some(unknown) = self.vertices.iter().find(|vertex| !vertex.is_declared) else { return Ok(()) };
        let declared = self.vertices.iter().filter(|vertex| vertex.is_declared).filter_map(|v| v.label.as_deref());
        Err(self.text.fail(unknown.at, naming::unknown_vertex(unknown.label.as_deref().unwrap_or_default(), declared)))
    }

    pub fn add_edge(&mut self, ends: [u32; 2], at: usize, attributes: Attributes) -> Result<(), ReadError> {
        if self.edges.len() == MAX_EDGES {
            return Err(self.text.fail(at, format!("more than the limit of {MAX_EDGES} edges")));
        }
        self.admit(at, attributes.values())?;
        self.context.spend(RECORD_BYTES)?;
        self.edges.push(Edge { at, ends, weight: attributes.weight });
        Ok(())
    }

    /// "the vertices have `a`, `b`", for a message about an attribute that is not there.
    fn attributes_of(&self, owner: Owner) -> String {
        let (who, seen) = (["vertices", "edges"][owner as usize], &self.seen[owner as usize]);
        if seen.is_empty() {
            format!("the {who} have no attributes")
        } else {
            format!("the {who} have {}", quote_list(seen.keys()))
        }
    }

    pub fn into_instance(mut self) -> Result<Instance, ReadError> {
        let by_id = std::mem::take(&mut self.by_id);
        if self.vertices.is_empty() && self.numbered.is_none() {
            return Err(self.context.refuse("the file holds no vertices"));
        }
        let naming = Naming::new(&self, by_id)?;
        let mode = weights::mode(&self)?;
        let mut builder = InstanceBuilder::new(mode, self.vertices.len()).map_err(|error| self.locate(&error, mode))?;
        weights::add_edges_and_weights(&self, mode, &mut builder)?;
        let tables = self.apply_tables(&naming, &mut builder);
        if self.numbered.is_none() {
            builder.set_names(naming.into_names()).map_err(|error| self.locate(&error, mode))?;
        }
        if let Some(positions) = positions::of_all(self.vertices.iter().map(|vertex| vertex.attributes.position)) {
            builder.set_positions(positions);
        }
        self.max_size.into_iter().for_each(|bound| builder.set_max_size(bound));
        self.context.take_warnings().into_iter().for_each(|warning| builder.warn(warning));
        self.context.poll_now()?;
        // A graph that is no forest is the deeper fault, whatever the tables hold or lack.
        let instance = builder.build().map_err(|error| self.locate(&error, mode))?;
        tables.map(|()| instance)
    }

    fn apply_tables(&self, naming: &Naming<'_>, builder: &mut InstanceBuilder) -> Result<(), ReadError> {
        let (context, options) = (self.context, self.context.options);
        if self.pairs.is_none() && options.pairs.is_none() && context.separate.is_none() {
            return Err(context.refuse(
                "this format holds no pairs; give --pairs FILE, or --groups FILE or --group-by RULE with --separate",
            ));
        }
        for &[s, t] in self.pairs.iter().flatten() {
            context.poll(0)?;
            builder.add_pair(s, t).map_err(|error| context.refuse(error.to_string()))?;
        }
        options.weights.map_or(Ok(()), |table| side_table::read_weights(table, naming, builder))?;
        options.pairs.map_or(Ok(()), |table| side_table::read_pairs(table, naming, builder))?;
        context.separate.map_or(Ok(()), |separate| groups::add_pairs(separate, naming, builder))
    }

    /// Puts a fault that the builder found into the file's names and lines.
    fn locate(&self, error: &InstanceError, mode: Mode) -> ReadError {
        let cause =
            error.describe(|vertex| naming::label(self, vertex).map_or(format!("#{}", vertex + 1), String::from));
        match *error {
            InstanceError::Cycle { edge, .. } => {
                self.text.fail(self.edges[edge].at, format!("this is no tree: {cause}"))
            }
            InstanceError::ConflictingEdge { edge, .. } => self.text.fail(self.edges[edge].at, cause),
            InstanceError::TooHeavy { element } if mode == Mode::Edge => self.text.fail(self.edges[element].at, cause),
            _ => self.context.refuse(cause),
        }
    }
}

/// Applies the options to an instance of numbered vertices. No table may name the centre of a vertex cover's star.
pub(super) fn amend(instance: Instance, has_centre: bool, context: &Context<'_>) -> Result<Instance, ReadError> {
    let options = context.options;
    weights::agree(instance.mode(), context)?;
    if options.names.is_some() || options.weight.is_some() && !context.weighs_by("unit") {
        return Err(context.refuse("this format has no attributes for --names or --weight to choose from"));
    } else if options.pairs.or(options.weights).is_none() && options.weight.is_none() && context.separate.is_none() {
        return Ok(instance);
    }
    let text = Text::new(context.name, b"".into(), context);
    let mut graph = Graph::new(&text, context);
    let weight_in = |mode: Mode, element: u32| {
        let weight = instance.weight(element).filter(|_| mode == instance.mode());
        Attributes { weight: weight.as_ref().map(Weight::to_string).map(Into::into), ..Attributes::default() }
    };
    for _ in 0..instance.vertex_count() {
        let vertex = graph.add_vertex(0)?;
        graph.fill(vertex, Some((vertex + 1).to_string().into()), weight_in(Mode::Vertex, vertex))?;
    }
    (0..).zip(instance.edges()).try_for_each(|(edge, &ends)| graph.add_edge(ends, 0, weight_in(Mode::Edge, edge)))?;
    context.spend(instance.pairs().len() as u64 * PAIR_BYTES)?;
    (graph.mode, graph.max_size) = (Some(instance.mode()), instance.max_size());
    graph.pairs = Some(instance.pairs().to_vec());
    graph.numbered = Some(instance.vertex_count() - usize::from(has_centre));
    // The builder will count the components again.
    let trees = instance.vertex_count() - instance.edges().len();
    let warnings = instance.warnings();
    warnings[..warnings.len() - usize::from(trees > 1)].iter().for_each(|warning| context.warn(warning));
    graph.into_instance()
}
