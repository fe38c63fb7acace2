//! Seeded random calls, checked after each against a model that knows no SQL.

use std::collections::HashSet;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;

use super::*;
use crate::wire::JobState;

const SEEDS: u64 = 4;
const STEPS: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Queued,
    Held { key: LeaseKey, is_cancelled: bool },
    Ended { cursor: u64, end: End },
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Weight(u64),
    Cancelled,
    Failed,
}

struct Job {
    name: String,
    digest: u8,
    lost_leases: u32,
    state: State,
}

struct Batch {
    id: BatchId,
    is_closed: bool,
    cursor: u64,
    jobs: Vec<Job>,
}

struct Model {
    store: Store,
    rng: Xoshiro256PlusPlus,
    batches: Vec<Batch>,
    /// Every hold that was ever given out, stale or not.
    keys: Vec<LeaseKey>,
    /// The rare events that happened.
    seen: HashSet<&'static str>,
}

pub(super) fn run(stores: &Stores) {
    let mut seen = HashSet::new();
    for seed in 0..SEEDS {
        let mut model =
            Model { store: stores.next(), rng: crate::testing::rng(seed), batches: vec![], keys: vec![], seen };
        model.batches = (0..2).map(|index| model.open(index)).collect();
        for step in 0..STEPS {
            model.step();
            model.batches.iter_mut().for_each(|batch| batch.compare(&model.store, (seed, step)));
        }
        seen = model.seen;
    }
    let rare = ["conflict", "closed", "stale report", "third death", "cancelled when lost", "retry"];
    assert_eq!(seen, HashSet::from(rare));
}

impl Model {
    fn open(&self, index: usize) -> Batch {
        Batch { id: self.store.open_batch("", &index.to_string()).unwrap(), is_closed: false, cursor: 0, jobs: vec![] }
    }

    fn step(&mut self) {
        let index = self.rng.random_range(0..self.batches.len());
        let batch = &mut self.batches[index];
        match self.rng.random_range(0..100) {
            0..20 => self.submit(index),
            20..48 => self.claim(),
            48..68 => self.report(),
            68..82 => self.reap(),
            82..90 if !batch.jobs.is_empty() => {
                let number = self.rng.random_range(0..batch.jobs.len());
                self.store.cancel(batch.id, &[batch.id.id(number as u64 + 1)]).unwrap();
                batch.jobs[number].cancel();
            }
            90..92 => {
                self.store.cancel_batch(batch.id).unwrap();
                batch.jobs.iter_mut().for_each(Job::cancel);
            }
            92..96 => {
                let is_retried =
                    |job: &&mut Job| matches!(job.state, State::Ended { end: End::Cancelled | End::Failed, .. });
                let retried = batch
                    .jobs
                    .iter_mut()
                    .filter(is_retried)
                    .map(|job| (job.state, job.lost_leases) = (State::Queued, 0));
                let count = retried.count() as u64;
                assert_eq!(self.store.retry(batch.id).unwrap(), count);
                self.seen.extend((count > 0).then_some("retry"));
            }
            96..98 => {
                batch.is_closed ^= true;
                self.store.set_closed(batch.id, batch.is_closed).unwrap();
            }
            98 => {
                self.store.delete_batch(batch.id).unwrap();
                self.batches[index] = self.open(index);
            }
            _ => _ = self.store.purge().unwrap(),
        }
    }

    fn submit(&mut self, index: usize) {
        let batch = &mut self.batches[index];
        let new =
            |_| NewJob { digest: [self.rng.random_range(0..2); 32], ..job(&self.rng.random_range(0..30).to_string()) };
        let jobs: Vec<NewJob> = (0..3).map(new).collect();
        for (new, admission) in jobs.iter().zip(self.store.submit(batch.id, &jobs, NO_QUOTA).unwrap()) {
            let expected = match batch.jobs.iter().zip(1..).find(|(job, _)| job.name == new.name) {
                Some((job, number)) if job.digest == new.digest[0] => Admission::Existed(Standing {
                    id: batch.id.id(number),
                    has_ended: matches!(job.state, State::Ended { .. }),
                }),
                Some(_) => {
                    self.seen.insert("conflict");
                    Admission::Conflict
                }
                None if batch.is_closed => {
                    self.seen.insert("closed");
                    Admission::Closed
                }
                None => {
                    batch.jobs.push(Job {
                        name: new.name.clone(),
                        digest: new.digest[0],
                        lost_leases: 0,
                        state: State::Queued,
                    });
                    Admission::New(batch.id.id(batch.jobs.len() as u64))
                }
            };
            assert_eq!(admission, expected);
        }
    }

    fn jobs(&mut self) -> impl Iterator<Item = &mut Job> {
        self.batches.iter_mut().flat_map(|batch| &mut batch.jobs)
    }

