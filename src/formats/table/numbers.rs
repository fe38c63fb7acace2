//! Numbers with a decimal point or comma, and with or without marks between the thousands.
//!
//! `1,234` alone can be either, so a column is judged as a whole.

use std::borrow::Cow;

use super::Table;
use crate::ParseDecimalError;
use crate::formats::ReadError;
use crate::formats::error::quote;
use crate::formats::number::parse_weight;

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
pub(in crate::formats) fn is_number(text: &str) -> bool {
    POINT.fits(text) || COMMA.fits(text)
}

impl Numbers {
    pub(super) fn of_column(table: &Table<'_>, column: usize, delimiter: u8) -> Result<Self, ReadError> {
        let (mut with_point, mut with_comma, mut doubtful) = (None, None, None);
        // A mark that is the usual decimal one for this delimiter raises no doubt.
        let (usual, unusual_mark) = if delimiter == b';' { (COMMA, '.') } else { (POINT, ',') };
        for row in table.rows() {
            let row = row?;
            let cell = row.cell(column);
            let first_of_its_kind = match cell.contains(['.', ',']).then(|| (POINT.fits(cell), COMMA.fits(cell))) {
                Some((true, false)) => &mut with_point,
                Some((false, true)) => &mut with_comma,
                Some((true, true)) if cell.contains(unusual_mark) => &mut doubtful,
                _ => continue,
            };
            first_of_its_kind.get_or_insert_with(|| (row.at, quote(cell)));
        }
        match (with_point, with_comma, doubtful) {
            (Some(point), Some(comma), _) => {
                let (earlier, later) = if point < comma { (point, comma) } else { (comma, point) };
                let line = table.text.line(earlier.0);
                let cause = format!("{} and {} on line {line} use different decimal marks", later.1, earlier.1);
                Err(table.text.fail(later.0, cause))
            }
            (Some(_), None, _) => Ok(POINT),
            (None, Some(_), _) => Ok(COMMA),
            (None, None, Some((at, value))) => {
                let mark = usual.decimal_mark;
                let cause = format!(
                    "{value} may be a fraction or a number of thousands; write fractions with `{mark}` and thousands \
                     with no mark"
                );
                Err(table.text.fail(at, cause))
            }
            (None, None, None) => Ok(usual),
        }
    }

    /// The number with a decimal point and no other mark. What is no number in this notation comes back as it is.
    pub fn plain(self, text: &str) -> Cow<'_, str> {
        self.rewrite(text).filter(|plain| is_plain_number(plain)).unwrap_or(text.into())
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

fn is_plain_number(text: &str) -> bool {
    parse_weight(text) != Err(ParseDecimalError::NotANumber)
}
