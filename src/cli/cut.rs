//! A cut in the user's names: as a list for people, and as CSV.

use std::io::{self, IsTerminal, Write};

use console::{measure_text_width, style};

use super::output::text_cell;
use crate::formats::names::{self, is_unnamed, label, printable, whereabouts};
use crate::{Cut, Instance, Mode, pieces};

/// How many elements a terminal gets, so that the status stays on the screen.
const LISTED_ON_TERMINAL: usize = 20;
/// A longer name spoils the alignment of its own line only.
const MAX_NAME_WIDTH: usize = 48;

fn weight(instance: &Instance, element: u32) -> String {
    instance.weight(element).map(|weight| weight.to_string()).unwrap_or_default()
}

/// A line for each element, with its weight.
pub(super) fn list(instance: &Instance, cut: &Cut, out: &mut impl Write) -> io::Result<()> {
    let most = if io::stdout().is_terminal() { LISTED_ON_TERMINAL } else { usize::MAX };
    let rows = cut.elements.iter().take(most).map(|&element| {
        let (name, place) = names::element(instance, element);
        (printable(&name).into_owned(), weight(instance, element), place)
    });
    let rows: Vec<_> = rows.collect();
    let name_width = rows.iter().map(|row| measure_text_width(&row.0)).max().unwrap_or(0).min(MAX_NAME_WIDTH);
    let weight_width = rows.iter().map(|row| row.1.len()).max().unwrap_or(0);
    for (name, weight, place) in &rows {
        let width = weight_width + name_width.saturating_sub(measure_text_width(name));
        write!(out, "  {name}  {weight:>width$}")?;
        place.iter().try_for_each(|place| write!(out, "  {}", style(format!("({})", printable(place))).dim()))?;
        writeln!(out)?;
    }
    match cut.elements.len() - rows.len() {
        0 => Ok(()),
        more => writeln!(out, "  ... and {more} more; --output, --json or a pipe gets them all"),
    }
}

/// `vertex,weight` or `source,target,weight`.
pub(super) fn write_elements(instance: &Instance, cut: &Cut, out: &mut dyn Write) -> io::Result<()> {
    let header: &[&str] =
        if instance.mode() == Mode::Vertex { &["vertex", "weight"] } else { &["source", "target", "weight"] };
    let rows = cut.elements.iter().map(|&element| {
        let vertices =
            if instance.mode() == Mode::Vertex { vec![element] } else { instance.edges()[element as usize].into() };
        (vertices, weight(instance, element), names::element(instance, element).1)
    });
    write_table(instance, header, rows, out)
}

/// `vertex,piece`, with pieces numbered from 1. A vertex that is cut is in none.
pub(super) fn write_pieces(instance: &Instance, cut: &Cut, out: &mut dyn Write) -> io::Result<()> {
    let rows = (0..).zip(pieces(instance, &cut.elements)).map(|(vertex, piece)| {
        (vec![vertex], piece.map(|piece| (piece + 1).to_string()).unwrap_or_default(), whereabouts(instance, vertex))
    });
    write_table(instance, &["vertex", "piece"], rows, out)
}

/// A row is some vertices and a number. An instance with unnamed vertices has a last column that says where they are.
fn write_table(
    instance: &Instance,
    header: &[&str],
    rows: impl Iterator<Item = (Vec<u32>, String, Option<String>)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let has_places = (0..instance.vertex_count() as u32).any(|vertex| is_unnamed(instance, vertex));
    let mut table = csv::Writer::from_writer(out);
    table.write_record(header.iter().chain(has_places.then_some(&"where")))?;
    for (vertices, number, place) in rows {
        vertices.into_iter().try_for_each(|vertex| table.write_field(&*text_cell(&label(instance, vertex))))?;
        table.write_record([number].into_iter().chain(has_places.then(|| place.unwrap_or_default())))?;
    }
    table.flush()
}
