//! GraphML. Entities other than XML's own are refused, never expanded, and nothing outside the file is loaded.

use std::collections::HashMap;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::ReadError;
use super::error::quote;
use super::graph::{Attributes, EdgeId, Graph, Owner, Position};
use super::guess::other_xml;

const MAX_DEPTH: usize = 256;
/// About what a declared key takes, apart from its text.
const KEY_BYTES: u64 = 128;

pub(super) fn read(graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let text = graph.text;
    let mut xml = quick_xml::Reader::from_str(&text.content);
    xml.config_mut().expand_empty_elements = true;
    let mut reader = Reader { graph, xml, at: 0, depth: 0, keys: HashMap::new(), defaults: Default::default() };
    match reader.next_child()? {
        Some(root) if is(&root, "graphml") => reader.document()?,
        Some(root) => return Err(reader.fail(other_xml(root.local_name().into_inner()))),
        None => return Err(reader.fail("expected `<graphml>`")),
    }
    if reader.next_child()?.is_some() {
        return Err(reader.fail("more follows `</graphml>`"));
    }
    graph.check_declared()
}

struct Reader<'r, 'a> {
    graph: &'r mut Graph<'a>,
    xml: quick_xml::Reader<&'a [u8]>,
    /// The offset of the latest event.
    at: usize,
    depth: usize,
    /// From a key's id to the name of its attribute.
    keys: HashMap<String, String>,
    /// By [`Owner`].
    defaults: [Attributes; 2],
}

fn is(element: &BytesStart<'_>, name: &str) -> bool {
    element.local_name().into_inner().eq_ignore_ascii_case(name)
}

