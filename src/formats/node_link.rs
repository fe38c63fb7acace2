//! Node-link JSON, as networkx and D3 write it. What else an instance needs may stand in `graph.treecut`.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};

use serde::de::{self, Deserializer as _, MapAccess, SeqAccess};
use serde_json::value::RawValue;

use super::ReadError;
use super::context::PAIR_BYTES;
use super::error::quote;
use super::graph::{Attributes, Graph, MAX_VALUE_BYTES, Owner};
use super::text::Text;
use crate::{Instance, Mode, Weight};

/// Of what stands in `graph.treecut`.
const VERSION: u64 = 1;

/// Python writes `Infinity` and `NaN`, which JSON lacks. They become strings, on the same lines.
pub(super) fn quote_non_finite(text: &mut Text<'_>) {
    const WORDS: [&str; 3] = ["-Infinity", "Infinity", "NaN"];
    let (mut mended, mut copied) = (String::new(), 0);
    let (mut is_in_string, mut is_escaped) = (false, false);
    for (at, byte) in text.content.bytes().enumerate() {
        if is_in_string {
            is_in_string = is_escaped || byte != b'"';
            is_escaped = !is_escaped && byte == b'\\';
        } else if byte == b'"' {
            is_in_string = true;
        } else if at >= copied
            && matches!(byte, b'-' | b'I' | b'N')
            && let Some(word) = WORDS.into_iter().find(|word| text.content[at..].starts_with(word))
        {
            mended.extend([&text.content[copied..at], "\"", word, "\""]);
            copied = at + word.len();
        }
    }
    if copied > 0 {
        text.content = (mended + &text.content[copied..]).into();
    }
}

pub(super) fn read(graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let text = graph.text;
    // Raw values are skipped without recursion, so any depth will do, and numbers keep all their digits.
    let root = serde_json::from_str(&text.content)
        .map_err(|error| ReadError::new(text.name, Some(error.line().max(1)), format!("invalid JSON: {error}")))?;
    let root = Json { text, raw: root };
    let [nodes, links, edges, about] = root.fields(["nodes", "links", "edges", "graph"], |_, _| Ok(()))?;
    let nodes = nodes.ok_or_else(|| root.fail("this is not node-link JSON: it has no `nodes`"))?;
    let edges = match (links, edges) {
        (Some(_), Some(edges)) => return Err(edges.fail("the file has both `links` and `edges`; it must have one")),
        (links, edges) => links.or(edges).ok_or_else(|| root.fail("the file has neither `links` nor `edges`"))?,
    };
    nodes.each_item(|node| {
        let ([id], attributes) = element(node, graph, Owner::Vertex, ["id"])?;
        let position = || Ok(graph.vertices.len().to_string().into());
        graph.declare(&id.map_or_else(position, Json::name)?, node.offset(), attributes)
    })?;
    edges.each_item(|edge| {
        let ([Some(source), Some(target)], attributes) = element(edge, graph, Owner::Edge, ["source", "target"])?
        else {
            return Err(edge.fail("an edge lacks its `source` or its `target`"));
        };
        let ends = [graph.mention(&source.name()?, source.offset())?, graph.mention(&target.name()?, target.offset())?];
        graph.add_edge(ends, edge.offset(), attributes)
    })?;
    if let Some(about) = about.filter(|about| about.raw.get().starts_with('{'))
        && let [Some(problem)] = about.fields(["treecut"], |_, _| Ok(()))?
    {
        read_problem(problem, graph)?;
    }
    graph.check_declared()
}

fn element<'a, const N: usize>(
    object: Json<'a>,
    graph: &mut Graph<'_>,
    owner: Owner,
    keys: [&str; N],
) -> Result<([Option<Json<'a>>; N], Attributes), ReadError> {
    let mut attributes = Attributes::default();
    let fields = object.fields(keys, |key, value| {
        graph.offer(&mut attributes, owner, key, &value.as_text()?);
        Ok(())
    })?;
    Ok((fields, attributes))
}

fn read_problem(problem: Json<'_>, graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let mut unknown = None;
    let [version, cut, max_size, pairs] = problem.fields(["version", "cut", "max_size", "pairs"], |key, value| {
        unknown.get_or_insert_with(|| value.fail(format!("`treecut` has the unknown key {}", quote(key))));
        Ok(())
    })?;
    if let Some(version) = version.filter(|version| version.whole() != Ok(VERSION)) {
        return Err(
            version.fail(format!("the version is {}, and this treecut reads {VERSION}", quote(version.raw.get())))
        );
    }
    unknown.map_or(Ok(()), Err)?;
    if let Some(cut) = cut {
        graph.mode = Some(match &*cut.as_text()? {
            "vertices" => Mode::Vertex,
            "edges" => Mode::Edge,
            other => return Err(cut.fail(format!("`cut` is {}; it must be `vertices` or `edges`", quote(other)))),
        });
    }
    graph.max_size = max_size.map(Json::whole).transpose()?;
    let Some(pairs) = pairs else { return Ok(()) };
    let mut list = Vec::new();
    pairs.each_item(|pair| {
        let ends: [&RawValue; 2] =
            serde_json::from_str(pair.raw.get()).map_err(|_| pair.fail("a pair must be a list of two ids"))?;
        let [s, t] = ends.map(|raw| graph.mention(&Json { raw, ..pair }.name()?, pair.offset()));
        graph.context.spend(2 * PAIR_BYTES)?;
        list.push([s?, t?]);
        Ok(())
    })?;
    graph.pairs = Some(list);
    Ok(())
}

/// A value that is known to be valid JSON, and its place in the file.
#[derive(Clone, Copy)]
struct Json<'a> {
    text: &'a Text<'a>,
    raw: &'a RawValue,
}

