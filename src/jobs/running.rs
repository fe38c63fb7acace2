//! The tasks that a worker has claimed, as its dispatcher, its heartbeat and its solver threads share them.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::store::LeaseKey;
use crate::{Control, Progress};

/// How long to wait before trying a store that has failed.
pub(super) const RETRY_PAUSE: Duration = Duration::from_millis(250);

pub(super) type RunningTasks = Mutex<HashMap<LeaseKey, Arc<RunningTask>>>;

/// A claimed task, until its report is stored.
#[derive(Default)]
pub(super) struct RunningTask {
    pub control: Control,
    pub is_suspect: bool,
    /// What has not been stored yet.
    pub progress: Mutex<Option<Progress>>,
    is_abandoned: AtomicBool,
}

impl RunningTask {
    pub fn new(is_suspect: bool) -> Self {
        Self { is_suspect, ..Self::default() }
    }

    /// Stops the solve though nobody cancelled the job, so that what it returns is no result.
    pub fn abandon(&self) {
        self.is_abandoned.store(true, Ordering::SeqCst);
        self.control.cancel();
    }

    pub fn is_abandoned(&self) -> bool {
        // The solver reads its flag relaxed.
        std::sync::atomic::fence(Ordering::SeqCst);
        self.is_abandoned.load(Ordering::SeqCst)
    }
}
