//! Where each vertex goes. One unit is a pixel at the scale at which every label can be read, and y runs downwards.

mod coordinates;
mod lanes;
mod tidy;

use super::tree::Tree;

/// The most leaves and levels of a tree that is drawn in rows unless asked otherwise.
const ROWS_LEAVES: u32 = 64;
const ROWS_LEVELS: u32 = 24;
/// With more leaves than this for each level, a tidy drawing is a tall ribbon.
const TIDY_LEAVES_PER_LEVEL: u32 = 10;

/// How a tree is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// From left to right, with a row for each leaf.
    Rows,
    /// From the centre outwards, with the leaves on a circle.
    Radial,
    /// From left to right, with a column for each level and the branches packed closely: for deep trees.
    Tidy,
    /// Each vertex at its [position](crate::Instance::positions).
    Coordinates,
}

impl Layout {
    /// The layout that suits a tree without coordinates. If its inner vertices have no names, as in a phylogeny, it is
    /// the leaves that are read, and these should stand side by side.
    pub(super) fn suiting(tree: &Tree, names_inner_vertices: bool) -> Self {
        let (leaves, levels) = (tree.leaf_count(), tree.height());
        if leaves <= ROWS_LEAVES && (levels <= ROWS_LEVELS || !names_inner_vertices) {
            Self::Rows
        } else if names_inner_vertices && leaves <= TIDY_LEAVES_PER_LEVEL * levels {
            Self::Tidy
        } else {
            Self::Radial
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn distance(self, other: Self) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }

    /// The direction towards another point, in radians.
    pub fn bearing(self, other: Self) -> f64 {
        (other.y - self.y).atan2(other.x - self.x)
    }

    pub fn moved(self, bearing: f64, distance: f64) -> Self {
        Self { x: self.x + distance * bearing.cos(), y: self.y + distance * bearing.sin() }
    }
}

/// The room that labels and marks need.
pub(super) struct Needs {
    /// By vertex: along the edge above it.
    pub behind: Vec<f64>,
    /// By vertex: beyond it, for a leaf's name.
    pub ahead: Vec<f64>,
    /// Between two edges that run side by side.
    pub spacing: f64,
}

/// By vertex.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub point: Point,
    /// Where the edge above leaves the parent's fork, the line that joins its children. For a root, its own point.
    pub branch_start: Point,
    /// The direction in which there is room for a leaf's name, in radians.
    pub heading: f64,
    /// The distance to the nearest edge that runs beside the one above, or less.
    pub clearance: f64,
}

/// Places the vertices, and puts children in the order in which they are drawn.
pub(super) fn place(layout: Layout, tree: &mut Tree, needs: &Needs, positions: &[[f64; 2]]) -> Vec<Place> {
    match layout {
        Layout::Rows => lanes::rows(tree, needs),
        Layout::Radial => lanes::radial(tree, needs),
        Layout::Tidy => tidy::place(tree, needs),
        Layout::Coordinates => coordinates::place(tree, positions),
    }
}

/// Completes a layout that runs from left to right.
fn with_elbows(tree: &Tree, points: &[Point], spacing: f64) -> Vec<Place> {
    let place = |(vertex, &point): (usize, &Point)| {
        let x = points[tree.parent(vertex).unwrap_or(vertex)].x;
        Place { point, branch_start: Point { x, y: point.y }, heading: 0.0, clearance: spacing }
    };
    points.iter().enumerate().map(place).collect()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}
