//! The one ledger of a process's memory, from which running jobs and calls both reserve.
//!
//! Jobs never get the [`call_share`](MemoryBudget::call_share), so a server answers however busy it is. Calls may also
//! borrow what no job has, and jobs then wait for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tokio::sync::Notify;

/// Only a reservation up to this size may take the last of the memory.
const SMALL_BYTES: u64 = 1 << 20;

pub(crate) struct MemoryBudget {
    total: u64,
    call_share: u64,
    used: AtomicU64,
    was_freed: Notify,
}

impl MemoryBudget {
    pub fn new(total: u64, serves_calls: bool, runs_jobs: bool) -> Arc<Self> {
        let call_share = match (serves_calls, runs_jobs) {
            (false, _) => 0,
            (true, false) => total,
            (true, true) => (total / 4).min(256 << 20).max(total / 8),
        };
        Arc::new(Self { total, call_share, used: AtomicU64::new(0), was_freed: Notify::new() })
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn used(&self) -> u64 {
        self.used.load(Ordering::SeqCst)
    }

    /// What is left to calls while jobs have all that they can get.
    pub fn call_share(&self) -> u64 {
        self.call_share
    }

    /// The most that one reservation can be.
    pub fn largest(&self) -> u64 {
        self.total - (self.total / 16).min(self.call_share / 4)
    }

    /// The most that one reservation could be now.
    pub fn available(&self) -> u64 {
        let used = self.used();
        let small = self.total.saturating_sub(used).min(SMALL_BYTES);
        self.largest().saturating_sub(used).max(small)
    }

    pub fn try_reserve(self: &Arc<Self>, bytes: u64) -> Option<Reservation> {
        let ceiling = if bytes <= SMALL_BYTES { self.total } else { self.largest() };
        self.take(bytes, ceiling).then(|| Reservation { budget: Arc::clone(self), bytes })
    }

    /// Waits for the bytes, or for [`largest`](Self::largest) if that is less. Waiters form no line, so a large one
    /// holds up no small one.
    pub async fn reserve(self: &Arc<Self>, bytes: u64) -> Reservation {
        loop {
            // Made before the attempt, so that no release in between is missed.
            let was_freed = self.was_freed.notified();
            match self.try_reserve(bytes.min(self.largest())) {
                Some(reservation) => return reservation,
                None => was_freed.await,
            }
        }
    }

    /// For the solver threads, which keep clear of the calls' share themselves.
    pub(super) fn try_grant(self: &Arc<Self>, bytes: u64) -> Option<Reservation> {
        self.take(bytes, self.total).then(|| Reservation { budget: Arc::clone(self), bytes })
    }

    fn take(&self, bytes: u64, ceiling: u64) -> bool {
        let grow = |used: u64| used.checked_add(bytes).filter(|&sum| sum <= ceiling);
        self.used.fetch_update(Ordering::SeqCst, Ordering::SeqCst, grow).is_ok()
    }
}

/// Memory that counts against the budget until this is dropped.
#[must_use]
pub(crate) struct Reservation {
    budget: Arc<MemoryBudget>,
    bytes: u64,
}

impl Reservation {
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Gives back whatever it has above `bytes`.
    pub fn shrink_to(&mut self, bytes: u64) {
        if bytes < self.bytes {
            self.budget.used.fetch_sub(self.bytes - bytes, Ordering::SeqCst);
            self.bytes = bytes;
            self.budget.was_freed.notify_waiters();
        }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shrink_to(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: u64 = 1 << 20;

    #[tokio::test]
    async fn a_large_reservation_waits_for_jobs_and_holds_up_no_small_one() {
        let budget = MemoryBudget::new(256 * MIB, true, true);
        let jobs = budget.try_grant(budget.total() - budget.call_share()).unwrap();
        let waiting = tokio::spawn({
            let budget = Arc::clone(&budget);
            async move { budget.reserve(u64::MAX).await }
        });
        tokio::task::yield_now().await;
        drop(budget.reserve(48 * MIB).await);
        assert!(!waiting.is_finished());
        drop(jobs);

        let mut large = waiting.await.unwrap();
        assert_eq!((large.bytes(), budget.available()), (240 * MIB, MIB));
        assert!(budget.try_reserve(2 * MIB).is_none() && budget.try_reserve(MIB).is_some());
        large.shrink_to(MIB);
        assert_eq!(budget.used(), MIB);
    }
}
