//! Keeps a worker's leases, learns of cancellations, and stores progress, all off the solver threads.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use prost::Message;

use super::lock;
use super::store::{BatchId, Signal};
use super::worker::{RETRY_PAUSE, Worker};
use crate::wire;

const TICK: Duration = Duration::from_millis(50);
/// How often progress is stored, and how often the tasks are looked at in case a signal was lost.
const INTERVAL: Duration = Duration::from_secs(1);
/// A signal can overtake the claim of the task that it is about, so the tasks are watched for this long after one.
const ALERT: Duration = Duration::from_millis(150);
const RENEWALS_PER_LEASE: u32 = 5;

pub(super) async fn run(worker: Arc<Worker>) {
    let lease = worker.node.settings.lease;
    let mut signals = worker.node.store.signals();
    let [mut next_renewal, mut next_check, mut next_progress, mut alert_until] = [Instant::now(); 4];
    let is_mine = |batch| {
        let held = lock(&worker.held);
        held.is_empty() || held.keys().any(|hold| BatchId::of(hold.job) == batch)
    };
    loop {
        let stop = signals.wait(|signal| matches!(signal, Signal::Stop(batch) if is_mine(batch)));
        if tokio::time::timeout(TICK, stop).await.is_ok() {
            alert_until = Instant::now() + ALERT;
        }
        let now = Instant::now();
        if now >= next_renewal.min(next_check) || now < alert_until {
            let renewal = (now >= next_renewal).then_some(lease);
            if !check(&worker, renewal) {
                tokio::time::sleep(RETRY_PAUSE).await;
                continue;
            }
            next_check = now + INTERVAL;
            if renewal.is_some() {
                next_renewal = now + lease / RENEWALS_PER_LEASE;
            }
        }
        if now >= next_progress && store_progress(&worker) {
            next_progress = now + INTERVAL;
        }
    }
}

/// Stops the tasks that were cancelled or taken away. False if the store failed.
fn check(worker: &Worker, renewal: Option<Duration>) -> bool {
    let held = lock(&worker.held).clone();
    if held.is_empty() {
        return true;
    }
    let leases: Vec<_> = held.keys().map(|hold| hold.lease).collect::<HashSet<_>>().into_iter().collect();
    let Some(stored) = worker.node.with_store(|store| store.holds(&leases, renewal)) else { return false };
    for (hold, task) in held {
        match stored.get(&hold) {
            Some(false) => {}
            Some(true) => task.control.cancel(),
            None => task.abandon(),
        }
    }
    true
}

/// False if there was none.
fn store_progress(worker: &Worker) -> bool {
    let updates: Vec<_> = lock(&worker.held)
        .iter()
        .filter_map(|(&hold, task)| Some((hold, wire::Progress::from(&lock(&task.progress).take()?).encode_to_vec())))
        .collect();
    if !updates.is_empty() {
        worker.node.with_store(|store| store.set_progress(&updates));
    }
    !updates.is_empty()
}
