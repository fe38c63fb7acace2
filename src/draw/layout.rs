//! Where each vertex goes.
//!
//! Every leaf has a lane of its own, and a vertex stands in the middle of its children's lanes, at some distance along
//! them. In rows the lanes are parallel. In the radial shape they are rays, which curl into a spiral once there is room
//! between them, so that a deep tree stays compact. Lanes never cross, so neither do edges.

use std::f64::consts::{PI, TAU};

use crate::Instance;
use crate::instance::NONE;

/// The most leaves and levels of a tree that is drawn in rows unless asked otherwise.
const ROWS_LEAVES: f64 = 64.0;
const ROWS_LEVELS: u32 = 24;
/// The room between lanes: in rows, where radial leaves start, and in a spiral.
const ROW_SPACING: f64 = 28.0;
const RAY_SPACING: f64 = 15.0;
const SPIRAL_SPACING: f64 = 44.0;
/// No spiral starts nearer to the centre than so many steps.
const STRAIGHT_STEPS: f64 = 5.0;

/// How a tree is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// From left to right, with a row for each leaf.
    Rows,
    /// From the centre outwards, with the leaves on a circle.
    Radial,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub lane: f64,
    pub distance: f64,
    /// The lanes of the first and the last child.
    pub fork: Option<[f64; 2]>,
    /// The number of leaves below.
    pub leaves: f64,
}

pub(super) struct Layout {
    pub shape: Shape,
    /// By vertex.
    pub places: Vec<Place>,
    /// By vertex; [`NONE`] for a root.
    pub parents: Vec<u32>,
    lanes: f64,
    /// The radius at which the spiral starts.
    straight: f64,
}

impl Layout {
    /// `step` is the least length of an edge.
    pub fn new(instance: &Instance, shape: Option<Shape>, step: f64) -> Self {
        let forest = instance.forest();
        let parent = |&node: &u32| forest.vertex.get(forest.parent[node as usize] as usize).copied().unwrap_or(NONE);
        let parents: Vec<u32> = forest.node.iter().map(parent).collect();
        let (mut places, mut heights) = (vec![Place::default(); forest.len()], vec![0u32; forest.len()]);
        let order = file_order(&parents);
        let mut lanes = 0.0;
        for &vertex in order.iter().filter(|&&v| forest.end[forest.node[v] as usize] == forest.node[v] + 1) {
            places[vertex] = Place { lane: lanes, leaves: 1.0, ..Place::default() };
            lanes += 1.0;
        }
        for &vertex in order.iter().rev() {
            let place = &mut places[vertex];
            place.lane = place.fork.map_or(place.lane, |[first, last]| f64::midpoint(first, last));
            let Place { lane, leaves, .. } = *place;
            if let Some(above) = places.get_mut(parents[vertex] as usize) {
                above.fork = Some([lane, above.fork.map_or(lane, |[_, last]| last)]);
                above.leaves += leaves;
                heights[parents[vertex] as usize] = heights[parents[vertex] as usize].max(heights[vertex] + 1);
            }
        }
        let levels = heights.iter().copied().max().unwrap_or(0);
        let shape =
            shape.unwrap_or(if lanes <= ROWS_LEAVES && levels <= ROWS_LEVELS { Shape::Rows } else { Shape::Radial });
        // Leaves go out at least this far: to one column, or to where their labels fit side by side.
        let rim = match shape {
            Shape::Rows => (f64::from(levels) * step).max(480.0),
            Shape::Radial => (lanes * RAY_SPACING / TAU).max(160.0),
        };
        let has_centre = shape == Shape::Rows || forest.end.first().is_none_or(|&end| end as usize == forest.len());
        for &vertex in &order {
            let start =
                places.get(parents[vertex] as usize).map(|above| above.distance).or((!has_centre).then_some(0.0));
            let height = f64::from(heights[vertex]);
            // On a large circle a small subtree stays near its labels.
            let near_rim = if shape == Shape::Radial { rim - height * (rim / 10.0).max(2.0 * step) } else { 0.0 };
            let advance = |start: f64| near_rim.max(start + step.max((rim - start) / (height + 1.0)));
            places[vertex].distance = start.map_or(0.0, advance);
        }
        Self { shape, places, parents, lanes, straight: (lanes * SPIRAL_SPACING / TAU).max(STRAIGHT_STEPS * step) }
    }

