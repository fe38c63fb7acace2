//! Where a file draws its vertices.

/// The attributes that hold a coordinate: their axis, and their sign on a screen. Their y grows upwards.
const KEYS: &[(&str, usize, f64)] = &[
    ("x", 0, 1.0),
    ("y", 1, -1.0),
    ("longitude", 0, 1.0),
    ("lon", 0, 1.0),
    ("lng", 0, 1.0),
    ("latitude", 1, -1.0),
    ("lat", 1, -1.0),
];
/// Far past any real drawing, and low enough that sums and squares stay finite.
const MAX_COORDINATE: f64 = 1e30;

/// A vertex's x and y on a screen, as far as they are known.
#[derive(Clone, Copy, Default)]
pub(in crate::formats) struct Position([Option<f64>; 2]);

impl Position {
    /// Keeps the attribute if it is a coordinate. The first for an axis holds.
    pub fn offer(&mut self, key: &str, value: &str) {
        if let Some(&(_, axis, sign)) = KEYS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(key)) {
            self.set(axis, value.trim().parse::<f64>().ok().map(|number| sign * number));
        }
    }

    pub fn set(&mut self, axis: usize, coordinate: Option<f64>) {
        self.0[axis] = self.0[axis].or(coordinate.filter(|number| number.abs() < MAX_COORDINATE));
    }

    pub fn or(self, default: Self) -> Self {
        Self([self.0[0].or(default.0[0]), self.0[1].or(default.0[1])])
    }
}

/// `None` if a vertex has no position, or if all have the same, which is how some programs write a graph not laid out.
pub(super) fn of_all(positions: impl Iterator<Item = Position>) -> Option<Vec<[f64; 2]>> {
    let all: Vec<[f64; 2]> = positions.map(|Position([x, y])| Some([x?, y?])).collect::<Option<_>>()?;
    all.iter().any(|position| *position != all[0]).then_some(all)
}
