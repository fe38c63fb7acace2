//! The picture as one self-contained page, with zoom, search, and the pairs that each cut element separates.

use std::io::{self, Write};

use serde::Serialize;

use super::layout::{Point, Shape};
use super::svg::{Drawing, FONT};
use super::{Picture, markup};
use crate::Mode;
use crate::formats::names::{self, label, printable};

/// What the page's script reads. Lists are by vertex unless they say otherwise.
#[derive(Serialize)]
struct Data<'a> {
    cuts_vertices: bool,
    names: Vec<String>,
    centres: Vec<[i64; 2]>,
    /// In a preorder the subtree of `v` is `first[v]..end[v]`.
    first: &'a [u32],
    end: Vec<u32>,
    parents: &'a [u32],
    pairs: &'a [[u32; 2]],
    cut: Vec<CutElement>,
}

#[derive(Serialize)]
struct CutElement {
    /// The vertex, or the lower end of the edge.
    vertex: u32,
    name: String,
    place: Option<String>,
    weight: Option<String>,
    centre: [i64; 2],
}

pub(crate) fn write_html(picture: &Picture<'_>, shape: Option<Shape>, out: &mut dyn Write) -> io::Result<()> {
    let drawing = Drawing::new(picture, shape);
    let (title, summary) = (markup(&picture.title), markup(&picture.caption.summary));
    let notes: String = picture.caption.notes.iter().map(|note| format!("<p>{}</p>\n", markup(note))).collect();
    let [left, top, width, height] = drawing.frame;
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<aside>
<h1>{title}</h1>
<p id="summary">{summary}</p>
{notes}<input id="search" type="search" placeholder="Search by name" aria-label="Search by name">
<section id="matches" aria-live="polite" hidden><h2></h2><ul></ul></section>
<section id="cut"><h2></h2><ul></ul></section>
<section id="pairs" aria-live="polite" hidden><h2></h2><ul></ul></section>
</aside>
<main>
<nav>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">&minus;</button>
<button id="fit">Fit</button>
</nav>
<svg id="tree" viewBox="{left:.0} {top:.0} {width:.0} {height:.0}" font-family="{FONT}" role="img" aria-label="The tree">
"#,
        style = include_str!("page.css")
    )?;
    drawing.write_tree(out)?;
    // With every `<` escaped, no name can end the script element.
    let data = serde_json::to_string(&data(picture, &drawing))?.replace('<', "\\u003c");
    writeln!(out, "<g id=\"highlights\"></g>\n</svg>\n</main>")?;
    writeln!(out, r#"<script id="data" type="application/json">{data}</script>"#)?;
    writeln!(out, "<script>{}</script>\n</body>\n</html>", include_str!("page.js"))
}

fn data<'a>(picture: &'a Picture<'a>, drawing: &'a Drawing<'a>) -> Data<'a> {
    let (instance, forest) = (picture.instance, picture.instance.forest());
    let vertices = 0..instance.vertex_count() as u32;
    let whole = |point: Point| [point.x.round() as i64, point.y.round() as i64];
    let cut_element = |vertex: u32| {
        let element = instance.element_at(forest.node[vertex as usize]);
        let (name, place) = names::element(instance, element);
        CutElement {
            vertex,
            name: printable(&name).into(),
            place: place.map(|place| printable(&place).into()),
            weight: instance.weight(element).map(|weight| weight.to_string()),
            centre: whole(drawing.mark_centre(vertex)),
        }
    };
    Data {
        cuts_vertices: instance.mode() == Mode::Vertex,
        names: vertices.clone().map(|vertex| printable(&label(instance, vertex)).into()).collect(),
        centres: vertices.clone().map(|vertex| whole(drawing.layout.centre(vertex))).collect(),
        first: &forest.node,
        end: forest.node.iter().map(|&node| forest.end[node as usize]).collect(),
        parents: &drawing.layout.parents,
        pairs: instance.pairs(),
        cut: vertices.filter(|&vertex| drawing.is_cut(vertex)).map(cut_element).collect(),
    }
}
