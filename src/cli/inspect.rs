//! `treecut inspect`.

use std::io::Write;
use std::path::PathBuf;

use super::flags::{ReadFlags, byte_size, size_bound};
use super::{Failure, input, output};
use crate::{Options, SizeBound, json};

const EXAMPLES: &str = "\
Examples:
  treecut inspect tree.tmc
  treecut inspect tree.tmc --max-size 6 --json

Work is counted in simple steps, as if nothing were pruned: an order of magnitude, and often far too high.";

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
    options.validate()?;
    let instance = input::read_instance(&args.file, &args.read)?;
    let inspection = crate::inspect(&instance, &options)?;
    input::warn(args.file.display(), &inspection.warnings);
    let mut out = output::stdout();
    if args.json {
        json::write_line(&mut out, &inspection)?;
    } else {
        write!(out, "{inspection}")?;
    }
    Ok(out.flush()?)
}
