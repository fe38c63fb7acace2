//! Runs one task on a solver thread.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::{Duration, Instant};

use prost::Message;

use super::running::{RETRY_PAUSE, RunningTask};
use super::store::{
    BatchId, BlobKey, Ending, LeaseKey, Part, Report, Solved, Store, StoreError, StoredCut, Task, TrialsDone,
};
use super::{Node, Resources, assemble, lock};
use crate::solve::trials;
use crate::wire::{self, ErrorReason, Problem, job_spec};
use crate::{Control, Options, Outcome, StopReason};

/// How long trials run where they began, before the rest may go to other workers.
const PROBE_TIME: Duration = Duration::from_millis(50);
/// A range of trials should be worth its transactions, and the warm-up that it may repeat.
const RANGE_TIME: Duration = Duration::from_millis(250);
const MIN_RANGE_TRIALS: u64 = 8;
const MAX_RANGES: u64 = 256;

/// Why a task gives no report of its own.
enum Halt {
    Failed(wire::Error),
    /// It was stopped while it waited for the store.
    Stopped,
}

impl<E: Into<wire::Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

pub(super) fn run(node: &Node, task: Task, held: &Arc<RunningTask>) -> Report {
    let job = task.key.job;
    let report = catch_panic(|| Execution::load(node, task, held)?.run()).unwrap_or_else(|error| Err(error.into()));
    *lock(&held.progress) = None;
    match report {
        _ if held.is_abandoned() => Report::Released,
        Ok(report) => report,
        Err(Halt::Stopped) => Report::Released,
        Err(Halt::Failed(error)) => {
            tracing::warn!(job, reason = error.reason().as_str_name(), "a job failed");
            Report::Ended(Ending::Failed(error))
        }
    }
}

pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, wire::Error> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        ErrorReason::Internal.because(format!("internal error: {}", cause.unwrap_or("a panic")))
    })
}

/// The options, cut down to what the worker grants.
pub(crate) fn within(options: Options, grant: Resources) -> Options {
    let memory_limit = Some(options.memory_limit.unwrap_or(u64::MAX).min(grant.memory));
    Options { threads: options.threads.min(grant.threads as usize), memory_limit, ..options }
}

struct Execution<'a> {
    node: &'a Node,
    held: &'a Arc<RunningTask>,
    key: LeaseKey,
    part: Part,
    problem: Problem,
    options: Options,
    start: Instant,
}

impl<'a> Execution<'a> {
    fn load(node: &'a Node, task: Task, held: &'a Arc<RunningTask>) -> Result<Self, Halt> {
        let (Task { key, part, grant, spec, .. }, start) = (task, Instant::now());
        let spec = wire::JobSpec::decode(prost::bytes::Bytes::from(spec)).map_err(StoreError::from)?;
        let options = within(Options::try_from(&spec.options.unwrap_or_default())?, grant);
        let problem = match spec.input {
            Some(job_spec::Input::Upload(upload)) => {
                Problem::decode(retry_store(node, held, |store| assemble(store, BatchId::of(key.job), &upload))??, None)
            }
            inline => Problem::new(inline.and_then(job_spec::Input::inline), None),
        };
        Ok(Self { node, held, key, part, problem: problem?, options, start })
    }

    fn run(&self) -> Result<Report, Halt> {
        let instance = &self.problem.instance;
        match (&self.part, trials::planned(instance, &self.options)) {
            (Part::Whole, Some(planned)) => self.begin_trials(planned),
            (Part::Whole, None) => {
                self.end(&(self.node.settings.solver)(instance, &self.remaining(), &self.control())?)
            }
            (Part::Trials(range), planned) => {
                // The shares add up to the job's limit.
                let share = (range.end - range.start) as f64 / planned.unwrap_or(0).max(range.end) as f64;
                let time_limit = self.options.time_limit.map(|limit| limit.mul_f64(share));
                let options = Options { time_limit, ..self.options.clone() };
                self.end_range(&trials::solve_range(instance, &options, range.clone(), &self.control())?, Vec::new())
            }
        }
    }

