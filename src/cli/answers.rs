//! Essential elements, alternatives and pieces, for people.

use std::collections::HashSet;
use std::io::{self, Write};

use super::cut::{most_listed, write_omitted};
use crate::Report;
use crate::formats::names::{elements, printable};
use crate::report::{Alternative, Label, Listing};

/// Writes those that the report has.
pub(super) fn write(report: &Report, lists_pieces: bool, out: &mut impl Write) -> io::Result<()> {
    if let Some(essential) = &report.essential {
        let of_all = elements(report.size.unwrap_or(0), essential.mode);
        writeln!(out, "essential: {} of {of_all}", essential.elements().len())?;
        write_lines(lines(essential, "").collect(), out)?;
    }
    if let Some(undecided) = &report.essential_undecided {
        writeln!(out, "undecided: {}", elements(undecided.elements().len() as u64, undecided.mode))?;
        write_lines(lines(undecided, "").collect(), out)?;
    }
    if let Some(alternatives) = &report.alternatives {
        write_alternatives(alternatives, out)?;
    }
    if let Some(pieces) = report.pieces.as_ref().filter(|_| lists_pieces) {
        writeln!(out, "pieces: {}", pieces.len())?;
        write_lines((1..).zip(pieces).map(|(number, piece)| piece_line(number, piece)).collect(), out)?;
    }
    Ok(())
}

/// The first is the result's own cut, and each of the others is told by how it differs from that.
fn write_alternatives(alternatives: &[Alternative], out: &mut impl Write) -> io::Result<()> {
    for (number, Alternative { weight, cut }) in (1..).zip(alternatives) {
        let size = elements(cut.elements().len() as u64, cut.mode);
        writeln!(out, "alternative {number}: weight {weight}, {size}")?;
        let first = &alternatives[0].cut;
        write_lines(lines_not_in(cut, first, "with     ").chain(lines_not_in(first, cut, "without  ")).collect(), out)?;
    }
    Ok(())
}

fn lines_not_in(listing: &Listing, other: &Listing, prefix: &str) -> impl Iterator<Item = String> {
    let others: HashSet<&[Label]> = other.elements().collect();
    let own = listing.elements().zip(lines(listing, prefix));
    own.filter_map(move |(element, line)| (!others.contains(element)).then_some(line))
}

fn lines(listing: &Listing, prefix: &str) -> impl Iterator<Item = String> {
    listing.elements().enumerate().map(move |(place, labels)| {
        let name = labels.iter().map(Label::text).collect::<Vec<_>>().join(" - ");
        match listing.edge_ids.get(place).filter(|id| !id.is_empty()) {
            Some(id) => format!("{prefix}{name} [{id}]"),
            None => format!("{prefix}{name}"),
        }
    })
}

fn piece_line(number: usize, vertices: &[Label]) -> String {
    let names: Vec<_> = vertices.iter().take(most_listed()).map(Label::text).collect();
    match vertices.len() - names.len() {
        0 => format!("{number}: {}", names.join(", ")),
        more => format!("{number}: {} and {more} more", names.join(", ")),
    }
}

fn write_lines(lines: Vec<String>, out: &mut impl Write) -> io::Result<()> {
    lines.iter().take(most_listed()).try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
    write_omitted(lines.len().saturating_sub(most_listed()), out)
}
