//! Sends a call's messages. The connection gets them in small chunks, so that a large one stays here, where it is
//! charged and can be dropped.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use hyper::HeaderMap;
use hyper::body::{Body, Bytes, Frame};
use prost::Message;
use prost::bytes::BufMut;
use tokio::sync::{Mutex, mpsc};
use tokio::time::{Instant, timeout};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::HEADER_BYTES;
use super::account::{Account, Charge, Purpose, STALL};

const CHUNK_BYTES: usize = 16 << 10;
/// How many small messages wait for a slow reader. Then its stream stops, and with it whatever feeds it.
const SLOTS: usize = 32;

/// A message as it travels, with its header.
pub(super) fn encode(message: &impl Message) -> Vec<u8> {
    let length = message.encoded_len();
    let mut bytes = Vec::with_capacity(HEADER_BYTES + length);
    bytes.put_u8(0);
    bytes.put_u32(length as u32);
    message.encode(&mut bytes).expect("a vector grows");
    bytes
}

pub(super) enum Item {
    Chunk(Vec<u8>),
    End(Status),
}

pub(super) struct Outbox {
    pub sender: mpsc::Sender<Item>,
    /// Cancelled when the reader has stalled on memory that others need.
    pub stalled: CancellationToken,
    account: Arc<Account>,
    /// When the last message went. Its lock keeps the chunks of two messages apart.
    last_sent: Mutex<Instant>,
    /// Each [`Held`] has a clone.
    holders: Arc<()>,
}

/// The charge for messages that wait in an outbox.
pub(super) struct Held {
    _charge: Charge,
    _holder: Option<Arc<()>>,
}

impl Outbox {
    pub fn new(account: Arc<Account>) -> (Self, Replies) {
        let (sender, receiver) = mpsc::channel(SLOTS);
        let (stalled, last_sent) = (CancellationToken::new(), Mutex::new(Instant::now()));
        (Self { sender, stalled, account, last_sent, holders: Arc::default() }, Replies { receiver, next: None })
    }

    pub fn try_hold(&self, bytes: usize) -> Option<Held> {
        self.account.try_charge(Purpose::Replies, bytes as u64).map(|charge| self.held(charge))
    }

    pub async fn hold(&self, bytes: usize) -> Held {
        self.held(self.account.charge(Purpose::Replies, bytes as u64).await)
    }

    fn held(&self, charge: Charge) -> Held {
        Held { _holder: (charge.bytes() > 0).then(|| Arc::clone(&self.holders)), _charge: charge }
    }

    /// For a small message, or one that is charged already.
    pub async fn send(&self, message: &impl Message) {
        self.send_encoded(&encode(message)).await;
    }

    /// Waits for the reader. One that has left is noticed by the call's own task.
    pub async fn send_encoded(&self, message: &[u8]) {
        let mut last_sent = self.last_sent.lock().await;
        for chunk in message.chunks(CHUNK_BYTES) {
            // The larger the chunk, the fewer others may wait before it.
            let mut room = std::pin::pin!(self.sender.reserve_many((1 + chunk.len() * SLOTS / CHUNK_BYTES).min(SLOTS)));
            let slots = loop {
                match timeout(STALL, &mut room).await {
                    Ok(slots) => break slots,
                    Err(_) if self.is_in_the_way() => self.stalled.cancel(),
                    Err(_) => {}
                }
            };
            if let Ok(Some(slot)) = slots.map(|mut slots| slots.next()) {
                slot.send(Item::Chunk(chunk.into()));
            }
        }
        *last_sent = Instant::now();
    }

    fn is_in_the_way(&self) -> bool {
        Arc::strong_count(&self.holders) > 1 && self.account.is_pressed(Purpose::Replies)
    }

    /// Sends `message` after each `interval` without another, for proxies that cut a silent stream.
    pub async fn beat(&self, interval: Duration, message: &impl Message) -> Infallible {
        loop {
            let due = *self.last_sent.lock().await + interval;
            if Instant::now() < due {
                tokio::time::sleep_until(due).await;
            } else {
                self.send(message).await;
            }
        }
    }
}

/// The body of a response. Dropping it ends the call.
pub(super) struct Replies {
    receiver: mpsc::Receiver<Item>,
    next: Option<Item>,
}

impl Replies {
    /// Waits for the first message, or for the status of a call that has none.
    pub async fn begin(mut self) -> Result<Self, Status> {
        match self.receiver.recv().await {
            Some(Item::End(status)) => Err(status),
            next => Ok(Self { next, ..self }),
        }
    }
}

impl Body for Replies {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, waker: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let item = match self.next.take() {
            None => ready!(self.receiver.poll_recv(waker)),
            next => next,
        };
        Poll::Ready(item.map(|item| match item {
            Item::Chunk(mut bytes) => {
                // Small messages that are ready share a frame.
                while bytes.len() < CHUNK_BYTES && self.next.is_none() {
                    match self.receiver.try_recv() {
                        Ok(Item::Chunk(more)) => bytes.extend(more),
                        Ok(end) => self.next = Some(end),
                        Err(_) => break,
                    }
                }
                Ok(Frame::data(bytes.into()))
            }
            Item::End(status) => {
                let mut trailers = HeaderMap::new();
                status.add_header(&mut trailers).map(|()| Frame::trailers(trailers))
            }
        }))
    }
}
