//! The dual ratio test: how far the duals move, which variables flip on the way, and which one enters the basis.

/// A reduced cost may have the wrong sign by this much, which lets the test prefer large pivots (Harris).
pub const OPTIMALITY: f64 = 1e-9;
/// After this many passes over all breakpoints it pays to sort them.
const PASSES_BEFORE_SORTING: usize = 6;

/// A non-basic variable whose reduced cost, `room` away from zero, falls at `rate` as the duals move.
#[derive(Clone, Copy, Debug, Default)]
pub struct Breakpoint {
    pub variable: u32,
    pub rate: f64,
    pub room: f64,
}

pub struct Choice {
    /// `None` if the objective rises for ever; the step then goes well past the cutoff.
    pub entering: Option<Breakpoint>,
    /// This many breakpoints, moved to the front, flip to their other bound.
    pub flips: usize,
    pub step: f64,
    /// The rise of the objective.
    pub gain: f64,
}

/// The objective rises at `slope`, and each breakpoint passed lowers that by its rate times its variable's range.
pub fn choose(points: &mut [Breakpoint], mut slope: f64, to_cutoff: f64, range: impl Fn(u32) -> f64) -> Choice {
    let (mut flips, mut banked) = (0, 0.0);
    for pass in 0.. {
        if pass == PASSES_BEFORE_SORTING {
            points[flips..].sort_unstable_by(|a, b| (a.room / a.rate).total_cmp(&(b.room / b.rate)));
            while let Some(point) = points.get(flips).filter(|point| slope - point.rate * range(point.variable) > 1e-6)
            {
                slope -= point.rate * range(point.variable);
                banked += point.room * range(point.variable);
                flips += 1;
            }
        }
        let rest = &mut points[flips..];
        if rest.is_empty() {
            break;
        }
        let limit = rest
            .iter()
            .map(|point| (point.room.max(0.0) + OPTIMALITY) / point.rate)
            .fold(f64::MAX, |a, b| if b < a { b } else { a });
        let (mut group, mut loss, mut largest) = (0, 0.0, Breakpoint::default());
        for index in 0..rest.len() {
            let point = rest[index];
            if point.room <= limit * point.rate * (1.0 + 1e-12) {
                loss += point.rate * range(point.variable);
                largest = if point.rate > largest.rate { point } else { largest };
                rest.swap(group, index);
                group += 1;
            }
        }
        if group == 0 {
            break;
        } else if slope - loss <= 1e-8 {
            let step = largest.room.max(0.0) / largest.rate;
            return Choice { entering: Some(largest), flips, step, gain: banked + slope * step };
        }
        slope -= loss;
        banked += rest[..group].iter().map(|point| point.room * range(point.variable)).sum::<f64>();
        flips += group;
    }
    let last = points.iter().map(|point| point.room / point.rate).fold(0.0, f64::max);
    let step = last + 2.0 * (to_cutoff + 1.0) / slope;
    Choice { entering: None, flips, step, gain: banked + slope * step }
}
