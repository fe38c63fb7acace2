//! `treecut generate`.

use std::path::PathBuf;

use super::Failure;
use super::convert::Format;
use super::output::OutputFile;
use crate::MAX_VERTICES;
use crate::generate::{Family, generate};

const EXAMPLES: &str = "\
Examples:
  treecut generate trunk 500 --seed 7 -o trunk.tmc
  treecut generate local 100000 | treecut solve - --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The shape of the tree, the pairs and the weights
    family: Family,
    /// The number of vertices
    #[arg(value_parser = clap::value_parser!(u32).range(3..=MAX_VERTICES as i64))]
    n: u32,
    /// The same seed gives the same instance on every machine
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// What to write [default: by the file's name, else tmc]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let file = OutputFile::new(&args.output, &[], None)?;
    let instance = generate(args.family, args.n, args.seed).map_err(|error| Failure::Usage(error.to_string()))?;
    file.format(args.to).unwrap_or(Format::Tmc).write(&instance, &file)
}
