//! Ends tasks. Checking the lease, storing the result and leaving the queue are one transaction.

use std::collections::{HashMap, HashSet};

use super::queue::WHOLE;
use super::results::Run;
use super::sql::Parameter::Int;
use super::sql::{Transaction, ints};
use super::{Ending, JobId, Lease, LeaseKey, Result, Signal, Store, StoreError, StoredCut, TrialsDone};
use crate::wire::ErrorReason;

/// A job that kills its worker would kill them all in turn.
const MAX_LOST_LEASES: i64 = 3;

/// What became of a task.
#[derive(Clone, Debug)]
pub(crate) enum Report {
    /// Its whole job has ended.
    Ended(Ending),
    Trials(Box<TrialsDone>),
    /// The worker gives it back, and is not to blame.
    Released,
    /// Its worker fell silent.
    Lost,
}

impl Report {
    fn cut(&self) -> Option<&StoredCut> {
        match self {
            Self::Ended(Ending::Solved(solved)) => Some(&solved.cut),
            Self::Trials(done) => Some(&done.solved.cut),
            _ => None,
        }
    }
}

/// A row of `task`, as far as its end needs it.
struct Leased {
    until: i64,
    part: i64,
    is_cancelled: bool,
    run: Run,
}

impl Store {
    /// Applies the reports whose leases still count, and ignores the others. So it is safe to repeat.
    pub fn finish(&self, reports: &[(LeaseKey, Report)]) -> Result<()> {
        self.apply_reports(reports, i64::MAX).map(drop)
    }

    /// Applies reports in one transaction. After a permanent error it takes them one by one, so that the report at
    /// fault fails its own job and holds up no other.
    pub(super) fn apply_reports(&self, reports: &[(LeaseKey, Report)], lost_by: i64) -> Result<u64> {
        let apply = |reports: &[_]| self.write(|tx| tx.finish(reports, lost_by));
        match apply(reports) {
            Err(StoreError::Other(_)) => {}
            done => return done,
        }
        let mut counted = 0;
        for report @ (key, _) in reports {
            let done = match apply(std::slice::from_ref(report)) {
                Err(error @ StoreError::Other(_)) => {
                    tracing::error!(job = key.job, %error, "cannot store what became of a job, so it fails");
                    apply(&[(*key, Report::Ended(Ending::Failed(error.into())))])
                }
                done => done,
            };
            match done {
                Err(error @ StoreError::Other(_)) => tracing::error!(job = key.job, %error, "cannot even fail a job"),
                done => counted += done?,
            }
        }
        Ok(counted)
    }
}

impl Transaction<'_> {
    /// A task is lost only if its lease had ended by `lost_by`. Returns how many reports counted.
    pub(super) fn finish(&mut self, reports: &[(LeaseKey, Report)], lost_by: i64) -> Result<u64> {
        let mut batches = self.lock_all(reports.iter().map(|(key, _)| key.job))?;
        let mut leased = self.leased(reports)?;
        let lost = Ending::Failed(ErrorReason::WorkersLost.because(format!(
            "{MAX_LOST_LEASES} workers died or fell silent while they held this job; it may need more memory than they have"
        )));
        let (mut ended, mut dropped, mut requeued, mut counted) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (key, report) in reports {
            let Some(Leased { until, part, is_cancelled, mut run }) = leased.remove(key) else { continue };
            match report {
                Report::Lost if until > lost_by => continue,
                Report::Lost => run.lost_leases += 1,
                _ => {}
            }
            counted += 1;
            // A large cut is swept away if its worker cannot reach the store for long. Then the task runs again.
            let is_whole = match report.cut() {
                Some(StoredCut::Pieces(blob, count)) => self.keep(blob, (*count).into())?,
                _ => true,
            };
            match report {
                Report::Ended(ending) if is_whole => ended.push((run, ending)),
                Report::Trials(done) if is_whole => {
                    self.record_trials(*key, part, done, is_cancelled)?;
                    dropped.push(key);
                }
                _ if is_cancelled => dropped.push(key),
                _ if run.lost_leases >= MAX_LOST_LEASES => ended.push((run, &lost)),
                _ => requeued.push((key.task, run.lost_leases)),
            }
        }
        self.query("DELETE FROM task WHERE id = ANY($1)", &[ints(&dropped, |key| key.task)])?;
        self.requeue(&requeued)?;
        let ended_jobs: HashSet<JobId> = ended.iter().map(|(run, _)| run.job).collect();
        let settled = self.settle(dropped.iter().map(|key| key.job).filter(|job| !ended_jobs.contains(job)))?;
        ended.extend(settled.iter().map(|(run, ending)| (run.clone(), ending)));
        self.end_jobs(&mut batches, ended).map(|()| counted)
    }

    fn leased(&mut self, reports: &[(LeaseKey, Report)]) -> Result<HashMap<LeaseKey, Leased>> {
        let sql = "SELECT job, id, lease, lease_until, part, cancelled, deaths, started_at, worker
            FROM task WHERE id = ANY($1)";
        let rows = self.query(sql, &[ints(reports, |(key, _)| key.task)])?.into_iter();
        let leased = rows.map(|mut row| {
            let key = LeaseKey { job: row.take(), task: row.take(), lease: Lease(row.take()) };
            let (job, until, part, is_cancelled) = (key.job, row.take(), row.take(), row.take());
            let run = Run {
                job,
                is_split: part != WHOLE,
                lost_leases: row.take(),
                started_at: row.take(),
                worker: row.take(),
            };
            (key, Leased { until, part, is_cancelled, run })
        });
        Ok(leased.collect())
    }

    fn requeue(&mut self, tasks: &[(i64, i64)]) -> Result<()> {
        for deaths in 0..MAX_LOST_LEASES {
            let sql = "UPDATE task SET lease = NULL, worker = NULL, progress = NULL, deaths = $2 WHERE id = ANY($1)";
            self.query(sql, &[ints(tasks.iter().filter(|task| task.1 == deaths), |task| task.0), Int(deaths)])?;
        }
        if !tasks.is_empty() {
            self.signal(Signal::Queued);
        }
        Ok(())
    }
}
