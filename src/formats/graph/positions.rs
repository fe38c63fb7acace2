//! Where a file draws its vertices.

const X_KEYS: &[&str] = &["x", "longitude", "lon", "lng", "position.x"];
/// These grow upwards.
const Y_KEYS: &[&str] = &["y", "latitude", "lat", "position.y"];
/// These hold both, as in `[1, 2]` or `1,2!`.
const POINT_KEYS: &[&str] = &["pos", "position", "coordinates", "coords"];
/// Far past any real drawing, and low enough that sums and squares stay finite.
const MAX_COORDINATE: f64 = 1e30;

/// A vertex's x and y on a screen, where y grows downwards, as far as they are known.
#[derive(Clone, Copy, Default)]
pub(in crate::formats) struct Position([Option<f64>; 2]);

impl Position {
    pub const UNKNOWN: Self = Self([None, None]);

    pub fn on_screen(x: Option<f64>, y: Option<f64>) -> Self {
        Self([x, y].map(|coordinate| coordinate.filter(|number| number.abs() < MAX_COORDINATE)))
    }

    pub fn or(self, default: Self) -> Self {
        Self([self.0[0].or(default.0[0]), self.0[1].or(default.0[1])])
    }
}

/// What an attribute says about the position, if anything.
pub(super) fn of_attribute(key: &str, value: &str) -> Option<Position> {
    let is_one_of = |keys: &[&str]| keys.iter().any(|known| known.eq_ignore_ascii_case(key));
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let (x, y) = if is_one_of(X_KEYS) {
        (number(value), None)
    } else if is_one_of(Y_KEYS) {
        (None, number(value))
    } else if is_one_of(POINT_KEYS) {
        let mut parts = value.trim_matches(['[', ']', '(', ')', '!']).split(',');
        (Some(number(parts.next()?)?), Some(number(parts.next()?)?))
    } else {
        return None;
    };
    Some(Position::on_screen(x, y.map(|up| -up)))
}

/// `None` if a vertex has no position, or if all have the same, which is how some programs write a graph not laid out.
pub(super) fn of_all(positions: impl Iterator<Item = Position>) -> Option<Vec<[f64; 2]>> {
    let all: Vec<[f64; 2]> = positions.map(|Position([x, y])| Some([x?, y?])).collect::<Option<_>>()?;
    all.iter().any(|position| *position != all[0]).then_some(all)
}
