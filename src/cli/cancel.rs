//! `treecut cancel`.

use std::time::{Duration, Instant};

use tonic::Status;

use super::batch::ServerFlags;
use super::{Failure, node, note};
use crate::grpc::client::Client;
use crate::wire::{CancelBatchRequest, CancelJobRequest, JobState};

const EXAMPLES: &str = "\
Examples:
  treecut cancel monday --server solver.example:50051
  treecut cancel monday instances/hard.tmc --server solver.example:50051

`treecut submit --retry` runs cancelled jobs again.";

/// How long to wait for running jobs to end, so that a retry that follows finds them cancelled.
const PATIENCE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The batch's name
    batch: String,
    /// The job's name [default: every job that has not ended]
    job: Option<String>,
    #[command(flatten)]
    server: ServerFlags,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    node::block_on(async {
        let (mut remote, start) = (args.server.connect().await?, Instant::now());
        loop {
            let (is_stopping, message) = remote.call(async |client| cancel(client, args).await).await?;
            if !is_stopping || start.elapsed() > PATIENCE {
                note("cancel", &message);
                return Ok(());
            }
            tokio::time::sleep(PAUSE).await;
        }
    })
}

/// Whether a job is still running, and what to say.
async fn cancel(client: &mut Client, args: &Args) -> Result<(bool, String), Status> {
    let batch = args.batch.clone();
    let Some(name) = &args.job else {
        let batch = client.cancel_batch(CancelBatchRequest { batch }).await?.into_inner().batch.unwrap_or_default();
        let message = format!("{} has {} cancelled and {} still stopping", batch.name, batch.cancelled, batch.running);
        return Ok((batch.running > 0, message));
    };
    let job = client.cancel_job(CancelJobRequest { batch, job: name.clone() }).await?.into_inner().job;
    let is_running = job.is_some_and(|job| job.state() == JobState::Running);
    Ok((is_running, format!("{name} {}", if is_running { "is still stopping" } else { "has ended" })))
}
