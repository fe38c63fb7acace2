//! Reads jobs, results and progress.

use std::collections::{BTreeMap, HashMap};

use prost::Message;

use super::queue::WHOLE;
use super::sql::Parameter::Int;
use super::sql::{Row, Transaction, ints};
use super::submit::job_name;
use super::{BatchId, BlobKey, JobId, Result, Store};
use crate::wire::{self, JobState, PIECE_BYTES};

const RESULTS_PER_PAGE: u64 = 1024;

impl Store {
    /// The ended jobs after one cursor and up to another, with their small cuts: a page of about a mebibyte at most.
    /// Also returns the cursor that the page reaches.
    pub fn results(&self, batch: BatchId, after: u64, until: u64) -> Result<(Vec<(JobId, wire::Job)>, u64)> {
        self.read(|tx| {
            let mut last = batch.id(until.min(after + RESULTS_PER_PAGE));
            let sql = "SELECT id, length(record) + length(cut) FROM result WHERE id > $1 AND id <= $2 ORDER BY id";
            let mut bytes = 0;
            for mut row in tx.query(sql, &[Int(batch.id(after)), Int(last)])? {
                let id = row.take();
                bytes += row.take::<u64>();
                if bytes >= PIECE_BYTES as u64 {
                    last = id;
                    break;
                }
            }
            let sql = "SELECT job, record, cut_key, cut FROM result WHERE id > $1 AND id <= $2 ORDER BY id";
            let rows = tx.query(sql, &[Int(batch.id(after)), Int(last)])?.into_iter();
            let page = rows.map(|mut row| Ok((row.take(), with_cut(&mut row)?.0))).collect::<Result<_>>()?;
            Ok((page, (last - batch.id(0)) as u64))
        })
    }

    /// An ended job with its small cut, or with the blob of its large one.
    pub fn result(&self, job: JobId) -> Result<Option<(wire::Job, Option<BlobKey>)>> {
        let mut rows =
            self.read(|tx| tx.query("SELECT record, cut_key, cut FROM result WHERE job = $1", &[Int(job)]))?;
        rows.first_mut().map(with_cut).transpose()
    }

    /// Like [`result`](Self::result).
    #[allow(dead_code)]
    pub fn best_cut(&self, job: JobId) -> Result<Option<(wire::Job, Option<BlobKey>)>> {
        self.result(job)
    }

    /// Up to `limit` jobs of a batch from the one with this number, counted from 1, without their cuts.
    pub fn jobs(&self, batch: BatchId, first: u64, limit: u64) -> Result<Vec<wire::Job>> {
        self.describe(batch.id(first), batch.id(first.saturating_add(limit)))
    }

    /// A job without its cut.
    pub fn job(&self, job: JobId) -> Result<Option<wire::Job>> {
        Ok(self.describe(job, job + 1)?.pop())
    }

    fn describe(&self, first: JobId, end: JobId) -> Result<Vec<wire::Job>> {
        self.read(|tx| {
            let range = [Int(first), Int(end)];
            let mut jobs: BTreeMap<JobId, wire::Job> = BTreeMap::new();
            for mut row in
                tx.query("SELECT id, key, priority, submitted_at FROM job WHERE id >= $1 AND id < $2", &range)?
            {
                let job = jobs.entry(row.take()).or_default();
                (job.name, job.priority) = (job_name(row.take()), row.take::<i64>() as i32);
                job.submit_time = Some(wire::timestamp(row.take()));
                job.set_state(JobState::Queued);
            }
            let sql = "SELECT job, deaths, part, worker, started_at FROM task WHERE job >= $1 AND job < $2";
            for mut row in tx.query(sql, &range)? {
                let Some(job) = jobs.get_mut(&row.take()) else { continue };
                job.lost_leases += row.take::<u64>() as u32;
                let (part, worker): (i64, Option<String>) = (row.take(), row.take());
                if part != WHOLE || worker.is_some() {
                    job.set_state(JobState::Running);
                    job.worker = worker.unwrap_or_else(|| job.worker.clone());
                    job.start_time = Some(wire::timestamp(row.take()));
                }
            }
            for (id, progress) in tx.progress(first, end)? {
                jobs.entry(id).and_modify(|job| job.progress = Some(progress));
            }
            // Last, so that a job that ends meanwhile is seen as ended.
            for mut row in tx.query("SELECT job, record FROM result WHERE job >= $1 AND job < $2", &range)? {
                let Some(job) = jobs.get_mut(&row.take()) else { continue };
                *job = Message::decode(&row.take::<Vec<u8>>()[..])?;
            }
            Ok(jobs.into_values().collect())
        })
    }

    /// The latest progress of a batch's running jobs.
    pub fn progress(&self, batch: BatchId) -> Result<HashMap<JobId, wire::JobProgress>> {
        self.read(|tx| {
            let mut progress = tx.progress(batch.id(0), batch.end())?;
            let rows = tx.query("SELECT id, key FROM job WHERE id = ANY($1)", &[ints(progress.keys(), |job| *job)])?;
            let named = rows.into_iter().map(|mut row| {
                let id = row.take();
                (id, wire::JobProgress { job: job_name(row.take()), progress: progress.remove(&id) })
            });
            Ok(named.collect())
        })
    }
}

impl Transaction<'_> {
    fn progress(&mut self, first: JobId, end: JobId) -> Result<HashMap<JobId, wire::Progress>> {
        // The sums keep the planner to the few leased tasks.
        let sql = "SELECT job, part, progress FROM task
                WHERE lease IS NOT NULL AND job + 0 >= $1 AND job + 0 < $2 AND progress IS NOT NULL
            UNION ALL SELECT job, first_trial, progress FROM part WHERE job >= $1 AND job < $2
            ORDER BY 2";
        let mut jobs: HashMap<JobId, crate::Progress> = HashMap::new();
        for mut row in self.query(sql, &[Int(first), Int(end)])? {
            let (job, first_trial) = (row.take(), row.take());
            let part = crate::Progress::from(&wire::Progress::decode(&row.take::<Vec<u8>>()[..])?);
            jobs.entry(job).and_modify(|whole| add_range(whole, first_trial, part)).or_insert(part);
        }
        Ok(jobs.iter().map(|(&job, progress)| (job, progress.into())).collect())
    }
}

/// A range's trials are counted as if all before it had finished, so they count only once those have.
fn add_range(whole: &mut crate::Progress, first_trial: u64, part: crate::Progress) {
    whole.weight = whole.weight.into_iter().chain(part.weight).min();
    whole.lower_bound = whole.lower_bound.max(part.lower_bound);
    whole.elapsed += part.elapsed;
    if whole.trials.is_some_and(|trials| trials.finished >= first_trial) {
        whole.trials = part.trials.or(whole.trials);
    }
}

fn with_cut(row: &mut Row) -> Result<(wire::Job, Option<BlobKey>)> {
    let mut job = wire::Job::decode(&row.take::<Vec<u8>>()[..])?;
    let blob = Some(BlobKey(row.take())).filter(|key| !key.0.is_empty());
    if let Some(result) = job.result.as_mut().filter(|result| result.weight.is_some() && blob.is_none()) {
        result.cut = Some(Message::decode(&row.take::<Vec<u8>>()[..])?);
    }
    Ok((job, blob))
}
