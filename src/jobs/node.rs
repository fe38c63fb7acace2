//! What one process runs beside its store: the solver threads, the worker that feeds them, and the janitor.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

use super::metrics::Metrics;
use super::pool::{Pool, Ticket};
use super::store::{Store, StoreError};
use super::worker::Worker;
use super::{Need, janitor};
use crate::{Control, Instance, Options, Outcome, SolveError};

type Solver = fn(&Instance, &Options, &Control) -> Result<Outcome, SolveError>;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// What jobs show as their worker.
    pub name: String,
    /// With no threads the process solves nothing.
    pub capacity: Need,
    pub lease: Duration,
    /// How long a drain may take.
    pub grace: Duration,
    pub retention: Option<Duration>,
    /// [`crate::solve`], except in tests.
    pub solver: Solver,
}

pub(crate) struct Node {
    pub store: Store,
    pub settings: Settings,
    pub metrics: Metrics,
    /// Whether the store answered when last asked.
    pub is_healthy: watch::Sender<bool>,
    /// Cancelled when the process begins to shut down.
    pub draining: CancellationToken,
    pub(super) pool: Arc<Pool>,
}

impl Node {
    pub fn new(store: Store, settings: Settings) -> std::io::Result<Arc<Self>> {
        let (pool, metrics) = (Pool::start(settings.capacity)?, Metrics::default());
        let (is_healthy, draining) = (watch::Sender::new(true), CancellationToken::new());
        Ok(Arc::new(Self { store, settings, metrics, is_healthy, draining, pool }))
    }

    /// Solves jobs until [`draining`](Self::draining) is cancelled and all that it holds are ended or handed back.
    pub async fn run(self: Arc<Self>) {
        let _janitor = janitor::start(&self);
        if self.settings.capacity.threads == 0 {
            self.draining.cancelled().await;
        } else {
            Worker::run(self).await;
        }
    }

    /// Runs a caller's work on a solver thread, ahead of queued jobs. Dropping the guard withdraws it if it has not
    /// started.
    pub fn call(&self, need: Need, work: impl FnOnce(Need) + Send + 'static) -> Call {
        let (ticket, grant) = (Ticket::Call(super::random()), self.pool.capacity.grant(need));
        self.pool.push(ticket, grant, move || work(grant));
        Call { pool: Arc::clone(&self.pool), ticket }
    }

    /// Counts and logs a failure of the store. An outage is logged once, by the janitor.
    pub fn note(&self, error: &StoreError) {
        match error {
            StoreError::BatchDeleted => return,
            _ if !*self.is_healthy.borrow() => tracing::debug!(%error),
            _ => tracing::error!(%error),
        }
        self.metrics.store_errors.inc();
    }

    /// Uses the store from a task that may block.
    pub(super) fn with_store<T>(&self, work: impl FnOnce(&Store) -> Result<T, StoreError>) -> Option<T> {
        tokio::task::block_in_place(|| work(&self.store)).inspect_err(|error| self.note(error)).ok()
    }
}

#[must_use]
pub(crate) struct Call {
    pool: Arc<Pool>,
    ticket: Ticket,
}

impl Call {
    /// False if the work has started.
    pub fn withdraw(&self) -> bool {
        !self.pool.withdraw(|ticket, _| ticket == self.ticket).is_empty()
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.withdraw();
    }
}
