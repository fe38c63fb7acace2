//! `treecut solve`.

use std::io::Write;
use std::path::PathBuf;
use std::slice;
use std::time::Instant;

use super::flags::{OneSolveFlags, ReadFlags, StudyFlags, TreeChoice};
use super::input::{Loaded, Reading};
use super::interrupt::Interrupt;
use super::output::{OutputFile, Summary};
use super::progress::Bars;
use super::report::write_stats;
use super::{Failure, cut, input, note, output};
use crate::{Instance, Options, Outcome, Report, SolveError};

const EXAMPLES: &str = "\
Examples:
  treecut solve tree.tmc --time-limit 10 --json
  treecut solve edges.csv --pairs pairs.csv --max-size 3 --output cut.csv
  treecut solve tree.nwk --groups habitats.csv --separate different --output pieces.csv --pieces
  treecut solve genes.trees --tree all --group-by 'regex:^([^_]+)_' --separate same --weight support
  treecut solve graph.gr";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The instance; - is standard input
    file: PathBuf,
    /// Print the result as one line of JSON
    #[arg(long)]
    json: bool,
    /// Write the cut as CSV, or with --tree all a summary; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Have --output list each vertex's piece instead of the cut
    #[arg(long, requires = "output")]
    pieces: bool,
    #[command(flatten)]
    solve: OneSolveFlags,
    #[command(flatten)]
    study: StudyFlags,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let start = Instant::now();
    let options = args.study.apply(args.solve.options()?)?;
    let table = args.output.as_ref().map(|path| OutputFile::new(path, slice::from_ref(&args.file), Some(&args.read)));
    let table = table.transpose()?;
    let interrupt = Interrupt::new()?;
    if args.read.tree == Some(TreeChoice::All) {
        return run_each_tree(args, &options, table.as_ref(), &interrupt);
    }
    let instance = input::read_instance_within(&args.file, &args.read, &options, start)?;
    let name = args.file.to_string_lossy();
    let outcome = solve_since(start, &name, &instance, &options, &interrupt)?;
    let report = Report::new(&instance, &options, &outcome);
    let print = || {
        let mut out = output::beside(table.as_ref());
        report.print(&mut out, &name, args.json)?;
        let is_listed = !args.json && table.is_none();
        outcome.cut.iter().filter(|_| is_listed).try_for_each(|cut| cut::list(&instance, cut, &mut out))?;
        write_stats(&mut out, outcome.stats.as_ref().filter(|_| !args.json))?;
        out.flush()
    };
    // A reader that has gone away must not cost the file.
    let printed = print();
    match (&table, &outcome.cut) {
        (Some(table), Some(cut)) if args.pieces => table.write(|out| cut::write_pieces(&instance, cut, out))?,
        (Some(table), Some(cut)) => table.write(|out| cut::write_elements(&instance, cut, out))?,
        (Some(_), None) => note("warning", "there is no cut, so --output was not written"),
        (None, _) => {}
    }
    // The process is about to end, which frees it faster.
    std::mem::forget(instance);
    printed?;
    interrupt.check()
}

/// Solves with a progress bar. The time limit counts from `start`, so that reading is part of it.
pub(super) fn solve_since(
    start: Instant,
    name: &str,
    instance: &Instance,
    options: &Options,
    interrupt: &Interrupt,
) -> Result<Outcome, SolveError> {
    let time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let control = Bars::new().solve(name).observe(interrupt.control());
    crate::solve(instance, &Options { time_limit, ..options.clone() }, &control)
}

/// A batch in this process, one tree after another.
fn run_each_tree(
    args: &Args,
    options: &Options,
    table: Option<&OutputFile>,
    interrupt: &Interrupt,
) -> Result<(), Failure> {
    if args.pieces {
        return Err(Failure::Usage("--pieces takes one tree: give --tree a number".into()));
    }
    let reading = Reading::new(&args.read)?;
    let (mut summary, mut has_failed) = (Summary::default(), false);
    let mut out = output::beside(table);
    let file = Loaded::new(&args.file)?;
    for tree in reading.trees(&file.name, &file.content)? {
        let start = Instant::now();
        let instance = reading.read_within(&tree, options, start, &|| interrupt.check().is_err());
        if interrupt.check().is_err() {
            break;
        }
        let tree = tree.file;
        let result = instance.map_err(|error| error.to_string()).and_then(|instance| {
            let outcome = solve_since(start, &tree.name, &instance, options, interrupt);
            outcome.map(|outcome| Report::new(&instance, options, &outcome)).map_err(|error| error.to_string())
        });
        has_failed |= result.is_err();
        let report = match result {
            Ok(report) => Report { job: Some(tree.name), ..report },
            Err(cause) => Report::failed(tree.name, cause),
        };
        summary.add(&report);
        report.print(&mut out, "", args.json)?;
        out.flush()?;
    }
    table.map_or(Ok(()), |table| table.write(|out| summary.write(out)))?;
    interrupt.check()?;
    if has_failed { Err(Failure::Reported) } else { Ok(()) }
}
