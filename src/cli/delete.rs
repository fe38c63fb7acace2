//! `treecut delete`.

use std::cell::Cell;

use tonic::Code;

use super::batch::ServerFlags;
use super::{Failure, node};
use crate::wire::DeleteBatchRequest;

const EXAMPLES: &str = "\
Examples:
  treecut delete monday --server solver.example:50051";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The batch's name
    batch: String,
    #[command(flatten)]
    server: ServerFlags,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    node::block_on(async {
        let has_tried = Cell::new(false);
        let delete = async |client: &mut crate::grpc::client::Client| {
            let is_repeat = has_tried.replace(true);
            match client.delete_batch(DeleteBatchRequest { batch: args.batch.clone() }).await {
                // The attempt whose answer was lost has deleted it.
                Err(status) if is_repeat && status.code() == Code::NotFound => Ok(()),
                done => done.map(drop),
            }
        };
        args.server.connect().await?.call(delete).await
    })
}