impl<'a> Reader<'_, 'a> {
    fn fail(&self, cause: impl Into<String>) -> ReadError {
        self.graph.text.fail(self.at, cause)
    }

    fn invalid(&self, error: impl std::error::Error) -> ReadError {
        let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        self.fail(format!("invalid XML: {}", cause.chars().take(200).collect::<String>()))
    }

    fn event(&mut self) -> Result<Event<'a>, ReadError> {
        self.at = self.xml.buffer_position() as usize;
        let event = self.xml.read_event().map_err(|error| self.invalid(error))?;
        self.graph.context.poll(self.xml.buffer_position() as usize - self.at)?;
        match event {
            Event::Start(_) if self.depth == MAX_DEPTH => {
                return Err(self.fail(format!("elements are nested deeper than the limit of {MAX_DEPTH}")));
            }
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => return Err(self.fail("the file ends inside an element; is it truncated?")),
            _ => {}
        }
        Ok(event)
    }

    /// The next element inside the open one, or `None` at its end.
    fn next_child(&mut self) -> Result<Option<BytesStart<'a>>, ReadError> {
        loop {
            match self.event()? {
                Event::Start(element) => return Ok(Some(element)),
                Event::End(_) | Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    /// All the text up to the end of the open element, trimmed.
    fn content(&mut self) -> Result<String, ReadError> {
        self.content_and_drawing(None)
    }

    /// As [`content`](Self::content). yEd keeps a label and a position in elements of its own, which go to `drawn`.
    fn content_and_drawing(&mut self, mut drawn: Option<(Owner, &mut Attributes)>) -> Result<String, ReadError> {
        let (depth, mut content) = (self.depth, String::new());
        while self.depth >= depth {
            match self.event()? {
                Event::Start(element) => match &mut drawn {
                    Some((owner, drawn)) if is(&element, "NodeLabel") || is(&element, "EdgeLabel") => {
                        let label = self.content()?;
                        let mut own = Attributes::default();
                        if !label.is_empty() {
                            self.graph.offer(&mut own, *owner, "label", &label);
                        }
                        **drawn = std::mem::take(*drawn).or(&own);
                        content += &label;
                    }
                    Some((Owner::Vertex, drawn)) if is(&element, "Geometry") => {
                        let numbers = self.fields(&element, ["x", "y", "width", "height"], |_, _, _| {})?;
                        let [x, y, width, height] = numbers.map(|number| number?.parse::<f64>().ok());
                        let centre = |start: Option<f64>, size: Option<f64>| Some(start? + size.unwrap_or(0.0) / 2.0);
                        drawn.place(Position::on_screen(centre(x, width), centre(y, height)));
                    }
                    _ => {}
                },
                Event::Text(text) => content += &text.xml10_content(),
                Event::CData(text) => content += &text.xml10_content(),
                Event::GeneralRef(reference) => content += &self.resolve(&reference)?,
                _ => {}
            }
        }
        Ok(content.trim().into())
    }

    fn resolve(&self, reference: &BytesRef<'_>) -> Result<String, ReadError> {
        let character = reference.resolve_char_ref().map_err(|error| self.invalid(error))?;
        let resolved = character.map(String::from).or_else(|| resolve_xml_entity(reference).map(String::from));
        resolved.ok_or_else(|| self.fail(format!("the entity {} is not one of XML's own", quote(&**reference))))
    }

    /// The values of the XML attributes with these names. The others go to `other`.
    fn fields<const N: usize>(
        &mut self,
        element: &BytesStart<'_>,
        names: [&str; N],
        mut other: impl FnMut(&mut Graph<'a>, &str, &str),
    ) -> Result<[Option<String>; N], ReadError> {
        let mut values = [const { None }; N];
        for attribute in element.attributes() {
            let attribute = attribute.map_err(|error| self.invalid(error))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| self.invalid(error))?;
            match names.iter().position(|name| name.eq_ignore_ascii_case(attribute.key.0)) {
                Some(index) => values[index] = Some(value.into()),
                None => other(self.graph, attribute.key.0, &value),
            }
        }
        Ok(values)
    }

    fn document(&mut self) -> Result<(), ReadError> {
        let mut has_graph = false;
        while let Some(element) = self.next_child()? {
            match (is(&element, "key"), is(&element, "graph")) {
                (true, _) if has_graph => return Err(self.fail("a `<key>` must come before the graph")),
                (true, _) => self.key(&element)?,
                (_, true) if has_graph => return Err(self.fail("a second graph; the file must hold one")),
                (_, true) => {
                    let [direction] = self.fields(&element, ["edgedefault"], |_, _, _| {})?;
                    self.graph.is_directed = direction.is_none_or(|direction| direction != "undirected");
                    self.elements()?;
                    has_graph = true;
                }
                _ => _ = self.content()?,
            }
        }
        Ok(())
    }

    fn key(&mut self, element: &BytesStart<'_>) -> Result<(), ReadError> {
        let [id, name, domain] = self.fields(element, ["id", "attr.name", "for"], |_, _, _| {})?;
        let id = id.ok_or_else(|| self.fail("a `<key>` has no id"))?;
        let name = name.unwrap_or_else(|| id.clone());
        self.graph.context.spend(KEY_BYTES)?;
        self.graph.admit(self.at, [name.as_str()])?;
        while let Some(child) = self.next_child()? {
            let value = self.content()?;
            // yEd writes an empty default for every attribute that has none.
            let is_default = is(&child, "default") && !value.is_empty();
            for (owner, word) in [(Owner::Vertex, "node"), (Owner::Edge, "edge")] {
                if is_default && domain.as_deref().is_none_or(|domain| domain == word || domain == "all") {
                    self.graph.offer(&mut self.defaults[owner as usize], owner, &name, &value);
                }
            }
        }
        self.keys.insert(id, name);
        Ok(())
    }

    fn elements(&mut self) -> Result<(), ReadError> {
        while let Some(element) = self.next_child()? {
            let (at, mut attributes) = (self.at, Attributes::default());
            if is(&element, "node") {
                let offer = |graph: &mut Graph<'a>, key: &str, value: &str| {
                    graph.offer(&mut attributes, Owner::Vertex, key, value)
                };
                let [Some(id)] = self.fields(&element, ["id"], offer)? else {
                    return Err(self.fail("a `<node>` has no id"));
                };
                let attributes = self.data(Owner::Vertex, attributes)?;
                self.graph.declare(&id, at, attributes)?;
            } else if is(&element, "edge") {
                let offer = |graph: &mut Graph<'a>, key: &str, value: &str| {
                    graph.offer(&mut attributes, Owner::Edge, key, value)
                };
                let [Some(source), Some(target)] = self.fields(&element, ["source", "target"], offer)? else {
                    return Err(self.fail("an `<edge>` lacks its source or its target"));
                };
                let ends = [self.graph.refer_to(&source, at)?, self.graph.refer_to(&target, at)?];
                let attributes = self.data(Owner::Edge, attributes)?;
                self.graph.add_edge(ends, at, attributes, EdgeId::OWN)?;
            } else if is(&element, "hyperedge") {
                return Err(self.fail("a tree has no hyperedges"));
            } else {
                self.content()?;
            }
        }
        Ok(())
    }

    fn data(&mut self, owner: Owner, mut attributes: Attributes) -> Result<Attributes, ReadError> {
        while let Some(child) = self.next_child()? {
            if is(&child, "graph") {
                return Err(self.fail("a graph inside a node or an edge; ungroup it first"));
            }
            let [key] = self.fields(&child, ["key"], |_, _, _| {})?;
            let mut drawn = Attributes::default();
            let value = self.content_and_drawing(Some((owner, &mut drawn)))?;
            attributes = attributes.or(&drawn);
            if let Some(key) = key.filter(|_| is(&child, "data")) {
                self.graph.offer(&mut attributes, owner, self.keys.get(&key).unwrap_or(&key), &value);
            }
        }
        Ok(attributes.or(&self.defaults[owner as usize]))
    }
}
