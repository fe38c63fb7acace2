//! The threads of one solve. Whoever has work to share hires a thread if one is free, at any depth of nesting.

use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::thread::{Builder, Scope};

pub(super) struct Crew {
    /// Below zero for a moment when a thread wakes while its place is lent out.
    free: AtomicIsize,
    threads: usize,
}

impl Crew {
    /// The calling thread is one of the `threads`.
    pub fn new(threads: usize) -> Self {
        Self { free: AtomicIsize::new(threads as isize - 1), threads }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    pub fn has_free_thread(&self) -> bool {
        self.free.load(Relaxed) > 0
    }

    /// Runs `work` on another thread if one is free, and says whether it does.
    pub fn hire<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, work: impl FnOnce() + Send + 'scope) -> bool {
        if self.free.fetch_update(Relaxed, Relaxed, |free| (free > 0).then_some(free - 1)).is_err() {
            return false;
        }
        let spawned = Builder::new().spawn_scoped(scope, || {
            work();
            self.free.fetch_add(1, Relaxed);
        });
        spawned.inspect_err(|_| _ = self.free.fetch_add(1, Relaxed)).is_ok()
    }

    /// Like [`std::thread::scope`], but the caller's place is free while it waits for those it hired.
    pub fn scope<'env>(&self, work: impl for<'scope> FnOnce(&'scope Scope<'scope, 'env>)) {
        std::thread::scope(|scope| {
            work(scope);
            self.free.fetch_add(1, Relaxed);
        });
        self.free.fetch_sub(1, Relaxed);
    }

    /// Calls `work` on `0..count`, in order of starting.
    pub fn for_each(&self, count: usize, work: impl Fn(usize) + Sync) {
        let next = AtomicUsize::new(0);
        let take = || Some(next.fetch_add(1, Relaxed)).filter(|&index| index < count);
        self.scope(|scope| {
            while let Some(index) = take() {
                while next.load(Relaxed) < count && self.hire(scope, || std::iter::from_fn(take).for_each(&work)) {}
                work(index);
            }
        });
    }
}
