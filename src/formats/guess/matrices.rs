//! Tables of other shapes that would pass for edge lists: linkage matrices and adjacency matrices.

use std::collections::HashSet;

use super::choices::Choices;
use super::column::Column;
use super::header::{Kind, Start, counts_columns};
use super::numbers::is_number;
use super::{delimiter, titles};
use crate::formats::ReadError;
use crate::formats::number::whole;
use crate::formats::table::{Row, Table};
use crate::formats::text::Text;

/// Fewer rows of merges, without their sizes, are as likely a forest of single edges.
const FEWEST_BARE_MERGES: usize = 3;

/// Fails if the table is a matrix.
pub(super) fn refuse(table: &Table<'_>, columns: &[Column]) -> Result<(), ReadError> {
    let data = numeric(columns);
    // The merges may be numbered in a column of their own.
    let is_numbered = columns.iter().any(|column| Some(&column.index) == data.first() && column.counts_up());
    let are_ends_titled = table.has_header && !titles::ends(&table.first).is_empty();
    let has_unread_header = !table.has_header && counts_columns(&table.first);
    let is_any_linkage = is_linkage(table, &data, 0)
        || has_unread_header && is_linkage(table, &data, 1)
        || is_numbered && data.len() > 3 && is_linkage(table, &data[1..], 0);
    if !are_ends_titled && is_any_linkage {
        let cause = "this looks like a linkage matrix; read it with --format linkage, or as edges with --columns A,B";
        return Err(table.fail(cause));
    }
    let mut names = table.first.cells.iter().skip(1);
    let is_titled_by_its_rows =
        |row: Row<'_>| names.next().is_some_and(|title| title == row.cell(0)) && is_number(row.cell(1));
    if table.first.cells.len() > 3 && table.later_rows().all(is_titled_by_its_rows) && names.next().is_none() {
        return Err(table
            .fail("this is an adjacency or distance matrix, which treecut does not read; write a row for each edge"));
    }
    Ok(())
}

/// The columns of numbers, without row numbers.
fn numeric(columns: &[Column]) -> Vec<usize> {
    columns.iter().filter(|column| column.numbers > 0 && !column.is_row_number()).map(|column| column.index).collect()
}

/// Whether each row merges two clusters that exist by then, and that no other row merges.
fn is_linkage(table: &Table<'_>, columns: &[usize], skipped: usize) -> bool {
    let &[left, right, ..] = columns else { return false };
    let (mut merged, mut highest_by_row, mut last_size) = (HashSet::new(), Vec::new(), None);
    for row in table.rows().skip(skipped) {
        let Ok(row) = row else { return false };
        let [Some(a), Some(b)] = [left, right].map(|column| whole(row.cell(column))) else { return false };
        if !merged.insert(a) || !merged.insert(b) {
            return false;
        }
        highest_by_row.push(a.max(b));
        last_size = columns.get(3).and_then(|&column| whole(row.cell(column)));
    }
    let (points, lowest) = (highest_by_row.len() as i64 + 1, merged.iter().min().copied().unwrap_or(0));
    // The first merge makes cluster n in scipy, n + 1 in MATLAB, and 1 in R, whose points are negative.
    let first_cluster = match lowest {
        0 | 1 => points + lowest,
        _ if lowest == -points => 1,
        _ => return false,
    };
    let is_in_order = (first_cluster..).zip(&highest_by_row).all(|(cluster, &highest)| highest < cluster);
    is_in_order && (last_size == Some(points) || lowest < 0 || highest_by_row.len() >= FEWEST_BARE_MERGES)
}

/// Opens a table that is known to be a linkage matrix. Returns the columns of the two clusters and of their distance.
pub(in crate::formats) fn linkage_table<'a>(text: &'a Text<'a>) -> Result<(Table<'a>, [usize; 3]), ReadError> {
    let choices = Choices::new(text, None);
    let is_numbers = |row: &Row<'_>| row.filled().all(|column| is_number(row.cell(column)));
    // No merge has a size of 3 in the first row, so `0,1,2,3` is pandas' header.
    let classify =
        |row: &Row<'_>| if is_numbers(row) && row.cells != ["0", "1", "2", "3"] { Kind::Data } else { Kind::Header };
    let start = Start::find(delimiter::of_edge_list(text, &choices)?, &choices, classify)?;
    start.mention_preamble();
    let table = start.table;
    let titled = |words: &[&str]| titles::find(&table.first, words).filter(|_| table.has_header);
    let by_title = [titled(&["left", "child1"]), titled(&["right", "child2"]), titled(&["distance", "dist", "height"])];
    let columns = match (choices.columns(&table, 3)?, by_title) {
        (Some(columns), _) => columns,
        (None, [Some(left), Some(right), Some(distance)]) => vec![left, right, distance],
        (None, _) => numeric(&Column::all(&table)),
    };
    match columns[..] {
        [left, right, distance] | [left, right, distance, _] => Ok((table, [left, right, distance])),
        _ => Err(table.fail(
            "expected columns for two clusters, their distance and perhaps their size; see --columns A,B,DISTANCE",
        )),
    }
}