impl<'a> Json<'a> {
    fn offset(self) -> usize {
        self.text.offset_of(self.raw.get())
    }

    fn fail(self, cause: impl Into<String>) -> ReadError {
        self.text.fail(self.offset(), cause)
    }

    /// What a string holds; any other value as it is written.
    fn as_text(self) -> Result<Cow<'a, str>, ReadError> {
        let raw = self.raw.get();
        match raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inside) if inside.contains('\\') => serde_json::from_str::<String>(raw)
                .map(Cow::from)
                .map_err(|_| self.fail("a string has an invalid escape")),
            inside => Ok(inside.unwrap_or(raw).into()),
        }
    }

    /// An id. A tuple of networkx is named without the spaces that its depth in the file gave it.
    fn name(self) -> Result<Cow<'a, str>, ReadError> {
        match self.raw.get() {
            tuple if tuple.starts_with('[') && tuple.len() <= MAX_VALUE_BYTES => {
                let value: serde_json::Value = serde_json::from_str(tuple).map_err(|_| self.fail("this is no id"))?;
                Ok(value.to_string().into())
            }
            _ => self.as_text(),
        }
    }

    fn whole(self) -> Result<u64, ReadError> {
        self.as_text()?
            .parse()
            .map_err(|_| self.fail(format!("{} is not a whole number from 0 up", quote(self.raw.get()))))
    }

    /// The values of these keys of an object, in any letter case. Its other members go to `other`; nulls are absent.
    fn fields<const N: usize>(
        self,
        keys: [&str; N],
        mut other: impl FnMut(&str, Self) -> Result<(), ReadError>,
    ) -> Result<[Option<Self>; N], ReadError> {
        let mut values = [None; N];
        let mut is_exact = [false; N];
        self.walk('{', "an object", |key, value| {
            let key = key.map_or(Ok("".into()), Self::as_text)?;
            match keys.iter().position(|known| known.eq_ignore_ascii_case(key.trim())) {
                _ if value.raw.get() == "null" => Ok(()),
                Some(index) if is_exact[index] && key == keys[index] => Err(value.fail(format!("a second `{key}`"))),
                Some(index) if !is_exact[index] => {
                    (values[index], is_exact[index]) = (Some(value), key == keys[index]);
                    Ok(())
                }
                _ => other(key.trim(), value),
            }
        })?;
        Ok(values)
    }

    fn each_item(self, mut visit: impl FnMut(Self) -> Result<(), ReadError>) -> Result<(), ReadError> {
        self.walk('[', "a list", |_, item| visit(item))
    }

    fn walk(
        self,
        opening: char,
        what: &str,
        mut visit: impl FnMut(Option<Self>, Self) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        let expected = || self.fail(format!("expected {what} and found {}", quote(self.raw.get())));
        if !self.raw.get().starts_with(opening) {
            return Err(expected());
        }
        let mut fault = None;
        let walker = Walker(|key: Option<&'a RawValue>, raw| {
            let polled = self.text.context.poll(0);
            fault = polled.and_then(|()| visit(key.map(|raw| Self { raw, ..self }), Self { raw, ..self })).err();
            fault.is_none()
        });
        let walked = serde_json::Deserializer::from_str(self.raw.get()).deserialize_any(walker);
        fault.map_or_else(|| walked.map_err(|_| expected()), Err)
    }
}

/// Hands on the members of an object or the items of a list, one at a time, until the function returns false.
struct Walker<F>(F);

impl<'a, F: FnMut(Option<&'a RawValue>, &'a RawValue) -> bool> de::Visitor<'a> for Walker<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or a list")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut members: A) -> Result<(), A::Error> {
        while members.next_entry()?.is_some_and(|(key, value)| self.0(Some(key), value)) {}
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        while items.next_element()?.is_some_and(|item| self.0(None, item)) {}
        Ok(())
    }
}

pub(super) fn write(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let id = |vertex: u32| match instance.names() {
        Some(names) => serde_json::Value::from(names[vertex as usize].as_str()),
        None => (vertex + 1).into(),
    };
    let weight = |mode: Mode, element: u32| match instance.weight(element).filter(|_| mode == instance.mode()) {
        Some(Weight::Finite(number)) => format!(r#", "weight": {number}"#),
        Some(Weight::Infinite) => r#", "weight": "inf""#.into(),
        None => String::new(),
    };
    let comma = |index: u32| if index == 0 { "" } else { "," };
    write!(out, "{{\"directed\": false, \"multigraph\": false,\n\"nodes\": [")?;
    for vertex in 0..instance.vertex_count() as u32 {
        write!(out, "{}\n  {{\"id\": {}{}}}", comma(vertex), id(vertex), weight(Mode::Vertex, vertex))?;
    }
    write!(out, "],\n\"edges\": [")?;
    for (edge, &[u, v]) in (0..).zip(instance.edges()) {
        write!(out, "{}\n  {{\"source\": {}, \"target\": {}{}}}", comma(edge), id(u), id(v), weight(Mode::Edge, edge))?;
    }
    let cut = if instance.mode() == Mode::Vertex { "vertices" } else { "edges" };
    let max_size = serde_json::Value::from(instance.max_size());
    write!(
        out,
        "],\n\"graph\": {{\"treecut\": {{\"version\": {VERSION}, \"cut\": \"{cut}\", \"max_size\": {max_size}, \"pairs\": ["
    )?;
    for (pair, &[s, t]) in (0..).zip(instance.pairs()) {
        write!(out, "{}\n  [{}, {}]", comma(pair), id(s), id(t))?;
    }
    writeln!(out, "]}}}}}}")
}
