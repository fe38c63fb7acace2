//! `treecut verify`.

use std::io::Write;
use std::path::PathBuf;

use super::flags::{ReadFlags, size_bound};
use super::input::{self, Loaded};
use super::{Failure, output, saved};
use crate::SizeBound;
use crate::formats::names::elements;

const EXAMPLES: &str = "\
Examples:
  treecut solve tree.tmc --json > result.json
  treecut verify tree.tmc result.json

It does not judge whether the cut is a lightest one. The exit status is 1 without a valid cut of the stated weight.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The instance
    file: PathBuf,
    /// What `solve --json` or `submit --json` printed; - is standard input
    result: PathBuf,
    /// Which job of a batch's results [default: the one named as FILE]
    #[arg(long, value_name = "NAME")]
    job: Option<String>,
    /// The cut may have at most K elements; overrides the file's bound, and `none` removes it
    #[arg(long, value_name = "K", value_parser = size_bound, allow_negative_numbers = true)]
    max_size: Option<SizeBound>,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let instance = input::read_instance(&args.file, &args.read)?;
    input::warn(args.file.display(), instance.warnings());
    let result = saved::find(&Loaded::new(&args.result)?, args.job.as_deref(), &args.file, &args.read)?;
    if result.is_of(&instance) == Some(false) {
        input::warn(args.result.display(), &[saved::CHANGED.into()]);
    }
    let cut = result
        .verified_cut(&instance, args.max_size.unwrap_or_default().resolve(&instance))
        .map_err(|cause| Failure::Other(format!("{}: {cause}", args.result.display())))?;
    let size = elements(cut.elements.len() as u64, instance.mode());
    let mut out = output::stdout();
    writeln!(out, "valid: weight {}, {size}", cut.weight)?;
    Ok(out.flush()?)
}
