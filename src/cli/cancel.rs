//! `treecut cancel`.

use super::batch::ServerFlags;
use super::{Failure, node, note};
use crate::wire::{CancelBatchRequest, CancelJobRequest, JobState};

const EXAMPLES: &str = "\
Examples:
  treecut cancel monday --server solver.example:50051
  treecut cancel monday instances/hard.tmc --server solver.example:50051

`treecut submit --retry` runs cancelled jobs again.";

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
        let mut remote = args.server.connect().await?;
        let Some(name) = &args.job else {
            let request = CancelBatchRequest { batch: args.batch.clone() };
            let response = remote.call(async |client| client.cancel_batch(request.clone()).await).await?;
            let batch = response.into_inner().batch.unwrap_or_default();
            note("cancel", &format!("{} has {} cancelled and {} stopping", batch.name, batch.cancelled, batch.running));
            return Ok(());
        };
        let request = CancelJobRequest { batch: args.batch.clone(), job: name.clone() };
        let response = remote.call(async |client| client.cancel_job(request.clone()).await).await?;
        let is_running = response.into_inner().job.is_some_and(|job| job.state() == JobState::Running);
        note("cancel", &format!("{name} {}", if is_running { "is stopping" } else { "has ended" }));
        Ok(())
    })
}
