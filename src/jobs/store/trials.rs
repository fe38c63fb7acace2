//! The ranges of a randomized job's trials: each a task, and one result when none is left.

use std::collections::BTreeSet;
use std::ops::Range;

use prost::Message;

use super::results::Run;
use super::sql::Parameter::{Bytes, Int};
use super::sql::{Audience, Transaction, ints};
use super::{BatchId, BlobKey, Ending, JobId, LeaseKey, Result, Signal, Solved, StoredCut};
use crate::wire::SolveResult;

/// A range of trials has ended.
#[derive(Clone, Debug)]
pub(crate) struct TrialsDone {
    pub solved: Solved,
    /// Later trials cannot change the result.
    pub is_conclusive: bool,
    /// Ranges for any worker to take.
    pub offers: Vec<Range<u64>>,
}

impl Transaction<'_> {
    pub(super) fn record_trials(
        &mut self,
        key: LeaseKey,
        first: i64,
        done: &TrialsDone,
        is_cancelled: bool,
    ) -> Result<()> {
        let Solved { result, cut } = &done.solved;
        let (progress, record, [cut_key, cut]) =
            (result.progress().encode_to_vec(), result.encode_to_vec(), cut.columns());
        // Nothing is inserted for a range that an earlier report of this transaction made needless.
        let sql = "INSERT INTO part (job, first_trial, started_at, deaths, worker, progress, record, cut_key, cut)
            SELECT job, part, started_at, deaths, worker, $2, $3, $4, $5 FROM task WHERE id = $1";
        self.query(sql, &[Int(key.task), Bytes(&progress), Bytes(&record), Bytes(cut_key), Bytes(cut)])?;
        if done.is_conclusive {
            self.query("DELETE FROM task WHERE job = $1 AND part > $2", &[Int(key.job), Int(first)])?;
            self.query("DELETE FROM part WHERE job = $1 AND first_trial > $2", &[Int(key.job), Int(first)])?;
            self.signal(Signal::Stop(BatchId::of(key.job)));
        } else if !is_cancelled && !done.offers.is_empty() {
            // Each range takes a turn, so that other batches get theirs in between.
            let sql = "INSERT INTO task (job, priority, threads, memory, size, started_at, part, part_end, turn)
                SELECT job, priority, threads, memory, size, started_at, unnest($2), unnest($3), turn + unnest($4)
                FROM task WHERE id = $1";
            let (firsts, ends) = (ints(&done.offers, |r| r.start as i64), ints(&done.offers, |r| r.end as i64));
            self.query(sql, &[Int(key.task), firsts, ends, ints(0..done.offers.len(), |turn| turn as i64)])?;
            self.signal(Signal::Queued);
        }
        self.signal_to(Audience::ThisProcess, Signal::Changed(BatchId::of(key.job)));
        Ok(())
    }

    /// Of jobs that have just lost tasks, how those end that have none left: with their ranges merged, or else blank.
    pub(super) fn settle(&mut self, jobs: impl IntoIterator<Item = JobId>) -> Result<Vec<(Run, Ending)>> {
        let mut bare: BTreeSet<JobId> = jobs.into_iter().collect();
        for job in self.column("SELECT job FROM task WHERE job = ANY($1)", &[ints(&bare, |job| *job)])? {
            bare.remove(&job);
        }
        let split: Vec<JobId> =
            self.column("SELECT DISTINCT job FROM part WHERE job = ANY($1)", &[ints(&bare, |job| *job)])?;
        let blank = |job| Ok((Run { job, ..Run::default() }, Ending::Blank));
        bare.into_iter().map(|job| if split.contains(&job) { self.merge(job) } else { blank(job) }).collect()
    }

    fn merge(&mut self, job: JobId) -> Result<(Run, Ending)> {
        let mut parts = Vec::new();
        for mut row in self.query("SELECT first_trial, record FROM part WHERE job = $1", &[Int(job)])? {
            parts.push((row.take(), SolveResult::decode(&row.take::<Vec<u8>>()[..])?));
        }
        let (result, best) = SolveResult::merge(&parts).expect("the job has a part");
        let sql = "SELECT started_at, worker, cut_key, cut FROM part WHERE job = $1 AND first_trial = $2";
        let mut row = self.query(sql, &[Int(job), Int(best as i64)])?.remove(0);
        let run = Run { job, is_split: true, lost_leases: 0, started_at: row.take(), worker: row.take() };
        // The blob is kept already, so its pieces need no counting.
        let key = Some(BlobKey(row.take())).filter(|key| !key.0.is_empty());
        let cut = key.map_or_else(|| StoredCut::Inline(row.take()), |key| StoredCut::Pieces(key, 0));
        Ok((run, Ending::Solved(Box::new(Solved { result, cut }))))
    }
}
