//! The one way in to every algorithm, and the one way out: no cut leaves without passing the verifier.

mod auto;
mod control;
mod flow;
mod fpt;
mod frontier;
mod options;
mod outcome;
mod run;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod trials;

pub use control::{Control, Progress};
#[cfg_attr(not(feature = "cli"), allow(unused_imports))]
pub(crate) use fpt::inspect;
pub use frontier::{Frontier, FrontierPoint, frontier};
pub use options::{Algorithm, Options, SizeBound, UnknownAlgorithm};
pub use outcome::{Cut, Infeasibility, Outcome, SolveError, Status, StopReason, Trials};
use run::{Answer, Run};

use crate::instance::{INFINITE, NONE};
use crate::{Instance, Mode, verify};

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

/// Verifies an answer and says what it proves.
fn conclude(run: &Run<'_>, max_size: Option<usize>, answer: Answer) -> Result<Outcome, SolveError> {
    let instance = run.instance;
    let lower_bound = instance.decimal(answer.lower_bound);
    let mut cut = None;
    if let Some(mut elements) = answer.cut {
        elements.sort_unstable();
        let weight = verify(instance, &elements, max_size.map(|bound| bound as u64))?;
        if weight < lower_bound {
            return Err(SolveError::InvalidBound);
        }
        cut = run.options.max_weight.is_none_or(|bound| weight <= bound).then_some(Cut { elements, weight });
    }
    let status = match &cut {
        Some(cut) if cut.weight == lower_bound => Status::Optimal,
        Some(_) => Status::Feasible,
        None if answer.lower_bound > run.max_weight.unwrap_or(INFINITE - 1) => Status::Infeasible,
        None => Status::Unknown,
    };
    let is_answered =
        matches!(status, Status::Optimal | Status::Infeasible) || cut.is_some() && run.max_weight.is_some();
    let stop_reason = match run.stop_reason() {
        _ if is_answered => StopReason::Finished,
        Some(reason) => reason,
        None if answer.trials.is_some() => StopReason::TrialLimit,
        None => StopReason::Finished,
    };
    let infeasibility = (status == Status::Infeasible).then(|| match (uncuttable_pair(instance), max_size) {
        (Some(pair), _) => Infeasibility::UncuttablePair(pair),
        (None, Some(bound)) if answer.lower_bound == INFINITE => {
            let known = answer.smallest_size.filter(|&(size, _)| size > bound as u64);
            let (smallest, attained) = known.unwrap_or((bound as u64 + 1, false));
            Infeasibility::SizeBound { smallest, attained }
        }
        _ => Infeasibility::WeightBound,
    });
    Ok(Outcome {
        status,
        stop_reason,
        cut,
        lower_bound: (status != Status::Infeasible).then_some(lower_bound),
        infeasibility,
        algorithm: run.options.algorithm,
        elapsed: run.elapsed(),
        trials: answer.trials,
        warnings: instance.warnings().iter().cloned().chain(answer.warnings).collect(),
    })
}

/// The first pair that stays connected when everything that can be cut is cut.
fn uncuttable_pair(instance: &Instance) -> Option<[u32; 2]> {
    let forest = instance.forest();
    let mut piece = vec![NONE; forest.len()];
    for (node, &parent) in (0u32..).zip(&forest.parent) {
        let above = piece.get(parent as usize).copied().filter(|&above| above != NONE);
        piece[node as usize] = match (instance.weight_at(node), instance.mode()) {
            (INFINITE, _) => above.unwrap_or(node),
            (_, Mode::Edge) => node,
            (_, Mode::Vertex) => NONE,
        };
    }
    instance.pairs().iter().copied().find(|pair| {
        let [s, t] = pair.map(|vertex| piece[forest.node[vertex as usize] as usize]);
        s == t && s != NONE
    })
}
