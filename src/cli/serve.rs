//! `treecut serve`.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::Failure;
use super::flags::byte_size;
use super::node::{self, NodeFlags, socket_address, time_span};
use crate::grpc::{Limits, Server, Tokens, tls_config};
use crate::jobs::store::{Quota, Role, Store};

const EXAMPLES: &str = "\
Examples:
  treecut serve
  treecut serve --engine postgres://treecut@db.example/treecut --workers 0
  treecut serve --listen 0.0.0.0:50051 --tls-cert cert.pem --tls-key key.pem --tokens tokens.txt";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The address to serve on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", env = "TREECUT_LISTEN", default_value = "127.0.0.1:50051", value_parser = socket_address)]
    listen: SocketAddr,
    /// Keep the jobs in this folder, in SQLite [default: treecut-data]
    #[arg(long, value_name = "DIR", env = "TREECUT_DATA")]
    data: Option<PathBuf>,
    /// Keep the jobs in PostgreSQL, shared with other servers and workers: postgres://USER:PASSWORD@HOST:PORT/DATABASE
    #[arg(long, value_name = "URL", env = "TREECUT_ENGINE", hide_env_values = true, conflicts_with = "data")]
    engine: Option<String>,
    /// Delete a batch this long after its last job ended, such as 30d [default: keep it]
    #[arg(long, value_name = "TIME", env = "TREECUT_RETENTION", value_parser = time_span)]
    retention: Option<Duration>,
    /// Close a connection that has had no call for this long; its client connects again at its next call
    #[arg(long, value_name = "TIME", env = "TREECUT_IDLE_TIMEOUT", default_value = "2m", value_parser = idle_timeout)]
    idle_timeout: Duration,
    #[command(flatten)]
    node: NodeFlags,
    #[command(flatten)]
    security: SecurityFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Security")]
struct SecurityFlags {
    /// Serve TLS with this PEM certificate chain
    #[arg(long, value_name = "FILE", env = "TREECUT_TLS_CERT", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM key
    #[arg(long, value_name = "FILE", env = "TREECUT_TLS_KEY", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Require a bearer token from this file of lines `OWNER TOKEN`; each owner sees only its own batches
    #[arg(long, value_name = "FILE", env = "TREECUT_TOKENS")]
    tokens: Option<PathBuf>,
    /// Require a client certificate signed by this PEM authority; without --tokens its subject is the owner
    #[arg(long, value_name = "FILE", env = "TREECUT_CLIENT_CA", requires = "tls_cert")]
    client_ca: Option<PathBuf>,
    /// Serve beyond this machine without TLS or without checking who calls
    #[arg(long, env = "TREECUT_INSECURE", value_parser = clap::builder::BoolishValueParser::new())]
    insecure: bool,
}

