//! The solver threads: a fixed number, apart from the async runtime, that share a budget of threads and memory.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::Notify;

use super::store::LeaseKey;
use super::{FreeCapacity, Resources, lock};

/// As much as the main thread has, so that what `treecut solve` can solve a worker can too.
const STACK_BYTES: usize = 8 << 20;

/// Whose work an entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ticket {
    Task(LeaseKey),
    /// A caller is waiting for it, so it goes ahead of all tasks.
    Call(u64),
}

struct Entry {
    ticket: Ticket,
    grant: Resources,
    since: Instant,
    work: Box<dyn FnOnce() + Send>,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<Entry>,
    running: Resources,
}

pub(crate) struct Pool {
    pub capacity: Resources,
    state: Mutex<State>,
    may_start: Condvar,
    /// Notified when work has ended or was withdrawn, after its room is free again.
    pub(super) has_room: Notify,
}

impl Pool {
    /// The threads last as long as the process.
    pub fn start(threads: u64, memory: Arc<super::MemoryBudget>) -> std::io::Result<Arc<Self>> {
        let capacity = Resources { threads, memory: memory.total() - memory.call_share() };
        let pool =
            Arc::new(Self { capacity, state: Mutex::default(), may_start: Condvar::new(), has_room: Notify::new() });
        for number in 0..capacity.threads {
            let pool = Arc::clone(&pool);
            std::thread::Builder::new()
                .name(format!("solver-{number}"))
                .stack_size(STACK_BYTES)
                .spawn(move || pool.serve())?;
        }
        Ok(pool)
    }

    /// Runs `work` in its turn, once its grant is free. The work must not panic.
    pub fn push(&self, ticket: Ticket, _owner: &str, need: Resources, work: impl FnOnce(Resources) + Send + 'static) {
        let grant = self.capacity.grant(need);
        let work = move || work(grant);
        let waiting = &mut lock(&self.state).waiting;
        let place = match ticket {
            Ticket::Task(_) => waiting.len(),
            Ticket::Call(_) => waiting.partition_point(|entry| matches!(entry.ticket, Ticket::Call(_))),
        };
        waiting.insert(place, Entry { ticket, grant, since: Instant::now(), work: Box::new(work) });
        self.may_start.notify_one();
    }

    /// Takes out work that has not started, given its ticket and how long it has waited.
    pub fn withdraw(&self, is_chosen: impl Fn(Ticket, Duration) -> bool) -> Vec<Ticket> {
        let (mut tickets, now) = (Vec::new(), Instant::now());
        lock(&self.state).waiting.retain(|entry| {
            let is_chosen = is_chosen(entry.ticket, now.saturating_duration_since(entry.since));
            tickets.extend(is_chosen.then_some(entry.ticket));
            !is_chosen
        });
        if !tickets.is_empty() {
            self.may_start.notify_one();
            self.has_room.notify_one();
        }
        tickets
    }

    pub(super) fn waiting(&self) -> u64 {
        lock(&self.state).waiting.len() as u64
    }

    pub(super) fn busy_threads(&self) -> u64 {
        lock(&self.state).running.threads
    }

    /// What neither running nor waiting work has.
    pub(super) fn room(&self) -> FreeCapacity {
        let state = lock(&self.state);
        let taken = state.waiting.iter().fold(state.running, |sum, entry| sum.plus(entry.grant));
        FreeCapacity { capacity: self.capacity, free: self.capacity.less(taken), spare: 0 }
    }

    fn serve(&self) {
        let mut state = lock(&self.state);
        loop {
            let free = self.capacity.less(state.running);
            let Some(Entry { grant, work, .. }) = state.waiting.pop_front_if(|entry| entry.grant.fits_in(free)) else {
                state = self.may_start.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            state.running = state.running.plus(grant);
            if !state.waiting.is_empty() && state.running.threads < self.capacity.threads {
                self.may_start.notify_one();
            }
            drop(state);
            work();
            state = lock(&self.state);
            state.running = state.running.less(grant);
            self.has_room.notify_one();
        }
    }
}
