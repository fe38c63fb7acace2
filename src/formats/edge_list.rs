//! CSV and TSV edge lists: two columns of names, and perhaps one of weights.

use std::collections::HashMap;

use super::ReadError;
use super::error::{quote, quote_list};
use super::graph::{Attributes, Graph};
use super::names::spelling;
use super::table::{Kind, Row, Table, is_number, titles};

/// How many rows show whether a column holds numbers.
const SAMPLED_ROWS: usize = 100;
/// Titles of columns that count the rows.
const COUNTERS: &[&str] = &["", "index", "edge", "key", "no", "row"];

pub(super) fn read(graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let (text, context) = (graph.text, graph.context);
    let mut table = Table::new(text, classify)?;
    if table.first.cell(2).starts_with("{'") || table.first.cell(2) == "{}" {
        let cause = "this edge has a Python dictionary; in networkx use write_weighted_edgelist, or data=False";
        return Err(text.fail(table.first.at, cause));
    } else if let Some(columns) = unfamiliar_header(&table) {
        table.kind = Kind::Header(columns);
    }
    let ends = table.columns();
    let weights = match weight_column(&table, graph)? {
        Some(column) => Some((column, table.numbers(column)?)),
        None => None,
    };
    let has_parents = table.has_header() && titles::find(&table.first, &["parent"]) == Some(ends[0]);
    let mut rows = table.rows().peekable();
    while let Some(row) = rows.next().transpose()? {
        if rows.peek().is_none() && is_total(&row, ends) {
            text.warn(row.at, "the row of totals was skipped", context);
        } else if has_parents && row.cell(ends[0]).is_empty() {
            graph.mention(table.required(&row, ends[1], "name")?, row.at)?;
        } else {
            let u = graph.mention(table.required(&row, ends[0], "name")?, row.at)?;
            let v = graph.mention(table.required(&row, ends[1], "name")?, row.at)?;
            let mut attributes = Attributes::default();
            if let Some((column, numbers)) = weights {
                attributes.weight = Some(numbers.plain(table.required(&row, column, "weight")?).into());
            }
            graph.add_edge([u, v], row.at, attributes)?;
        }
    }
    if graph.vertices.is_empty() {
        return Err(text.fail(table.first.at, "the table has a header and no edges"));
    }
    check_skipped_rows(&table, graph)?;
    warn_of_lookalikes(graph);
    Ok(())
}

fn classify(row: &Row<'_>) -> Kind {
    match titles::ends(row) {
        _ if row.filled().skip(2).any(|column| is_number(row.cell(column))) => Kind::Data,
        Some(columns) => Kind::Header(columns),
        None => Kind::Unsure,
    }
}

/// The columns of ends, if the first row is a header in words that we do not know.
///
/// It can only be one if no other row uses its names, so a mistake loses an edge apart from the rest. A pair that needs
/// that edge then fails by name, and no answer changes.
fn unfamiliar_header(table: &Table<'_>) -> Option<[usize; 2]> {
    let (first, Kind::Unsure) = (&table.first, &table.kind) else { return None };
    let others = [titles::find(first, titles::WEIGHT), titles::find(first, COUNTERS)];
    let mut candidates = first.filled().filter(|&column| !others.contains(&Some(column)));
    let by_position = || Some([candidates.next()?, candidates.next()?]);
    let ends = titles::doubtful_ends(first).or_else(by_position).unwrap_or(table.columns());
    let names = ends.map(|column| first.cell(column));
    let second = table.later_rows().next()?;
    let are_numbers = |row: &Row<'_>| ends.iter().all(|&column| is_number(row.cell(column)));
    let has_titles = titles::doubtful_ends(first).is_some() && names[0].len() > 1 || names == ["u", "v"];
    let differs = first.filled().count() > 2 || are_numbers(&second) || has_titles;
    let is_used = || table.later_rows().any(|row| ends.iter().any(|&column| names.contains(&row.cell(column))));
    (differs && !are_numbers(first) && (others[0].is_some_and(|column| !ends.contains(&column)) || !is_used()))
        .then_some(ends)
}

