//! What all calls share: the node, the limits, and the gates that keep callers from using up either.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use prost::Message;
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

use super::limits::{MAX_SOLVE_CALLS, check_batch_name, check_job_name};
use super::{Limits, Tokens};
use crate::jobs::store::{BatchId, JobId, Store, StoreError};
use crate::jobs::{Node, catch_panic, lock};
use crate::wire::{Error, ErrorReason, MAX_MESSAGE_BYTES, PIECE_BYTES};

/// How many calls may block a thread on the store at once.
const STORE_USERS: usize = 16;
/// How many small messages wait for a slow reader. Then its stream stops, and with it whatever feeds it.
const OUTBOX: usize = 32;

pub(super) struct Context {
    pub node: Arc<Node>,
    pub limits: Limits,
    pub tokens: Option<Tokens>,
    pub solve_calls: Arc<Seats>,
    streams: Arc<Seats>,
    store_users: Semaphore,
    small_readers: Semaphore,
    large_reader: Semaphore,
}

impl Context {
    pub fn new(node: Arc<Node>, limits: Limits, tokens: Option<Tokens>) -> Self {
        Self {
            solve_calls: Seats::new(MAX_SOLVE_CALLS, "Solve calls at once; SolveBatch and SubmitJobs queue any number"),
            streams: Seats::new(limits.streams, "open streams"),
            store_users: Semaphore::new(STORE_USERS),
            small_readers: Semaphore::new(std::thread::available_parallelism().map_or(1, usize::from)),
            large_reader: Semaphore::new(1),
            node,
            limits,
            tokens,
        }
    }

    /// Uses the store. Once begun, the work is finished even if the caller leaves.
    pub async fn store<T>(&self, work: impl FnOnce(&Store) -> Result<T, StoreError>) -> Result<T, Error> {
        let _turn = self.store_users.acquire().await;
        Ok(tokio::task::block_in_place(|| work(&self.node.store)).inspect_err(|error| self.node.note(error))?)
    }

    /// Reads inputs of so many bytes. Large ones take turns, which bounds the memory, and hold up no small one.
    pub async fn read_inputs<T>(&self, bytes: u64, work: impl FnOnce() -> T) -> Result<T, Error> {
        let readers = if bytes > MAX_MESSAGE_BYTES as u64 { &self.large_reader } else { &self.small_readers };
        let _turn = readers.acquire().await;
        tokio::task::block_in_place(|| catch_panic(work))
    }

    pub async fn open_batch(&self, owner: &str, name: &str, field: &str) -> Result<BatchId, Error> {
        check_batch_name(name, field)?;
        self.store(|store| store.open_batch(owner, name)).await
    }

    pub async fn find_batch(&self, owner: &str, name: &str) -> Result<BatchId, Error> {
        check_batch_name(name, "batch")?;
        let found = self.store(|store| store.find_batch(owner, name)).await?;
        found.ok_or_else(|| ErrorReason::NotFound.because(format!("there is no batch {name:?}")))
    }

    pub async fn find_job(&self, owner: &str, batch: &str, name: String) -> Result<JobId, Error> {
        check_job_name(&name, "job")?;
        let batch = self.find_batch(owner, batch).await?;
        let found = self.store(|store| store.find_jobs(batch, std::slice::from_ref(&name))).await?;
        found[0].map(|standing| standing.id).ok_or_else(|| no_such_job(&name))
    }

    /// Answers with what `produce` sends, until it returns, the caller leaves, or the server shuts down.
    pub fn stream<T: Send + 'static, F: Future<Output = Result<(), Error>> + Send + 'static>(
        self: &Arc<Self>,
        owner: &str,
        produce: impl FnOnce(Arc<Self>, Outbox<T>) -> F,
    ) -> Result<ReceiverStream<Result<T, Status>>, Error> {
        let seat = self.streams.take(owner)?;
        let (sender, receiver) = mpsc::channel(OUTBOX);
        let (work, node) = (produce(Arc::clone(self), Outbox(sender.clone())), Arc::clone(&self.node));
        tokio::spawn(async move {
            node.metrics.open_streams.inc();
            let done = tokio::select! {
                biased;
                () = sender.closed() => Ok(()),
                () = node.draining.cancelled() => Err(shutting_down()),
                // A task of its own, so that a panic ends the stream with an error and not as if it were complete.
                done = tokio_util::task::AbortOnDropHandle::new(tokio::spawn(work)) => done.unwrap_or_else(|_| Err(crashed())),
            };
            if let Err(error) = done {
                _ = sender.send(Err(error.into())).await;
            }
            node.metrics.open_streams.dec();
            drop(seat);
        });
        Ok(ReceiverStream::new(receiver))
    }
}

pub(super) fn no_such_job(name: &str) -> Error {
    ErrorReason::NotFound.because(format!("the batch has no job {name:?}"))
}

pub(super) fn shutting_down() -> Error {
    ErrorReason::Unavailable.because("the server is shutting down")
}

pub(super) fn crashed() -> Error {
    ErrorReason::Internal.because("internal error; the server's log says more")
}

/// The sending end of a response stream.
pub(super) struct Outbox<T>(mpsc::Sender<Result<T, Status>>);

impl<T: Message> Outbox<T> {
    /// Waits for room, the more the larger the message. A caller that has left is noticed by [`Context::stream`].
    pub async fn send(&self, message: T) {
        let slots = (1 + message.encoded_len() * OUTBOX / PIECE_BYTES).min(OUTBOX);
        if let Ok(Some(slot)) = self.0.reserve_many(slots).await.map(|mut slots| slots.next()) {
            slot.send(Ok(message));
        }
    }
}

/// Counts what each owner has open.
pub(super) struct Seats {
    limit: u32,
    what: &'static str,
    taken: Mutex<HashMap<String, u32>>,
}

impl Seats {
    fn new(limit: u32, what: &'static str) -> Arc<Self> {
        Arc::new(Self { limit, what, taken: Mutex::default() })
    }

    pub fn take(self: &Arc<Self>, owner: &str) -> Result<Seat, Error> {
        match lock(&self.taken).entry(owner.into()).or_default() {
            taken if *taken < self.limit => *taken += 1,
            _ => return Err(ErrorReason::QueueFull.because(format!("past the limit of {} {}", self.limit, self.what))),
        }
        Ok(Seat { seats: Arc::clone(self), owner: owner.into() })
    }
}

pub(super) struct Seat {
    seats: Arc<Seats>,
    owner: String,
}

impl Drop for Seat {
    fn drop(&mut self) {
        lock(&self.seats.taken).entry(std::mem::take(&mut self.owner)).and_modify(|taken| *taken -= 1);
    }
}