    /// Runs the first trials, which settle most jobs and tell what the others will cost.
    fn begin_trials(&self, planned: u64) -> Result<Report, Halt> {
        let (mut parts, mut range) = (Vec::new(), 0..1);
        loop {
            let part = trials::solve_range(&self.problem.instance, &self.remaining(), range.clone(), &self.control())?;
            let has_ended = part.stop_reason != StopReason::TrialLimit || range.end == planned;
            let each = part.elapsed.as_secs_f64() / (range.end - range.start) as f64;
            parts.push((range.start, part));
            let so_far = trials::merge(parts.clone()).expect("there is a part");
            if has_ended {
                return self.end(&so_far);
            } else if self.start.elapsed() < PROBE_TIME {
                range = range.end..planned.min(4 * range.end);
                continue;
            }
            range = range.end..planned;
            let offers = ranges(range.clone(), each, self.options.time_limit);
            if offers.len() > 1 {
                return self.end_range(&Outcome { stop_reason: StopReason::TrialLimit, ..so_far }, offers);
            }
        }
    }

    /// The options with what is left of the time limit.
    fn remaining(&self) -> Options {
        let time_limit = self.options.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()));
        Options { time_limit, ..self.options.clone() }
    }

    fn control(&self) -> Control {
        let held = Arc::clone(self.held);
        self.held.control.clone().on_progress(move |progress| *lock(&held.progress) = Some(*progress))
    }

    fn end(&self, outcome: &Outcome) -> Result<Report, Halt> {
        Ok(Report::Ended(Ending::Solved(Box::new(self.solved(outcome)?))))
    }

    fn end_range(&self, outcome: &Outcome, offers: Vec<Range<u64>>) -> Result<Report, Halt> {
        let is_conclusive = trials::is_conclusive(outcome);
        Ok(Report::Trials(Box::new(TrialsDone { solved: self.solved(outcome)?, is_conclusive, offers })))
    }

    /// Stores a large cut piece by piece. A small one goes with the result.
    fn solved(&self, outcome: &Outcome) -> Result<Solved, Halt> {
        let elements = outcome.cut.as_ref().map_or(&[][..], |cut| &cut.elements);
        let mut pieces = self.problem.cut_pieces(elements).map(|piece| piece.encode_to_vec()).peekable();
        let (result, first) = (self.problem.result(&self.options, outcome), pieces.next().unwrap_or_default());
        if pieces.peek().is_none() {
            return Ok(Solved { result, cut: StoredCut::Inline(first) });
        }
        let (blob, mut count) = (BlobKey::cut(self.key), 0);
        for piece in std::iter::once(first).chain(pieces) {
            retry_store(self.node, self.held, |store| store.put_cut_piece(&blob, count, &piece))?;
            count += 1;
        }
        Ok(Solved { result, cut: StoredCut::Pieces(blob, count) })
    }
}

/// Tries until the store answers: its outage must not fail a job, as a permanent error does.
fn retry_store<T>(node: &Node, held: &RunningTask, work: impl Fn(&Store) -> Result<T, StoreError>) -> Result<T, Halt> {
    while !held.is_abandoned() {
        match work(&node.store) {
            Ok(value) => return Ok(value),
            Err(StoreError::BatchDeleted) => break,
            Err(error @ StoreError::Other(_)) => {
                node.note(&error);
                return Err(error.into());
            }
            Err(error) => node.note(&error),
        }
        std::thread::sleep(RETRY_PAUSE);
    }
    Err(Halt::Stopped)
}

/// Splits trials that each take about `each` seconds into even ranges, or not at all.
///
/// Only an unbroken run of trials from the first lowers the failure probability. So trials that a time limit may cut
/// short stay together.
fn ranges(trials: Range<u64>, each: f64, time_limit: Option<Duration>) -> Vec<Range<u64>> {
    let length = trials.end - trials.start;
    let seconds = each * length as f64;
    let worthwhile = ((seconds / RANGE_TIME.as_secs_f64()) as u64).min(length / MIN_RANGE_TRIALS).clamp(1, MAX_RANGES);
    let count = if time_limit.is_some_and(|limit| 4.0 * seconds > limit.as_secs_f64()) { 1 } else { worthwhile };
    let border = |index: u64| trials.start + (u128::from(length) * u128::from(index) / u128::from(count)) as u64;
    (0..count).map(|index| border(index)..border(index + 1)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_cover_the_trials_once_and_are_worth_a_task() {
        let millisecond = 0.001;
        assert_eq!(ranges(1..1001, millisecond, None), [1..251, 251..501, 501..751, 751..1001]);
        assert_eq!(ranges(1..100, millisecond, None).len(), 1);
        assert_eq!(ranges(1..1001, millisecond, Some(Duration::from_secs(2))).len(), 1);
        let many = ranges(1..1 << 53, millisecond, None);
        assert_eq!((many.len(), many[0].start, many[255].end), (256, 1, 1 << 53));
        assert!(many.windows(2).all(|pair| pair[0].end == pair[1].start));
    }
}
