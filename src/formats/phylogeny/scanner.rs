//! The words, quotes and comments that Newick and NEXUS share.

use std::borrow::Cow;
use std::ops::Range;

use crate::formats::ReadError;
use crate::formats::text::{Text, unquote};

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    pub text: &'a Text<'a>,
    pub at: usize,
    pub end: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a Text<'a>, range: Range<usize>) -> Self {
        Self { text, at: range.start, end: range.end }
    }

    pub fn rest(&self) -> &'a str {
        &self.text.content[self.at..self.end]
    }

    pub fn fail(&self, cause: impl Into<String>) -> ReadError {
        self.text.fail(self.at, cause)
    }

    /// The next byte that is no space.
    pub fn peek(&mut self) -> Option<u8> {
        let rest = self.rest().trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        self.at = self.end - rest.len();
        rest.bytes().next()
    }

    /// The next byte that is neither a space nor in a comment.
    pub fn peek_past_comments(&mut self) -> Result<Option<u8>, ReadError> {
        while self.peek() == Some(b'[') {
            self.comment()?;
        }
        Ok(self.peek())
    }

    /// At `[`: what lies inside it, other comments too.
    pub fn comment(&mut self) -> Result<&'a str, ReadError> {
        let (rest, mut depth) = (self.rest(), 0usize);
        let closes = |byte| {
            depth = depth + usize::from(byte == b'[') - usize::from(byte == b']');
            depth == 0
        };
        let length = rest.bytes().position(closes).ok_or_else(|| self.fail("a comment's `[` is never closed"))?;
        self.text.context.poll(length)?;
        self.at += length + 1;
        Ok(&rest[1..length])
    }

    /// At a quote: what lies inside it.
    pub fn quoted(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let (inside, length) = unquote(self.rest()).ok_or_else(|| self.fail("a quote is never closed"))?;
        self.at += length;
        Ok(inside)
    }

    /// The text up to a byte for which `stops` holds, which it must for ASCII only.
    pub fn until(&mut self, stops: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.bytes().position(stops).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// A NEXUS word, or one of `,=`.
    pub fn word(&mut self) -> Result<Option<Cow<'a, str>>, ReadError> {
        Ok(match self.peek_past_comments()? {
            None => None,
            Some(b'\'' | b'"') => Some(self.quoted()?),
            Some(b',' | b'=') => {
                self.at += 1;
                Some(self.text.content[self.at - 1..self.at].into())
            }
            Some(_) => {
                let ends_part = |byte: u8| byte.is_ascii_whitespace() || b",=[".contains(&byte);
                let mut word = Cow::from(self.until(ends_part));
                // A comment may stand inside a word.
                while self.rest().starts_with('[') {
                    self.comment()?;
                    if !self.rest().starts_with(['\'', '"']) {
                        word += self.until(ends_part);
                    }
                }
                Some(word)
            }
        })
    }

    /// Splits off the text before the next `;` that is in no quote or comment, or else all that is left.
    pub fn statement(&mut self) -> Result<Option<Self>, ReadError> {
        if self.peek().is_none() {
            return Ok(None);
        }
        let start = self.at;
        loop {
            let passed = self.until(|byte| b";['\"".contains(&byte));
            self.text.context.poll(passed.len())?;
            // An apostrophe inside a word, as in 5'UTR, opens nothing.
            let is_in_word = || passed.ends_with(|c: char| !c.is_whitespace() && !"(),:=".contains(c));
            match self.rest().bytes().next() {
                Some(b'[') => _ = self.comment()?,
                Some(b'\'' | b'"') if is_in_word() => _ = self.until(|byte| b";[(),:= \t\r\n".contains(&byte)),
                Some(b'\'' | b'"') => _ = self.quoted()?,
                end => {
                    let statement = Self::new(self.text, start..self.at);
                    self.at += usize::from(end.is_some());
                    return Ok(Some(statement));
                }
            }
        }
    }
}
