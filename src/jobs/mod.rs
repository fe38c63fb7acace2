//! The life of a job: the store that keeps it, and the workers that solve it.

mod execute;
mod heartbeat;
mod janitor;
mod metrics;
mod node;
mod pool;
mod room;
pub(crate) mod store;
#[cfg(test)]
mod tests;
mod upload;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use execute::{catch_panic, within};
pub(crate) use node::{Node, Settings};
pub(crate) use room::{Need, Room};
pub(crate) use upload::assemble;

/// A solver's panic fails its job alone, so a lock that it held stays in use.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From the operating system, for names that must not repeat and must not be guessed.
pub(crate) fn random() -> u64 {
    getrandom::u64().expect("the operating system provides random numbers")
}
