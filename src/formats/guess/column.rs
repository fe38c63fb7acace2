//! What the first rows show about each column of a table.

use super::missing::is_marker;
use super::numbers::is_number;
use super::titles;
use crate::formats::error::quote;
use crate::formats::number::whole;
use crate::formats::table::Table;

#[derive(Clone)]
pub(super) struct Column {
    pub index: usize,
    /// Empty in a table without a header.
    pub title: String,
    /// The cells that are neither empty nor a marker for a missing value.
    pub values: usize,
    pub numbers: usize,
    pub whole_numbers: usize,
    /// Whether each whole number is one more than the one above it.
    counts_up: bool,
    last: Option<i64>,
    has_header: bool,
}

impl Column {
    /// The columns that have a title or hold anything, except one of Python dictionaries.
    pub fn all(table: &Table<'_>) -> Vec<Self> {
        let mut columns: Vec<Self> = (0..table.first.cells.len()).map(|index| Self::new(table, index)).collect();
        let mut is_used: Vec<bool> = table.first.cells.iter().map(|cell| !cell.is_empty()).collect();
        for row in table.sample() {
            for (column, cell) in columns.iter_mut().zip(&row.cells) {
                is_used[column.index] |= table.has_header && !cell.is_empty();
                column.see(cell);
            }
        }
        if let Some(row) = table.sample().next().filter(|row| row.ends_in_dictionary()) {
            columns.truncate(row.cells.len() - 1);
        }
        columns.retain(|column| is_used[column.index]);
        columns
    }

    fn new(table: &Table<'_>, index: usize) -> Self {
        let title = if table.has_header { table.first.cell(index).into() } else { String::new() };
        let has_header = table.has_header;
        Self { index, title, values: 0, numbers: 0, whole_numbers: 0, counts_up: true, last: None, has_header }
    }

    fn see(&mut self, cell: &str) {
        if is_marker(cell) {
            return;
        }
        self.values += 1;
        self.numbers += usize::from(is_number(cell));
        if let Some(number) = whole(cell) {
            self.whole_numbers += 1;
            self.counts_up &= self.last.replace(number).is_none_or(|last| last + 1 == number);
        }
    }

    pub fn is_numeric(&self) -> bool {
        self.values > 0 && self.numbers == self.values
    }

    pub fn has_fractions(&self) -> bool {
        self.is_numeric() && self.whole_numbers < self.numbers
    }

    /// Whether it runs 1, 2, 3, from any start.
    pub fn counts_up(&self) -> bool {
        self.is_numeric() && !self.has_fractions() && self.counts_up
    }

    /// Whether it holds the row numbers that pandas and R add, which sorting or filtering leaves out of order.
    pub fn is_row_number(&self) -> bool {
        self.has_header && self.is_numeric() && !self.has_fractions() && titles::is_row_number(&self.title)
    }

    /// Whether it tells the rows apart, and says nothing else.
    pub fn is_row_id(&self) -> bool {
        self.is_row_number() || titles::is_row_id(&self.title)
    }

    /// For a message.
    pub fn name(&self) -> String {
        if self.title.is_empty() { (self.index + 1).to_string() } else { quote(&self.title) }
    }
}

/// "`a`, `b`, 4", for a message.
pub(super) fn list<'c>(columns: impl IntoIterator<Item = &'c Column>) -> String {
    const SHOWN: usize = 12;
    let mut names: Vec<String> = columns.into_iter().take(SHOWN + 1).map(Column::name).collect();
    names.iter_mut().skip(SHOWN).for_each(|name| *name = "...".into());
    names.join(", ")
}

/// Each two of the columns, in the table's order.
pub(super) fn couples<'c>(columns: &[&'c Column]) -> Vec<[&'c Column; 2]> {
    let with_later =
        |(place, &first): (usize, &&'c Column)| columns[place + 1..].iter().map(move |&later| [first, later]);
    columns.iter().enumerate().flat_map(with_later).collect()
}

/// Keeps those that pass, unless none does.
pub(super) fn prefer<T>(candidates: &mut Vec<T>, passes: impl Fn(&T) -> bool) {
    if candidates.iter().any(&passes) {
        candidates.retain(passes);
    }
}
