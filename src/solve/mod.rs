//! The one way in to every algorithm.

mod algorithm;
mod auto;
mod budget;
mod collections;
mod conclude;
mod control;
mod error;
mod flow;
mod fpt;
mod frontier;
mod lock;
mod options;
mod outcome;
mod param_table;
mod params;
mod publisher;
mod run;
mod stats;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod trials;

pub use algorithm::{Algorithm, UnknownAlgorithm};
use conclude::conclude;
pub use control::{Control, Progress};
pub use error::SolveError;
pub(crate) use fpt::{Cost, Parameters, human_bytes};
pub use frontier::{Frontier, FrontierPoint, frontier};
pub use options::{Options, SizeBound};
pub use outcome::{Cut, Infeasibility, Outcome, Status, StopReason, Trials};
use run::Run;
pub use stats::{MethodStats, Stats};

use crate::Instance;

/// Finds a lightest cut, or the best that the limits allow. It blocks until then.
pub fn solve(instance: &Instance, options: &Options, control: &Control) -> Result<Outcome, SolveError> {
    validate(options)?;
    let run = Run::new(instance, options, control);
    let answer = match options.algorithm {
        Algorithm::Auto => auto::solve(&run),
        _ => fpt::solve(&run)?,
    };
    conclude(&run, run.max_size, answer)
}

/// Checks what can be checked without an instance.
pub(crate) fn validate(options: &Options) -> Result<(), SolveError> {
    let invalid = |option, cause: &str| Err(SolveError::InvalidOption { option, cause: cause.into() });
    if !(options.confidence > 0.0 && options.confidence < 1.0) {
        return invalid("confidence", "must lie above 0 and below 1");
    } else if options.trials == Some(0) {
        return invalid("trials", "must be at least 1");
    }
    Ok(())
}
