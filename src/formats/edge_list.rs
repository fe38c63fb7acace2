//! CSV and TSV edge lists: two columns of names, and perhaps one of weights.

use std::collections::HashMap;

use super::ReadError;
use super::error::quote;
use super::graph::{Attributes, EdgeId, Graph, Owner};
use super::guess::{EdgeTable, Weights, is_row_id, is_total};
use super::names::spelling;
use super::number::respelled;
use super::table::{self, Row};

pub(super) fn read(graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let layout = EdgeTable::new(graph.text)?;
    let table = layout.table();
    graph.reserve(layout.row_count)?;
    graph.cycle_hint = layout.header_hint();
    // networkx lists each edge of a graph once, and each arc of a directed one.
    graph.is_directed = matches!(layout.weights, Weights::Dictionary(_));
    let is_id = |&column: &usize| table.has_header && !layout.has_parents && is_row_id(table.first.cell(column));
    let id_column = layout.others.iter().copied().find(is_id);
    let mut number = 0;
    let prefetch = |graph: &Graph<'_>, rows: &[Row<'_>]| {
        graph.prefetch(rows.iter().flat_map(|row| layout.ends.map(|end| row.cell(end))))
    };
    table.visit_in_batches(graph, prefetch, |graph, row| {
        number += 1;
        if number == layout.row_count && is_totals(row, layout.ends) {
            table.text.warn(row.at, "the row of totals was skipped");
            return Ok(());
        }
        let edges = graph.edges.len();
        read_row(row, number == 1, &layout, graph)?;
        match id_column.filter(|_| graph.edges.len() > edges) {
            Some(column) => graph.identify_last_edge(row.cell(column)),
            None => Ok(()),
        }
    })?;
    if graph.vertices.is_empty() {
        return Err(table.fail("the table has a header and no edges"));
    }
    // The first row's two names are vertices 0 and 1.
    let is_apart = graph.edges.len() > 2 && graph.edges[1..].iter().all(|edge| edge.ends.iter().all(|&end| end > 1));
    layout.check_start(|name| graph.has_id(name), is_apart)?;
    warn_of_lookalikes(graph);
    Ok(())
}

/// An edge, or a root.
fn read_row(row: &Row<'_>, is_first: bool, layout: &EdgeTable<'_>, graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let table = layout.table();
    let mut vertex = |end: usize| {
        let name = table.required(row, layout.ends[end], "name")?;
        let respelled = if layout.respells_names { respelled(name) } else { None };
        graph.mention(respelled.as_deref().unwrap_or(name), row.at)
    };
    let is_missing = |end: usize| {
        // A row that stops short of a name may be the end of a truncated file.
        let is_written = layout.ends[end] < row.width || layout.has_parents && end == 0;
        is_written && layout.missing[end].contains(row.cell(layout.ends[end]))
    };
    let ends = match [0, 1].map(is_missing) {
        [false, false] => [vertex(0)?, vertex(1)?],
        [true, false] => [vertex(1)?; 2],
        [false, true] => [vertex(0)?; 2],
        [true, true] => return Err(table.text.fail(row.at, "both names are missing")),
    };
    if layout.has_parents {
        describe_child(ends[1], row, layout, graph)?;
    }
    if ends[0] == ends[1] {
        if is_missing(0) || is_missing(1) || layout.has_parents {
            return Ok(());
        } else if is_first && layout.starts_with_root {
            table.text.warn(row.at, "this loop was taken for a root that is its own parent");
            return Ok(());
        }
    }
    let mut attributes = Attributes::default();
    let mut id = EdgeId::of(layout.others.iter().map(|&column| row.cell(column)));
    match layout.weights {
        Weights::Nowhere => {}
        Weights::Column(column, numbers) => {
            attributes.weight = Some(numbers.plain(table.required(row, column, "weight")?).into());
        }
        Weights::Dictionary(column) => {
            let no_dictionary =
                || table.text.fail(row.at, format!("{} is no Python dictionary", quote(row.cell(column))));
            for (key, value) in table::entries(row.cell(column)).ok_or_else(no_dictionary)? {
                graph.offer(&mut attributes, Owner::Edge, key, value);
            }
            id = EdgeId::OWN;
        }
    }
    graph.add_edge(ends, row.at, attributes, id)
}

/// In a table of parents the other columns are attributes of the child, such as its name.
fn describe_child(child: u32, row: &Row<'_>, layout: &EdgeTable<'_>, graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let own = graph.context.options.names.map(|_| layout.ends[1]);
    let mut attributes = Attributes::default();
    for column in layout.others.iter().copied().chain(own).filter(|&column| !row.cell(column).is_empty()) {
        graph.offer(&mut attributes, Owner::Vertex, layout.table().first.cell(column), row.cell(column));
    }
    attributes.weight = None;
    graph.describe(child, attributes)
}

fn is_totals(row: &Row<'_>, ends: [usize; 2]) -> bool {
    let starts_so = row.filled().next().is_some_and(|column| is_total(row.cell(column)));
    starts_so && ends.iter().any(|&column| row.cell(column).is_empty())
}

/// A name spelled in two ways breaks an edge list's tree in two.
fn warn_of_lookalikes(graph: &Graph<'_>) {
    if graph.vertices.len() <= graph.edges.len() + 1 {
        return;
    }
    let mut spellings = HashMap::new();
    for vertex in graph.vertices.iter().take_while(|_| graph.context.poll(64).is_ok()) {
        let name = vertex.label.as_deref().unwrap_or_default();
        if let Some(earlier) = spellings.insert(spelling(name), name) {
            let warning =
                format!("{} and {} are two vertices; names are compared exactly", quote(name), quote(earlier));
            return graph.text.warn(vertex.at, warning);
        }
    }
}
