//! Why there is no proof.

use std::io;

use crate::solve::budget::Stopped;
use crate::solve::error::SolveError;
use crate::solve::outcome::{Status, StopReason};

/// Why no proof was written. Unless it [is a fault](Self::is_fault), the answer stands.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProofError {
    /// The outcome is neither optimal nor infeasible.
    #[error("the status is {}, and only optimal and infeasible can be proven", .0.name())]
    NothingToProve(Status),
    /// A limit or a cancel ended the work.
    #[error("{}", match .0 {
        StopReason::TimeLimit => "the time limit passed",
        StopReason::MemoryLimit => "it would pass the memory limit",
        _ => "it was cancelled",
    })]
    Stopped(StopReason),
    /// The bound that rounded weights give is too far below the exact answer.
    #[error("the weights have more digits than the proof works with, and here those digits could matter")]
    TooManyDigits,
    /// The formula or the proof could not be written.
    #[error("{0}")]
    Write(#[from] io::Error),
    /// The outcome is wrong: a fault in treecut, unless it is that of another instance or other options.
    #[error("internal error: the answer is wrong, since the proof pass found a better cut")]
    BetterCut,
    /// The outcome's cut is invalid, or a solve within the pass failed.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

impl ProofError {
    /// Whether the answer itself must not be trusted.
    pub fn is_fault(&self) -> bool {
        matches!(self, Self::BetterCut | Self::Solve(_))
    }
}

/// How a step of the pass ends early.
#[derive(Debug)]
pub(super) enum Halt {
    /// The budget knows why.
    Stopped,
    Failed(ProofError),
}

impl Halt {
    pub const BETTER_CUT: Self = Self::Failed(ProofError::BetterCut);
}

impl From<Stopped> for Halt {
    fn from(Stopped: Stopped) -> Self {
        Self::Stopped
    }
}

impl<E: Into<ProofError>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}
