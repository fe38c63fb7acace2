//! Pictures of a tree with its cut and the pieces that remain, and the plot of a frontier.

mod dot;
mod html;
mod layout;
mod plot;
mod svg;

use std::borrow::Cow;
use std::cmp::Reverse;

pub(crate) use dot::write_dot;
pub(crate) use html::write_html;
pub(crate) use layout::Shape;
pub(crate) use plot::write_plot;
pub(crate) use svg::write_svg;

use crate::formats::names::{elements, printable};
use crate::instance::NONE;
use crate::{Cut, Instance, Mode};

/// Beyond this no viewer copes, and no reader.
pub(crate) const MAX_VERTICES: usize = 100_000;

/// For pieces. None is red, which is the cut's, and all can be read as text on white.
const PALETTE: [&str; 8] = ["#2563b0", "#12866f", "#b7791f", "#7c4dbd", "#b83a8b", "#5f8a1e", "#8a5a44", "#0e97b8"];
const LONE_COLOUR: &str = "#5b6573";
const CUT_COLOUR: &str = "#dc2626";
/// For what has gone with a cut vertex.
const GONE_COLOUR: &str = "#c3c9d2";

/// What every format shows.
pub(crate) struct Picture<'a> {
    instance: &'a Instance,
    title: String,
    summary: String,
    cut: &'a [u32],
    /// By element.
    is_cut: Vec<bool>,
    /// By vertex.
    pieces: Vec<Option<u32>>,
    /// By piece.
    colours: Vec<&'static str>,
}

impl<'a> Picture<'a> {
    /// The cut must have passed the verifier.
    pub fn new(instance: &'a Instance, cut: Option<&'a Cut>, title: &str, status: Option<&str>) -> Self {
        let cut_elements = cut.map_or(&[][..], |cut| &cut.elements);
        let pieces = pieces(instance, cut_elements);
        let colours = colour(instance, &pieces);
        let plural = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let pairs = plural(instance.pairs().len(), "pair");
        let found = match cut {
            Some(cut) => {
                let (size, pieces) =
                    (elements(cut.elements.len() as u64, instance.mode()), plural(colours.len(), "piece"));
                format!("weight {}, {size} cut, {pairs} separated, {pieces}", cut.weight)
            }
            None => format!("no cut, {pairs}"),
        };
        let summary = status.map_or_else(|| found.clone(), |status| format!("{status}: {found}"));
        Self {
            instance,
            title: title.into(),
            summary,
            cut: cut_elements,
            is_cut: marks(instance, cut_elements),
            pieces,
            colours,
        }
    }

    fn colour_of(&self, vertex: u32) -> &'static str {
        self.pieces[vertex as usize].map_or(CUT_COLOUR, |piece| self.colours[piece as usize])
    }

    /// The colour of the edge between two vertices.
    fn colour_between(&self, u: u32, v: u32) -> &'static str {
        match (self.pieces[u as usize], self.pieces[v as usize]) {
            (Some(a), Some(b)) if a == b => self.colours[a as usize],
            (Some(_), Some(_)) => CUT_COLOUR,
            _ => GONE_COLOUR,
        }
    }
}

fn marks(instance: &Instance, cut: &[u32]) -> Vec<bool> {
    let mut is_cut = vec![false; instance.element_count()];
    cut.iter().for_each(|&element| is_cut[element as usize] = true);
    is_cut
}

/// By vertex: its piece once the cut is gone, or `None` if it is cut. Pieces are numbered in the order of the vertices.
pub(crate) fn pieces(instance: &Instance, cut: &[u32]) -> Vec<Option<u32>> {
    let (forest, is_cut) = (instance.forest(), marks(instance, cut));
    let mut tops = vec![NONE; forest.len()];
    for (node, &parent) in (0u32..).zip(&forest.parent) {
        let above = tops.get(parent as usize).copied().filter(|&top| top != NONE);
        tops[node as usize] = match (is_cut.get(instance.element_at(node) as usize), instance.mode()) {
            (Some(true), Mode::Vertex) => NONE,
            (Some(true), Mode::Edge) => node,
            _ => above.unwrap_or(node),
        };
    }
    let (mut numbers, mut unused) = (vec![None; forest.len()], 0..);
    let mut number = |top: u32| {
        let number = numbers.get_mut(top as usize)?;
        *number = number.or_else(|| unused.next());
        *number
    };
    forest.node.iter().map(|&node| number(tops[node as usize])).collect()
}

/// Goes round the palette from the largest piece down, and passes over the colour of the piece above. Once the palette
/// is used up, a lone vertex is grey.
fn colour(instance: &Instance, pieces: &[Option<u32>]) -> Vec<&'static str> {
    let forest = instance.forest();
    let mut sizes = vec![0; pieces.iter().flatten().max().map_or(0, |&last| last as usize + 1)];
    pieces.iter().flatten().for_each(|&piece| sizes[piece as usize] += 1);
    let mut by_size: Vec<usize> = (0..sizes.len()).collect();
    by_size.sort_by_key(|&piece| Reverse(sizes[piece]));
    let mut ranks = vec![0; sizes.len()];
    by_size.iter().enumerate().for_each(|(rank, &piece)| ranks[piece] = rank);
    let (mut colours, mut nearest) = (vec![""; sizes.len()], vec![""; forest.len()]);
    for (node, &parent) in forest.parent.iter().enumerate() {
        let above = nearest.get(parent as usize).copied().unwrap_or_default();
        let piece = pieces[forest.vertex[node] as usize].map(|piece| piece as usize);
        if let Some(piece) = piece.filter(|&piece| colours[piece].is_empty()) {
            let mut choices = (ranks[piece]..).map(|rank| PALETTE[rank % PALETTE.len()]);
            let is_minor = ranks[piece] >= PALETTE.len() && sizes[piece] == 1;
            colours[piece] = choices.find(|&choice| choice != above).filter(|_| !is_minor).unwrap_or(LONE_COLOUR);
        }
        nearest[node] = piece.map_or(above, |piece| colours[piece]);
    }
    colours
}

/// Users' text for SVG and HTML, in an element or an attribute.
fn markup(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

/// At most so many characters.
fn shortened(text: &str, chars: usize) -> Cow<'_, str> {
    match text.chars().nth(chars) {
        Some(_) => text.chars().take(chars - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

/// About how wide a text is in a font of this size, erring on the wide side.
fn text_width(text: &str, size: f64) -> f64 {
    let capitals = text.chars().filter(|c| c.is_uppercase()).count();
    size * (0.6 * console::measure_text_width(&printable(text)) as f64 + 0.12 * capitals as f64)
}
