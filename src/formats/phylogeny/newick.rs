//! One Newick tree, with NHX and BEAST annotations. It keeps its own stack, so any depth will do.
//!
//! Vertices are numbered in the order in which they start, the root first. The edge above vertex `v` is edge `v - 1`.

use std::borrow::Cow;

use smol_str::SmolStr;

use super::nexus::Translation;
use super::scanner::Scanner;
use crate::formats::ReadError;
use crate::formats::error::quote;
use crate::formats::graph::{Attributes, Graph, Owner};
use crate::formats::number::parse_weight;
use crate::{Mode, ParseDecimalError, Weight};

/// The annotations in which programs put support.
const SUPPORT_KEYS: &[&str] = &["B", "posterior", "prob", "support", "bootstrap"];

pub(super) fn read<'a>(
    scanner: Scanner<'a>,
    translation: &Translation<'a>,
    graph: &mut Graph<'_>,
) -> Result<(), ReadError> {
    let mut reader = Reader { scanner, translation, graph, first_joined: None };
    reader.skip_prefix()?;
    reader.tree()?;
    if let Some((at, word)) = &reader.first_joined {
        reader.scanner.text.warn(*at, format!("a line break inside {word} was dropped"), reader.graph.context);
    }
    if graph.context.weighs_by("support") {
        complete_support(graph)?;
    } else if graph.context.weighs_by("length") && graph.edges.iter().all(|edge| edge.weight.is_none()) {
        return Err(graph.context.refuse("the tree has no branch lengths"));
    }
    Ok(())
}

struct Reader<'r, 'a, 'g> {
    scanner: Scanner<'a>,
    translation: &'r Translation<'a>,
    graph: &'r mut Graph<'g>,
    first_joined: Option<(usize, String)>,
}

/// What is written about one vertex.
#[derive(Default)]
struct Notes<'a> {
    label: Option<Cow<'a, str>>,
    length: Option<Cow<'a, str>>,
    support: Option<Cow<'a, str>>,
    attributes: Attributes,
}

impl<'a> Reader<'_, 'a, '_> {
    /// Some programs put a name or a count in front of the tree.
    fn skip_prefix(&mut self) -> Result<(), ReadError> {
        self.scanner.peek_past_comments()?;
        let mut ahead = self.scanner.clone();
        let prefix = ahead.until(|byte| b"(),['\"".contains(&byte)).trim();
        if !prefix.is_empty() && ahead.peek_past_comments()? == Some(b'(') {
            ahead.text.warn(
                self.scanner.at,
                format!("{} before the tree was skipped", quote(prefix)),
                self.graph.context,
            );
            self.scanner = ahead;
        }
        Ok(())
    }

    fn tree(&mut self) -> Result<(), ReadError> {
        let mut open: Vec<u32> = Vec::new();
        loop {
            let mut notes = Notes::default();
            self.comments(&mut notes)?;
            let mut vertex = self.graph.add_vertex(self.scanner.at)?;
            if let Some(&parent) = open.last() {
                self.graph.add_edge([parent, vertex], self.scanner.at, Attributes::default())?;
            }
            if self.scanner.peek() == Some(b'(') {
                self.scanner.at += 1;
                open.push(vertex);
                continue;
            }
            let mut is_leaf = true;
            loop {
                self.finish(vertex, is_leaf, std::mem::take(&mut notes))?;
                match (self.scanner.peek(), open.last()) {
                    (Some(b','), Some(_)) => break self.scanner.at += 1,
                    (Some(b')'), Some(&parent)) => (vertex, is_leaf) = (parent, false),
                    (None, None) => return Ok(()),
                    (next, _) => return Err(self.unexpected(next, open.len())),
                }
                open.pop();
                self.scanner.at += 1;
            }
        }
    }

    fn unexpected(&self, next: Option<u8>, depth: usize) -> ReadError {
        let here = quote(self.scanner.rest().lines().next().unwrap_or_default());
        self.scanner.fail(match (next, depth) {
            (None, _) => format!("the tree ends with {depth} `(` still open; is it truncated?"),
            (Some(b')'), _) => format!("a `)` closes nothing, at {here}"),
            (_, 0) => format!("expected `;` after the tree, and found {here}"),
            _ => format!("expected `,` or `)` and found {here}; a label that holds any of ()[]:;, needs quotes"),
        })
    }

