//! The life of a job: the store that keeps it, and the workers that solve it.

mod checkpoint;
mod execute;
mod heartbeat;
mod identity;
mod janitor;
mod memory;
mod metrics;
mod monitoring;
mod node;
mod pool;
mod resources;
mod running;
mod scheduler;
pub(crate) mod store;
pub(crate) mod system_memory;
#[cfg(test)]
mod tests;
mod upload;
mod worker;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use execute::{catch_panic, within};
pub(crate) use identity::digest;
pub(crate) use memory::{MemoryBudget, Reservation};
pub(crate) use node::{Crash, Node, Settings};
pub(crate) use resources::Resources;
pub(crate) use upload::assemble;

impl Node {
    /// Solves jobs until [`draining`](Self::draining) is cancelled and all that it holds are ended or handed back.
    pub async fn run(self: Arc<Self>) -> Result<(), Crash> {
        janitor::start(&self);
        if self.settings.capacity.threads == 0 {
            self.draining.cancelled().await;
        } else if let Err(error) = tokio::spawn(worker::Worker::run(Arc::clone(&self))).await {
            self.give_up("worker", format!("died: {error}"));
        }
        self.check_vital_tasks()
    }
}

/// A solver's panic fails its job alone, so a lock that it held stays in use.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From the operating system, for names that must not repeat and must not be guessed.
pub(crate) fn random() -> u64 {
    getrandom::u64().expect("the operating system provides random numbers")
}
