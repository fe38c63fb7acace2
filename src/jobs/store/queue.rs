//! Claims tasks and keeps their leases. Only the database's clock decides when a lease ends.

use std::collections::HashMap;
use std::ops::Range;
use std::time::Duration;

use super::sql::Parameter::{Int, Text};
use super::sql::{Access, Audience, byte_strings, ints, signed};
use super::{BatchId, JobId, Result, Signal, Store};
use crate::jobs::{FreeCapacity, Resources};

/// The `task.part` of a whole job.
pub(super) const WHOLE: i64 = 0;

/// Names one claim. It is random, not a count, so that not even a failover that loses commits can give it out twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lease(pub(super) i64);

impl Lease {
    pub fn new() -> Self {
        Self(crate::jobs::random() as i64)
    }
}

/// A worker's hold on a task. It counts only while the task still has this lease.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LeaseKey {
    pub job: JobId,
    pub(super) task: i64,
    pub lease: Lease,
}

/// What there is to do for a job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// Solve it, or split its trials into ranges.
    Whole,
    Trials(Range<u64>),
}

#[derive(Debug)]
pub(crate) struct Task {
    pub key: LeaseKey,
    pub part: Part,
    /// What it may use of the worker.
    pub grant: Resources,
    /// It has lost a lease, so it has the worker to itself: if that dies, it is known to be to blame.
    pub is_suspect: bool,
    /// Its `JobSpec`.
    pub spec: Vec<u8>,
}

pub(crate) struct Claim<'a> {
    pub lease: Lease,
    pub duration: Duration,
    pub worker: &'a str,
    pub room: FreeCapacity,
    /// Passes over tasks that do not fit now, rather than stopping at the first.
    pub may_overtake: bool,
}

impl Store {
    /// Takes tasks from the head of the queue while they fit. Also says whether free threads are left because the
    /// next task does not fit.
    pub fn claim(&self, claim: &Claim<'_>) -> Result<(Vec<Task>, bool)> {
        self.write(|tx| {
            let mut room = claim.room;
            let sql = "SELECT id, job, part, part_end, threads, memory, size, deaths > 0 FROM task
                WHERE lease IS NULL AND ($2 = 0 OR (deaths = 0 AND threads <= $3 AND memory <= $4))
                ORDER BY priority DESC, turn, job LIMIT $1 FOR UPDATE SKIP LOCKED";
            let filter = claim.may_overtake && !room.is_idle();
            let bounds = [room.most_tasks(), filter.into(), room.free.threads, room.free.memory];
            let (mut tasks, mut is_blocked) = (Vec::new(), false);
            for mut row in tx.query(sql, &bounds.map(|bound| Int(signed(bound))))? {
                let key = LeaseKey { task: row.take(), job: row.take(), lease: claim.lease };
                let part = match (row.take(), row.take()) {
                    (WHOLE, _) => Part::Whole,
                    (first, end) => Part::Trials(first as u64..end),
                };
                let (need, size, is_suspect) =
                    (Resources { threads: row.take(), memory: row.take() }, row.take(), row.take());
                let Some(grant) = room.take(need, size, is_suspect) else {
                    is_blocked = room.free.threads > 0;
                    break;
                };
                tasks.push(Task { key, part, grant, is_suspect, spec: Vec::new() });
            }
            let sql = "UPDATE task SET lease = $2, lease_until = now_ms() + $3, worker = $4,
                    started_at = CASE WHEN part = 0 THEN now_ms() ELSE started_at END
                WHERE id = ANY($1) RETURNING id, (SELECT spec FROM job WHERE job.id = task.job)";
            let ids = ints(&tasks, |task| task.key.task);
            let rows = tx.query(sql, &[ids, Int(claim.lease.0), millis(claim.duration), Text(claim.worker)])?;
            let mut specs: HashMap<i64, Vec<u8>> = rows.into_iter().map(|mut row| (row.take(), row.take())).collect();
            tasks.iter_mut().for_each(|task| task.spec = specs.remove(&task.key.task).unwrap_or_default());
            Ok((tasks, is_blocked))
        })
    }

    /// The tasks that these leases still hold, and whether each is cancelled. With a `renewal` it extends them too.
    pub fn held_tasks(&self, leases: &[Lease], renewal: Option<Duration>) -> Result<HashMap<LeaseKey, bool>> {
        self.transact(Access::Lease, |tx| {
            let leases = || ints(leases, |lease| lease.0);
            if let Some(duration) = renewal {
                let sql = "UPDATE task SET lease_until = now_ms() + $2
                    WHERE id IN (SELECT id FROM task WHERE lease = ANY($1) FOR UPDATE SKIP LOCKED)";
                tx.query(sql, &[leases(), millis(duration)])?;
            }
            let rows = tx.query("SELECT job, id, lease, cancelled FROM task WHERE lease = ANY($1)", &[leases()])?;
            let key =
                |row: &mut super::sql::Row| LeaseKey { job: row.take(), task: row.take(), lease: Lease(row.take()) };
            Ok(rows.into_iter().map(|mut row| (key(&mut row), row.take())).collect())
        })
    }

    /// Stores each task's latest `Progress`.
    pub fn set_progress(&self, updates: &[(LeaseKey, Vec<u8>)]) -> Result<()> {
        self.transact(Access::Lease, |tx| {
            let sql = "UPDATE task SET progress = new.data FROM (SELECT unnest($1) AS task, unnest($2) AS data) AS new
                WHERE id = new.task
                    AND id IN (SELECT id FROM task WHERE id = ANY($1) AND lease + 0 = ANY($3) FOR UPDATE SKIP LOCKED)";
            let columns = [
                ints(updates, |(key, _)| key.task),
                byte_strings(updates, |(_, progress)| progress),
                ints(updates, |(key, _)| key.lease.0),
            ];
            tx.query(sql, &columns)?;
            updates
                .iter()
                .for_each(|(key, _)| tx.signal_to(Audience::ThisProcess, Signal::Changed(BatchId::of(key.job))));
            Ok(())
        })
    }
}

fn millis(duration: Duration) -> super::sql::Parameter<'static> {
    Int(duration.as_millis().min(u32::MAX.into()) as i64)
}
