//! The elements that are cut already, forced or forbidden: those of the file itself, and those of the side tables.

use super::naming::Naming;
use crate::formats::ReadError;
use crate::formats::context::PAIR_BYTES;
use crate::formats::guess::{Side, SideTable};
use crate::formats::names::label;
use crate::formats::text::Text;
use crate::{Fixing, Instance, Mode};

/// An element as a file names it. Whether there is such an edge shows only once the instance is built.
pub(in crate::formats) struct Fixed {
    pub at: usize,
    /// The ends of an edge, or a vertex twice.
    pub ends: [u32; 2],
    pub fixing: Fixing,
}

/// The table of `--existing`, `--force` or `--forbid`.
pub(super) struct ElementTable<'a> {
    text: Text<'a>,
    rows: Vec<Fixed>,
}

impl<'a> ElementTable<'a> {
    pub fn read_all(naming: &Naming<'a>, mode: Mode) -> Result<Vec<Self>, ReadError> {
        let context = naming.graph.context;
        let mut tables = Vec::new();
        for (fixing, source) in context.options.element_tables() {
            // A script that lists nothing writes an empty file.
            if source.content.trim_ascii().is_empty() {
                continue;
            }
            let text = Text::of_table(source, context)?;
            if is_json_result(source.content) {
                return Err(text.fail(0, "this is a JSON result and no table; -o cut.csv writes a cut as a table"));
            }
            let rows = read_rows(&text, fixing, mode, naming)?;
            tables.push(Self { text, rows });
        }
        Ok(tables)
    }

    pub fn apply(&self, instance: &mut Instance) -> Result<(), ReadError> {
        apply(&self.rows, &self.text, instance)
    }
}

/// `--start` takes a result, so it is easily given to these flags too.
fn is_json_result(content: &[u8]) -> bool {
    [&b"{\"status\":"[..], b"{\"job\":"].iter().any(|start| content.starts_with(start))
}

fn read_rows(text: &Text<'_>, fixing: Fixing, mode: Mode, naming: &Naming<'_>) -> Result<Vec<Fixed>, ReadError> {
    let SideTable { table, columns, is_titled } = SideTable::new(text, Side::Elements(mode), naming)?;
    let vertex = |row: &_, column: usize| super::side_table::vertex(&table, row, column, naming);
    let mut rows = Vec::new();
    for row in table.rows() {
        let row = row?;
        text.context.spend(4 * PAIR_BYTES)?;
        rows.push(Fixed { at: row.at, ends: [vertex(&row, columns[0])?, vertex(&row, columns[1])?], fixing });
    }
    if rows.is_empty() && !is_titled {
        // Its one row was taken for a header, but may be a misspelled element.
        vertex(&table.first, columns[0])?;
    }
    Ok(rows)
}

pub(super) fn apply(rows: &[Fixed], text: &Text<'_>, instance: &mut Instance) -> Result<(), ReadError> {
    for &Fixed { at, ends, fixing } in rows {
        text.context.poll(0)?;
        fix(instance, ends, fixing).map_err(|cause| text.fail(at, cause))?;
    }
    Ok(())
}

/// The error is a sentence in the instance's names.
pub(in crate::formats) fn fix(instance: &mut Instance, [u, v]: [u32; 2], fixing: Fixing) -> Result<(), String> {
    let element = match instance.mode() {
        Mode::Vertex if u == v => u,
        Mode::Vertex => {
            return Err(format!("vertices are cut, and {} - {} is an edge", label(instance, u), label(instance, v)));
        }
        Mode::Edge => match instance.edge_between(u, v) {
            Some(edge) => edge,
            None => return Err(format!("there is no edge between {} and {}", label(instance, u), label(instance, v))),
        },
    };
    instance.fix(element, fixing).map_err(|error| error.describe(|vertex| label(instance, vertex)))
}
