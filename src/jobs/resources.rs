//! Which tasks a worker can take on.

/// Only a task with at most this much input is taken ahead of a free thread.
const MAX_SPARE_BYTES: u64 = 64 << 10;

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

    pub fn plus(self, other: Self) -> Self {
        Self { threads: self.threads + other.threads, memory: self.memory.saturating_add(other.memory) }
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
    pub fn is_idle(&self) -> bool {
        self.free == self.capacity
    }

    pub fn most_tasks(&self) -> u64 {
        self.free.threads + self.spare
    }

    /// Sets aside what a task gets, if it fits. A suspect gets everything.
    pub fn take(&mut self, need: Resources, input_bytes: u64, is_suspect: bool) -> Option<Resources> {
        let grant = if is_suspect { self.capacity } else { self.capacity.grant(need) };
        if is_suspect {
            self.spare = 0;
        }
        if !grant.fits_in(self.free) {
            let is_small =
                input_bytes <= MAX_SPARE_BYTES && grant.threads == 1 && grant.memory <= self.capacity.share();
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
        assert_eq!(room.take(need(1, 250), 0, false), Some(need(1, 250)));
        assert_eq!(room.take(need(1, 10), 0, false), Some(need(1, 100)));
        assert_eq!(room.take(need(1, 10), 0, false), None);
        assert_eq!(idle(0).take(need(9, 900), 0, false), Some(need(4, 400)));
    }

    #[test]
    fn only_small_tasks_are_taken_ahead() {
        let mut room = FreeCapacity { free: need(0, 0), ..idle(1) };
        assert_eq!(room.take(need(1, 10), 1 << 20, false), None);
        assert_eq!(room.take(need(2, 10), 0, false), None);
        assert!(room.take(need(1, 10), 0, false).is_some() && room.take(need(1, 10), 0, false).is_none());
    }

    #[test]
    fn a_suspect_has_no_company() {
        let (mut first, mut second) = (idle(9), idle(9));
        assert!(first.take(need(1, 1), 0, true).is_some() && first.take(need(1, 1), 0, false).is_none());
        assert!(second.take(need(1, 1), 0, false).is_some() && second.take(need(1, 1), 0, true).is_none());
    }
}
