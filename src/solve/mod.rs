//! The one way in to every algorithm.

mod algorithm;
mod alternatives;
mod auto;
mod budget;
mod collections;
mod conclude;
mod control;
mod error;
mod essential;
mod flow;
mod fpt;
mod frontier;
mod lock;
mod options;
mod outcome;
mod param_table;
mod params;
pub(crate) mod proof;
mod publisher;
mod question;
mod run;
mod session;
mod stats;
#[cfg(test)]
mod tests;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod trials;

pub use algorithm::{Algorithm, UnknownAlgorithm};
pub use control::{Control, Progress};
pub use error::SolveError;
pub(crate) use fpt::{Cost, Parameters, human_bytes};
pub use frontier::{Frontier, FrontierPoint, frontier};
pub use options::{Options, SizeBound};
pub use outcome::{Cut, Essential, Infeasibility, Outcome, Status, StopReason, Trials};
use session::Session;
pub use stats::{MethodStats, Stats};

use crate::Instance;

/// Finds a lightest cut, or the best that the limits allow. It blocks until then.
pub fn solve(instance: &Instance, options: &Options, control: &Control) -> Result<Outcome, SolveError> {
    options.validate()?;
    conclude::answer_options(Session::new(instance, options, control))
}
