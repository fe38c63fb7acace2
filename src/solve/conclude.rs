//! The one way out of every algorithm: no cut leaves without passing the verifier.

use super::error::SolveError;
use super::outcome::{Cut, Infeasibility, Outcome, Status, StopReason};
use super::run::{Answer, Run};
use crate::instance::{INFINITE, Instance, pieces, verify};

/// Verifies an answer and says what it proves.
pub(super) fn conclude(run: &Run<'_>, max_size: Option<usize>, answer: Answer) -> Result<Outcome, SolveError> {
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
    let stop_reason = match run.budget.stop_reason() {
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
        elapsed: run.budget.elapsed(),
        trials: answer.trials,
        warnings: instance.warnings().iter().cloned().chain(answer.warnings).collect(),
        stats: run.budget.stats.snapshot(),
    })
}

/// The first pair that stays connected when everything that can be cut is cut.
fn uncuttable_pair(instance: &Instance) -> Option<[u32; 2]> {
    let weights = (0u32..).zip(instance.scaled_weights());
    let cuttable: Vec<u32> = weights.filter(|&(_, &weight)| weight != INFINITE).map(|(element, _)| element).collect();
    let piece = pieces(instance, &cuttable);
    instance
        .pairs()
        .iter()
        .copied()
        .find(|&[s, t]| piece[s as usize].is_some() && piece[s as usize] == piece[t as usize])
}
