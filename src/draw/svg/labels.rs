//! The names and weights of an SVG image.
//!
//! The computed layouts leave room for them. A file's coordinates do not, so there a text that would touch another, or
//! a mark, is left out, and one crosses an edge only if it must.

use std::collections::HashSet;
use std::f64::consts::{FRAC_PI_4, PI};
use std::io::{self, Write};

use super::Bounds;
use crate::Mode;
use crate::draw::colours::CUT_COLOUR;
use crate::draw::layout::{Layout, Place, Point};
use crate::draw::scene::{INNER_FONT, LABEL_GAP, LEAF_FONT, MARK_RADIUS, Scene, WEIGHT_FONT};
use crate::draw::text::{FAINT_INK, markup, width};
use crate::formats::names::{label, whereabouts};

/// From an edge to the middle of the text above or below it.
const LIFT: f64 = 10.0;
/// The side of the squares in which taken room is noted.
const CELL: f64 = 4.0;
/// How far from its ends an edge is noted. It bounds the work for long edges.
const EDGE_REACH: f64 = 100.0;

pub(super) struct Text<'a> {
    vertex: usize,
    text: &'a str,
    size: f64,
    colour: &'static str,
    /// Halfway up the end that is nearest to the vertex.
    anchor: Point,
    /// The direction in which it runs from there, in radians.
    bearing: f64,
}

impl Text<'_> {
    fn corners(&self) -> [Point; 4] {
        let ends = [self.anchor, self.anchor.moved(self.bearing, width(self.text, self.size))];
        let beside = |end: Point, side: f64| end.moved(self.bearing + PI / 2.0, side * 0.6 * self.size);
        [beside(ends[0], -1.0), beside(ends[0], 1.0), beside(ends[1], -1.0), beside(ends[1], 1.0)]
    }
}

/// By vertex, in rising order.
pub(super) fn place<'a>(scene: &'a Scene<'_>) -> Vec<Text<'a>> {
    let mut texts = if scene.layout == Layout::Coordinates { where_there_is_room(scene) } else { along_edges(scene) };
    texts.sort_by_key(|text| text.vertex);
    texts
}

fn name<'a>(scene: &'a Scene<'_>, vertex: usize, anchor: Point, bearing: f64) -> Text<'a> {
    let size = if scene.tree.is_leaf(vertex) { LEAF_FONT } else { INNER_FONT };
    Text { vertex, text: &scene.labels[vertex], size, colour: scene.colours.of(vertex), anchor, bearing }
}

fn weight<'a>(scene: &'a Scene<'_>, vertex: usize, anchor: Point, bearing: f64) -> Text<'a> {
    let colour = if scene.picture.is_cut(vertex) { CUT_COLOUR } else { FAINT_INK };
    Text { vertex, text: &scene.weights[vertex], size: WEIGHT_FONT, colour, anchor, bearing }
}

/// A leaf's name goes beyond it. An inner vertex's name goes above the edge that leads to it, and a weight below.
fn along_edges<'a>(scene: &'a Scene<'_>) -> Vec<Text<'a>> {
    let mut texts = Vec::new();
    for (vertex, &Place { point, heading, clearance, .. }) in scene.places.iter().enumerate() {
        let up = if heading.cos() < 0.0 { heading + PI / 2.0 } else { heading - PI / 2.0 };
        let gap = if scene.colours.of(vertex) == CUT_COLOUR { LABEL_GAP } else { LABEL_GAP / 2.0 };
        let behind = |lift: f64| point.moved(heading, -gap).moved(up, lift);
        if scene.tree.is_leaf(vertex) {
            texts.push(name(scene, vertex, point.moved(heading, LABEL_GAP), heading));
        } else if clearance >= LIFT + 0.6 * INNER_FONT + 1.0 {
            texts.push(name(scene, vertex, behind(LIFT), heading + PI));
        }
        if scene.layout != Layout::Radial {
            texts.push(weight(scene, vertex, behind(-LIFT), heading + PI));
        }
    }
    texts.retain(|text| !text.text.is_empty());
    texts
}

/// The names of what is cut choose first, then the other names, then the weights of the cut.
fn where_there_is_room<'a>(scene: &'a Scene<'_>) -> Vec<Text<'a>> {
    let (cut, others): (Vec<usize>, Vec<usize>) = (0..scene.tree.len()).partition(|&v| scene.picture.is_cut(v));
    let mut room = Room::new(scene, &cut);
    let mut texts = Vec::new();
    for &vertex in cut.iter().chain(&others) {
        let Place { point, heading, .. } = scene.places[vertex];
        texts.extend(room.take_around(point, heading, |anchor, bearing| name(scene, vertex, anchor, bearing)));
    }
    for &vertex in &cut {
        let Place { point, branch_start, .. } = scene.places[vertex];
        let (mark, across) = (scene.mark(vertex), point.bearing(branch_start) + PI / 2.0);
        texts.extend(room.take_around(mark, across, |anchor, bearing| weight(scene, vertex, anchor, bearing)));
    }
    texts
}

