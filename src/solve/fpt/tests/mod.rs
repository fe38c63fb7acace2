//! The algorithms as a caller sees them.

mod exactness;
pub mod families;
mod inspection;
mod limits;
mod trials;

use crate::{Algorithm, Control, Instance, Options, Outcome, SizeBound, SolveError};

fn options(algorithm: Algorithm, max_size: Option<u64>) -> Options {
    let max_size = max_size.map_or(SizeBound::Unbounded, SizeBound::AtMost);
    Options { algorithm, max_size, threads: 1, ..Options::default() }
}

fn try_solve(instance: &Instance, options: &Options) -> Result<Outcome, SolveError> {
    crate::solve(instance, options, &Control::new())
}

fn solve(instance: &Instance, options: &Options) -> Outcome {
    try_solve(instance, options).unwrap()
}

fn weight(outcome: &Outcome) -> Option<u64> {
    outcome.cut.as_ref().map(|cut| cut.weight.to_u64().unwrap())
}