#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Limits")]
struct LimitFlags {
    /// The most jobs that one owner may have queued or running
    #[arg(long, value_name = "N", env = "TREECUT_MAX_QUEUED_JOBS", default_value_t = 1_000_000, value_parser = clap::value_parser!(u64).range(1..))]
    max_queued_jobs: u64,
    /// The most bytes of their input and of the owner's stored proofs; proofs get up to half
    #[arg(long, value_name = "SIZE", env = "TREECUT_MAX_QUEUED_BYTES", default_value = "64G", value_parser = byte_size)]
    max_queued_bytes: u64,
    /// The most input for one job
    #[arg(long, value_name = "SIZE", env = "TREECUT_MAX_UPLOAD", default_value = "2047M", value_parser = byte_size)]
    max_upload: u64,
    /// The most streams that one owner may have open here
    #[arg(long, value_name = "N", env = "TREECUT_MAX_STREAMS", default_value_t = 256)]
    max_streams: u32,
    /// The most threads that a job may ask for
    #[arg(long, value_name = "N", env = "TREECUT_MAX_JOB_THREADS", default_value_t = 256, value_parser = clap::value_parser!(u32).range(1..))]
    max_job_threads: u32,
    /// The most memory that a job may ask for, and the limit of one that does not ask [default: its worker's]
    #[arg(long, value_name = "SIZE", env = "TREECUT_MAX_JOB_MEMORY", value_parser = byte_size)]
    max_job_memory: Option<u64>,
    /// The longest time limit, and that of a job without one [default: none]
    #[arg(long, value_name = "TIME", env = "TREECUT_MAX_TIME_LIMIT", value_parser = time_span)]
    max_time_limit: Option<Duration>,
    /// The highest priority, which a job that asks for more gets [default: none]
    #[arg(long, value_name = "N", env = "TREECUT_MAX_PRIORITY", allow_negative_numbers = true)]
    max_priority: Option<i32>,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let server = args.security.server(args.listen, args.limits.limits(), args.idle_timeout)?;
    args.node.start_log();
    node::block_on(async {
        let listener = node::listen(args.listen).await?;
        let store = match &args.engine {
            Some(url) => args.node.open_engine(url, Role::Server)?,
            None => Store::sqlite(args.data.as_deref().unwrap_or(Path::new("treecut-data")))?,
        };
        let node = args.node.start(store, args.retention).await?;
        let (address, capacity) = (listener.local_addr()?, node.settings.capacity);
        tracing::info!(threads = capacity.threads, memory = capacity.memory, "listening on {address}");
        server.run(Arc::clone(&node), listener, node::run_until_drained(&node)).await
    })
}

impl SecurityFlags {
    fn server(&self, address: SocketAddr, limits: Limits, idle_timeout: Duration) -> Result<Server, Failure> {
        let is_guarded = self.tls_cert.is_some() && (self.tokens.is_some() || self.client_ca.is_some());
        if !(address.ip().to_canonical().is_loopback() || is_guarded || self.insecure) {
            return Err(Failure::Usage(format!(
                "{address} is open to other machines: give --tls-cert and --tls-key with --tokens or --client-ca, \
                 or else --insecure"
            )));
        }
        let parse = |text: String| Tokens::parse(&text).map_err(|cause| Failure::Usage(format!("--tokens: {cause}")));
        let tokens = read_secret("--tokens", &self.tokens)?.map(parse).transpose()?;
        let identity = read_secret("--tls-cert", &self.tls_cert)?.zip(read_secret("--tls-key", &self.tls_key)?);
        let authority = read_secret("--client-ca", &self.client_ca)?;
        let tls = identity.map(|(chain, key)| tls_config(&chain, &key, authority.as_deref()));
        Ok(Server { limits, tokens, tls: tls.transpose().map_err(|cause| unusable_tls(&cause))?, idle_timeout })
    }
}

impl LimitFlags {
    fn limits(&self) -> Limits {
        Limits {
            quota: Quota { jobs: self.max_queued_jobs, bytes: self.max_queued_bytes },
            upload_bytes: self.max_upload.min(Limits::MAX_UPLOAD_BYTES),
            streams: self.max_streams,
            job_threads: self.max_job_threads,
            job_memory: self.max_job_memory,
            time_limit: self.max_time_limit,
            priority: self.max_priority,
        }
    }
}

/// An error names the flag and not its value, which may be the secret itself, given in place of its file.
pub(super) fn read_secret(flag: &str, path: &Option<PathBuf>) -> Result<Option<String>, Failure> {
    let read = path.as_ref().map(std::fs::read_to_string).transpose();
    read.map_err(|error| Failure::Usage(format!("cannot read the file of {flag}: {error}")))
}

pub(super) fn unusable_tls(cause: &str) -> Failure {
    Failure::Usage(format!("cannot use the TLS certificates or key: {cause}"))
}

fn idle_timeout(text: &str) -> Result<Duration, &'static str> {
    Some(time_span(text)?).filter(|time| time.as_secs() >= 1).ok_or("expected a second or more")
}
