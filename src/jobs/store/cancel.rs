//! Cancels jobs, and runs cancelled and failed ones again.

use std::collections::BTreeMap;

use super::results::{CANCELLED, DONE};
use super::sql::Parameter::Int;
use super::sql::{byte_strings, ints};
use super::submit::Entry;
use super::{BatchId, JobId, Result, SLICE, Signal, Store};
use crate::jobs::Resources;

impl Store {
    /// Drops the jobs' queued tasks and flags their running ones, whose workers then report their best cuts.
    pub fn cancel(&self, batch: BatchId, jobs: &[JobId]) -> Result<()> {
        self.write(|tx| {
            let mut batches = BTreeMap::from([(batch, tx.lock(batch)?)]);
            let chosen = [ints(jobs, |job| *job)];
            // The sum keeps the planner off the index of the whole queue.
            let sql = "DELETE FROM task WHERE job = ANY($1) AND lease + 0 IS NULL RETURNING job";
            let dequeued: Vec<JobId> = tx.column(sql, &chosen)?;
            let sql = "UPDATE task SET cancelled = 1 WHERE job = ANY($1) RETURNING 1";
            if !tx.query(sql, &chosen)?.is_empty() {
                tx.signal(Signal::Stop(batch));
            }
            let settled = tx.settle(dequeued)?;
            tx.end_jobs(&mut batches, settled.iter().map(|(run, ending)| (run.clone(), ending)).collect())
        })
    }

    /// Cancels the pending jobs from the last to the first, so that freed workers find none left to start.
    pub fn cancel_batch(&self, batch: BatchId) -> Result<()> {
        let mut below = batch.end();
        loop {
            let sql = "SELECT job FROM task WHERE job > $1 AND job < $2 ORDER BY job DESC LIMIT $3";
            let jobs: Vec<JobId> = self.read(|tx| tx.column(sql, &[Int(batch.id(0)), Int(below), Int(SLICE)]))?;
            let Some(&lowest) = jobs.last() else { return Ok(()) };
            self.cancel(batch, &jobs)?;
            below = lowest;
        }
    }

    /// Withdraws the results of the cancelled and failed jobs, queues those again, and returns their number.
    pub fn retry(&self, batch: BatchId) -> Result<u64> {
        let (mut retried, last) = (0, self.batch(batch)?.cursor);
        for after in (0..last).step_by(SLICE as usize) {
            retried += self.write(|tx| {
                let mut locked = tx.lock(batch)?;
                let sql = "DELETE FROM result WHERE id > $1 AND id <= $2 AND kind <> $3 RETURNING job, kind, cut_key";
                let slice = [batch.id(after), batch.id(last.min(after + SLICE as u64)), DONE].map(Int);
                let (mut jobs, mut cuts) = (Vec::new(), Vec::new());
                for mut row in tx.query(sql, &slice)? {
                    jobs.push(row.take());
                    *if row.take::<i64>() == CANCELLED { &mut locked.cancelled } else { &mut locked.failed } -= 1;
                    cuts.extend(Some(row.take::<Vec<u8>>()).filter(|key| !key.is_empty()));
                }
                tx.query(
                    "UPDATE blob SET loose_since = now_ms() WHERE key = ANY($1)",
                    &[byte_strings(&cuts, |key| key)],
                )?;
                let sql = "SELECT id, priority, threads, memory, size FROM job WHERE id = ANY($1)";
                let mut entries = Vec::new();
                for mut row in tx.query(sql, &[ints(jobs, |job| job)])? {
                    let (job, priority) = (row.take(), row.take());
                    let need = Resources { threads: row.take(), memory: row.take() };
                    entries.push(Entry { job, priority, need, size: row.take() });
                }
                entries.sort_by_key(|entry| entry.job);
                tx.enqueue(&mut locked, &entries).map(|()| entries.len() as u64)
            })?;
        }
        Ok(retried)
    }
}
