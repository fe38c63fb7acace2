//! Numbers with a decimal point or comma, and with or without marks between the thousands.
//!
//! `1,234` alone can be either, so a column is judged as a whole.

use std::borrow::Cow;

use crate::formats::ReadError;
use crate::formats::error::quote;
use crate::formats::number::is_plain_number;
use crate::formats::table::{Row, Table};

/// Marks that only ever stand between thousands.
const SPACES: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '’'];

/// How one column writes its numbers.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Numbers {
    decimal_mark: char,
}

const POINT: Numbers = Numbers { decimal_mark: '.' };
const COMMA: Numbers = Numbers { decimal_mark: ',' };

/// Whether the text is a number in some notation, a negative one too.
pub(super) fn is_number(text: &str) -> bool {
    POINT.fits(text) || COMMA.fits(text)
}

/// Gathers how a column writes its numbers: the first of each kind, with its offset.
pub(super) struct NumberSurvey<'t> {
    table: &'t Table<'t>,
    with_point: Option<(usize, String)>,
    with_comma: Option<(usize, String)>,
    doubtful: Option<(usize, String)>,
}

impl<'t> NumberSurvey<'t> {
    pub fn new(table: &'t Table<'t>) -> Self {
        Self { table, with_point: None, with_comma: None, doubtful: None }
    }

    /// A mark that is the usual decimal one for the delimiter raises no doubt.
    fn usual(&self) -> Numbers {
        if self.table.delimiter() == b';' { COMMA } else { POINT }
    }

    #[inline]
    pub fn see(&mut self, row: &Row<'_>, column: usize) {
        let cell = row.cell(column);
        let points = cell.bytes().filter(|&byte| byte == b'.').count();
        // Once the point is known to be the decimal mark, one more number with one point says nothing new.
        if points <= usize::from(self.with_point.is_some()) && !cell.contains(',') {
            return;
        }
        let first_of_its_kind = match (POINT.fits(cell), COMMA.fits(cell)) {
            (true, false) => &mut self.with_point,
            (false, true) => &mut self.with_comma,
            (true, true) if !cell.contains(self.usual().decimal_mark) => &mut self.doubtful,
            _ => return,
        };
        first_of_its_kind.get_or_insert_with(|| (row.at, quote(cell)));
    }

    pub fn decide(self) -> Result<Numbers, ReadError> {
        let (text, usual) = (self.table.text, self.usual());
        match (self.with_point, self.with_comma, self.doubtful) {
            (Some(point), Some(comma), _) => {
                let (earlier, later) = if point < comma { (point, comma) } else { (comma, point) };
                let line = text.line(earlier.0);
                let cause = format!("{} and {} on line {line} use different decimal marks", later.1, earlier.1);
                Err(text.fail(later.0, cause))
            }
            (Some(_), None, _) => Ok(POINT),
            (None, Some(_), _) => Ok(COMMA),
            (None, None, Some((at, value))) => {
                let mark = usual.decimal_mark;
                let cause = format!(
                    "{value} may be a fraction or a number of thousands; write fractions with `{mark}` and thousands \
                     with no mark"
                );
                Err(text.fail(at, cause))
            }
            (None, None, None) => Ok(usual),
        }
    }
}

impl Numbers {
    pub fn of_column(table: &Table<'_>, column: usize) -> Result<Self, ReadError> {
        let mut survey = NumberSurvey::new(table);
        table.rows().try_for_each(|row| row.map(|row| survey.see(&row, column)))?;
        survey.decide()
    }

    /// The number with a decimal point and no other mark. What is no number in this notation comes back as it is.
    pub fn plain(self, text: &str) -> Cow<'_, str> {
        match self.rewrite(text) {
            Some(Cow::Owned(plain)) if is_plain_number(&plain) => plain.into(),
            _ => text.into(),
        }
    }

    fn fits(self, text: &str) -> bool {
        self.rewrite(text).is_some_and(|plain| is_plain_number(&plain))
    }

    fn rewrite(self, text: &str) -> Option<Cow<'_, str>> {
        let other_mark = if self.decimal_mark == '.' { ',' } else { '.' };
        let is_grouping = |c: char| c == other_mark || SPACES.contains(&c);
        if !text.contains(|c| c == ',' || is_grouping(c)) {
            return Some(text.into());
        }
        let (whole, fraction) = text.split_once(self.decimal_mark).unwrap_or((text, ""));
        let mut groups = whole.split(is_grouping);
        let lead = groups.next()?.trim_start_matches(['+', '-']);
        let is_grouped = (1..=3).contains(&lead.len())
            && !lead.starts_with('0')
            && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        (is_grouped || !whole.contains(is_grouping))
            .then(|| format!("{}.{fraction}", whole.replace(is_grouping, "")).into())
    }
}
