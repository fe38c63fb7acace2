//! The edges and the pairs of an SVG image.

use std::f64::consts::{PI, TAU};
use std::io::{self, Write};

use super::Bounds;
use crate::draw::colours::CUT_COLOUR;
use crate::draw::layout::{Layout, Place, Point};
use crate::draw::scene::Scene;

pub(super) const PAIR_STYLE: &str = r##"stroke="#8793a3" stroke-width="1.3" stroke-dasharray="4 3""##;
/// A wider line would touch the labels beside it.
const MAX_LABELLED_WIDTH: f64 = 5.0;

pub(super) fn add_to(scene: &Scene<'_>, bounds: &mut Bounds) {
    for place in &scene.places {
        bounds.add(place.point);
        if scene.layout == Layout::Radial {
            let radius = place.point.distance(Point::default());
            bounds.add(Point { x: radius, y: radius });
            bounds.add(Point { x: -radius, y: -radius });
        }
    }
}

/// `scale` is how many units make a pixel when all of the picture is on the screen.
pub(super) fn write_tree(scene: &Scene<'_>, scale: f64, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<g fill="none" stroke-linecap="round">"#)?;
    for (vertex, &Place { point: to, branch_start: from, .. }) in scene.places.iter().enumerate() {
        let width = line_width(scene, vertex, scale);
        if let Some(fork) = fork(scene, vertex) {
            let colour = scene.colours.between(vertex, vertex);
            writeln!(out, r#"<path d="{fork}" stroke="{colour}" stroke-width="{width:.1}"/>"#)?;
        }
        let Some(parent) = scene.tree.parent(vertex) else { continue };
        let colour = scene.colours.between(vertex, parent);
        let path = format!("M{:.1} {:.1}L{:.1} {:.1}", from.x, from.y, to.x, to.y);
        write!(out, r#"<path d="{path}" stroke="{colour}" stroke-width="{width:.1}""#)?;
        if colour == CUT_COLOUR {
            write!(out, r#" stroke-dasharray="0.1 {:.1}" opacity="0.7""#, 2.0 * width)?;
        }
        writeln!(out, "/>")?;
    }
    writeln!(out, "</g>")
}

/// Thick enough to be seen from afar, where there is room for that.
fn line_width(scene: &Scene<'_>, vertex: usize, scale: f64) -> f64 {
    let room = if scene.layout == Layout::Radial && scene.labels[vertex].is_empty() {
        let radius = scene.places[vertex].point.distance(Point::default());
        f64::from(scene.tree.leaves[vertex]) / f64::from(scene.tree.leaf_count()) * TAU * radius / 5.0
    } else {
        0.0
    };
    (1.2 + scale).min(room.max(MAX_LABELLED_WIDTH))
}

/// Path data for the line that joins a vertex's children.
fn fork(scene: &Scene<'_>, vertex: usize) -> Option<String> {
    let [first, last] = scene.tree.outer_children(vertex)?.map(|child| scene.places[child]);
    let (from, to) = (first.branch_start, last.branch_start);
    if from == to {
        return None;
    } else if scene.layout != Layout::Radial {
        return Some(format!("M{:.1} {:.1}V{:.1}", from.x, from.y, to.y));
    }
    let (radius, is_long) = (from.distance(Point::default()), u8::from(last.heading - first.heading > PI));
    Some(format!("M{:.1} {:.1}A{radius:.1} {radius:.1} 0 {is_long} 1 {:.1} {:.1}", from.x, from.y, to.x, to.y))
}

/// The room that the pairs take beside the labels.
pub(super) fn pairs_width(scene: &Scene<'_>) -> f64 {
    let pairs = if scene.shows_pairs() { scene.picture.instance.pairs() } else { &[] };
    let width = |pair: &[u32; 2]| 6.0 + 0.75 * bulge(pair.map(|vertex| scene.places[vertex as usize].point));
    pairs.iter().map(width).fold(0.0, f64::max)
}

fn bulge([a, b]: [Point; 2]) -> f64 {
    20.0 + 0.45 * (a.y - b.y).abs()
}

/// Arcs from `column` on join leaves. A pair with an inner vertex runs through the tree.
pub(super) fn write_pairs(scene: &Scene<'_>, column: f64, out: &mut dyn Write) -> io::Result<()> {
    if !scene.shows_pairs() {
        return Ok(());
    }
    writeln!(out, r#"<g fill="none" {PAIR_STYLE}>"#)?;
    for pair in scene.picture.instance.pairs() {
        let [mut a, mut b] = pair.map(|vertex| scene.places[vertex as usize].point);
        let path = if pair.iter().all(|&vertex| scene.tree.is_leaf(vertex as usize)) {
            (a.x, b.x) = (column, column);
            let far = column + bulge([a, b]);
            format!("C{far:.1} {:.1} {far:.1} {:.1}", a.y, b.y)
        } else {
            format!("Q{:.1} {:.1}", a.x.midpoint(b.x), a.y.midpoint(b.y) - 28.0)
        };
        writeln!(out, r#"<path d="M{:.1} {:.1}{path} {:.1} {:.1}"/>"#, a.x, a.y, b.x, b.y)?;
        for Point { x, y } in [a, b] {
            writeln!(out, r##"<circle cx="{x:.1}" cy="{y:.1}" r="2.2" fill="#8793a3" stroke="none"/>"##)?;
        }
    }
    writeln!(out, "</g>")
}
