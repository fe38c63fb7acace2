//! `treecut inspect`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::flags::{ReadFlags, byte_size, size_bound};
use super::{Failure, input, output};
use crate::formats::names::elements;
use crate::solve::inspect::{Estimate, Inspection, Work, human_bytes, inspect};
use crate::{Instance, Mode, Options, SizeBound};

const EXAMPLES: &str = "\
Examples:
  treecut inspect tree.tmc
  treecut inspect tree.tmc --max-size 6 --json

Work is counted in simple steps, as if nothing were pruned: an order of magnitude, and often far too high.";

/// For people, the trade-off is thinned to this many points.
const POINTS_SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The instance; - is standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Judge for cuts of at most K elements; overrides the file's bound, and `none` removes it
    #[arg(long, value_name = "K", value_parser = size_bound, allow_negative_numbers = true)]
    max_size: Option<SizeBound>,
    /// Judge tables against this limit, such as 500M or 2GiB [default: 8GiB]
    #[arg(long, value_name = "SIZE", value_parser = byte_size)]
    memory_limit: Option<u64>,
    /// Count the trials of a randomized algorithm for this confidence [default: 0.999999]
    #[arg(long, value_name = "P")]
    confidence: Option<f64>,
    /// Judge the algorithm `light` with this d [default: the one with the fewest steps]
    #[arg(long, value_name = "D")]
    light_degree: Option<u32>,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let base = Options::default();
    let options = Options {
        max_size: args.max_size.unwrap_or_default(),
        memory_limit: args.memory_limit,
        confidence: args.confidence.unwrap_or(base.confidence),
        light_degree: args.light_degree,
        ..base
    };
    crate::solve::validate(&options)?;
    let instance = input::read_instance(&args.file, &args.read)?;
    input::warn(args.file.display(), instance.warnings());
    let inspection = inspect(&instance, &options)
        .ok_or_else(|| Failure::Usage("--memory-limit leaves no room even to inspect this instance".into()))?;
    let max_size = options.max_size.resolve(&instance);
    let mut out = output::stdout();
    if args.json {
        serde_json::to_writer(&mut out, &Json::new(&instance, max_size, &inspection)).map_err(io::Error::from)?;
        writeln!(out)?;
    } else {
        write_tables(&mut out, &instance, max_size, &inspection)?;
    }
    Ok(out.flush()?)
}

fn write_tables(
    out: &mut impl Write,
    instance: &Instance,
    max_size: Option<u64>,
    found: &Inspection,
) -> io::Result<()> {
    let mode = instance.mode();
    let pairs = match (instance.pairs().len(), found.distinct_pairs) {
        (all, distinct) if all == distinct => all.to_string(),
        (all, distinct) => format!("{all} ({distinct} distinct and connected)"),
    };
    let smallest = found.smallest_size.map(|size| format!("at least {}", elements(size as u64, mode)));
    let facts = [
        ("cuts", if mode == Mode::Vertex { "vertices" } else { "edges" }.to_string()),
        ("vertices", instance.vertex_count().to_string()),
        ("edges", instance.edges().len().to_string()),
        ("pairs", pairs),
        ("trees", found.trees.to_string()),
        ("depth", found.depth.to_string()),
        ("leaves", found.leaves.to_string()),
        ("request degree", found.request_degree.to_string()),
        ("(d, q)-light for", trade_off(&found.trade_off)),
        ("size bound", max_size.map_or("none".into(), |bound| bound.to_string())),
        ("size of a cut", smallest.unwrap_or("there is none: a pair's path cannot be cut".into())),
    ];
    for (name, value) in facts {
        writeln!(out, "{name:19}{value}")?;
    }
    writeln!(out, "\n{:19}{:9}estimated work", "algorithm", "applies")?;
    for (algorithm, verdict) in &found.algorithms {
        match verdict {
            Ok(estimate) => writeln!(out, "{algorithm:19}{:9}{}", "yes", describe(estimate))?,
            Err(cause) => writeln!(out, "{algorithm:19}{:9}{cause}", "no")?,
        }
    }
    Ok(())
}

fn trade_off(points: &[(u32, u32)]) -> String {
    let shown = points.len().min(POINTS_SHOWN);
    let picked = (0..shown).map(|place| points[place * (points.len() - 1) / (shown - 1).max(1)]);
    let mut text = picked.map(|(d, q)| format!("({d}, {q})")).collect::<Vec<_>>().join(" ");
    if shown < points.len() {
        text += &format!(" and {} between", points.len() - shown);
    }
    text
}

fn describe(estimate: &Estimate) -> String {
    let steps = estimate.work.map(|work| format!("10^{:.0} steps", work.log10()));
    let parts = [
        steps.or(Some("not known in advance".into())),
        estimate.trials.map(|trials| if trials == 1 { "1 trial".into() } else { format!("up to {trials} trials") }),
        estimate.degree.map(|degree| format!("d = {degree}")),
        estimate.table_bytes.map(|bytes| format!("{} of tables", human_bytes(bytes))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

#[derive(Serialize)]
struct Json<'a> {
    mode: &'static str,
    vertices: usize,
    edges: usize,
    pairs: usize,
    distinct_pairs: usize,
    trees: usize,
    depth: u32,
    leaves: usize,
    request_degree: u32,
    trade_off: Vec<Point>,
    max_size: Option<u64>,
    size_lower_bound: Option<usize>,
    algorithms: Vec<Verdict<'a>>,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct Point {
    d: u32,
    q: u32,
}

#[derive(Serialize)]
struct Verdict<'a> {
    name: &'static str,
    applies: bool,
    cause: Option<&'a str>,
    log10_steps: Option<f64>,
    trials: Option<u64>,
    d: Option<u32>,
    table_bytes: Option<u64>,
}

impl<'a> Json<'a> {
    fn new(instance: &'a Instance, max_size: Option<u64>, found: &'a Inspection) -> Self {
        let verdicts = found.algorithms.iter().map(|(algorithm, verdict)| {
            let estimate = verdict.clone().unwrap_or_default();
            Verdict {
                name: algorithm.name(),
                applies: verdict.is_ok(),
                cause: verdict.as_ref().err().map(String::as_str),
                log10_steps: estimate.work.map(Work::log10).map(|digits| (10.0 * digits).round() / 10.0),
                trials: estimate.trials,
                d: estimate.degree,
                table_bytes: estimate.table_bytes.map(|bytes| bytes as u64),
            }
        });
        Self {
            mode: if instance.mode() == Mode::Vertex { "vertex" } else { "edge" },
            vertices: instance.vertex_count(),
            edges: instance.edges().len(),
            pairs: instance.pairs().len(),
            distinct_pairs: found.distinct_pairs,
            trees: found.trees,
            depth: found.depth,
            leaves: found.leaves,
            request_degree: found.request_degree,
            trade_off: found.trade_off.iter().map(|&(d, q)| Point { d, q }).collect(),
            max_size,
            size_lower_bound: found.smallest_size,
            algorithms: verdicts.collect(),
            warnings: instance.warnings(),
        }
    }
}
