//! Counts of steps and bytes that may be astronomically large.

use std::ops::Add;

/// A number of steps, held as its binary logarithm.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Work(f64);

impl Work {
    /// At least one.
    pub(super) fn steps(count: f64) -> Self {
        Self(count.max(1.0).log2())
    }

    /// This times `2^times`.
    pub(super) fn doubled(self, times: f64) -> Self {
        Self(self.0 + times)
    }

    pub fn log10(self) -> f64 {
        self.0 * std::f64::consts::LOG10_2
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.max(other.0) + (1.0 + (-(self.0 - other.0).abs()).exp2()).log2())
    }
}

/// A number of bytes for people.
pub(crate) fn human_bytes(bytes: f64) -> String {
    const UNITS: [&str; 6] = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    match (bytes.log2() / 10.0) as usize {
        0 => format!("{bytes:.0} bytes"),
        power @ 1..=6 => format!("{:.1} {}", bytes / 1024f64.powi(power as i32), UNITS[power - 1]),
        _ => "more than 1024 EiB".into(),
    }
}
