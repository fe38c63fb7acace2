//! Proofs of an answer that a program outside treecut can check.
//!
//! [`write()`] follows a solve. It writes the instance as a pseudo-Boolean formula, `STEM.opb`, and a proof about that
//! formula, `STEM.pbp`. The checker [VeriPB](https://crates.io/crates/veripb) reads both. A [`Checker`] runs it on a
//! formula that is built afresh, and compares its verdict with the answer.
//!
//! ```
//! use treecut::formats::{self, ReadOptions, Source};
//! use treecut::{Control, Options, proof};
//!
//! let file = Source::new("path.tmc", b"p multicut edge 3 1\ne 1 2 5\ne 2 3 2\nd 1 3\n");
//! let instance = formats::read(file, &ReadOptions::default())?;
//! let (options, control) = (Options::default(), Control::new());
//! let outcome = treecut::solve(&instance, &options, &control)?;
//!
//! let folder = tempfile::tempdir()?;
//! let verdict = proof::write(&instance, &outcome, &options, &control, &folder.path().join("path"))?;
//! assert_eq!(verdict.line, "s VERIFIED BOUNDS 2 <= obj <= 2");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checker;
mod files;

use std::path::Path;

pub use checker::{CheckError, Checker};
pub(crate) use files::Draft;
pub use files::paths;

pub use crate::solve::proof::{Claim, ProofError, Verdict, write_formula, write_streams};
use crate::{Control, Instance, Options, Outcome};

/// How the warning starts that a result gets in place of its proof.
#[cfg(feature = "cli")]
pub(crate) const NO_PROOF: &str = "there is no proof: ";

/// Proves what [`solve`](crate::solve()) returned for this instance and these options, in `STEM.opb` and `STEM.pbp`.
///
/// It has what the solve left of the time limit. After an error it has neither made nor changed a file.
pub fn write(
    instance: &Instance,
    outcome: &Outcome,
    options: &Options,
    control: &Control,
    stem: &Path,
) -> Result<Verdict, ProofError> {
    let claim = Claim::of(outcome, options)?;
    let time_limit = options.time_limit.map(|limit| limit.saturating_sub(outcome.elapsed));
    let mut draft = Draft::new(stem)?;
    let verdict = write_streams(instance, claim, &Options { time_limit, ..options.clone() }, control, draft.streams())?;
    draft.keep()?;
    Ok(verdict)
}
