//! `treecut convert`.

use std::path::PathBuf;
use std::slice;

use super::flags::size_bound;
use super::output::OutputFile;
use super::read_flags::ReadFlags;
use super::{Failure, input};
use crate::{Instance, SizeBound, formats};

const EXAMPLES: &str = "\
Examples:
  treecut convert edges.csv tree.tmc --pairs pairs.csv
  treecut convert tree.tmc model.lp --max-size 5
  treecut convert tree.nwk - --to json --pairs pairs.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The instance; - is standard input
    file: PathBuf,
    /// The file to write; - is standard output
    out: PathBuf,
    /// What to write [default: by the name of OUT]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// The size bound to write; overrides the file's, and `none` removes it
    #[arg(long, value_name = "K", value_parser = size_bound, allow_negative_numbers = true)]
    max_size: Option<SizeBound>,
    /// Write the pairs that groups stand for, in place of the groups
    #[arg(long)]
    write_pairs: bool,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Format {
    Tmc,
    Json,
    Lp,
}

impl Format {
    pub fn write(self, instance: &Instance, file: &OutputFile) -> Result<(), Failure> {
        file.write(|out| match self {
            Self::Tmc => formats::write_tmc(instance, out),
            Self::Json => formats::write_json(instance, out),
            Self::Lp => formats::write_lp(instance, out),
        })
    }
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let file = OutputFile::new(&args.out, slice::from_ref(&args.file), Some(&args.read))?;
    let format = file.format(args.to.or(file.is_stdout().then_some(Format::Tmc)))?;
    let mut instance = input::read_instance(&args.file, &args.read)?;
    input::warn(args.file.display(), instance.warnings());
    instance.set_max_size(args.max_size.unwrap_or_default().resolve(&instance));
    if args.write_pairs {
        if let Err(error) = instance.write_out_pairs() {
            return Err(Failure::Other(format!("the groups make {} pairs, {error}", instance.pair_count())));
        }
        if instance.groups().len() > 0 {
            input::warn(args.file.display(), &["Steiner sets stand for no pairs, and are written as sets".into()]);
        }
    }
    format.write(&instance, &file)
}
