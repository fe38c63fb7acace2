//! The tables of `--pairs`, `--weights` and `--groups`.

use std::collections::HashMap;

use super::naming::Naming;
use crate::InstanceBuilder;
use crate::formats::context::PAIR_BYTES;
use crate::formats::error::{quote, quote_list};
use crate::formats::number::parse_weight;
use crate::formats::table::{Kind, Row, Table, is_number, titles};
use crate::formats::text::Text;
use crate::formats::{ReadError, Source};

pub(super) fn read_pairs(
    source: Source<'_>,
    naming: &Naming<'_>,
    builder: &mut InstanceBuilder,
) -> Result<(), ReadError> {
    let context = naming.graph.context;
    let text = Text::of_table(source, context)?;
    let table = open(&text, naming, |row| {
        let are_names = |columns: &[usize; 2]| columns.iter().all(|&column| naming.knows(row.cell(column)));
        let could_be_meant = |columns: &[usize; 2]| columns.iter().any(|&column| naming.resembles(row.cell(column)));
        let titled = titles::ends(row).filter(|columns| !are_names(columns));
        titled.or_else(|| titles::doubtful_ends(row).filter(|columns| !could_be_meant(columns)))
    })?;
    if !table.has_header() && titles::ends(&table.first).is_some() {
        text.warn(table.first.at, "this row looks like a header, but names two vertices and counts as a pair", context);
    }
    let mut is_empty = true;
    for row in table.rows() {
        let row = row?;
        let [s, t] = table.columns().map(|column| vertex(&table, &row, column, naming));
        context.spend(PAIR_BYTES)?;
        builder.add_pair(s?, t?).map_err(|error| text.fail(row.at, error.to_string()))?;
        is_empty = false;
    }
    if is_empty && titles::ends(&table.first).is_none() {
        vertex(&table, &table.first, table.columns()[0], naming)?;
    } else if is_empty {
        text.warn(table.first.at, "the table has a header and no pairs", context);
    }
    Ok(())
}

pub(super) fn read_weights(
    source: Source<'_>,
    naming: &Naming<'_>,
    builder: &mut InstanceBuilder,
) -> Result<(), ReadError> {
    let context = naming.graph.context;
    let text = Text::of_table(source, context)?;
    let table = open(&text, naming, |row| {
        let has_no_number = !row.cells.iter().any(|cell| is_number(cell));
        name_and_value(row, titles::WEIGHT).filter(|_| has_no_number)
    })?;
    let [names, weights] = table.columns();
    let numbers = table.numbers(weights)?;
    let mut is_listed = vec![false; naming.names().len()];
    for row in table.rows() {
        let row = row?;
        let vertex = vertex(&table, &row, names, naming)?;
        let cell = table.required(&row, weights, "weight")?;
        let weight = parse_weight(&numbers.plain(cell))
            .map_err(|error| text.fail(row.at, format!("the weight {} {error}", quote(cell))))?;
        let earlier = builder.vertex_weight(vertex);
        if std::mem::replace(&mut is_listed[vertex as usize], true) && earlier != weight {
            return Err(
                text.fail(row.at, format!("{} has two weights, {earlier} and {weight}", quote(row.cell(names))))
            );
        }
        builder.set_vertex_weight(vertex, weight).map_err(|error| text.fail(row.at, error.to_string()))?;
    }
    let is_unweighed =
        |&vertex: &usize| !is_listed[vertex] && naming.graph.vertices[vertex].attributes.weight.is_none();
    let mut unweighed = (0..is_listed.len()).filter(is_unweighed);
    if let Some(first) = unweighed.next() {
        let (name, count) = (quote(&naming.names()[first]), 1 + unweighed.count());
        context.warn(format!("{name} is not in {} and weighs 1 ({count} of the vertices in all)", source.name));
    }
    Ok(())
}

/// Each listed vertex with its group, in the table's order.
pub(super) fn read_groups(source: Source<'_>, naming: &Naming<'_>) -> Result<Vec<(u32, String)>, ReadError> {
    let context = naming.graph.context;
    let text = Text::of_table(source, context)?;
    let table = open(&text, naming, |row| {
        name_and_value(row, titles::GROUP).filter(|&[name, _]| !naming.knows(row.cell(name)))
    })?;
    let [names, groups] = table.columns();
    let (mut members, mut places) = (Vec::<(u32, String)>::new(), HashMap::new());
    let (mut strangers, mut first_stranger) = (0, None);
    for row in table.rows() {
        let row = row?;
        if naming.graph.has_siblings && !naming.knows(row.cell(names)) {
            strangers += 1;
            first_stranger.get_or_insert(row);
            continue;
        }
        let (vertex, group) = (vertex(&table, &row, names, naming)?, table.required(&row, groups, "group")?);
        naming.graph.admit(row.at, [group])?;
        let place = *places.entry(vertex).or_insert(members.len());
        match members.get(place) {
            None => members.push((vertex, group.into())),
            Some((_, earlier)) if earlier == group => {}
            Some((_, earlier)) => {
                let (name, both) = (quote(row.cell(names)), quote_list([earlier.as_str(), group]));
                return Err(text.fail(row.at, format!("{name} is in two groups: {both}")));
            }
        }
    }
    if members.is_empty() {
        return Err(text.fail(table.first.at, "the table puts no vertex of this tree in a group"));
    } else if let Some(row) = first_stranger {
        text.warn(
            row.at,
            format!("{} is not in this tree ({strangers} of the names in all)", quote(row.cell(names))),
            context,
        );
    }
    Ok(members)
}

/// The columns of names and of values, if the latter has one of these titles.
fn name_and_value(row: &Row<'_>, words: &[&str]) -> Option<[usize; 2]> {
    let values = titles::find(row, words)?;
    Some([titles::find(row, &[""]).or_else(|| row.filled().find(|&column| column != values))?, values])
}

/// Opens a table whose rows name vertices, which is what tells them from a header in unknown words.
fn open<'a>(
    text: &'a Text<'a>,
    naming: &Naming<'_>,
    header: impl Fn(&Row<'_>) -> Option<[usize; 2]>,
) -> Result<Table<'a>, ReadError> {
    let context = naming.graph.context;
    let mut table = Table::new(text, |row| match header(row) {
        Some(columns) => Kind::Header(columns),
        None if row.filled().take(2).any(|column| naming.knows(row.cell(column))) => Kind::Data,
        None => Kind::Unsure,
    })?;
    let (columns, width) = (table.columns(), table.first.filled().count());
    let cells = columns.map(|column| table.first.cell(column));
    let is_a_title = |cell: &&str| !is_number(cell) && !naming.resembles(cell);
    if matches!(table.kind, Kind::Unsure) && table.later_rows().next().is_some() && cells.iter().all(is_a_title) {
        text.warn(
            table.first.at,
            format!("{} name no vertex and were taken for the header", quote_list(cells)),
            context,
        );
        table.kind = Kind::Header(columns);
    } else if !table.has_header() && width > 2 {
        return Err(
            text.fail(table.first.at, format!("expected two columns and found {width}, with no header to choose by"))
        );
    }
    table.mention_preamble(context);
    Ok(table)
}

fn vertex(table: &Table<'_>, row: &Row<'_>, column: usize, naming: &Naming<'_>) -> Result<u32, ReadError> {
    naming.vertex(table.required(row, column, "name")?).map_err(|cause| table.text.fail(row.at, cause))
}
