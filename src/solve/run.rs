//! What every algorithm works with: the bounds in force, the limits, and the way out for progress.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::{Control, Options, Progress, StopReason, Trials};
use crate::Instance;
use crate::instance::{INFINITE, WEIGHT_LIMIT};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);
const PACE: usize = 1 << 16;
/// More threads than this only cost memory.
const MAX_THREADS: usize = 1024;

/// The solve must end now. [`Run`] knows why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// What an algorithm found. Weights are scaled, and nothing has been verified yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    /// Elements in any order. A cut heavier than the weight bound is dropped later.
    pub cut: Option<Vec<u32>>,
    /// Proven for every cut within the size bound; `INFINITE` if there is none.
    pub lower_bound: u64,
    /// Proven lower bound on the size of any cut, and whether a cut of that size is known.
    pub smallest_size: Option<(u64, bool)>,
    pub trials: Option<Trials>,
    pub warnings: Vec<String>,
}

/// One solve, shared by its threads.
pub(crate) struct Run<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    /// The size bound in force, at most the number of elements.
    pub max_size: Option<usize>,
    /// The weight bound, scaled and below `WEIGHT_LIMIT`.
    pub max_weight: Option<u64>,
    control: &'a Control,
    start: Instant,
    deadline: Option<Instant>,
    stop: OnceLock<StopReason>,
    memory_used: AtomicU64,
    reported: Mutex<Reported>,
    /// Whether `reported` has changed since the observer last saw it.
    has_news: AtomicBool,
}

struct Reported {
    weight: u64,
    lower_bound: u64,
    trials: Option<Trials>,
    sent: Option<Instant>,
}

impl<'a> Run<'a> {
    pub fn new(instance: &'a Instance, options: &'a Options, control: &'a Control) -> Self {
        let start = Instant::now();
        Self {
            instance,
            options,
            max_size: options.max_size.resolve(instance).map(|k| k.min(instance.element_count() as u64) as usize),
            max_weight: options.max_weight.map(|w| w.scaled_down(instance.decimals()).min(WEIGHT_LIMIT - 1)),
            control,
            start,
            deadline: options.time_limit.and_then(|limit| start.checked_add(limit)),
            stop: OnceLock::new(),
            memory_used: AtomicU64::new(options.memory_limit.map_or(0, |_| instance.bytes())),
            reported: Mutex::new(Reported { weight: INFINITE, lower_bound: 0, trials: None, sent: None }),
            has_news: AtomicBool::new(false),
        }
    }

    /// How many threads may work, at least 1.
    pub fn threads(&self) -> usize {
        match self.options.threads {
            0 => std::thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads.min(MAX_THREADS),
        }
    }

    /// Fails once the solve must end. It reads the clock, so call it every few microseconds to few milliseconds.
    pub fn check(&self) -> Result<(), Stopped> {
        if self.stop.get().is_some() {
            return Err(Stopped);
        } else if self.control.is_cancelled() {
            return Err(self.stop(StopReason::Cancelled));
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(self.stop(StopReason::TimeLimit));
        }
        if self.has_news.load(Relaxed) {
            self.publish(self.reported());
        }
        Ok(())
    }

    /// [`check`](Self::check) for tight loops: only at every 16,384th `step`.
    #[inline]
    pub fn check_at(&self, step: usize) -> Result<(), Stopped> {
        if step % 16_384 == 16_383 { self.check() } else { Ok(()) }
    }

    /// [`check`](Self::check) for loops whose steps differ in cost.
    pub fn pacer(&self) -> Pacer<'_> {
        Pacer { run: self, credit: PACE }
    }

    /// Ends the solve on every thread. The first reason given stands.
    pub fn stop(&self, reason: StopReason) -> Stopped {
        self.stop.get_or_init(|| reason);
        Stopped
    }

    pub fn stop_reason(&self) -> Option<StopReason> {
        self.stop.get().copied()
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// The bytes that count against the memory limit now.
    pub fn memory_used(&self) -> u64 {
        self.memory_used.load(Relaxed)
    }

    /// Counts `bytes` against the memory limit until the reservation is dropped; `None` if they do not fit.
    pub fn try_reserve(&self, bytes: u64) -> Option<Reservation<'_>> {
        let limit = self.options.memory_limit.unwrap_or(u64::MAX).min(u64::MAX / 4);
        let grow = |used: u64| used.checked_add(bytes).filter(|&total| total <= limit);
        self.memory_used.fetch_update(Relaxed, Relaxed, grow).ok()?;
        Some(Reservation { used: &self.memory_used, bytes })
    }

    /// Like [`try_reserve`](Self::try_reserve), but ends the solve if the bytes do not fit.
    pub fn reserve(&self, bytes: u64) -> Result<Reservation<'_>, Stopped> {
        self.try_reserve(bytes).ok_or_else(|| self.stop(StopReason::MemoryLimit))
    }

    /// Tells the observer of a cut within the size bound. If it meets the weight bound too, the question is answered
    /// and the solve ends, so the caller must keep that cut for its [`Answer`].
    pub fn report_cut(&self, weight: u64) {
        match self.max_weight {
            Some(bound) if weight > bound => return,
            Some(_) => _ = self.stop(StopReason::Finished),
            None => {}
        }
        self.report(|reported| reported.weight = reported.weight.min(weight));
    }

    /// Tells the observer of a proven lower bound. One above the weight bound ends the solve, so the caller must keep
    /// it for its [`Answer`].
    pub fn report_bound(&self, lower_bound: u64) {
        if self.max_weight.is_some_and(|bound| lower_bound > bound) {
            self.stop(StopReason::Finished);
        } else if lower_bound != INFINITE {
            self.report(|reported| reported.lower_bound = reported.lower_bound.max(lower_bound));
        }
    }

    pub fn report_trials(&self, trials: Trials) {
        self.report(|reported| reported.trials = Some(trials));
    }

    fn report(&self, change: impl FnOnce(&mut Reported)) {
        if self.control.observer.is_some() {
            let mut reported = self.reported();
            change(&mut reported);
            self.has_news.store(true, Relaxed);
            self.publish(reported);
        }
    }

    fn reported(&self) -> MutexGuard<'_, Reported> {
        self.reported.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn publish(&self, mut reported: MutexGuard<'_, Reported>) {
        let Some(observer) = &self.control.observer else { return };
        if reported.sent.is_some_and(|sent| sent.elapsed() < PROGRESS_INTERVAL) {
            return;
        }
        reported.sent = Some(Instant::now());
        self.has_news.store(false, Relaxed);
        observer(&Progress {
            weight: (reported.weight != INFINITE).then(|| self.instance.decimal(reported.weight)),
            lower_bound: self.instance.decimal(reported.lower_bound),
            elapsed: self.elapsed(),
            trials: reported.trials,
        });
    }
}

/// Checks a run each time some hundred microseconds of work have been spent.
pub(crate) struct Pacer<'a> {
    run: &'a Run<'a>,
    credit: usize,
}

impl Pacer<'_> {
    /// A unit of `work` is about a nanosecond.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stopped> {
        if work < self.credit {
            self.credit -= work;
            return Ok(());
        }
        self.credit = PACE;
        self.run.check()
    }
}

/// Memory that counts against the limit until this is dropped.
#[must_use]
pub(crate) struct Reservation<'a> {
    used: &'a AtomicU64,
    bytes: u64,
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Relaxed);
    }
}
