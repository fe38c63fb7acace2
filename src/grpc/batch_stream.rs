//! `SolveBatch`: one task takes in what the client sends, many messages to a transaction, and another sends results.

use std::collections::HashSet;
use std::pin::Pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use prost::Message;
use tokio::sync::Mutex;
use tokio_stream::Stream;
use tokio_util::task::AbortOnDropHandle;
use tonic::{Code, Status, Streaming};

use super::context::{Context, Outbox, crashed, no_such_job};
use super::feed::{Feed, Page};
use super::limits::MAX_LIST;
use crate::jobs::store::{Admission, BatchId, JobId, NewJob, Signal, Signals, Standing};
use crate::wire::solve_batch_request::Request;
use crate::wire::solve_batch_response::Event;
use crate::wire::{
    Acceptance, Error, ErrorReason, JobSpec, MAX_MESSAGE_BYTES, Piece, SolveBatchRequest, SolveBatchResponse,
};

/// How long a full queue is left alone: at least, and at most.
const ROOM_PAUSE: Duration = Duration::from_millis(20);
const ROOM_POLL: Duration = Duration::from_millis(500);

pub(super) async fn run(
    context: Arc<Context>,
    owner: String,
    mut requests: Streaming<SolveBatchRequest>,
    out: Outbox<SolveBatchResponse>,
) -> Result<(), Error> {
    let Some(Request::Open(open)) = requests.message().await.map_err(unreadable)?.and_then(|first| first.request)
    else {
        return Err(ErrorReason::InvalidRequest.at("open", "the first message must open a batch"));
    };
    let batch = context.open_batch(&owner, &open.batch, "open.batch").await?;
    let mut feed = Feed::new(Arc::clone(&context), batch, None).await?;
    let call = Arc::new(Call { context, batch, out, is_detached: open.detach, awaited: Mutex::default() });
    call.send(Event::Batch(feed.counts.clone())).await;
    if open.detach {
        return call.take_in(requests).await;
    }
    let mut intake = AbortOnDropHandle::new(tokio::spawn(Arc::clone(&call).take_in(requests)));
    let mut is_sending = true;
    while is_sending || !call.awaited.lock().await.is_empty() {
        tokio::select! {
            done = &mut intake, if is_sending => {
                done.map_err(|_| crashed())??;
                is_sending = false;
            }
            () = feed.wait() => call.pass_on(feed.read().await?).await,
        }
    }
    Ok(())
}

fn unreadable(status: Status) -> Error {
    match status.code() {
        Code::OutOfRange => ErrorReason::LimitExceeded
            .because(format!("a message is past the limit of {MAX_MESSAGE_BYTES} bytes; send its input in pieces")),
        _ => ErrorReason::InvalidRequest.because(status.message()),
    }
}

/// Messages that came together. They take effect in the order of these fields.
#[derive(Default)]
struct Group {
    pieces: Vec<Piece>,
    jobs: Vec<JobSpec>,
    follows: Vec<String>,
    cancels: Vec<String>,
    closes: bool,
    /// Set if the client's stream has ended.
    end: Option<Result<(), Error>>,
}

impl Group {
    /// Waits for one message, and takes those that have already arrived behind it.
    async fn read(requests: &mut Streaming<SolveBatchRequest>) -> Self {
        let (mut group, mut messages, mut bytes) = (Self::default(), 0, 0);
        std::future::poll_fn(|waker| {
            while messages < MAX_LIST && bytes < MAX_MESSAGE_BYTES && !group.closes && group.end.is_none() {
                match Pin::new(&mut *requests).poll_next(waker) {
                    Poll::Pending if messages == 0 => return Poll::Pending,
                    Poll::Pending => break,
                    Poll::Ready(None) => group.end = Some(Ok(())),
                    Poll::Ready(Some(Err(status))) => group.end = Some(Err(unreadable(status))),
                    Poll::Ready(Some(Ok(message))) => {
                        (messages, bytes) = (messages + 1, bytes + message.encoded_len());
                        group.add(message.request);
                    }
                }
            }
            Poll::Ready(())
        })
        .await;
        group
    }

    fn add(&mut self, request: Option<Request>) {
        match request {
            Some(Request::Piece(piece)) => self.pieces.push(piece),
            Some(Request::Job(job)) => self.jobs.push(job),
            Some(Request::Follow(name)) => self.follows.push(name),
            Some(Request::Cancel(name)) => self.cancels.push(name),
            Some(Request::Close(_)) => self.closes = true,
            Some(Request::Open(_)) | None => {
                let cause = "expected a job, a piece, cancel, follow or close";
                self.end = Some(Err(ErrorReason::InvalidRequest.at("request", cause)));
            }
        }
    }
}

struct Call {
    context: Arc<Context>,
    batch: BatchId,
    out: Outbox<SolveBatchResponse>,
    is_detached: bool,
    /// The jobs whose results the client is owed. It is locked from before a job is looked up or stored until the job
    /// is entered here, so that no result can pass in between.
    awaited: Mutex<HashSet<JobId>>,
}

impl Call {
    async fn send(&self, event: Event) {
        self.out.send(SolveBatchResponse { event: Some(event) }).await;
    }

    async fn pass_on(&self, Page { ended, progress }: Page) {
        let mut awaited = self.awaited.lock().await;
        for (id, job) in ended {
            if awaited.remove(&id) {
                self.send(Event::Ended(job)).await;
            }
        }
        for (_, progress) in progress.into_iter().filter(|(id, _)| awaited.contains(id)) {
            self.send(Event::Progress(progress)).await;
        }
    }

