//! The algorithms of the paper, and the classical baselines.

use super::run::{Answer, Run};
use super::{Algorithm, SolveError};

pub(super) fn solve(run: &Run<'_>) -> Result<Answer, SolveError> {
    let cause = "it is not part of this version".into();
    Err(SolveError::NotApplicable { algorithm: run.options.algorithm, cause, instead: Algorithm::Auto })
}
