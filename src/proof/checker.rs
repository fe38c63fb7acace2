//! Runs VeriPB as a program. It is never linked: its big integers are under the LGPL.
//!
//! Its exit status is not enough. It also succeeds on a proof that assumes a step, with a warning, and on one that
//! concludes nothing. So all that it prints must be what a sound proof of the claim makes it print.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use super::files::paths;
use crate::solve::proof::{Claim, Verdict, judge, write_formula};
use crate::{Instance, VerifyError};

const BANNER: &str = "Running VeriPB version ";
/// A message may quote a constraint of any length.
const MAX_QUOTED_BYTES: usize = 300;

/// Why a proof was not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// There is no such program.
    #[error("there is no checker `{}`; install it with `cargo install --locked veripb@3.0.2`", .0.display())]
    NoChecker(PathBuf),
    /// The claim's cut is invalid.
    #[error(transparent)]
    InvalidCut(#[from] VerifyError),
    /// This file is not the formula of the instance.
    #[error("{} is not the formula of this instance and size bound", .0.display())]
    OtherFormula(PathBuf),
    /// The checker failed or warned, in these words.
    #[error("the checker refuses the proof: {0}")]
    Refused(String),
    /// The proof is sound, but this verdict is not the claim.
    #[error("the proof does not show this answer: the checker says `{0}`")]
    OtherVerdict(String),
    /// A file could not be read or written, or the checker could not be run.
    #[error("{0}")]
    Io(#[from] io::Error),
}

/// The program VeriPB, version 3. By default it is `veripb`, on the `PATH`.
#[derive(Clone, Debug)]
pub struct Checker {
    program: PathBuf,
}

impl Default for Checker {
    fn default() -> Self {
        Self::new("veripb")
    }
}

impl Checker {
    /// The checker at this path, or of this name on the `PATH`.
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self { program: program.into() }
    }

    /// Checks that `STEM.pbp` proves a claim about the cuts of at most `max_size` elements.
    ///
    /// The checker gets a formula that is built afresh, in a temporary file. If there is a `STEM.opb`, it must be the
    /// same.
    pub fn check(
        &self,
        instance: &Instance,
        max_size: Option<u64>,
        claim: Claim<'_>,
        stem: &Path,
    ) -> Result<Verdict, CheckError> {
        if let Claim::Optimal(cut) = claim {
            crate::verify(instance, cut, max_size)?;
        }
        let [given_formula, proof] = paths(stem);
        open(&proof)?;
        let mut formula = tempfile::Builder::new().prefix("treecut").suffix(".opb").tempfile()?;
        write_formula(instance, max_size, &mut formula).map_err(io::Error::other)?;
        if given_formula.exists() && !have_same_bytes(open(&given_formula)?, open(formula.path())?)? {
            return Err(CheckError::OtherFormula(given_formula));
        }
        // An absolute path cannot be taken for a flag.
        let mut command = Command::new(&self.program);
        command.arg(formula.path()).arg(std::path::absolute(proof)?).stdin(Stdio::null()).env("NO_COLOR", "1");
        let output = command.env("RUST_BACKTRACE", "0").output().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => CheckError::NoChecker(self.program.clone()),
            kind => io::Error::new(kind, format!("cannot run {}: {error}", self.program.display())).into(),
        })?;
        let line = only_verdict(&output)?;
        judge(instance, claim, &line).ok_or_else(|| CheckError::OtherVerdict(shortened(&line)))
    }
}

fn open(path: &Path) -> io::Result<BufReader<File>> {
    let about = |error: io::Error| io::Error::new(error.kind(), format!("cannot read {}: {error}", path.display()));
    File::open(path).map(BufReader::new).map_err(about)
}

fn have_same_bytes(mut a: impl BufRead, mut b: impl BufRead) -> io::Result<bool> {
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let length = left.len().min(right.len());
        if length == 0 || left[..length] != right[..length] {
            return Ok(left.is_empty() && right.is_empty());
        }
        a.consume(length);
        b.consume(length);
    }
}

/// The one line that follows the checker's banner, if it succeeded and printed nothing else.
fn only_verdict(output: &Output) -> Result<String, CheckError> {
    let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let lines: Vec<&str> = out.lines().chain(errors.lines()).map(str::trim).filter(|line| !line.is_empty()).collect();
    match lines[..] {
        [banner, verdict] if output.status.success() && banner.starts_with(BANNER) => Ok(verdict.into()),
        _ => {
            let is_news = |line: &&str| !line.starts_with(BANNER) && !line.starts_with("s VERIFIED");
            let words = lines.into_iter().filter(is_news).collect::<Vec<_>>().join(" ");
            let silence = || format!("it gave no verdict of VeriPB's ({})", output.status);
            Err(CheckError::Refused(if words.is_empty() { silence() } else { shortened(&words) }))
        }
    }
}

fn shortened(text: &str) -> String {
    match text.len() <= MAX_QUOTED_BYTES {
        true => text.into(),
        false => format!("{}...", &text[..text.floor_char_boundary(MAX_QUOTED_BYTES)]),
    }
}