    async fn take_in(self: Arc<Self>, mut requests: Streaming<SolveBatchRequest>) -> Result<(), Error> {
        let mut backlog = Backlog { signals: self.context.node.store.signals(), has_told: false };
        loop {
            let mut group = Group::read(&mut requests).await;
            group.pieces.retain(|piece| self.context.limits.check_piece(piece, "piece").is_ok());
            self.put_pieces(&group.pieces, &mut group.jobs, &mut backlog).await?;
            self.submit(group.jobs, &mut backlog).await?;
            self.follow(group.follows).await?;
            self.cancel(group.cancels).await?;
            if group.closes {
                self.context.store(|store| store.set_closed(self.batch, true)).await?;
            }
            if let Some(end) = group.end {
                return end;
            }
        }
    }

    /// Before it waits for room it submits the jobs that it can, since only their ending may make that room.
    async fn put_pieces(
        &self,
        mut pieces: &[Piece],
        jobs: &mut Vec<JobSpec>,
        backlog: &mut Backlog,
    ) -> Result<(), Error> {
        while !pieces.is_empty() {
            let stored = self.context.store(|store| store.put_pieces(self.batch, pieces, self.context.limits.quota));
            pieces = &pieces[stored.await?..];
            if !pieces.is_empty() {
                self.submit(jobs.extract_if(.., |job| !job.uses_any(pieces)).collect(), backlog).await?;
                backlog.wait_for_room(self).await;
            }
        }
        Ok(())
    }

    async fn submit(&self, specs: Vec<JobSpec>, backlog: &mut Backlog) -> Result<(), Error> {
        if specs.is_empty() {
            return Ok(());
        }
        let (mut jobs, rejections) = self.context.check_jobs(self.batch, specs).await?;
        for rejection in rejections {
            self.send(Event::Rejected(rejection)).await;
        }
        while !jobs.is_empty() {
            jobs = self.store_jobs(jobs).await?;
            if !jobs.is_empty() {
                backlog.wait_for_room(self).await;
            }
        }
        Ok(())
    }

    /// Returns the jobs that there is no room for.
    async fn store_jobs(&self, jobs: Vec<NewJob>) -> Result<Vec<NewJob>, Error> {
        let mut awaited = self.awaited.lock().await;
        let admissions = self.context.store(|store| store.submit(self.batch, &jobs, self.context.limits.quota)).await?;
        let mut left = Vec::new();
        for (job, admission) in jobs.into_iter().zip(admissions) {
            if admission == Admission::Full {
                left.push(job);
                continue;
            }
            match self.context.answer(&job, admission) {
                Ok((acceptance, standing)) => self.accept(acceptance, standing, &mut awaited).await?,
                Err(rejection) => self.send(Event::Rejected(rejection)).await,
            }
        }
        Ok(left)
    }

    async fn accept(&self, acceptance: Acceptance, job: Standing, awaited: &mut HashSet<JobId>) -> Result<(), Error> {
        self.send(Event::Accepted(acceptance)).await;
        if self.is_detached {
            return Ok(());
        }
        // A retry may have withdrawn the result since.
        let ended = if job.has_ended { self.context.store(|store| store.result(job.id)).await? } else { None };
        if let Some((ended, _)) = ended {
            awaited.remove(&job.id);
            self.send(Event::Ended(ended)).await;
        } else {
            awaited.insert(job.id);
        }
        Ok(())
    }

    async fn follow(&self, names: Vec<String>) -> Result<(), Error> {
        let mut awaited = self.awaited.lock().await;
        for (job, standing) in self.find(names).await? {
            self.accept(Acceptance { job, existed: true }, standing, &mut awaited).await?;
        }
        Ok(())
    }

    async fn cancel(&self, names: Vec<String>) -> Result<(), Error> {
        let jobs: Vec<JobId> = self.find(names).await?.into_iter().map(|(_, standing)| standing.id).collect();
        if jobs.is_empty() { Ok(()) } else { self.context.store(|store| store.cancel(self.batch, &jobs)).await }
    }

    /// Rejects the names that the batch does not have.
    async fn find(&self, names: Vec<String>) -> Result<Vec<(String, Standing)>, Error> {
        let mut known = Vec::new();
        if !names.is_empty() {
            let found = self.context.store(|store| store.find_jobs(self.batch, &names)).await?;
            for (name, standing) in names.into_iter().zip(found) {
                match standing {
                    Some(standing) => known.push((name, standing)),
                    None => self.send(Event::Rejected(self.context.reject(&name, no_such_job(&name)))).await,
                }
            }
        }
        Ok(known)
    }
}

/// Holds the intake back while the queue is full.
struct Backlog {
    signals: Signals,
    has_told: bool,
}

impl Backlog {
    async fn wait_for_room(&mut self, call: &Call) {
        if !std::mem::replace(&mut self.has_told, true) {
            call.send(Event::Waiting(call.context.queue_full())).await;
        }
        // The attempt that found the queue full changed nothing, so it raised no signal of its own.
        _ = tokio::time::timeout(ROOM_POLL, self.signals.wait(|signal| matches!(signal, Signal::Changed(_)))).await;
        tokio::time::sleep(ROOM_PAUSE).await;
    }
}
