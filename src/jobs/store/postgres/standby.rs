//! Notices that commits wait for a synchronous standby that is not there.
//!
//! Such a commit's backend lives on when its connection is dropped, and ending it would show others a change that no
//! standby has. So while one waits, this process begins no other write: backends do not pile up, and health is bad.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::super::sql::{Connection, ints};
use super::{Result, StoreError};
use crate::jobs::lock;

/// No commit to a standby that is there takes this long.
const LONG_COMMIT: Duration = Duration::from_secs(5);

/// This process's commits that have had no answer: for each backend, from when on it is worth asking about.
#[derive(Default)]
pub(super) struct OpenCommits(Mutex<HashMap<i64, Instant>>);

impl OpenCommits {
    pub fn watch(&self, backend: i64, commit: impl FnOnce() -> Result<()>) -> Result<()> {
        lock(&self.0).insert(backend, Instant::now() + LONG_COMMIT);
        let done = commit();
        match done {
            Err(StoreError::Unavailable(_)) => lock(&self.0).insert(backend, Instant::now()),
            _ => lock(&self.0).remove(&backend),
        };
        done
    }

    /// Fails while a commit waits for a standby. Unless one is overdue, it asks the database nothing.
    pub fn check(&self, connection: &mut impl Connection) -> Result<()> {
        let now = Instant::now();
        let overdue: Vec<i64> = lock(&self.0).iter().filter(|(_, due)| **due <= now).map(|(pid, _)| *pid).collect();
        if overdue.is_empty() {
            return Ok(());
        }
        let sql = "SELECT 1 FROM pg_stat_activity WHERE pid = ANY($1) AND wait_event = 'SyncRep'";
        if !connection.query(sql, &[ints(&overdue, |pid| *pid)])?.is_empty() {
            return Err(StoreError::Unavailable("commits are waiting for a synchronous standby".into()));
        }
        lock(&self.0).retain(|_, due| *due > now);
        Ok(())
    }
}
