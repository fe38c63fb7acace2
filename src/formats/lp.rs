//! An instance as an integer program in the LP format, of a size linear in the instance's.
//!
//! `xN` is 1 if element `N`, counted from 1, is cut. `dN` counts the cut elements from the root down to vertex `N`, so
//! a pair's row has four terms at most, however long its path. It has the same relaxation as one row per path.

use std::io::{self, Write};

use super::names::{label, printable};
use crate::instance::NONE;
use crate::{Instance, Mode, Weight};

/// Some solvers refuse lines of more than 255 characters.
const LABEL_CHARS: usize = 24;

pub(super) fn write(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let forest = instance.forest();
    let elements = 0..instance.element_count() as u32;
    let depth = |node: u32| forest.vertex[node as usize] + 1;
    writeln!(
        out,
        "\\ Weighted multicut in a tree. xN = 1 cuts element N; dN counts the cuts from the root to vertex N."
    )?;
    write_legend(instance, out)?;
    // `zero` keeps every section from being empty, which solvers refuse.
    writeln!(out, "Minimize\n weight: 0 zero")?;
    for element in elements.clone() {
        if let Some(Weight::Finite(weight)) = instance.weight(element) {
            writeln!(out, "  + {weight} x{}", element + 1)?;
        }
    }
    writeln!(out, "Subject To\n nothing: zero = 0")?;
    let can_cut = |element: u32| matches!(instance.weight(element), Some(Weight::Finite(_)));
    for (node, &parent) in (0..).zip(&forest.parent) {
        write!(out, " depth{0}: d{0}", depth(node))?;
        if parent != NONE {
            write!(out, " - d{}", depth(parent))?;
        }
        if can_cut(instance.element_at(node)) {
            write!(out, " - x{}", instance.element_at(node) + 1)?;
        }
        writeln!(out, " = 0")?;
    }
    for (number, pair) in (1..).zip(instance.pairs()) {
        let [s, t] = pair.map(|vertex| forest.node[vertex as usize]);
        let Some(top) = forest.lca(s, t) else { continue };
        let above = if instance.mode() == Mode::Vertex { forest.parent[top as usize] } else { top };
        write!(out, " pair{number}: zero")?;
        // A variable may stand in a row only once.
        let terms = [(s, 1), (t, 1), (top, -1), (above, -1)];
        for (place, &(node, _)) in terms.iter().enumerate() {
            let factor: i32 = terms.iter().filter(|term| term.0 == node).map(|term| term.1).sum();
            if node != NONE && factor != 0 && terms[..place].iter().all(|term| term.0 != node) {
                write!(out, " {} {} d{}", if factor < 0 { '-' } else { '+' }, factor.abs(), depth(node))?;
            }
        }
        writeln!(out, " >= 1")?;
    }
    let mut variables = elements.filter(|&element| can_cut(element)).map(|element| element + 1);
    if let Some(bound) = instance.max_size() {
        writeln!(out, " size: zero")?;
        variables.clone().try_for_each(|number| writeln!(out, "  + x{number}"))?;
        writeln!(out, "  <= {bound}")?;
    }
    writeln!(out, "Binary\n zero")?;
    variables.try_for_each(|number| writeln!(out, " x{number}"))?;
    writeln!(out, "End")
}

fn write_legend(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let name = |vertex: u32| printable(&label(instance, vertex)).chars().take(LABEL_CHARS).collect::<String>();
    match instance.mode() {
        Mode::Vertex if instance.names().is_none() => Ok(()),
        Mode::Vertex => {
            (0..instance.vertex_count() as u32).try_for_each(|v| writeln!(out, "\\ x{}: {}", v + 1, name(v)))
        }
        Mode::Edge => {
            (1..).zip(instance.edges()).try_for_each(|(n, &[u, v])| writeln!(out, "\\ x{n}: {} - {}", name(u), name(v)))
        }
    }
}