    fn claim(&mut self) {
        let tasks = claim(&self.store, self.rng.random_range(1..4));
        assert_eq!(tasks.is_empty(), self.jobs().all(|job| job.state != State::Queued));
        assert!(tasks.iter().filter(|task| !task.probation.is_zero()).count() <= 1);
        for task in &tasks {
            let batch = self.batches.iter_mut().find(|batch| batch.id == BatchId::of(task.key.job)).unwrap();
            let job = &mut batch.jobs[(task.key.job - batch.id.id(1)) as usize];
            assert_eq!(
                (job.state, job.name.as_bytes(), !task.probation.is_zero()),
                (State::Queued, &task.spec[..], job.lost_leases > 1)
            );
            job.state = State::Held { key: task.key, is_cancelled: false };
            self.keys.push(task.key);
        }
    }

    fn report(&mut self) {
        let recent = &self.keys[self.keys.len().saturating_sub(4)..];
        let keys: Vec<LeaseKey> = recent.sample(&mut self.rng, 2).copied().collect();
        let mut reports = Vec::new();
        for key in keys {
            let is_cancelled = self.store.held_tasks(&[key.lease], None).unwrap().remove(&key);
            let (report, end) = match self.rng.random_range(0..9) {
                0..3 => (Report::Released, None),
                3 => (Report::Ended(Ending::Failed(wire::Error::default())), Some(End::Failed)),
                weight => (done(weight), Some(End::Weight(weight))),
            };
            reports.push((key, report));
            let holder =
                self.jobs().find(|job| matches!(job.state, State::Held { key: current, .. } if current == key));
            assert_eq!(
                holder.as_ref().map(|job| job.state),
                is_cancelled.map(|is_cancelled| State::Held { key, is_cancelled })
            );
            match (holder, end.or((is_cancelled == Some(true)).then_some(End::Cancelled))) {
                (Some(job), Some(end)) => job.end(end),
                (Some(job), None) => job.state = State::Queued,
                (None, _) => _ = self.seen.insert("stale report"),
            }
        }
        self.store.finish(&reports).unwrap();
    }

    fn reap(&mut self) {
        let mut lost = 0;
        for job in self.batches.iter_mut().flat_map(|batch| &mut batch.jobs) {
            let State::Held { is_cancelled, .. } = job.state else { continue };
            (job.state, job.lost_leases, lost) = (State::Queued, job.lost_leases + 1, lost + 1);
            if is_cancelled || job.lost_leases == 3 {
                job.end(if is_cancelled { End::Cancelled } else { End::Failed });
                self.seen.insert(if is_cancelled { "cancelled when lost" } else { "third death" });
            }
        }
        assert_eq!(self.store.reap(i64::MAX).unwrap(), lost);
    }
}

impl Job {
    /// The store chooses the order of the results of one call, so the cursor is taken from it later.
    fn end(&mut self, end: End) {
        self.state = State::Ended { cursor: 0, end };
    }

    fn cancel(&mut self) {
        match &mut self.state {
            State::Queued => self.end(End::Cancelled),
            State::Held { is_cancelled, .. } => *is_cancelled = true,
            State::Ended { .. } => {}
        }
    }
}

impl Batch {
    fn compare(&mut self, store: &Store, place: (u64, usize)) {
        let stored = store.jobs(self.id, 1, 99).unwrap();
        assert_eq!(stored.len(), self.jobs.len(), "{place:?}");
        let mut counts = wire::Batch { closed: self.is_closed, ..wire::Batch::default() };
        let mut new_cursors = Vec::new();
        for (job, stored) in self.jobs.iter_mut().zip(&stored) {
            if let State::Ended { cursor: cursor @ 0, .. } = &mut job.state {
                *cursor = stored.cursor;
                new_cursors.push(stored.cursor);
            }
            let (count, expected) = match job.state {
                State::Queued => (&mut counts.queued, (JobState::Queued, 0, None)),
                State::Held { .. } => (&mut counts.running, (JobState::Running, 0, None)),
                State::Ended { cursor, end: End::Failed } => (&mut counts.failed, (JobState::Failed, cursor, None)),
                State::Ended { cursor, end: End::Weight(weight) } => {
                    (&mut counts.done, (JobState::Done, cursor, Some(weight.to_string())))
                }
                State::Ended { cursor, end: End::Cancelled } => {
                    counts.cancelled += 1;
                    (&mut counts.done, (JobState::Done, cursor, None))
                }
            };
            *count += 1;
            let weight = stored.result.clone().and_then(|result| result.weight);
            assert_eq!((&stored.name, (stored.state(), stored.cursor, weight)), (&job.name, expected), "{place:?}");
        }
        new_cursors.sort_unstable();
        counts.cursor = self.cursor + new_cursors.len() as u64;
        assert!(new_cursors.into_iter().eq(self.cursor + 1..=counts.cursor), "{place:?}");
        self.cursor = counts.cursor;
        assert_eq!(
            wire::Batch { name: String::new(), create_time: None, ..store.batch(self.id).unwrap() },
            counts,
            "{place:?}"
        );
        let mut ended: Vec<u64> = stored.iter().map(|job| job.cursor).filter(|&cursor| cursor > 0).collect();
        ended.sort_unstable();
        assert!(results(store, self.id).iter().map(|job| job.cursor).eq(ended), "{place:?}");
    }
}