fn weight_column(table: &Table<'_>, graph: &Graph<'_>) -> Result<Option<usize>, ReadError> {
    let (context, first) = (graph.context, &table.first);
    let fail = |cause: String| Err(table.text.fail(first.at, cause));
    let others: Vec<usize> = first.filled().filter(|column| !table.columns().contains(column)).collect();
    let titled = |is_wanted: &dyn Fn(&str) -> bool| -> Vec<usize> {
        others.iter().copied().filter(|&column| is_wanted(first.cell(column))).collect()
    };
    let list = |columns: &[usize]| quote_list(columns.iter().map(|&column| first.cell(column)));
    if context.weighs_by("unit") || context.options.weights.is_some() {
        return Ok(None);
    } else if !table.has_header() {
        return match (&others[..], context.options.weight) {
            ([], None) => Ok(None),
            (&[column], None | Some("weight")) => Ok(Some(column)),
            (_, Some(name)) => fail(format!("the table has no header, so no column {}", quote(name))),
            _ => fail(format!(
                "{} columns and no header; add one that has `source`, `target` and `weight`",
                others.len() + 2
            )),
        };
    }
    let mut found = match context.options.weight {
        Some(name) => titled(&|title| title == name),
        None => titled(&|title| titles::WEIGHT.contains(&titles::plain(title).as_str())),
    };
    if let (Some(name), []) = (context.options.weight, &found[..]) {
        found = titled(&|title| titles::plain(title) == titles::plain(name));
        if found.is_empty() {
            let all: Vec<usize> = first.filled().collect();
            return fail(format!("there is no column of weights {}; the columns are {}", quote(name), list(&all)));
        }
    } else if found.is_empty() {
        let sample: Vec<Row<'_>> = table.later_rows().take(SAMPLED_ROWS).collect();
        found = titled(&|title| !COUNTERS.contains(&titles::plain(title).trim_end_matches("id")));
        found.retain(|&column| sample.iter().any(|row| is_number(row.cell(column))));
        if !others.is_empty() && found.len() < 2 {
            let warning = match found[..] {
                [] => format!("every edge weighs 1: no column of {} holds numbers", list(&others)),
                _ => format!("the column {} was taken for the weights; --weight unit ignores it", list(&found)),
            };
            table.text.warn(first.at, warning, context);
        }
    }
    match found[..] {
        [] => Ok(None),
        [column] => Ok(Some(column)),
        _ => fail(format!(
            "any of the columns {} may hold the weights; choose with --weight NAME or --weight unit",
            list(&found)
        )),
    }
}

fn is_total(row: &Row<'_>, ends: [usize; 2]) -> bool {
    let starts_so =
        row.filled().next().is_some_and(|column| ["total", "sum"].contains(&&*titles::plain(row.cell(column))));
    starts_so && ends.iter().any(|&column| row.cell(column).is_empty())
}

/// A row that was skipped and names vertices may have been an edge.
fn check_skipped_rows(table: &Table<'_>, graph: &Graph<'_>) -> Result<(), ReadError> {
    let names_a_vertex = |row: &Row<'_>| table.columns().iter().any(|&column| graph.has_id(row.cell(column)));
    let is_as_wide = |row: &Row<'_>| row.filled().count() >= table.first.filled().count();
    if let Some(row) = table.preamble.iter().find(|row| is_as_wide(row) && names_a_vertex(row)) {
        let header = table.text.line(table.first.at);
        return Err(table
            .text
            .fail(row.at, format!("this looks like an edge, but line {header} looks like the header")));
    } else if table.has_header() && table.first.filled().count() == 2 && names_a_vertex(&table.first) {
        table.text.warn(table.first.at, "this row was taken for the header, though it names a vertex", graph.context);
    }
    // Its two names are vertices 0 and 1.
    let is_apart = graph.edges.len() > 2 && graph.edges[1..].iter().all(|edge| edge.ends.iter().all(|&end| end > 1));
    if matches!(table.kind, Kind::Unsure) && is_apart && !is_number(table.first.cell(table.columns()[0])) {
        let warning = "this row was read as an edge, though no other uses its names; as a header write `source,target`";
        table.text.warn(table.first.at, warning, graph.context);
    }
    table.mention_preamble(graph.context);
    Ok(())
}

/// A name spelled in two ways breaks an edge list's tree in two.
fn warn_of_lookalikes(graph: &Graph<'_>) {
    if graph.vertices.len() <= graph.edges.len() + 1 {
        return;
    }
    let mut spellings = HashMap::new();
    for vertex in &graph.vertices {
        let name = vertex.label.as_deref().unwrap_or_default();
        if let Some(earlier) = spellings.insert(spelling(name), name) {
            let warning =
                format!("{} and {} are two vertices; names are compared exactly", quote(name), quote(earlier));
            return graph.text.warn(vertex.at, warning, graph.context);
        }
    }
}
