//! The picture as SVG. It uses attributes and no style sheet, so that editors and converters show it alike.

use std::io::{self, Write};

use super::layout::{Layout, Point, Shape};
use super::{CUT_COLOUR, Picture, markup, shortened, text_width};
use crate::formats::names::{self, is_unnamed, label, whereabouts};
use crate::{Mode, Weight};

pub(super) const FONT: &str = "Helvetica Neue, Helvetica, Arial, sans-serif";
pub(super) const INK: &str = "#1f2933";
pub(super) const FAINT_INK: &str = "#6b7685";
const PAIR_COLOUR: &str = "#8793a3";
const LEAF_FONT: f64 = 13.0;
const INNER_FONT: f64 = 11.0;
/// Longer labels are shortened. The tooltip has them whole.
const LEAF_CHARS: usize = 40;
const INNER_CHARS: usize = 14;
/// More pairs than this would hide the tree.
const MAX_PAIRS_SHOWN: usize = 24;
/// A cut edge has its mark in the middle, but no further than this from its lower end, whose label explains it.
const MAX_MARK_DISTANCE: f64 = 90.0;
const MARGIN: f64 = 24.0;
/// A larger picture asks to be shown at this width, and is zoomed for its details.
const SCREEN_WIDTH: f64 = 1400.0;

