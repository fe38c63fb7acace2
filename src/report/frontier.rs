//! A frontier in the user's own names.

use std::io::{self, Write};

use serde::Serialize;

use super::{Listing, Report, stats};
use crate::{Frontier, FrontierPoint, Instance, Stats, StopReason, json};

/// A frontier as a JSON object, with the keys of `treecut frontier --json`. Each point reads back as a [`Report`].
#[derive(Clone, Debug, Serialize)]
pub struct FrontierReport {
    stop_reason: &'static str,
    points: Vec<Point>,
    #[serde(skip_serializing_if = "Option::is_none")]
    infeasibility: Option<String>,
    #[serde(serialize_with = "json::seconds")]
    seconds: Option<f64>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "stats::write")]
    stats: Option<Stats>,
}

/// A report that begins with its size bound.
#[derive(Clone, Debug, Serialize)]
struct Point {
    max_size: u64,
    #[serde(flatten)]
    report: Report,
}

impl FrontierReport {
    /// The report of what [`frontier`](crate::frontier()) returned for this instance.
    ///
    /// # Panics
    ///
    /// It may if the frontier is that of another instance.
    pub fn new(instance: &Instance, frontier: &Frontier) -> Self {
        let digest = instance.digest();
        Self {
            stop_reason: frontier.stop_reason.name(),
            points: frontier.points.iter().map(|point| Point::new(instance, point, &digest)).collect(),
            infeasibility: frontier.infeasibility.map(|cause| cause.describe(instance)),
            seconds: Some(frontier.elapsed.as_secs_f64()),
            warnings: frontier.warnings.clone(),
            stats: frontier.stats.clone(),
        }
    }

    /// Writes the object on one line. Characters that could steer a terminal are written as escapes.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write_line(out, self)
    }
}

impl Point {
    fn new(instance: &Instance, point: &FrontierPoint, digest: &str) -> Self {
        let cut = point.cut.as_ref();
        let mut report = Report {
            status: Some(point.status),
            weight: cut.map(|cut| cut.weight),
            size: cut.map(|cut| cut.elements.len() as u64),
            lower_bound: Some(point.lower_bound),
            digest: Some(digest.into()),
            tolerance: point.tolerance,
            ..Report::default()
        };
        report.set_cut(instance.mode(), cut.map(|cut| Listing::new(instance, &cut.elements)));
        Self { max_size: point.max_size, report }
    }
}

/// One line that says how much of the frontier is known.
pub(crate) fn frontier_summary(instance: &Instance, frontier: &Frontier) -> String {
    let range = match &frontier.points[..] {
        [] => "no cut found".into(),
        [only] => format!("size bound {}", only.max_size),
        [first, .., last] => format!("size bounds {} to {}", first.max_size, last.max_size),
    };
    match (frontier.infeasibility, frontier.stop_reason) {
        (Some(cause), _) => format!("infeasible: {}", cause.describe(instance)),
        (None, StopReason::Finished) => format!("complete: {range}"),
        (None, reason) => {
            format!("incomplete: {range}, {}; smaller bounds may be feasible", reason.name().replace('_', " "))
        }
    }
}
