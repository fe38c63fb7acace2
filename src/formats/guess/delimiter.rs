//! Tells what stands between a table's cells.

use super::choices::Choices;
use super::titles;
use crate::formats::ReadError;
use crate::formats::table::{Row, Rows};
use crate::formats::text::Text;

/// How many rows decide.
const SAMPLED_ROWS: usize = 64;

fn sample<'a>(text: &'a Text<'a>, delimiter: u8) -> impl Iterator<Item = Row<'a>> {
    Rows::new(text, delimiter).take(SAMPLED_ROWS).map_while(Result::ok)
}

/// The rows, if a flag or Excel's `sep=` line gives the delimiter.
pub(super) fn declared<'a>(text: &'a Text<'a>, choices: &Choices<'_>) -> Result<Option<Rows<'a>>, ReadError> {
    let asked = choices.delimiter()?;
    Ok(match *text.content.as_bytes() {
        [b's', b'e', b'p', b'=', delimiter @ (b',' | b';' | b'\t' | b'|'), b'\r' | b'\n', ..] => {
            Some(Rows::new(text, asked.unwrap_or(delimiter)).starting_at("sep=,".len()))
        }
        _ => asked.map(|delimiter| Rows::new(text, delimiter)),
    })
}

/// The delimiter that splits most of the first rows.
fn likeliest(text: &Text<'_>) -> u8 {
    let is_split = |row: &Row<'_>| row.filled().count() > 1;
    let score = |delimiter| {
        let is_clean = |row: &Row<'_>| !row.cells.iter().any(|cell| cell.contains('"'));
        let split: Vec<Row<'_>> = sample(text, delimiter).filter(is_split).collect();
        (split.len(), split.iter().filter(|row| is_clean(row)).count())
    };
    // The last wins a tie: commas in a file of semicolons are decimal commas.
    let best = b"|,;\t".iter().map(|&delimiter| (score(delimiter), delimiter)).max_by_key(|&(score, _)| score);
    let (split, delimiter) = match best {
        Some(((split @ 1.., _), delimiter)) => (split, delimiter),
        _ => (0, b','),
    };
    // Titles and names have spaces too, so spaces must do far better.
    let is_spaced = 2 * split < score(b' ').0 && !sample(text, delimiter).last().is_some_and(|row| is_split(&row));
    if is_spaced { b' ' } else { delimiter }
}

/// For a table of the tree's names. Another delimiter than the likeliest wins if it finds far more of them.
pub(super) fn of_side_table<'a>(
    text: &'a Text<'a>,
    choices: &Choices<'_>,
    knows: impl Fn(&str) -> bool,
) -> Result<Rows<'a>, ReadError> {
    if let Some(rows) = declared(text, choices)? {
        return Ok(rows);
    }
    let has_a_name = |row: &Row<'_>| row.filled().count() > 1 && row.cells.iter().any(|cell| knows(cell));
    let found = |delimiter: u8| sample(text, delimiter).filter(has_a_name).count();
    let usual = likeliest(text);
    let best = b" |,;\t".iter().copied().max_by_key(|&delimiter| found(delimiter)).unwrap_or(usual);
    Ok(Rows::new(text, if found(best) > 2 * found(usual) { best } else { usual }))
}

pub(super) fn of_edge_list<'a>(text: &'a Text<'a>, choices: &Choices<'_>) -> Result<Rows<'a>, ReadError> {
    if let Some(rows) = declared(text, choices)? {
        return Ok(rows);
    }
    // A Python dictionary has commas and spaces of its own.
    let ends_in_dictionary = |row: Row<'_>| row.cells.len() == 3 && row.ends_in_dictionary();
    if let Some(&delimiter) = b"\t,; ".iter().find(|&&d| sample(text, d).next().is_some_and(ends_in_dictionary)) {
        return Ok(Rows::new(text, delimiter));
    }
    let usual = likeliest(text);
    if usual == b'|' && has_bars_in_names(text) {
        let flag = choices.flag("delimiter", "'|'");
        text.warn(0, format!("spaces were taken for the delimiter and `|` for part of the names; see {flag}"));
        return Ok(Rows::new(text, b' '));
    }
    Ok(Rows::new(text, usual))
}

/// Whether spaces make an edge list of the rows, and bars do not. Sequence names such as `sp|P1|A` have bars.
fn has_bars_in_names(text: &Text<'_>) -> bool {
    let [by_spaces, by_bars] = [b' ', b'|'].map(|delimiter| sample(text, delimiter).collect::<Vec<_>>());
    let is_even = |rows: &[Row<'_>]| rows.iter().all(|row| row.cells.len() == rows[0].cells.len());
    let is_narrow = |rows: &[Row<'_>]| is_even(rows) && rows.iter().all(|row| (2..=3).contains(&row.cells.len()));
    let is_chained = |rows: &[Row<'_>]| rows.iter().any(|row| rows.iter().any(|other| row.cell(0) == other.cell(1)));
    let is_titled = |rows: &[Row<'_>]| rows.first().is_some_and(|row| !titles::ends(row).is_empty());
    let has_loose_bar = |row: &Row<'_>| row.cells.iter().any(|cell| cell.starts_with('|') || cell.ends_with('|'));
    if is_titled(&by_bars) || by_spaces.iter().any(has_loose_bar) {
        return false;
    }
    is_even(&by_spaces) && is_titled(&by_spaces)
        || is_narrow(&by_spaces) && (!is_narrow(&by_bars) || is_chained(&by_spaces) && !is_chained(&by_bars))
}
