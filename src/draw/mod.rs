//! Pictures of a tree with its cut and the pieces that remain, and the plot of a frontier.
//!
//! ```
//! use treecut::draw::Picture;
//! use treecut::formats::{self, ReadOptions, Source};
//! use treecut::{Control, Options, Report};
//!
//! let file = Source::new("path.tmc", b"p multicut edge 3 1\ne 1 2 0.5\ne 2 3 2\nd 1 3\n");
//! let (instance, options) = (formats::read(file, &ReadOptions::default())?, Options::default());
//! let outcome = treecut::solve(&instance, &options, &Control::new())?;
//!
//! let mut picture = Picture::new(&instance, "A path")?;
//! picture.show(&Report::new(&instance, &options, &outcome))?;
//! let mut svg = Vec::new();
//! picture.write_svg(&mut svg)?;
//! assert!(String::from_utf8(svg)?.contains("optimal: weight 0.5"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod caption;
mod dot;
mod html;
mod layout;
mod plot;
mod svg;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::io::{self, Write};

use caption::Caption;
pub use layout::Shape as Layout;
pub use plot::write_frontier;
use unicode_width::UnicodeWidthStr;

use crate::formats::names::printable;
use crate::{Instance, Report, ReportError, Status, pieces};

/// Beyond this no viewer copes, and no reader.
const MAX_VERTICES: usize = 100_000;

/// For pieces. None is red, which is the cut's, and all can be read as text on white.
const PALETTE: [&str; 8] = ["#2563b0", "#12866f", "#b7791f", "#7c4dbd", "#b83a8b", "#5f8a1e", "#8a5a44", "#0e97b8"];
const LONE_COLOUR: &str = "#5b6573";
const CUT_COLOUR: &str = "#dc2626";
/// For what has gone with a cut vertex.
const GONE_COLOUR: &str = "#c3c9d2";

/// Why there is no picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// The instance has this many vertices, which is too many.
    #[error("it has {0} vertices; a picture holds at most {MAX_VERTICES}")]
    TooLarge(usize),
    /// The report holds no valid cut of the instance.
    #[error(transparent)]
    Report(#[from] ReportError),
}

/// An instance and perhaps a result, ready to be written in any format.
#[derive(Clone, Debug)]
pub struct Picture<'a> {
    instance: &'a Instance,
    title: String,
    layout: Option<Layout>,
    caption: Caption,
    cut: Vec<u32>,
    /// By element.
    is_cut: Vec<bool>,
    /// By vertex.
    pieces: Vec<Option<u32>>,
    /// By piece.
    colours: Vec<&'static str>,
}

impl<'a> Picture<'a> {
    /// A picture of the instance alone. It may have at most 100,000 vertices.
    pub fn new(instance: &'a Instance, title: &str) -> Result<Self, DrawError> {
        if instance.vertex_count() > MAX_VERTICES {
            return Err(DrawError::TooLarge(instance.vertex_count()));
        }
        let pieces = pieces(instance, &[]);
        Ok(Self {
            instance,
            title: title.into(),
            layout: None,
            caption: Caption::unsolved(instance),
            cut: Vec::new(),
            is_cut: marks(instance, &[]),
            colours: colour(instance, &pieces),
            pieces,
        })
    }

    /// Shows a result, after verifying its cut. If its digest is that of another instance, the picture says so and
    /// claims no proof.
    pub fn show(&mut self, report: &Report) -> Result<(), DrawError> {
        let has_cut = !matches!(report.status, Some(Status::Infeasible | Status::Unknown));
        let cut = has_cut.then(|| report.verified_cut(self.instance, report.max_size)).transpose()?;
        self.cut = cut.as_ref().map_or(Vec::new(), |cut| cut.elements.clone());
        self.is_cut = marks(self.instance, &self.cut);
        self.pieces = pieces(self.instance, &self.cut);
        self.colours = colour(self.instance, &self.pieces);
        self.caption = Caption::new(self.instance, report, cut.as_ref(), self.colours.len());
        Ok(())
    }

    /// Overrides the layout that suits the tree.
    pub fn set_layout(&mut self, layout: Layout) {
        self.layout = Some(layout);
    }

    /// Writes an SVG image.
    pub fn write_svg(&self, out: &mut dyn Write) -> io::Result<()> {
        svg::write_svg(self, self.layout, out)
    }

    /// Writes one self-contained page, with zoom and search.
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        html::write_html(self, self.layout, out)
    }

    /// Writes input for Graphviz, which does its own layout.
    pub fn write_dot(&self, out: &mut dyn Write) -> io::Result<()> {
        dot::write_dot(self, out)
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
    size * (0.6 * printable(text).width() as f64 + 0.12 * capitals as f64)
}
