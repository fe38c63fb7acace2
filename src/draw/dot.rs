//! The picture for Graphviz.

use std::io::{self, Write};

use super::Picture;
use super::colours::{CUT_COLOUR, Colours};
use super::tree::Tree;
use crate::Mode;
use crate::formats::names::{is_unnamed, label, printable};

/// Graphviz's default layout takes minutes on larger trees, and makes a ribbon of them.
const MAX_RANKED_VERTICES: usize = 300;

pub(super) fn write(picture: &Picture<'_>, out: &mut dyn Write) -> io::Result<()> {
    let instance = picture.instance;
    let colours = Colours::new(&Tree::new(instance), &picture.pieces, &[]);
    let layout = if instance.vertex_count() <= MAX_RANKED_VERTICES {
        "rankdir=LR"
    } else {
        "layout=twopi, root=1, overlap=false"
    };
    writeln!(out, "graph treecut {{")?;
    let lines = [&picture.title, &picture.caption.summary].into_iter().chain(&picture.caption.notes);
    let heading = lines.map(|line| escape(line)).collect::<Vec<_>>().join("\\n");
    writeln!(out, r#"  graph [{layout}, label="{heading}", labelloc=t, fontname=Helvetica];"#)?;
    writeln!(out, "  node [shape=box, style=rounded, height=0.3, width=0.3, fontname=Helvetica];")?;
    writeln!(out, "  edge [penwidth=2, fontname=Helvetica, fontsize=10];")?;
    let weight =
        |mode: Mode, element: u32| instance.weight(element).filter(|&w| mode == instance.mode() && w != 1.into());
    for vertex in 0..instance.vertex_count() as u32 {
        let (name, colour) = (escape(&label(instance, vertex)), colours.of(vertex as usize));
        let weight = weight(Mode::Vertex, vertex).map(|weight| format!("\\n{weight}")).unwrap_or_default();
        let look = match colour {
            CUT_COLOUR => r#", style="rounded,filled", fontcolor=white"#,
            _ if is_unnamed(instance, vertex) && weight.is_empty() => ", shape=point, width=0.08",
            _ => "",
        };
        writeln!(out, r#"  {} [label="{name}{weight}", color="{colour}"{look}];"#, vertex + 1)?;
    }
    let forest = instance.forest();
    for (edge, &[u, v]) in (0..).zip(instance.edges()) {
        let colour = colours.between(u as usize, v as usize);
        let weight = weight(Mode::Edge, edge).map(|weight| format!(r#", label="{weight}""#)).unwrap_or_default();
        let look = if colour == CUT_COLOUR { ", style=dashed" } else { "" };
        let [upper, lower] = if forest.node[u as usize] < forest.node[v as usize] { [u, v] } else { [v, u] };
        writeln!(out, r#"  {} -- {} [color="{colour}"{weight}{look}];"#, upper + 1, lower + 1)?;
    }
    writeln!(out, "}}")
}

/// Inside quotes Graphviz still reads backslash escapes and HTML entities.
fn escape(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