pub(crate) fn write_svg(picture: &Picture<'_>, shape: Option<Shape>, out: &mut dyn Write) -> io::Result<()> {
    let drawing = Drawing::new(picture, shape);
    let [left, top, width, height] = drawing.frame;
    let scale = (width / SCREEN_WIDTH).max(1.0);
    let title = shortened(&picture.title, 80);
    let legend = drawing.legend();
    let legend_width: f64 = legend.iter().map(|(_, text)| legend_step(text)).sum();
    let heading_width =
        text_width(&title, 17.0).max(0.85 * text_width(&picture.caption.summary, 13.0)).max(legend_width);
    let (width, height) = (width.max(scale * (heading_width + 2.0 * MARGIN)), height + 92.0 * scale);
    let top = top - 60.0 * scale;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.0} {top:.0} {width:.0} {height:.0}" width="{:.0}" height="{:.0}" font-family="{FONT}">"#,
        width / scale,
        height / scale
    )?;
    writeln!(out, "<title>{}</title>", markup(&title))?;
    writeln!(out, r#"<rect x="{left:.0}" y="{top:.0}" width="{width:.0}" height="{height:.0}" fill="white"/>"#)?;
    writeln!(out, r#"<g transform="translate({left:.0} {top:.0}) scale({scale:.3})">"#)?;
    writeln!(
        out,
        r#"<text x="{MARGIN}" y="34" font-size="17" font-weight="bold" fill="{INK}">{}</text>"#,
        markup(&title)
    )?;
    writeln!(
        out,
        r#"<text x="{MARGIN}" y="54" font-size="13" fill="{FAINT_INK}">{}</text>"#,
        markup(&picture.caption.summary)
    )?;
    let mut x = MARGIN;
    for (sample, text) in legend {
        let y = height / scale - MARGIN;
        write!(out, r#"<g transform="translate({x:.0} {y:.0})">{sample}"#)?;
        writeln!(out, r#"<text x="34" y="4" font-size="12" fill="{FAINT_INK}">{text}</text></g>"#)?;
        x += legend_step(text);
    }
    writeln!(out, "</g>")?;
    drawing.write_tree(out)?;
    writeln!(out, "</svg>")
}

/// A picture with everything placed.
pub(super) struct Drawing<'a> {
    picture: &'a Picture<'a>,
    pub layout: Layout,
    /// Left, top, width and height.
    pub frame: [f64; 4],
    /// Where the arcs between pairs of leaves start, if pairs are shown.
    pairs_column: Option<f64>,
    has_weights: bool,
    /// How many of the picture's units make a pixel when all of it is on the screen.
    scale: f64,
}

impl<'a> Drawing<'a> {
    pub fn new(picture: &'a Picture<'a>, shape: Option<Shape>) -> Self {
        let (instance, forest) = (picture.instance, picture.instance.forest());
        let vertices = 0..instance.vertex_count() as u32;
        let has_weights =
            (0..instance.element_count() as u32).any(|element| instance.weight(element) != Some(1.into()));
        let is_inner =
            |vertex: u32| forest.end[forest.node[vertex as usize] as usize] > forest.node[vertex as usize] + 1;
        let width_of = |vertex: u32| match (is_unnamed(instance, vertex), is_inner(vertex)) {
            (true, true) => 0.0,
            (_, true) => text_width(&shortened(&label(instance, vertex), INNER_CHARS), INNER_FONT),
            (_, false) => text_width(&shortened(&label(instance, vertex), LEAF_CHARS), LEAF_FONT),
        };
        let widest_inner = vertices.clone().filter(|&v| is_inner(v)).map(width_of).fold(0.0, f64::max);
        let least_step = if instance.vertex_count() < 200 { 56.0 } else { 24.0 };
        let layout = Layout::new(instance, shape, (widest_inner + 16.0).max(least_step));
        let (mut low, mut high) = (Point::default(), Point::default());
        for vertex in vertices {
            let (centre, (sin, cos)) = (layout.centre(vertex), layout.heading(vertex).to_radians().sin_cos());
            let reach = if is_inner(vertex) { -width_of(vertex) - 4.0 } else { width_of(vertex) + 12.0 };
            let fork = layout.places[vertex as usize]
                .fork
                .into_iter()
                .flat_map(|[first, last]| (0..=16).map(move |part| first + (last - first) * f64::from(part) / 16.0));
            let fork = fork.map(|lane| layout.point(lane, layout.places[vertex as usize].distance));
            for Point { x, y } in fork.chain([centre, Point { x: centre.x + reach * cos, y: centre.y + reach * sin }]) {
                (low, high) =
                    (Point { x: low.x.min(x), y: low.y.min(y) }, Point { x: high.x.max(x), y: high.y.max(y) });
            }
        }
        let shows_pairs = layout.shape == Shape::Rows && (1..=MAX_PAIRS_SHOWN).contains(&instance.pairs().len());
        let pairs_column = shows_pairs.then_some(high.x + 6.0);
        if shows_pairs {
            let bulges = instance.pairs().iter().map(|&[s, t]| bulge(layout.centre(s), layout.centre(t)));
            high.x += 6.0 + 0.75 * bulges.fold(0.0, f64::max);
        }
        let scale = ((high.x - low.x) / SCREEN_WIDTH).max(1.0);
        let margin = MARGIN * scale;
        let frame = [low.x - margin, low.y - margin, high.x - low.x + 2.0 * margin, high.y - low.y + 2.0 * margin];
        Self { picture, layout, frame, pairs_column, has_weights, scale }
    }

    fn legend(&self) -> Vec<(String, &'static str)> {
        let line = |colour: &str, style: &str| format!(r#"<path d="M0 0H26" stroke="{colour}" {style}/>"#);
        let mut legend = vec![(line(super::PALETTE[0], r#"stroke-width="2.5""#), "what remains, coloured by piece")];
        if !self.picture.cut.is_empty() {
            legend.insert(0, (cut_mark(Point { x: 18.0, y: 0.0 }, 7.0), "cut"));
        }
        if self.pairs_column.is_some() {
            legend.push((line(PAIR_COLOUR, r#"stroke-width="1.3" stroke-dasharray="4 3""#), "pair to separate"));
        }
        legend
    }

    /// Lines first, so that no line hides a label or a mark.
    pub fn write_tree(&self, out: &mut dyn Write) -> io::Result<()> {
        let vertices = 0..self.picture.instance.vertex_count() as u32;
        self.write_pairs(out)?;
        writeln!(out, r#"<g fill="none" stroke-linecap="round">"#)?;
        vertices.clone().try_for_each(|vertex| self.write_lines(vertex, out))?;
        writeln!(out, r#"</g><g font-size="{LEAF_FONT}">"#)?;
        vertices.clone().try_for_each(|vertex| self.write_vertex(vertex, out))?;
        writeln!(out, "</g>")?;
        for vertex in vertices.filter(|&vertex| self.is_cut(vertex)) {
            let radius = (self.layout.room(vertex) / 2.0).clamp(6.0, 7.0 * self.scale.powf(0.8));
            let (name, _) = names::element(self.picture.instance, self.element(vertex));
            let mark = cut_mark(self.mark_centre(vertex), radius);
            writeln!(out, r#"<g class="cut" data-vertex="{vertex}"><title>cut: {}</title>{mark}</g>"#, markup(&name))?;
        }
        Ok(())
    }

    /// The vertex itself, or the edge above it.
    fn element(&self, vertex: u32) -> u32 {
        self.picture.instance.element_at(self.picture.instance.forest().node[vertex as usize])
    }

    pub fn is_cut(&self, vertex: u32) -> bool {
        self.picture.is_cut.get(self.element(vertex) as usize) == Some(&true)
    }

    pub fn mark_centre(&self, vertex: u32) -> Point {
        let end = self.layout.centre(vertex);
        let start = self.layout.branch_start(vertex).filter(|_| self.picture.instance.mode() == Mode::Edge);
        start.map_or(end, |start| {
            let back = (MAX_MARK_DISTANCE / (start.x - end.x).hypot(start.y - end.y)).min(0.5);
            Point { x: end.x + back * (start.x - end.x), y: end.y + back * (start.y - end.y) }
        })
    }

    /// Thick enough to be seen from afar, where there is room for that.
    fn line_width(&self, vertex: u32) -> f64 {
        (self.layout.room(vertex) / 4.0).clamp(1.0, 1.0 + 1.2 * self.scale)
    }

    fn write_lines(&self, vertex: u32, out: &mut dyn Write) -> io::Result<()> {
        let width = self.line_width(vertex);
        if let Some(fork) = self.layout.fork(vertex) {
            let colour = self.picture.colour_between(vertex, vertex);
            writeln!(out, r#"<path d="{fork}" stroke="{colour}" stroke-width="{width:.1}"/>"#)?;
        }
        let (Some(from), to) = (self.layout.branch_start(vertex), self.layout.centre(vertex)) else { return Ok(()) };
        let colour = self.picture.colour_between(vertex, self.layout.parents[vertex as usize]);
        let dots = format!(r#" stroke-dasharray="0.1 {:.1}" opacity="0.6""#, 2.2 * width);
        let dashes = if colour == CUT_COLOUR { &dots } else { "" };
        let path = format!("M{:.1} {:.1}L{:.1} {:.1}", from.x, from.y, to.x, to.y);
        writeln!(out, r#"<path d="{path}" stroke="{colour}" stroke-width="{width:.1}"{dashes}/>"#)
    }

    fn write_vertex(&self, vertex: u32, out: &mut dyn Write) -> io::Result<()> {
        let (instance, Point { x, y }) = (self.picture.instance, self.layout.centre(vertex));
        let (name, weight) = (label(instance, vertex), instance.weight(self.element(vertex)));
        // Text on the left half of a circle is turned over, so that it is never upside down.
        let heading = self.layout.heading(vertex);
        let (turn, ahead) = if heading.abs() > 90.0 { (heading - 180.0, -1.0) } else { (heading, 1.0) };
        let anchor = |side: f64| if side * ahead > 0.0 { "start" } else { "end" };
        let colour = self.picture.colour_of(vertex);
        write!(out, r#"<g transform="translate({x:.1} {y:.1}) rotate({turn:.1})" fill="{colour}">"#)?;
        let place = whereabouts(instance, vertex).map(|place| format!(", {place}")).unwrap_or_default();
        let owner = if instance.mode() == Mode::Vertex { "weight" } else { "the edge above weighs" };
        let cost = weight.map(|weight| format!("; {owner} {weight}")).unwrap_or_default();
        write!(out, "<title>{}{cost}</title>", markup(&format!("{name}{place}")))?;
        let has_room = self.layout.room(vertex) >= INNER_FONT;
        let is_leaf = self.layout.places[vertex as usize].fork.is_none();
        let is_named = !is_unnamed(instance, vertex);
        if is_named || is_leaf || instance.mode() == Mode::Vertex {
            write!(out, r#"<circle r="{:.1}"/>"#, 1.5 + 0.8 * self.line_width(vertex))?;
        }
        if is_leaf {
            let text = markup(&shortened(&name, LEAF_CHARS));
            write!(out, r#"<text x="{}" y="4.5" text-anchor="{}">{text}</text>"#, 11.0 * ahead, anchor(1.0))?;
        } else if is_named && has_room {
            let (text, lift) = (markup(&shortened(&name, INNER_CHARS)), 4.0 + self.line_width(vertex) / 2.0);
            let at = format!(r#"x="{}" y="{:.1}" text-anchor="{}""#, -7.0 * ahead, -lift, anchor(-1.0));
            write!(out, r#"<text {at} font-size="{INNER_FONT}">{text}</text>"#)?;
        }
        if let Some(weight) = weight.filter(|_| self.has_weights && self.layout.shape == Shape::Rows) {
            let colour = if self.is_cut(vertex) { CUT_COLOUR } else { FAINT_INK };
            write!(
                out,
                r#"<text x="-7" y="13" text-anchor="end" font-size="10" fill="{colour}">{}</text>"#,
                brief(weight)
            )?;
        }
        writeln!(out, "</g>")
    }

    /// Arcs beside the labels join leaves. A pair with an inner vertex runs through the tree.
    fn write_pairs(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some(column) = self.pairs_column else { return Ok(()) };
        writeln!(out, r#"<g fill="none" stroke="{PAIR_COLOUR}" stroke-width="1.3" stroke-dasharray="4 3">"#)?;
        for pair in self.picture.instance.pairs() {
            let [mut a, mut b] = pair.map(|vertex| self.layout.centre(vertex));
            let path = if pair.iter().all(|&vertex| self.layout.places[vertex as usize].fork.is_none()) {
                (a.x, b.x) = (column, column);
                let far = column + bulge(a, b);
                format!("C{far:.1} {:.1} {far:.1} {:.1}", a.y, b.y)
            } else {
                format!("Q{:.1} {:.1}", a.x.midpoint(b.x), a.y.midpoint(b.y) - 28.0)
            };
            writeln!(out, r#"<path d="M{:.1} {:.1}{path} {:.1} {:.1}"/>"#, a.x, a.y, b.x, b.y)?;
            for Point { x, y } in [a, b] {
                writeln!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.2" fill="{PAIR_COLOUR}" stroke="none"/>"#)?;
            }
        }
        writeln!(out, "</g>")
    }
}

fn legend_step(text: &str) -> f64 {
    60.0 + 0.8 * text_width(text, 12.0)
}

fn bulge(a: Point, b: Point) -> f64 {
    20.0 + 0.45 * (a.y - b.y).abs()
}

/// A white cross on a red disc: it stands out by shape as well as by colour.
fn cut_mark(Point { x, y }: Point, radius: f64) -> String {
    format!(
        r#"<g transform="translate({x:.1} {y:.1}) scale({:.2})"><circle r="7" fill="{CUT_COLOUR}"/><path d="M-3-3L3 3M3-3L-3 3" stroke="white" stroke-width="1.8" stroke-linecap="round"/></g>"#,
        radius / 7.0
    )
}

/// A weight in a few characters. The tooltip has it whole.
fn brief(weight: Weight) -> String {
    match weight {
        Weight::Infinite => "∞".into(),
        Weight::Finite(number) if number.to_string().len() <= 7 => number.to_string(),
        Weight::Finite(number) if (0.01..1000.0).contains(&number.to_f64()) => format!("≈{:.3}", number.to_f64()),
        Weight::Finite(number) => format!("≈{:.1e}", number.to_f64()),
    }
}
