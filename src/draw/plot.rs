//! The frontier as a plot of weight against size bound.

use std::io::{self, Write};

use super::svg::{FAINT_INK, FONT, INK};
use super::{PALETTE, markup, shortened};
use crate::report::frontier_summary;
use crate::{Frontier, FrontierPoint, Instance, Mode, Status};

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 440.0;
/// The edges of the plotting area.
const LEFT: f64 = 96.0;
const RIGHT: f64 = WIDTH - 32.0;
const TOP: f64 = 84.0;
const BOTTOM: f64 = HEIGHT - 60.0;
/// With more points than this the dots would merge into the line.
const MAX_DOTS: usize = 80;

/// Writes an SVG plot of the least weight against the size bound.
pub fn write_frontier(instance: &Instance, frontier: &Frontier, title: &str, out: &mut dyn Write) -> io::Result<()> {
    let (points, mode, summary) = (&frontier.points, instance.mode(), frontier_summary(instance, frontier));
    let (title, summary) = (markup(&shortened(title, 60)), markup(&shortened(&summary, 100)));
    let size = format!(r#"width="{WIDTH}" height="{HEIGHT}""#);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" {size} font-family="{FONT}">"#
    )?;
    writeln!(out, r#"<title>{title}</title><rect {size} fill="white"/>"#)?;
    writeln!(out, r#"<text x="24" y="34" font-size="17" font-weight="bold" fill="{INK}">{title}</text>"#)?;
    writeln!(out, r#"<g font-size="13" fill="{FAINT_INK}"><text x="24" y="54">{summary}</text>"#)?;
    if !points.is_empty() {
        let weights = points.iter().flat_map(|point| point.cut.iter().map(|cut| cut.weight).chain([point.lower_bound]));
        let x = Axis::new(points.iter().map(|point| point.max_size as f64), 1.0, [LEFT, RIGHT]);
        let y = Axis::new(weights.map(|weight| weight.to_f64()), 0.0, [BOTTOM, TOP]);
        write_axes(&x, &y, mode, out)?;
        write_curves(points, &x, &y, out)?;
    }
    writeln!(out, "</g></svg>")
}

fn write_axes(x: &Axis, y: &Axis, mode: Mode, out: &mut dyn Write) -> io::Result<()> {
    for (at, label) in y.ticks() {
        writeln!(out, r##"<path d="M{LEFT} {at:.1}H{RIGHT}" stroke="#e4e8ed"/>"##)?;
        writeln!(out, r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, LEFT - 10.0, at + 4.0)?;
    }
    for (at, label) in x.ticks() {
        writeln!(out, r#"<path d="M{at:.1} {BOTTOM}v5" stroke="{FAINT_INK}"/>"#)?;
        writeln!(out, r#"<text x="{at:.1}" y="{}" text-anchor="middle">{label}</text>"#, BOTTOM + 20.0)?;
    }
    let (middle, what) = (LEFT.midpoint(RIGHT), if mode == Mode::Vertex { "vertices" } else { "edges" });
    writeln!(
        out,
        r#"<g text-anchor="middle" fill="{INK}"><text x="{middle}" y="{}">size bound, in {what}</text>"#,
        HEIGHT - 16.0
    )?;
    writeln!(out, r#"<text transform="translate(22 {}) rotate(-90)">least weight</text></g>"#, TOP.midpoint(BOTTOM))
}

/// The weights as a line with dots, hollow where unproven, and then also the lower bounds as a dashed line.
fn write_curves(points: &[FrontierPoint], x: &Axis, y: &Axis, out: &mut dyn Write) -> io::Result<()> {
    let colour = PALETTE[0];
    let place =
        |point: &FrontierPoint, weight: f64| format!("{:.1},{:.1}", x.place(point.max_size as f64), y.place(weight));
    if points.iter().any(|point| point.status != Status::Optimal) {
        let bounds: Vec<String> = points.iter().map(|point| place(point, point.lower_bound.to_f64())).collect();
        writeln!(
            out,
            r#"<polyline points="{}" fill="none" stroke="{FAINT_INK}" stroke-dasharray="5 4"/>"#,
            bounds.join(" ")
        )?;
        writeln!(out, r#"<text x="{RIGHT}" y="{}" text-anchor="end">dashed: lower bound</text>"#, TOP - 8.0)?;
    }
    let found = || points.iter().filter_map(|point| Some((point, point.cut.as_ref()?.weight)));
    let line: Vec<String> = found().map(|(point, weight)| place(point, weight.to_f64())).collect();
    writeln!(out, r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#, line.join(" "))?;
    for ((point, weight), at) in found().zip(&line).filter(|_| line.len() <= MAX_DOTS) {
        let fill = if point.status == Status::Optimal { colour } else { "white" };
        write!(out, r#"<circle transform="translate({at})" r="3.5" fill="{fill}" stroke="{colour}">"#)?;
        writeln!(out, "<title>at most {}: weight {weight}, {}</title></circle>", point.max_size, point.status.name())?;
    }
    Ok(())
}

/// A few round numbers that span the values.
struct Axis {
    first: f64,
    step: f64,
    steps: u32,
    /// Where the first and the last of them are drawn.
    ends: [f64; 2],
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, least_step: f64, ends: [f64; 2]) -> Self {
        let (low, high) = values.fold((f64::MAX, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
        // Differences that a double hardly shows are drawn as none.
        let span = if high - low > 1e-12 * high + 1e-300 { high - low } else { (high / 10.0).max(1.0) };
        let rough = (span / 6.0).max(least_step);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0) * power;
        let first = (low / step).floor() * step;
        Self { first, step, steps: (((high - first) / step).ceil() as u32).max(1), ends }
    }

    fn place(&self, value: f64) -> f64 {
        self.ends[0] + (self.ends[1] - self.ends[0]) * (value - self.first) / (self.step * f64::from(self.steps))
    }

    /// Each tick's place and label.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let last = self.first + self.step * f64::from(self.steps);
        let magnitude = |value: f64| (value.log10() + 1e-9).floor();
        let (decimals, digits) = (-magnitude(self.step) as usize, (magnitude(last) - magnitude(self.step)) as usize);
        (0..=self.steps).map(move |index| {
            let value = self.first + self.step * f64::from(index);
            let label =
                if last < 1e7 && decimals < 6 { format!("{value:.decimals$}") } else { format!("{value:.digits$e}") };
            (self.place(value), label)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_span_the_values() {
        let labels = |values: [f64; 2], least_step| {
            Axis::new(values.into_iter(), least_step, [0.0, 1.0])
                .ticks()
                .map(|tick| tick.1)
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(labels([4.0, 5.0], 1.0), "4 5");
        assert_eq!(labels([18.5, 19.5], 0.0), "18.4 18.6 18.8 19.0 19.2 19.4 19.6");
        assert_eq!(labels([0.0, 0.0], 0.0), "0.0 0.2");
        assert_eq!(labels([2.1e11, 2.9e11], 0.0), "2.0e11 2.2e11 2.4e11 2.6e11 2.8e11 3.0e11");
    }
}
