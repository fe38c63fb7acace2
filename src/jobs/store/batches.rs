//! Batches: their names, their counts, and the lock that orders every change to their jobs.

use std::collections::BTreeMap;

use super::sql::Parameter::{Int, Text};
use super::sql::{Access, Audience, Row, Transaction};
use super::{JobId, Result, Signal, Store, StoreError};
use crate::wire;

/// A notification wakes every listening connection of the database, so all processes together announce a batch's
/// changes at most this often. Watchers look again soon after each, and so find the changes in between.
const ANNOUNCE_INTERVAL_MS: i64 = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BatchId(pub(super) i64);

impl BatchId {
    pub fn of(job: JobId) -> Self {
        Self(job >> 32)
    }

    /// The id of a job by its number, or of a result by its cursor. Both count from 1.
    pub(super) fn id(self, number: u64) -> i64 {
        self.0 << 32 | number.min(u32::MAX.into()) as i64
    }

    /// Above the ids of all its jobs and results.
    pub(super) fn end(self) -> i64 {
        self.id(u64::MAX)
    }

    /// A key that sorts with the batch's other keys.
    pub(super) fn key(self, rest: &[u8]) -> Vec<u8> {
        [&self.0.to_be_bytes(), rest].concat()
    }

    pub(super) fn split_key(key: &[u8]) -> (Self, &[u8]) {
        let (id, rest) = key.split_first_chunk().unwrap_or((&[0; 8], &[]));
        (Self(i64::from_be_bytes(*id)), rest)
    }
}

/// A row of `batch`.
#[derive(Debug)]
pub(super) struct Batch {
    pub id: BatchId,
    /// The database's clock when this was read.
    pub now: i64,
    pub owner: String,
    pub name: String,
    pub created_at: i64,
    pub closed: bool,
    pub jobs: u64,
    /// Jobs without a result.
    pub pending: u64,
    pub pending_bytes: u64,
    pub failed: u64,
    pub cancelled: u64,
    pub last_cursor: u64,
    pub next_turn: i64,
    announced_at: i64,
}

macro_rules! select_batch {
    ($rest:literal) => {
        concat!(
            "SELECT id, now_ms(), owner, name, created_at, closed, jobs, pending, pending_bytes, failed, cancelled,
                last_cursor, next_turn, announced_at FROM batch ",
            $rest
        )
    };
}

impl Batch {
    fn new(row: &mut Row) -> Self {
        Self {
            id: BatchId(row.take()),
            now: row.take(),
            owner: row.take(),
            name: row.take(),
            created_at: row.take(),
            closed: row.take(),
            jobs: row.take(),
            pending: row.take(),
            pending_bytes: row.take(),
            failed: row.take(),
            cancelled: row.take(),
            last_cursor: row.take(),
            next_turn: row.take(),
            announced_at: row.take(),
        }
    }

    fn summary(self, running: u64) -> wire::Batch {
        let running = running.min(self.pending);
        wire::Batch {
            name: self.name,
            closed: self.closed,
            queued: self.pending - running,
            running,
            done: self.jobs - self.pending - self.failed,
            failed: self.failed,
            cancelled: self.cancelled,
            cursor: self.last_cursor,
            create_time: Some(wire::timestamp(self.created_at)),
        }
    }
}

