//! An inspection as a table for people.

use std::fmt;

use super::{Estimate, Inspection, Lightness};
use crate::Mode;
use crate::formats::names::elements;
use crate::solve::human_bytes;

/// The trade-off is thinned to this many points.
const POINTS_SHOWN: usize = 10;

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = match (self.pairs, self.distinct_pairs) {
            (all, distinct) if all == distinct => all.to_string(),
            (all, distinct) => format!("{all} ({distinct} distinct and connected)"),
        };
        let smallest = self.size_lower_bound.map(|size| format!("at least {}", elements(size as u64, self.mode)));
        let facts = [
            ("cuts", if self.mode == Mode::Vertex { "vertices" } else { "edges" }.to_string()),
            ("vertices", self.vertices.to_string()),
            ("edges", self.edges.to_string()),
            ("pairs", pairs),
            ("trees", self.trees.to_string()),
            ("depth", self.depth.to_string()),
            ("leaves", self.leaves.to_string()),
            ("request degree", self.request_degree.to_string()),
            ("(d, q)-light for", trade_off(&self.trade_off)),
            ("size bound", self.max_size.map_or("none".into(), |bound| bound.to_string())),
            ("size of a cut", smallest.unwrap_or("there is none: a pair's path cannot be cut".into())),
        ];
        for (name, value) in facts {
            writeln!(f, "{name:19}{value}")?;
        }
        writeln!(f, "\n{:19}{:9}estimated work", "algorithm", "applies")?;
        for estimate in &self.algorithms {
            match &estimate.cause {
                None => writeln!(f, "{:19}{:9}{}", estimate.algorithm, "yes", describe(estimate))?,
                Some(cause) => writeln!(f, "{:19}{:9}{cause}", estimate.algorithm, "no")?,
            }
        }
        Ok(())
    }
}

fn trade_off(points: &[Lightness]) -> String {
    let shown = points.len().min(POINTS_SHOWN);
    let picked = (0..shown).map(|place| points[place * (points.len() - 1) / (shown - 1).max(1)]);
    let mut text = picked.map(|Lightness { d, q }| format!("({d}, {q})")).collect::<Vec<_>>().join(" ");
    if shown < points.len() {
        text += &format!(" and {} between", points.len() - shown);
    }
    text
}

fn describe(estimate: &Estimate) -> String {
    let steps = estimate.log10_steps.map(|digits| format!("10^{digits:.0} steps"));
    let parts = [
        steps.or(Some("not known in advance".into())),
        estimate.trials.map(|trials| if trials == 1 { "1 trial".into() } else { format!("up to {trials} trials") }),
        estimate.d.map(|degree| format!("d = {degree}")),
        estimate.table_bytes.map(|bytes| format!("{} of tables", human_bytes(bytes as f64))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
