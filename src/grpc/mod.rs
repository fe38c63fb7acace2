//! The gRPC service, and the client that the command uses.

mod admit;
mod auth;
mod batch_stream;
pub(crate) mod client;
mod context;
mod feed;
mod limits;
mod server;
mod service;
mod solve;

use std::time::Duration;

pub(crate) use auth::Tokens;
pub(crate) use limits::Limits;
pub(crate) use server::Server;

/// HTTP/2 flow control. The h2 crate drops a connection whose unread small frames, at 256 bytes each, exceed half the
/// connection's window. With this ratio a stream that is held back cannot get there, however small its messages are.
const STREAM_WINDOW: u32 = 512 << 10;
const CONNECTION_WINDOW: u32 = 64 * STREAM_WINDOW;
/// How often each side pings, and how long it waits for the answer.
const KEEPALIVE: Duration = Duration::from_secs(20);
