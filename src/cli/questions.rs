//! The flags that ask more than "which cut is the lightest?".

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::input::{self, Loaded};
use super::{Failure, saved};
use crate::report::Listing;
use crate::{Options, Report, SolveError};

#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None, next_help_heading = "Questions")]
pub(super) struct QuestionFlags {
    /// Begin from the cut of this JSON result; of a batch's results, from that of the same job
    #[arg(long, value_name = "RESULT")]
    pub start: Option<PathBuf>,
    /// Stop once (weight - lower bound) / weight is at most R, such as 0.01
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Also list the N lightest minimal cuts
    #[arg(long, value_name = "N")]
    best: Option<u32>,
    /// Also say which elements of the cut are in every lightest cut
    #[arg(long)]
    essential: bool,
}

impl QuestionFlags {
    /// All but the start, which is each instance's own.
    pub fn apply(&self, options: Options) -> Result<Options, SolveError> {
        let options = Options { gap: self.gap, best: self.best, essential: self.essential, ..options };
        options.validate().map(|()| options)
    }

    pub fn starts(&self) -> Result<Option<Starts>, Failure> {
        self.start.as_deref().map(Starts::load).transpose()
    }
}

/// The results that `--start` names.
pub(super) struct Starts {
    pub file: String,
    /// By job. That of a single solve is under the empty name.
    results: HashMap<String, Report>,
}

impl Starts {
    fn load(path: &Path) -> Result<Self, Failure> {
        let file = Loaded::new(path)?;
        let results = saved::all(&file)?.into_iter().map(|result| (result.job.clone().unwrap_or_default(), result));
        Ok(Self { results: results.collect(), file: file.name })
    }

    /// The cut for the job with the first of these names that has a result, or else the cut of a single solve. Where
    /// there is none it warns, so that an earlier batch can start the next whatever became of its jobs.
    pub fn of_job(&self, names: &[&str]) -> Option<Listing> {
        let result = names.iter().chain(&[""]).find_map(|&name| self.results.get(name));
        self.cut_of(result, names[0])
    }

    /// As [`of_job`](Self::of_job), but a file's only result will do whatever its name.
    pub fn of_only_job(&self, name: &str) -> Option<Listing> {
        if self.results.len() == 1 { self.cut_of(self.results.values().next(), name) } else { self.of_job(&[name]) }
    }

    fn cut_of(&self, result: Option<&Report>, job: &str) -> Option<Listing> {
        let cut = result.and_then(Report::listing);
        if cut.is_none() {
            input::warn(&self.file, &[format!("it has no cut for {job}, which begins without one")]);
        }
        cut
    }
}