impl Transaction<'_> {
    pub(super) fn lock(&mut self, batch: BatchId) -> Result<Batch> {
        let mut rows = self.query(select_batch!("WHERE id = $1 AND name IS NOT NULL FOR UPDATE"), &[Int(batch.0)])?;
        rows.first_mut().map(Batch::new).ok_or(StoreError::BatchDeleted)
    }

    /// Locks the batches of these jobs, in the order that every process follows. Deleted ones are left out.
    pub(super) fn lock_all(&mut self, jobs: impl IntoIterator<Item = JobId>) -> Result<BTreeMap<BatchId, Batch>> {
        let ids: std::collections::BTreeSet<i64> = jobs.into_iter().map(|job| BatchId::of(job).0).collect();
        let sql = select_batch!("WHERE id = ANY($1) AND name IS NOT NULL ORDER BY id FOR UPDATE");
        let mut rows = self.query(sql, &[super::sql::ints(ids, |id| id)])?;
        Ok(rows.iter_mut().map(Batch::new).map(|batch| (batch.id, batch)).collect())
    }

    pub(super) fn save(&mut self, batch: &Batch) -> Result<()> {
        let Batch { id, closed, jobs, pending, pending_bytes, failed, cancelled, last_cursor, next_turn, .. } = *batch;
        let counts = [jobs, pending, pending_bytes, failed, cancelled, last_cursor].map(|count| count as i64);
        let is_due = (batch.now - batch.announced_at).abs() >= ANNOUNCE_INTERVAL_MS;
        let announced_at = if is_due { batch.now } else { batch.announced_at };
        let values: Vec<_> =
            [id.0, closed.into(), next_turn, announced_at].into_iter().chain(counts).map(Int).collect();
        let sql = "UPDATE batch SET closed = $2, next_turn = $3, announced_at = $4, jobs = $5, pending = $6,
                pending_bytes = $7, failed = $8, cancelled = $9, last_cursor = $10,
                idle_since = CASE WHEN $6 = 0 THEN now_ms() END
            WHERE id = $1";
        self.query(sql, &values)?;
        self.signal_to(if is_due { Audience::Everyone } else { Audience::ThisProcess }, Signal::Changed(id));
        Ok(())
    }

    fn summarize(&mut self, batch: Batch) -> Result<wire::Batch> {
        // The division keeps the planner to the few leased tasks, away from all the batch's queued ones.
        let sql = "SELECT count(DISTINCT job + 0) FROM task WHERE lease IS NOT NULL AND job / 4294967296 = $1";
        let running = if batch.pending == 0 { None } else { self.value(sql, &[Int(batch.id.0)])? };
        Ok(batch.summary(running.unwrap_or(0)))
    }

    /// Takes a locked batch's name and its tasks. [`Store::purge`] removes the rest.
    fn delete(&mut self, batch: BatchId) -> Result<()> {
        self.query("DELETE FROM task WHERE job > $1 AND job < $2", &[Int(batch.id(0)), Int(batch.end())])?;
        let sql = "UPDATE batch SET name = NULL, pending = 0, pending_bytes = 0, proof_bytes = 0, idle_since = NULL
            WHERE id = $1";
        self.query(sql, &[Int(batch.0)])?;
        self.signal(Signal::Stop(batch));
        self.signal(Signal::Changed(batch));
        Ok(())
    }

    fn find(&mut self, owner: &str, name: &str) -> Result<Option<BatchId>> {
        Ok(self.value("SELECT id FROM batch WHERE owner = $1 AND name = $2", &[Text(owner), Text(name)])?.map(BatchId))
    }
}

impl Store {
    /// A name means nothing to another owner.
    pub fn find_batch(&self, owner: &str, name: &str) -> Result<Option<BatchId>> {
        self.read(|tx| tx.find(owner, name))
    }

    /// Finds a batch or creates it.
    pub fn open_batch(&self, owner: &str, name: &str) -> Result<BatchId> {
        if let Some(batch) = self.find_batch(owner, name)? {
            return Ok(batch);
        }
        self.write(|tx| {
            let sql = "INSERT INTO batch (owner, name, created_at, idle_since) VALUES ($1, $2, now_ms(), now_ms())
                ON CONFLICT DO NOTHING";
            tx.query(sql, &[Text(owner), Text(name)])?;
            match tx.find(owner, name)? {
                Some(batch) if batch.0 >= i32::MAX.into() => Err(StoreError::Other("it has had 2^31 batches".into())),
                batch => batch.ok_or(StoreError::BatchDeleted),
            }
        })
    }

    pub fn batch(&self, batch: BatchId) -> Result<wire::Batch> {
        self.read(|tx| {
            let mut rows = tx.query(select_batch!("WHERE id = $1 AND name IS NOT NULL"), &[Int(batch.0)])?;
            tx.summarize(rows.first_mut().map(Batch::new).ok_or(StoreError::BatchDeleted)?)
        })
    }

    /// The cursor of a batch's latest result. Unlike [`batch`](Self::batch), it counts nothing.
    pub fn last_cursor(&self, batch: BatchId) -> Result<u64> {
        let sql = "SELECT last_cursor FROM batch WHERE id = $1 AND name IS NOT NULL";
        self.read(|tx| tx.value(sql, &[Int(batch.0)])?.ok_or(StoreError::BatchDeleted))
    }

    /// An owner's batches whose names come after `after`.
    pub fn batches(&self, owner: &str, after: &str, limit: u32) -> Result<Vec<wire::Batch>> {
        self.read(|tx| {
            let sql = select_batch!("WHERE owner = $1 AND name > $2 ORDER BY name LIMIT $3");
            let mut rows = tx.query(sql, &[Text(owner), Text(after), Int(limit.into())])?;
            rows.iter_mut().map(|row| tx.summarize(Batch::new(row))).collect()
        })
    }

    pub fn set_closed(&self, batch: BatchId, closed: bool) -> Result<()> {
        self.write(|tx| {
            let batch = Batch { closed, ..tx.lock(batch)? };
            tx.save(&batch)
        })
    }

    /// Restarts the time after which retention deletes an idle batch.
    pub fn touch(&self, batch: BatchId) -> Result<()> {
        let sql = "UPDATE batch SET idle_since = now_ms() WHERE id = $1 AND idle_since + 0 IS NOT NULL";
        self.write(|tx| tx.query(sql, &[Int(batch.0)]).map(drop))
    }

    pub fn delete_batch(&self, batch: BatchId) -> Result<()> {
        self.transact(Access::Essential, |tx| tx.lock(batch).and_then(|_| tx.delete(batch)))
    }
}
