//! `treecut draw`.

use std::path::PathBuf;
use std::time::Instant;

use super::Failure;
use super::flags::{OneSolveFlags, ReadFlags};
use super::input::{self, Loaded};
use super::interrupt::Interrupt;
use super::output::OutputFile;
use super::report::{Answer, Report};
use super::saved::SavedResult;
use super::solve::solve_since;
use crate::draw::{self, Picture, Shape};

const EXAMPLES: &str = "\
Examples:
  treecut draw tree.tmc -o tree.svg
  treecut draw tree.nwk --pairs pairs.csv --result result.json -o tree.html
  treecut draw tree.tmc -o - --to dot | dot -Tpdf > tree.pdf";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The instance; - is standard input
    file: PathBuf,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to write [default: by the name of OUT]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// What `solve --json` or `submit --json` printed [default: solve the instance now]
    #[arg(long, value_name = "FILE")]
    result: Option<PathBuf>,
    /// Which job of a batch's results [default: the one named as FILE]
    #[arg(long, value_name = "NAME", requires = "result")]
    job: Option<String>,
    /// The tree's shape in SVG and HTML [default: rows for a small tree, else radial]
    #[arg(long, value_name = "SHAPE")]
    layout: Option<Shape>,
    #[command(flatten)]
    solve: OneSolveFlags,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Svg,
    Html,
    Dot,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let start = Instant::now();
    let options = args.solve.options()?;
    let inputs: Vec<PathBuf> = args.result.iter().chain([&args.file]).cloned().collect();
    let file = OutputFile::new(&args.output, &inputs, Some(&args.read))?;
    let format = file.format(args.to.or(file.is_stdout().then_some(Format::Svg)))?;
    let interrupt = Interrupt::new()?;
    let instance = input::read_instance(&args.file, &args.read)?;
    let name = args.file.to_string_lossy();
    if instance.vertex_count() > draw::MAX_VERTICES {
        let (count, limit) = (instance.vertex_count(), draw::MAX_VERTICES);
        return Err(Failure::Usage(format!("{name} has {count} vertices; a picture holds at most {limit}")));
    }
    let (cut, status) = if let Some(path) = &args.result {
        input::warn(&name, instance.warnings());
        let saved = SavedResult::find(&Loaded::new(path)?, args.job.as_deref(), &args.file, &args.read)?;
        let cut = (!saved.says_there_is_no_cut()).then(|| saved.verified_cut(&instance, None)).transpose();
        (cut.map_err(|cause| Failure::Usage(format!("{}: {cause}", path.display())))?, saved.status)
    } else {
        let outcome = solve_since(start, &name, &instance, &options, &interrupt)?;
        // The picture matters more than this line.
        _ = Report { job: None, result: Ok(Answer::new(&instance, &outcome)) }.print(
            &mut std::io::stderr(),
            &name,
            false,
        );
        (outcome.cut, Some(outcome.status.name().into()))
    };
    let title = input::title(&args.file, &args.read);
    let picture = Picture::new(&instance, cut.as_ref(), &title, status.as_deref());
    file.write(|out| match format {
        Format::Svg => draw::write_svg(&picture, args.layout, out),
        Format::Html => draw::write_html(&picture, args.layout, out),
        Format::Dot => draw::write_dot(&picture, out),
    })?;
    interrupt.check()
}
