//! Gives jobs their results.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use prost::Message;

use super::batches::Batch;
use super::sql::Parameter::Int;
use super::sql::{Transaction, byte_strings, ints};
use super::submit::job_name;
use super::{BatchId, BlobKey, JobId, Result, Signal};
use crate::wire::{self, JobState};

/// The values of `result.kind`.
pub(super) const DONE: i64 = 0;
pub(super) const CANCELLED: i64 = 1;
pub(super) const FAILED: i64 = 2;

#[derive(Clone, Debug)]
pub(crate) enum Ending {
    Solved(Box<Solved>),
    Failed(wire::Error),
    /// Cancelled with nothing to show.
    Blank,
}

#[derive(Clone, Debug)]
pub(crate) struct Solved {
    /// Without its cut.
    pub result: wire::SolveResult,
    pub cut: StoredCut,
}

#[derive(Clone, Debug)]
pub(crate) enum StoredCut {
    /// A serialized `Cut`; empty too where there is none.
    Inline(Vec<u8>),
    /// A blob of so many serialized pieces.
    Pieces(BlobKey, u32),
}

impl StoredCut {
    /// The values of `cut_key` and `cut`.
    pub(super) fn columns(&self) -> [&[u8]; 2] {
        match self {
            Self::Inline(bytes) => [&[], bytes],
            Self::Pieces(key, _) => [&key.0, &[]],
        }
    }
}

/// How a job ran.
#[derive(Clone, Debug, Default)]
pub(super) struct Run {
    pub job: JobId,
    /// Whether it has ranges of trials.
    pub is_split: bool,
    pub lost_leases: i64,
    pub started_at: Option<i64>,
    pub worker: String,
}

impl Transaction<'_> {
    /// Replaces the tasks of these jobs by results. Of two endings for one job the first counts.
    pub(super) fn end_jobs(
        &mut self,
        batches: &mut BTreeMap<BatchId, Batch>,
        mut ended: Vec<(Run, &Ending)>,
    ) -> Result<()> {
        let mut seen = HashSet::new();
        ended.retain(|(run, _)| seen.insert(run.job));
        self.query("DELETE FROM task WHERE job = ANY($1)", &[ints(&ended, |(run, _)| run.job)])?;
        for (run, _) in ended.iter_mut().filter(|(run, _)| run.is_split) {
            let deaths = self.column("DELETE FROM part WHERE job = $1 RETURNING deaths", &[Int(run.job)])?;
            run.lost_leases += deaths.iter().sum::<i64>();
            self.signal(Signal::Stop(BatchId::of(run.job)));
        }
        let sql = "SELECT id, key, priority, submitted_at, size, blank FROM job WHERE id = ANY($1)";
        let rows = self.query(sql, &[ints(&ended, |(run, _)| run.job)])?;
        let mut jobs: HashMap<JobId, _> = rows.into_iter().map(|mut row| (row.take(), row)).collect();
        let mut results = Vec::with_capacity(ended.len());
        for (run, ending) in ended {
            let (Some(batch), Some(mut job)) = (batches.get_mut(&BatchId::of(run.job)), jobs.remove(&run.job)) else {
                continue;
            };
            let mut record = wire::Job {
                name: job_name(job.take()),
                priority: job.take::<i64>() as i32,
                submit_time: Some(wire::timestamp(job.take())),
                start_time: run.started_at.map(wire::timestamp),
                end_time: Some(wire::timestamp(batch.now)),
                cursor: batch.last_cursor + 1,
                worker: run.worker,
                lost_leases: run.lost_leases as u32,
                ..wire::Job::default()
            };
            batch.pending_bytes -= job.take::<u64>();
            let (mut cut_key, mut cut): (&[u8], &[u8]) = (&[], &[]);
            match ending {
                Ending::Solved(solved) => {
                    record.result = Some(solved.result.clone());
                    [cut_key, cut] = solved.cut.columns();
                }
                Ending::Failed(error) => record.error = Some(error.clone()),
                Ending::Blank => record.result = Some(Message::decode(&job.take::<Vec<u8>>()[..])?),
            }
            let kind = batch.count_result(&mut record);
            results.push((batch.id.id(record.cursor), run.job, kind, cut_key, record.encode_to_vec(), cut));
        }
        let sql = "INSERT INTO result (id, job, kind, cut_key, record, cut)
            SELECT unnest($1), unnest($2), unnest($3), unnest($4), unnest($5), unnest($6)";
        let columns = [
            ints(&results, |result| result.0),
            ints(&results, |result| result.1),
            ints(&results, |result| result.2),
            byte_strings(&results, |result| result.3),
            byte_strings(&results, |result| &result.4),
            byte_strings(&results, |result| result.5),
        ];
        self.query(sql, &columns)?;
        let changed: BTreeSet<BatchId> = results.iter().map(|result| BatchId::of(result.1)).collect();
        changed.iter().try_for_each(|batch| self.save(&batches[batch]))
    }
}

impl Batch {
    /// Counts an ended job, sets its state, and returns the kind of its result.
    fn count_result(&mut self, record: &mut wire::Job) -> i64 {
        let kind = match &record.result {
            Some(result) if result.stop_reason() == wire::StopReason::Cancelled => CANCELLED,
            Some(_) => DONE,
            None => FAILED,
        };
        record.set_state(if kind == FAILED { JobState::Failed } else { JobState::Done });
        self.pending -= 1;
        self.last_cursor += 1;
        self.cancelled += u64::from(kind == CANCELLED);
        self.failed += u64::from(kind == FAILED);
        kind
    }
}
