//! What every process does for the store as a whole. Any number may do it at once, so none is elected.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::node::Node;
use super::store::{Store, StoreError};

const TICK: Duration = Duration::from_secs(1);
const SWEEP_INTERVAL: Duration = Duration::from_secs(10);
/// An upload that no job has used goes after this long without a new piece.
const UPLOAD_PATIENCE: Duration = Duration::from_secs(600);

pub(super) fn start(node: &Arc<Node>) {
    node.spawn_vital("health check", watch_health(Arc::clone(node)));
    node.spawn_vital("reaper of leases", reap(Arc::clone(node)));
    node.spawn_vital("sweeper", sweep(Arc::clone(node)));
}

async fn watch_health(node: Arc<Node>) {
    loop {
        tokio::time::sleep(TICK).await;
        let checked = tokio::task::block_in_place(|| node.store.check());
        match (node.is_healthy.send_replace(checked.is_ok()), checked) {
            (_, Err(error @ StoreError::TooNew(_))) => {
                tracing::error!(%error, "draining");
                return node.draining.cancel();
            }
            (true, Err(error)) => tracing::error!(%error, "lost the job store; trying again until it is back"),
            (false, Ok(())) => tracing::info!("the job store is back"),
            _ => {}
        }
    }
}

/// Takes back the tasks of silent workers.
///
/// Leases also run out while the store is down, which is no worker's fault. So a lease counts as lost only after this
/// process has seen it ended and the store taking writes for half a lease more, in which a live worker renews it.
async fn reap(node: Arc<Node>) {
    let grace = node.settings.lease / 2;
    // When ended leases were first seen, by this clock and by the store's.
    let mut sighting: Option<(Instant, i64)> = None;
    loop {
        let start = Instant::now();
        tokio::time::sleep(TICK.min(grace / 4)).await;
        let overdue = node.with_store(Store::overdue).flatten();
        let was_interrupted = start.elapsed() > grace;
        sighting = match (overdue, sighting) {
            (None, _) => None,
            (Some(now), None) => Some((Instant::now(), now)),
            (Some(now), _) if was_interrupted => Some((Instant::now(), now)),
            (_, Some((since, time))) if since.elapsed() >= grace => {
                if let Some(tasks @ 1..) = node.with_store(|store| store.reap(time)) {
                    tracing::warn!(tasks, "took back the tasks of a worker that fell silent");
                    node.metrics.lost_leases.inc_by(tasks);
                }
                None
            }
            (_, waiting) => waiting,
        };
    }
}

async fn sweep(node: Arc<Node>) {
    let retention = node.settings.retention;
    loop {
        tokio::time::sleep(retention.unwrap_or(SWEEP_INTERVAL).clamp(TICK, SWEEP_INTERVAL)).await;
        node.with_store(|store| store.sweep(UPLOAD_PATIENCE, retention));
        while node.with_store(Store::purge) == Some(true) {
            // Leaves the store to the jobs in between.
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    }
}
