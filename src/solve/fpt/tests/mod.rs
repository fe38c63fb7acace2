//! The algorithms as a caller sees them.

mod exactness;
pub mod families;
mod limits;
mod stats;
mod trials;

use crate::solve::stats::Count;
use crate::{Algorithm, Control, Instance, Options, Outcome, SizeBound, SolveError, Stats};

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

/// Sums the statistics of many solves, so that a test can show that its instances reach the rare steps.
#[derive(Default)]
struct Totals(Stats);

impl Totals {
    fn solve(&mut self, instance: &Instance, options: &Options) -> Outcome {
        let outcome = solve(instance, &Options { stats: true, ..options.clone() });
        self.0.add(outcome.stats.as_ref().unwrap());
        outcome
    }

    #[track_caller]
    fn assert_reached(&self, counts: &[Count], times: u64) {
        for count in counts {
            assert!(self.0.count(count.name()) >= times, "{count:?} in\n{}", self.0);
        }
    }
}

fn weight(outcome: &Outcome) -> Option<u64> {
    outcome.cut.as_ref().map(|cut| cut.weight.to_u64().unwrap())
}
