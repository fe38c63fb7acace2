//! What any process may do for the whole store: take back lost tasks, and remove what nobody needs.

use std::time::Duration;

use super::sql::Parameter::{Bytes, Int};
use super::{BatchId, BlobKey, Lease, LeaseKey, Report, Result, SLICE, Store, StoreError};

/// How many chunks one transaction of a purge removes.
const CHUNKS_PER_SLICE: i64 = 64;

/// What the whole store has yet to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Depth {
    pub queued: u64,
    pub running: u64,
    /// The input of those jobs.
    pub bytes: u64,
}

impl Store {
    /// If a lease has ended, proves that the store takes writes and returns its clock.
    pub fn overdue(&self) -> Result<Option<i64>> {
        let sql = "SELECT now_ms() FROM task WHERE lease IS NOT NULL AND lease_until < now_ms() LIMIT 1";
        let now = self.read(|tx| tx.value(sql, &[]))?;
        if now.is_some() {
            self.write(|tx| tx.query("UPDATE meta SET version = version", &[]))?;
        }
        Ok(now)
    }

    /// Counts a lost lease against each task whose lease had ended by `time`, and returns their number.
    pub fn reap(&self, time: i64) -> Result<u64> {
        let sql = "SELECT job, id, lease FROM task WHERE lease IS NOT NULL AND lease_until <= $1";
        let mut reports = Vec::new();
        for mut row in self.read(|tx| tx.query(sql, &[Int(time)]))? {
            reports.push((LeaseKey { job: row.take(), task: row.take(), lease: Lease(row.take()) }, Report::Lost));
        }
        self.apply_reports(&reports, time)
    }

    /// Removes blobs that have been loose for `loose_for`, and deletes batches that have been idle for `retention`.
    pub fn sweep(&self, loose_for: Duration, retention: Option<Duration>) -> Result<()> {
        let now: i64 = self.read(|tx| tx.value("SELECT now_ms()", &[]))?.unwrap_or(0);
        let ago = |span: Duration| now.saturating_sub(span.as_millis().try_into().unwrap_or(i64::MAX));
        let sql = "SELECT key FROM blob WHERE loose_since <= $1 LIMIT 1000";
        for key in self.read(|tx| tx.column(sql, &[Int(ago(loose_for))]))? {
            unless_deleted(self.discard(&BlobKey(key), ago(loose_for)))?;
        }
        let Some(before) = retention.map(ago) else { return Ok(()) };
        for batch in
            self.read(|tx| tx.column("SELECT id FROM batch WHERE idle_since <= $1 LIMIT 1000", &[Int(before)]))?
        {
            unless_deleted(self.write(|tx| {
                tx.lock(BatchId(batch))?;
                // A batch with an upload under way is not idle.
                let sql = "SELECT 1 FROM batch WHERE id = $1 AND idle_since + 0 <= $2
                    AND NOT EXISTS (SELECT 1 FROM blob WHERE key >= $3 AND key < $4 AND loose_since + 0 > $2)";
                let (first, end) = (BatchId(batch).key(&[]), BatchId(batch + 1).key(&[]));
                let is_expired = !tx.query(sql, &[Int(batch), Int(before), Bytes(&first), Bytes(&end)])?.is_empty();
                if is_expired { tx.delete(BatchId(batch)) } else { Ok(()) }
            }))?;
        }
        Ok(())
    }

    /// Removes a slice of the rows of some deleted batch. False once there are none that this process could take.
    pub fn purge(&self) -> Result<bool> {
        self.write(|tx| {
            let sql = "SELECT id FROM batch WHERE name IS NULL ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED";
            let Some(batch) = tx.value(sql, &[])?.map(BatchId) else { return Ok(false) };
            let (first, end) = (batch.key(&[]), BatchId(batch.0 + 1).key(&[]));
            let sql = "DELETE FROM chunk WHERE key IN (SELECT key FROM chunk WHERE key >= $1 AND key < $2 LIMIT $3)
                RETURNING 1";
            let mut removed = tx.query(sql, &[Bytes(&first), Bytes(&end), Int(CHUNKS_PER_SLICE)])?.len();
            for sql in [
                "DELETE FROM job WHERE id IN (SELECT id FROM job WHERE id > $1 AND id < $2 LIMIT $3) RETURNING 1",
                "DELETE FROM result WHERE id IN (SELECT id FROM result WHERE id > $1 AND id < $2 LIMIT $3) RETURNING 1",
            ] {
                removed += tx.query(sql, &[batch.id(0), batch.end(), SLICE].map(Int))?.len();
            }
            if removed == 0 {
                tx.query("DELETE FROM part WHERE job > $1 AND job < $2", &[Int(batch.id(0)), Int(batch.end())])?;
                tx.query("DELETE FROM blob WHERE key >= $1 AND key < $2", &[Bytes(&first), Bytes(&end)])?;
                tx.query("DELETE FROM batch WHERE id = $1", &[Int(batch.0)])?;
            }
            Ok(true)
        })
    }

    pub fn depth(&self) -> Result<Depth> {
        let sql =
            "SELECT CAST(sum(pending) AS BIGINT), (SELECT count(DISTINCT job + 0) FROM task WHERE lease IS NOT NULL),
            CAST(sum(pending_bytes) AS BIGINT) FROM batch WHERE idle_since IS NULL";
        let mut row = self.read(|tx| tx.query(sql, &[]))?.remove(0);
        let [pending, running, bytes]: [u64; 3] = [(); 3].map(|()| row.take());
        Ok(Depth { queued: pending.saturating_sub(running), running, bytes })
    }
}

fn unless_deleted(done: Result<()>) -> Result<()> {
    if done == Err(StoreError::BatchDeleted) { Ok(()) } else { done }
}
