//! `treecut solve`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use super::flags::{ReadFlags, SolveFlags, algorithm_parser};
use super::interrupt::Interrupt;
use super::progress::Bars;
use super::report::{Answer, Report};
use super::{Failure, input, output};
use crate::Algorithm;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The instance; - is standard input
    file: PathBuf,
    /// Print the result as one line of JSON
    #[arg(long)]
    json: bool,
    /// The method
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = algorithm_parser(), help_heading = "Solving")]
    algorithm: Algorithm,
    #[command(flatten)]
    solve: SolveFlags,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let start = Instant::now();
    let mut options = args.solve.options(args.algorithm)?;
    let interrupt = Interrupt::new()?;
    let instance = input::read_instance(&args.file, &args.read)?;
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let name = args.file.to_string_lossy();
    let outcome = crate::solve(&instance, &options, &Bars::new().solve(&name).observe(interrupt.control()))?;
    let mut out = output::stdout();
    Report { job: None, result: Ok(Answer::new(&instance, &outcome)) }.print(&mut out, &name, args.json)?;
    out.flush()?;
    // The process is about to end, which frees it faster.
    std::mem::forget(instance);
    interrupt.check()
}