/// The squares of the picture that are in use.
#[derive(Default)]
struct Room {
    /// By a mark or a text.
    taken: HashSet<[i64; 2]>,
    /// By an edge, near one of its ends.
    crossed: HashSet<[i64; 2]>,
}

impl Room {
    fn new(scene: &Scene<'_>, cut: &[usize]) -> Self {
        let mut room = Self::default();
        for centre in cut.iter().map(|&vertex| scene.mark(vertex)) {
            let corners = [-MARK_RADIUS, MARK_RADIUS].map(|by| Point { x: centre.x + by, y: centre.y + by });
            room.taken.extend(cells(corners));
        }
        for &Place { point, branch_start, .. } in &scene.places {
            let steps = ((point.distance(branch_start) / 2.0).min(EDGE_REACH) / CELL) as u32;
            for [from, to] in [[point, branch_start], [branch_start, point]] {
                let samples = (0..=steps).map(|step| from.moved(from.bearing(to), f64::from(step) * CELL));
                room.crossed.extend(samples.flat_map(|sample| cells([sample; 2])));
            }
        }
        room
    }

    /// Tries the eight sides of a point, from `heading` outwards. `text_at` takes an anchor and a bearing.
    fn take_around<'a>(
        &mut self,
        centre: Point,
        heading: f64,
        text_at: impl Fn(Point, f64) -> Text<'a>,
    ) -> Option<Text<'a>> {
        let cells_of = |text: &Text<'_>| cells([text.corners()[0], text.corners()[3]]);
        let sides = [0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0, 4.0].into_iter().map(|turn| heading + turn * FRAC_PI_4);
        let text = sides
            .map(|side| text_at(centre.moved(side, LABEL_GAP + 5.0), if side.cos() < 0.0 { PI } else { 0.0 }))
            .filter(|text| !text.text.is_empty() && cells_of(text).all(|cell| !self.taken.contains(&cell)))
            .min_by_key(|text| cells_of(text).filter(|cell| self.crossed.contains(cell)).count())?;
        self.taken.extend(cells_of(&text));
        Some(text)
    }
}

/// The squares that the upright rectangle between two corners touches.
fn cells([a, b]: [Point; 2]) -> impl Iterator<Item = [i64; 2]> {
    let range = |a: f64, b: f64| (a.min(b) / CELL).floor() as i64..=(a.max(b) / CELL).floor() as i64;
    range(a.x, b.x).flat_map(move |column| range(a.y, b.y).map(move |row| [column, row]))
}

pub(super) fn add_to(texts: &[Text<'_>], bounds: &mut Bounds) {
    for corner in texts.iter().flat_map(Text::corners) {
        bounds.add(corner);
    }
}

/// Each vertex as a dot with its texts and a tooltip.
pub(super) fn write(scene: &Scene<'_>, texts: &[Text<'_>], out: &mut dyn Write) -> io::Result<()> {
    let mut texts = texts.iter().peekable();
    for (vertex, Place { point: Point { x, y }, .. }) in scene.places.iter().enumerate() {
        write!(out, r#"<g fill="{}"><title>{}</title>"#, scene.colours.of(vertex), tooltip(scene, vertex))?;
        if !scene.labels[vertex].is_empty() || scene.picture.instance.mode() == Mode::Vertex {
            write!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5"/>"#)?;
        }
        while let Some(text) = texts.next_if(|text| text.vertex == vertex) {
            write_text(text, out)?;
        }
        writeln!(out, "</g>")?;
    }
    Ok(())
}

fn write_text(text: &Text<'_>, out: &mut dyn Write) -> io::Result<()> {
    let &Text { size, colour, anchor: Point { x, y }, bearing, .. } = text;
    // Text that runs to the left is turned over, so that it is never upside down.
    let (turn, end) = if bearing.cos() < 0.0 { (bearing - PI, r#" text-anchor="end""#) } else { (bearing, "") };
    let rotation = if turn == 0.0 { String::new() } else { format!(" rotate({:.2})", turn.to_degrees()) };
    write!(out, r#"<text transform="translate({x:.1} {y:.1}){rotation}" y="{:.1}"{end}"#, 0.35 * size)?;
    write!(out, r#" font-size="{size}" fill="{colour}">{}</text>"#, markup(text.text))
}

/// The whole name, with the piece and the weight, as markup.
pub(super) fn tooltip(scene: &Scene<'_>, vertex: usize) -> String {
    let (picture, instance) = (scene.picture, scene.picture.instance);
    let mut tooltip = label(instance, vertex as u32).into_owned();
    if let Some(place) = whereabouts(instance, vertex as u32) {
        tooltip += &format!(", {place}");
    }
    if let Some(piece) = picture.pieces[vertex] {
        tooltip += &format!("; piece {}", piece + 1);
    }
    if let Some(weight) = picture.weight(vertex) {
        let owner = if instance.mode() == Mode::Vertex { "weight" } else { "the edge above weighs" };
        tooltip += &format!("; {owner} {weight}");
    }
    markup(&tooltip)
}
