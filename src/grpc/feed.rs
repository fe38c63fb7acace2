//! Follows a batch in the store. A feed holds one page and reads on only when asked, so a slow reader costs nothing.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::context::{Context, Outbox};
use crate::jobs::store::{BatchId, JobId, Signal, Signals};
use crate::wire::watch_batch_response::Event;
use crate::wire::{self, Error, ErrorReason, WatchBatchRequest, WatchBatchResponse};

/// Not every change raises a signal here, so the store is read soon after one, and then ever less often.
const FIRST_POLL: Duration = Duration::from_millis(10);
const LAST_POLL: Duration = Duration::from_secs(1);
/// Lets a busy batch gather results between two reads.
const PAUSE: Duration = Duration::from_millis(2);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);
const COUNTS_INTERVAL: Duration = Duration::from_secs(1);
const HEARTBEAT: Duration = Duration::from_secs(14);

pub(super) struct Feed {
    context: Arc<Context>,
    batch: BatchId,
    signals: Signals,
    /// As last read. Results up to its cursor are in the store.
    pub counts: wire::Batch,
    cursor: u64,
    poll: Duration,
    sent_progress: HashMap<JobId, wire::JobProgress>,
    next_progress: Instant,
    /// Whether progress may have changed since it was last read.
    is_progress_stale: bool,
}

/// What is new.
#[derive(Default)]
pub(super) struct Page {
    pub ended: Vec<(JobId, wire::Job)>,
    pub progress: Vec<(JobId, wire::JobProgress)>,
}

impl Feed {
    /// Starts after `cursor`, or without one after the results that there are.
    pub async fn new(context: Arc<Context>, batch: BatchId, cursor: Option<u64>) -> Result<Self, Error> {
        let signals = context.node.store.signals();
        let counts = context.store(|store| store.batch(batch)).await?;
        let cursor = cursor.unwrap_or(counts.cursor);
        if cursor > counts.cursor {
            return Err(ErrorReason::InvalidRequest.at("cursor", format!("the batch's last is {}", counts.cursor)));
        }
        let (sent_progress, next_progress) = (HashMap::new(), Instant::now());
        Ok(Self {
            context,
            batch,
            signals,
            counts,
            cursor,
            poll: FIRST_POLL,
            sent_progress,
            next_progress,
            is_progress_stale: true,
        })
    }

    fn is_behind(&self) -> bool {
        self.cursor < self.counts.cursor
    }

    /// Waits until there may be news. It is safe to drop.
    pub async fn wait(&mut self) {
        if !self.is_behind() {
            let until_progress = self.next_progress.saturating_duration_since(Instant::now());
            let limit = if self.is_progress_stale { until_progress.min(self.poll) } else { self.poll };
            tokio::time::sleep(PAUSE).await;
            let signal = tokio::time::timeout(limit, self.signals.wait(|signal| signal == Signal::Changed(self.batch)));
            self.poll = if signal.await.is_ok() { FIRST_POLL } else { LAST_POLL.min(2 * self.poll) };
        }
    }

    pub async fn read(&mut self) -> Result<Page, Error> {
        let context = Arc::clone(&self.context);
        context
            .store(|store| {
                let mut page = Page::default();
                self.counts = store.batch(self.batch)?;
                if self.is_behind() {
                    (page.ended, self.cursor) = store.results(self.batch, self.cursor, self.counts.cursor)?;
                }
                self.is_progress_stale = self.is_behind() || Instant::now() < self.next_progress;
                if !self.is_progress_stale {
                    let latest = store.progress(self.batch)?;
                    let changed = latest.iter().filter(|(job, progress)| self.sent_progress.get(job) != Some(progress));
                    page.progress = changed.map(|(job, progress)| (*job, progress.clone())).collect();
                    (self.sent_progress, self.next_progress) = (latest, Instant::now() + PROGRESS_INTERVAL);
                }
                Ok(page)
            })
            .await
    }
}

/// The body of `WatchBatch`.
pub(super) async fn watch(
    context: Arc<Context>,
    owner: String,
    request: WatchBatchRequest,
    out: Outbox<WatchBatchResponse>,
) -> Result<(), Error> {
    let send = |event| out.send(WatchBatchResponse { event: Some(event) });
    let batch = context.find_batch(&owner, &request.batch).await?;
    let mut feed = Feed::new(context, batch, Some(request.cursor)).await?;
    let mut sent_counts = (feed.counts.clone(), Instant::now());
    send(Event::Batch(feed.counts.clone())).await;
    loop {
        let Page { ended, progress } = feed.read().await?;
        let progress = progress.into_iter().map(|(_, progress)| Event::Progress(progress));
        for event in ended.into_iter().map(|(_, job)| Event::Ended(job)).chain(progress) {
            send(event).await;
        }
        let counts = &feed.counts;
        if counts.closed && counts.queued + counts.running == 0 && !feed.is_behind() {
            send(Event::Batch(counts.clone())).await;
            return Ok(());
        } else if sent_counts.1.elapsed() >= if *counts == sent_counts.0 { HEARTBEAT } else { COUNTS_INTERVAL } {
            sent_counts = (counts.clone(), Instant::now());
            send(Event::Batch(counts.clone())).await;
        }
        feed.wait().await;
    }
}
