//! The caller's hold on a running solve.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::outcome::{Outcome, Trials};
use crate::Decimal;

/// The state of a running solve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The weight of the best cut so far.
    pub weight: Option<Decimal>,
    /// The best proven lower bound so far.
    pub lower_bound: Decimal,
    /// The time since the solve began.
    pub elapsed: Duration,
    /// Set by a randomized algorithm.
    pub trials: Option<Trials>,
    /// Set by a frontier once it has its lightest cut: how many of its points are done.
    pub points: Option<u64>,
}

type Observer = dyn Fn(&Progress) + Send + Sync;

/// Cancels a solve and receives its progress. Clones share one cancellation flag.
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    pub(super) observer: Option<Arc<Observer>>,
    pub(super) checkpoints: Option<Checkpoints>,
}

#[derive(Clone)]
pub(super) struct Checkpoints {
    pub every: Duration,
    pub observer: Arc<dyn Fn(&Outcome) + Send + Sync>,
}

impl Control {
    /// Not cancelled, and with no observer.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `observer` with the latest progress, at most 20 times a second. It runs on a solver thread and must not
    /// block.
    #[must_use]
    pub fn on_progress(mut self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Calls `observer` with the outcome that a cancel would give: the best cut so far, verified, and the best bound.
    /// It is called only when there is news, and no sooner than `every` after the start or the last call; but an
    /// optimum is given at once if alternatives or essential elements are to follow. It runs on a solver thread, which
    /// waits for it.
    #[must_use]
    pub fn on_checkpoint(mut self, every: Duration, observer: impl Fn(&Outcome) + Send + Sync + 'static) -> Self {
        self.checkpoints = Some(Checkpoints { every, observer: Arc::new(observer) });
        self
    }

    /// Makes the solve return its best cut so far. Call it from any thread.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// The flag that [`cancel`](Self::cancel) sets, for a signal handler.
    #[cfg(feature = "cli")]
    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.cancelled)
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
