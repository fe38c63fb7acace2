//! The layout that a file gives: its positions, scaled so that there is room for labels along most edges.

use std::f64::consts::TAU;

use super::{Place, Point, Tree};

/// The length of the median edge, unless the longer side of the picture would leave its bounds.
const MEDIAN_EDGE: f64 = 80.0;
const MIN_SIDE: f64 = 700.0;
const MAX_SIDE_PER_VERTEX: f64 = 100.0;

pub(super) fn place(tree: &Tree, positions: &[[f64; 2]]) -> Vec<Place> {
    let unit = in_unit_square(positions);
    let mut lengths: Vec<f64> = (0..tree.len())
        .filter_map(|vertex| Some(unit[vertex].distance(unit[tree.parent(vertex)?])))
        .filter(|&length| length > 0.0)
        .collect();
    lengths.sort_by(f64::total_cmp);
    let median = lengths.get(lengths.len() / 2).copied().unwrap_or(1.0);
    let side = (MEDIAN_EDGE / median).min(MAX_SIDE_PER_VERTEX * tree.len() as f64).max(MIN_SIDE);

    let points: Vec<Point> = unit.iter().map(|point| Point { x: point.x * side, y: point.y * side }).collect();
    let place = |vertex: usize| Place {
        point: points[vertex],
        branch_start: points[tree.parent(vertex).unwrap_or(vertex)],
        heading: widest_gap(tree, &points, vertex),
        clearance: 0.0,
    };
    (0..tree.len()).map(place).collect()
}

/// Moves the positions to the origin, and scales the longer side to 1.
fn in_unit_square(positions: &[[f64; 2]]) -> Vec<Point> {
    // Halves, since the difference of two finite numbers may overflow.
    let halves = |axis: usize| positions.iter().map(move |position| position[axis] / 2.0);
    let [left, top] = [0, 1].map(|axis| halves(axis).fold(f64::MAX, f64::min));
    let [right, bottom] = [0, 1].map(|axis| halves(axis).fold(f64::MIN, f64::max));
    let side = (right - left).max(bottom - top).max(f64::MIN_POSITIVE);
    halves(0).zip(halves(1)).map(|(x, y)| Point { x: (x - left) / side, y: (y - top) / side }).collect()
}

/// The direction in the middle of the widest angle between the edges at a vertex.
fn widest_gap(tree: &Tree, points: &[Point], vertex: usize) -> f64 {
    let neighbours = tree.children[vertex].iter().map(|&child| child as usize).chain(tree.parent(vertex));
    let mut bearings: Vec<f64> = neighbours.map(|other| points[vertex].bearing(points[other])).collect();
    bearings.sort_by(f64::total_cmp);
    bearings.extend(bearings.first().map(|first| first + TAU));
    let widest = bearings.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    widest.map_or(0.0, |gap| gap[0].midpoint(gap[1]))
}
