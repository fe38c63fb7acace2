//! Walks JSON without building it in memory.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, Deserializer as _, MapAccess, SeqAccess};
use serde_json::value::RawValue;

use super::ReadError;
use super::error::quote;
use super::graph::MAX_VALUE_BYTES;
use super::text::Text;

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

/// A value that is known to be valid JSON, and its place in the file.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    pub text: &'a Text<'a>,
    pub raw: &'a RawValue,
}

impl<'a> Json<'a> {
    pub fn is_object(self) -> bool {
        self.raw.get().starts_with('{')
    }

    pub fn offset(self) -> usize {
        self.text.offset_of(self.raw.get())
    }

    pub fn fail(self, cause: impl Into<String>) -> ReadError {
        self.text.fail(self.offset(), cause)
    }

    /// What a string holds; any other value as it is written.
    pub fn as_text(self) -> Result<Cow<'a, str>, ReadError> {
        let raw = self.raw.get();
        match raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inside) if inside.contains('\\') => serde_json::from_str::<String>(raw)
                .map(Cow::from)
                .map_err(|_| self.fail("a string has an invalid escape")),
            inside => Ok(inside.unwrap_or(raw).into()),
        }
    }

    /// An id. A tuple of networkx is named without the spaces that its depth in the file gave it.
    pub fn name(self) -> Result<Cow<'a, str>, ReadError> {
        match self.raw.get() {
            tuple if tuple.starts_with('[') && tuple.len() <= MAX_VALUE_BYTES => {
                let value: serde_json::Value = serde_json::from_str(tuple).map_err(|_| self.fail("this is no id"))?;
                Ok(value.to_string().into())
            }
            _ => self.as_text(),
        }
    }

    pub fn whole(self) -> Result<u64, ReadError> {
        self.as_text()?
            .parse()
            .map_err(|_| self.fail(format!("{} is not a whole number from 0 up", quote(self.raw.get()))))
    }

    /// The values of these keys of an object, in any letter case. Its other members go to `other`; nulls are absent.
    pub fn fields<const N: usize>(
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

    pub fn each_item(self, mut visit: impl FnMut(Self) -> Result<(), ReadError>) -> Result<(), ReadError> {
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
