//! GML: lists of keys and values, of which only `graph`, its `node`s and its `edge`s matter.

use std::borrow::Cow;

use super::ReadError;
use super::error::quote;
use super::graph::{Attributes, Graph, Owner};
use super::text::Text;

pub(super) fn read(graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let text = graph.text;
    let mut lexer = Lexer { text, rest: &text.content };
    let mut has_graph = false;
    while let Some((key, value)) = lexer.entry(false)? {
        match value {
            Value::List if !key.eq_ignore_ascii_case("graph") => lexer.skip_list()?,
            Value::List if has_graph => {
                return Err(text.fail(text.offset_of(key), "a second graph; the file must hold one"));
            }
            Value::List => has_graph = elements(&mut lexer, graph).map(|()| true)?,
            Value::Text(_) => {}
        }
    }
    if has_graph { graph.check_declared() } else { Err(text.fail(0, "expected `graph [`")) }
}

fn elements(lexer: &mut Lexer<'_>, graph: &mut Graph<'_>) -> Result<(), ReadError> {
    while let Some((key, value)) = lexer.entry(true)? {
        let at = lexer.text.offset_of(key);
        match value {
            Value::List if key.eq_ignore_ascii_case("node") => {
                let ([id], attributes) = element(lexer, graph, Owner::Vertex, ["id"], at)?;
                graph.declare(&id, at, attributes)?;
            }
            Value::List if key.eq_ignore_ascii_case("edge") => {
                let ([source, target], attributes) = element(lexer, graph, Owner::Edge, ["source", "target"], at)?;
                let ends = [graph.mention(&source, at)?, graph.mention(&target, at)?];
                graph.add_edge(ends, at, attributes)?;
            }
            Value::List => lexer.skip_list()?,
            Value::Text(_) => {}
        }
    }
    Ok(())
}

/// The values of the keys that a node or an edge must have once each, and its attributes.
fn element<'a, const N: usize>(
    lexer: &mut Lexer<'a>,
    graph: &mut Graph<'_>,
    owner: Owner,
    required: [&str; N],
    at: usize,
) -> Result<([Cow<'a, str>; N], Attributes), ReadError> {
    let (mut values, mut attributes) = ([const { None }; N], Attributes::default());
    let text = graph.text;
    let fail = |problem: &str, key: &str| {
        text.fail(at, format!("this {} {problem} `{key}`", ["node", "edge"][owner as usize]))
    };
    while let Some((key, value)) = lexer.entry(true)? {
        match (value, required.iter().position(|name| name.eq_ignore_ascii_case(key))) {
            (Value::List, _) => lexer.skip_list()?,
            (Value::Text(_), Some(index)) if values[index].is_some() => {
                return Err(fail("has more than one", required[index]));
            }
            (Value::Text(value), Some(index)) => values[index] = Some(value),
            (Value::Text(value), None) => graph.offer(&mut attributes, owner, key, &value),
        }
    }
    if let Some(index) = values.iter().position(Option::is_none) {
        return Err(fail("has no", required[index]));
    }
    Ok((values.map(Option::unwrap_or_default), attributes))
}

enum Value<'a> {
    Text(Cow<'a, str>),
    /// Its `[` has been read.
    List,
}

struct Lexer<'a> {
    text: &'a Text<'a>,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    fn fail(&self, token: &str, cause: impl Into<String>) -> ReadError {
        self.text.fail(self.text.offset_of(token), cause)
    }

    /// A bracket, a word, or a string with its quotes; empty at the end.
    fn token(&mut self) -> Result<&'a str, ReadError> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest[self.rest.find(['\n', '\r']).unwrap_or(self.rest.len())..].trim_start();
        }
        let length = match self.rest.as_bytes() {
            [b'[' | b']', ..] => 1,
            [b'"', ..] => {
                2 + self.rest[1..].find('"').ok_or_else(|| self.fail(self.rest, "a quote is never closed"))?
            }
            _ => self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len()),
        };
        self.text.context.poll(length)?;
        let token;
        (token, self.rest) = self.rest.split_at(length);
        Ok(token)
    }

    /// The next key and value, or `None` at the end of the list or, outside any, of the file.
    fn entry(&mut self, is_in_list: bool) -> Result<Option<(&'a str, Value<'a>)>, ReadError> {
        let key = self.token()?;
        match (key, is_in_list) {
            ("]", true) | ("", false) => return Ok(None),
            ("", true) => return Err(self.fail(key, "the file ends inside a list; is it truncated?")),
            _ if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                return Err(self.fail(key, format!("expected a key and found {}", quote(key))));
            }
            _ => {}
        }
        let value = match self.token()? {
            "[" => Value::List,
            "" | "]" => return Err(self.fail(key, format!("the key {} has no value", quote(key)))),
            token => Value::Text(match token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
                // Many files have a bare `&`, as in a URL.
                Some(string) => quick_xml::escape::unescape(string).unwrap_or(string.into()),
                None => token.into(),
            }),
        };
        Ok(Some((key, value)))
    }

    /// Counts the depth, so any will do.
    fn skip_list(&mut self) -> Result<(), ReadError> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.entry(true)? {
                Some((_, Value::List)) => depth += 1,
                Some(_) => {}
                None => depth -= 1,
            }
        }
        Ok(())
    }
}
