//! Splits text into rows and cells.
//!
//! The `csv` crate reads a quote that is never closed as one long cell, and a quote after a space as part of the name.
//! Both would change a tree in silence, and it cannot split at runs of spaces, so it only writes for us.

use std::borrow::Cow;

use crate::formats::ReadError;
use crate::formats::text::{Text, unquote};

/// As many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;
/// How many rows decide the delimiter.
const SAMPLED_ROWS: usize = 64;

pub(in crate::formats) struct Row<'a> {
    /// The offset of its start.
    pub at: usize,
    /// Trimmed. The last one is not empty.
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The columns that hold something.
    pub fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cells[column].is_empty())
    }
}

/// The rows that are neither empty nor comments.
#[derive(Clone)]
pub(in crate::formats) struct Rows<'a> {
    text: &'a Text<'a>,
    at: usize,
    /// A space stands for any run of spaces and tabs.
    pub delimiter: u8,
}

impl<'a> Rows<'a> {
    /// Takes the delimiter from Excel's `sep=` line, or else the one that splits most of the first rows.
    pub fn new(text: &'a Text<'a>) -> Self {
        if let [b's', b'e', b'p', b'=', delimiter @ (b',' | b';' | b'\t' | b'|'), b'\r' | b'\n', ..] =
            *text.content.as_bytes()
        {
            return Self { text, at: "sep=,".len(), delimiter };
        }
        let with = |delimiter| Self { text, at: 0, delimiter };
        let sample = |delimiter| with(delimiter).take(SAMPLED_ROWS).map_while(Result::ok);
        let is_split = |row: &Row<'_>| row.filled().count() > 1;
        let score = |delimiter| {
            let is_clean = |row: &Row<'_>| usize::from(!row.cells.iter().any(|cell| cell.contains('"')));
            sample(delimiter).filter(is_split).fold((0, 0), |(split, clean), row| (split + 1, clean + is_clean(&row)))
        };
        // The last wins a tie: commas in a file of semicolons are decimal commas.
        let best = b"|,;\t".iter().map(|&delimiter| (score(delimiter), delimiter)).max_by_key(|&(score, _)| score);
        let (split, delimiter) =
            best.map(|((split, _), d)| (split, d)).filter(|&(split, _)| split > 0).unwrap_or((0, b','));
        // Titles and names have spaces too, so spaces must do far better.
        let is_spaced = 2 * split < score(b' ').0 && !sample(delimiter).last().is_some_and(|row| is_split(&row));
        with(if is_spaced { b' ' } else { delimiter })
    }

    fn rest(&self) -> &'a str {
        &self.text.content[self.at..]
    }

    fn is_delimiter(&self, byte: u8) -> bool {
        byte == self.delimiter || self.delimiter == b' ' && byte == b'\t'
    }

    fn skip_spaces(&mut self) {
        let is_padding = |byte: &u8| *byte == b' ' || *byte == b'\t' && self.delimiter != b'\t';
        self.at += self.rest().bytes().take_while(is_padding).count();
    }

    fn until_delimiter(&mut self) -> &'a str {
        let rest = self.rest();
        let length =
            rest.bytes().take_while(|&byte| !self.is_delimiter(byte) && !matches!(byte, b'\n' | b'\r')).count();
        self.at += length;
        trim(&rest[..length])
    }

    fn cell(&mut self) -> Result<Cow<'a, str>, ReadError> {
        self.skip_spaces();
        if !self.rest().starts_with('"') {
            return Ok(self.until_delimiter().into());
        }
        let start = self.at;
        let (cell, length) = unquote(self.rest()).ok_or_else(|| self.text.fail(start, "a quote is never closed"))?;
        self.at += length;
        if !self.until_delimiter().is_empty() {
            return Err(self.text.fail(start, "a quoted cell has text after its closing quote; is a quote missing?"));
        }
        Ok(if trim(&cell).len() < cell.len() { trim(&cell).to_owned().into() } else { cell })
    }

    fn row(&mut self) -> Result<Row<'a>, ReadError> {
        let mut row = Row { at: self.at, cells: Vec::new() };
        // `#3` is the name of a vertex without a label, so a comment needs its space.
        if self.rest().starts_with("# ") || self.rest().starts_with("% ") {
            self.at += self.rest().find(['\n', '\r']).unwrap_or(self.rest().len());
        }
        loop {
            row.cells.push(self.cell()?);
            let Some(end) = self.rest().bytes().next() else { break };
            self.at += 1;
            if !self.is_delimiter(end) {
                break;
            } else if row.cells.len() == MAX_COLUMNS {
                return Err(self.text.fail(row.at, format!("more than the limit of {MAX_COLUMNS} columns")));
            }
        }
        self.text.context.poll(self.at - row.at)?;
        while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Ok(row)
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest().is_empty() {
            let row = self.row().inspect_err(|_| self.at = self.text.content.len());
            let is_rule = |cell: &Cow<'_, str>| cell.len() != 1 && cell.bytes().all(|byte| b"-=#".contains(&byte));
            if !row.as_ref().is_ok_and(|row| row.cells.iter().all(is_rule)) {
                return Some(row);
            }
        }
        None
    }
}

/// Also drops the byte order marks that joined files leave behind, and zero-width spaces.
fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}'))
}