    /// The radius at a distance along a lane, and how far the lane has turned by then.
    fn spiral(&self, distance: f64) -> (f64, f64) {
        if distance <= self.straight {
            return (distance, 0.0);
        }
        // Lanes keep their spacing if the area swept grows in proportion to the distance.
        let pitch = self.lanes * SPIRAL_SPACING / TAU;
        let radius = (self.straight.powi(2) + 2.0 * pitch * (distance - self.straight)).sqrt();
        let turn = |radius: f64| ((radius / pitch).powi(2) - 1.0).max(0.0).sqrt() - (pitch / radius).min(1.0).acos();
        (radius, turn(radius) - turn(self.straight))
    }

    pub fn point(&self, lane: f64, distance: f64) -> Point {
        if self.shape == Shape::Rows {
            return Point { x: distance, y: lane * ROW_SPACING };
        }
        let (radius, turned) = self.spiral(distance);
        let (sin, cos) = (TAU * (lane + 0.5) / self.lanes + turned - PI / 2.0).sin_cos();
        Point { x: radius * cos, y: radius * sin }
    }

    pub fn centre(&self, vertex: u32) -> Point {
        self.point(self.places[vertex as usize].lane, self.places[vertex as usize].distance)
    }

    /// Where the edge above a vertex leaves its parent's fork.
    pub fn branch_start(&self, vertex: u32) -> Option<Point> {
        let above = self.places.get(self.parents[vertex as usize] as usize)?;
        Some(self.point(self.places[vertex as usize].lane, above.distance))
    }

    /// The direction of the lane at a vertex, in degrees.
    pub fn heading(&self, vertex: u32) -> f64 {
        let (place, here) = (self.places[vertex as usize], self.centre(vertex));
        let ahead = self.point(place.lane, place.distance + 1.0);
        if place.distance == 0.0 { 0.0 } else { (ahead.y - here.y).atan2(ahead.x - here.x).to_degrees() }
    }

    /// The width of the lanes of a vertex's subtree, at that vertex.
    pub fn room(&self, vertex: u32) -> f64 {
        let place = self.places[vertex as usize];
        match self.shape {
            Shape::Rows => place.leaves * ROW_SPACING,
            Shape::Radial if place.distance == 0.0 => f64::MAX,
            Shape::Radial => place.leaves * (place.distance * TAU / self.lanes).min(SPIRAL_SPACING),
        }
    }

    /// SVG path data for the line across the lanes that joins a vertex's children.
    pub fn fork(&self, vertex: u32) -> Option<String> {
        let place = self.places[vertex as usize];
        let [first, last] = place.fork.filter(|[first, last]| first < last)?;
        let [from, to] = [first, last].map(|lane| self.point(lane, place.distance));
        if self.shape == Shape::Rows {
            return Some(format!("M{:.1} {:.1}V{:.1}", from.x, from.y, to.y));
        }
        let (radius, is_long) = (self.spiral(place.distance).0, u8::from(2.0 * (last - first) > self.lanes));
        Some(format!("M{:.1} {:.1}A{radius:.1} {radius:.1} 0 {is_long} 1 {:.1} {:.1}", from.x, from.y, to.x, to.y))
    }
}

/// A preorder that takes roots and children in the order of their numbers, as the file has them.
pub(super) fn file_order(parents: &[u32]) -> Vec<usize> {
    let mut children = vec![Vec::new(); parents.len()];
    let mut stack = Vec::new();
    for (vertex, &parent) in parents.iter().enumerate().rev() {
        children.get_mut(parent as usize).unwrap_or(&mut stack).push(vertex);
    }
    std::iter::from_fn(|| stack.pop().inspect(|&vertex| stack.append(&mut children[vertex]))).collect()
}
