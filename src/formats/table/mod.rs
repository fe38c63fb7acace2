//! Tables as people save them: any delimiter, a title above the header, empty rows and columns, or no header at all.

mod numbers;
mod rows;
pub(super) mod titles;

pub(super) use numbers::{Numbers, is_number};
pub(super) use rows::Row;
use rows::Rows;

use super::ReadError;
use super::context::Context;
use super::error::quote;
use super::text::Text;

/// How many rows may stand above the header.
const MAX_PREAMBLE: usize = 32;

/// What one of the first rows is, as far as it shows by itself.
pub(super) enum Kind {
    /// A header, with the two columns that it names.
    Header([usize; 2]),
    Data,
    Unsure,
}

pub(super) struct Table<'a> {
    pub text: &'a Text<'a>,
    /// The header or, without one, the first row of data.
    pub first: Row<'a>,
    pub kind: Kind,
    /// The rows above `first`.
    pub preamble: Vec<Row<'a>>,
    from_first: Rows<'a>,
}

impl<'a> Table<'a> {
    /// Finds the header, or else the first row of two cells or more. `classify` sees only such rows.
    pub fn new(text: &'a Text<'a>, classify: impl Fn(&Row<'_>) -> Kind) -> Result<Self, ReadError> {
        let mut rows = Rows::new(text);
        let mut seen = Vec::new();
        let mut start = None;
        while seen.len() <= MAX_PREAMBLE {
            let from_here = rows.clone();
            let Some(row) = rows.next().transpose()? else { break };
            let kind = (row.filled().count() > 1).then(|| classify(&row));
            let is_last = matches!(kind, Some(Kind::Header(_) | Kind::Data));
            if let Some(kind) = kind.filter(|kind| start.is_none() || matches!(kind, Kind::Header(_))) {
                start = Some((seen.len(), kind, from_here));
            }
            seen.push(row);
            if is_last {
                break;
            }
        }
        let Some((index, kind, from_first)) = start else {
            return Err(match seen.first() {
                Some(row) => text.fail(row.at, "expected two columns, with commas, semicolons, tabs or spaces between"),
                None => ReadError::new(text.name, None, "the table has no rows"),
            });
        };
        let first = seen.swap_remove(index);
        seen.truncate(index);
        Ok(Self { text, first, kind, preamble: seen, from_first })
    }

    pub fn has_header(&self) -> bool {
        matches!(self.kind, Kind::Header(_))
    }

    /// The columns that the header names, or else the first two.
    pub fn columns(&self) -> [usize; 2] {
        let mut filled = self.first.filled();
        if let Kind::Header(columns) = self.kind { columns } else { [(); 2].map(|()| filled.next().unwrap_or(0)) }
    }

    /// Every row after the first, unchecked.
    pub fn later_rows(&self) -> impl Iterator<Item = Row<'a>> {
        self.from_first.clone().skip(1).map_while(Result::ok)
    }

    /// The rows of data. A value where the first row has no column is an error: it is how a stray delimiter shows.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'a>, ReadError>> {
        let is_header = |row: &Row<'_>| self.has_header() && row.cells == self.first.cells;
        let is_stray = |column: usize| match self.has_header() {
            true => column >= self.first.cells.len(),
            false => self.first.cell(column).is_empty(),
        };
        self.from_first.clone().filter(move |row| !row.as_ref().is_ok_and(is_header)).map(move |row| {
            let row = row?;
            let Some(column) = row.filled().find(|&column| is_stray(column)) else { return Ok(row) };
            let (value, first) = (quote(row.cell(column)), self.text.line(self.first.at));
            let cause = format!(
                "{value} stands in column {}, which line {first} does not have; \
                 a name or number that holds the delimiter needs quotes",
                column + 1
            );
            Err(self.text.fail(row.at, cause))
        })
    }

    /// A cell that must not be empty.
    pub fn required<'r>(&self, row: &'r Row<'_>, column: usize, what: &str) -> Result<&'r str, ReadError> {
        match row.cell(column) {
            "" => Err(self.text.fail(row.at, format!("the {what} in column {} is missing", column + 1))),
            cell => Ok(cell),
        }
    }

    /// Warns of a skipped row that might have been meant as data.
    pub fn mention_preamble(&self, context: &Context<'_>) {
        let is_plain_title = |row: &&Row<'_>| self.has_header() && row.filled().count() < self.first.filled().count();
        if let Some(row) = self.preamble.iter().find(|row| !is_plain_title(row)) {
            let warning = format!("{} was taken for a title and skipped", quote(row.cells.join(" ").trim()));
            self.text.warn(row.at, warning, context);
        }
    }

    /// Finds out how the numbers of a column are written.
    pub fn numbers(&self, column: usize) -> Result<Numbers, ReadError> {
        Numbers::of_column(self, column, self.from_first.delimiter)
    }
}
