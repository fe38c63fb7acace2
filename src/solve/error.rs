//! Why a solve can fail.

use super::algorithm::Algorithm;
use crate::VerifyError;

/// Why a solve gave no [`Outcome`](crate::Outcome). Limits, cancellation and infeasibility are outcomes, not errors.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An option is out of its range.
    #[error("{option} {cause}")]
    #[non_exhaustive]
    InvalidOption {
        /// The field of [`Options`](crate::Options).
        option: &'static str,
        /// What is wrong with it.
        cause: String,
    },
    /// The algorithm cannot solve this instance with these options.
    #[error("{algorithm} does not apply: {cause}; use {instead}")]
    #[non_exhaustive]
    NotApplicable {
        /// The algorithm asked for.
        algorithm: Algorithm,
        /// Why not.
        cause: String,
        /// One that applies.
        instead: Algorithm,
    },
    /// The verifier refused the solver's cut: a fault in treecut.
    #[error("internal error: the solver's cut is invalid: {0}")]
    InvalidCut(#[from] VerifyError),
    /// The solver's lower bound exceeds the weight of its own cut: a fault in treecut.
    #[error("internal error: the solver's lower bound exceeds the weight of its cut")]
    InvalidBound,
}