    /// Reads what follows a leaf's start or an inner vertex's `)`.
    fn finish(&mut self, vertex: u32, is_leaf: bool, mut notes: Notes<'a>) -> Result<(), ReadError> {
        self.comments(&mut notes)?;
        let at = self.scanner.at;
        notes.label = Some(self.word()?).filter(|label| !label.is_empty());
        self.comments(&mut notes)?;
        if self.scanner.peek() == Some(b':') {
            self.scanner.at += 1;
            self.comments(&mut notes)?;
            notes.length = Some(self.word()?).filter(|length| !length.is_empty());
            if let Some(length) = notes.length.as_deref().filter(|length| !is_number(length)) {
                return Err(self.scanner.fail(format!("the branch length {} is not a number", quote(length))));
            }
            self.comments(&mut notes)?;
        }
        let Notes { mut label, length, mut support, mut attributes } = notes;
        if let Some(name) = label.as_ref().filter(|_| is_leaf).and_then(|label| self.translation.get(label)) {
            label = Some(name.clone());
        }
        let context = self.graph.context;
        if context.options.names == Some("label") && attributes.name.is_none() {
            attributes.name = label.as_deref().map(Into::into);
        }
        if !is_leaf && label.as_deref().is_some_and(is_support) {
            support = label.take();
        }
        let mut above = Attributes::default();
        if context.options.weight.is_none() || context.weighs_by("length") {
            attributes.weight = None;
            above.weight = length.map(Into::into);
        } else {
            if context.weighs_by("support") {
                attributes.weight = support.filter(|_| !is_leaf).map(Into::into);
            }
            // An annotation speaks of a vertex and of the branch above it alike.
            if context.options.cut != Some(Mode::Vertex) {
                above.weight = attributes.weight.take();
            }
        }
        self.graph.admit(at, above.weight.as_deref())?;
        if let Some(edge) = vertex.checked_sub(1).map(|edge| &mut self.graph.edges[edge as usize]) {
            (edge.weight, edge.at) = (above.weight, at);
        }
        self.graph.vertices[vertex as usize].at = at;
        self.graph.fill(vertex, label.map(Into::into), attributes)
    }

    /// A label or a length. Programs that wrap lines do it in mid-word too.
    fn word(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let at = self.scanner.at;
        let word = match self.scanner.peek() {
            Some(b'\'' | b'"') => self.scanner.quoted()?,
            _ => self.scanner.until(|byte| b"()[]:;,".contains(&byte)).trim_end().into(),
        };
        if !word.contains(['\n', '\r']) {
            return Ok(word);
        }
        let joined = word.replace(['\n', '\r'], "");
        self.first_joined.get_or_insert_with(|| (at, quote(&joined)));
        Ok(joined.into())
    }

    fn comments(&mut self, notes: &mut Notes<'a>) -> Result<(), ReadError> {
        while self.scanner.peek() == Some(b'[') {
            let comment = self.scanner.comment()?.trim();
            let (list, separator) = match (comment.strip_prefix("&&NHX"), comment.strip_prefix('&')) {
                (Some(list), _) => (list, ':'),
                (None, Some(list)) => (list, ','),
                (None, None) => {
                    notes.support = is_support(comment).then_some(comment.into()).or(notes.support.take());
                    continue;
                }
            };
            for (key, value) in annotations(list, separator) {
                if SUPPORT_KEYS.iter().any(|known| known.eq_ignore_ascii_case(key)) {
                    notes.support = Some(value.into());
                }
                self.graph.offer(&mut notes.attributes, Owner::Vertex, key, value);
            }
        }
        Ok(())
    }
}

/// The `key=value` items of a list, whose values may be `{a,b}` or in double quotes.
fn annotations(list: &str, separator: char) -> impl Iterator<Item = (&str, &str)> {
    let (mut depth, mut is_quoted) = (0usize, false);
    let separates = move |c: char| {
        is_quoted ^= c == '"';
        depth = (depth + usize::from(c == '{')).saturating_sub(usize::from(c == '}'));
        c == separator && depth == 0 && !is_quoted
    };
    let items = list.split(separates).filter_map(|item| item.split_once('='));
    items.map(|(key, value)| (key.trim(), value.trim().trim_matches('"'))).filter(|&(key, _)| key != "treecut:line")
}

fn is_number(text: &str) -> bool {
    parse_weight(text) != Err(ParseDecimalError::NotANumber)
}

/// A number, or several as in `95.2/100`.
fn is_support(label: &str) -> bool {
    label.split('/').all(|part| !part.starts_with(char::is_alphabetic) && is_number(part))
}

/// A leaf's branch is never in doubt, so what has no support gets full support: 1, or 100 if any value exceeds 1.
fn complete_support(graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let context = graph.context;
    let mut slots: Vec<&mut Option<SmolStr>> = match context.options.cut {
        Some(Mode::Vertex) => graph.vertices.iter_mut().map(|vertex| &mut vertex.attributes.weight).collect(),
        _ => graph.edges.iter_mut().map(|edge| &mut edge.weight).collect(),
    };
    if slots.iter().all(|slot| slot.is_none()) {
        return Err(context.refuse("the tree has no support values"));
    }
    let highest = slots.iter().filter_map(|slot| parse_weight(slot.as_deref()?).ok()).max();
    let full: Weight =
        highest.filter(|&highest| highest > 1.into()).map_or(1.into(), |highest| highest.max(100.into()));
    slots.retain(|slot| slot.is_none());
    context.warn(format!("where there is no support, as at leaves, it counts as {full} ({} in all)", slots.len()));
    let full = full.to_string();
    context.spend((slots.len() * full.len()) as u64)?;
    slots.into_iter().for_each(|slot| *slot = Some(full.as_str().into()));
    Ok(())
}
