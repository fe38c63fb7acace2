//! Threads and memory: what a task needs, what it is granted, and what a worker has left.

/// Threads, and bytes of memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Resources {
    pub threads: u64,
    pub memory: u64,
}

impl Resources {
    pub fn fits_in(self, other: Self) -> bool {
        self.threads <= other.threads && self.memory <= other.memory
    }

    pub fn less(self, other: Self) -> Self {
        Self { threads: self.threads.saturating_sub(other.threads), memory: self.memory.saturating_sub(other.memory) }
    }

    /// What a job gets of a worker with this capacity: its need, at least its threads' share of the memory, and at
    /// most all there is.
    pub fn grant(self, need: Self) -> Self {
        let threads = need.threads.min(self.threads);
        Self { threads, memory: need.memory.clamp(self.share() * threads, self.memory) }
    }

    fn share(self) -> u64 {
        self.memory / self.threads.max(1)
    }
}

/// What a worker has to offer at one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeCapacity {
    pub capacity: Resources,
    pub free: Resources,
    /// How many small tasks it will take beyond what it can start now.
    pub spare: u64,
}

impl FreeCapacity {
    /// The free threads that have their share of the memory.
    pub fn usable_threads(&self) -> u64 {
        self.free.threads.min(self.free.memory.checked_div(self.capacity.share()).unwrap_or(u64::MAX))
    }

    pub fn most_tasks(&self) -> u64 {
        self.usable_threads() + self.spare
    }

    /// Sets aside what a task gets, if it fits. One that `may_wait` and needs no more than a thread's share can take a
    /// spare place instead.
    pub fn take(&mut self, need: Resources, may_wait: bool) -> Option<Resources> {
        let grant = self.capacity.grant(need);
        if !grant.fits_in(self.free) {
            let is_small = may_wait && grant.threads == 1 && grant.memory <= self.capacity.share();
            self.spare = self.spare.checked_sub(1).filter(|_| is_small)?;
        }
        self.free = self.free.less(grant);
        Some(grant)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn need(threads: u64, memory: u64) -> Resources {
        Resources { threads, memory }
    }

    fn idle(spare: u64) -> FreeCapacity {
        FreeCapacity { capacity: need(4, 400), free: need(4, 400), spare }
    }

    #[test]
    fn grants_stay_within_the_budget() {
        let mut room = idle(0);
        assert_eq!(room.take(need(1, 250), true), Some(need(1, 250)));
        assert_eq!(room.take(need(1, 10), true), Some(need(1, 100)));
        assert_eq!(room.take(need(1, 10), true), None);
        assert_eq!(idle(0).take(need(9, 900), true), Some(need(4, 400)));
    }

    #[test]
    fn only_small_tasks_are_taken_ahead() {
        let mut room = FreeCapacity { free: need(0, 0), ..idle(1) };
        assert_eq!(room.take(need(1, 10), false), None);
        assert_eq!(room.take(need(2, 10), true), None);
        assert!(room.take(need(1, 10), true).is_some() && room.take(need(1, 10), true).is_none());
    }
}
