//! A tidy layout, after Reingold and Tilford: a column for each level, and subtrees pushed together until their
//! contours touch.
//!
//! The child with the most leaves goes straight on, so that a trunk is one line, as in a feeder's one-line diagram.
//! Each other child goes above or below, whichever is nearer. Joining two contours costs the length of the shorter
//! one, so the whole takes linear time but for sorting the children.

use std::cmp::Reverse;

use super::{Needs, Place, Point, Tree, largest, with_elbows};

/// The first and the last row that a subtree takes in one column.
#[derive(Clone, Copy)]
struct Span {
    top: i64,
    bottom: i64,
}

/// The outline of a subtree, in rows from that of its root.
#[derive(Default)]
struct Contour {
    /// From the last column to the first, so that a parent's can be pushed.
    spans: Vec<Span>,
    /// To be added to every span.
    shift: i64,
}

impl Contour {
    /// The spans from the first column on.
    fn columns(&self) -> impl Iterator<Item = Span> {
        self.spans.iter().rev().map(|span| Span { top: span.top + self.shift, bottom: span.bottom + self.shift })
    }

    /// Adds a column in front, in which only row 0 is taken.
    fn extend(&mut self) {
        self.spans.push(Span { top: -self.shift, bottom: -self.shift });
    }

    /// The nearest rows above and below this contour at which the other's root can stand.
    fn free_rows(&self, other: &Self) -> [i64; 2] {
        let (mut above, mut below) = (0, 0);
        for (own, other) in self.columns().zip(other.columns()) {
            above = above.min(own.top - other.bottom - 1);
            below = below.max(own.bottom - other.top + 1);
        }
        [above, below]
    }

    /// Takes in another contour whose root stands at `row`.
    fn join(&mut self, mut other: Self, row: i64) {
        other.shift += row;
        if other.spans.len() > self.spans.len() {
            std::mem::swap(self, &mut other);
        }
        for (own, other) in self.spans.iter_mut().rev().zip(other.columns()) {
            own.top = own.top.min(other.top - self.shift);
            own.bottom = own.bottom.max(other.bottom - self.shift);
        }
    }
}

pub(super) fn place(tree: &mut Tree, needs: &Needs) -> Vec<Place> {
    let (order, step) = (tree.preorder(), largest(&needs.behind));
    let mut contours: Vec<Contour> = std::iter::repeat_with(Contour::default).take(tree.len()).collect();
    // By vertex: its row, from that of its parent.
    let mut offsets = vec![0; tree.len()];
    for &vertex in order.iter().rev() {
        let mut contour = Contour::default();
        let children = &mut tree.children[vertex];
        children.sort_by_key(|&child| Reverse((tree.leaves[child as usize], tree.heights[child as usize])));
        for &child in children.iter() {
            let subtree = std::mem::take(&mut contours[child as usize]);
            let [above, below] = contour.free_rows(&subtree);
            offsets[child as usize] = if -above < below { above } else { below };
            contour.join(subtree, offsets[child as usize]);
        }
        children.sort_by_key(|&child| offsets[child as usize]);
        // A leaf's name takes the columns after its own.
        for _ in 0..=(needs.ahead[vertex] / step).ceil() as usize {
            contour.extend();
        }
        contours[vertex] = contour;
    }

    let mut forest = Contour::default();
    for &root in &tree.roots {
        let subtree = std::mem::take(&mut contours[root as usize]);
        offsets[root as usize] = forest.free_rows(&subtree)[1];
        forest.join(subtree, offsets[root as usize]);
    }

    let mut points = vec![Point::default(); tree.len()];
    for &vertex in &order {
        let above = tree.parent(vertex).map_or(Point { x: -step, y: 0.0 }, |parent| points[parent]);
        points[vertex] = Point { x: above.x + step, y: above.y + offsets[vertex] as f64 * needs.spacing };
    }
    with_elbows(tree, &points, needs.spacing)
}
